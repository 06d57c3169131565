"""Write formulas as generated functions, with a numpy and a numba twin."""

import keyword
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp

from directrix.derive.codegen.emit import emit as sources
from directrix.derive.codegen.package import write_package
from directrix.derive.codegen.printing import NUMPY_NAMES
from directrix.derive.formulas.expressions import read
from directrix.derive.stages.kernel import Kernel
from directrix.errors import ModelError
from directrix.progress import watched

TAKEN = ("np", "njit", "out", "i", "range", "float", "map")


@watched("emit")
def emit(
    path: str | PathLike[str],
    functions: Mapping[str, Any],
    *,
    conditions: Iterable[Any] = (),
) -> Path:
    """Write NAME.py and NAME_numba.py. A function returns the vector of its formulas.

    Each is one expression, a list of them, or values by name. `conditions` are quoted
    in the description of both files.
    """
    target = Path(path)
    module = _checked(target.stem, "the module")
    if target.suffix != ".py" or module.endswith(("_plane", "_space", "_numba")):
        raise ModelError(
            f"{str(path)!r} must end in .py, and not in _plane, _space or _numba"
        )
    if not functions:
        raise ModelError("there is no function to write")
    for name in functions:
        if f"{_checked(name, 'the function')}_batch" in functions:
            raise ModelError(
                f"the name {name}_batch is needed for the batch form of {name}"
            )
    kernels = [_kernel(name, given, [*functions]) for name, given in functions.items()]
    listed = ", ".join(map(str, conditions))
    doc = "Formulas of a structure." + (
        f"\n\nThey hold for {listed}." if listed else ""
    )
    write_package(sources(module, doc, kernels), target.parent, prune=False)
    return target


def _checked(name: str, what: str) -> str:
    valid = isinstance(name, str) and name.isidentifier() and name.isascii()
    if not valid or name[0] == "_" or keyword.iskeyword(name) or name in TAKEN:
        raise ModelError(f"{what} {name!r} needs another name to stand in Python code")
    return name


def _kernel(name: str, given: Any, functions: list[str]) -> Kernel:
    named = isinstance(given, Mapping)
    listed = (
        given.values()
        if named
        else given if isinstance(given, list | tuple | sp.MatrixBase) else [given]
    )
    values = [read(value, f"a formula of {name}") for value in listed]
    if not values:
        raise ModelError(f"the function {name!r} has no formula")
    plain = {
        v: sp.Symbol(_checked(v.name, "the symbol"), real=True)
        for v in sp.Tuple(*values).free_symbols
    }
    taken = {v.name for v in plain}
    if clash := taken & {*functions}:
        raise ModelError(f"{clash.pop()!r} names both a function and a symbol")
    steps: list[tuple[sp.Symbol, sp.Expr]] = []

    def two_way(*branches: Any) -> sp.Expr:
        """The printer knows choices between two, so the rest get names."""
        *earlier, (value, last) = branches
        if last is not sp.true or not all(
            isinstance(c, sp.Lt | sp.Le | sp.Gt | sp.Ge) for _, c in earlier
        ):
            raise ModelError(
                f"{name}: each Piecewise must choose by inequalities, and end in True"
            )
        for branch in reversed(earlier):
            symbol = sp.Symbol(f"_choice{len(steps)}", real=True)
            steps.append((symbol, sp.Piecewise(branch, (value, True))))
            value = symbol
        return value

    result = sp.Matrix(values).xreplace(plain)
    result = result.replace(sp.CRootOf, lambda *root: sp.CRootOf(*root).evalf(17))
    for kind in (sp.Max, sp.Min):
        result = result.replace(kind, lambda *a, k=kind: k(*a).rewrite(sp.Piecewise))
    result = result.applyfunc(lambda e: e.replace(sp.Piecewise, two_way))
    for call in sp.Tuple(*result, *(e for _, e in steps)).atoms(sp.Function):
        word = type(call).__name__
        if word != "Piecewise" and not (
            len(call.args) == 1
            and isinstance(getattr(np, NUMPY_NAMES.get(word, word), None), np.ufunc)
        ):
            raise ModelError(f"{name}: numpy has no function for {call}")
    doc = (
        f"The vector of {', '.join(map(str, given))}."
        if named
        else f"The vector of {len(values)} formula{'s' if len(values) > 1 else ''}."
    )
    return Kernel(name, doc, result, tuple(steps), (), True)
