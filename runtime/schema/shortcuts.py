"""Make the commonest entries without the validator, which costs ten times as much.

A shortcut takes only values that cannot be at fault. Anything else goes to the
validator, which alone decides what is wrong and says so.
"""

from collections.abc import Iterable
from functools import lru_cache
from math import inf
from typing import Any, Generic

import numpy as np

from directrix.runtime.kernels.vocabulary import DISTRIBUTED, FORCES
from directrix.runtime.schema.constants import Constants
from directrix.runtime.schema.entries import Kind, Load, Material

REALS = frozenset({float, int, np.float64, np.int64})
WHOLE = frozenset({int, np.int64})
LARGEST = 1e300  # a Python integer may be too large for a float


class Shortcut(Generic[Kind]):
    """For keys of an entry that no rule ties to one another."""

    def __init__(
        self,
        kind: type[Kind],
        names: Iterable[str] = (),
        positive: Iterable[str] = (),
        numbers: Iterable[str] = (),
    ) -> None:
        self.kind, self.names = kind, frozenset(names)
        self.bounds = dict.fromkeys(positive, 0.0) | dict.fromkeys(numbers, -LARGEST)
        self._open = kind.model_config.get("extra") == "allow"
        self._defaults = {
            key: field.get_default(call_default_factory=True)
            for key, field in kind.model_fields.items()
        }

    def __call__(self, keys: dict[str, Any]) -> Kind | None:
        """The entry that the validator would give, or None if it must be asked."""
        return self.entry(keys) if self.admits(keys) else None

    def admits(self, keys: dict[str, Any]) -> bool:
        bounds = self.bounds
        for key, value in keys.items():
            form = type(value)
            if form in REALS and bounds.get(key, inf) < value < LARGEST:
                continue
            if key not in self.names or not (form is str and value or form in WHOLE):
                return False
        return True

    def entry(self, keys: dict[str, Any]) -> Kind:
        """Of keys that it admits."""
        own, names = self._defaults.copy(), self.names
        further: dict[str, Any] = {}
        for key, value in keys.items():
            if key in names:
                own[key] = str(value)
            else:
                (own if key in own else further)[key] = float(value)
        entry = object.__new__(self.kind)
        entry.__setstate__(  # as when it is unpickled
            {
                "__dict__": own,
                "__pydantic_extra__": further if self._open else None,
                "__pydantic_fields_set__": _shared_set(*keys),
                "__pydantic_private__": None,
            }
        )
        return entry


@lru_cache(maxsize=256)
def _shared_set(*keys: str) -> set[str]:
    """Entries are frozen, so those with the same keys can share one set of them."""
    return set(keys)


plain_material = Shortcut(Material, positive=("E", "G", "density", "fy"))
plain_section = Shortcut(
    Constants,
    positive="A Iy Iz J Cw Is In Asy Asz Mpy Mpz Np EA EIy EIz GJ ECw".split(),
)
plain_load = Shortcut(
    Load, names=("case", "node", "member"), numbers=("at", *FORCES, *DISTRIBUTED)
)
