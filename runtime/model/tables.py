"""What a model holds. Nodes and members are kept in arrays."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.model import schema
from directrix.runtime.sections import SectionSpec
from directrix.runtime.sections.ply_spec import AnyMaterial, Stack
from directrix.runtime.theories import Library
from directrix.runtime.vocabulary import Array, unknown


def name_of(what: str, name: Any) -> str:
    try:
        return schema.as_name(name)
    except ModelError as error:
        raise ModelError(f"{what}: {error}") from None


class Register:
    """Unique names, in the order in which they came."""

    def __init__(self, what: str) -> None:
        self.what = what
        self.names: list[str] = []
        self.index: dict[str, int] = {}
        self.numbered = True  # every name is its own position

    def __len__(self) -> int:
        return len(self.names)

    def copy(self) -> "Register":
        twin = Register(self.what)
        twin.names, twin.index = self.names.copy(), self.index.copy()
        twin.numbered = self.numbered
        return twin

    def fresh(self, names: Sequence[Any] | None, count: int) -> list[str]:
        """Check names that are about to be added. Positions serve by default."""
        if names is None:
            listed = list(map(str, range(len(self), len(self) + count)))
            if self.numbered:
                return listed
        else:
            listed = [name_of(self.what, name) for name in names]
        if len(listed) != count:
            raise ModelError(f"{len(listed)} names are given for {count} {self.what}s")
        seen: set[str] = set()
        for name in listed:
            if name in self.index or name in seen:
                raise ModelError(f"{self.what} {name!r} is defined twice")
            seen.add(name)
        return listed

    def extend(self, names: list[str], by_position: bool = False) -> None:
        places = range(len(self), len(self) + len(names))
        if self.numbered and not by_position:
            self.numbered = all(n == str(k) for n, k in zip(names, places))
        self.index.update(zip(names, places))
        self.names += names

    def find(self, name: Any, place: str = "") -> int:
        found = self.index.get(name if type(name) is str else name_of(self.what, name))
        if found is None:
            raise ModelError(place + unknown(self.what, name, self.names))
        return found

    def find_all(self, names: Array, place: str = "") -> Array:
        if self.numbered and names.dtype.kind in "iu":
            if names.size == 0 or 0 <= names.min() and names.max() < len(self):
                return names.astype(np.int64)
        found = [self.find(name, place) for name in names.ravel().tolist()]
        return np.array(found, dtype=np.int64).reshape(names.shape)


@dataclass
class Tables:
    up: str = "y"
    dimension: int = 0  # until there is a node
    library: Library = field(default_factory=Library)
    materials: dict[str, AnyMaterial] = field(default_factory=dict)
    laminates: dict[str, Stack] = field(default_factory=dict)
    sections: dict[str, SectionSpec] = field(default_factory=dict)
    nodes: Register = field(default_factory=lambda: Register("node"))
    coordinates: array = field(default_factory=lambda: array("d"))
    members: Register = field(default_factory=lambda: Register("member"))
    ends: array = field(default_factory=lambda: array("q"))
    rolls: array = field(default_factory=lambda: array("d"))
    kind_of: array = field(default_factory=lambda: array("q"))
    kinds: list[schema.Member] = field(default_factory=list)  # shared by like members
    kind_index: dict[str, int] = field(default_factory=dict)
    supports: dict[str, schema.Support] = field(default_factory=dict)
    springs: dict[str, schema.Spring] = field(default_factory=dict)
    joints: dict[str, schema.Joint] = field(default_factory=dict)
    masses: dict[str, schema.Mass] = field(default_factory=dict)
    imperfections: list[schema.Imperfection] = field(default_factory=list)
    loads: list[schema.Load] = field(default_factory=list)
    combinations: dict[str, dict[str, float]] = field(default_factory=dict)
    envelopes: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def kind(self, place: str, options: dict[str, Any]) -> int:
        """The position of these member options among `kinds`."""
        simple = all(type(v) in (str, list, int, float) for v in options.values())
        key = repr(options)
        if not simple or key not in self.kind_index:
            spec = schema.checked(schema.Member, place, options)
            key = key if simple else repr(spec.plain())
            if key not in self.kind_index:
                self.kind_index[key] = len(self.kinds)
                self.kinds.append(spec)
        return self.kind_index[key]
