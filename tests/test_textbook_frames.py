"""Cervera and Blanco (2015), Resistencia de Materiales, in kN and m.

Values are the book's, recomputed where it has a misprint. Its shear T = -dM/dx is Vy.
"""

import math

import pytest
from helpers import beam, frame

import directrix as dx


def printed(value, digits):
    return pytest.approx(value, abs=0.51 * 10**-digits)


def truss(nodes, bars, supports, area):
    return frame(nodes, bars, supports, section={"A": area}, theory="truss")


def force(result, bar):
    return result.member(bar).at(0).N


def stretch_mm(result, bar):
    member = result.member(bar)
    return 1e3 * (member.at(member.length).ux - member.at(0).ux)


def test_two_bar_bracket_4_3_1():
    nodes = {"A": (0, 3 * math.tan(math.pi / 6)), "B": (0, 0), "C": (3, 0)}
    m = truss(
        nodes,
        {"AC": {}, "BC": {"section": "big"}},
        {"A": "pinned", "B": "pinned"},
        5e-4,
    )
    m.section("big", A=10e-4)
    m.load(node="C", fy=-40)
    r = m.solve()
    assert [force(r, "AC"), force(r, "BC")] == printed([80, -69.282], 3)
    assert [stretch_mm(r, "AC"), stretch_mm(r, "BC")] == printed([2.7713, -1.0392], 4)
    assert 1e3 * r.displacements()[2, :2] == printed([-1.0392, -7.3426], 4)
    assert r.indeterminacy == 0


def test_braced_square_4_3_3():
    nodes = {"A": (0, 4), "B": (4, 4), "C": (0, 0), "D": (4, 0)}
    m = truss(nodes, "CA AB CB DB CD", {"C": "pinned", "D": ["uy"]}, 5e-4)
    m.load(node="B", fx=10)
    r = m.solve()
    assert [force(r, bar) for bar in r.members] == printed([0, 0, 14.142, -10, 0], 3)
    assert r.reactions()[2:, :2].ravel() == printed([-10, -10, 0, 10], 9)
    assert 1e3 * r.displacements()[1, :2] == printed([1.5314, -0.4], 4)


def test_warren_truss_4_3_5():
    nodes = {"A": (0, 0), "B": (2.5, 5), "C": (5, 0), "D": (7.5, 5), "E": (10, 0)}
    m = truss(nodes, "AB DE AC CE BC CD BD", {"A": "pinned", "E": ["uy"]}, 5e-4)
    m.load(node=["B", "C", "D"], fy=-50)
    r = m.solve()
    forces = [-83.853, -83.853, 37.5, 37.5, 27.951, 27.951, -50]
    assert r.extremes("N").max == printed(forces, 3)
    assert r.reaction("E").fy == printed(75, 9)


def test_triangle_5_2_6():
    nodes = {"1": (0, 0), "2": (0, 3), "3": (3, 0)}
    m = truss(nodes, "12 13 23", {"1": "pinned", "3": ["uy"]}, 33.5e-4)
    m.load(node=2, fx=150)
    r = m.solve()
    assert [force(r, bar) for bar in r.members] == printed([150, 150, -212.132], 3)
    assert [stretch_mm(r, bar) for bar in r.members] == printed(
        [0.6716, 0.6716, -1.3433], 4
    )
    assert 1e3 * r.displacements()[1, :2] == printed([3.2430, 0.6716], 4)


def test_thirteen_bars_5_2_7():
    nodes = {"1": (0, 0), "2": (4.5, 0), "3": (9, 0), "4": (4.5, 6), "5": (9, 6)}
    nodes |= {"6": (13.5, 0), "7": (13.5, 6), "8": (18, 0)}
    bars = "12 14 24 45 23 25 35 86 87 67 75 63 65"
    m = truss(nodes, bars, {"1": "pinned", "8": ["uy"]}, 46.1e-4)
    m.load(node=3, fy=-600)
    r = m.solve()
    left = r.members[:7]
    assert [force(r, bar) for bar in left] == printed(
        [225, -375, 300, -225, 450, -375, 600], 8
    )
    stretches = [1.0982, -3.0504, 1.9523, -1.0982, 2.1963, -3.0504, 3.9046]
    assert [stretch_mm(r, bar) for bar in left] == printed(stretches, 4)
    assert 1e3 * r.displacements()[2, :2] == printed([3.2945, -18.4246], 4)


def test_gerber_beam_4_4_2():
    hinge = {"release_end": ["rz"]}
    nodes = {name: (5 * k, 0) for k, name in enumerate("ABCDE")}
    members = {"AB": hinge, "BC": {}, "CD": hinge, "DE": {}}
    m = frame(nodes, members, {"A": "fixed", "C": ["uy"], "E": ["uy"]})
    m.load(node="B", fy=-200)
    m.load(member=["CD", "DE"], qy=-20)
    r = m.solve()
    assert r.reactions()[:, 1] == printed([100, 0, 250, 0, 50], 8)
    assert r.reaction("A").mz == printed(500, 8)
    assert [r.member(name).at(2).Mz for name in r.members] == printed(
        [-300, -200, -240, 60], 8
    )
    assert [r.member(name).at(2).Vy for name in r.members] == printed(
        [-100, 100, -110, -10], 8
    )
    assert r.member("DE").extremes.Mz[:2] == printed((62.5, 2.5), 8)
    assert r.indeterminacy == 0


def test_column_with_inclined_beam_4_4_3():
    m = frame(
        {"A": (0, 0), "B": (0, 4), "C": (-2, 2.5), "D": (4, 7)},
        "AB CB BD",
        {"A": "fixed"},
    )
    m.load(member=["CB", "BD"], qy=-30)
    r = m.solve()
    assert list(r.reaction("A").values()) == printed([0, 225, 225], 8)
    for member, s, forces in (
        ("CB", 2.5, (45, 60, -75)),
        ("BD", 0, (-90, -120, -300)),
        ("AB", 1, (-225, 0, -225)),
    ):
        at = r.member(member).at(s)
        assert (at.N, at.Vy, at.Mz) == printed(forces, 8)


def test_portal_with_sloping_rafter_4_4_4():
    nodes = {"A": (0, 0), "B": (0, 5), "C": (10, 7), "D": (10, 0)}
    m = frame(nodes, "AB BC CD", {"A": "pinned", "D": ["uy"]})
    m.load(member="BC", qy=-20, projected=True)
    m.load(member="AB", at=3, fx=30)
    m.load(member="CD", at=4, fx=-30)
    r = m.solve()
    rafter = r.member("BC")
    ends = rafter.at([0, rafter.length])
    assert ends.Mz == printed([-60, -120], 8)
    assert ends.Vy == printed([-92.1746, 103.9416], 4)
    assert ends.N == printed([-49.0290, -9.8058], 4)
    assert rafter.extremes.Mz[:2] == printed((160.9, 0.47 * rafter.length), 8)
    assert [r.member("AB").at(4).Vy, r.member("CD").at(1).Vy] == printed([30, -30], 8)


def test_three_hinged_frame_4_4_6():
    nodes = {"A": (0, 0), "B": (2, 5), "C": (4, 5), "D": (7, 5), "E": (9, 0)}
    members = {"AB": {}, "BC": {"release_end": ["rz"]}, "CD": {}, "DE": {}}
    m = frame(nodes, members, {"A": "pinned", "E": "pinned"})
    m.load(member=["BC", "CD"], qy=-20)
    r = m.solve()
    assert (r.reaction("A").fx, r.reaction("A").fy) == printed((32, 50), 8)
    assert (r.member("BC").at(0).Mz, r.member("CD").extremes.Mz.max) == printed(
        (-60, 2.5), 8
    )
    assert r.member("AB").at(1).N == printed(-58.3083, 4)
    assert [r.member(leg).at(1).Vy for leg in ("AB", "DE")] == printed(
        [11.1417, -11.1417], 4
    )


def test_crane_stay_5_3_1():
    nodes = {"A": (0, 0), "B": (3.2, 0), "C": (4.8, 0), "D": (0, 1.5)}
    stay = {"material": "rope", "section": "rope", "theory": "truss", "only": "tension"}
    m = frame(nodes, {"AB": {}, "BC": {}, "BD": stay}, {"A": "pinned", "D": "pinned"})
    m.material("rope", E=140e6)
    m.section("rope", A=481e-6)
    m.load(node="C", fy=-30)
    r = m.solve()
    assert [force(r, "BD"), force(r, "AB")] == printed([106.024, -96], 3)
    assert stretch_mm(r, "BD") == printed(5.5643, 4)


def test_slab_on_four_slings_5_3_3():
    """Seen from the slab, the hook pulls upward with the slab's weight."""
    m = dx.Model(up="z")
    m.material("rope", E=140e6)
    m.section("rope", A=173e-6)
    m.nodes([(0, 0, 1.8), *((x, y, 0) for x in (-1.5, 1.5) for y in (-1.5, 1.5))])
    m.members(
        [(k, 0) for k in range(1, 5)], material="rope", section="rope", theory="truss"
    )
    for corner in range(1, 5):
        m.support(corner, "pinned")
    m.load(node=0, fz=3 * 3 * 0.2 * 24)
    r = m.solve()
    assert r.extremes("N").max == printed([16.6925] * 4, 4)
    assert stretch_mm(r, 0) == printed(1.9174, 4)
    assert r.indeterminacy == 1


@pytest.mark.parametrize("far, growth, axial", [(None, 0.2, 0), ("pinned", 0, -92.2)])
def test_heated_bar_5_4_1(far, growth, axial):
    m = beam(2, "pinned", far, section={"A": 46.1e-4}, theory="truss", material="bar")
    m.material("bar", E=200e6, alpha=1e-5)
    m.load(member="AB", temperature=10)
    r = m.solve()
    assert (stretch_mm(r, "AB"), force(r, "AB")) == printed((growth, axial), 9)
