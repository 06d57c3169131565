"""A model as plain data, the form that TOML and JSON files hold."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.model.builder import Builder
from directrix.runtime.model.schema import FORMAT, Imperfection, Load, checked
from directrix.runtime.model.tables import Tables
from directrix.runtime.vocabulary import refuse, unknown

LISTS = ("loads", "imperfections")


def fill(model: Builder, data: Mapping[str, Any]) -> None:
    """Add every item of a document, and report all its faults together."""
    if data.get("format", FORMAT) not in (FORMAT, str(FORMAT)):
        raise ModelError(
            f"the model has format = {data['format']!r}, and this release reads format "
            f"{FORMAT}: upgrade Directrix to open it"
        )
    known = ["format", "up", *READERS]
    problems = [unknown("key", key, known) for key in data if key not in known]
    refused: list[str] = []
    for key, read in READERS.items():
        for name, entry in _entries(key, data.get(key), problems):
            try:
                read(model, name, entry)
            except ModelError as error:
                refused += [f"unknown node {str(name)!r}"] * (key == "nodes")
                if not any(echo in str(error) for echo in refused):
                    problems += str(error).splitlines()
    refuse(problems)


def _entries(key: str, table: Any, problems: list[str]) -> Iterator[tuple[Any, Any]]:
    if key in LISTS and isinstance(table, list | tuple):
        yield from enumerate(table, 1)
    elif key not in LISTS and isinstance(table, Mapping):
        yield from table.items()
    elif table is not None:
        form = "a list" if key in LISTS else "a table of named entries"
        problems.append(f"{key} must be {form}, not {table!r:.60}")


def _keys(place: str, entry: Any) -> dict[str, Any]:
    if not isinstance(entry, Mapping):
        raise ModelError(f"{place} must be a table of keys, not {entry!r:.60}")
    return {str(key): value for key, value in entry.items()}


def _by_keys(what: str) -> Callable[[Builder, Any, Any], None]:
    return lambda model, name, entry: getattr(model, what)(
        name, **_keys(f"{what} {name!r}", entry)
    )


def _node(model: Builder, name: Any, entry: Any) -> None:
    if not isinstance(entry, list | tuple | np.ndarray):
        raise ModelError(
            f"node {name!r} must be a list of coordinates, not {entry!r:.60}"
        )
    model.node(name, *entry)


def _member(model: Builder, name: Any, entry: Any) -> None:
    keys = _keys(f"member {name!r}", entry)
    nodes = keys.pop("nodes", None)
    if not isinstance(nodes, list | tuple) or len(nodes) != 2:
        raise ModelError(
            f"member {name!r} needs nodes = [start, end], not {nodes!r:.60}"
        )
    model.member(name, nodes[0], nodes[1], **keys)


def _support(model: Builder, name: Any, entry: Any) -> None:
    keys = _keys("", entry) if isinstance(entry, Mapping) else {"hold": entry}
    if "hold" not in keys:
        raise ModelError(
            f"support {name!r} needs hold: 'fixed', 'pinned' or its fields"
        )
    model.support(name, **keys)


def _mass(model: Builder, name: Any, entry: Any) -> None:
    keys = _keys("", entry) if isinstance(entry, Mapping) else {"mass": entry}
    model.mass(name, **keys)


def _imperfection(model: Builder, number: int, entry: Any) -> None:
    place = f"imperfection {number}"
    model._tables.imperfections.append(
        checked(Imperfection, place, _keys(place, entry))
    )


def _load(model: Builder, number: int, entry: Any) -> None:
    place = f"load {number}"
    model._tables.loads.append(checked(Load, place, _keys(place, entry)))


READERS: dict[str, Callable[[Builder, Any, Any], None]] = {
    "materials": _by_keys("material"),
    "laminates": _by_keys("laminate"),
    "sections": _by_keys("section"),
    "nodes": _node,
    "members": _member,
    "supports": _support,
    "springs": _by_keys("spring"),
    "joints": _by_keys("joint"),
    "masses": _mass,
    "imperfections": _imperfection,
    "loads": _load,
    "combinations": lambda model, name, entry: model.combination(name, entry),
    "envelopes": lambda model, name, entry: model.envelope(name, entry),
}


def document(tables: Tables) -> dict[str, Any]:
    nodes = tables.nodes.names
    points = np.array(tables.coordinates).reshape(len(nodes), tables.dimension)
    members = {
        name: {
            "nodes": [nodes[tables.ends[2 * i]], nodes[tables.ends[2 * i + 1]]],
            **tables.kinds[tables.kind_of[i]].plain(),
            **({"roll": tables.rolls[i]} if tables.rolls[i] else {}),
        }
        for i, name in enumerate(tables.members.names)
    }
    supports: dict[str, Any] = {}
    for name, support in tables.supports.items():
        keys = support.plain()
        if keys["hold"] in (["fixed"], ["pinned"]):
            keys["hold"] = keys["hold"][0]
        supports[name] = keys if len(keys) > 1 else keys["hold"]
    everything = {
        "format": FORMAT,
        "up": tables.up if tables.up != "y" else None,
        "materials": {name: spec.plain() for name, spec in tables.materials.items()},
        "laminates": {name: spec.plain() for name, spec in tables.laminates.items()},
        "sections": {name: spec.plain() for name, spec in tables.sections.items()},
        "nodes": dict(zip(nodes, points.tolist())),
        "members": members,
        "supports": supports,
        "springs": {name: spec.plain() for name, spec in tables.springs.items()},
        "joints": {name: spec.plain() for name, spec in tables.joints.items()},
        "masses": {name: spec.plain() for name, spec in tables.masses.items()},
        "imperfections": [spec.plain() for spec in tables.imperfections],
        "loads": [load.plain() for load in tables.loads],
        "combinations": {name: dict(f) for name, f in tables.combinations.items()},
        "envelopes": {name: list(cases) for name, cases in tables.envelopes.items()},
    }
    return {key: value for key, value in everything.items() if value}
