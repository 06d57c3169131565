"""Members that hold many waves get a few long cells, of a high degree.

A short cell spends four unknowns of every field on a radian of the fastest wave. A long
one needs about one, and only in the fields that carry that wave.
"""

import numpy as np
from scipy.sparse.csgraph import connected_components

from directrix.generated.span_mixed import roots_of
from directrix.runtime.numerics.arrays import Array

WAVY = 12.0  # radians in a member, from which long cells are tried
LONGEST = 48.0  # radians in one cell


def degree_for(radians: Array) -> Array:
    """That at which an eigenvalue errs by about 1e-12.

    Legendre's series of a wave starts to fall at half its radians, over a range of
    degrees that grows with their cube root. Even degrees alone make fewer batches.
    """
    return 2 * np.ceil(radians / 4 + 1.85 * np.cbrt(radians) + 1.8).astype(int)


def field_rates(
    W: Array, row: Array, length: Array, reach: float, elastic: Array
) -> Array:
    """(members, n): the largest root of W among the fields that each is coupled to."""
    n = W.shape[1] // 2
    links = W.any(axis=0).reshape(2, n, 2, n).any(axis=(0, 2))
    count, label = connected_components(links, directed=False)
    rates = np.zeros((len(length), count))
    for block in range(count):
        own = np.flatnonzero(np.tile(label, 2) == block)
        part, plain = (each[:, own[:, None], own] for each in (W, elastic))
        np.maximum.at(rates[:, block], *roots_of(part, row, length, reach, plain)[:2])
    return rates[:, label]
