"""Look up, change and remove the items of a model, through their form in a file.

A change makes new `Contents` and leaves the old alone. So one that is refused loses
nothing, and earlier results stay true.
"""

from array import array
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from directrix.errors import ModelError, unknown
from directrix.runtime.files.document import (
    BY_NODE,
    LISTS,
    READERS,
    SINGULAR,
    entry_of,
    names_in,
)
from directrix.runtime.numerics.american import british
from directrix.runtime.schema.builder import builder_of
from directrix.runtime.schema.contents import Contents, Register, name_of

Key = str | int  # a name, or in a list the number from 1
NAMING = {  # by table: the keys that hold the names of its items
    "nodes": ("node", "nodes", "via", "leader"),
    "members": ("member",),
    "sections": ("section", "section_end"),
    "materials": ("material", "materials", "fibre", "matrix"),
    "laminates": ("laminate",),
    "profiles": ("profile",),
    "combinations": ("cases", "case"),
}
ARRAYS = {
    "nodes": ("coordinates",),
    "members": ("ends", "rolls", "makeup_of", "kind_of"),
}
SHORTENED = ("nodes", "members", "combinations")  # a list of these may lose a name


def table_named(what: str) -> str:
    for table in READERS:
        if what in (table, SINGULAR[table], SINGULAR[table].replace(" ", "_")):
            return table
    raise ModelError(unknown("kind of item", what, SINGULAR.values()))


def key_of(contents: Contents, table: str, name: Any) -> Key:
    """The key of an item that exists."""
    what, items = SINGULAR[table], getattr(contents, table)
    if table in LISTS:
        whole = isinstance(name, int | np.integer) and not isinstance(name, bool)
        if not whole or not 1 <= name <= len(items):
            raise ModelError(
                f"there is no {what} {name!r}: the model has {len(items)}, numbered from 1"
            )
        return int(name)
    known = items.index if table in ARRAYS else items
    if (name := name_of(what, name)) not in known:
        raise ModelError(unknown(what, name, known))
    return name


def matches(entry: Mapping[str, Any], wanted: Mapping[str, Any]) -> bool:
    """A name matches a list that holds it, and None a key that is not given."""
    for key, value in wanted.items():
        given = entry.get(key, "default" if key == "case" else None)
        value = (
            np.asarray(value).tolist()
            if isinstance(value, tuple | np.ndarray)
            else value
        )
        options = [given, *given] if isinstance(given, list) else [given]
        if value not in options and str(value) not in options:
            return False
    return True


def merged(entry: dict[str, Any], keys: Mapping[str, Any]) -> dict[str, Any]:
    """None takes a key out. A member takes `start` and `end` for its two nodes."""
    if "section" in entry and "nodes" not in keys:
        keys, ends = dict(keys), zip(("start", "end"), entry["nodes"])
        keys["nodes"] = [keys.pop(end, node) for end, node in ends]
    keys = {british(k) if british(k) in entry else k: v for k, v in keys.items()}
    return {k: v for k, v in (entry | keys).items() if v is not None}


def changed(contents: Contents, table: str, entries: Mapping[Key, Any]) -> Contents:
    """With these entries in the places of the items that have their keys."""
    blank, parts = Contents(), (table, "notes", *ARRAYS.get(table, ()))
    fresh = replace(contents, **{part: getattr(blank, part) for part in parts})
    for key, entry in entries.items():
        READERS[table](builder_of(fresh), key, entry)
    out = contents.edited(*ARRAYS.get(table, (table,)), "notes")
    for k, key in enumerate(entries):
        out.notes.pop((table, str(key)), None)
        if table in ARRAYS:
            row = getattr(contents, table).find(key)
            for part in ARRAYS[table]:
                new, width = getattr(fresh, part), len(getattr(fresh, part)) // len(
                    entries
                )
                getattr(out, part)[row * width : (row + 1) * width] = new[
                    k * width : (k + 1) * width
                ]
        elif isinstance(key, int):
            getattr(out, table)[key - 1] = getattr(fresh, table)[k]
        else:
            getattr(out, table)[key] = getattr(fresh, table)[key]
    out.notes |= fresh.notes
    return out


def removed(contents: Contents, table: str, keys: list[Key], cascade: bool) -> Contents:
    """Without these items. With `cascade`, also without what cannot stand alone then."""
    gone = set(keys)
    for other in READERS:
        users = dict(_users(contents, other, table, gone))
        if users and not cascade:
            raise _in_use(contents, table, gone)
        for key, entry in list(users.items()):
            if entry is not None and (shorter := _tried(contents, other, key, entry)):
                contents = shorter
                del users[key]
        if users := {k: v for k, v in users.items() if other != table or k not in gone}:
            contents = removed(contents, other, list(users), True)
    return _without(contents, table, gone)


def _tried(contents: Contents, table: str, key: Key, entry: Any) -> Contents | None:
    try:
        return changed(contents, table, {key: entry})
    except ModelError:
        return None


def _in_use(contents: Contents, table: str, gone: set[Key]) -> ModelError:
    users = [
        f"{SINGULAR[other]} {key!r}"
        for other in READERS
        for key, _ in _users(contents, other, table, gone)
    ]
    more = f" and {len(users) - 8} more" if len(users) > 8 else ""
    what = (
        f"{SINGULAR[table]} {min(gone)!r} is"
        if len(gone) == 1
        else f"these {table} are"
    )
    return ModelError(
        f"{what} used by {', '.join(users[:8])}{more}: change those first, or remove "
        "them too with cascade=True"
    )


def _users(
    contents: Contents, table: str, of: str, gone: set[Key]
) -> Iterator[tuple[Key, dict[str, Any] | None]]:
    """The items that name what is gone, each with what would be left of it."""
    if not (naming := NAMING.get(of, ())):
        return
    for key in _candidates(contents, table, of, gone):
        entry = entry_of(contents, table, key)
        if of == "nodes" and table in BY_NODE and key in gone:
            yield key, None
        elif (table != of or key not in gone) and _mentions(entry, naming, gone):
            lists = [k for k in naming if isinstance(entry.get(k), list)]
            entry |= {k: [name for name in entry[k] if name not in gone] for k in lists}
            whole = table == "members" or all(entry[k] for k in lists)
            left = of in SHORTENED and whole and not _mentions(entry, naming, gone)
            yield key, entry if left else None


def _candidates(contents: Contents, table: str, of: str, gone: set[Key]) -> list[Key]:
    """Nodes name nothing, and members are searched by their kinds and makeups."""
    if table != "members":
        return [] if table == "nodes" else names_in(contents, table)
    kinds = [_mentions(kind.plain(), NAMING[of], gone) for kind in contents.kinds]
    found = np.array(kinds, dtype=bool)[np.array(contents.kind_of)]
    if of in ("sections", "materials"):
        named = [makeup[of == "materials"] in gone for makeup in contents.makeups]
        found |= np.array(named, dtype=bool)[np.array(contents.makeup_of)]
    if of == "nodes":
        ends = np.array(contents.ends).reshape(-1, 2)
        found |= np.isin(ends, contents.nodes.find_all(list(gone))).any(axis=1)
    return [contents.members.names[row] for row in np.flatnonzero(found)]


def _mentions(
    value: Any, naming: tuple[str, ...], gone: set[Key], named: bool = False
) -> bool:
    if isinstance(value, dict):
        return any(
            _mentions(v, naming, gone, named or k in naming) for k, v in value.items()
        )
    if isinstance(value, list):
        return any(_mentions(item, naming, gone, named) for item in value)
    return named and isinstance(value, str) and value in gone


def _without(contents: Contents, table: str, gone: set[Key]) -> Contents:
    out, items = contents.edited(), getattr(contents, table)
    out.notes = {
        k: v for k, v in contents.notes.items() if k[0] != table or k[1] not in gone
    }
    if table in LISTS:
        setattr(out, table, [v for k, v in enumerate(items, 1) if k not in gone])
    elif table not in ARRAYS:
        setattr(out, table, left := items.copy())
        for name in gone:
            del left[name]
    elif gone:
        kept = np.array([name not in gone for name in items.names])
        setattr(out, table, register := Register(items.what))
        register.extend([name for name in items.names if name not in gone])
        for part in ARRAYS[table]:
            old = getattr(contents, part)
            rows = np.array(old).reshape(len(kept), -1)[kept]
            setattr(out, part, array(old.typecode, rows.tobytes()))
        if table == "nodes":
            places = np.cumsum(kept, dtype=np.int64) - 1
            out.ends = array("q", places[np.array(contents.ends)].tobytes())
            out.dimension *= bool(kept.any())
    return out
