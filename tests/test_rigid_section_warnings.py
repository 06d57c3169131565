"""Theories that hold a section rigid say when its walls would not."""

import re

import numpy as np
import pytest
from helpers import close
from thin_members import LIPPED, NU, PINNED, E, box, channel, thin_beam, thin_frame

import directrix as dx
from directrix.runtime.stability import wall_buckles

PLATE = np.pi**2 * E / 12 / (1 - NU**2)  # times k (t / b)², the critical stress


@pytest.mark.parametrize("theory", ["vlasov", "bsw"])
def test_a_lower_local_load_is_reported(theory):
    """Finite strips give a least factor of 82.5."""
    m = thin_beam(LIPPED, 1000, PINNED, theory=theory)
    m.load(node="B", fx=-1000)
    with pytest.warns(
        dx.ModelWarning, match=r"local mode at a factor of about 82\..*'folded'"
    ):
        assert m.buckle().factors[0] > 100


def test_a_constant_load_counts_toward_it():
    m = thin_beam(LIPPED, 1000, PINNED, theory="vlasov")
    m.load(node="B", fx=-1000)
    m.load(node="B", fx=-50e3, case="dead")
    m.load(node="B", fx=-90e3, case="heavy")
    with pytest.warns(dx.ModelWarning, match=r"about 32\."):
        m.buckle(constant="dead")
    with pytest.warns(dx.ModelWarning, match="under the constant load"):
        m.buckle(constant="heavy")


def test_a_distortional_load_in_bending():
    m = thin_beam(LIPPED, 1500, PINNED, theory="vlasov")
    m.load(node="A", mz=-1e6)
    m.load(node="B", mz=1e6)
    with pytest.warns(
        dx.ModelWarning, match=r"distortional mode at a factor of about 20\."
    ):
        m.buckle()


def test_a_shape_in_a_plane_model():
    section = {"shape": "box", "h": 201, "b": 201, "t": 1}
    m = thin_frame(
        section, {"A": (0, 0), "B": (0, 3e3)}, "AB", {"A": "fixed"}, theory="bernoulli"
    )
    m.load(node="B", fy=-800)
    with pytest.warns(dx.ModelWarning, match="about 19, .*'folded' in a space model"):
        m.buckle()


@pytest.mark.parametrize("section, length", [(LIPPED, 4000), (channel(t=6), 2000)])
def test_no_warning_where_the_member_buckles_first(section, length):
    m = thin_beam(section, length, PINNED, theory="vlasov")
    m.load(node="B", fx=-1000)
    assert not m.buckle().warnings


@pytest.mark.parametrize("second_order", [False, True])
def test_shear_lag(second_order):
    m = thin_beam(box(400, 2000, t=10), 4000, theory="bsw")
    m.load(member="AB", qy=-10)
    with pytest.warns(dx.ModelWarning, match="shear lag .* about 40%; theory 'folded'"):
        m.solve(second_order)


def test_a_long_girder_in_short_members_has_no_shear_lag():
    nodes = dict(zip("ABCDEFGHI", range(0, 18000, 2000)))
    members = "AB BC CD DE EF FG GH HI"
    supports = {"A": PINNED["A"], "I": PINNED["B"]}
    m = thin_frame(box(600, 1000, t=10), nodes, members, supports, theory="bsw")
    for z in (-500, 500):
        m.load(member=members.split(), qy=-10, point=[300, z])
    assert not m.solve().warnings


def test_distortion():
    """Walls that deform show 60% more at the loaded corner."""
    m = thin_beam(box(600, 1000, t=10), 12000, PINNED, theory="bsw")
    m.load(member="AB", qy=-10, point=[300, 500])
    with pytest.warns(
        dx.ModelWarning, match="distortion .* about [4-7]0%; theory 'folded'"
    ):
        m.solve()


def plate_girder(theory, length, **keys):
    """Its web is 1000 deep and 4 thick. One end slides down without turning."""
    section = {"shape": "I", "h": 1020, "b": 400, "tw": 4, "tf": 20}
    m = thin_frame(
        section, {"A": 0, "B": length}, "AB", {"A": "fixed"}, theory=theory, **keys
    )
    m.support("B", ["ux", "uz", "rx", "ry", "rz"])
    m.load(node="B", fy=-1000)
    return m


def reported(model, kind):
    with pytest.warns(dx.ModelWarning, match=kind) as said:
        model.buckle()
    return float(re.search(r"about ([\d.e+]+),", str(said[0].message))[1])


def test_shear_buckling_of_the_walls_of_a_twisted_tube():
    """Long plates in shear, with hinged edges, have k = 5.34."""
    m = thin_beam(box(t=0.5), 2000, theory="timoshenko")
    m.load(node="B", mx=2 * 100**2 * 0.5 * PLATE * (0.5 / 100) ** 2)
    assert reported(m, "local mode in shear") == close(5.34, 0.005)


def test_only_a_few_of_many_sections_are_tried(monkeypatch):
    tried, walls_of = [], wall_buckles.walls_of
    monkeypatch.setattr(
        wall_buckles, "walls_of", lambda s: tried.append(s) or walls_of(s)
    )
    nodes = {name: 200 * k for k, name in enumerate("ABCDEFGHI")}
    members = {a + b: {"section": a} for a, b in zip(nodes, "BCDEFGHI")}
    m = thin_frame(box(), nodes, members, {"A": "fixed"}, theory="bernoulli")
    for k, name in enumerate(nodes):
        m.section(name, shape="box", h=200, b=200, t=1 + abs(k - 5) / 10)
    m.load(node="I", fx=-1000)
    with pytest.warns(dx.ModelWarning, match="'FG': its walls have a local mode at"):
        m.buckle()
    assert [section.name for section in tried] == ["F", "E", "G"]


def test_shear_buckling_of_a_plate_girder_is_near_that_of_its_walls():
    found = reported(plate_girder("vlasov", 4000), "local mode in shear")
    assert found == close(
        plate_girder("folded", 4000, tolerance=0.03).buckle().factors[0], 0.1
    )


def test_a_little_shear_does_not_name_the_mode():
    m = thin_beam(box(t=1), 1500, theory="timoshenko")
    m.load(member="AB", qy=-1)
    assert reported(m, "local mode at") < 2
