"""The few facets that are near to the forces at each station.

A true yield surface has hundreds of facets, and one step moves most forces very little.
So a station looks at all its facets again only once its forces have moved far enough
to reach one that it did not list.
"""

import numpy as np

from directrix.runtime.numerics.arrays import Array
from directrix.runtime.plastic.critical_sections import CriticalSections

NEAR = 0.03  # a facet whose value is this close to one is listed
FACETS = 2**20  # a check is named by station * FACETS + facet


class NearFacets:
    """`names` lists checks in ascending order, each with its `station` and `normal`.

    A `point` is (stations, 4): the forces from the centre of each surface, and then by
    how much that surface has grown.
    """

    def __init__(self, stations: CriticalSections) -> None:
        self._stations, self._yielding = stations, stations.yielding
        self.names, self.station = np.zeros((2, 0), dtype=int)
        self.normal = np.zeros((0, 3))
        self._centre, self._radius = np.zeros((0, 4)), np.zeros(0)
        # The most that a value changes with each coordinate of a point.
        self._slopes = np.append(np.abs(self._yielding.strength.table).max((0, 2)), 1)

    def values(self, point: Array) -> Array:
        """Of the listed checks, whose limit is one."""
        own = point.take(self.station, axis=0)
        return np.einsum("kq,kq->k", own[:, :3], self.normal) - own[:, 3]

    def cover(self, point: Array) -> bool:
        """List every check that is at or past its limit here. False if all were."""
        if fresh := len(point) - len(self._radius):
            self._centre = np.concatenate([self._centre, np.zeros((fresh, 4))])
            self._radius = np.concatenate([self._radius, np.zeros(fresh)])
        strayed = np.abs(point - self._centre) @ self._slopes >= self._radius
        if not len(rows := strayed.nonzero()[0]):
            return False
        piece, here = self._stations.piece, point[rows]
        room = 1 + here[:, 3:] - self._yielding.heights(piece[rows], here[:, None, :3])
        row, facet = np.nonzero(room < NEAR)
        room[row, facet] = np.inf
        self._centre[rows], self._radius[rows] = here, 0.99 * room.min(axis=1)
        names = [self.names[~strayed[self.station]], rows[row] * FACETS + facet]
        self.names = np.sort(np.concatenate(names), kind="stable")
        self.station, facet = np.divmod(self.names, FACETS)
        self.normal = self._yielding.normals(piece[self.station], facet)
        return True
