"""Shapes and profiles as walls that deform have the torsion of their solid outlines."""

import numpy as np
import pytest
from helpers import close
from thin_members import DENSITY, NU, PINNED, E, G, thin_beam

IPE = {"profile": "IPE 300", "unit": "mm"}
IY, IZ, J, CW = 604e4, 8360e4, 20.1e4, 126e9  # tests/data/catalogue.csv
ROUGH = {"tolerance": 0.1}


def twisted(section):
    """The J that a long member shows, and the member."""
    m = thin_beam(section, 1e6, **ROUGH)
    m.load(node="B", mx=1)
    result = m.solve()
    return 1e6 / G / result.displacement("B").rx, m, result.member("AB")


def resisting(length):
    """The torque per rate of twist in a sine wave."""
    return G * J + E * CW * (np.pi / length) ** 2


@pytest.mark.parametrize("name, listed", [("IPE 300", J), ("HEB 200", 59.3e4)])
def test_the_catalogues_torsion_constant(name, listed):
    assert twisted({"profile": name, "unit": "mm"})[0] == close(listed, 0.02)


@pytest.mark.parametrize(
    "section",
    [
        dict(profile="UPN 200", unit="mm"),
        dict(shape="I", h=200, b=150, tw=25, tf=40, r=20, tf_bottom=20),
        dict(shape="channel", h=100, b=50, tw=15, tf=15),
        dict(shape="angle", h=100, b=60, t=12, r=12),
        dict(shape="box", h=100, b=60, t=15),
        dict(shape="box", h=200, b=100, t=3, r=45),
    ],
    ids=lambda section: section.get("shape", section.get("profile")),
)
def test_the_torsion_of_the_solid_outline(section):
    found, m, _ = twisted(section)
    assert found == close(m.section_properties("s").J, 2e-3)


def test_a_box_keeps_bredts_stress_and_its_walls_stay_hinged_in_buckling():
    *_, member = twisted(dict(shape="box", h=102, b=102, t=2))
    assert np.abs(member.stress(5e5, [50, 0]).tau) == close(1 / (2e4 * 2), 2e-3)
    m = thin_beam(dict(shape="box", h=101, b=101, t=1), 1e3)
    plate = 400 * np.pi**2 * E / 12 / (1 - NU**2) / 100**2
    assert m.signature_curve("s", [100], N=-plate).factors[0] == close(4, 5e-3)


def test_lateral_buckling_of_a_profile():
    """Timoshenko and Gere's moment, less a little for the bending of the web."""
    length = 8000
    moment = np.pi / length * np.sqrt(E * IY * resisting(length))
    m = thin_beam(IPE, length, PINNED, **ROUGH)
    m.load(node="A", mz=-moment)
    m.load(node="B", mz=moment)
    assert m.buckle().factors[0] == close(1, 0.015)
    assert m.signature_curve("s", [length], Mz=moment).factors[0] == close(1, 0.015)


def test_torsional_vibration_of_a_profile():
    length = 8000
    expected = np.sqrt(resisting(length) / DENSITY / (IY + IZ)) / 2 / length
    found = thin_beam(IPE, length, PINNED, **ROUGH).modes(4).frequencies
    assert np.abs(found / expected - 1).min() < 0.015


def test_the_torque_of_the_fillets_counts_in_buckling():
    """Greenhill's shaft, against a rigid section. The fillets carry a fifth of it."""
    length, held = 4e4, ["uy", "uz", "ry", "rz"]
    section = dict(shape="T", h=60, b=80, tw=11, tf=11, r=11)
    found = []
    for keys in (ROUGH, {"theory": "timoshenko"}):
        m = thin_beam(section, length, {"A": "fixed", "B": held}, **keys)
        m.load(node="B", mx=1e6)
        found.append(m.buckle().factors[0])
    assert found[0] == close(found[1], 0.03)
