"""Make the analyses of a model show their progress, and their results keep the warnings."""

from collections.abc import Callable
from functools import wraps
from inspect import isfunction
from typing import Any, TypeVar

from directrix.errors import ModelError, keeping_warnings
from directrix.progress import watching
from directrix.runtime.numerics.caveats import Caveated, attach
from directrix.runtime.schema.builder import Builder, contents_of

Analyses = TypeVar("Analyses", bound=type[Builder])


def results_keep_warnings(cls: Analyses) -> Analyses:
    """Watch every public method of the class, so that no analysis is left out."""
    for name, method in list(vars(cls).items()):
        if isfunction(method) and not name.startswith("_"):
            setattr(cls, name, _watched(method))
    return cls


def _watched(method: Callable[..., Any]) -> Callable[..., Any]:
    label = method.__name__.replace("_", " ")

    @wraps(method)
    def watched(model: Builder, /, *arguments: Any, **options: Any) -> Any:
        shown = options.get("progress")
        if shown not in (None, False, True):
            raise ModelError(f"progress is {shown!r}, not true or false")
        with keeping_warnings() as said, watching(label, None, shown):
            result = method(model, *arguments, **options)
        if isinstance(result, Caveated):
            contents = contents_of(model)
            attach(result, (*contents.warnings, *said), contents.labels)
        return result

    return watched
