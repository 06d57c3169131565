"""Build a model item by item. An item that is refused leaves the model as it was."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from os import PathLike
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import ModelError, noting, refuse
from directrix.runtime.kernels.library import Source
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.schema import entries
from directrix.runtime.schema.contents import Contents, name_of
from directrix.runtime.schema.drawings import (
    Drawing,
    Figure,
    OwnProfile,
    profile_unit,
    section_spec,
)
from directrix.runtime.schema.entries import Kind, as_note, checked
from directrix.runtime.schema.further_keys import further_keys
from directrix.runtime.schema.labels import NO_UNITS, Units
from directrix.runtime.schema.layups import AnyMaterial, Stack, material_spec
from directrix.runtime.schema.shortcuts import plain_load, plain_material

Name = str | int
PER_MEMBER = ("roll", "section", "material", "theory", "note")  # in bulk


class Builder:
    """The keyword arguments are the keys of a model file; see docs/model.md."""

    def __init__(
        self,
        *,
        up: str = "y",
        theories: Source | Iterable[Source] = (),
        title: str | None = None,
        units: Mapping[str, str] | None = None,
    ) -> None:
        """`up` is "y" or "z", and `theories` names folders of generated theories.

        `title` and `units`, such as {"force": "kN", "length": "m"}, label the output.
        """
        if up not in ("y", "z"):
            raise ModelError(f"up is {up!r}: it must be 'y' or 'z'")
        if not isinstance(title, str | None):
            raise ModelError(f"title is {title!r:.60}: it must be text")
        if not isinstance(units, Mapping | None):
            raise ModelError(
                f"units is {units!r:.60}: give {{'force': 'kN', 'length': 'm'}} or the like"
            )
        labels = checked(Units, "units", units) if units else NO_UNITS
        self._contents = Contents(up, title, labels)
        single = isinstance(theories, str | PathLike | ModuleType)
        for source in [theories] if single else theories:  # type: ignore[union-attr]
            self._contents.library.add(source)  # type: ignore[arg-type]

    def material(self, name: Name, /, **constants: Any) -> None:
        """E with nu or G, and optionally density, alpha and fy; or a ply's constants."""
        name = _new("material", name, self._contents.materials)
        spec: AnyMaterial | None = (
            plain_material(constants) if "E" in constants else None
        )
        spec = spec or material_spec(f"material {name!r}", constants)
        self._contents.materials[name] = spec

    def laminate(self, name: Name, /, **keys: Any) -> None:
        """A stack of plies: material, angles, and the thickness t of each."""
        name = _new("laminate", name, self._contents.laminates)
        self._contents.laminates[name] = checked(Stack, f"laminate {name!r}", keys)

    def profile(self, name: Name, /, **keys: Any) -> None:
        """A profile of your own, for sections to name: a shape and its dimensions."""
        name = _new("profile", name, self._contents.profiles)
        known = further_keys(OwnProfile, ())
        self._contents.profiles[name] = checked(
            OwnProfile, f"profile {name!r}", keys, known
        )

    def section(self, name: Name, /, **keys: Any) -> None:
        """Constants such as A and Iz; or a shape, a profile, regions or walls."""
        name = _new("section", name, self._contents.sections)
        if self._contents.sections.add_plain(name, keys):
            return
        contents, place, problems = self._contents, f"section {name!r}", list[str]()
        spec = section_spec(place, keys, further_keys(Drawing, contents.library))
        for figure in (spec, *(getattr(spec, "regions", None) or ())):
            if isinstance(figure, Figure) and figure.profile is not None:
                if figure.unit or not contents.profiles:  # one's own may need no unit
                    with noting(problems, f"{place}: "):
                        profile_unit(figure, contents.units)
        refuse(problems)
        contents.sections[name] = spec

    def node(self, name: Name, /, *coordinates: float, note: str | None = None) -> None:
        """Two coordinates make a plane model, and three a space model."""
        contents = self._contents
        name, point = contents.nodes.unused(name), list(coordinates)
        for k, value in enumerate(point):
            if type(value) is not float or not math.isfinite(value):
                point[k] = _number(value, f"node {name!r}", "a coordinate")
        notes = None if note is None else _notes("node", [name], note)
        if not 0 < len(point) == contents.dimension:
            self._set_dimension(len(point), f"node {name!r}")
        if notes:
            contents.notes |= notes
        contents.nodes.append(name)
        contents.coordinates.fromlist(point)

    def nodes(
        self, coordinates: ArrayLike, names: Sequence[Name] | None = None
    ) -> list[str]:
        """Add one node for each row. Returns their names: by default, their positions."""
        contents = self._contents
        points = _array(coordinates, "the coordinates of the nodes")
        if points.ndim != 2:
            raise ModelError(
                f"coordinates need one row a node, not the shape {points.shape}"
            )
        listed = contents.nodes.fresh(names, len(points))
        if not np.isfinite(points).all():
            row = np.isfinite(points).all(axis=1).argmin()
            raise ModelError(
                f"node {listed[row]!r}: {points[row].tolist()} is not finite"
            )
        self._set_dimension(points.shape[1], "each new node")
        contents.nodes.extend(listed, names is None)
        contents.coordinates.frombytes(points.tobytes())
        return listed

    def member(
        self,
        name: Name,
        start: Name,
        end: Name,
        /,
        *,
        roll: float = 0.0,
        **options: Any,
    ) -> None:
        """Join two nodes. The options begin with section, material and theory."""
        contents = self._contents
        name, find = contents.members.unused(name), contents.nodes.find
        try:
            ends = [find(start), find(end)]
        except ModelError as error:
            raise ModelError(f"member {name!r}: {error}") from None
        if type(roll) is not float or roll:
            roll = _number(roll, f"member {name!r}", "roll")
        note = options.pop("note", None)
        notes = None if note is None else _notes("member", [name], note)
        makeup, kind = self._described(name, options)
        if notes:
            contents.notes |= notes
        contents.members.append(name)
        contents.ends.fromlist(ends)
        contents.rolls.append(roll)
        contents.makeup_of.append(makeup)
        contents.kind_of.append(kind)

    def members(
        self,
        ends: ArrayLike,
        names: Sequence[Name] | None = None,
        *,
        roll: ArrayLike = 0.0,
        **options: Any,
    ) -> list[str]:
        """Add one member for each pair of node names, and return their names.

        roll, section, material and theory may each be one value or one per member.
        """
        contents = self._contents
        pairs = np.asarray(ends, dtype=None if isinstance(ends, np.ndarray) else object)
        if pairs.ndim != 2 or pairs.shape[1] != 2:
            raise ModelError(f"ends need two nodes a row, not the shape {pairs.shape}")
        count = len(pairs)
        listed = contents.members.fresh(names, count)
        nodes = contents.nodes.find_all(pairs, "the new members: ")
        rolls = _array(roll, "roll")
        if rolls.shape not in ((), (count,)) or not np.isfinite(rolls).all():
            raise ModelError(f"roll must be one finite number, or {count} of them")
        notes = _notes("member", listed, options.pop("note", None))
        makeups, kinds = self._all_described(listed, options).T
        contents.notes |= notes
        contents.members.extend(listed, names is None)
        contents.ends.frombytes(nodes.tobytes())
        contents.rolls.frombytes(np.broadcast_to(rolls, count).tobytes())
        contents.makeup_of.frombytes(makeups.tobytes())
        contents.kind_of.frombytes(kinds.tobytes())
        return listed

    def support(
        self, node: Name | Sequence[Name], /, hold: str | Sequence[str], **axes: Any
    ) -> None:
        """Hold "fixed", "pinned", "roller" or a list of fields, at one node or several.

        `angle` or `axes` make the support skew.
        """
        contents = self._contents
        if isinstance(node, list | tuple | range | np.ndarray):
            kind = None if isinstance(node, range | np.ndarray) else object
            found = contents.nodes.find_all(np.asarray(node, kind).ravel(), "support: ")
            names = [contents.nodes.names[k] for k in found.tolist()]
        else:
            names = [contents.nodes.names[contents.nodes.find(node, "support: ")]]
        if len({*names}) < len(names) or not contents.supports.keys().isdisjoint(names):
            [(name, _)] = Counter([*contents.supports, *names]).most_common(1)
            raise ModelError(f"support {name!r} is defined twice")
        if type(hold) is str and hold and not axes:
            spec = _plain_support(hold)
        else:
            place = f"support {next(iter(names), '')!r}"
            spec = checked(entries.Support, place, {"hold": hold, **axes})
        contents.supports.update(dict.fromkeys(names, spec))

    def spring(self, node: Name, /, **stiffness: Any) -> None:
        """Springs to the ground, by field, such as uy=4000."""
        node = self._at_node("spring", node, self._contents.springs)
        self._contents.springs[node] = self._open(
            entries.Spring, f"spring {node!r}", stiffness
        )

    def joint(self, node: Name, /, **fields: str) -> None:
        """How members meet in an extra field, such as warp="shared"."""
        node = self._at_node("joint", node, self._contents.joints)
        self._contents.joints[node] = self._open(
            entries.Joint, f"joint {node!r}", fields
        )

    def mass(self, node: Name, /, mass: float = 0.0, **keys: Any) -> None:
        """A mass on a node, with an optional offset and inertias Ix, Iy and Iz."""
        node = self._at_node("mass", node, self._contents.masses)
        keys = {"mass": mass, **keys}
        self._contents.masses[node] = checked(entries.Mass, f"mass {node!r}", keys)

    def link(self, /, **keys: Any) -> None:
        """Make `nodes` follow a `leader` as a rigid body, in `fields` or by `springs`."""
        place = f"link {len(self._contents.links) + 1}"
        self._contents.links.append(checked(entries.Link, place, keys))

    def mass_source(self, /, **keys: Any) -> None:
        """Count the downward loads of a `case` as mass, at this `gravity` and `factor`."""
        place = f"mass source {len(self._contents.mass_sources) + 1}"
        self._contents.mass_sources.append(checked(entries.MassSource, place, keys))

    def imperfection(self, /, **keys: Any) -> None:
        """An initial sway, or the bow of a member, for second-order analysis."""
        place = f"imperfection {len(self._contents.imperfections) + 1}"
        self._contents.imperfections.append(checked(entries.Imperfection, place, keys))

    def load(self, /, **keys: Any) -> None:
        """A load on a node or a member, or on a list of them; or gravity."""
        loads, spec = self._contents.loads, plain_load(keys)
        if spec is None:
            spec = self._open(entries.Load, f"load {len(loads) + 1}", keys)
        loads.append(spec)

    def combination(
        self,
        name: Name,
        factors: Mapping[str, float] | None = None,
        /,
        **more: float | str,
    ) -> None:
        """A sum of factored load cases, such as combination("ULS", dead=1.35).

        `note` may hold any text.
        """
        name = _new("combination", name, self._contents.combinations)
        place = f"combination {name!r}"
        if not isinstance(factors, Mapping | None):
            raise ModelError(f"{place} must map load cases to factors, not {factors!r}")
        given: dict[str, Any] = {
            name_of(place, case): f for case, f in (factors or {}).items()
        }
        twice, given = given.keys() & more, given | more
        worded = isinstance(given.get("note"), str)  # a number is a case's factor
        notes = _notes("combination", [name], given.pop("note") if worded else None)
        if not given or twice:
            raise ModelError(f"{place} must name each of its load cases once")
        self._contents.combinations[name] = dict(checked(entries.Factors, place, given))
        self._contents.notes |= notes

    def envelope(
        self, name: Name, cases: Sequence[Name], /, *, note: str | None = None
    ) -> None:
        """The extremes over some load cases and combinations."""
        name = _new("envelope", name, self._contents.envelopes)
        if not isinstance(cases, list | tuple) or not cases:
            raise ModelError(f"envelope {name!r} needs a list of cases, not {cases!r}")
        place = f"envelope {name!r}"
        notes = _notes("envelope", [name], note)
        self._contents.envelopes[name] = tuple(name_of(place, case) for case in cases)
        self._contents.notes |= notes

    def _open(self, kind: type[Kind], place: str, keys: dict[str, Any]) -> Kind:
        return checked(kind, place, keys, further_keys(kind, self._contents.library))

    def _set_dimension(self, count: int, place: str) -> None:
        contents = self._contents
        if count not in (2, 3) or contents.dimension not in (0, count):
            need = (
                f"{contents.dimension}, like the others"
                if contents.dimension
                else "2 or 3"
            )
            raise ModelError(f"{place} has {count} coordinates, but needs {need}")
        if count == 2 and contents.up == "z":
            raise ModelError(f"{place} has 2 coordinates, but up = 'z' needs 3")
        contents.dimension = count

    def _at_node(self, what: str, node: Name, table: Mapping[str, Any]) -> str:
        self._contents.nodes.find(node, f"{what}: ")
        return _new(what, node, table)

    def _described(self, name: str, options: dict[str, Any]) -> tuple[int, int]:
        """The positions of a member's makeup and of its kind."""
        contents, rest = self._contents, options.copy()
        section, material = rest.pop("section", None), rest.pop("material", None)
        try:
            return contents.makeup(section, material), contents.kind("", rest)
        except ModelError:
            checked(entries.Member, f"member {name!r}", options)  # names every fault
            raise

    def _all_described(self, names: list[str], options: dict[str, Any]) -> Array:
        columns = {
            key: np.asarray(options[key])
            for key in ("section", "material", "theory")
            if isinstance(options.get(key), list | tuple | np.ndarray)
        }
        code = np.zeros(len(names), dtype=np.int64)
        for key, column in columns.items():
            if column.shape != code.shape:
                raise ModelError(f"{key} must be one name, or {len(names)} of them")
            code = (
                code * len(names)
                + np.unique(column.astype(str), return_inverse=True)[1]
            )
        _, first, inverse = np.unique(code, return_index=True, return_inverse=True)
        found = [
            self._described(
                names[row],
                options | {key: column[row] for key, column in columns.items()},
            )
            for row in first
        ]
        return np.array(found, dtype=np.int64).reshape(-1, 2)[inverse]


@lru_cache(maxsize=64)
def _plain_support(hold: str) -> entries.Support:
    return entries.Support.model_validate({"hold": hold})


def _new(what: str, name: Name, table: Mapping[str, Any]) -> str:
    name = name_of(what, name)
    if name in table:
        raise ModelError(f"{what} {name!r} is defined twice")
    return name


def _notes(what: str, names: list[str], note: Any) -> dict[tuple[str, str], str]:
    """One note for all these items, or one for each."""
    if note is None:
        return {}
    many = isinstance(note, list | tuple | np.ndarray) and len(note) == len(names)
    try:
        pairs = zip(names, note if many else [note] * len(names))
        return {
            (f"{what}s", name): as_note(text)
            for name, text in pairs
            if text is not None
        }
    except ValueError as error:
        raise ModelError(f"{what} {names[0]!r}: {error}") from None


def _number(value: Any, place: str, what: str) -> float:
    try:
        if not isinstance(value, bool) and math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise ModelError(f"{place}: {what} is {value!r:.80}, not a finite number")


def _array(values: ArrayLike, what: str) -> Array:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ModelError(f"{what} must be numbers: {error}") from None


def contents_of(builder: Builder) -> Contents:
    """What a builder holds. A function, so that it is no part of a model's interface."""
    return builder._contents  # noqa: SLF001


def builder_of(contents: Contents) -> Builder:
    """A builder that adds to these contents."""
    builder = object.__new__(Builder)
    builder._contents = contents  # noqa: SLF001
    return builder
