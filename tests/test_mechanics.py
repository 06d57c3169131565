"""Examples 1 to 6 of Cervera and Blanco (2015), and Roger Ull (2011), chapter 7."""

import numpy as np
import pytest
from helpers import assert_same, close

import directrix as dx
from directrix.mechanics import (
    Strain,
    Stress,
    diagonal_tension,
    gust_load_factor,
    hooke,
    margin_of_safety,
)


def test_examples_1_and_2_plane_stress():
    stress = Stress(xx=28.48, yy=15, xy=3)
    assert (stress.rotated(30).xx, stress.rotated(30).xy) == close(
        (27.7081, -4.3370), 1e-5
    )
    assert stress.circle[:3] == close((29.1175, 14.3625, np.radians(11.997)), 1e-5)
    stress = Stress(xx=-30, xy=90)
    assert stress.principal.values == close([76.2414, 0, -106.2414], 1e-6, 1e-12)
    assert np.degrees(stress.circle.angle) == close(49.731, 1e-5)
    assert (stress.tresca, stress.von_mises) == close((182.4829, 25200**0.5), 1e-6)


def test_example_3_plane_strain():
    turned = Strain(xx=3.6, yy=2.4, xy=5).rotated(40)
    assert (turned.xx, turned.yy, turned.xy) == close(
        (5.5662, 0.4338, -0.3135), abs=5e-5
    )
    found = Strain(xx=5.6, yy=2.4, xy=8.4).circle
    assert found[:3] == close((8.4944, -0.4944, np.radians(34.573)), abs=5e-5)
    found = Strain(xx=4.2, yy=-3, xy=6).circle
    assert found == close((5.28615, -4.08615, np.radians(19.903), 9.3723), abs=5e-5)


def test_examples_4_to_6_hooke():
    stress, strain = hooke(
        E=20e3, nu=0.2, stress={"zz": -20}, strain={"xx": 0, "yy": 0}
    )
    assert (stress.xx, stress.yy, strain.zz) == close((-5, -5, -0.9e-3))
    strain = hooke(E=72e3, nu=0.3, stress=Stress(xx=120, yy=60)).strain
    assert (strain.xx, strain.yy, strain.zz) == close(
        (1.41667e-3, 0.33333e-3, -0.75e-3), 2e-5
    )
    assert strain.trace * 1200 * 2400 * 20 == close(57600)
    for temperature, expected in ((0, (240, 0.36)), (-15, (140, 0.165))):
        bar = dict(stress={"yy": 0, "zz": 0}, strain={"yy": -0.018 / 50})
        stress, strain = hooke(
            E=2e5, nu=0.3, alpha=1e-5, temperature=temperature, **bar
        )
        assert (stress.xx, strain.xx * 300) == close(expected)


def test_plane_stress_and_plane_strain():
    stress = hooke(E=91, nu=0.3, strain=Strain(xx=2, yy=1, xy=1), plane="stress").stress
    assert (stress.xx, stress.zz, stress.xy) == close((230, 0, 35))
    found = hooke(
        E=10,
        nu=0.3,
        stress=Stress(xx=2, yy=1),
        plane="strain",
        alpha=0.01,
        temperature=5,
    )
    assert (found.stress.zz, found.strain.zz) == close((0.9 - 0.5, 0))


@pytest.mark.parametrize("seed", range(5))
def test_hooke_inverts_and_commutes_with_rotation(seed):
    rng = np.random.default_rng(seed)
    stress = Stress(**dict(zip("xx yy zz xy xz yz".split(), rng.normal(size=6))))
    axes = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    material = dict(E=7, nu=0.2, alpha=0.1, temperature=3)
    strain = hooke(stress=stress, **material).strain
    back = hooke(strain=strain.rotated(axes), **material).stress
    assert_same(back.matrix, axes @ stress.matrix @ axes.T)
    values, directions = stress.principal
    assert_same(stress.rotated(directions).matrix, np.diag(values))
    assert back.von_mises == close(
        (((values - np.roll(values, 1)) ** 2).sum() / 2) ** 0.5
    )


def test_diagonal_tension_satisfies_the_equilibrium_of_section_7_15():
    h, t, b, P, critical, x = 400, 2, 300, 5000, 1000, 1200
    found = diagonal_tension(
        shear=P, depth=h, t=t, spacing=b, moment=P * x, buckling_shear=critical
    )
    assert (found.tau * t * h, found.sigma * t * h / 2) == close(
        (critical, P - critical)
    )
    assert found.bottom * h + found.sigma * t * h**2 / 4 == close(P * x)
    assert -found.top * h - found.sigma * t * h**2 / 4 == close(P * x)
    assert found.upright == close(-found.sigma * t * b / 2)
    assert (
        diagonal_tension(shear=1, depth=h, t=t, spacing=b, buckling_shear=2).sigma == 0
    )


def test_gust_and_margin():
    flight = dict(density=1.225, speed=100, lift_slope=5, wing_loading=3062.5)
    assert gust_load_factor(gust=15, alleviation=0.8, **flight) == close(2.2)
    assert margin_of_safety(allowable=450, applied=-200, factor=1.5) == close(0.5)


@pytest.mark.parametrize(
    "call",
    [
        lambda: Stress(xx=float("nan")),
        lambda: Stress().rotated(np.ones((3, 3))),
        lambda: hooke(E=1, nu=0.3, stress=Stress(xx=1), strain={"xx": 1}),
        lambda: hooke(E=1, nu=0.5, strain=Strain(xx=1)),
        lambda: hooke(E=1, nu=0.3, stress={"zz": 1}, plane="stress"),
        lambda: hooke(E=1, nu=0.3, stress={"x": 1}),
        lambda: hooke(E=1, nu=0.3, temperature=1),
        lambda: margin_of_safety(allowable=-1, applied=1),
    ],
)
def test_bad_input(call):
    with pytest.raises(dx.ModelError):
        call()
