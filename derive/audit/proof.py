"""Prove that an expression is zero, by exact polynomial arithmetic."""

from functools import reduce

import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction
from sympy.polys.rings import ring


def proves_zero(expression: sp.Expr) -> bool:
    """True is a proof. False says only that none was found.

    Exponentials and square roots become new variables. A fraction that vanishes for
    every value of those vanishes for their true values too.
    """
    if expression == 0:
        return True
    expression = _without_exponentials(expression)
    roots = {p.base for p in expression.atoms(sp.Pow) if _is_root(p)}
    outer = [
        b for b in roots if not any(b != c and c.has(b) and _holds(c, b) for c in roots)
    ]
    squares = {sp.Dummy(): base for base in sorted(outer, key=str)}
    names = {base: root for root, base in squares.items()}
    swap = {
        p: names[p.base] ** p.exp.p
        for p in expression.atoms(sp.Pow)
        if _is_root(p) and p.base in names
    }
    if expression.has(sp.I):
        swap[sp.I] = sp.Dummy()
        squares[swap[sp.I]] = sp.S.NegativeOne
    top = expression.xreplace(swap).as_numer_denom()[0]
    others = top.atoms(sp.Function, sp.Derivative, sp.NumberSymbol)
    others |= {p for p in top.atoms(sp.Pow) if not p.exp.is_Integer}
    hidden = {other: sp.Dummy() for other in others}
    top = top.xreplace(hidden)
    variables = [*squares, *(top.free_symbols - squares.keys()), sp.Dummy()]
    polynomial = ring(variables, sp.QQ)[0].from_expr(top)
    if not polynomial or not squares:
        return not polynomial
    return _vanishes_by_parity(polynomial, squares, hidden)


def _is_root(power: sp.Pow) -> bool:
    return bool(power.exp.is_Rational and power.exp.q == 2)


def _holds(outer: sp.Expr, base: sp.Expr) -> bool:
    return any(_is_root(p) and p.base == base for p in outer.atoms(sp.Pow))


def _vanishes_by_parity(polynomial: sp.Poly, squares: dict, hidden: dict) -> bool:
    """With r² known, a + b r vanishes if both a and b do."""
    count, groups = len(squares), {}  # type: ignore[var-annotated]
    variables = polynomial.ring.symbols[count:]
    for powers, factor in polynomial.terms():
        term = [base ** (k // 2) for base, k in zip(squares.values(), powers)]
        term += [v**k for v, k in zip(variables, powers[count:]) if k]
        parity = tuple(k % 2 for k in powers[:count])
        groups.setdefault(parity, []).append(sp.Mul(sp.QQ.to_sympy(factor), *term))
    shown = {name: other for other, name in hidden.items()}
    return all(proves_zero(sp.Add(*terms).xreplace(shown)) for terms in groups.values())


def _without_exponentials(expression: sp.Expr) -> sp.Expr:
    """Write sin, cosh and their kin as powers of one variable for each frequency."""
    calls = expression.atoms(TrigonometricFunction, HyperbolicFunction)
    expression = expression.xreplace({call: call.rewrite(sp.exp) for call in calls})
    terms = {
        call: [t.as_coeff_Mul() for t in sp.Add.make_args(sp.expand(call.args[0]))]
        for call in expression.atoms(sp.exp)
    }
    multiples: dict[sp.Expr, list[sp.Rational]] = {}
    for factor, shape in (term for listed in terms.values() for term in listed):
        multiples.setdefault(shape, []).append(factor)
    units = {shape: (sp.Dummy(), reduce(sp.gcd, m)) for shape, m in multiples.items()}
    return expression.xreplace(
        {
            call: sp.Mul(*(units[x][0] ** (k / units[x][1]) for k, x in listed))
            for call, listed in terms.items()
        }
    )
