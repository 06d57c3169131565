"""Members that are joined to nodes along their length, and so are solved in segments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import ModelError
from directrix.runtime.frame.member_loads import MemberLoads
from directrix.runtime.numerics.arrays import Array, count_up_to, spread
from directrix.runtime.numerics.piecewise import TIE
from directrix.runtime.schema.contents import Register

SNAP = 1e-9  # a position this close to an end, per length, is at the end
WHOLE = np.array([[0.0, 1.0]])


@dataclass(frozen=True, eq=False)
class Segments:
    """The model's own members, and the place in them of each member of the frame.

    Every array of a frame runs over segments, and results join them again. Without
    `via`, each member is one segment.
    """

    members: Register
    length: Array  # of each whole member
    owner: Array  # of each segment, ascending
    window: Array  # (segments, 2): the fractions of its member between which it lies

    @classmethod
    def undivided(cls, members: Register, length: Array) -> "Segments":
        window = WHOLE.repeat(len(length), axis=0)
        return cls(members, length, np.arange(len(length)), window)

    @property
    def divided(self) -> bool:
        return len(self.owner) > len(self.length)

    @cached_property
    def first(self) -> Array:
        """The first segment of each member."""
        return np.searchsorted(self.owner, np.arange(len(self.length)))

    @cached_property
    def counts(self) -> Array:
        return np.diff(self.first, append=len(self.owner))

    @cached_property
    def begins(self) -> Array:
        """The distance of each segment from the start of its member."""
        return self.window[:, 0] * self.length[self.owner]

    @cached_property
    def sizes(self) -> Array:
        return self.window[:, 1] * self.length[self.owner] - self.begins

    def of(self, members: ArrayLike) -> Array:
        """The segments of one member or of several, in order."""
        members = np.atleast_1d(members)
        row, k = spread(self.counts[members])
        return self.first[members][row] + k

    def named(self, name: Any, place: str = "") -> Array:
        return self.of(self.members.find(name, place))

    def names(self, segments: ArrayLike) -> list[str]:
        """Of the members that these segments belong to, each once."""
        owners = self.owner[np.asarray(segments, dtype=int)].tolist()
        return [self.members.names[k] for k in dict.fromkeys(owners)]

    def places(self, member: int, s: ArrayLike) -> Array:
        """Distances along a whole member, checked to lie on it."""
        places, length = np.asarray(s, dtype=float), self.length[member]
        if not (inside := np.abs(places / length - 0.5) <= 0.5 + SNAP).all():
            raise ModelError(
                f"{places[~inside][0]} lies off member {self.members.names[member]!r}, "
                f"whose length is {length:.12g}"
            )
        return np.asarray(np.clip(places, 0, length))

    def locate(
        self, members: ArrayLike, s: Array, before: bool = False
    ) -> tuple[Array, Array]:
        """The segment just after each point, or just before it, and the distance in it."""
        members = np.broadcast_to(members, s.shape)
        if not self.divided:
            return members, s
        nudge = SNAP * self.length[members] * (-1 if before else 1)
        found = count_up_to(self.owner, self.begins, members, s + nudge) - 1
        found = np.maximum(found, self.first[members])
        return found, np.clip(s - self.begins[found], 0, self.sizes[found])

    def joined_extremes(self, found: Array, segments: Array | None = None) -> Array:
        """(4, members, ...) from the max, its place, the min and its place in all
        segments, or in those of some whole members."""
        if not self.divided:
            return found
        segments = np.arange(len(self.owner)) if segments is None else segments
        _, first, row = np.unique(
            self.owner[segments], return_index=True, return_inverse=True
        )
        begins = self.begins[segments].reshape(-1, *[1] * (found.ndim - 2))
        high = np.maximum.reduceat(found[0], first)
        low = np.minimum.reduceat(found[2], first)
        tie = TIE * np.maximum(high, -low)
        missed = found[0] < (high - tie)[row], found[2] > (low + tie)[row]
        high_at, low_at = (
            np.minimum.reduceat(np.where(miss, np.inf, at + begins), first)
            for miss, at in zip(missed, found[1::2])
        )
        return np.array([high, high_at, low, low_at])

    def split(self, loads: MemberLoads) -> MemberLoads:
        """Loads on whole members, as loads on their segments."""
        if not self.divided:
            return loads
        first, start = self.locate(loads.member, loads.start)
        last, end = self.locate(loads.member, loads.end, before=True)
        last = np.where(loads.concentrated, first, np.maximum(first, last))
        row, k = spread(last - first + 1)
        whole, segment = loads[row], first[row] + k
        size = self.sizes[segment]
        start = np.where(k == 0, start[row], 0.0)
        end = np.where(segment == last[row], end[row], size)
        places = np.array([start, np.where(whole.concentrated, start, end)])
        near = SNAP * self.length[whole.member]
        places = np.where(
            places < near, 0, np.where(places > size - near, size, places)
        )
        span = np.where(whole.concentrated, 1.0, whole.end - whole.start)
        t = ((self.begins[segment] + places - whole.start) / span).T[:, :, None]
        values = whole.values[:, :1] + t * np.diff(whole.values, axis=1)
        split = replace(
            whole, member=segment, start=places[0], end=places[1], values=values
        )
        return split[split.concentrated | (split.end > split.start)]


class SegmentNames(Register):
    """Each segment has its member's name, which therefore cannot find one of several."""

    def __init__(self, segments: Segments) -> None:
        super().__init__("member")
        self.names = [segments.members.names[k] for k in segments.owner]
        self.numbered, self._segments = False, segments

    def find(self, name: Any, place: str = "") -> int:
        found = self._segments.named(name, place)
        if len(found) > 1:
            raise ModelError(
                f"{place}member {name!r} is solved in segments, as it has via, and this "
                "needs a member in one piece: divide it into members of their own"
            )
        return int(found[0])

    def find_all(self, names: Array | Sequence[Any], place: str = "") -> Array:
        return np.array([self.find(name, place) for name in names], dtype=np.int64)
