"""Equilibria of a potential, and their stability (Roger Ull 2011, 4.3 to 4.5)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import sympy as sp

from directrix.derive.formulas.expressions import TIMEOUT, patience, read
from directrix.derive.formulas.signs import core
from directrix.errors import ModelError
from directrix.progress import watched

ORDER = 10  # the highest derivative that is looked at
Verdict = Literal["stable", "unstable", "neutral", "depends", "undecided"]


@dataclass(frozen=True)
class Stability:
    """`stable_if` is enough for a strict minimum; the derivative of `order` gives it."""

    verdict: Verdict
    stable_if: sp.Basic
    order: int | None
    hessian: sp.ImmutableMatrix

    @watched("critical loads")
    def critical(self, load: sp.Symbol) -> list[sp.Expr]:
        """The values of a load at which the second derivatives turn singular."""
        determinant = sp.factor(self.hessian.det())
        if not determinant.has(load):
            raise ModelError(
                f"the second derivatives are never made singular by {load}"
            )
        free = sp.Dummy()
        with patience(TIMEOUT, "the critical loads"):
            roots = [
                sp.factor(r) for r in sp.solve(determinant.xreplace({load: free}), free)
            ]
        ones = dict.fromkeys(determinant.free_symbols, sp.S.One)
        return sorted(
            roots, key=lambda r: sp.default_sort_key(sp.re(r.xreplace(ones).evalf()))
        )


@watched("equilibria")
def equilibria(
    potential: Any,
    coordinates: Sequence[sp.Symbol] | sp.Symbol,
    *,
    timeout: float | None = TIMEOUT,
) -> list[dict[sp.Symbol, sp.Expr]]:
    """The points at which the potential is stationary, within one turn of any angle."""
    listed = [coordinates] if isinstance(coordinates, sp.Symbol) else list(coordinates)
    energy = _potential(potential, listed)
    with patience(timeout, "finding the equilibria"):
        slopes = [sp.factor(energy.diff(q)) for q in listed]
        try:
            return sp.solve(slopes if len(slopes) > 1 else slopes[0], listed, dict=True)
        except NotImplementedError:
            raise ModelError(
                f"no formula was found for the roots of {slopes}"
            ) from None


@watched("stability")
def stability(
    potential: Any, at: Mapping[sp.Symbol, Any], *, timeout: float | None = TIMEOUT
) -> Stability:
    """Judge the equilibrium whose coordinates have the values `at`."""
    coordinates = list(at)
    energy = _potential(potential, coordinates)
    point = {q: read(value, f"the value of {q}") for q, value in at.items()}

    def there(value: Any) -> Any:
        return sp.simplify(value.subs(point, simultaneous=True))

    with patience(timeout, "judging the equilibrium"):
        for q in coordinates:
            if (slope := there(energy.diff(q))) != 0:
                raise ModelError(
                    f"this is no equilibrium: the slope of the potential in {q} is {slope}"
                )
        H = sp.ImmutableMatrix(there(sp.hessian(energy, coordinates)))
        minors = [sp.factor(H[:k, :k].det()) for k in range(1, H.rows + 1)]
        if minors[-1] != 0:
            return _judged(minors, 2, H)
        # H is semi-definite only if the coefficients of det(H + t I) are not negative.
        sums = [sp.factor(c) for c in (-H).charpoly().all_coeffs()]
        if any(c.is_negative for c in sums):
            return Stability("unstable", sp.false, 2, H)
        soft = H.nullspace(simplify=True)
        if len(soft) > 1:
            return Stability("undecided", sp.false, None, H)
        return _along_valley(energy, point, H, soft[0], sums[1:-1])


def _potential(given: Any, coordinates: list[sp.Symbol]) -> sp.Expr:
    energy = read(given, "the potential")
    if not coordinates or not all(isinstance(q, sp.Symbol) for q in coordinates):
        raise ModelError(f"the coordinates are {coordinates}, but must be symbols")
    return energy


def _judged(positive: list[sp.Expr], order: int, H: sp.ImmutableMatrix) -> Stability:
    """Stable where all are positive. Factors that are always so are dropped."""
    condition = sp.And(*(core(value) > 0 for value in positive))
    known: dict[Any, Verdict] = {sp.true: "stable", sp.false: "unstable"}
    return Stability(known.get(condition, "depends"), condition, order, H)


def _along_valley(
    energy: sp.Expr,
    point: dict,
    H: sp.ImmutableMatrix,
    soft: sp.Matrix,
    others: list[sp.Expr],
) -> Stability:
    """The first derivative that is not zero, with the stiff directions left to relax."""
    t, coordinates = sp.Dummy(real=True), list(point)
    path = sp.Matrix(list(point.values())) + soft * t
    relax = (H + soft * soft.T).inv()
    gradient = sp.Matrix([energy.diff(q) for q in coordinates])

    def term(value: Any, order: int) -> Any:
        moved = value.subs(dict(zip(coordinates, path)), simultaneous=True)
        return sp.simplify(moved.diff(t, order).subs(t, 0) / sp.factorial(order))

    for order in range(3, ORDER + 1):
        if H.rows > 1 and order % 2 == 0:  # the path to order k serves up to 2k + 1
            path -= relax * term(gradient, order // 2) * t ** (order // 2)
        leading = term(energy, order)
        if leading != 0 and order % 2:
            return Stability("unstable", sp.false, order, H)
        if leading != 0:
            return _judged([*others, leading], order, H)
    level = energy.subs(dict(zip(coordinates, path)), simultaneous=True)
    flat = sp.simplify(level.diff(t)) == 0 and all(c.is_positive for c in others)
    return Stability("neutral" if flat else "undecided", sp.false, None, H)
