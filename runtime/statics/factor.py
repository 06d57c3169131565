"""Factorise a symmetric matrix, and find its softest mode."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from directrix.runtime.vocabulary import Array

Solve = Callable[[Array], Array]


def factorise(matrix: sparse.csr_array) -> Solve:
    """A solver for a matrix with a unit diagonal, even if it is singular."""
    if not matrix.shape[0]:
        return lambda right: right
    for shift in (0.0, 1e-15, 1e-13):  # an exactly zero pivot stops the factorisation
        shifted = (
            matrix + shift * sparse.eye_array(matrix.shape[0]) if shift else matrix
        )
        try:
            return splu(
                sparse.csc_array(shifted),
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0.0,
                options={"SymmetricMode": True},
            ).solve
        except RuntimeError:
            continue
    raise ArithmeticError("the stiffness matrix cannot be factorised")


def softest_mode(matrix: sparse.csr_array, solve: Solve) -> tuple[float, Array]:
    """The smallest eigenvalue in magnitude, roughly, and its vector.

    Inverse iteration needs only solves, so every solver gives the same verdict.
    """
    mode = np.random.default_rng(0).standard_normal(matrix.shape[0])
    for _ in range(2):
        mode = solve(mode)
        mode /= np.abs(mode).max()
    return float(mode @ (matrix @ mode) / (mode @ mode)), mode
