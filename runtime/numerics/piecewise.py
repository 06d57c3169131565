"""Fields inside members as piecewise polynomials, and their true extremes."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.pieces import Pieces

TIE = 1e-12  # extremes this close, per size, are equal, and the first one is reported
ENDS = np.array([0.0, 1.0]).reshape(2, 1, 1)


@dataclass(frozen=True)
class Piecewise:
    """`terms` is (pieces, ..., degree + 1), in powers of the fraction of each piece."""

    pieces: Pieces
    terms: Array

    def at(self, row: Array, s: Array, before: bool | Array = False) -> Array:
        piece = self.pieces.locate(row, s, before)
        t = (s - self.pieces.start[piece]) / self.pieces.size[piece]
        return evaluate(self.terms[piece], t.reshape(-1, *[1] * (self.terms.ndim - 2)))

    def stretched(self, length: Array) -> "Piecewise":
        """The same values at the same fractions of members of other lengths."""
        pieces = self.pieces
        start = pieces.start * (length / pieces.length)[pieces.row]
        return Piecewise(Pieces(length, pieces.row, start), self.terms)

    def extremes(self) -> Array:
        """(4, members, ...): max, its position, min, its position.

        Both sides of every jump count, and every point where the slope vanishes.
        """
        pieces, inner = self.pieces, self.terms.shape[1:-1]
        terms = trimmed(self.terms.transpose(-1, *range(self.terms.ndim - 1)))
        t, values = _candidates(terms.reshape(len(terms), len(pieces), -1))
        s = pieces.start[:, None] + pieces.size[:, None] * t
        whole = len(pieces) == len(pieces.length)

        def over_members(reduce: np.ufunc, found: Array) -> Array:
            found = reduce.reduce(found)
            return found if whole else reduce.reduceat(found, pieces.first)

        def first(reached: Array) -> Array:
            return over_members(np.minimum, np.where(reached, s, np.inf))

        high, low = over_members(np.maximum, values), over_members(np.minimum, values)
        tie, row = TIE * np.maximum(high, -low), slice(None) if whole else pieces.row
        high_at = first(values >= (high - tie)[row])
        low_at = first(values <= (low + tie)[row])
        found = np.array([high, high_at, low, low_at])
        found += 0.0  # no negative zeros
        return found.reshape(4, len(pieces.length), *inner)


def trimmed(terms: Array) -> Array:
    """Without the highest powers that are zero throughout. The powers come first."""
    count = len(terms)
    while count > 1 and not np.count_nonzero(terms[count - 1] != 0):
        count -= 1
    return terms[:count]


def _candidates(terms: Array) -> tuple[Array, Array]:
    """From (terms, pieces, k): the fractions that may hold an extreme, and the values."""
    if len(terms) == 1:
        return ENDS[:1], terms
    if len(terms) == 2:
        return ENDS, np.array([terms[0], terms[0] + terms[1]])
    if len(terms) == 3:
        t = np.zeros(terms.shape)
        inside = np.abs(terms[1]) < 2 * np.abs(terms[2])
        np.divide(terms[1], -2 * terms[2], t[1], where=inside)
        t[1], t[2] = np.maximum(t[1], 0), 1
    else:
        t = turning_points(terms.reshape(len(terms), -1).T).T
        t = t.reshape(-1, *terms.shape[1:])
    return t, evaluate(terms.transpose(1, 2, 0), t)


def evaluate(terms: Array, t: Array) -> Array:
    total = terms[..., -1] + 0 * t
    for k in range(terms.shape[-1] - 2, -1, -1):
        total = total * t + terms[..., k]
    return total


def derivative(terms: Array) -> Array:
    return terms[..., 1:] * np.arange(1, terms.shape[-1])


def turning_points(terms: Array) -> Array:
    """(rows, k) points from 0 to 1, between which each polynomial is monotonic.

    The slope is monotonic between its own turning points, so each of those
    stretches holds at most one of its roots, and no root is missed.
    """
    count, degree = len(terms), terms.shape[1] - 1
    points = np.ones((count, max(degree, 1) + 1), order="F")
    points[:, 0] = 0
    if degree < 2:
        return points
    slope = derivative(terms)
    rows = np.flatnonzero(np.abs(slope[:, 0]) < np.abs(slope[:, 1:]).sum(axis=1))
    if degree > 3:  # a closer test, which spares most of the recursion
        hull = bernstein(degree) @ slope[rows].T
        rows = rows[(hull.min(axis=0) < 0) & (hull.max(axis=0) > 0)]
    if not len(rows):
        return points[:, [0, -1]]
    slope = slope[rows]
    bounds = turning_points(slope)
    signs = np.sign(evaluate(slope[:, None, :], bounds))
    row, k = np.nonzero(signs[:, :-1] != signs[:, 1:])
    inner = bounds[:, :-1].copy()
    inner[row, k] = _root(slope[row], bounds[row, k], bounds[row, k + 1], signs[row, k])
    points[rows, 1 : 1 + inner.shape[1]] = inner
    return points[:, [*range(1 + inner.shape[1]), -1]]


def _root(terms: Array, low: Array, high: Array, sign_low: Array) -> Array:
    """Newton's method inside a bracket, which is halved when a step leaves it."""
    if terms.shape[1] == 2:
        return np.clip(-terms[:, 0] / terms[:, 1], low, high)
    root, slope = np.where(sign_low == 0, low, (low + high) / 2), derivative(terms)
    active = np.flatnonzero(sign_low)
    for _ in range(60):
        if not len(active):
            break
        t = root[active]
        value = evaluate(terms[active], t)
        left = np.sign(value) == sign_low[active]
        a = low[active] = np.where(left, t, low[active])
        b = high[active] = np.where(left, high[active], t)
        with np.errstate(all="ignore"):
            step = t - value / evaluate(slope[active], t)
        root[active] = np.where((step >= a) & (step <= b), step, (a + b) / 2)
        active = active[np.abs(root[active] - t) > 1e-13]
    return root


@cache
def bernstein(count: int, parts: int = 1) -> Array:
    """this @ powers gives values between which the polynomial stays on [0, 1].

    They are the closer to it, the more parts that range is cut into.
    """
    k, power = np.indices((count, count))
    comb = np.vectorize(math.comb, otypes=[float])
    starts = np.arange(parts)[:, None, None] / parts
    shifts = comb(power, k) * starts ** np.maximum(power - k, 0) / float(parts) ** k
    return (comb(k, power) / comb(count - 1, power) @ shifts).reshape(-1, count)


@cache
def gauss(count: int) -> tuple[Array, Array]:
    """Points and weights on [0, 1]."""
    points, weights = legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


@cache
def lobatto(count: int) -> Array:
    """Chebyshev's points on [0, 1], with both ends."""
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2


def to_legendre(t: Array) -> Array:
    """values @ this gives the Legendre series through values at the points t."""
    return np.linalg.inv(legendre.legvander(2 * t - 1, len(t) - 1)).T


@cache
def to_powers(count: int) -> Array:
    """series @ this gives the powers of t of a Legendre series on [0, 1]."""
    return np.array(
        [
            [
                (-1.0) ** (n + k) * math.comb(n, k) * math.comb(n + k, k)
                for k in range(count)
            ]
            for n in range(count)
        ]
    )


def through(values: Array, t: Array) -> Array:
    """The polynomial through values at the points t, along the last axis.

    Two products, not one: the large entries of the second meet only small terms.
    """
    return values @ to_legendre(t) @ to_powers(len(t))
