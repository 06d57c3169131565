"""Gauss's points on every piece of some members, and integrals along the members."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.pieces import Pieces
from directrix.runtime.numerics.piecewise import Piecewise, gauss, to_legendre


class GaussGrid:
    """Values on it are (..., points, pieces). `rim` adds both ends to the points `t`."""

    def __init__(self, pieces: Pieces, count: int) -> None:
        self.pieces, self.shape = pieces, (count, len(pieces))
        self.t, weights = gauss(count)
        self.rim = np.concatenate([[0.0], self.t, [1.0]])
        self.weight = np.outer(weights, pieces.size)
        self.row = np.tile(pieces.row, count)
        self.s = (pieces.start + np.outer(self.t, pieces.size)).ravel()
        self._partial, self._outward = _rules(count)

    def integrals(self, weighted: Array) -> tuple[Array, Array]:
        """From the start of each member to every point, and to the end of every piece.

        The integrand comes multiplied by `weight`.
        """
        inside, whole = self._partial @ weighted, weighted.sum(axis=-2)
        if len(self.pieces) > len(self.pieces.length):
            before = np.zeros_like(whole)
            for piece in self.pieces.ranks[1:]:
                before[..., piece] = before[..., piece - 1] + whole[..., piece - 1]
            inside += before[..., None, :]
            whole += before
        return inside, whole

    def to_rim(self, values: Array) -> Array:
        """The polynomials through values at the points, at `rim`."""
        return self._outward @ values

    def sampled(self, curves: Piecewise, t: Array) -> Array:
        """(quantities, len(t), pieces), of curves that are smooth on these pieces."""
        own, theirs = self.pieces, curves.pieces
        powers = np.arange(curves.terms.shape[-1])
        if len(own) == len(theirs):
            return t[:, None] ** powers @ curves.terms.transpose(1, 2, 0).copy()
        parent = theirs.locate(own.row, own.start + own.size / 2)
        s = (own.start - theirs.start[parent])[:, None] + np.outer(own.size, t)
        fractions = (s / theirs.size[parent, None]).ravel()
        flat = np.vander(fractions, len(powers), increasing=True)
        table = flat.reshape(len(own), len(t), -1).swapaxes(1, 2)
        return (curves.terms[parent] @ table).transpose(1, 2, 0).copy()


@cache
def _rules(count: int) -> tuple[Array, Array]:
    t, weights = gauss(count)
    series = to_legendre(t).T
    partial = legendre.legvander(2 * t - 1, count) @ legendre.legint(series, lbnd=-1)
    rim = np.concatenate([[-1.0], 2 * t - 1, [1.0]])
    return partial / 2 / weights, legendre.legvander(rim, count - 1) @ series
