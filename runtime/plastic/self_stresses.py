"""The QR factors of the self-stresses that plastic flow leaves, updated in place.

Everything is in the norm of energy, where a deformation leaves its own projection on
the self-stresses. Q is kept wide enough to span the projection of every deformation met
so far. The components of a self-stress then come from a few rows of Q. So a hinge that
travels, or yields again, needs no solve once its member's few deformations are known.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack, qr_delete

from directrix.runtime.numerics.arrays import Array

SPANNED = 1e-14  # what is left of a unit deformation that brings nothing new


class SelfStresses:
    """The first `count` columns of Q, times R, are the self-stresses that were taken.

    `project` takes away the part of a deformation that the nodes can follow. A
    deformation is given by its `values` at some `places`; the place `size` is padding.
    """

    def __init__(self, size: int, project: Callable[[Array], Array]) -> None:
        self._project, self._size = project, size
        self.count = self._rank = 0
        # For each set of places, the projection on what has not been met there.
        self._unmet: dict[bytes, Array] = {}
        self._last: tuple[Array, Array] | None = None
        # With two spare rows, scipy never takes Q as square.
        self._Q, self._R = np.zeros((size + 2, 1), order="F"), np.zeros((1, 1))
        self._work = np.zeros(size + 2)

    def split(self, places: Array, values: Array) -> tuple[Array, Array]:
        """The components of a self-stress along those that were taken, and the rest."""
        real = places < self._size
        self._meet(places[real], values[real])
        found = values @ self._Q[places, : self._rank]
        return found[: self.count], found[self.count :]

    def combined(self, along: Array) -> Array:
        """The self-stress with these components, and a zero for the padding."""
        if self._last is None or not np.array_equal(self._last[0], along):
            self._last = along, self._Q[:, : self.count].dot(along)[:-1]
        return self._last[1]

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
        self.count, self._last = count + 1, None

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
        self.count, self._last = count - 1, None

    def _meet(self, places: Array, values: Array) -> None:
        """Make Q span the self-stress of this unit deformation."""
        key = places.tobytes()
        if key not in self._unmet:
            self._unmet[key] = np.eye(len(places))
        unmet = self._unmet[key]
        new = unmet.dot(values)
        if (size := np.sqrt(new.dot(new))) > SPANNED:
            new = unmet @ (new / size)
            new /= np.linalg.norm(new)
            unmet -= np.outer(new, new)
            self._widen(places, new)

    def _widen(self, places: Array, values: Array) -> None:
        Q, column = self._Q[: self._size, : self._rank], np.zeros(self._size)
        column[places] = values
        column = self._project(column) - Q @ (values @ Q[places])
        if (size := np.linalg.norm(column)) < SPANNED:
            return
        # Scaling it up magnifies its round-off, which a second pass removes.
        column = self._project(column / size)
        column -= Q @ (column @ Q)
        if (size := np.linalg.norm(column)) < 0.5:
            return
        if self._rank + 1 == self._Q.shape[1]:
            wider = np.zeros((len(self._Q), 9 + self._rank * 3 // 2), order="F")
            wider[:, : self._rank] = self._Q[:, : self._rank]
            self._Q = wider
        self._Q[: self._size, self._rank] = column / size
        self._rank += 1
