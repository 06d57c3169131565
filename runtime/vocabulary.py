"""The names of fields and forces, and help with names that are not known."""

import difflib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from directrix.errors import ModelError

Array = NDArray[Any]

STANDARD = ("ux", "uy", "uz", "rx", "ry", "rz")
PLANE = ("ux", "uy", "rz")
FORCES = ("fx", "fy", "fz", "mx", "my", "mz")
DISTRIBUTED = ("qx", "qy", "qz", "tx", "ty", "tz")
HEAT = ("temperature", "gradient_y", "gradient_z")

_APPLIED = dict(zip(STANDARD, FORCES), warp="bimoment")
_INTERNAL = dict(zip(STANDARD, ("N", "Vy", "Vz", "T", "My", "Mz")), warp="B")


def force_name(field: str) -> str:
    """The load or reaction that does work on a field."""
    return _APPLIED.get(field, f"f_{field}")


def internal_name(field: str) -> str:
    """The internal force that does work on a field."""
    return _INTERNAL.get(field, f"f_{field}")


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Say that a name is unknown, and give the nearest valid one."""
    names = list(known)
    by_case = {candidate.lower(): candidate for candidate in names[:5000]}
    close = difflib.get_close_matches(str(name).lower(), by_case, n=1)
    if close:
        return f"unknown {what} {name!r}; did you mean {by_case[close[0]]!r}?"
    listed = f"; choose among {', '.join(names)}" if 0 < len(names) <= 16 else ""
    return f"unknown {what} {name!r}{listed}"


def refuse(problems: list[str]) -> None:
    """Raise one ModelError for all the problems, if there are any."""
    problems = list(dict.fromkeys(problems))
    if len(problems) > 50:
        problems = [*problems[:50], f"and {len(problems) - 50} more"]
    if problems:
        raise ModelError("\n".join(problems))


def frozen(array: Array) -> Array:
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view
