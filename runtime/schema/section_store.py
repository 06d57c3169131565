"""The sections of a model, of which there may be as many as members."""

from collections.abc import Iterator, Mapping, MutableMapping
from typing import Any

from directrix.runtime.schema.constants import Constants
from directrix.runtime.schema.shortcuts import plain_section

NO_NUMBERS = frozenset({"law", "stiffness_matrix", "mass_matrix", "materials"})


class SectionStore(MutableMapping[str, Constants]):
    """A section of plain constants stays the numbers that were given. Its entry is made
    only when it is asked for, which a static analysis does for one of each stack."""

    def __init__(self, sections: Mapping[str, Any] | None = None) -> None:
        self._items: dict[str, Constants | dict[str, float]] = dict(sections or {})

    def add_plain(self, name: str, keys: dict[str, Any]) -> bool:
        """Keep these keys themselves, unless the validator must see them."""
        if plain := plain_section.admits(keys):
            self._items[name] = keys
        return plain

    def numbers(self, name: str) -> dict[str, Any] | None:
        """The constants that are given; None for a drawing, a matrix or several parts."""
        item = self._items[name]
        if isinstance(item, dict):
            return item
        if type(item) is not Constants or item.model_fields_set & NO_NUMBERS:
            return None
        every = vars(item) | item.extra
        given = ((key, every[key]) for key in sorted(item.model_fields_set))
        return {k: v for k, v in given if v is not None and k != "note"}

    def validated(self) -> list[tuple[str, Constants]]:
        """All but the plain ones, whose keys some built-in theory always knows."""
        return [(k, v) for k, v in self._items.items() if not isinstance(v, dict)]

    def copy(self) -> "SectionStore":
        return SectionStore(self._items)

    __copy__ = copy

    def __getitem__(self, name: str) -> Constants:
        item = self._items[name]
        return plain_section.entry(item) if isinstance(item, dict) else item

    def __setitem__(self, name: str, spec: Constants) -> None:
        self._items[name] = spec

    def __delitem__(self, name: str) -> None:
        del self._items[name]

    def __contains__(self, name: object) -> bool:
        return name in self._items

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)
