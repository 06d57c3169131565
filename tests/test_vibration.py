"""Closed forms from Blevins, Formulas for Natural Frequency and Mode Shape (1979)."""

import numpy as np
import pytest
from helpers import DENSITY, EA, ECW, EI, EIY, GAS, GJ, beam, close, frame
from scipy.linalg import eigh
from scipy.optimize import brentq

import directrix as dx

L, MASS = 8.0, DENSITY * 0.01
FORKS = (["ux", "uy", "uz", "rx"], ["ux", "uy", "uz", "rx"])


def hertz(squares):
    return close(np.sqrt(np.sort(np.ravel(squares))) / (2 * np.pi), 1e-7)


def lowest(count, *families):
    return hertz(np.sort(np.concatenate([np.ravel(f) for f in families]))[:count])


WAVES = np.arange(1, 41) * np.pi / L
AXIAL = EA / MASS * WAVES**2


def test_thirty_modes_of_a_simple_span():
    r = beam(L, "pinned", "pinned").modes(30)
    assert r.frequencies == lowest(30, EI / MASS * WAVES**4, AXIAL)
    amplitude = np.sqrt(2 / (MASS * L))
    assert r.mode(0).member("AB").at([2, 4]).uy == close(
        [amplitude / 2**0.5, amplitude], 1e-7
    )
    assert r.participation.y[0] == close(amplitude * MASS * 2 * L / np.pi, 1e-7)
    assert r.effective_mass.y[:2] / r.total_mass == close([8 / np.pi**2, 0], abs=1e-9)


def test_timoshenko_beam_has_both_spectra():
    inertia = DENSITY * 1e-4
    pairs = [
        eigh(
            [[GAS * k**2, -GAS * k], [-GAS * k, GAS + EI * k**2]],
            np.diag([MASS, inertia]),
        )[0]
        for k in WAVES
    ]
    r = beam(L, "pinned", "pinned", theory="timoshenko").modes(36)
    assert r.frequencies == lowest(36, pairs, AXIAL, [GAS / inertia])


@pytest.mark.parametrize("count, size", [(1, 2), (1, 3), (30, 3)])
def test_free_free(count, size):
    m = frame({}, {}, {}, {"J": 1e-2})
    m.nodes(np.outer(np.linspace(0, L, count + 1), (0.6, 0.8, 0)[:size]))
    m.members(np.arange(count)[:, None] + (0, 1), material="m", section="s")
    root, rigid = brentq(lambda x: np.cos(x) * np.cosh(x) - 1, 4, 5), 3 * size - 3
    r = m.modes(rigid + 1)
    assert r.frequencies[:rigid].tolist() == [0] * rigid
    assert r.frequencies[rigid:] == hertz(
        (EI if size == 2 else EIY) / MASS * (root / L) ** 4
    )
    assert r.effective_mass.x.sum() == close(MASS * L, 1e-7)


@pytest.mark.parametrize("axis", ["centroid", "shear_centre"])
def test_coupled_bending_and_torsion_of_a_channel(axis):
    zs, polar = -0.1, DENSITY * 1.25e-4 + MASS * 0.01
    mass = [[MASS, MASS * zs], [MASS * zs, polar]]
    pairs = [eigh(np.diag([EI * k**4, GJ * k**2 + ECW * k**4]), mass)[0] for k in WAVES]
    supports = [hold if axis == "centroid" else hold[1:] for hold in FORKS]
    m = beam(
        (L, 0, 0),
        *supports,
        theory="vlasov",
        axis=axis,
        section={"shear_centre": [0, zs]},
    )
    found = m.modes(7).frequencies
    assert found[found > 0][:6] == lowest(6, pairs, EIY / MASS * WAVES**4)


@pytest.mark.parametrize("theory", ["bernoulli", "timoshenko", "bsw"])
def test_frequencies_do_not_depend_on_the_axis(theory):
    found = [
        beam(
            (L, 0, 0), theory=theory, axis=axis, section={"shear_centre": [0.03, -0.1]}
        )
        .modes(8)
        .frequencies
        for axis in ("centroid", "shear_centre", [0.4, 0.2])
    ]
    assert found[1] == close(found[0], 1e-7) and found[2] == close(found[0], 1e-7)


@pytest.mark.parametrize("share", [-0.9, 50])
def test_prestress_and_a_bed(share):
    pull = share * EI * WAVES[0] ** 2
    m = beam(L, "pinned", "uy", bed={"uy": 100})
    m.load(node="B", fx=pull)
    found = m.modes(2, prestress="default").frequencies
    assert found == lowest(
        2, (EI * WAVES**4 + pull * WAVES**2 + 100) / MASS, [AXIAL[0] / 4]
    )


def test_a_taut_chain_of_bars_is_stiffened_by_its_tension_alone():
    nodes = {"A": (0, 0), "B": (3, 0), "C": (6, 0)}
    m = frame(nodes, "AB BC", {"A": "pinned", "C": "uy"}, theory="truss")
    m.load(node="C", fx=10)
    assert m.modes(1, prestress="default").frequencies == hertz(2 * 10 / 3 / (2 * MASS))


def test_a_pendulum_bar_is_announced():
    with pytest.warns(dx.ModelWarning, match="node 'B' in uy"):
        assert beam(L, "pinned", theory="truss").modes(1).frequencies == hertz(
            AXIAL[0] / 4
        )


def test_free_ring():
    nodes = {"A": (-900, 0), "B": (900, 0)}
    m = frame(nodes, {"AB": {"through": [0, 900]}, "BA": {"through": [0, -900]}}, {})
    squares = [
        EI / MASS / 900**4 * n**2 * (n**2 - 1) ** 2 / (n**2 + 1) for n in (2, 2, 3, 3)
    ]
    assert m.modes(7).frequencies[3:] == close(np.sqrt(squares) / (2 * np.pi), 1e-6)


def test_offset_mass_on_a_massless_cantilever():
    m = beam(L, material="light")
    m.material("light", E=200e6)
    m.mass("B", 3, offset=[0.5, 0], Iz=0.2)
    K = EI / L**3 * np.array([[12, -6 * L], [-6 * L, 4 * L**2]])
    with pytest.warns(dx.ModelWarning, match="only 3 modes"):
        r = m.modes()
    assert r.frequencies == lowest(3, eigh(K, [[3, 1.5], [1.5, 0.95]])[0], [EA / L / 3])
    assert r.effective_mass.y.sum() == close(3)


def test_nodal_masses_have_weight():
    m = beam(L)
    m.mass("B", 3, offset=[0.5, 0])
    m.load(gravity=10)
    assert m.solve().reaction("A").mz == close(30 * (L + 0.5) + 10 * MASS * L**2 / 2)


def test_lumped_mass():
    assert beam(L).modes(1, mass="lumped").frequencies == hertz(
        3 * EI / L**3 / (MASS * L / 2)
    )
    halves = beam(L, "pinned", "pinned", divisions=2).modes(1, mass="lumped")
    assert halves.frequencies == hertz(48 * EI / L**3 / (MASS * L / 2))


def test_one_hermite_element_gives_the_textbook_value():
    assert beam(L, "pinned", "pinned", element="hermite").modes(1).frequencies == hertz(
        120 * EI / MASS / L**4
    )


def test_wedge_of_kirchhoff():
    """A cantilever whose depth falls to nearly nothing: 5.315 for a sharp wedge."""
    m = beam(L, section_end="tip")
    m.section("tip", A=1e-6, Iz=1e-16)
    assert m.modes(1).frequencies[0] * 2 * np.pi * L**2 * np.sqrt(MASS / EI) == close(
        5.315, 5e-4
    )


def test_plain_messages():
    m = frame(
        {"A": (0, 0), "B": (1, 0), "C": (2, 0)},
        {"AB": {}, "BC": {"material": "light"}},
        {"A": "fixed"},
    )
    m.material("light", E=1)
    with pytest.raises(dx.ModelError, match="'light' lacks density.*density = 0"):
        m.modes()
    m = beam(L, material="light")
    m.material("light", E=1)
    with pytest.raises(dx.ModelError, match="no mass"):
        m.modes()
    for options in ({}, {"theory": "timoshenko", "element": "linear"}):
        with pytest.raises(dx.ModelError, match="no mass can move"):
            beam(L, far="fixed", **options).modes(mass="lumped")
    with pytest.raises(dx.ModelError, match="did you mean 'lumped'"):
        beam(L).modes(mass="lump")
