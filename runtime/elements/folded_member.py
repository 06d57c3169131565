"""Exact straight members whose sections deform."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from directrix.generated.span_mixed import end_matrices, join
from directrix.runtime.elements.bisection import SAMPLES, Doubled
from directrix.runtime.elements.wall_loading import WallLoading, diaphragms_in
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.pieces import Pieces
from directrix.runtime.numerics.piecewise import Piecewise, to_legendre, to_powers
from directrix.runtime.numerics.threads import threads_for
from directrix.runtime.sections.folded.state_form import StateForm

ROUNDOFF = 1e-13


class FoldedMembers:
    """Each end has the six mean motions, then the shapes.

    `fields` gives those six, their forces, and then the section's deformation.
    """

    def __init__(self, loading: WallLoading, imposed: Array | None = None) -> None:
        """If every piece ends at a diaphragm, `imposed` may give a row of u for each
        one that lies inside a member."""
        with threads_for(loading.walls.n):
            self.loading, self.form = loading, StateForm(loading.walls)
            self.to_state = self.form.inverse @ loading.walls.from_means
        self.pieces = loading.pieces()
        self.imposed = np.zeros((len(self.pieces), loading.walls.n))
        if imposed is not None:
            self.imposed[self.pieces.start > 0] = imposed
        self._doubled: dict[tuple[str, bytes], Doubled] = {}

    def doubled(self, length: float, start: Array, slope: Array) -> Doubled:
        key = f"{length:.13e}", start.tobytes() + slope.tobytes()
        if key not in self._doubled:
            self._doubled[key] = Doubled(
                self.form.W, self.form.rate, length, start, slope
            )
        return self._doubled[key]

    @cached_property
    def _chains(self) -> list["_Stretches"]:
        return [_Stretches(self, row) for row in range(len(self.loading.members))]

    def matrices(self) -> tuple[Array, Array]:
        X, n = self.to_state, len(self.to_state)
        with threads_for(n):
            K, loads = map(np.array, zip(*(chain.matrices for chain in self._chains)))
            turned = X.T @ (K.reshape(-1, n) @ X).reshape(-1, n, 2 * n)
            forces = X.T @ loads.reshape(2 * len(K), n, -1)
        return turned.reshape(K.shape), forces.reshape(loads.shape)

    def fields(self, ends: Array, factors: Array) -> Piecewise:
        rows, starts, values = [], [], []
        with threads_for(len(self.to_state)):
            for row, (chain, own) in enumerate(zip(self._chains, ends)):
                states = self.to_state @ own.reshape(2, -1, own.shape[1])
                for start, sampled in chain.inside(states, factors):
                    rows += [row] * len(start)
                    starts.append(start)
                    values.append(sampled)
        series = np.concatenate(values) @ to_legendre(SAMPLES / SAMPLES[-1])
        series *= np.abs(series) > ROUNDOFF * np.abs(series).max(axis=3, keepdims=True)
        pieces = Pieces(self.loading.length, np.array(rows), np.concatenate(starts))
        return Piecewise(pieces, series @ to_powers(len(SAMPLES)))


class _Stretches:
    """Those of one member, between its loads and diaphragms, joined from the start."""

    def __init__(self, element: FoldedMembers, row: int) -> None:
        self.element, self.form, self.row = element, element.form, row
        pieces, loading, n = element.pieces, element.loading, len(element.to_state)
        own = np.flatnonzero(pieces.row == row).tolist()
        self.start, self.sources = pieces.start[own], [self._source(k) for k in own]
        self.parts = [
            element.doubled(pieces.size[k], *q) for k, q in zip(own, self.sources)
        ]
        places = diaphragms_in(loading.frame, loading.members[row])
        braced = pieces.locate(np.full(len(places), row), places)
        whole, self.joints = self.parts[0].whole, []
        for piece, part in zip(own[1:], self.parts[1:]):
            push = self._diaphragm(whole, piece) if piece in braced else 0 * whole[:n]
            right, jump = part.whole.copy(), self._jump(piece)
            right[n:, 2 * n :] += jump
            whole = whole - whole[:, n : 2 * n] @ push
            [whole], [between] = join(whole[None], right[None])
            self.joints.append((between, part.whole[n:], jump, push))
        [K], [loads] = end_matrices(whole[None], np.zeros(n, dtype=bool))
        self.matrices = K, loads

    def _diaphragm(self, whole: Array, piece: int) -> Array:
        """What a diaphragm at its far end takes from the forces on a mixed form."""
        n, shapes = len(whole) // 2, 6 + np.flatnonzero(~self.form.section.mesh.warps)
        rows = self.form.X[shapes]
        gaps = rows @ whole[:n]
        flexibility = gaps[:, n : 2 * n] @ rows.T
        gaps[:, 2 * n :] -= self.element.imposed[piece, shapes, None]
        return rows.T @ np.linalg.solve(flexibility, gaps)

    def _source(self, piece: int) -> tuple[Array, Array]:
        """(2n, cases): at the start of a stretch, and its slope."""
        loading, pieces = self.element.loading, self.element.pieces
        start, size = pieces.start[piece], pieces.size[piece]
        member = loading.members[[self.row]]
        loads, _ = loading.distributed.covering(member, np.array([start + size / 2]))
        first, last = (
            self.form.source(loading.spread(loads, s).T, loading.heating(loads, s).T)
            @ np.eye(loading.cases)[loads.case]
            for s in np.outer([start, start + size], np.ones(len(loads)))
        )
        return first, (last - first) / size

    def _jump(self, piece: int) -> Array:
        """(n, cases): the point loads at the start of a stretch."""
        loading, loads = self.element.loading, self.element.loading.inner
        loads = loads[
            self.element.pieces.locate(loading.rows(loads), loads.start) == piece
        ]
        forces = loading.spread(loads, loads.start) @ self.form.X
        return forces.T @ np.eye(loading.cases)[loads.case]

    def inside(self, ends: Array, factors: Array) -> Iterator[tuple[Array, Array]]:
        """For each stretch: where its graded pieces start, and (pieces, columns,
        values, SAMPLES)."""
        for k, states in enumerate(self._states(ends, factors)):
            part = self.parts[k]
            wanted = part.graded()
            steps, where = np.unique(wanted.ravel(), return_inverse=True)
            v, g = part.inside(steps, states, factors)
            start, slope = (array[:, None] @ factors for array in self.sources[k])
            source = start + slope * (part.step * steps)[:, None]
            flat = (array.reshape(len(array), -1) for array in (v, g, source))
            values = np.vstack(self.form.read(*flat)).reshape(-1, *v.shape[1:])
            values = values[:, where.reshape(wanted.shape)].transpose(1, 3, 0, 2)
            yield self.start[k] + part.step * wanted[:, 0], values

    def _states(self, ends: Array, factors: Array) -> list[Array]:
        """(2, n, 2 ends, columns) of each stretch, found from the far end backward."""
        K, loads = self.matrices
        forces = np.split(K @ ends.reshape(len(K), -1) - loads @ factors, 2)
        found, far = [], np.array([ends[1], forces[1]])
        for between, back, jump, push in reversed(self.joints):
            u = between @ np.vstack([ends[0], far[1], factors])
            f = back @ np.vstack([u, far[1], factors])
            found.append(np.stack([[u, f], far], axis=2))
            f = f + jump @ factors
            far = np.array([u, f - push @ np.vstack([ends[0], f, factors])])
        return [np.stack([[ends[0], -forces[0]], far], axis=2), *reversed(found)]
