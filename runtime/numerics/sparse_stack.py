"""Many small matrices with one pattern of zeros, stored entry by entry."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from directrix.runtime.numerics.arrays import Array

Place = tuple[int, int]
CHUNK = 2**19  # numbers in the dense matrices that are held at once


class SparseStack:
    """Each entry is an array over the matrices, or one that broadcasts to it.

    The vectors that it multiplies have their components first.
    """

    def __init__(self, entries: Iterable[tuple[Place, Array]] = ()) -> None:
        """Entries at one place are summed."""
        self.entries: dict[Place, Array] = {}
        for place, values in entries:
            known = self.entries.get(place)
            self.entries[place] = values if known is None else known + values

    @classmethod
    def of(cls, dense: Array) -> "SparseStack":
        """From (..., rows, columns)."""
        *shape, _, columns = dense.shape
        flat = dense.reshape(-1, dense.shape[-2] * columns)
        used = np.flatnonzero((flat != 0).any(axis=0))
        values = flat.T[used].reshape(len(used), *shape)
        return cls(zip((divmod(k, columns) for k in used.tolist()), values))

    @classmethod
    def in_chunks(
        cls, dense: Callable[[slice], Array], shape: tuple[int, ...], order: int
    ) -> "SparseStack":
        """`dense` gives a run of the matrices, of this order, counted as `shape` ravels."""
        count, step = int(np.prod(shape)), max(CHUNK // order**2, 1)
        found: dict[Place, Array] = {}
        for start in range(0, count, step):
            run = slice(start, start + step)
            for place, values in cls.of(dense(run)).entries.items():
                if place not in found:
                    found[place] = np.zeros(count)
                found[place][run] = values
        return cls((place, values.reshape(shape)) for place, values in found.items())

    @classmethod
    def identity(cls, order: int) -> "SparseStack":
        return cls(((i, i), np.ones(1)) for i in range(order))

    def dense(self, count: int, order: int) -> Array:
        """(count, order, order), if the matrices lie along one axis."""
        out = np.zeros((order, order, count))
        for place, values in self.entries.items():
            out[place] = values
        return out.transpose(2, 0, 1)

    def each(self, change: Callable[[Array], Array]) -> "SparseStack":
        return SparseStack((k, change(values)) for k, values in self.entries.items())

    def block(self, rows: Sequence[int], columns: Sequence[int]) -> "SparseStack":
        """Some rows and columns, which are counted anew."""
        down, across = ({k: i for i, k in enumerate(part)} for part in (rows, columns))
        return SparseStack(
            ((down[i], across[j]), values)
            for (i, j), values in self.entries.items()
            if i in down and j in across
        )

    def moved(self, down: int, across: int = 0) -> "SparseStack":
        pairs = self.entries.items()
        return SparseStack(((i + down, j + across), v) for (i, j), v in pairs)

    @property
    def T(self) -> "SparseStack":
        return SparseStack(((j, i), v) for (i, j), v in self.entries.items())

    def __add__(self, other: "SparseStack") -> "SparseStack":
        return SparseStack([*self.entries.items(), *other.entries.items()])

    def __mul__(self, factor: Array | float) -> "SparseStack":
        return self.each(lambda values: values * factor)

    def __matmul__(self, other: "SparseStack") -> "SparseStack":
        rows: dict[int, list[tuple[int, Array]]] = {}
        for (k, j), values in other.entries.items():
            rows.setdefault(k, []).append((j, values))
        return SparseStack(
            ((i, j), left * right)
            for (i, k), left in self.entries.items()
            for j, right in rows.get(k, ())
        )

    def add_product(self, vectors: Array, out: Array) -> Array:
        """out += self @ vectors."""
        rows, columns, product = list(out), list(vectors), np.empty(out.shape[1:])
        for (i, j), values in self.entries.items():
            rows[i] += np.multiply(values, columns[j], out=product)
        return out

    def times(self, vectors: Array, rows: int) -> Array:
        return self.add_product(vectors, np.zeros((rows, *vectors.shape[1:])))
