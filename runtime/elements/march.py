"""The state inside members whose solution is a polynomial, from that at their starts.

The series of y' = W y + source then ends, after as many terms as the generated one has.
"""

import numpy as np

from directrix.runtime.elements.loading import Loading
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.pieces import Pieces
from directrix.runtime.numerics.piecewise import Piecewise

ENDS = np.array([0.0, 1.0])


class March:
    """States are (members or pieces, 2n, columns), for the columns of `factors`."""

    def __init__(
        self, loading: Loading, pieces: Pieces, factors: Array, shifted: bool
    ) -> None:
        self.loading, self.pieces, self.factors = loading, pieces, factors
        properties, members = loading.properties, loading.members
        W = (
            properties.system(members)
            if shifted
            else properties.call("system", members)
        )
        self.divided = len(pieces) > len(members)
        self.W = W[pieces.row] if self.divided else W
        self.count = loading.theory.signatures["series"].shape[1]
        self.steps = (
            pieces.size[:, None, None] / np.arange(1.0, self.count)[:, None, None, None]
        )
        self.sources: list[Array] = []  # in powers of the fraction of each piece
        if len(loading.distributed):
            t = ENDS[: 2 - loading.distributed.uniform]
            first, *last = (loading.sources(pieces, t) @ factors).swapaxes(0, 1)
            self.sources = [first, *(each - first for each in last)]

    def fields(self, start: Array) -> Piecewise:
        """(pieces, columns, 2n, terms)."""
        terms = self._series(self._starts(start), self.sources)
        return Piecewise(self.pieces, terms.transpose(1, 3, 2, 0))

    def particular(self) -> Array:
        """The state at the far ends that the loads alone give."""
        pieces = self.pieces
        rest = np.zeros((len(pieces.length), self.W.shape[1], self.factors.shape[1]))
        if not self.sources and not len(self.loading.inner):
            return rest
        return self._series(self._starts(rest), self.sources).sum(axis=0)[pieces.last]

    def _starts(self, start: Array) -> Array:
        """The state at the start of each piece."""
        pieces, loading = self.pieces, self.loading
        if not self.divided and not len(loading.inner):
            return start
        states = np.zeros((len(pieces), *start.shape[1:]))
        if self.sources:
            states[1:] = self._series(states, self.sources).sum(axis=0)[:-1]
        states[pieces.first] = start
        states[:, loading.n :] -= loading.jumps(pieces) @ self.factors
        unit = np.broadcast_to(np.eye(2 * loading.n), self.W.shape)
        transfer = self._series(unit, []).sum(axis=0)
        for piece in pieces.ranks[1:]:
            states[piece] += transfer[piece - 1] @ states[piece - 1]
        return states

    def _series(self, state: Array, sources: list[Array]) -> Array:
        """(terms, pieces, 2n, columns), in powers of the fraction of each piece."""
        terms = np.zeros((self.count, *state.shape))
        terms[0] = state
        # The last two terms are those of a source and of its slope.
        for k, step in enumerate(self.steps[: self.count - 3 + len(sources)]):
            state = np.matmul(self.W, state, out=terms[k + 1])
            if k < len(sources):
                state += sources[k]
            state *= step
        return terms
