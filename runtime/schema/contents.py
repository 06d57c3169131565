"""What a model holds. Nodes and members are kept in arrays.

A member points to its makeup, which is its section and material, and to its kind, which
is all its other options. So a frame with thousands of sections still has few kinds.
"""

import copy
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from directrix.errors import ModelError, unknown
from directrix.runtime.kernels.library import Library
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.schema import entries
from directrix.runtime.schema.drawings import OwnProfile
from directrix.runtime.schema.labels import NO_UNITS, Units
from directrix.runtime.schema.layups import AnyMaterial, Stack
from directrix.runtime.schema.section_store import SectionStore

Makeup = tuple[str, str | None]  # a member's section and material
USUAL_KIND = entries.MemberKind.model_construct()  # of a member with no options
SCALARS = frozenset({str, int, float, np.float64})


def name_of(what: str, name: Any) -> str:
    if type(name) is str and name:
        return name
    if type(name) is int:
        return str(name)
    try:
        return entries.as_name(name)
    except ModelError as error:
        raise ModelError(f"{what}: {error}") from None


class Register:
    """Unique names, in the order in which they came.

    While every name is its own position, as after bulk input, no index is needed.
    """

    def __init__(self, what: str) -> None:
        self.what = what
        self.names: list[str] = []
        self.numbered = True
        self._index: dict[str, int] = {}

    def __len__(self) -> int:
        return len(self.names)

    @property
    def index(self) -> dict[str, int]:
        if (done := len(self._index)) < (count := len(self.names)):
            self._index.update(zip(self.names[done:], range(done, count)))
        return self._index

    def copy(self, times: int = 1) -> "Register":
        """For a frame with variants, the names come so many times over."""
        twin = Register(self.what)
        twin.names, twin.numbered = self.names * times, self.numbered
        return twin

    __copy__ = copy

    def fresh(self, names: Sequence[Any] | None, count: int) -> list[str]:
        """Check names that are about to be added. Positions serve by default."""
        if names is None:
            listed = list(map(str, range(len(self), len(self) + count)))
            if self.numbered:
                return listed
            if any(map(self.index.__contains__, listed)):  # as after a removal
                free = 1 + max(int(name) for name in self.names if name.isdecimal())
                listed = list(map(str, range(free, free + count)))
        else:
            listed = [name_of(self.what, name) for name in names]
        if len(listed) != count:
            raise ModelError(f"{len(listed)} names are given for {count} {self.what}s")
        index, seen = self.index, set()
        for name in listed:
            if name in index or name in seen:
                raise ModelError(f"{self.what} {name!r} is defined twice")
            seen.add(name)
        return listed

    def unused(self, name: Any) -> str:
        """Check one name that is about to be added."""
        if type(name) is not str or not name:
            name = name_of(self.what, name)
        if name in (self._index if len(self._index) == len(self.names) else self.index):
            raise ModelError(f"{self.what} {name!r} is defined twice")
        return name

    def append(self, name: str) -> None:
        """Add a name that `unused` has just passed."""
        self._index[name] = position = len(self.names)
        self.names.append(name)
        if self.numbered:
            self.numbered = name == str(position)

    def extend(self, names: list[str], by_position: bool = False) -> None:
        if self.numbered and not by_position:
            self.numbered = all(n == str(k) for k, n in enumerate(names, len(self)))
        self.names += names

    def find(self, name: Any, place: str = "") -> int:
        key = name if type(name) is str else name_of(self.what, name)
        if (found := self._index.get(key)) is not None:
            return found
        if self.numbered and key.isdecimal() and len(key) < 12:
            if self.names[int(key) : int(key) + 1] == [key]:
                return int(key)
        if (found := self.index.get(key)) is None:
            raise ModelError(place + unknown(self.what, name, self.names))
        return found

    def find_all(self, names: Array | Sequence[Any], place: str = "") -> Array:
        if isinstance(names, np.ndarray):
            if self.numbered and names.dtype.kind in "iu":
                if names.size == 0 or 0 <= names.min() and names.max() < len(self):
                    return names.astype(np.int64)
            return self.find_all(names.ravel().tolist(), place).reshape(names.shape)
        first = self.find(names[0], place) if len(names) else 0
        if self.names[first : first + len(names)] == list(names):
            return np.arange(first, first + len(names))
        find = self.find
        return np.array([find(name, place) for name in names], dtype=np.int64)


@dataclass
class Contents:
    up: str = "y"
    title: str | None = None
    units: Units = NO_UNITS
    dimension: int = 0  # until there is a node
    library: Library = field(default_factory=Library)
    materials: dict[str, AnyMaterial] = field(default_factory=dict)
    laminates: dict[str, Stack] = field(default_factory=dict)
    profiles: dict[str, OwnProfile] = field(default_factory=dict)
    sections: SectionStore = field(default_factory=SectionStore)
    nodes: Register = field(default_factory=lambda: Register("node"))
    coordinates: array = field(default_factory=lambda: array("d"))
    members: Register = field(default_factory=lambda: Register("member"))
    ends: array = field(default_factory=lambda: array("q"))
    rolls: array = field(default_factory=lambda: array("d"))
    kind_of: array = field(default_factory=lambda: array("q"))
    kinds: list[entries.MemberKind] = field(default_factory=lambda: [USUAL_KIND])
    kind_index: dict[str, int] = field(default_factory=dict)
    makeup_of: array = field(default_factory=lambda: array("q"))
    makeups: list[Makeup] = field(default_factory=list)
    makeup_index: dict[Makeup, int] = field(default_factory=dict)
    supports: dict[str, entries.Support] = field(default_factory=dict)
    springs: dict[str, entries.Spring] = field(default_factory=dict)
    joints: dict[str, entries.Joint] = field(default_factory=dict)
    masses: dict[str, entries.Mass] = field(default_factory=dict)
    links: list[entries.Link] = field(default_factory=list)
    mass_sources: list[entries.MassSource] = field(default_factory=list)
    imperfections: list[entries.Imperfection] = field(default_factory=list)
    loads: list[entries.Load] = field(default_factory=list)
    combinations: dict[str, dict[str, float]] = field(default_factory=dict)
    envelopes: dict[str, tuple[str, ...]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)  # given while it was read
    # By table and name, for the items that have no entry of their own to hold a note.
    notes: dict[tuple[str, str], str] = field(default_factory=dict)
    edition: object = field(default_factory=object)  # the same while it only grows

    def edited(self, *parts: str) -> "Contents":
        """A new edition that has its own copies of these parts, and shares the rest."""
        own = {part: copy.copy(getattr(self, part)) for part in parts}
        own["edition"] = object()
        return replace(self, **own)

    def copy(self) -> "Contents":
        return self.edited(*(each.name for each in fields(self)))

    @property
    def labels(self) -> dict[str, Any]:
        """The title and the units, where they are stated."""
        both = {"title": self.title, "units": self.units.plain()}
        return {key: value for key, value in both.items() if value}

    def kind(self, place: str, options: dict[str, Any]) -> int:
        """The position of these member options among `kinds`."""
        if not options:
            return 0
        if (key := repr(options)) not in self.kind_index:
            spec = entries.checked(entries.MemberKind, place, options)
            key = key if _literal(options) else repr(spec.plain())
            if key not in self.kind_index:
                self.kind_index[key] = len(self.kinds)
                self.kinds.append(spec)
        return self.kind_index[key]

    def makeup(self, section: Any, material: Any) -> int:
        """The position of this pair of names among `makeups`."""
        if not (type(section) is type(material) is str and section and material):
            section = name_of("section", section)
            material = None if material is None else name_of("material", material)
        pair = (section, material)
        position = self.makeup_index.setdefault(pair, len(self.makeups))
        if position == len(self.makeups):
            self.makeups.append(pair)
        return position

    def member_keys(self, row: int) -> dict[str, Any]:
        """The makeup and the options of a member, as a file holds them."""
        section, material = self.makeups[self.makeup_of[row]]
        named = {"section": section} | ({"material": material} if material else {})
        return named | self.kinds[self.kind_of[row]].plain()


def _literal(value: Any) -> bool:
    """Whether its repr tells it from every other value."""
    if type(value) is dict:
        return all(map(_literal, value.values()))
    if type(value) in (list, tuple):
        return all(map(_literal, value))
    return type(value) in SCALARS
