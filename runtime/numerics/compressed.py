"""Sparse matrices, made with as few of scipy's constructors as will do.

Each of those costs as much as a dozen operations on the arrays of a small frame.
"""

from functools import lru_cache

import numpy as np
from scipy import sparse

from directrix.runtime.numerics.arrays import Array

FEW = 130  # rows, up to which a matrix is quicker to sum as a dense one


@lru_cache(maxsize=32)
def no_rows(columns: int) -> sparse.csr_array:
    """It is shared, but holds nothing that could be changed."""
    return sparse.csr_array((0, columns))


@lru_cache(maxsize=32)
def no_columns(rows: int) -> sparse.csc_array:
    return sparse.csc_array((rows, 0))


def scatter(blocks: Array, dofs: Array, count: int) -> sparse.csr_array:
    """Sum (members, k, k) blocks into a square matrix."""
    if count <= FEW:
        places = dofs[:, :, None] * count + dofs[:, None, :]
        dense = np.bincount(places.ravel(), blocks.ravel(), count * count)
        stored = (dense != 0).nonzero()[0]
        starts = stored.searchsorted(np.arange(0, count * count + 1, max(count, 1)))
        return square(dense[stored].astype(float, copy=False), stored % count, starts)
    size = dofs.shape[1]
    index = dofs.astype(np.int32 if blocks.size < 2**31 else np.int64)
    columns = np.broadcast_to(index[:, None, :], blocks.shape).ravel()
    starts = np.arange(0, blocks.size + 1, size, dtype=index.dtype)
    rows = sparse.csr_array((blocks.ravel(), columns, starts), shape=(dofs.size, count))
    return _summing(index, count) @ rows


def gather(vectors: Array, dofs: Array, count: int) -> Array:
    """Sum (members, k, columns) vectors into (count, columns)."""
    if vectors.shape[2] == 1:
        return np.bincount(dofs.ravel(), vectors.ravel(), count)[:, None]
    return _summing(dofs, count) @ vectors.reshape(dofs.size, -1)


def scaled_part(matrix: sparse.csr_array, factors: Array) -> sparse.csr_array:
    """Rows and columns times their factors, without those whose factor is zero."""
    kept, starts = factors != 0, matrix.indptr
    values = matrix.data * factors.take(matrix.indices)
    values *= factors.repeat(starts[1:] - starts[:-1])
    stored = (values != 0).nonzero()[0]
    number = kept.cumsum(dtype=matrix.indices.dtype) - 1
    starts = stored.searchsorted(np.concatenate([starts[:-1][kept], starts[-1:]]))
    return square(values[stored], number.take(matrix.indices[stored]), starts)


def square(values: Array, columns: Array, starts: Array) -> sparse.csr_array:
    """From compressed rows that are known to fit, so that nothing need check them."""
    index = np.int32 if len(values) < 2**31 else np.int64
    matrix = object.__new__(sparse.csr_array)
    vars(matrix).update(vars(_empty(len(starts) - 1)))
    matrix.data, matrix.indptr = values, starts.astype(index)
    matrix.indices = columns.astype(index, copy=False)
    return matrix


@lru_cache(maxsize=8)
def _empty(count: int) -> sparse.csr_array:
    return sparse.csr_array((count, count))


def _summing(dofs: Array, count: int) -> sparse.csr_array:
    starts = np.arange(dofs.size + 1, dtype=dofs.dtype)
    return sparse.csc_array(
        (np.ones(dofs.size), dofs.ravel(), starts), (count, dofs.size)
    ).tocsr()
