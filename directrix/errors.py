"""The errors and warnings of Directrix."""

import difflib
import inspect
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_KEEPERS = ContextVar[tuple[dict[str, None], ...]]("keepers", default=())


class ModelError(ValueError):
    """A model, or a question put to it, is not valid. The message names the item."""


class MechanismError(ModelError):
    """The structure can move without resistance, at `node` in `direction`."""

    def __init__(
        self, message: str, node: str | None = None, direction: str | None = None
    ) -> None:
        super().__init__(message)
        self.node, self.direction = node, direction


class InstabilityError(ModelError):
    """The load is at or past the critical load.

    Where the mode could be found: its critical `factor` on the load, its `kind`, and
    the `members` that drive it. With large rotations, `factor` is the last one reached,
    and `path` is the path of equilibrium up to there.
    """

    def __init__(
        self,
        message: str,
        members: tuple[str, ...] = (),
        kind: str | None = None,
        factor: float | None = None,
        path: Any = None,
    ) -> None:
        super().__init__(message)
        self.members, self.kind, self.factor, self.path = members, kind, factor, path


class TheoryError(ValueError):
    """A declaration is ill-posed. The message names the field or term at fault."""


class ModelWarning(UserWarning):
    """The model can be solved, but is probably not what was meant."""

    def __init__(self, *arguments: object) -> None:
        super().__init__(*arguments)
        for kept in _KEEPERS.get():
            kept[str(self)] = None


def warn(text: str) -> None:
    """Give a ModelWarning at the user's line: the innermost that is neither in this
    package nor in the standard library."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back:
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        if package != "directrix" and package not in sys.stdlib_module_names:
            break
        frame, level = frame.f_back, level + 1
    warnings.warn(text, ModelWarning, stacklevel=level)


@contextmanager
def keeping_warnings() -> Iterator[dict[str, None]]:
    """The keys are the texts of this thread's ModelWarnings, which go their usual way.

    Python makes a warning before it asks its filters, so none is missed, and unlike
    `catch_warnings` this is safe among threads.
    """
    kept: dict[str, None] = {}
    token = _KEEPERS.set((*_KEEPERS.get(), kept))
    try:
        yield kept
    finally:
        _KEEPERS.reset(token)


@contextmanager
def muted() -> Iterator[None]:
    """Neither show nor keep the ModelWarnings of a model that is not the user's own."""
    token = _KEEPERS.set(())
    try:
        with warnings.catch_warnings(action="ignore", category=ModelWarning):
            yield
    finally:
        _KEEPERS.reset(token)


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


@contextmanager
def noting(problems: list[str], place: str = "") -> Iterator[None]:
    """Add the message of a ModelError to `problems`, and go on."""
    try:
        yield
    except ModelError as error:
        problems.append(f"{place}{error}")


def some(what: str, names: Sequence[str], most: int = 5) -> str:
    """Such as: members 'A', 'B' and 3 more."""
    shown = [repr(name) for name in names[:most]]
    if len(names) > most:
        shown.append(f"{len(names) - most} more")
    if len(shown) == 1:
        return f"{what} {shown[0]}"
    return f"{what}s {', '.join(shown[:-1])} and {shown[-1]}"
