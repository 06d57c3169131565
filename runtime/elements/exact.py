"""Exact members of any theory, on any axis: the generated W, solved numerically."""

from functools import cached_property

import numpy as np

from directrix.generated import span_collocation as collocation
from directrix.generated import span_mixed
from directrix.generated.span_mixed import by_series, root_rates
from directrix.runtime.elements.chain import Chain, Joined, transfers
from directrix.runtime.elements.collocated import mixed_forms, polynomials
from directrix.runtime.elements.element import closed_stiffness
from directrix.runtime.elements.loading import Loading
from directrix.runtime.elements.meshing import LAYER, REACH, graded, turning_pieces
from directrix.runtime.elements.reciprocity import by_reciprocity
from directrix.runtime.numerics.arrays import Array, in_chunks
from directrix.runtime.numerics.pieces import Pieces
from directrix.runtime.numerics.piecewise import Piecewise, lobatto

SERIES = 2**13  # pieces times n² that are summed at once, and stay in the cache


class Exact:
    """`closed` names the generated stiffness kernel, where one holds."""

    reach = REACH  # radians of a wave in one piece

    def __init__(self, loading: Loading, closed: str | None = None) -> None:
        self.loading, self.closed = loading, closed
        self.properties, self.members = loading.properties, loading.members
        self._chunk = collocation.chunk(2 * loading.n)
        self._backend = loading.frame.backend

    @property
    def pieces(self) -> Pieces:
        return self._mesh[0]

    @cached_property
    def _mesh(self) -> tuple[Pieces, Array]:
        """The pieces, and which of them are too short for any solution to grow much."""
        loaded = self.loading.pieces()
        smooth = turning_pieces(self.loading, loaded)
        fastest, waves = self.rates(smooth)
        pieces = graded(
            self.loading, smooth, loaded, fastest / LAYER, waves / self.reach
        )
        return pieces, fastest[pieces.row] * pieces.size <= span_mixed.REACH

    def rates(self, smooth: Pieces) -> Array:
        """The root_rates of the members, on whose pieces W is smooth."""
        if self._constant is not None:
            return self._constant[1]
        row, s = smooth.points(lobatto(3))
        W = self.properties.system(self.members[row], s)
        return root_rates(W, row, smooth.length, REACH)

    @cached_property
    def _constant(self) -> tuple[Array, Array] | None:
        """W and its root_rates, if it is the same all along each member."""
        if self.properties.varying(self.members).any():
            return None
        W = self.properties.system(self.members)
        return W, root_rates(W, np.arange(len(W)), self.loading.length, REACH)

    @cached_property
    def sources(self) -> Array:
        return self.loading.sources(self.pieces, collocation.T)

    def equations(self, part: Array) -> tuple[Array, Array]:
        """W and the sources at the collocation points of some pieces."""
        if self._constant is not None:
            return self._constant[0][self.pieces.row[part], None], self.sources[part]
        row, s = self.pieces.points(collocation.T, part)
        W = self.properties.system(self.members[row], s)
        return W.reshape(len(part), -1, *W.shape[1:]), self.sources[part]

    def join(self, mixed: Array) -> Joined:
        return Chain(self.pieces, mixed, self.properties.theory.hinged)

    @cached_property
    def _joined(self) -> Joined:
        (pieces, short), n = self._mesh, self.loading.n
        mixed = np.empty((len(pieces), 2 * n, 2 * n + self.loading.cases))
        summed = short & (self._constant is not None)
        if self._constant is not None:
            for part in in_chunks(np.flatnonzero(summed), SERIES // n**2 + 1):
                W = self._constant[0][pieces.row[part]]
                mixed[part] = by_series(W, self.sources[part], pieces.size[part])
        for part in in_chunks(np.flatnonzero(~summed), self._chunk):
            mixed[part] = mixed_forms(
                *self.equations(part), pieces.size[part], short[part], self._backend
            )
        mixed[:, n:, 2 * n :] += self.loading.jumps(pieces)
        return self.join(mixed)

    def matrices(self) -> tuple[Array, Array]:
        if self.closed is None:
            return self._joined.matrices()
        stiffness = closed_stiffness(self.properties, self.closed, self.members)
        if not (len(self.loading.distributed) or len(self.loading.inner)):
            return stiffness, np.zeros((*stiffness.shape[:2], self.loading.cases))
        loads = by_reciprocity(self.loading, stiffness)
        return stiffness, self._joined.matrices()[1] if loads is None else loads

    def fields(self, ends: Array, factors: Array) -> Piecewise:
        (pieces, short), n, terms = self._mesh, self.loading.n, []
        states = self._joined.states(ends, factors)
        for part in in_chunks(np.arange(len(pieces)), self._chunk):
            W, sources = self.equations(part)
            given = states[part, : 2 * n]
            far = self._joined.mixed[part, :n] @ states[part]
            marching = (far, short[part], self._backend)
            terms.append(
                polynomials(W, sources @ factors, given, pieces.size[part], marching)
            )
        return Piecewise(pieces, np.concatenate(terms))

    def transfer(self) -> Array:
        """(members, 2n, 2n). Growing solutions need short pieces all along."""
        pieces = self.pieces
        row, s = pieces.points(np.array([0.5]))
        rate = np.abs(
            np.linalg.eigvals(self.properties.system(self.members[row], s))
        ).max(axis=1)
        order = 2 * self.loading.n
        out = np.zeros((len(self.members), order, order)) + np.eye(order)
        if (rate * pieces.size).sum() > 1e3 * len(self.members):
            return out * np.inf
        pieces = pieces.divided(np.ceil(rate * pieces.size).astype(int))
        row, s = pieces.points(collocation.T)
        W = self.properties.system(self.members[row], s).reshape(
            len(pieces), -1, order, order
        )
        steps = transfers(
            collocation.mixed_form(W, np.zeros((*W.shape[:3], 0)), pieces.size)
        )
        for piece in pieces.ranks:
            out[pieces.row[piece]] = steps[piece] @ out[pieces.row[piece]]
        return out
