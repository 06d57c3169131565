"""Small models that many tests start from."""

from pathlib import Path

import numpy as np
import pytest

import directrix as dx

ROOT = Path(__file__).parent.parent
E, G, ALPHA, DENSITY = 200e6, 80e6, 1.2e-5, 7.85
SECTION = {
    "A": 0.01,
    "Iz": 1e-4,
    "Iy": 2.5e-5,
    "J": 1e-5,
    "Asy": 7.5e-4,
    "Asz": 2e-3,
    "Cw": 3e-6,
    "Is": 4e-5,
}
EA, EI, EIY, GJ = E * 0.01, E * 1e-4, E * 2.5e-5, G * 1e-5
GAS, GASZ, ECW = G * 7.5e-4, G * 2e-3, E * 3e-6


def close(expected, rel=1e-9, abs=0.0):
    return pytest.approx(expected, rel=rel, abs=abs)


def assert_same(found, expected, tolerance=1e-9):
    """Equal to within a share of the largest expected value."""
    expected = np.asarray(expected, dtype=float)
    assert (
        np.abs(np.asarray(found) - expected).max() <= tolerance * np.abs(expected).max()
    )


def frame(nodes, members, supports, section=None, theories=(), up="y", **common):
    """`members` is a string such as "AB BC", or maps such names to options."""
    m = dx.Model(theories=theories, up=up)
    m.material("m", E=E, G=G, alpha=ALPHA, density=DENSITY)
    m.section("s", **SECTION | (section or {}))
    for name, point in nodes.items():
        m.node(name, *point)
    if isinstance(members, str):
        members = dict.fromkeys(members.split(), {})
    for name, options in members.items():
        m.member(
            name,
            name[0],
            name[1],
            **{"material": "m", "section": "s"} | common | options,
        )
    for name, hold in supports.items():
        m.support(name, hold)
    return m


def beam(end, start="fixed", far=None, **options):
    """One member AB from the origin to `end`, or along X if that is a length."""
    end = (end, 0) if np.isscalar(end) else end
    supports = {name: hold for name, hold in (("A", start), ("B", far)) if hold}
    return frame({"A": (0,) * len(end), "B": end}, "AB", supports, **options)
