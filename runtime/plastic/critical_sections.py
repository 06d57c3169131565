"""The sections at which the path lets members yield.

They start as the ends of the pieces, and a peak joins them as it touches the yield
surface. Under distributed load a hinge then travels with its peak, so each yielding
station keeps a neighbour close by on both sides, to which it can hand over.
"""

import numpy as np

from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.piecewise import derivative, evaluate
from directrix.runtime.plastic.structure import columns
from directrix.runtime.plastic.yielding import YieldChecks, Yielding

STRIDE = 1 / 200  # of its member's length, the longest step of a travelling hinge
SAG = 5e-5  # the most by which a peak between two such stations passes the surface


class CriticalSections:
    """Stations keep their numbers. `hinge` says which hinge each belongs to, or -1."""

    def __init__(self, yielding: Yielding) -> None:
        self.yielding = yielding
        self.piece, self.member, self.hinge = np.zeros((3, 0), dtype=int)
        self.t, self.s = np.zeros((2, 0))
        self._basis = np.zeros((0, 3, yielding.terms.shape[1]))
        self._sort()
        pieces = yielding.pieces
        self._longest = STRIDE * pieces.length[pieces.row] / pieces.size
        limited = yielding.limited
        self.curved = limited[yielding.degree[limited] > 1]
        varying = limited[yielding.degree[limited] > 0]
        self.add(limited, np.zeros(len(limited)))
        self.add(varying, np.ones(len(varying)))

    def __len__(self) -> int:
        return len(self.piece)

    def add(self, piece: Array, t: Array) -> None:
        if not len(piece):
            return
        order = np.lexsort((t, piece))
        piece, t = piece[order], t[order]
        new = np.minimum(*self._room(piece, t)) > 1e-9
        new[1:] &= (piece[1:] > piece[:-1]) | (t[1:] - t[:-1] > 1e-9)
        if not new.any():
            return
        piece, t, terms = piece[new], t[new], self.yielding.terms[piece[new]]
        basis = evaluate(terms, t[:, None, None])
        basis[np.abs(basis) <= 1e-14 * np.abs(terms).sum(axis=3)] = 0
        self.piece = np.concatenate([self.piece, piece])
        self.t = np.concatenate([self.t, t])
        self.hinge = np.concatenate([self.hinge, np.full(len(piece), -1)])
        self._basis = np.concatenate([self._basis, basis.swapaxes(1, 2)])
        self.member = self.yielding.member[self.piece]
        self.s = self.yielding.distance(self.piece, self.t)
        self._sort()

    def forces(self, state: Array, which: Array | slice = slice(None)) -> Array:
        """(stations, 3), over the capacities."""
        weights = columns(self.yielding.structure.slots, state[:-2], state[-2:])
        weights = weights.take(self.member[which], axis=0)
        return np.einsum("kqc,kc->kq", self._basis[which], weights)

    def work(self, station: Array, flows: Array) -> Array:
        """(k, columns): of flows (k, 3), on their members' own forces and the loads."""
        return np.einsum("kqc,kq->kc", self._basis.take(station, axis=0), flows)

    def deformation(self, station: Array, flows: Array) -> Array:
        """Over Q: the plastic deformations that flows (k, 3) at these stations make."""
        structure, own = self.yielding.structure, self.work(station, flows)[:, :-2]
        slots = structure.slots[self.member[station]]
        return np.bincount(slots.ravel(), own.ravel(), structure.count + 1)[:-1]

    def flank(self, checks: YieldChecks, state: Array) -> None:
        """Give neighbours to the checks that are at yield, where they have none."""
        checks = checks[self.yielding.degree[checks.piece] > 1]
        if not len(checks):
            return
        stride = self._stride(checks, state)
        for sign, room in zip((-1, 1), self._room(checks.piece, checks.t, 1e-9)):
            far = np.isfinite(room) & (room > 1.3 * stride)
            self.add(checks.piece[far], (checks.t + sign * stride)[far])

    def flanked(self, peaks: YieldChecks, state: Array) -> Array:
        """Whether each peak lies between two stations that are close together."""
        return sum(self._room(peaks.piece, peaks.t)) < 2 * self._stride(peaks, state)

    def _stride(self, checks: YieldChecks, state: Array) -> Array:
        """As a fraction of the piece."""
        terms = self.yielding.along(checks, state)
        bend = np.abs(evaluate(derivative(derivative(terms)), checks.t))
        longest = self._longest[checks.piece]
        return np.minimum(longest, np.sqrt(8 * SAG / (bend + 1e-300)))

    def _sort(self) -> None:
        line = 2 * self.piece + self.t  # the pieces in a row, with gaps
        order = line.argsort(kind="stable")
        self._line = line[order]
        # Past either end stands a station of no piece.
        self._sorted = [np.concatenate([v[order], [-1]]) for v in (self.piece, self.t)]

    def _room(self, piece: Array, t: Array, past: float = 0.0) -> tuple[Array, Array]:
        """How far the nearest station of the same piece is, before and after."""
        before = self._line.searchsorted(2 * piece + (t - past), "right") - 1
        after = self._line.searchsorted(2 * piece + (t + past))
        pieces, places = self._sorted
        return (
            np.where(pieces[before] == piece, t - places[before], np.inf),
            np.where(pieces[after] == piece, places[after] - t, np.inf),
        )
