import numpy as np
import pytest
from helpers import EA, EI, beam, close, frame

import directrix as dx

SCALES = [(1, 1), (1e3, 1e3), (1e-6, 1e9), (1e6, 1e-9)]


def scaled(length, force):
    m = dx.Model()
    m.material("m", E=2e8 * force / length**2, nu=0.3)
    m.section("s", A=0.01 * length**2, Iz=1e-4 * length**4)
    return m


@pytest.mark.parametrize("length, force", SCALES)
@pytest.mark.parametrize("angle", [0, 0.3])
def test_four_hinged_portal_in_any_units(length, force, angle):
    m = scaled(length, force)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    m.nodes(np.array([(0, 0), (0, 3), (5, 3), (5, 0)]) @ turn * length, "ABCD")
    m.members([("A", "B"), ("D", "C")], material="m", section="s")
    m.member(
        "BC", "B", "C", material="m", section="s", release_start="rz", release_end="rz"
    )
    m.support("A", "pinned")
    m.support("D", "pinned")
    with pytest.raises(dx.MechanismError, match="node 'B' is loose in ux") as caught:
        m.solve()
    assert (caught.value.node, caught.value.direction) == ("B", "ux")


@pytest.mark.parametrize("length, force", SCALES)
def test_a_slender_cantilever_is_no_mechanism(length, force):
    m = scaled(length, force)
    m.nodes(np.outer(np.linspace(0, 4, 101), (0.6 * length, 0.8 * length)))
    m.members(np.arange(100)[:, None] + (0, 1), material="m", section="s")
    m.support(0, "fixed")
    m.load(node=100, mz=force * length)
    assert m.solve().displacement(100).rz == close(4 / EI, 1e-7)


def test_lost_digits_are_announced():
    m = beam((3, 4), section={"A": 1e8})
    m.load(node="B", fy=1)
    with pytest.warns(dx.ModelWarning, match="digits are certain: node 'B'"):
        m.solve()


def test_a_huge_area_is_not_mistaken_for_a_loose_direction():
    m = beam(4, section={"A": 1e14})
    m.load(node="B", mz=1)
    assert m.solve().displacement("B").uy == close(8 / EI)


def test_spin_of_a_pinned_space_beam():
    with pytest.raises(dx.MechanismError, match="loose in rx"):
        beam((4, 0, 0), "pinned", "pinned").solve()


def test_no_support_at_all():
    with pytest.raises(dx.MechanismError):
        beam(4, None).solve()


def test_moment_on_a_truss_joint():
    m = beam(4, "pinned", "pinned", theory="truss")
    m.load(node="B", mz=1e-20)
    with pytest.raises(dx.MechanismError, match="'B' is loose in rz"):
        m.solve()


def test_bars_in_line_take_force_along_it_only():
    def chain(**load):
        nodes = {"A": (0, 0, 0), "B": (0.2, 0.3, 0.6), "C": (0.6, 0.9, 1.8)}
        m = frame(nodes, "AB BC", {"A": "pinned", "C": "pinned"}, theory="truss")
        m.load(node="B", **load)
        return m.solve()

    assert chain(fx=2, fy=3, fz=6).displacement("B").uz == close(
        6 / (EA / 0.7 + EA / 1.4)
    )
    with pytest.raises(dx.MechanismError, match="'B'"):
        chain(fx=2, fy=3, fz=6.001)


def test_skew_hinge_released_on_both_sides():
    nodes = {"A": (0, 0, 0), "B": (2, 3, 6), "C": (4, 6, 12)}
    members = {
        "AB": {"release_end": ["ry", "rz"]},
        "BC": {"release_start": ["ry", "rz"]},
    }
    m = frame(nodes, members, {"A": "fixed", "C": "fixed"}, roll=25)
    m.load(member=["AB", "BC"], qy=-1, axes="local")
    r = m.solve()
    assert r.member("AB").at(7).uy == close(-(7**4) / (8 * EI))
    assert r.indeterminacy == 4


def test_torsion_released_at_both_ends_is_harmless_until_loaded():
    pin = ["rx", "ry", "rz"]
    m = beam((2, 3, 6), far="fixed", release_start=pin, release_end=pin)
    m.load(member="AB", qy=-1, axes="local")
    assert m.solve().member("AB").extremes.Mz.max == close(49 / 8)
    m.load(member="AB", tx=1, axes="local")
    with pytest.raises(dx.MechanismError, match="member 'AB'.* rx"):
        m.solve()


def test_a_pin_ended_beam_gives_no_sideways_stiffness():
    m = beam(3.7, release_start="rz", release_end="rz", theory="timoshenko")
    m.load(node="B", fy=1)
    with pytest.raises(dx.MechanismError, match="'B' is loose in uy"):
        m.solve()
