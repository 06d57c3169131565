"""Find the theories that a name or a file stands for, and read their results."""

import difflib
from os import PathLike
from pathlib import Path
from typing import Any

import sympy as sp

from directrix.derive.derivation import BUDGET, Derivation, derive
from directrix.derive.package import declared_in
from directrix.derive.theories import BUILT_IN
from directrix.derive.theory import Theory
from directrix.errors import TheoryError

Named = Theory | Derivation | str | PathLike[str]

_DERIVED: dict[int, Derivation] = {}


def is_built_in(theory: Theory) -> bool:
    return any(theory is known for known in BUILT_IN)


def _module(theory: Theory) -> str:
    """The name of a built-in theory's generated module."""
    space = any(part.displacement[2] != 0 for part in theory.parts.values())
    return f"{theory.name}_{'space' if space else 'plane'}"


def theories_named(given: str | PathLike[str]) -> list[Theory]:
    """Those of "bernoulli", "bernoulli_plane", "mine.py" or "mine.py:name"."""
    if not isinstance(given, str | PathLike):
        raise TheoryError(f"{given!r} is not a Theory, a name or a Python file")
    text = str(given)
    path, _, name = text.rpartition(":")
    if path.endswith(".py"):
        listed = declared_in(Path(path))
        if chosen := [theory for theory in listed if theory.name == name]:
            return chosen
        names = ", ".join(theory.name for theory in listed)
        raise TheoryError(f"{path} has no theory {name!r}; choose among {names}")
    if text.endswith(".py"):
        return declared_in(Path(text))
    if chosen := [t for t in BUILT_IN if text in (t.name, _module(t))]:
        return chosen
    known = sorted({*(t.name for t in BUILT_IN), *map(_module, BUILT_IN)})
    close = difflib.get_close_matches(text.lower(), known, n=1)
    hint = (
        f"did you mean {close[0]!r}?" if close else f"choose among {', '.join(known)}"
    )
    raise TheoryError(f"unknown theory {text!r}; {hint}")


def derived(
    given: Named, *, space: bool = False, budget: float | None = BUDGET
) -> Derivation:
    """A name that has two theories means the plane one, unless `space` is set."""
    if isinstance(given, Derivation):
        return given
    if not isinstance(given, Theory):
        listed = theories_named(given)
        if len(listed) > 1 and not is_built_in(listed[0]):
            raise TheoryError(
                f"{given} declares {len(listed)} theories: name one, as in "
                f"{given}:{listed[0].name}"
            )
        given = listed[-1 if space else 0]
    if not is_built_in(given):
        return derive(given, budget=budget)
    if id(given) not in _DERIVED:
        _DERIVED[id(given)] = derive(given, budget=None)
    return _DERIVED[id(given)]


def closed(expression: Any) -> Any:
    """The exact branch of each choice; the other is a series, or equal to it."""
    return expression.replace(sp.Piecewise, lambda *branches: branches[-1][0])


def written_out(found: Derivation, matrix: sp.Matrix) -> sp.Matrix:
    """The exact expressions, with no named step and no series left in them."""
    matrix, definitions = closed(matrix), found.steps.definitions
    while names := matrix.free_symbols & definitions.keys():
        matrix = matrix.xreplace({v: closed(definitions[v]) for v in names})
    return matrix
