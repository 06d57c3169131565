"""Hundreds of modes of one member, every one against its closed form."""

import numpy as np
import pytest
import spectra
from helpers import DENSITY, EI, EIY, GAS, GASZ, GJ, E, assert_same, beam, close, frame

from directrix.runtime.elements import cells
from directrix.runtime.numerics.eigen import Eigenproblem

MASS = DENSITY * 0.01


@pytest.fixture
def sizes(monkeypatch):
    """Of every eigenproblem that is solved."""
    found, lowest = [], Eigenproblem.lowest

    def counting(self, *given):
        found.append(self.pencil.size)
        return lowest(self, *given)

    monkeypatch.setattr(Eigenproblem, "lowest", counting)
    return found


@pytest.mark.parametrize(
    ("theory", "space", "L"),
    [
        ("bernoulli", False, 4),
        ("bernoulli", False, 400),  # the squares of its frequencies span ten orders
        ("bernoulli", True, 4),
        ("timoshenko", False, 4),
        ("timoshenko", True, 4),
    ],
)
def test_two_hundred_frequencies_of_a_cantilever(theory, space, L, sizes):
    m = beam((0.6 * L, 0, 0.8 * L) if space else L, theory=theory)
    found = 2 * np.pi * m.modes(200).frequencies
    exact = [spectra.rod(L, np.sqrt(E / DENSITY), 200)]
    exact += [spectra.rod(L, np.sqrt(GJ / DENSITY / 1.25e-4), 200)] * space
    for bending, shear in [(EI, GAS), (EIY, GASZ)][: 1 + space]:
        inertia, top = DENSITY * bending / E, 1.01 * found[-1]
        exact.append(
            spectra.bernoulli_cantilever(L, bending, MASS, 200)
            if theory == "bernoulli"
            else spectra.timoshenko_cantilever(L, bending, shear, MASS, inertia, top)
        )
    assert found == close(np.sort(np.concatenate(exact))[:200], 1e-8)
    assert max(sizes) < 7 * 200


@pytest.mark.parametrize("theory", ["bernoulli", "timoshenko"])
def test_a_hundred_critical_loads_of_a_strut_and_their_shapes(theory, sizes):
    m = beam(4, "pinned", "uy", theory=theory)
    m.load(node="B", fx=-1)
    result, euler = m.buckle(100), (np.arange(1, 101) * np.pi / 4) ** 2 * EI
    exact = euler / (1 + euler / GAS * (theory == "timoshenko"))
    assert result.factors == close(exact, 1e-8)
    assert max(sizes) < 7 * 100
    s = np.linspace(0, 4, 777)
    for k in (0, 57, 99):
        shape = result.mode(k).member("AB").at(s).uy
        assert_same(shape * np.sign(shape[1]), np.sin((k + 1) * np.pi * s / 4), 1e-5)


@pytest.mark.parametrize(
    "options",
    [
        {"theory": "vlasov", "axis": [0.05, 0.02]},
        {"through": [3, 5, 0], "bed": {"uz": 1e5}},
        {"section_end": "t", "release_end": ["rz"], "theory": "timoshenko"},
    ],
)
def test_long_cells_give_what_short_ones_do(options, monkeypatch, sizes):
    nodes = {"A": (0, 0, 0), "B": (0, 4, 0), "C": (6, 4, 0)}
    m = frame(nodes, {"AB": {}, "BC": options}, {"A": "fixed", "C": "fixed"})
    m.section("t", A=0.005, Iz=3e-5, Iy=2e-5, J=5e-6, Asy=5e-4, Asz=1e-3)
    m.load(member="BC", at=2, fx=-300, fy=-100)
    found, unknowns = m.modes(40, prestress="default"), sizes[-1]
    monkeypatch.setattr(cells, "WAVY", np.inf)
    expected = m.modes(40, prestress="default")
    assert sizes[-1] > unknowns
    assert found.frequencies == close(expected.frequencies, 1e-8)
    s = np.linspace(0, 6, 50)
    shapes = ([*r.mode(39).member("BC").at(s).values()] for r in (found, expected))
    assert_same(*shapes, 1e-4)
