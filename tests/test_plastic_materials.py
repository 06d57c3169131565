"""Material models and sections, against closed forms."""

import numpy as np
import pytest
import sympy as sp
from helpers import assert_same, close

import directrix as dx
from directrix.derive.plasticity.models import Plasticity, uniaxial
from directrix.derive.plasticity.return_map import kernels
from directrix.generated import plasticity, plasticity_numba
from directrix.plasticity import Uniaxial, VonMises

E, FY, NU = 200e3, 250.0, 0.3
LAWS = [(0, 0), (5e3, 0), (0, 8e3), (5e3, 8e3)]


def keys(K, H):
    return {"E": E, "fy": FY, "isotropic_hardening": K, "kinematic_hardening": H}


@pytest.mark.parametrize("K, H", LAWS)
def test_a_cycle(K, H):
    """Roger Ull 1.9 to 1.13: the slope is E(K + H)/(E + K + H), both ways."""
    slope = E * (K + H) / (E + K + H)
    top = FY + slope * (0.01 - FY / E)
    span = 2 * (FY + K * (0.01 - top / E))
    bottom = top - span - slope * (0.02 - span / E)
    for steps in (1, 7):
        found = Uniaxial(**keys(K, H)).run([0.01, -0.01], steps=steps)
        assert found.stress[::steps] == close([0, top, bottom])
        assert found.tangent[[0, -1]] == close([E, slope], abs=1e-9)
        assert_same(found.strain - found.plastic_strain, found.stress / E)


@pytest.mark.parametrize("K, H", LAWS)
def test_von_mises_in_tension_is_the_uniaxial_model(K, H):
    strains = [0.001, 0.01, -0.012, 0.02, 0.0]
    rows = np.outer(strains, np.eye(6)[0])
    found = VonMises(nu=NU, **keys(K, H)).run(rows, steps=3, free=["yy", "zz"])
    assert_same(found.stress[:, 0], Uniaxial(**keys(K, H)).run(strains, steps=3).stress)
    assert np.abs(found.plastic_strain[:, :3].sum(axis=1)).max() < 1e-15
    assert found.strain[1, 1] == close(-NU * found.strain[1, 0])


def test_pure_shear_and_pressure():
    G, law = E / 2 / (1 + NU), VonMises(nu=NU, **keys(5e3, 8e3))
    yielding = FY / 3**0.5
    slope = 1 / (1 / G + 3 / 13e3)
    found = law.run([0, 0, 0, 0, 0, 0.02]).stress[-1]
    assert found == close([0] * 5 + [yielding + slope * (0.02 - yielding / G)])
    assert law.run([0.1] * 3 + [0] * 3).accumulated[-1] == 0


@pytest.mark.parametrize("K, H", LAWS)
@pytest.mark.parametrize("name, size", [("uniaxial", 1), ("von_mises", 6)])
def test_tangents_agree_with_finite_differences(name, size, K, H):
    rng = np.random.default_rng(1)
    given = {"fy": FY, "K": K, "H": H} | (
        {"E": E} if size == 1 else {"G": 8e4, "bulk": 17e4}
    )
    update, tangent = (
        getattr(plasticity, f"{name}_{k}") for k in ("update", "tangent")
    )
    state, plastic = np.zeros(size + 1), 0
    for step in rng.normal(size=(12, size)) * np.tile([3e-3, 1e-4], 6)[:, None]:
        strain, h = state[:size] + step, 1e-8 * np.eye(size)
        up, down = (update(**given, strain=strain + d, state=state) for d in (h, -h))
        found = tangent(**given, strain=strain, state=state)
        assert np.abs(found - (up - down)[:, :size].T / 2e-8).max() < 1e-7 * E
        new = update(**given, strain=strain, state=state)[size:]
        gamma = getattr(plasticity, f"{name}_multiplier")(
            **given, strain=strain, state=state
        )
        assert gamma == close(new[-1] - state[-1], abs=1e-17)
        state, plastic = new, plastic + bool(gamma)
    assert 0 < plastic < 12


def test_the_compiled_twin():
    strain, state = np.arange(6) * 1e-3, np.linspace(0, 1e-3, 7)
    out = np.empty(13)
    plasticity_numba.von_mises_update(8e4, 8e3, 5e3, 17e4, FY, strain, state, out)
    assert_same(
        out, plasticity.von_mises_update(8e4, 8e3, 5e3, 17e4, FY, strain, state)
    )


def test_a_law_with_no_closed_return_is_refused():
    law = uniaxial()
    curved = Plasticity("c", 1, law.elastic, lambda p, a: sp.exp(a), law.equivalent)
    with pytest.raises(dx.TheoryError, match="no closed return map"):
        kernels(curved)


@pytest.mark.parametrize(
    "attempt, words",
    [
        (lambda: Uniaxial(E=1), "lacks fy"),
        (lambda: Uniaxial(E=1, fy=1, hardening=2), "unknown key"),
        (lambda: Uniaxial(E=1, fy=1).run([np.nan]), "finite"),
        (lambda: Uniaxial(E=1, fy=1).run([1], steps=0), "steps"),
        (lambda: VonMises(E=1, fy=1), "nu or G"),
        (lambda: VonMises(E=1, fy=1, nu=0.5), "below 0.5"),
        (lambda: VonMises(E=1, fy=1, nu=0).run([1, 2]), "six"),
        (lambda: VonMises(E=1, fy=1, nu=0).run([1] * 6, free="yy"), "given as 0"),
        (lambda: section(A=1).moment_curvature("s"), "constants"),
        (lambda: rectangle().moment_curvature("s", "m", N=1e9), "squash"),
        (lambda: rectangle().interaction("s", "m", axis="x"), "axis"),
        (lambda: rectangle().interaction("s"), "material"),
    ],
)
def test_bad_input(attempt, words):
    with pytest.raises(dx.ModelError, match=words):
        attempt()


def section(**shape):
    m = dx.Model()
    m.material("m", E=E, fy=FY)
    m.material("hard", **keys(5e3, 8e3))
    m.material("weak", E=E / 3, fy=FY / 2)
    m.section("s", **shape)
    return m


def rectangle():
    return section(shape="rectangle", h=200, b=60)


def box(y0, y1, width, **more):
    z = width / 2
    return {"outline": [[y0, -z], [y1, -z], [y1, z], [y0, z]], **more}


@pytest.mark.parametrize("axis, h, b", [("z", 200, 60), ("y", 60, 200)])
def test_a_rectangle(axis, h, b):
    first, Mp = 2 * FY / E / h, FY * b * h**2 / 4
    found = rectangle().moment_curvature("s", "m", axis=axis)
    assert (found.first_yield_curvature, found.plastic_moment) == close((first, Mp))
    assert found.shape_factor == close(1.5)
    ratio = found.curvature / first
    exact = np.where(ratio < 1, ratio / 1.5, 1 - 1 / (3 * np.maximum(ratio, 1) ** 2))
    assert_same(found.moment, Mp * exact)
    hard = rectangle().moment_curvature(
        "s", "hard", axis=axis, curvatures=found.curvature
    )
    share = 13e3 / (E + 13e3)
    assert_same(hard.moment, Mp * ((1 - share) * exact + share * ratio / 1.5))
    both = rectangle().interaction("s", "m", axis=axis)
    assert_same(np.abs(both.M), Mp * (1 - (both.N / (FY * b * h)) ** 2))
    used = (
        np.abs(both.first_yield_N) / (FY * b * h)
        + np.abs(both.first_yield_M) * 1.5 / Mp
    )
    assert used == close(np.ones(5))
    squeezed = rectangle().moment_curvature("s", "m", axis=axis, N=-0.4 * FY * b * h)
    assert squeezed.first_yield_moment == close(0.6 * Mp / 1.5)
    assert squeezed.plastic_moment == close(0.84 * Mp) == both.moment(0.4 * FY * b * h)


@pytest.mark.parametrize(
    "shape, factor, tolerance",
    [
        ({"shape": "circle", "d": 80}, 16 / (3 * np.pi), 2e-3),
        ({"regions": [{"outline": [[0, -1], [0, 1], [3, 0]]}]}, 4 * (2 - 2**0.5), 1e-9),
        ({"regions": [{"outline": [[0, -1], [2, 0], [0, 1], [-2, 0]]}]}, 2, 1e-9),
        ({"regions": [box(-2, 2, 4, holes=[box(-1, 1, 2)["outline"]])]}, 1.4, 1e-9),
    ],
)
def test_shape_factors(shape, factor, tolerance):
    assert section(**shape).moment_curvature("s", "m").shape_factor == close(
        factor, tolerance
    )


def test_a_section_of_walls():
    points = {"a": [100, 50], "b": [100, 0], "c": [-100, 0], "d": [-100, 50]}
    walls = [{"points": list(pair), "t": 2} for pair in ("ab", "bc", "cd")]
    found = section(points=points, walls=walls).moment_curvature("s", "m")
    assert found.plastic_moment == close(FY * (100 * 200 + 2 * 200**2 / 4))


def test_two_materials():
    """Strong below y = 0 and weak above: the plastic axis is at y = -25."""
    m = section(
        regions=[box(-100, 0, 10, material="m"), box(0, 100, 10, material="weak")]
    )
    found = m.moment_curvature("s")
    assert found.plastic_moment == close(10 * FY * (75**2 / 2 + 25**2 / 2 + 50 * 75))
    EI = E * 10 * (100**3 / 12 * 4 / 3 + 100 * 25**2 + 100 * 75**2 / 3)
    assert found.first_yield_moment == close(EI * min(FY / E / 75, 1.5 * FY / E / 125))
    assert found.moment[-1] == close(found.plastic_moment, 2e-3)
    both = m.interaction("s")  # the squash load acts 25/3 above the elastic centroid
    assert (both.N[0], both.M[0]) == close((1500 * FY, -1500 * FY * 25 / 3))


def test_the_strain_history_of_a_model():
    found = rectangle().strain_history("m", [0.01, 0]).to_dict()
    assert found["stress"] == close([0, FY, -FY]) and found["format"] == 1
