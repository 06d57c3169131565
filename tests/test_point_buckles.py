"""Modes at a single point, against N = G As in shear and N = G J A / Ip in torsion."""

import pytest
from helpers import SECTION, G, beam, close

import directrix as dx

L = 4.0
STRUTS = {
    "shear": (L, {"theory": "timoshenko", "section": {"Asy": 1e-6}}, G * 1e-6),
    "torsion": (
        (L, 0, 0),
        {"section": {"J": 1e-8}},
        G * 1e-8 * SECTION["A"] / (SECTION["Iy"] + SECTION["Iz"]),
    ),
}


def peaked(how, pull):
    """A unit thrust at the clamp, which falls steeply to a pull at the tip."""
    end, options, critical = STRUTS[how]
    m = beam(end, **options)
    m.load(member="AB", qx=[-2 * (1 + pull) / L, 0])
    m.load(node="B", fx=pull)
    return m, critical


@pytest.mark.parametrize("pull", [0, 10])
@pytest.mark.parametrize("how", STRUTS)
def test_buckle_names_the_point_that_its_factors_miss(how, pull):
    m, critical = peaked(how, pull)
    said = f"'AB' buckles in pure {how}.* at 0 from its start, at the factor"
    with pytest.warns(dx.ModelWarning, match=f"{said} {critical:.4g}:"):
        m.buckle()
    m.load(node="B", fx=-critical / 4, case="held")
    with pytest.warns(dx.ModelWarning, match=f"{said} {0.75 * critical:.4g}:"):
        m.buckle(case="default", constant="held")


@pytest.mark.parametrize("pull", [0, 10])
@pytest.mark.parametrize("how", STRUTS)
def test_second_order_refuses_a_load_past_the_point(how, pull):
    m, critical = peaked(how, pull)
    for share in (0.99, 1.005, 1.1):
        m.combination(str(share), default=share * critical)
    reaction = m.solve(cases=["0.99"], second_order=True).reaction("A")
    assert reaction.fx == close(0.99 * critical)
    for share in (1.005, 1.1):
        with pytest.raises(dx.InstabilityError, match="'AB'") as caught:
            m.solve(cases=[str(share)], second_order=True)
        assert 1 / share * (1 - 1e-9) <= caught.value.factor < 1
