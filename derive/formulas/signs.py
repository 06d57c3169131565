"""What is known or assumed of the signs of a structure's symbols."""

import random
from collections.abc import Callable, Iterable
from typing import Any

import mpmath
import sympy as sp
from sympy.core.evalf import PrecisionExhausted

from directrix.errors import ModelError

DIGITS = 60
TRIES, WITNESSES = 400, 24
Point = dict[sp.Symbol, sp.Rational]


def core(value: sp.Expr) -> sp.Expr:
    """The factors that decide the sign."""
    return sp.Mul(*(f for f in sp.Mul.make_args(sp.factor(value)) if not f.is_positive))


class Signs:
    """A size or stiffness with no sign is taken as positive, and a load as real.

    Where a sign is still open, admissible random values suggest it. Each sign that is
    so taken joins `conditions`, under which the answers hold.
    """

    def __init__(self, sizes: Iterable[sp.Expr], loads: Iterable[sp.Expr]) -> None:
        positive = {v for size in sizes for v in size.free_symbols}
        symbols = sorted(positive.union(*(e.free_symbols for e in loads)), key=str)
        for first, second in zip(symbols, symbols[1:]):
            if first.name == second.name:
                raise ModelError(
                    f"two different symbols are named {first.name}: create it once"
                )
        self._inner = {}
        for v in symbols:
            if v in positive and not v.is_positive and not v.is_nonpositive:
                self._inner[v] = sp.Symbol(v.name, positive=True)
            elif not v.is_real:
                self._inner[v] = sp.Symbol(v.name, real=True)
        self._outer = {inner: outer for outer, inner in self._inner.items()}
        self.symbols = [self.inner(v) for v in symbols]
        self.loads = [self.inner(v) for v in symbols if v not in positive]
        self._facts: list[tuple[sp.Expr, bool]] = (
            []
        )  # positive, or if False not negative
        self.witnesses: list[Point] = []

    def inner(self, value: Any) -> Any:
        return value.xreplace(self._inner)

    def outer(self, value: Any) -> Any:
        return value.xreplace(self._outer)

    @property
    def conditions(self) -> tuple[sp.Basic, ...]:
        assumed = [v > 0 for v, inner in self._inner.items() if inner.is_positive]
        facts = [
            (sp.Gt if strict else sp.Ge)(self.outer(e), 0) for e, strict in self._facts
        ]
        return tuple(dict.fromkeys(assumed + facts))

    def choose(
        self, stated: list[Any], likely: Callable[[Point], bool], angles: set
    ) -> None:
        """Find values that meet the user's inequalities, and `likely` too if any do."""
        generator, valid = random.Random(0), []
        gaps = [(self.inner(r.gts - r.lts), r.rel_op in "<>") for r in stated]
        for k in range(TRIES if self.symbols else 1):
            point, spread = {}, 1 + 3 * (k % 2) * k / TRIES
            for v in self.symbols:
                size = generator.uniform(0.05, 1.5)
                size = size if v in angles else 10 ** generator.uniform(-spread, spread)
                point[v] = sp.Rational(f"{size:.9g}") * (-1 if v.is_nonpositive else 1)
            if all(gap.xreplace(point).is_nonnegative for gap, _ in gaps):
                valid.append(point)
                if likely(point):
                    self.witnesses.append(point)
            if len(self.witnesses) == WITNESSES:
                break
        self.witnesses = self.witnesses or valid[:WITNESSES]
        if not self.witnesses:
            raise ModelError(f"no values were found for which {stated} all hold")
        self._facts += [(gap, strict) for gap, strict in gaps if not gap.is_positive]

    def known(self, value: sp.Expr) -> int | None:
        """1 if it cannot be negative, -1 if it cannot be positive, and 0 for zero."""
        value = sp.factor(value)
        if value == 0:
            return 0
        for sign in (1, -1):
            gap = sign * value
            if gap.is_nonnegative or any(
                sp.factor(gap / fact).is_nonnegative
                or sp.factor(gap - fact).is_nonnegative
                for fact, _ in self._facts
            ):
                return sign
        return None

    def sign(self, value: sp.Expr) -> int | None:
        """The sign, assumed if need be; None if it may as well be either."""
        if (known := self.known(value)) is not None:
            return known
        seen = {bool(value.xreplace(point) > 0) for point in self.witnesses}
        if len(seen) > 1:
            return None
        sign = 1 if seen.pop() else -1
        self._facts.append((core(sign * value), True))
        return sign

    def require(self, value: sp.Expr, complaint: str) -> None:
        """Assume that a value is not negative, if it can be so."""
        known = self.known(value)
        if known == -1:
            raise ModelError(complaint)
        if known is None:
            kept = [p for p in self.witnesses if value.xreplace(p) >= 0]
            self.witnesses = kept or self.witnesses
            self._facts.append((core(value), False))

    def root(self, square: sp.Expr) -> sp.Expr:
        """The square root, free of absolute values where their signs can be told."""
        square = sp.factor(
            sp.trigsimp(square) if square.has(sp.sin, sp.cos) else square
        )
        number, square = square.as_coeff_Mul()
        root, rest = sp.sqrt(abs(number)), sp.sign(number)
        for base, power in (
            factor.as_base_exp() for factor in sp.Mul.make_args(square)
        ):
            if power.is_even and not base.is_number:
                sign = self.sign(base)
                root *= (sp.Abs(base) if sign is None else sign * base) ** (power // 2)
            else:
                rest *= base**power
        return root * sp.sqrt(rest)

    def number(self, value: sp.Expr, more: Point | None = None) -> Any:
        """At the first witness, and exactly zero if no digit survives."""
        try:
            exact = value.xreplace(self.witnesses[0] | (more or {}))
            return mpmath.mpmathify(exact.evalf(DIGITS, strict=True, maxn=4 * DIGITS))
        except PrecisionExhausted:
            return mpmath.mpf(0)
