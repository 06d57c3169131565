"""Members whose sections have a full law."""

import numpy as np
import pytest
from drawings import ALPHA, CHANNEL, E, cantilever, loaded, walls
from helpers import assert_same, close
from laminated import both_ways

import directrix as dx

FULL = {"theory": "anisotropic"}
FORCES = ("fx", "fy", "fz", "mx", "my", "mz")
TIP = dict(zip(FORCES, (900, -40, 25, 3e3, -8e3, 5e3)))
TRIANGLE = [[0, 0], [50, 10], [10, 40]]
WEDGE = {"regions": [{"outline": TRIANGLE}]}


def span(m, section, length=1000, hold="fixed", **options):
    m.node("A", 0, 0, 0)
    m.node("B", length, 0, 0)
    m.member("AB", "A", "B", section=section, **FULL | options)
    m.support("A", hold)
    return m


def coupled():
    """A cell of unbalanced walls, with every entry of its law."""
    m = both_ways(TRIANGLE, True, [20, 70], 0.6)
    found = m.section_properties("walls")
    K, M = found.stiffness_matrix, found.mass_matrix
    m.section("given", stiffness_matrix=K.tolist(), mass_matrix=M.tolist())
    return m, K, M


def tip_flexibility(law_at, length, points=12):
    """By the unit-load method."""
    total = np.zeros((6, 6))
    for t, w in zip(*np.polynomial.legendre.leggauss(points)):
        forces = np.eye(6)
        forces[4, 2], forces[5, 1] = np.array([-1, 1]) * length * (1 - t) / 2
        total += (
            w * length / 2 * forces.T @ np.linalg.solve(law_at((1 + t) / 2), forces)
        )
    return total


@pytest.mark.parametrize("section", ["walls", "given"])
def test_a_cantilever_follows_its_law(section):
    m, K, _ = coupled()
    span(m, section, axis=[0, 0]).load(node="B", **TIP)
    expected = tip_flexibility(lambda t: K, 1000) @ list(TIP.values())
    assert m.solve().displacements()[1] == close(expected, 1e-8)


@pytest.mark.parametrize("drawn", [True, False])
def test_a_taper_follows_its_law(drawn):
    def cell(t):
        return both_ways(
            (np.array(TRIANGLE) * [1 - t / 2, 1 - t / 4]).tolist(), True, [20, 70], 0.6
        )

    def law(t):
        return cell(t).section_properties("walls").stiffness_matrix

    m, first, _ = coupled()
    last = law(1)
    end = (
        cell(1).to_dict()["sections"]["walls"]
        if drawn
        else {"stiffness_matrix": last.tolist()}
    )
    m.section("start", stiffness_matrix=first.tolist())
    m.section("end", **end)
    span(m, "walls" if drawn else "start", section_end="end", axis=[0, 0])
    m.load(node="B", **TIP)
    law_at = law if drawn else lambda t: first + t * (last - first)
    expected = tip_flexibility(law_at, 1000, 12 if drawn else 60) @ list(TIP.values())
    assert m.solve().displacements()[1] == close(expected, 1e-5)


def test_matrices_stand_for_the_drawing_in_every_analysis(tmp_path):
    def results(section):
        m = span(coupled()[0], section, through=[500, 80, 30], twist=20)
        m.load(node="B", fx=-20, fz=1)
        m.load(gravity=9810)
        m.save(tmp_path / "m.toml")
        m = dx.load(tmp_path / "m.toml")
        return m.solve().displacements()[1], m.modes(3).frequencies

    for given, drawn in zip(results("given"), results("walls")):
        assert given == close(drawn, 1e-7)


@pytest.mark.parametrize("axis", ["centroid", "shear_centre", [5, 5]])
def test_one_isotropic_material_gives_timoshenkos_member(axis):
    def results(theory):
        tee = {"shape": "T", "h": 80, "b": 60, "tw": 8, "tf": 10}
        m = cantilever(tee, theory=theory, axis=axis, through=[500, 60, 0])
        m.load(node="B", **TIP)
        m.load(member="AB", temperature=10, gradient_y=0.1, gradient_z=-0.2)
        m.load(member="AB", qy=-0.1, point=[40, 10])
        second = m.solve(second_order=True)
        stress = second.member("AB").stress(300)
        with pytest.warns(dx.ModelWarning, match="pure torsion"):  # at the clamp
            factors = m.buckle().factors
        found = [second.displacements()[1], m.modes(2).frequencies, factors]
        return [
            *found,
            stress.sigma,
            stress.tau_xz,
            stress.tau_torsion,
            stress.utilisation,
        ]

    for found, expected in zip(results("anisotropic"), results("timoshenko")):
        assert_same(found, expected, 1e-6)


def test_collapse_and_its_path_are_those_of_any_theory():
    def results(theory):
        m = cantilever({"shape": "rectangle", "h": 80, "b": 30}, theory=theory)
        m.support("B", "pinned")
        m.load(member="AB", qy=-100)
        return (
            m.collapse().collapse_factor,
            m.plastic_path().to_dict()["events"][0]["factor"],
        )

    assert results("anisotropic") == close(results("timoshenko"), 1e-6)


def test_a_column_that_twists_as_it_bends_buckles_with_its_free_stiffness():
    K = np.diag([1e9, 1e9, 1e9, 3e6, 4e6, 9e6])
    K[3, 4] = K[4, 3] = 2e6
    m = dx.Model()
    m.section("s", stiffness_matrix=K.tolist())
    span(m, "s", 100).load(node="B", fx=-1)
    found = m.buckle()
    assert found.factors[0] == close(np.pi**2 * (4e6 - 4e12 / 3e6) / 200**2, 1e-5)
    assert found.effective_lengths()["AB"].about_y == close(200, 1e-5)


def test_stretching_and_twisting_vibrate_together():
    K, M = np.diag([5.0, 1e6, 1e6, 2, 1e6, 1e6]), np.diag([1.0, 1, 1, 0.3, 0.1, 0.2])
    K[0, 3] = K[3, 0] = 2
    m = dx.Model()
    m.section("s", stiffness_matrix=K.tolist(), mass_matrix=M.tolist())
    pair = np.ix_([0, 3], [0, 3])
    slow, fast = np.sqrt(np.sort(np.linalg.eigvals(np.linalg.solve(M[pair], K[pair]))))
    assert span(m, "s", 2).modes(2).frequencies == close([slow / 8, fast / 8], 1e-6)


def test_ply_stresses_in_a_strip_are_those_of_laminate_theory():
    """Far from its edges, a pulled and heated strip has the resultant Nx alone."""
    m = both_ways([[0, -200], [0, 200]], False, [0, 45, -30, -30, 45, 0], 0.25)
    span(m, "walls").load(node="B", fx=4e4)
    m.load(member="AB", temperature=-50)
    found = m.solve().member("AB").ply_stresses(500, [0, 30])
    Q = np.linalg.inv([[1, -0.3, 0], [-0.3, 142 / 9.8, 0], [0, 0, 142 / 6]]) * 142e3
    c, s = np.cos(np.radians([0, 45, -30])), np.sin(np.radians([0, 45, -30]))
    turn = np.array(
        [
            [c * c, s * s, c * s],
            [s * s, c * c, -c * s],
            [-2 * c * s, 2 * c * s, c * c - s * s],
        ]
    )
    turn, free = turn.transpose(2, 0, 1), -50 * np.array([-5e-7, 3e-5, 0])
    A, heat = (0.5 * (turn.mT @ Q @ each).sum(axis=0) for each in (turn, free))
    expected = (turn @ np.linalg.solve(A, heat + [100, 0, 0]) - free) @ Q
    assert_same(
        np.array([found.sigma_1, found.sigma_2, found.tau_12])[:, :3, 1].T,
        expected,
        1e-5,
    )


def test_a_solid_has_the_ply_stresses_of_its_walls_and_bends_alike_under_heat():
    def results(section):
        m = span(both_ways([[0, -20], [0, 20]], False, [10, -50], 0.5), section, 200)
        m.load(node="B", fx=500, mz=30, mx=40)
        m.load(member="AB", temperature=-20, gradient_y=4, gradient_z=0.5)
        result = m.solve()
        stress = result.member("AB").stress(100, [[0.4, 3], [-0.2, -5]])
        names = "sigma sigma_zz tau_xz sigma_1 sigma_2 tau_12".split()
        return result.displacements()[1, 3:], [stress[k] for k in names], stress.tsai_wu

    for found, expected in zip(results("solid"), results("walls")):
        assert_same(found, expected, 0.01)


def test_a_heated_core_presses_on_its_sleeve():
    """Lamé's solution for equal elastic constants: the core's stress is uniform."""
    regions = [{"shape": "circle", "d": 10, "material": "core"}]
    m = cantilever({"regions": [*regions, {"shape": "tube", "d": 20, "t": 5}]}, **FULL)
    m.material("core", E=E, nu=0.25, alpha=3 * ALPHA)
    m.load(member="AB", temperature=10)
    found = m.solve().member("AB").stress(500, [1, 2])
    pressure = E * 20 * ALPHA / (2 * 0.75) * (1 - 1 / 4)
    expected = [-2 * pressure, -pressure, -pressure]
    assert [found.sigma, found.sigma_yy, found.sigma_zz] == close(expected, 1e-3)


def test_flows_the_neutral_axis_and_the_worst_stress():
    def results(theory):
        member = loaded(
            walls(CHANNEL, "abcd", t=0.2),
            load={"fy": -50, "fx": 300},
            theory=theory,
            axis="shear_centre",
        )
        flows, worst = member.shear_flows(400), member.worst_stress()
        return list(flows.values()), member.neutral_axis(400).point, worst.von_mises

    for found, expected in zip(results("anisotropic"), results("timoshenko")):
        assert_same(found, expected, 1e-3)


def test_a_section_of_constants_is_timoshenkos():
    constants = {"A": 600, "Iy": 2e4, "Iz": 4e4, "J": 3e4, "Asy": 500, "Asz": 400}
    found, expected = (
        loaded(constants, load=TIP, theory=k).at(1000)
        for k in ("anisotropic", "timoshenko")
    )
    assert list(found.values()) == close(list(expected.values()))


UNIT = np.eye(6).tolist()
SKEW = (np.eye(6) + 0.1 * np.eye(6, k=3)).tolist()


@pytest.mark.parametrize(
    "section, options, message",
    [
        (
            {"stiffness_matrix": UNIT},
            {"theory": "timoshenko"},
            "use theory 'anisotropic'",
        ),
        ({"stiffness_matrix": UNIT, "Iz": 1}, {}, "remove Iz"),
        ({"stiffness_matrix": UNIT, "shape": "circle", "d": 1}, {}, "remove"),
        ({"stiffness_matrix": UNIT[:5]}, {}, "6 rows of 6"),
        ({"stiffness_matrix": SKEW}, {}, "not symmetric in row 1, column 4"),
        ({"stiffness_matrix": np.ones((6, 6)).tolist()}, {}, "not positive definite"),
        ({"stiffness_matrix": UNIT, "mass_matrix": UNIT}, {}, "row 4, column 4 is 1"),
        ({"mass_matrix": UNIT}, {}, "goes with stiffness_matrix"),
        ({"stiffness_matrix": UNIT}, {"end": WEDGE}, "only one of them gives"),
        (WEDGE, {"end": WEDGE, "taper": {"Iz": 3}}, "without exponents"),
        (WEDGE | {"Iz": 5}, {}, "cannot take the given Iz"),
        (
            WEDGE | {"material": "ply", "fibre_angle": 9},
            {"theory": "bernoulli"},
            "use theory 'anisotropic'",
        ),
    ],
)
def test_refusals(section, options, message):
    with pytest.raises(dx.ModelError, match=message):
        loaded(section, load=TIP, **FULL | options)


def test_matrices_have_no_stresses():
    member = loaded({"stiffness_matrix": UNIT}, load=TIP, **FULL)
    for ask in (member.stress, member.neutral_axis, lambda s: member.stress(s, [0, 0])):
        with pytest.raises(dx.ModelError, match="only a law"):
            ask(1)


def test_a_box_against_shells():
    """Six plies at 20 degrees all round; CalculiX 2.20, converged S8R shells. The clamp
    restrains warping, which changes the small sideways deflection most."""
    corners = [[12.5, -25], [12.5, 25], [-12.5, 25], [-12.5, -25]]
    m = span(both_ways(corners, True, [20] * 6, 0.25), "walls", 750)
    for case, load in {
        "bend": {"qy": -0.1},
        "turn": {"tx": 10},
        "pull": {"qx": 4},
    }.items():
        m.load(member="AB", case=case, **load)
    result = m.solve()
    bend, turn, pull = (result.displacement("B", k) for k in ("bend", "turn", "pull"))
    expected = [-3.4633, 0.00643675, 0.117976, -0.0129783]
    assert [bend.uy, turn.rx, pull.ux, pull.rx] == close(expected, 0.015)
    assert bend.uz == close(0.136356, 0.06)
