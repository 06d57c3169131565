"""Factorise any symmetric matrix, and count its negative eigenvalues.

rslab is the fastest way. scipy stands in where rslab is not installed, and in a forked
process, where rslab would wait for ever on the threads that stayed with the parent.
"""

import os
import sys
from collections.abc import Callable
from functools import cache, partial
from types import ModuleType

import numpy as np
from scipy import linalg, sparse

from directrix.errors import ModelError
from directrix.progress import watched
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.threads import cores

Solve = Callable[[Array], Array]
SHIFTS = (0.0, 1e-15, 1e-13)  # an exactly zero pivot stops a factorisation
SMALL, MOST_DENSE = 150, 8000  # unknowns
EXACT, COUNTABLE = 1e-13, 1e-8  # backward errors


@watched("factorising")
def factors(matrix: sparse.csr_array, nodes: Array | None) -> tuple[Solve, int]:
    """A function that solves, and the count. `nodes` gives the node of each row."""
    solve, negatives = _by_fastest(matrix, nodes)
    return _Portable(matrix, nodes, solve), negatives


class _Portable:
    """Factors can neither be pickled nor follow a fork, so another process makes its own
    when it first solves."""

    def __init__(
        self, matrix: sparse.csr_array, nodes: Array | None, solve: Solve | None = None
    ) -> None:
        self._matrix, self._nodes = matrix, nodes
        self._solve, self._process = solve, os.getpid()

    def __call__(self, right: Array) -> Array:
        if self._solve is None or self._process != os.getpid():
            self._inherited = (
                self._solve
            )  # kept, as its threads are not here to free it
            self._solve = _by_fastest(self._matrix, self._nodes)[0]
            self._process = os.getpid()
        return self._solve(right)

    def __reduce__(self) -> tuple[type, tuple[sparse.csr_array, Array | None]]:
        return _Portable, (self._matrix, self._nodes)


def _by_fastest(matrix: sparse.csr_array, nodes: Array | None) -> tuple[Solve, int]:
    rslab, process = _rslab()
    if rslab is None or process != os.getpid():
        return _by_scipy(matrix)
    return _by_rslab(rslab, matrix, nodes)


@cache
def _rslab() -> tuple[ModuleType | None, int]:
    """The module, and the process in which its threads live."""
    workers = sys.modules.get("multiprocessing")
    if "rslab" in sys.modules and workers and workers.parent_process():
        return None, 0  # something else imported it, perhaps before a fork
    try:
        import rslab
    except (ImportError, OSError):
        return None, 0
    return rslab, os.getpid()


def _by_rslab(
    rslab: ModuleType, matrix: sparse.csr_array, nodes: Array | None
) -> tuple[Solve, int]:
    """Supernodal LDLᵀ with Bunch and Kaufman's pivots."""
    for shift in SHIFTS:
        shifted = _shifted(matrix, shift)
        try:
            found = rslab.ldlt(
                (
                    sparse.csc_matrix(shifted)
                    if nodes is None
                    else _by_nodes(shifted, nodes)
                ),
                ordering="amd" if nodes is None else "metis",
                threads=cores(),
            )
            break
        except RuntimeError:
            continue
    else:
        raise _failure()

    def solve(right: Array) -> Array:
        right = np.ascontiguousarray(right)
        if right.ndim == 1 or right.shape[1] == 1:
            return found.solve(right.ravel()).reshape(right.shape)
        return found.solve_many(right)

    return solve, found.inertia[1]


def _by_nodes(matrix: sparse.csr_array, nodes: Array) -> sparse.csc_matrix:
    """The matrix with zeros stored in its lower triangle, so that the rows of a node look alike.

    The solver then orders the graph of the nodes, which is several times quicker.
    """
    size, index = len(nodes), matrix.indices.dtype
    owner = sparse.csr_array(
        (
            np.ones(size, np.float32),
            nodes.astype(index),
            np.arange(size + 1, dtype=index),
        )
    )
    links = sparse.csr_array(
        (np.ones(matrix.nnz, np.float32), matrix.indices, matrix.indptr), matrix.shape
    )
    spread = sparse.csr_array(owner.T)
    pattern = (
        owner
        @ (
            sparse.triu(spread @ (links @ owner), format="csr") @ spread
        ).sorted_indices()
    )
    pattern.sort_indices()
    # A sum drops its zeros, so the pattern goes in as a number too small to count.
    pattern.data = np.full(pattern.nnz, np.finfo(float).tiny)
    whole = pattern + matrix.sorted_indices()
    whole.data[whole.data == np.finfo(float).tiny] = 0
    return sparse.csc_matrix((whole.data, whole.indices, whole.indptr), matrix.shape)


def _by_scipy(matrix: sparse.csr_array) -> tuple[Solve, int]:
    """LU with pivots on the diagonal is LDLᵀ, and D has the signs of the eigenvalues.

    Such pivots may be small if the matrix is indefinite, so the factors are tested.
    """
    from scipy.sparse.linalg import splu

    if matrix.shape[0] <= SMALL:
        return _dense(matrix)
    for ordering in ("MMD_AT_PLUS_A", "COLAMD"):
        for shift in SHIFTS:
            shifted = sparse.csc_array(_shifted(matrix, shift))
            try:
                lu = splu(shifted, ordering, 0.0, options={"SymmetricMode": True})
                error = _backward_error(shifted, lu.solve)
                if error < COUNTABLE and np.array_equal(lu.perm_r, lu.perm_c):
                    negatives = int((lu.U.diagonal() < 0).sum())
                    return (lu if error < EXACT else splu(shifted)).solve, negatives
            except RuntimeError:
                continue
    if matrix.shape[0] > MOST_DENSE:
        raise _failure()
    return _dense(matrix)


def _dense(matrix: sparse.csr_array) -> tuple[Solve, int]:
    """The count comes from Bunch and Kaufman's D, whose blocks make it tridiagonal."""
    for shift in SHIFTS:
        dense = _shifted(matrix, shift).toarray()
        lu, pivots, singular = linalg.lapack.dgetrf(dense)
        if not singular and np.isfinite(lu).all():
            D = linalg.ldl(dense)[1]
            pairs = np.flatnonzero(D.diagonal(1))  # each has one value of either sign
            singles = np.delete(D.diagonal(), np.append(pairs, pairs + 1))
            solve = partial(linalg.lu_solve, (lu, pivots), check_finite=False)
            return solve, len(pairs) + int((singles < 0).sum())
    raise _failure()


def _backward_error(matrix: sparse.csc_array, solve: Solve) -> float:
    right = np.random.default_rng(0).standard_normal(matrix.shape[0])
    x = solve(right)
    with np.errstate(all="ignore"):
        return float(np.abs(matrix @ x - right).max() / (abs(matrix) @ np.abs(x)).max())


def _shifted(matrix: sparse.csr_array, shift: float) -> sparse.csr_array:
    return matrix + shift * sparse.eye_array(matrix.shape[0]) if shift else matrix


def _failure() -> ModelError:
    return ModelError(
        "the stiffness matrix cannot be factorised: check the units of the model"
    )
