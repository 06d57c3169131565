"""Solve the equations of collocation on pieces, each in the quickest way that is right.

On a piece that is `short`, no solution grows much. Its state can then be marched back
from its end by Picard's series, which costs far less than the dense solve of
span_collocation, and converges to the same answer.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.polynomial import legendre

from directrix.generated import span_collocation as dense
from directrix.generated.span_collocation import (
    POINTS,
    TO_LEGENDRE,
    WEIGHTS,
    T,
    balance,
)
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.backends import CALL, Twin, either
from directrix.runtime.numerics.piecewise import through

# From values at the points: the integral from 1 back to each of them.
BACK = legendre.legvander(2 * T - 1, POINTS) @ legendre.legint(TO_LEGENDRE, lbnd=1) / 2
# The most terms; and a term, per the first, at which the series ends and at which it fails.
LIMITS = (40, 1e-16, 1e3)
SWEEPS = Twin("collocation", Path(__file__).with_name("compiled_collocation.py"), 2e9)


def mixed_forms(
    W: Array, source: Array, size: Array, short: Array, backend: str
) -> Array:
    """As span_collocation.mixed_form."""
    order, n, columns = W.shape[-1], W.shape[-1] // 2, W.shape[-1] + source.shape[3]
    end = np.broadcast_to(np.eye(order, columns), (len(W), order, columns))
    mixed = np.empty(end.shape)
    done, rates, scale = _marched(W, source, end, size, short, backend)
    if len(done):
        start = end[done] / scale[:, :, None] - (WEIGHTS @ rates).transpose(2, 0, 1)
        start[:, :, :order] *= scale[:, None, :]
        given = -start[:, :n]
        given[:, :, :n] = np.eye(n)
        u = np.linalg.solve(start[:, :n, :n], given)
        f = start[:, n:, :n] @ u
        f[:, :, n:] += start[:, n:, n:]
        mixed[done] = np.hstack([u, f]) * scale[:, :, None]
        mixed[done, :, :order] /= scale[:, None, :]
    if len(rest := _others(done, len(W))):
        mixed[rest] = dense.mixed_form(W[rest], source[rest], size[rest])
    return mixed


def polynomials(
    W: Array,
    source: Array,
    given: Array,
    size: Array,
    marching: tuple[Array, Array, str] | None = None,
) -> Array:
    """(pieces, columns, 2n, terms): the state, in powers of the piece's fraction.

    `marching` holds u at the ends, which pieces are short, and the backend.
    """
    n, rest = W.shape[-1] // 2, np.arange(len(W))
    slopes = np.empty((len(W), given.shape[2], 2 * n, POINTS))
    if marching is not None:
        end = np.hstack([marching[0], given[:, n:]])
        done, rates, scale = _marched(W, source, end, size, *marching[1:])
        slopes[done] = rates.transpose(3, 1, 0, 2) * scale[:, None, :, None]
        rest = _others(done, len(W))
    if len(rest):
        rates = dense.rates(W[rest], source[rest], given[rest], size[rest])
        slopes[rest] = rates.transpose(0, 3, 2, 1)
    start = given.swapaxes(1, 2).copy()
    start[:, :, n:] -= slopes[:, :, n:] @ WEIGHTS
    terms = through(slopes, T) / np.arange(1, POINTS + 1)
    return np.concatenate([start[..., None], terms], axis=-1)


def _others(some: Array, count: int) -> Array:
    return np.flatnonzero(np.bincount(some, minlength=count) == 0)


def _marched(
    W: Array, source: Array, end: Array, size: Array, short: Array, backend: str
) -> tuple[Array, Array, Array]:
    """From the whole state at the ends: the pieces that marching solves, size * y' on
    them (2n, columns, points, pieces), and the scales (pieces, 2n) that divide it.

    `source` is that of the last columns.
    """
    which, (_, order, columns) = np.flatnonzero(short), end.shape
    # The operations of each way, as measured.
    solving = len(which) * order**2 * (150 * order + 30 * columns) + 150 * CALL
    summing = len(which) * (5000 + 450 * order * columns) + 200 * order * CALL
    sweeping = len(which) * (3000 + 230 * order * columns)
    sweeping += (100 + 5 * order * columns) * CALL
    given = (W, source, end, size, which)

    def plain() -> tuple[Array, Array, Array]:
        if summing < solving:
            return _scaled(_swept, *given)
        return which[:0], np.zeros((order, columns, POINTS, 0)), np.zeros((0, order))

    def compiled() -> tuple[Array, Array, Array]:
        from directrix.runtime.elements.compiled_collocation import swept

        return _scaled(swept, *given)

    if not len(which):
        return plain()
    return either(backend, SWEEPS, min(solving, summing) - sweeping, plain, compiled)


def _scaled(
    sweep: Callable[..., None],
    W: Array,
    source: Array,
    end: Array,
    size: Array,
    which: Array,
) -> tuple[Array, Array, Array]:
    """Hand a sweep the entries of W that are not zero, in balanced units."""
    if len(which) < len(W):
        W, source, end, size = W[which], source[which], end[which], size[which]
    count, order, n = len(W), W.shape[-1], W.shape[-1] // 2
    scale = balance(W[:, W.shape[1] // 2] * size[:, None, None])
    i, j = np.nonzero((W != 0).reshape(-1, order, order).any(axis=0))
    steps = (size / scale.T)[:, None]
    values = np.ascontiguousarray(W.transpose(2, 3, 1, 0)[i, j])
    values *= steps[i] * scale.T[j, None]
    rates = np.zeros((order, end.shape[2], POINTS, count))
    loaded = rates[:, end.shape[2] - source.shape[3] :]
    np.multiply(source.transpose(2, 3, 1, 0), steps[:, None], out=loaded)
    end = np.ascontiguousarray(end.transpose(1, 2, 0) / scale.T[:, None])
    starts, done = np.searchsorted(i, np.arange(order + 1)), np.ones(count, dtype=bool)
    rows = np.append(np.arange(n, order), np.arange(n)[::-1])
    with np.errstate(over="ignore", invalid="ignore"):  # on pieces that fail
        sweep(starts, j.copy(), values, rows, rates, end, BACK, LIMITS, done)
    if done.all():
        return which, rates, scale
    return which[done], rates[..., done], scale[done]


def _swept(
    starts: Array,
    columns: Array,
    values: Array,
    order: Array,
    rates: Array,
    end: Array,
    back: Array,
    limits: tuple[int, float, float],
    done: Array,
) -> None:
    """Add W y to the sources in `rates`, and clear `done` where the series fails.

    W is in compressed rows. Each row of a term is used as soon as it is known, as Gauss
    and Seidel do, and `order` runs from forces to displacements, so that a polynomial
    solution takes one term.
    """
    terms, least, most = limits
    term, total = np.zeros((2, *rates.shape))
    rows = [range(starts[i], starts[i + 1]) for i in range(len(order))]
    product, first = np.empty(rates.shape[1:]), np.zeros(0)

    def add_row(i: int, state: Array, out: Array) -> Array:
        for entry in rows[i]:
            out += np.multiply(values[entry], state[columns[entry]], out=product)
        return out

    for sweep in range(terms):
        for i in order:
            rate = np.zeros(product.shape) if sweep else rates[i].copy()
            np.matmul(back, add_row(i, term, rate), out=term[i])
            if not sweep:
                term[i] += end[i, :, None]
        total += term
        last = np.abs(term[:, :, [0, POINTS // 2, -1]]).sum(axis=(0, 2))
        first = first if sweep else last
        done &= (last <= most * first).all(axis=0)
        if (last <= least * first)[:, done].all():
            break
    done &= (last <= least * first).all(axis=0)
    for i in order:
        add_row(i, total, rates[i])
