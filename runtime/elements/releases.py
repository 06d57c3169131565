"""Condense the released end values, and the slips of end springs, out of members."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.weighted import times

SPENT = 1e-12  # a stiffness that falls below this share of itself is round-off
EVERY = slice(None)


class EndSprings(NamedTuple):
    """For the members `rows`. A column of `slips` is the end values in a unit slip."""

    rows: Array
    rates: Array  # (rows, ENDS); zero where there is no spring
    slips: Array  # (rows, ENDS, ENDS)


class Releases:
    """`released` is (members, ENDS). A released end value carries no force.

    The inner unknowns are the released values and the slips of the springs. A slip adds
    to the node's value, so that no digit is lost however stiff the spring is.

    A member may be free to slide or spin between its releases. That is harmless
    until a load works on the motion, when `refuse(row, end value)` is called.
    """

    def __init__(
        self,
        stiffness: Array,
        loads: Array,
        released: Array,
        refuse: Callable[[int, int], None],
        joints: Array | None = None,
        springs: EndSprings | None = None,
    ) -> None:
        """`joints` is a further energy of the released members, as Prestress gives it."""
        self.rows = np.flatnonzero(released.any(axis=1))
        if springs is not None:
            self.rows = np.union1d(self.rows, springs.rows)
        self.stiffness, self.loads, self.count = stiffness, loads, 0
        self.gross = loads  # before the releases
        if not len(self.rows):
            return
        self._kept = kept = ~released[self.rows, :, None]
        K, f = stiffness[self.rows], loads[self.rows]
        diagonal, rates = np.einsum("kii->ki", K), np.zeros(K.shape[:2])
        moved = ~kept * np.eye(K.shape[1])  # the end values, from the inner unknowns
        if springs is not None:
            there = np.searchsorted(self.rows, springs.rows)
            rates[there] = springs.rates
            moved[there] += springs.slips
        mask = released[self.rows] | (rates > 0)
        used = np.flatnonzero(
            mask.any(axis=0)
        )  # the inner unknowns that any member has
        moved, mask, unit = moved[:, :, used], mask[:, used], np.eye(len(used))
        outer, coupling, own = _blocks(K, kept, moved, joints)
        own = own + rates[:, used, None] * unit
        every = 1 / np.sqrt(
            np.where(diagonal + rates != 0, np.abs(diagonal) + rates, 1)
        )
        scale = every[:, used]
        inner = own * (scale * mask)[:, :, None] * (scale * mask)[:, None, :]
        values, vectors = np.linalg.eigh(inner + unit * ~mask[:, None])
        loose = np.abs(values) < SPENT
        self.negatives = (values < -SPENT).sum(axis=1)  # for each of `rows`
        vectors = vectors * (scale * mask)[:, :, None]
        shapes = moved @ vectors
        work = np.abs(shapes.swapaxes(1, 2) @ f) * loose[:, :, None]
        size = np.abs(f * every[:, :, None]).max(axis=1, keepdims=True)
        if len(loaded := np.argwhere(work > 1e-9 * size)):
            row, mode, _ = loaded[0]
            most = np.abs(vectors[row, :, mode] / scale[row]).argmax()
            refuse(self.rows[row], used[most])
        self._loose, self._f = shapes * loose[:, None], f
        inverses = np.where(loose, 0, 1 / np.where(loose, 1, values))
        self._modes = shapes * np.sqrt(np.abs(inverses))[:, None]
        answer = vectors * inverses[:, None] @ vectors.swapaxes(1, 2)
        self._following = -moved @ answer @ coupling
        self._flexibility = moved @ answer @ moved.swapaxes(1, 2)
        lost = coupling.swapaxes(1, 2) @ answer @ coupling
        self.stiffness, self.loads = np.array(stiffness), np.array(loads)
        self.stiffness[self.rows] = cleaned(outer - lost, diagonal)
        self.loads[self.rows] = self.passed(f)
        self.count = int((~kept).sum() - loose.sum())  # the forces that no longer pass

    def shapes(self, rows: Array, turn: Array) -> Array:
        """For some members: `turn` with the released values filled in, and beside it
        the motions of those values alone, each of unit energy."""
        mine = np.flatnonzero(np.isin(self.rows, rows))
        if not len(mine):
            return turn
        there = np.searchsorted(rows, self.rows[mine])
        out = np.pad(turn, ((0, 0), (0, 0), (0, turn.shape[1])))
        held = turn[there] * self._kept[mine] + self._following[mine] @ turn[there]
        out[there] = np.concatenate([held, _square(self._modes[mine])], axis=2)
        return out

    def loose(self, rows: Array) -> tuple[Array, Array]:
        """Which of some members can move freely between their releases, and how."""
        if not len(self.rows):
            return self.rows, np.zeros((0, *self.stiffness.shape[1:]))
        mine = np.flatnonzero(np.isin(self.rows, rows) & self._loose.any(axis=(1, 2)))
        return np.searchsorted(rows, self.rows[mine]), _square(self._loose[mine])

    def complete(
        self, ends: Array, factors: Array, cases: Array | slice = EVERY
    ) -> Array:
        """Fill in the released end values of (members, ENDS, columns), under `factors`
        on these load cases."""
        if len(self.rows):
            ends[self.rows] = self.own_ends(
                ends[self.rows], times(self._f[:, :, cases], factors)
            )
        return ends

    def own_ends(self, nodes: Array, loads: Array) -> Array:
        """Of the members `rows`, from their nodes' values and the loads on their ends."""
        return nodes * self._kept + self._following @ nodes + self._flexibility @ loads

    def passed(self, loads: Array) -> Array:
        """What loads on the ends of the members `rows` put on their nodes."""
        return loads * self._kept + self._following.swapaxes(1, 2) @ loads

    def response(self, row: int) -> tuple[Array, Array]:
        """One member's own end values: from those of its nodes, and from end loads."""
        size = self.stiffness.shape[1]
        if row not in self.rows:
            return np.eye(size), np.zeros((size, size))
        k = np.searchsorted(self.rows, row)
        return np.eye(size) * self._kept[k] + self._following[k], self._flexibility[k]


def cleaned(stiffness: Array, diagonal: Array) -> Array:
    """Symmetric, and without the round-off of a matrix that had this diagonal."""
    roots = np.sqrt(np.abs(diagonal))
    stiffness = (stiffness + stiffness.swapaxes(1, 2)) / 2
    real = np.abs(stiffness) > SPENT * roots[:, :, None] * roots[:, None, :]
    kept = real.any(axis=2)  # whole rows only, so that the rest stays in equilibrium
    return stiffness * kept[:, :, None] * kept[:, None, :]


def _blocks(
    K: Array, kept: Array, moved: Array, joints: Array | None
) -> tuple[Array, Array, Array]:
    """The energy in the nodes' values t and the inner unknowns r: tt, rt and rr."""
    size = K.shape[1]
    outer = K * (kept & kept.swapaxes(1, 2))
    pushed = moved.swapaxes(1, 2) @ K
    coupling, own = pushed * kept.swapaxes(1, 2), pushed @ moved
    if joints is None:
        return outer, coupling, own
    ends = np.concatenate([kept * np.eye(size), moved], axis=2)
    nodes = np.broadcast_to(np.eye(*ends.shape[1:]), ends.shape)
    change = np.concatenate([nodes, ends - nodes], axis=1)
    form = change.swapaxes(1, 2) @ joints @ change
    return (
        outer + form[:, :size, :size],
        coupling + form[:, size:, :size],
        own + form[:, size:, size:],
    )


def _square(motions: Array) -> Array:
    """With columns of zeros, so that there are as many as end values."""
    return np.pad(motions, ((0, 0), (0, 0), (0, motions.shape[1] - motions.shape[2])))
