"""The method of Rayleigh and Ritz on one straight member (Roger Ull 2011, 5.10)."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy as sp

from directrix.derive.derivation import Named, derived
from directrix.derive.formulas.answers import NamedFormulas
from directrix.derive.formulas.expressions import (
    TIMEOUT,
    integral,
    patience,
    read,
    tidy,
)
from directrix.derive.formulas.keys import only, read_load, stiffnesses
from directrix.derive.formulas.member_transfer import DISTRIBUTED, x
from directrix.derive.formulas.signs import Signs
from directrix.derive.formulas.theory_constants import MATERIAL, accepted, constant
from directrix.derive.stages.derived import written_out
from directrix.derive.symbols import STANDARD, force_name, kz, s
from directrix.derive.symbols import length as span_length
from directrix.errors import MechanismError, ModelError
from directrix.progress import watched

SINGULAR = "a sum of the trial functions stores no energy: they repeat, or move rigidly"


class Ritz:
    """Trial functions of s, by field, in the energy that the theory derives.

    A field that a constraint ties to them follows, and any other is zero. `supports`
    and `springs` are by position. The constants may vary with s.
    """

    @watched("Ritz")
    def __init__(
        self,
        length: Any,
        trial: Mapping[str, Any],
        supports: Mapping[Any, str | Sequence[str]],
        *,
        theory: Named = "bernoulli",
        springs: Mapping[Any, Mapping[str, Any]] | None = None,
        timeout: float | None = TIMEOUT,
        **constants: Any,
    ) -> None:
        self._found = found = derived(theory, space=not {*trial} <= {"ux", "uy", "rz"})
        if found.kinematics.potentials or found.equations.energy.has(sp.Piecewise):
            raise ModelError(
                "Ritz takes no theory with potentials or piecewise coefficients"
            )
        self._fields, self._timeout = found.kinematics.fields, timeout
        only("the trial functions", trial, self._fields)
        only("the constants", constants, sorted({*accepted(found), *MATERIAL}))
        functions = [
            (name, _in_x(function, f"a trial function of {name}"))
            for name, given in trial.items()
            for function in (given if isinstance(given, list | tuple) else [given])
        ]
        if not functions:
            raise ModelError("there is no trial function")
        given = {
            k: _in_x(v, k)
            for k, v in stiffnesses("the constants", constants, False).items()
        }
        stiff = [
            (
                read(at, "a spring's position"),
                stiffnesses(f"the spring at {at}", keys, False),
            )
            for at, keys in (springs or {}).items()
        ]
        sizes = [
            read(length, "the length"),
            *given.values(),
            *(f for _, f in functions),
        ]
        sizes += [e for at, keys in stiff for e in (at, *keys.values())]
        self._signs = signs = Signs(sizes, [])
        self._length = signs.inner(sizes[0])
        if self._length.is_nonpositive:
            raise ModelError(f"the length is {length}, but must be positive")
        self._has_springs = bool(stiff)
        self._given = {key: signs.inner(value) for key, value in given.items()}
        with patience(timeout, "the energy of the trial functions"):
            columns = [self._completed(name, signs.inner(f)) for name, f in functions]
            self._shapes = sp.Matrix.hstack(*columns)
            for at, hold in supports.items():
                self._admit(at, hold, functions)
            self._v = self._shapes.col_join(self._shapes.diff(x))
            self._stiffness = self._integral(
                self._v.T * self._valued(found.equations.energy, True) * self._v
            )
            for at, keys in stiff:
                only(f"the spring at {at}", keys, self._fields)
                there = self._shapes.xreplace({x: self._inside(at, "a spring")})
                diagonal = sp.diag(
                    *(signs.inner(keys.get(f, sp.S.Zero)) for f in self._fields)
                )
                self._stiffness += there.T * diagonal * there
            if tidy(self._stiffness.det(method="berkowitz")) == 0:
                raise MechanismError(SINGULAR)

    @watched("solve")
    def solve(self, *loads: Mapping[str, Any]) -> NamedFormulas:
        """The fields as functions of s, under loads with the keys of a member's load."""
        with patience(self._timeout, "solving in symbols"):
            work = sp.zeros(self._shapes.cols, 1)
            for k, keys in enumerate(loads):
                work += self._work(read_load(f"load {k + 1}", keys))
            amplitudes = (_inverse(self._stiffness) * work).applyfunc(tidy)
            fields = (self._shapes * amplitudes).applyfunc(self._outer)
        return NamedFormulas(self._fields, lambda i: fields[i])

    @watched("buckle")
    def buckle(
        self, compression: Any = 1, *, moment: Callable[[sp.Expr], Any] | None = None
    ) -> list[sp.Expr]:
        """Critical factors on a compression, which may vary with s; each is too high.

        `moment` gives the bending moment per unit factor from the deflection uy(s).
        With it the energy comes from that moment, which is Timoshenko's closer bound.
        """
        force = self._signs.inner(_in_x(compression, "the compression"))
        rows = [i for i, name in enumerate(self._fields) if name in ("uy", "uz")]
        if any(
            self._shapes[i, :].values() for i, f in enumerate(self._fields) if f == "rx"
        ):
            raise ModelError(
                "only flexural buckling is offered: drop the functions of rx"
            )
        with patience(self._timeout, "the critical loads"):
            slopes = self._shapes[rows, :].diff(x)
            geometric = self._integral(slopes.T * slopes * force)
            if moment is None:
                inverses = _inverse(self._stiffness) * geometric
            else:
                inverses = _inverse(geometric) * self._flexibility(moment)
            factors = [1 / root for root in _eigenvalues(inverses.applyfunc(tidy))]
            ones = dict.fromkeys(sp.Tuple(*factors).free_symbols, sp.S.One)
            sizes = {factor: sp.re(factor.xreplace(ones).evalf()) for factor in factors}
            kept = sorted(
                (
                    f
                    for f in factors
                    if f.is_negative is not True and (f.free_symbols or sizes[f] > 0)
                ),
                key=sizes.__getitem__,
            )
        if not kept:
            raise ModelError(
                "these trial functions do not buckle under that compression"
            )
        return [self._outer(sp.factor(factor)) for factor in kept]

    def _flexibility(self, moment: Callable[[sp.Expr], Any]) -> sp.Matrix:
        n, found = len(self._fields), self._found
        if "rz" not in self._fields or found.theory.energy != 0 or self._has_springs:
            raise ModelError(
                "`moment` needs a member that bends about z, with no spring or bed"
            )
        k, deflections = (
            self._fields.index("rz"),
            self._shapes[self._fields.index("uy"), :],
        )
        laws = [
            self._signs.inner(_in_x(moment(self._outer(v)), "the moment"))
            for v in deflections
        ]
        forces = sp.zeros(n, len(laws))
        forces[k, :] = sp.Matrix([laws])
        forces[self._fields.index("uy"), :] = -forces[k, :].diff(x)
        compliance = found.equations.system[:n, n:].copy()
        idle = [i for i in range(n) if not forces[i, :].values()]
        for i in idle:
            compliance[i, :], compliance[:, i] = sp.zeros(1, n), sp.zeros(n, 1)
        return self._integral(forces.T * self._valued(compliance, False) * forces)

    def _completed(self, name: str, function: sp.Expr) -> sp.Matrix:
        """Each constraint gives a field that it does not differentiate."""
        n = len(self._fields)
        held = self._valued(self._found.equations.constraints, False)
        u = sp.Matrix([function if field == name else 0 for field in self._fields])
        for _ in range(held.rows + 1):
            gaps = (held * u.col_join(u.diff(x))).applyfunc(tidy) if held.rows else []
            if not any(gaps):
                return u
            i = next(i for i, gap in enumerate(gaps) if gap != 0)
            free = [j for j in range(n) if held[i, j] != 0 and self._fields[j] != name]
            if not free:
                break
            u[free[0]] -= gaps[i] / held[i, free[0]]
        raise ModelError(
            f"the trial function {self._outer(function)} of {name} breaks the theory's "
            "constraints: give functions for the deflections, and the slopes follow"
        )

    def _admit(self, at: Any, hold: str | Sequence[str], functions: list) -> None:
        named = {
            "fixed": self._fields,
            "pinned": [f for f in self._fields if f in STANDARD[:3]],
            "roller": ["uy"],
        }
        held = named.get(hold, [hold]) if isinstance(hold, str) else hold
        only(f"the support at {at}", held, self._fields)
        there = self._shapes.xreplace(
            {x: self._inside(read(at, "a position"), "a support")}
        )
        for field in held:
            for value, (_, function) in zip(
                there[self._fields.index(field), :], functions
            ):
                if sp.simplify(value) != 0:
                    raise ModelError(
                        f"the trial function {self._outer(function)} does not hold "
                        f"{field} at zero at the support at {at}"
                    )

    def _inside(self, position: sp.Expr, what: str) -> sp.Expr:
        inner = self._signs.inner(position)
        if inner.is_negative or sp.factor(self._length - inner).is_negative:
            raise ModelError(f"{what} at {position} lies outside the member")
        return inner

    def _valued(self, matrix: sp.Matrix, energy: bool) -> sp.Matrix:
        """Only the constants that the trial functions call on need to be given."""
        matrix = written_out(self._found, matrix).xreplace({kz: 0})
        if energy:
            moved = sp.diag(
                *(1 if self._v[i, :].values() else 0 for i in range(matrix.rows))
            )
            matrix = moved * matrix * moved
        names = sorted(matrix.free_symbols, key=str)
        along = {s: x, span_length: self._length}
        return matrix.xreplace(
            {
                v: along.get(v) or constant(self._found, v, self._given, "the member")
                for v in names
            }
        )

    def _integral(self, matrix: sp.Matrix, *span: sp.Expr) -> sp.Matrix:
        a, b = span or (sp.S.Zero, self._length)
        return matrix.applyfunc(lambda e: tidy(integral(e, x, a, b)))

    def _work(self, load: dict[str, Any]) -> sp.Matrix:
        place = load.pop("place")
        if "at" in load:
            forces = [*map(force_name, self._fields)]
            only(place, load, ["at", *forces])
            there = self._shapes.xreplace({x: self._inside(load["at"], place)})
            return there.T * self._signs.inner(
                sp.Matrix([load.get(k, 0) for k in forces])
            )
        keys = [DISTRIBUTED.get(field, "") for field in self._fields]
        only(place, load, ["span", *filter(None, keys)])
        a, b = (
            self._inside(end, place)
            for end in load.get("span", (sp.S.Zero, self._length))
        )
        if sp.factor(b - a).is_nonpositive:
            raise ModelError(f"{place}: its span must run forward")
        pairs = [
            [self._signs.inner(_in_x(v, place)) for v in load.get(k, (0, 0))]
            for k in keys
        ]
        spread = sp.Matrix([p + (q - p) * (x - a) / (b - a) for p, q in pairs])
        return self._integral(self._shapes.T * spread, a, b)

    def _outer(self, value: sp.Expr) -> sp.Expr:
        return self._signs.outer(value).xreplace({x: s})


def _in_x(given: Any, place: str) -> sp.Expr:
    value = read(given, place)
    return value.xreplace({v: x for v in value.free_symbols if v.name == "s"})


def _inverse(matrix: sp.Matrix) -> sp.Matrix:
    determinant = tidy(matrix.det(method="berkowitz"))
    if determinant == 0:
        raise MechanismError(SINGULAR)
    return matrix.adjugate(method="berkowitz").applyfunc(tidy) / determinant


def _eigenvalues(matrix: sp.Matrix) -> list[sp.Expr]:
    """The nonzero ones: in radicals up to a quadratic, and past that as exact roots."""
    t, scale = sp.Dummy(), tidy(matrix.trace()).as_coeff_Mul()[1]
    scale = sp.Mul(*(f for f in sp.Mul.make_args(scale) if f.free_symbols))
    polynomial = sp.together((matrix / scale).charpoly(t).as_expr(t)).as_numer_denom()[
        0
    ]
    found = []
    for factor, count in sp.factor_list(polynomial)[1]:
        part = sp.Poly(factor, t)
        if part.degree() <= 2:
            found += sp.roots(part, multiple=True) * count
        elif part.domain.is_ZZ or part.domain.is_QQ:
            found += part.real_roots() * count
        elif factor.free_symbols == {t}:
            found += [sp.re(root) for root in part.nroots(n=15, maxsteps=200)] * count
        else:
            raise ModelError(
                f"the critical loads are the roots of a polynomial of degree "
                f"{part.degree()}: use fewer trial functions, or numbers for some symbols"
            )
    return [root * scale for root in found if root != 0]
