"""What wraps the analyses of a model: their progress, their threads and their warnings."""

from collections.abc import Callable
from functools import wraps
from inspect import isfunction
from typing import Any, TypeVar, cast

from directrix.errors import ModelError, keeping_warnings
from directrix.progress import watching
from directrix.runtime.numerics.caveats import Caveated, attach
from directrix.runtime.numerics.threads import threads_for_members
from directrix.runtime.schema.builder import Builder, contents_of

Analyses = TypeVar("Analyses", bound=type[Builder])
Method = TypeVar("Method", bound=Callable[..., Any])


def results_keep_warnings(cls: Analyses) -> Analyses:
    """Watch every public method of the class, so that no analysis is left out."""
    for name, method in list(vars(cls).items()):
        if isfunction(method) and not name.startswith("_"):
            setattr(cls, name, _watched(method))
    return cls


def with_threads_to_suit(method: Method) -> Method:
    """For an analysis by sparse matrices."""

    @wraps(method)
    def limited(model: Builder, /, *arguments: Any, **options: Any) -> Any:
        with threads_for_members(len(contents_of(model).members)):
            return method(model, *arguments, **options)

    return cast(Method, limited)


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
