"""Factorise a symmetric matrix, and find its softest mode."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from scipy import linalg, sparse

from directrix.runtime.numerics.arrays import Array, frozen
from directrix.runtime.numerics.indefinite import Solve, factors

DENSE = 150  # unknowns
# LAPACK's banded Cholesky takes on a half band this narrow, or a wider one that needs
# no more than so many operations.
BAND, BAND_WORK = 80, 5e8
FIRM = 1e-6  # an eigenvalue far above any that loses digits


@dataclass(frozen=True)
class Factor:
    """Call it to solve. `negatives` is the number of negative eigenvalues."""

    solve: Solve
    negatives: int

    def __call__(self, right: Array) -> Array:
        return self.solve(right)


def factorise(matrix: sparse.csr_array, nodes: Array | None) -> Factor:
    """Factors of a matrix with a diagonal near one, even if it is singular.

    `nodes` gives the node of each row, if the rows come in such small groups.
    """
    if not matrix.shape[0]:
        return Factor(np.asarray, 0)
    try:
        return _definite(matrix) or Factor(*factors(matrix, nodes))
    except np.linalg.LinAlgError:
        return Factor(*factors(matrix, nodes))


def _definite(matrix: sparse.csr_array) -> Factor | None:
    """Cholesky's factors, if the matrix is small or narrow as it is numbered."""
    size = matrix.shape[0]
    if size <= DENSE:
        dense, failed = linalg.lapack.dpotrf(matrix.toarray().T, False, False, True)
        return None if failed else Factor(partial(_substitute, dense), 0)
    rows = np.repeat(
        np.arange(size, dtype=matrix.indices.dtype), np.diff(matrix.indptr)
    )
    below = rows - matrix.indices
    band = int(below.max(initial=0))
    if band > BAND and size * band**2 > BAND_WORK:
        return None
    bands, lower = np.zeros((band + 1, size), order="F"), below >= 0
    bands[below[lower], matrix.indices[lower]] = matrix.data[lower]
    bands = linalg.cholesky_banded(
        bands, overwrite_ab=True, lower=True, check_finite=False
    )
    return Factor(
        partial(linalg.cho_solve_banded, (bands, True), check_finite=False), 0
    )


def _substitute(cholesky: Array, right: Array) -> Array:
    return linalg.lapack.dpotrs(cholesky, right)[0] if right.size else right.copy()


@lru_cache(maxsize=4)
def _noise(size: int) -> Array:
    return frozen(np.random.default_rng(0).standard_normal(size))


def softest_mode(matrix: sparse.csr_array, solve: Factor) -> tuple[float, Array]:
    """The smallest eigenvalue in magnitude, roughly, and its vector.

    Inverse iteration needs only solves, so every solver gives the same verdict. One
    step lifts a nearly singular mode so far above a firm one that it cannot hide.
    """
    mode = _noise(matrix.shape[0])
    for _ in range(2):
        mode = solve(mode)
        mode /= np.abs(mode).max()
        value = float(mode @ (matrix @ mode) / (mode @ mode))
        if value > FIRM and not solve.negatives:
            break
    return value, mode
