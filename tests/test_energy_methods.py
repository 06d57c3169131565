"""Rayleigh-Ritz and the stability of equilibria, against Roger Ull 2011, ch. 4 and 5."""

import pytest
import sympy as sp
from sympy import cos, pi, sin

import directrix as dx
from directrix.derive import s
from directrix.derive.formulas import Ritz, equilibria, stability

L, EI, GA, P, q, k, F = sp.symbols("L EI GA P q k F", positive=True)
u, v = sp.symbols("u v", real=True)
SIMPLE = {0: "pinned", L: ["uy"]}


def test_sine_under_a_central_load():
    beam = Ritz(L, {"uy": sin(pi * s / L)}, SIMPLE, EIz=EI)
    middle = beam.solve({"at": L / 2, "fy": P}).uy.subs(s, L / 2)
    assert float(middle * EI / (P * L**3)) == pytest.approx(0.02053, abs=5e-6)
    assert beam.buckle() == [pi**2 * EI / L**2]


def test_cantilever_column_by_both_quotients():
    column = Ritz(L, {"uy": s**2 * (3 * L - s)}, {0: "fixed"}, EIz=EI)
    assert column.buckle() == [5 * EI / (2 * L**2)]
    [closer] = column.buckle(moment=lambda uy: uy.subs(s, L) - uy)
    assert float(closer * L**2 / EI) == pytest.approx(2.4706, abs=5e-5)


def test_more_functions_close_in_from_above():
    """Greenhill's column under its own weight buckles at q L³ = 7.8373 EI."""
    found = []
    for count in (1, 2, 4):
        trial = {"uy": [s ** (2 + n) for n in range(count)]}
        factors = Ritz(L, trial, {0: "fixed"}, EIz=EI).buckle(L - s)
        found.append(float(factors[0] * L**3 / EI))
    assert found == sorted(found, reverse=True) and 7.8373 < found[-1] < 7.839


def test_shear_deformation_gives_engessers_load():
    trial = {"uy": sin(pi * s / L), "rz": cos(pi * s / L)}
    [load] = Ritz(L, trial, SIMPLE, theory="timoshenko", EIz=EI, GAsy=GA).buckle()
    assert sp.simplify(1 / load - L**2 / (pi**2 * EI) - 1 / GA) == 0


def test_a_basis_that_holds_the_solution_finds_it():
    trial = {"uy": [s**2, s**3, s**4]}
    beam = Ritz(L, trial, {0: "fixed"}, springs={L: {"uy": k}}, EIz=EI)
    tip = beam.solve({"qy": q}).uy.subs(s, L)
    assert sp.simplify(tip - q * L**4 / (8 * EI) / (1 + k * L**3 / (3 * EI))) == 0


def test_a_stiffness_that_varies():
    beam = Ritz(L, {"uy": s**2}, {0: "fixed"}, E=EI, Iz=2 - s / L)
    assert beam.solve({"at": L, "mz": P}).uy == P * s**2 / (3 * EI)


@pytest.mark.parametrize(
    "trial, message",
    [
        ({"uy": s}, "does not hold rz"),
        ({"uy": [s**2, 2 * s**2]}, "no energy"),
        ({"rz": s}, "constraints"),
        ({"uw": s}, "unknown key"),
        ({"ux": s}, "needs EA"),
    ],
)
def test_bad_trial_functions(trial, message):
    with pytest.raises(dx.ModelError, match=message):
        Ritz(L, trial, {0: "fixed"}, EIz=EI)


def test_tension_does_not_buckle():
    with pytest.raises(dx.ModelError, match="do not buckle"):
        Ritz(L, {"uy": s**2}, {0: "fixed"}, EIz=EI).buckle(-1)


def test_rigid_bar_on_a_spring():
    """Stable while F < k L; the text has the two cases swapped."""
    potential = k * (L * sin(u)) ** 2 / 2 - F * L * (1 - cos(u))
    upright = stability(potential, {u: 0})
    assert upright.verdict == "depends" and upright.critical(F) == [k * L]
    assert upright.stable_if.subs(F, k * L / 2) and not upright.stable_if.subs(
        F, 2 * k * L
    )
    critical = stability(potential.subs(F, k * L), {u: 0})
    assert (critical.verdict, critical.order) == ("unstable", 4)
    assert {u: sp.acos(F / (k * L))} in equilibria(potential, u)
    with pytest.raises(dx.ModelError, match="no equilibrium"):
        stability(potential, {u: 1})


def test_two_bars_have_two_critical_loads():
    potential = k * (u**2 + (v - u) ** 2) / 2 - F * L * (2 - cos(u) - cos(v))
    loads = stability(potential, {u: 0, v: 0}).critical(F)
    assert [float(load * L / k) for load in loads] == pytest.approx(
        [0.381966, 2.618034]
    )


@pytest.mark.parametrize(
    "potential, verdict",
    [
        (u**2 + v**2, "stable"),
        (u**2 - v**2, "unstable"),
        (-(u**2) + v**4, "unstable"),
        (u**2 + v**3, "unstable"),
        (u**2 + v**6, "stable"),
        ((u - v) ** 2, "neutral"),
        ((u - v**2) ** 2, "neutral"),
        ((u - v**2) * (u - 2 * v**2), "unstable"),  # Peano's: a minimum on every line
        (u**4 + v**4, "undecided"),
    ],
)
def test_degenerate_equilibria(potential, verdict):
    assert stability(potential, {u: 0, v: 0}).verdict == verdict
