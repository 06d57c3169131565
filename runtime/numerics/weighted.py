"""Weighted sums of the columns of arrays, where most weights may be zero."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse

from directrix.runtime.numerics.arrays import Array

FEW = 128  # rows or columns of weights, up to which their zeros cost little
Terms = tuple[Sequence[int], Sequence[float]]  # some places, and the weight at each


class NamedWeights(Mapping[str, Array]):
    """Vectors of one length, which are kept as their terms."""

    def __init__(self, length: int, terms: dict[str, Terms]) -> None:
        self.length, self.terms = length, terms

    def __getitem__(self, name: str) -> Array:
        out = np.zeros(self.length)
        out.put(*self.terms[name])
        return out

    def __contains__(self, name: object) -> bool:
        return name in self.terms

    def __iter__(self) -> Iterator[str]:
        return iter(self.terms)

    def __len__(self) -> int:
        return len(self.terms)

    def only(self, names: Iterable[str]) -> "NamedWeights":
        return NamedWeights(self.length, {name: self.terms[name] for name in names})


def terms_of(vectors: Mapping[str, Array]) -> list[Terms]:
    """With no zero among the weights."""
    if isinstance(vectors, NamedWeights):
        return list(vectors.terms.values())
    return [(v.nonzero()[0].tolist(), v[v != 0].tolist()) for v in vectors.values()]


def as_columns(length: int, terms: Sequence[Terms]) -> Any:
    """(length, len(terms)): an array, or a sparse one if both are large."""
    if min(length, len(terms)) <= FEW:
        out = np.zeros((len(terms), length))
        for row, each in zip(out, terms):
            row.put(*each)
        return out.T
    places, weights = (list(chain.from_iterable(part)) for part in zip(*terms))
    starts = np.cumsum([0, *(len(each) for each, _ in terms)])
    parts = np.array(weights, float), np.array(places, int), starts
    return sparse.csc_array(parts, (length, len(terms)))


def times(array: Array, weights: Any) -> Array:
    """array @ weights, which reads only the columns of `array` that have a weight."""
    if not isinstance(weights, np.ndarray):
        flat = array.reshape(-1, weights.shape[0]) @ weights
        return np.ascontiguousarray(flat).reshape(*array.shape[:-1], weights.shape[1])
    if len(weights) <= FEW:
        return array @ weights
    used = weighed_rows(weights)
    return array[..., used] @ weights[used]


def gross(array: Array, weights: Array) -> Array:
    """The sum of the sizes of the terms of array @ weights, for a vector of weights."""
    used = (weights != 0).nonzero()[0]
    return np.abs(array[..., used]) @ np.abs(weights[used])


def weighed_rows(weights: Array) -> Array:
    """Those that are not all zero."""
    return np.unique(np.flatnonzero(weights != 0) // (weights.size // len(weights)))
