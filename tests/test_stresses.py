"""Stresses in members. Examples are those of Cervera and Blanco (2015), recomputed."""

import numpy as np
import pytest
from drawings import (
    ALPHA,
    CHANNEL,
    E,
    block,
    cantilever,
    loaded,
    model,
    properties,
    root,
    walls,
)
from helpers import assert_same, close

import directrix as dx

RECTANGLE = {"shape": "rectangle", "h": 400, "b": 300}


def span(section, length, **options):
    m = model(section)
    m.nodes([[0, 0], [length, 0]], "AB")
    m.member("AB", "A", "B", section="s", material="steel", **options)
    m.support("A", "pinned")
    m.support("B", ["uy"])
    return m


def test_example_20_thin_i_in_skew_bending():
    """In cm and kN; the book leaves out the flanges' own inertia, 0.02%."""
    points = dict(a=[0, -15], b=[0, 15], c=[50, -20], d=[50, 20], e=[0, 0], f=[50, 0])
    section = walls(points, "ab cd ef", t=1.5)
    straight = root(section, Mz=-600e2).stress(0, [[50, 0], [0, 0]])
    assert straight.sigma == close([17.0874, -20.1942], 3e-4)
    member = root(section, Mz=-225e2, My=75e2)
    assert member.stress(0, "d").sigma == close(19.5783, 3e-4)
    assert member.stress(0, "a").sigma == close(-17.4507, 3e-4)
    assert np.degrees(member.neutral_axis(0).angle) == close(66.994 - 90, 3e-4)


def test_example_21_box_lifted_at_two_points():
    m = dx.Model()
    m.material("steel", E=2e8, density=7.8)
    m.section("box", shape="box", h=0.4, b=0.2, t=0.015)
    m.nodes([[x, 0] for x in (0, 4, 10, 14)])
    m.members([[0, 1], [1, 2], [2, 3]], section="box", material="steel")
    m.support(1, "pinned")
    m.support(2, ["uy"])
    m.load(gravity=10)
    assert m.section_properties("box").Iz == close(34908.25e-8)
    worst = m.solve().worst_stress(by="tension")
    assert (worst.sigma, worst.y) == close((6113.4, 0.2), 1e-5)
    assert (worst.member, worst.at) == ("0", close(4))


def test_example_22_rectangle_in_skew_bending():
    member = root(RECTANGLE, My=30e6, Mz=40e6)
    assert member.stress(5, [[200, -150], [-200, 150]]).sigma == close([-10, 10])
    assert np.degrees(member.neutral_axis(5).angle) == close(90 - 53.1301, 1e-5)


def test_example_23_purlins():
    moments = {"Mz": 1e6 * np.cos(np.radians(20)), "My": 1e6 * np.sin(np.radians(20))}
    for section, angle, peak, tolerance in [
        ({"profile": "IPN 80", "unit": "mm"}, 77.476, 162.501, 3e-3),
        ({"shape": "box", "h": 80, "b": 40, "t": 2}, 47.231, 148.590, 2e-4),
    ]:
        member = root(section, **moments)
        assert 90 - np.degrees(member.neutral_axis(0).angle) == close(angle, tolerance)
        assert member.worst_stress("tension").sigma == close(peak, tolerance)


def test_example_24_eccentric_column():
    member = loaded(RECTANGLE, 2500, load={"fx": -1e5, "fy": 8e3, "fz": 6e3})
    for s, expected in ((0, (-5.8333, 4.1667)), (1250, (-3.3333, 1.6667))):
        sigma = member.stress(s).sigma
        assert (sigma.min(), sigma.max()) == close(expected, 1e-4)
    (y, z), angle = member.neutral_axis(0).values()
    assert (y - z / np.tan(angle), z - y * np.tan(angle)) == close((-200 / 3, -50))
    assert member.neutral_axis(2500) is None
    offset = loaded(RECTANGLE, 2500, load={"fx": -1e5}, axis=[200, 0])
    assert offset.stress(9, [[200, 0], [-200, 0]]).sigma == close([-10 / 3, 5 / 3])


def test_example_25_flow_in_the_joint_of_a_built_up_i():
    m = span(
        {"shape": "I", "h": 600, "b": 400, "tw": 100, "tf": 100, "tolerance": 1e-5},
        6000,
    )
    m.load(member="AB", qy=-3)
    z, w = np.polynomial.legendre.leggauss(12)
    found = m.solve().member("AB").stress(0, np.column_stack([0 * z + 170, 50 * z]))
    web = 9000 * 100 * 30 * 185 / 56e8
    assert (-found.tau_xy @ w * 50 - web) / 100 == close(0.160714, 1e-3)


@pytest.mark.parametrize("ratio, alpha", [(1, 0.20817), (2, 0.24588), (6, 0.29836)])
def test_table_9_1_rectangle_in_torsion(ratio, alpha):
    worst = root({"shape": "rectangle", "h": ratio, "b": 1}, T=1).worst_stress("tau")
    assert worst.tau == close(1 / (alpha * ratio), 3e-3)


@pytest.mark.parametrize(
    "h, factors", [(2, (0.98341, 1.03326)), (0.5, (0.85614, 1.39639))]
)
def test_table_8_1_rectangle_in_shear(h, factors):
    found = root({"shape": "rectangle", "h": h, "b": 1}, Vy=h).stress(
        0, [[0, 0], [0, 0.5]]
    )
    assert found.tau_xy / 1.5 == close(factors, 2e-3)


def test_a_round_shaft():
    member = root({"shape": "circle", "d": 2}, T=np.pi / 2, N=np.pi)
    assert member.stress(0, [0.6, 0.8]).tau_xz == close(0.6, 1e-4)
    assert member.worst_stress().von_mises == close(2, 2e-4)
    assert member.worst_stress("utilisation").utilisation == close(2 / 250, 2e-4)


def test_vargas_table_2_6_1():
    """Stress per force times length, 1e-6 / mm³."""
    section, corners = walls(CHANNEL, "abcd", t=10, material="mild"), list(
        CHANNEL.values()
    )

    def found(**load):
        m = cantilever(section, 2000, theory="vlasov", axis="shear_centre")
        m.material("mild", E=210e3, nu=0.3)
        m.load(node="B", **load)
        return m.solve().member("AB").stress(0, corners).sigma / 2000 * 1e6

    assert found(fz=-1) == close([46.35, -10.70, -10.70, 46.35], 1e-3)
    assert found(fy=-1) == close([-5.35, -5.35, 5.35, 5.35], 1e-3)
    assert found(mx=-119.29) == close([-13.88, 6.58, -6.58, 13.88], 1e-2)


@pytest.mark.parametrize("theory", ["vlasov", "oumanski", "bsw"])
@pytest.mark.parametrize("solid", [False, True])
def test_restrained_torsion_of_an_i(theory, solid):
    """At the root each flange is a rectangle under the shear force T / h."""
    points = dict(
        a=[-50, -30], b=[-50, 30], c=[50, -30], d=[50, 30], e=[-50, 0], f=[50, 0]
    )
    section = (
        dict(shape="I", h=101, b=60, tw=1, tf=1)
        if solid
        else walls(points, "ab cd ef", t=1)
    )
    member = loaded(section, 3000, load={"mx": 100}, theory=theory)
    found = member.stress(0, [[50, 15], [50, 30]])
    assert found.tau_xz[0] == close(1.5 / 60 * 0.75, 3e-3)
    assert found.sigma[1] == close(member.at(0).B * -1500 / (60**3 * 100**2 / 24), 2e-3)
    far = member.stress(3000, [0, 0.5])
    assert far.tau_torsion == close(
        100 * (1 - 1 / np.cosh(3000 * (0.4 * 220 / 3 / 9e7) ** 0.5)) / (220 / 3), 0.01
    )


def test_a_wedge_has_no_shear_where_a_prism_has_its_most():
    """With the apex under the load, elasticity gives tau = 3 V / A (y / c)²."""
    start, end = ({"shape": "rectangle", "h": h, "b": 1} for h in (40, 20))
    member = loaded(start, (1000, 0), end=end, load={"fy": 40, "mz": 40_000})
    found = member.stress(0, [[0, 0], [10, 0], [20, 0]])
    assert found.tau_xy == close([0, 0.75, 3], abs=1e-3)
    member = loaded(start, (1000, 0), end=end | {"h": 10}, load={"fy": 1})
    worst = member.worst_stress("tension")
    assert (worst.at, worst.sigma) == close((2000 / 3, 5), 5e-3)


def test_a_thick_arch_has_winklers_stresses():
    section = {"shape": "rectangle", "h": 2, "b": 1}
    member = loaded(
        section,
        (2, 2),
        through=(2**0.5, 2 - 2**0.5),
        theory="bernoulli_thick",
        load={"mz": 1},
    )
    neutral, radii = 2 / np.log(3), np.array([1, 3])
    expected = (radii - neutral) / (2 * (2 - neutral) * radii)
    assert member.stress(1, [[1, 0], [-1, 0]]).sigma == close(expected)
    assert member.neutral_axis(1).point == close((2 - neutral, 0))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"theory": "bsw"},
        {"theory": "oumanski", "axis": [30, 5]},
        {"element": "hermite", "divisions": 3},
    ],
)
def test_on_a_curved_member_the_stress_follows_from_the_forces(options):
    section = walls(CHANNEL | {"d": [100, 90]}, "abcd", t=6)
    m = cantilever(section, (900, 300, 200), through=(500, 50, 0), **options)
    m.load(member="AB", qy=-1, qz=0.5)
    m.load(node="B", fx=300, mx=2e4)
    member, p = m.solve().member("AB"), properties(section)
    f, points = member.at(400), np.array([[-100, 60], [20, 3], [100, 50]])
    gradient = np.linalg.solve([[p.Iz, p.Iyz], [p.Iyz, p.Iy]], [-f.Mz, f.My])
    expected = f.N / p.A + (points - p.centroid) @ gradient
    expected += f.get("B", 0) * p.warping(points) / p.Cw
    assert_same(member.stress(400, points).sigma, expected, 1e-8)


@pytest.mark.parametrize("theory", ["bernoulli", "bsw"])
def test_a_bimetal_strip(theory):
    """Timoshenko (1925), for equal layers with a ratio of moduli of 4."""
    layers = {"regions": [block(0, 1, 0, 1), block(1, 2, 0, 1, material="light")]}
    m = cantilever(layers, 100, theory=theory)
    m.load(member="AB", temperature=50, case="sun")
    m.combination("twice", {"sun": 2})
    member = m.solve().member("AB", "twice")
    curvature = 24 * ALPHA * 100 / (2 * (14 + 4 + 1 / 4))
    assert member.at(100).rz == close(-100 * curvature, 1e-6)
    force = curvature * E * 1.25 / 12
    assert member.stress(50, [1, 0.5], on=1).sigma == close(
        force + E * curvature / 2, 1e-5
    )
    assert member.stress(50, [1, 0.5], on=2).sigma == close(
        -force - E * curvature / 8, 1e-5
    )


def test_worst_point_between_loads_and_either_side_of_one():
    m = span(RECTANGLE, 6000)
    m.load(member="AB", qy=[0, -10], case="wedge")
    m.load(member="AB", at=1000, fy=-6e3, case="point")
    r = m.solve()
    worst = r.worst_stress("wedge", by="compression")
    assert worst.at == close(6000 / 3**0.5, 1e-5)
    assert worst.sigma == close(-10 * 6000**2 / (9 * 3**0.5) / 8e6)
    left, right = (
        r.member("AB", "point").stress(1000, [0, 0], side=k) for k in ("left", "right")
    )
    assert left.tau_xy == close(-5 * right.tau_xy)


@pytest.mark.parametrize("section", [RECTANGLE, {"A": 12e4, "Iz": 16e8}])
def test_a_truss_bar_bends_under_loads_across_it(section):
    m = span(section, 6000, theory="truss")
    m.load(member="AB", qy=-8)
    m.load(node="B", fx=12e4)
    member = m.solve().member("AB")
    assert member.stress(3000, [-200, 0]).sigma == close(1 + 4.5)
    assert member.neutral_axis(3000).point == close((200 / 4.5, 0))


def test_a_section_of_constants_gives_a_normal_stress():
    section = dict(A=10, Iy=20, Iz=50, J=1, Cw=400)
    member = loaded(section, 10, load={"fx": 10, "fy": 5, "mx": 1}, theory="vlasov")
    found = member.stress([0, 5], [2, 0], functions={"omega": 4})
    assert found.sigma == close(1 - np.array([2, 1]) + member.at([0, 5]).B / 100)
    with pytest.raises(dx.ModelError, match="member 'AB': the stress depends on omega"):
        member.stress(0, [2, 0])
    with pytest.raises(dx.ModelError, match="given by its constants"):
        member.worst_stress()


def test_a_sharp_inner_corner_does_not_make_the_worst_stress_depend_on_the_mesh():
    shape = {"shape": "angle", "h": 30, "b": 15, "t": 4}
    coarse, fine = (
        root(shape | {"tolerance": k}, T=1).worst_stress("tau").tau
        for k in (1e-3, 1e-5)
    )
    assert coarse == close(fine, 0.05)


@pytest.mark.parametrize(
    "ask, message",
    [
        (lambda m: m.stress(0, [300, 0]), r"the point \[300, 0\] lies outside"),
        (lambda m: m.stress(11, [0, 0]), "lies off member"),
        (lambda m: m.stress(0, [1, 2, 3]), r"a section point is \[y, z\]"),
        (lambda m: m.stress(0, [0, 0], on=2), "the number of a region"),
        (lambda m: m.shear_flows(0), "has no walls"),
        (lambda m: m.worst_stress("mises"), "did you mean 'von_mises'"),
        (lambda m: m.worst_stress("tsai_wu"), "is for plies"),
    ],
)
def test_bad_questions(ask, message):
    with pytest.raises(dx.ModelError, match=message):
        ask(root(RECTANGLE, N=1))
