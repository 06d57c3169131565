"""The QR factors of the self-stresses that plastic flow leaves, updated in place.

Everything is in the norm of energy, where a deformation leaves its own projection on
the self-stresses. Q is kept wide enough to span the projection of every coordinate met
so far. The components of a self-stress are then a few rows of Q, and need no solve.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack, qr_delete

from directrix.runtime.numerics.arrays import Array

SPANNED = 1e-13  # what is left of a unit deformation that brings nothing new


class SelfStresses:
    """The first `count` columns of Q, times R, are the self-stresses that were taken.

    `project` takes away the part of a deformation that the nodes can follow. A
    deformation is given by its `values` at some `places`; the place `size` is padding.
    """

    def __init__(self, size: int, project: Callable[[Array], Array]) -> None:
        self._project, self._size = project, size
        self.count = self._rank = 0
        self._met = np.arange(size + 1) == size
        # With two spare rows, scipy never takes Q as square.
        self._Q, self._R = np.zeros((size + 2, 1), order="F"), np.zeros((1, 1))
        self._work = np.zeros(size + 2)

    def split(self, places: Array, values: Array) -> tuple[Array, Array]:
        """The components of a self-stress along those that were taken, and the rest."""
        if not self._met[places].all():
            for place in places[~self._met[places]]:
                self._meet(place)
        found = values @ self._Q[places, : self._rank]
        return found[: self.count], found[self.count :]

    def combined(self, along: Array) -> Array:
        """The self-stress with these components, and a zero for the padding."""
        return self._Q[:, : self.count].dot(along)[:-1]

    def back(self, right: Array, transposed: bool = False) -> Array:
        """Solve with R."""
        if not self.count:
            return right
        return lapack.dtrtrs(self._R[:, : self.count], right, trans=transposed)[0]

    def take(self, share: Array, left: Array) -> None:
        """Append what was just split, by one reflection of the other columns of Q."""
        count, rest = self.count, self._Q[:, self.count : self._rank]
        size, tail, tau = lapack.dlarfg(len(left), left[0], left[1:])
        mirror = np.concatenate([[1.0], tail])
        rest[:] = lapack.dlarf(mirror, tau, rest, self._work, "R", overwrite_c=True)
        if count + 1 == len(self._R):
            self._R = np.asfortranarray(np.pad(self._R, (0, 8 + count // 2)))
        self._R[:count, count], self._R[count, count] = share, size
        self.count += 1

    def drop(self, place: int) -> None:
        """Remove one. Only the columns after it are rotated."""
        count, Q, R = self.count, self._Q, self._R
        if place < count - 1:
            # A column of zeros goes along, so that scipy returns the freed direction too.
            wide, kept = slice(place, count + 1), slice(place, count)
            Q[:, kept], R[kept, kept] = qr_delete(
                Q[:, wide], R[wide, wide], 0, 1, "col", True, False
            )
            R[:place, place : count - 1] = R[:place, place + 1 : count]
        R[:count, count - 1] = 0
        self.count -= 1

    def _meet(self, place: int) -> None:
        """Widen Q by the self-stress of one coordinate, unless it spans that already."""
        self._met[place] = True
        Q, column = self._Q[: self._size, : self._rank], np.zeros(self._size)
        column[place] = 1
        column = self._project(column)
        # Each pass removes the round-off that the one before has magnified.
        for least in (SPANNED, 0.5):
            column = self._project(column)
            column -= Q @ (column @ Q)
            if (size := np.linalg.norm(column)) < least:
                return
            column /= size
        if self._rank + 1 == self._Q.shape[1]:
            wider = np.zeros((len(self._Q), 9 + self._rank * 3 // 2), order="F")
            wider[:, : self._rank] = self._Q[:, : self._rank]
            self._Q = wider
        self._Q[: self._size, self._rank] = column
        self._rank += 1
