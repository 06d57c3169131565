"""The nodes and members of a model, without what acts on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import ModelError
from directrix.runtime.frame.axes import Axes
from directrix.runtime.frame.segments import Segments
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.kernels.vocabulary import (
    FORCES,
    INTERNAL,
    PLANE,
    STANDARD,
)
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.schema.contents import Makeup, Register
from directrix.runtime.schema.entries import MemberKind

IN_LINE = np.cos(np.radians(1.0))


@dataclass(frozen=True, eq=False, repr=False)
class Topology:
    """Like members share an entry of `kinds`; `kind_of` gives each member's.

    A kind says nothing of the section and the material, which are the member's makeup.
    """

    nodes: Register
    members: Register
    space: bool
    up: Array
    points: Array  # (nodes, 3)
    ends: Array  # (members, 2)
    kinds: list[MemberKind]
    kind_of: Array
    first_of_kind: Array  # a member of each kind, to name in messages
    makeups: list[Makeup]
    makeup_of: Array

    @property
    def standard(self) -> tuple[str, ...]:
        """The fields that every node has."""
        return STANDARD if self.space else PLANE

    @cached_property
    def slots(self) -> list[int]:
        """Their places among the six of space."""
        return [STANDARD.index(name) for name in self.standard]

    def per_member(self, read: Callable[[MemberKind], ArrayLike]) -> Array:
        """An option of every member, read once for each kind."""
        return np.array([read(kind) for kind in self.kinds])[self.kind_of]

    def makeup(self, member: int | np.integer) -> Makeup:
        return self.makeups[self.makeup_of[member]]

    def member_label(self, member: int | np.integer) -> str:
        return f"member {self.members.names[member]!r}"

    def vector(self, given: Sequence[float], place: str) -> Array:
        """A point or direction of the model, with three components."""
        need = 3 if self.space else 2
        if len(given) != need:
            raise ModelError(
                f"{place} has {len(given)} components, but the nodes have {need}"
            )
        return np.array([*given, 0.0][:3])


@dataclass(frozen=True, eq=False, repr=False)
class Layout(Topology):
    """The members with their theories and their places.

    A member with `via` counts here as several: `segments` tells how they make it up.
    In a sweep, the nodes and the members each run over `variants` as their slowest axis.
    """

    theories: list[GeneratedTheory]  # of each kind
    axes: Axes
    offsets: Array  # (members, 2, 3): from each node to the flexible part
    backend: str  # "numpy", "numba", or "auto" to weigh each piece of work
    variants: int
    segments: Segments

    @cached_property
    def has_offsets(self) -> bool:
        return bool(np.count_nonzero(self.offsets))

    @cached_property
    def load_names(self) -> dict[str, str]:
        """By field: the load or reaction that does work on it."""
        names = dict(zip(STANDARD, FORCES))
        for theory in dict.fromkeys(self.theories):
            # Families are named only so that a load on them is refused by name.
            names = dict(theory.families.values()) | names
            names |= theory.load_names
        return names

    @cached_property
    def force_names(self) -> dict[str, str]:
        """By field: the internal force that does work on it."""
        names = dict(zip(STANDARD, INTERNAL))
        for theory in dict.fromkeys(self.theories):
            names |= theory.force_names
        return names

    def require_rigid_sections(self, analysis: str) -> None:
        for theory, first in zip(self.theories, self.first_of_kind):
            if theory.walls:
                raise ModelError(
                    f"{self.member_label(first)}: {analysis} does not support theory "
                    f"{theory.name!r}, whose sections deform"
                )

    def fraction(self, members: Array, s: Array) -> Array:
        """Of the model's whole member, along which a taper or a bow runs."""
        t = s / self.axes.length[members]
        if not self.segments.divided:
            return t
        first, last = self.segments.window[members].T
        return first + t * (last - first)

    def released(self, kind: int) -> list[bool]:
        """Over the theory's ENDS. An extra field goes with the one that it follows."""
        theory, spec = self.theories[kind], self.kinds[kind]
        flags = []
        for names in (spec.freed(0), spec.freed(1)):
            followers = [f for name in names for f in theory.followers.get(name, ())]
            flags += [name in (*names, *followers) for name in theory.nodal]
        return flags
