"""Check a formula from the literature against the derived one."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import sympy as sp

from directrix.derive.audit import reference, spectrum
from directrix.derive.audit.manuscript import Document, Paragraph
from directrix.derive.audit.outcome import TOLERANCE, leaves, positive
from directrix.derive.audit.proof import proves_zero
from directrix.derive.audit.sample_points import DIGITS, Sample, mp, samples
from directrix.derive.audit.typesetting import Typesetter
from directrix.derive.codegen import description
from directrix.derive.derivation import Named, derived
from directrix.derive.stages.budget import time_limit
from directrix.derive.stages.derived import Derivation, written_out
from directrix.derive.symbols import length
from directrix.errors import TheoryError
from directrix.progress import watched

POINTS = 12
PATIENCE = 20.0
LONGEST = 20_000
POLYNOMIAL = "characteristic_polynomial"
FUNCTIONS = "sin cos tan cot sinh cosh tanh coth exp log sqrt atan Matrix".split()


@dataclass(frozen=True)
class Verdict:
    """`point` and `values`, the claimed and the derived one, are a counter-example."""

    holds: bool
    method: Literal["proved", "sampled", "counter-example"]
    claimed: sp.Expr | sp.Matrix
    derived: sp.Expr | sp.Matrix | None
    entry: tuple[int, int] | None = None
    point: Mapping[str, float] | None = None
    values: tuple[float, float] | None = None

    def __bool__(self) -> bool:
        return self.holds

    def __str__(self) -> str:
        if self.method == "proved":
            return "The formula is right: proved by exact algebra."
        if self.point is None or self.values is None:
            return f"The formula agrees to {DIGITS} digits at {POINTS} points; no proof was found."
        place = ", ".join(f"{name} = {value:.6g}" for name, value in self.point.items())
        what = f"its entry {self.entry} is" if self.entry else "it gives"
        claimed, derived = self.values
        digits = 6 if f"{claimed:.6g}" != f"{derived:.6g}" else 17
        return (
            f"The formula is wrong. {f'At {place}' if place else 'Everywhere'} {what} "
            f"{claimed:.{digits}g}, but the derived one gives {derived:.{digits}g}."
        )

    def _repr_html_(self) -> str:
        page, rows = Typesetter(), []
        for name in ("claimed", "derived"):
            value = getattr(self, name)
            if isinstance(value, sp.MatrixBase):
                value = value[self.entry] if self.entry else None
            if value is not None:
                rows.append((rf"\text{{{name}}}", value))
        blocks = [Paragraph([str(self)]), page.equations(rows)]
        return Document("A formula checked", blocks)._repr_html_()  # type: ignore[arg-type]


@watched("check formula")
def check_formula(
    theory: Named,
    quantity: str,
    formula: Any,
    *,
    axis: str = "straight",
    entry: tuple[int, int] | None = None,
    where: Mapping[Any, Any] | None = None,
) -> Verdict:
    """Prove a formula, or find numbers at which it is wrong.

    `quantity` is "characteristic_polynomial", in lam, or the name of a kernel. `entry`
    counts from 0. `where` defines the formula's own symbols, or sets some of ours.
    """
    found = derived(theory)
    ours = _quantity(found, quantity, axis)
    if entry is not None:
        inside = len(entry) == 2 and all(0 <= k < n for k, n in zip(entry, ours.shape))
        if not inside:
            raise TheoryError(
                f"{quantity} has the shape {ours.shape}, and no entry {entry}"
            )
        ours = ours[[entry[0]], [entry[1]]]
    given = {
        _read(k, "a name in where"): _read(v, f"the value of {k}")
        for k, v in (where or {}).items()
    }
    read = _read(formula, "the formula")
    theirs = sp.Matrix(read if isinstance(read, sp.MatrixBase) else [read])
    if theirs.shape != ours.shape:
        raise TheoryError(
            f"the formula has the shape {theirs.shape}, and {quantity} has {ours.shape}: "
            "give the whole matrix, or choose an entry"
        )
    known = _names(found, ours) | {"length", "s", "lam", "kx", "ky", "kz", "nu"}
    known |= {symbol.name for symbol in found.catalogue.used}
    given = _resolved(given, known, theirs)
    theirs = theirs.xreplace(given)
    fixed = {key: value for key, value in given.items() if key.name in known}
    known |= {v.name for value in fixed.values() for v in value.free_symbols}
    if strange := sorted({v.name for v in theirs.free_symbols} - known):
        raise TheoryError(
            f"the formula holds {', '.join(strange)}, which the theory does not: define "
            f"it under `where`, in terms of {', '.join(sorted(_names(found, ours)))}"
        )
    zero = [
        n
        for n in reference.zeros(found, axis)
        if quantity in (POLYNOMIAL, "system", "stiffness", "transfer")
    ]
    for name in zero:
        if fixed.setdefault(sp.Symbol(name, real=True), sp.S.Zero) != 0:
            raise TheoryError(f"this {quantity} holds for {name} = 0 only")
    return _judged(found, ours, theirs.xreplace(fixed), fixed)


def _read(given: Any, place: str) -> Any:
    """In exact numbers, and with each name standing for one plain symbol."""
    try:
        if isinstance(given, str):
            text = re.sub(r"\blambda\b|λ", "lam", given).replace("^", "**")
            if not re.fullmatch(r"[\w\s+\-*/(),.\[\]]+", text) or re.search(
                r"\.\s*[^\W\d]|__", text
            ):
                raise SyntaxError
            names = {n: sp.Symbol(n) for n in re.findall(r"\b[^\W\d]\w*", text)}
            names |= {n: getattr(sp, n) for n in [*FUNCTIONS, "pi"]}
            given = sp.parse_expr(text, names)
        value = (
            sp.Matrix(given)
            if isinstance(given, list | tuple | sp.MatrixBase)
            else sp.sympify(given, strict=True)
        )
        swap = {x: sp.Rational(str(x)) for x in value.atoms(sp.Float)}
    except Exception:
        raise TheoryError(
            f"{place} is {given!r}, which is not an expression. It may use + - * / ** "
            f"and {', '.join(FUNCTIONS)}"
        ) from None
    for symbol in value.free_symbols:
        name = {"lambda": "lam", "lamda": "lam", "λ": "lam"}.get(
            symbol.name, symbol.name
        )
        swap[symbol] = length if name == "length" else sp.Symbol(name, real=True)
    return value.xreplace(swap)


def _resolved(given: dict, known: set[str], theirs: sp.Matrix) -> dict:
    """Definitions in terms of each other are written out. L is the length."""
    L = sp.Symbol("L", real=True)
    used = theirs.free_symbols.union(*(v.free_symbols for v in given.values()))
    for key in given:
        if not key.is_Symbol or key.name not in known and key not in used:
            raise TheoryError(f"where defines {key}, which is a symbol of neither side")
    if "L" not in known and length not in given:
        given = {L: length, **given}
    for _ in given:
        given = {key: value.xreplace(given) for key, value in given.items()}
    if any(value.free_symbols & given.keys() for value in given.values()):
        raise TheoryError("the definitions under `where` go round in a circle")
    return given


def _names(found: Derivation, matrix: sp.Matrix) -> set[str]:
    steps = found.steps.needed(matrix)
    used = matrix.free_symbols.union(*(e.free_symbols for _, e in steps))
    return {v.name for v in used - found.steps.definitions.keys()}


def _quantity(found: Derivation, name: str, axis: str) -> sp.Matrix:
    if axis not in reference.axes(found):
        listed = ", ".join(reference.axes(found))
        raise TheoryError(f"the axis is {axis!r}, but {found.module} has {listed}")
    if name == "system":
        return reference.system(found, axis)
    if name == POLYNOMIAL:
        if (polynomial := spectrum.characteristic(found, axis)) is None:
            raise TheoryError(f"the {name} of {found.module} is too long to derive")
        return sp.Matrix([polynomial])
    if name in ("stiffness", "transfer"):
        if axis not in found.forms:
            raise TheoryError(f"{found.module} has no closed form on the axis {axis!r}")
        return getattr(found.forms[axis].solution, name)
    kernels = {k.name: k for k in description.kernels(found) if not k.vectors}
    if name not in kernels:
        listed = ", ".join(
            [POLYNOMIAL, *(k for k in kernels if not k.startswith("arc_"))]
        )
        raise TheoryError(f"unknown quantity {name!r}; choose among {listed}")
    if axis != "straight":
        raise TheoryError(f"{name} does not depend on the axis: leave that out")
    return kernels[name].result


def _judged(
    found: Derivation, ours: sp.Matrix, theirs: sp.Matrix, fixed: dict
) -> Verdict:
    short = leaves(found, ours) <= LONGEST
    whole = written_out(found, ours).xreplace(fixed) if short else None
    single = ours.shape == (1, 1)
    mine, full = [m[0] if single and m is not None else m for m in (theirs, whole)]
    names = _names(found, ours) | {v.name for v in theirs.free_symbols}
    names |= {
        v.name for k, e in fixed.items() if k.name in names for v in e.free_symbols
    }
    free = sorted(names - {key.name for key in fixed})
    for k, base in enumerate(samples(found, POINTS)):
        base = base.but(stretch=(1, 3, 0.3)[k % 3])
        point = {n: mp.mpf(f"{float(base.named(n)):.3g}") for n in free}
        if k % 2 and "kz" in point:
            point["kz"] *= -1
        sample = Sample(found, base.body, point)
        sample = sample.but({key.name: sample(value) for key, value in fixed.items()})
        try:
            claimed, right = sample.matrix(theirs), sample.matrix(ours)
        except (ZeroDivisionError, AttributeError, TypeError):
            raise TheoryError(
                "the formula or the derived one has no value here: it divides by zero, "
                "or uses an unknown function. A limit cannot be set under `where`"
            ) from None
        for place in sp.ones(*ours.shape).todok():
            a, b = claimed[place], right[place]
            if not abs(a - b) <= TOLERANCE * (1 + abs(b)):
                values = float(mp.re(a)), float(mp.chop(b, TOLERANCE))
                numbers = {name: float(value) for name, value in point.items()}
                at = None if single else place
                return Verdict(
                    False, "counter-example", mine, full, at, numbers, values
                )
    try:
        with time_limit(PATIENCE):
            proof = whole is not None and all(
                map(proves_zero, positive(found, whole - theirs))
            )
    except TimeoutError:
        proof = False
    return Verdict(True, "proved" if proof else "sampled", mine, full)
