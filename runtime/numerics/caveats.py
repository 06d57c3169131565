"""The warnings that a result carries."""

from collections.abc import Callable, Iterable
from copy import deepcopy
from functools import wraps
from typing import Any

from directrix.progress import methods_watched


class Caveated:
    """A result. `warnings` holds those of the model and the analysis that gave it.

    They join the `to_dict()` of every subclass, as do the model's title and units,
    unless it is a part of a larger result. Reading it shows progress, if that is slow.
    """

    warnings: tuple[str, ...] = ()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if to_dict := vars(cls).get("to_dict"):
            cls.to_dict = _with_warnings(to_dict)  # type: ignore[attr-defined]
        methods_watched(cls)


def attach(result: Caveated, warnings: Iterable[str], labels: dict[str, Any]) -> None:
    """Results are frozen, but this is the last step of making one."""
    vars(result).update(warnings=tuple(dict.fromkeys(warnings)), _labels=labels)


def _with_warnings(to_dict: Callable[..., dict]) -> Callable[..., dict]:
    @wraps(to_dict)
    def whole(result: Caveated, *arguments: Any, **options: Any) -> dict:
        data = to_dict(result, *arguments, **options)
        if "warnings" in vars(result):
            data |= deepcopy(vars(result)["_labels"])
            data["warnings"] = list(result.warnings)
        return data

    return whole
