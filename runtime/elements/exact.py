"""Exact members of any theory, on any axis: the generated W, solved numerically."""

from functools import cached_property

import numpy as np

from directrix.runtime.elements import collocation
from directrix.runtime.elements.chain import Chain, transfers
from directrix.runtime.elements.element import closed_stiffness
from directrix.runtime.elements.loading import Loading
from directrix.runtime.elements.meshing import layer_pieces, turning_pieces
from directrix.runtime.elements.pieces import Pieces
from directrix.runtime.elements.piecewise import Piecewise
from directrix.runtime.vocabulary import Array

CHUNK = 128  # pieces solved at once, which bounds the memory


class Exact:
    """`closed` names the generated stiffness kernel, where one holds."""

    def __init__(self, loading: Loading, closed: str | None = None) -> None:
        self.loading, self.closed = loading, closed
        self.properties, self.members = loading.properties, loading.members

    @cached_property
    def pieces(self) -> Pieces:
        smooth = turning_pieces(self.loading, self.loading.pieces())
        return layer_pieces(self.loading, smooth, self.properties.system)

    @cached_property
    def chain(self) -> Chain:
        pieces, n = self.pieces, self.loading.n
        mixed = np.concatenate(
            [
                collocation.mixed_form(
                    self._system(part), self._sources[part], pieces.size[part]
                )
                for part in pieces.chunks(CHUNK)
            ]
        )
        mixed[:, n:, 2 * n :] += self.loading.jumps(pieces)
        return Chain(pieces, mixed)

    def matrices(self) -> tuple[Array, Array]:
        hinged, loading = self.properties.theory.hinged, self.loading
        if self.closed is None:
            return self.chain.matrices(hinged)
        stiffness = closed_stiffness(self.properties, self.closed, self.members)
        if len(loading.distributed) or len(loading.inner):
            return stiffness, self.chain.matrices(hinged)[1]
        return stiffness, np.zeros((*stiffness.shape[:2], loading.cases))

    def fields(self, ends: Array, factors: Array) -> Piecewise:
        chain, pieces, order = self.chain, self.pieces, 2 * self.loading.n
        given = chain.states(
            chain.boundary(ends, factors, self.properties.theory.hinged)
        )
        terms = [
            collocation.polynomials(
                self._system(part),
                self._sources[part] @ factors,
                given[part, :order],
                pieces.size[part],
            )
            for part in pieces.chunks(CHUNK)
        ]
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

    @cached_property
    def _sources(self) -> Array:
        return self.loading.sources(self.pieces, collocation.T)

    def _system(self, part: slice) -> Array:
        varying = self.properties.varying(self.members[self.pieces.row[part]]).any()
        t = collocation.T if varying else np.zeros(1)
        row, s = self.pieces.points(t, part)
        W = self.properties.system(self.members[row], s)
        return W.reshape(-1, len(t), *W.shape[1:])
