"""The compiled twin of `_swept` in collocated.py. Pieces come last, so that its loops
run along them in vector instructions."""

import numpy as np
from numba import njit

from directrix.runtime.numerics.arrays import Array

POINTS = 14  # as in span_collocation; numba's cache would not see a change there


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})
def swept(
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
    """Column by column, each of which ends as soon as it can."""
    (terms, least, most), count = limits, len(done)
    term, rate = np.empty((len(order), POINTS, count)), np.empty((POINTS, count))
    total, live = np.empty_like(term), np.empty(len(order), np.bool_)
    first, last = np.empty(count), np.empty(count)
    for column in range(rates.shape[1]):
        live.fill(False)
        total.fill(0.0)
        for sweep in range(terms):
            last.fill(0.0)
            for i in order:
                rate.fill(0.0)
                fed = sweep == 0
                if fed:
                    _add(rates[i, column], rate)
                for entry in range(starts[i], starts[i + 1]):
                    if live[columns[entry]]:
                        fed = True
                        _add_product(values[entry], term[columns[entry]], rate)
                live[i] = fed
                if fed:
                    _integrate(back, rate, end[i, column], sweep == 0, term[i], last)
                    _add(term[i], total[i])
            going = False
            for k in range(count):
                if sweep == 0:
                    first[k] = last[k]
                done[k] &= last[k] <= most * first[k]
                going |= done[k] and last[k] > least * first[k]
            if not going:
                break
        for k in range(count):
            done[k] &= last[k] <= least * first[k]
        for i in order:
            for entry in range(starts[i], starts[i + 1]):
                _add_product(values[entry], total[columns[entry]], rates[i, column])


@njit(cache=True, nogil=True)
def _add(values: Array, out: Array) -> None:
    for p in range(POINTS):
        for k in range(out.shape[1]):
            out[p, k] += values[p, k]


@njit(cache=True, nogil=True, fastmath={"contract"})
def _add_product(left: Array, right: Array, out: Array) -> None:
    for p in range(POINTS):
        own = p if len(left) > 1 else 0
        for k in range(out.shape[1]):
            out[p, k] += left[own, k] * right[p, k]


@njit(cache=True, nogil=True, fastmath={"contract"})
def _integrate(
    back: Array, rate: Array, end: Array, from_end: bool, out: Array, sizes: Array
) -> None:
    np.dot(back, rate, out)
    if from_end:
        for p in range(POINTS):
            for k in range(len(end)):
                out[p, k] += end[k]
    for k in range(len(end)):
        sizes[k] += abs(out[0, k]) + abs(out[POINTS // 2, k]) + abs(out[POINTS - 1, k])
