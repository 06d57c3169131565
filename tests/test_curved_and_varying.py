"""Arches, helices, tapers and twist against closed forms and the unit-load method."""

import numpy as np
import pytest
from helpers import (
    ALPHA,
    DENSITY,
    EA,
    EI,
    EIY,
    GAS,
    GASZ,
    GJ,
    E,
    G,
    assert_same,
    beam,
    close,
    frame,
)
from scipy.integrate import quad, quad_vec

import directrix as dx

R = 3.0


def semicircle(start="pinned", far="pinned", **options):
    return beam(2 * R, start, far, through=[R, R], **options)


@pytest.mark.parametrize("theory, shear", [("bernoulli", 0), ("timoshenko", 1)])
def test_heated_two_hinged_arch(theory, shear):
    m = semicircle(
        "fixed", "fixed", theory=theory, release_start="rz", release_end="rz"
    )
    m.load(member="AB", temperature=30, case="heat")
    m.load(member="AB", gradient_y=40, case="gradient")
    r = m.solve()
    flexibility = np.pi * R / 2 * (R**2 / EI + 1 / EA + shear / GAS)
    assert r.reaction("A", "heat").fx == close(ALPHA * 30 * 2 * R / flexibility)
    assert r.reaction("A", "gradient").fx == close(-ALPHA * 40 * 2 * R**2 / flexibility)
    assert r.member("AB", "heat").extremes.Mz.min_at == close(np.pi * R / 2)


def test_pressure_on_a_circle_gives_thrust_alone():
    m = semicircle(far="uy")
    m.load(member="AB", qy=-5, axes="local")
    member = m.solve().member("AB")
    assert member.at([0.3, 4]).N == close([-5 * R] * 2)
    assert np.abs(member.extremes.Mz[::2]).max() < 1e-11
    assert member.at(member.length).uy == close(-2 * 5 * R**2 / EA)


def test_projected_loads_past_a_vertical_tangent():
    m = beam((0, 2 * R), through=[R, R])  # it overhangs, so its shadow is counted twice
    m.load(member="AB", qy=-2, projected=True, span=[0, 2.5 * R])
    r, reach = m.solve(), R * np.sin(2.5)
    assert r.reaction("A").fy == close(2 * (2 * R - reach))
    assert r.reaction("A").mz == close(2 * R**2 - reach**2)


def test_weight_of_a_quarter_ring_in_plan():
    m = beam((R, 0, R), through=[R / 2**0.5, 0, R - R / 2**0.5])
    m.load(gravity=10)
    w, root = 10 * DENSITY * 0.01, m.solve().member("AB").at(0)
    assert (abs(root.Mz), abs(root.T)) == close((w * R**2, w * R**2 * (np.pi / 2 - 1)))


@pytest.mark.parametrize("rise", [0.01, 2, 15])
def test_a_parabola_is_funicular_for_a_projected_load(rise):
    nodes = {"A": (0, 0), "B": (5, rise), "C": (10, 0)}
    members = {
        "AB": {"through": [2.5, 0.75 * rise], "release_end": "rz"},
        "BC": {"through": [9, 0.36 * rise]},
    }
    m = frame(nodes, members, {"A": "pinned", "C": "pinned"}, curve="parabola")
    m.load(member=["AB", "BC"], qy=-3, projected=True)
    r = m.solve()
    assert r.reaction("A").fx == close(3 * 100 / (8 * rise))
    assert np.abs(r.extremes("Mz")[::2]).max() < 1e-9 * 3 * 100 / 8
    assert r.member("AB").length == close(
        quad(lambda x: np.hypot(1, 2 * rise * x / 25), 0, 5)[0]
    )


def test_thrust_of_a_sloping_parabolic_arch():
    def height(x):
        return 0.3 * x * (8 - x)

    m = beam((6, height(6)), far=None, through=[1, height(1)], curve="parabola")
    m.load(node="B", fx=1)

    def work(x):
        slope = 0.3 * (8 - 2 * x)
        return (
            (height(6) - height(x)) ** 2 / EI + 1 / (1 + slope**2) / EA
        ) * np.hypot(1, slope)

    assert m.solve().displacement("B").ux == close(
        quad(work, 0, 6, epsrel=1e-12, epsabs=0)[0]
    )


@pytest.mark.parametrize("angle", [1800, -1080])
def test_open_coiled_spring(angle):
    """Timoshenko's formula for a helix pulled along its axis, with N and V added."""
    wire = {"Iy": 1e-4, "Asz": 7.5e-4}
    nodes = {"A": (R, 0, 0), "B": (0, 12, 0)}
    options = {"helix": {"centre": [0, 0, 0], "angle": angle}, "offset_end": [R, 0, 0]}
    m = frame(nodes, "AB", {"A": "fixed"}, wire, theory="timoshenko", **options)
    m.load(node="B", fy=1)
    length = np.hypot(R * np.radians(angle), 12)
    sin2 = (12 / length) ** 2
    each = R**2 * ((1 - sin2) / GJ + sin2 / EI) + sin2 / EA + (1 - sin2) / GAS
    assert m.solve().displacement("B").uy == close(length * each)


def test_a_helix_must_reach_its_node():
    with pytest.raises(
        dx.ModelError, match=r"'AB': the helix ends at \[1.0, 2.0, 1.0\]"
    ):
        beam((1, 2, 0), helix={"centre": [1, 0, 0], "angle": 90}).solve()


def test_pre_twist_with_shear():
    m = beam((4, 0, 0), theory="timoshenko", twist=400, roll=20)
    m.load(node="B", fy=1)

    def work(x):
        angle = np.radians(20 + 100 * x)
        y, z = np.array([np.cos(angle), np.sin(angle)]), np.array(
            [-np.sin(angle), np.cos(angle)]
        )
        return y * y[0] * ((4 - x) ** 2 / EI + 1 / GAS) + z * z[0] * (
            (4 - x) ** 2 / EIY + 1 / GASZ
        )

    assert m.solve().displacements()[1, 1:3] == close(
        quad_vec(work, 0, 4, epsrel=1e-13)[0]
    )


def rectangle(depth, width):
    area = depth * width
    return {
        "A": area,
        "Iz": area * depth**2 / 12,
        "Iy": area * width**2 / 12,
        "Asy": area / 1.2,
    }


@pytest.mark.parametrize("tip", [0.3, 0.006])
@pytest.mark.parametrize("size", [2, 3])
def test_rectangle_tapered_in_depth_and_width(tip, size):
    m = beam(
        (4, 0, 0)[:size],
        theory="timoshenko",
        section=rectangle(0.6, 0.2),
        section_end="t",
    )
    m.section("t", **rectangle(tip, 0.3), J=1e-5, Asz=1e-3)
    m.load(node="B", fx=1, fy=1, case="tip")
    m.load(gravity=10, case="weight")
    m.load(member="AB", gradient_y=10, case="heat")

    def work(x):
        c = rectangle(0.6 + (tip - 0.6) * x / 4, 0.2 + x / 40)
        return np.array(
            [
                1 / (E * c["A"]),
                (4 - x) ** 2 / (E * c["Iz"]) + 1 / (G * c["Asy"]),
                c["A"],
            ]
        )

    r, (along, across, volume) = m.solve(), quad_vec(work, 0, 4, epsrel=1e-14)[0]
    assert r.displacements("tip")[1, :2] == close([along, across])
    assert r.reaction("A", "weight").fy == close(10 * DENSITY * volume)
    assert r.displacement("B", "heat").uy == close(-ALPHA * 10 * 8)


@pytest.mark.parametrize("twist", [0, 20])
def test_weight_of_a_taper_whose_shear_centre_is_off_the_centroid(twist):
    centre = {"shear_centre": [0.03, 0.01]}
    m = beam(
        (4, 1, 0), section=rectangle(0.6, 0.2) | centre, section_end="t", twist=twist
    )
    m.section("t", **rectangle(0.3, 0.2), J=1e-5, **centre)
    m.load(gravity=10)
    assert m.solve().reaction("A").fy == close(10 * DENSITY * 0.09 * 17**0.5)


def test_conical_bar_by_an_exponent():
    m = beam(4, "pinned", "uy", theory="truss", section_end="t", taper={"A": 2})
    m.section("t", A=0.04)
    m.load(node="B", fx=1)
    assert m.solve().displacement("B").ux == close(4 / (E * 0.02))


def test_winklers_thick_ring():
    """Castigliano on the energy of a strongly curved bar (Timoshenko, 1930)."""
    radius, depth = 1.0, 0.8
    e = radius - depth / np.log((radius + depth / 2) / (radius - depth / 2))
    thick = depth * e * radius**2 / (radius - e)  # ∫ y² / (1 - y/R) dA
    m = beam(
        (1, 1),
        through=[0.6, 0.2],
        theory="bernoulli_thick",
        section={"A": depth, "Iz_thick": thick},
    )
    m.load(node="B", fx=1)
    assert m.solve().displacement("B").ux == close(
        np.pi / 4 * radius * (radius / e - 1) / (E * depth)
    )


@pytest.mark.parametrize("theory", ["vlasov", "bsw"])
def test_curved_girder_is_the_limit_of_a_polygon(theory):
    def tip(count):
        angles = np.linspace(0, 1, count + 1)
        m = frame({}, {}, {})
        m.nodes(6 * np.column_stack([np.sin(angles), 0 * angles, 1 - np.cos(angles)]))
        arc = (
            {"through": [6 * np.sin(0.5), 0, 6 - 6 * np.cos(0.5)]} if count == 1 else {}
        )
        names = m.members(
            np.arange(count)[:, None] + (0, 1),
            material="m",
            section="s",
            theory=theory,
            **arc,
        )
        for node in range(1, count):
            m.joint(node, warp="shared")
        m.support(0, "fixed")
        m.load(member=names, qy=-1)
        r = m.solve()
        return np.array([r.displacement(count).uy, r.reaction(0).bimoment])

    assert tip(1) == close((4 * tip(96) - tip(48)) / 3, 1e-6)


def test_an_arc_in_any_plane_with_roll():
    """A round section cannot tell its roll."""
    tips = []
    for roll in (0, 37):
        m = beam((3, 1, 2), through=[1, 2, 0], roll=roll, section={"Iy": 1e-4})
        m.load(member="AB", qx=1, qz=[0, 2], ty=1)
        tips.append(m.solve().displacements()[1])
    assert_same(*tips)
