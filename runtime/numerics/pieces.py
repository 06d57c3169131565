"""Cut members into pieces, inside which everything is smooth."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from directrix.runtime.numerics.arrays import Array, count_up_to, spread

MERGE = 1e-12  # cuts closer than this, per length, are one
NOWHERE = np.zeros(0, dtype=int)


class Pieces:
    """Pieces in order along each member. `row` counts members within their group."""

    def __init__(self, length: Array, row: Array, s: Array) -> None:
        """Cut members of these lengths at the distances s."""
        self.length = length
        if not len(s):
            self.row = self.first = self.last = np.arange(len(length))
            self.start, self.end = np.zeros(len(length)), length.astype(float)
            self.size = self.end
            return
        inside = (s > MERGE * length[row]) & (s < (1 - MERGE) * length[row])
        row = np.concatenate([np.arange(len(length)), row[inside]])
        s = np.concatenate([np.zeros(len(length)), s[inside]])
        if len(row) > len(length):
            order = np.lexsort((s, row))
            row, s = row[order], s[order]
            apart = (np.diff(s) > MERGE * length[row[1:]]) | (np.diff(row) > 0)
            kept = np.append(True, apart)
            row, s = row[kept], s[kept]
        self.row, self.start = row, s
        self.first = np.searchsorted(self.row, np.arange(len(length)))
        self.last = np.append(self.first[1:], len(self.row)) - 1
        self.end = np.append(self.start[1:], 0.0)
        self.end[self.last] = length
        self.size = self.end - self.start

    @classmethod
    def whole(cls, length: Array) -> "Pieces":
        return cls(length, NOWHERE, NOWHERE)

    def of(self, rows: Array) -> "Pieces":
        """The pieces of some members, which are counted anew."""
        row, k = spread((self.last - self.first + 1)[rows])
        return Pieces(self.length[rows], row, self.start[self.first[rows][row] + k])

    def __len__(self) -> int:
        return len(self.row)

    def cut(self, row: Array, s: Array) -> "Pieces":
        """These pieces, cut again."""
        return Pieces(self.length, np.append(self.row, row), np.append(self.start, s))

    def divided(self, counts: Array) -> "Pieces":
        """Each piece in so many equal parts."""
        piece, k = spread(counts)
        return self.cut(
            self.row[piece], self.start[piece] + self.size[piece] * k / counts[piece]
        )

    def locate(self, row: Array, s: Array, before: bool | Array = False) -> Array:
        """The piece just after each point, or just before it."""
        if len(self) == len(self.length):
            return np.array(row)
        nudge = 2 * MERGE * self.length[row] * np.where(before, -1, 1)
        found = count_up_to(self.row, self.start, row, s + nudge) - 1
        return np.clip(found, self.first[row], self.last[row])

    def points(
        self, t: Array, which: Array | slice = slice(None)
    ) -> tuple[Array, Array]:
        """Rows and distances of the fractions t of each piece, as flat arrays."""
        s = self.start[which, None] + self.size[which, None] * t
        return np.repeat(self.row[which], len(t)), s.ravel()

    @cached_property
    def ranks(self) -> list[Array]:
        """The first pieces of all members, then the second ones, and so on."""
        rank = np.arange(len(self)) - self.first[self.row]
        order = np.argsort(rank, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(rank[order])) + 1)

    def chunks(self, size: int) -> Iterator[slice]:
        for start in range(0, len(self), size):
            yield slice(start, start + size)
