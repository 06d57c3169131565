"""The type of an array, and small operations on stacks of them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def frozen(array: Array) -> Array:
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def in_chunks(indices: Array, size: int) -> list[Array]:
    return [indices[start : start + size] for start in range(0, len(indices), size)]


def distinct(codes: Array) -> tuple[Array, Array, Array]:
    """As np.unique with its index and inverse, for natural numbers. Small ones need no sort."""
    if not (top := codes.max()):
        return np.zeros(1, int), np.zeros(1, int), codes
    if top > 4 * len(codes) + 1000:
        return np.unique(codes, return_index=True, return_inverse=True)
    first = np.zeros(top + 1, int) + len(codes)
    np.minimum.at(first, codes, np.arange(len(codes)))
    present = first < len(codes)
    return present.nonzero()[0], first[present], present.cumsum()[codes] - 1


def spread(counts: Array) -> tuple[Array, Array]:
    """The pairs (i, k) for k in range(counts[i]), as two arrays."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def block_diagonal(first: Array, second: Array) -> Array:
    n = first.shape[-1]
    out = np.zeros((*first.shape[:-2], 2 * n, 2 * n))
    out[..., :n, :n], out[..., n:, n:] = first, second
    return out


def solve_scaled(matrix: Array, right: Array, scale: Array) -> Array:
    """Solve with rows and columns times `scale`, so that pivots are free of units."""
    scaled = matrix * scale[:, :, None] * scale[:, None, :]
    return scale[:, :, None] * np.linalg.solve(scaled, scale[:, :, None] * right)


def count_up_to(row: Array, s: Array, query_row: Array, query_s: Array) -> Array:
    """How many of the sorted pairs (row, s) are not past each queried pair.

    It bisects inside each query's own row, all queries at once.
    """
    low, high = (np.searchsorted(row, query_row, side) for side in ("left", "right"))
    while len(waiting := np.flatnonzero(low < high)):
        middle = (low[waiting] + high[waiting]) // 2
        passed = s[middle] <= query_s[waiting]
        low[waiting[passed]] = middle[passed] + 1
        high[waiting[~passed]] = middle[~passed]
    return low


def as_keywords(record: Any) -> dict[str, Any]:
    """The fields of a dataclass by name. Unlike `asdict`, it copies nothing."""
    return {name: getattr(record, name) for name in record.__dataclass_fields__}


def indefinite(forms: Array) -> Array:
    """Which of some (k, n, n) forms have an eigenvalue that is negative beyond round-off."""
    if len(forms) > 100:
        live = np.nonzero(forms.any(axis=(0, 1)))[0]
        forms = forms[:, live[:, None], live]
    shifted = forms.copy()
    diagonal = shifted.reshape(len(forms), -1)[:, :: forms.shape[1] + 1]
    diagonal[...] = diagonal * (1 + 1e-12) + 1e-300
    try:  # far quicker, but cannot say which one fails
        np.linalg.cholesky(shifted)
        return np.zeros(len(forms), dtype=bool)
    except np.linalg.LinAlgError:
        scale = np.sqrt(np.abs(forms.diagonal(0, 1, 2)))
        scale[scale == 0] = 1
        scaled = np.nan_to_num(forms / scale[:, :, None] / scale[:, None, :])
        return np.linalg.eigvalsh(scaled)[:, 0] < -1e-12


def root_of(forms: Array) -> Array:
    """(k, rank, n): R with RᵀR equal to each of some semi-definite (k, n, n) forms."""
    scale = np.sqrt(np.einsum("kii->ki", forms))
    safe = np.where(scale > 0, scale, 1)
    values, vectors = np.linalg.eigh(forms / safe[:, :, None] / safe[:, None, :])
    values[values < 1e-14] = 0  # round-off
    roots = (vectors * np.sqrt(values)[:, None, :]).swapaxes(1, 2) * scale[:, None, :]
    return roots[:, values.any(axis=0)]
