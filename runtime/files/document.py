"""A model as plain data, the form that TOML and JSON files hold."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from directrix.errors import ModelError, refuse, unknown
from directrix.runtime.kernels.vocabulary import HOLDS
from directrix.runtime.schema.builder import Builder, contents_of
from directrix.runtime.schema.contents import Contents
from directrix.runtime.schema.entries import (
    FORMAT,
    Imperfection,
    Link,
    Load,
    MassSource,
    Member,
    Spec,
    checked,
)
from directrix.runtime.schema.further_keys import further_keys
from directrix.runtime.schema.labels import units_in_words
from directrix.runtime.schema.shortcuts import plain_load

LISTS = ("loads", "imperfections", "links", "mass_sources")
BY_NODE = ("supports", "springs", "joints", "masses")


@dataclass(frozen=True)
class Origin:
    """A file or a sheet, and what its parts are called."""

    name: str
    part: str = "line"

    def at(self, number: int | None) -> str:
        return f"{self.name}, {self.part} {number}" if number else self.name


# An origin and a line in it, or the keys and positions that lead through a document.
Where = tuple[Origin | str | int, ...]


class Entry(NamedTuple):
    """One item of a model. In a list, its name is its number from 1."""

    table: str
    name: Any
    value: Any
    where: Where

    @property
    def label(self) -> str:
        return f"{SINGULAR[self.table]} {self.name!r}"


class Fault(NamedTuple):
    where: Where
    text: str


def _keys(place: str, entry: Any) -> dict[str, Any]:
    if not isinstance(entry, Mapping):
        raise ModelError(f"{place} must be a table of keys, not {entry!r:.60}")
    return {str(key): value for key, value in entry.items()}


def _by_keys(what: str) -> Callable[[Builder, Any, Any], None]:
    return lambda model, name, entry: getattr(model, what)(
        name, **_keys(f"{what} {name!r}", entry)
    )


def _long_form(place: str, entry: Mapping[Any, Any], *known: str) -> Any:
    """The note of an entry that is otherwise a list."""
    keys = (*known, "note")
    refuse(
        [f"{place}: {unknown('key', key, keys)}" for key in entry if key not in keys]
    )
    return entry.get("note")


def _node(model: Builder, name: Any, entry: Any) -> None:
    if isinstance(entry, Mapping):
        note = _long_form(f"node {name!r}", entry, *"xyz")
        refuse([f"node {name!r}: {k} is missing" for k in "xy" if k not in entry])
        return model.node(name, *(entry[k] for k in "xyz" if k in entry), note=note)
    if not isinstance(entry, list | tuple | np.ndarray):
        raise ModelError(
            f"node {name!r} must be a list of coordinates, not {entry!r:.60}"
        )
    model.node(name, *entry)


def _member(model: Builder, name: Any, entry: Any) -> None:
    keys = _keys(f"member {name!r}", entry)
    nodes = keys.pop("nodes", None)
    if isinstance(nodes, list | tuple) and len(nodes) == 2:
        try:
            return model.member(name, nodes[0], nodes[1], **keys)
        except ModelError as error:
            problems = str(error).split("\n")
    else:
        nodes, problems = (), [
            f"member {name!r} needs nodes = [start, end], not {nodes!r:.60}"
        ]
    # The builder stops at its first fault, so look at the other parts too.
    place, known = f"member {name!r}", contents_of(model).nodes.index
    problems += [
        f"{place}: {unknown('node', node, known)}"
        for node in nodes[1:]
        if isinstance(node, str) and node not in known
    ]
    keys.pop("roll", None)
    try:
        checked(Member, place, keys, ("nodes", "roll"))
    except ModelError as error:
        problems = [p for p in problems if "unknown key" not in p]
        problems += str(error).split("\n")
    refuse(problems)


def _support(model: Builder, name: Any, entry: Any) -> None:
    keys = _keys("", entry) if isinstance(entry, Mapping) else {"hold": entry}
    if keys.get("hold") in (None, []):
        raise ModelError(
            f"support {name!r} needs hold: 'fixed', 'pinned', 'roller' or its fields"
        )
    model.support(name, **keys)


def _mass(model: Builder, name: Any, entry: Any) -> None:
    keys = _keys("", entry) if isinstance(entry, Mapping) else {"mass": entry}
    model.mass(name, **keys)


def _listed(table: str, spec: type[Spec]) -> Callable[[Builder, Any, Any], None]:
    def read(model: Builder, number: int, entry: Any) -> None:
        place = f"{SINGULAR[table]} {number}"
        items = getattr(contents_of(model), table)
        items.append(checked(spec, place, _keys(place, entry)))

    return read


def _load(model: Builder, number: int, entry: Any) -> None:
    place, contents = f"load {number}", contents_of(model)
    keys, known = _keys(place, entry), further_keys(Load, contents.library)
    contents.loads.append(plain_load(keys) or checked(Load, place, keys, known))


def _envelope(model: Builder, name: Any, entry: Any) -> None:
    if not isinstance(entry, Mapping):
        return model.envelope(name, entry)
    note = _long_form(f"envelope {name!r}", entry, "cases")
    model.envelope(name, entry.get("cases", []), note=note)


READERS: dict[str, Callable[[Builder, Any, Any], None]] = {
    "materials": _by_keys("material"),
    "laminates": _by_keys("laminate"),
    "profiles": _by_keys("profile"),
    "sections": _by_keys("section"),
    "nodes": _node,
    "members": _member,
    "supports": _support,
    "springs": _by_keys("spring"),
    "joints": _by_keys("joint"),
    "links": _listed("links", Link),
    "masses": _mass,
    "imperfections": _listed("imperfections", Imperfection),
    "loads": _load,
    "combinations": lambda model, name, entry: model.combination(name, entry),
    "mass_sources": _listed("mass_sources", MassSource),
    "envelopes": _envelope,
}
SINGULAR = {key: key[:-1].replace("_", " ") for key in READERS} | {"masses": "mass"}


def names_in(contents: Contents, table: str) -> list[Any]:
    """In a list, the numbers from 1."""
    items = getattr(contents, table)
    if table in LISTS:
        return list(range(1, len(items) + 1))
    return list(getattr(items, "names", items))


def entry_of(contents: Contents, table: str, name: Any) -> dict[str, Any]:
    """One item by its keys, as `READERS` take it back."""
    items, keys = getattr(contents, table), dict[str, Any]()
    if table == "nodes":
        first, count = items.index[name] * contents.dimension, contents.dimension
        keys = dict(zip("xyz", contents.coordinates[first : first + count]))
    elif table == "members":
        row, nodes = items.index[name], contents.nodes.names
        keys["nodes"] = [
            nodes[contents.ends[2 * row]],
            nodes[contents.ends[2 * row + 1]],
        ]
        keys |= contents.member_keys(row)
        keys |= {"roll": contents.rolls[row]} if contents.rolls[row] else {}
    elif table == "combinations":
        keys = dict(items[name])
    elif table == "envelopes":
        keys = {"cases": list(items[name])}
    else:
        keys = items[name - 1 if table in LISTS else name].plain()
    if table == "supports" and len(keys["hold"]) == 1 and keys["hold"][0] in HOLDS:
        keys["hold"] = keys["hold"][0]
    if (table, name) in contents.notes:
        keys["note"] = contents.notes[table, name]
    return keys


def document(contents: Contents) -> dict[str, Any]:
    found = {"format": FORMAT, **contents.labels}
    if contents.up != "y":
        found["up"] = contents.up
    for table in READERS:
        entries = {
            name: _short(table, entry_of(contents, table, name))
            for name in names_in(contents, table)
        }
        if entries:
            found[table] = list(entries.values()) if table in LISTS else entries
    return found


def _short(table: str, keys: dict[str, Any]) -> Any:
    if table == "nodes" and "note" not in keys:
        return list(keys.values())
    if table in ("supports", "envelopes") and len(keys) == 1:
        return next(iter(keys.values()))
    return keys


def summary(contents: Contents) -> str:
    """Such as "Model 'Shed', plane: 2 nodes, 1 member; forces in kN"."""
    counts = {table: len(getattr(contents, table)) for table in READERS}
    items = [f"{n} {t if n > 1 else SINGULAR[t]}" for t, n in counts.items() if n]
    title = f" {contents.title!r}" if contents.title else ""
    kind = {2: ", plane", 3: ", space"}.get(contents.dimension, "")
    units = units_in_words(contents.units.plain())
    return (
        f"Model{title}{kind}: {', '.join(items) or 'empty'}{'; ' * bool(units)}{units}"
    )
