"""Stresses integrate back to the internal forces, in seeded random members.

DIRECTRIX_SEEDS sets how many are tried.
"""

import os
import warnings

import numpy as np
import pytest
from drawings import CHANNEL, block, cantilever, loaded, walls
from laminated import CARBON
from resultants import integrated, reported

import directrix as dx

SEEDS = int(os.environ.get("DIRECTRIX_SEEDS", 8))
SPACE = ("bernoulli", "timoshenko", "vlasov", "oumanski", "bsw", "truss")
PLANE = ("bernoulli", "timoshenko", "bernoulli_thick", "timoshenko_thick", "truss")
LOOPS = ("abcd", "abc", "abcda", "abcda bd", "abca cd", "ab bc bd")


def solid(rng, kind, stretch):
    h, b, t = rng.uniform([80, 50, 6], [140, 90, 12]) * [*stretch, 1]
    if kind == 0:
        shape = str(rng.choice(["I", "channel", "T"]))
        return {"shape": shape, "h": h, "b": b, "tw": t, "tf": 1.2 * t}
    if kind == 1:
        return {"shape": str(rng.choice(["angle", "box"])), "h": h, "b": b, "t": t}
    if kind == 2:
        corners = np.array([[0, 0], [h, 0], [h, b], [0, b]]) + rng.uniform(
            -15, 15, (4, 2)
        )
        return {"regions": [{"outline": corners.tolist()}]}
    top = block(h / 2, h, 0, b / 2, material=str(rng.choice(["light", "ply"])))
    return {"regions": [block(0, h / 2, 0, b), top]}


def fibrous(rng, kind, stretch):
    section = solid(rng, kind, stretch)
    angle, plane = rng.uniform(-90, 90, 2)
    section["regions"][0] |= {
        "material": "carbon",
        "fibre_angle": angle,
        "fibre_plane": plane,
    }
    return section


def walled(rng, kind, stretch):
    corners = [[60, -40], [60, 40], [-60, 40], [-60, -40]] + rng.uniform(
        -15, 15, (4, 2)
    )
    points = dict(zip("abcd", (corners * stretch).tolist()))
    paths = str(rng.choice(LOOPS))
    points = {name: place for name, place in points.items() if name in paths}
    if kind == 4:
        return walls(points, paths, t=rng.uniform(1, 4))
    if kind == 5:
        booms = dict(zip(points, rng.uniform(50, 200, 4)))
        panels = len(points) == 4 and bool(rng.integers(2))
        return walls(points, paths, t=1.5, shear_only=panels) | {"booms": booms}
    return walls(points, paths, laminate="wall")


def random_member(seed, full=False):
    """The model, and the options of its analysis."""
    rng = np.random.default_rng(seed)
    kind, space, drawing = seed % 8, rng.random() < 0.8, rng.integers(1 << 30)
    draw = solid if kind < 4 else walled
    theory = str(rng.choice(SPACE if space else PLANE))
    options = {"theory": theory}
    angles = [0, 90, 0]
    if kind >= 6 and rng.random() < 0.7:
        space, options["theory"] = True, "bsw"
        angles = rng.choice([0, 20, -35, 60, 90], 3).tolist()
    if full:
        space, options["theory"] = True, "anisotropic"
        draw = fibrous if kind in (2, 3) else draw
    bar = options["theory"] == "truss"
    if rng.random() < 0.4:
        options["end"] = draw(
            np.random.default_rng(drawing), kind, rng.uniform(0.6, 1.3, 2)
        )
    if not bar and rng.random() < 0.4:
        options["through"] = [500, *rng.uniform(50, 200, 1 + space)]
    if not bar:
        axes = ["centroid", "shear_centre", [rng.uniform(-30, 30), 10.0 * space]]
        options["axis"] = axes[rng.integers(3)]
    m = cantilever(
        draw(np.random.default_rng(drawing), kind, np.ones(2)),
        1000 if space else (1000, 0),
        {"wall": {"angles": angles, "t": 1}},
        **options,
    )
    m.material("carbon", **CARBON)
    axes, turns = "xyz"[: 2 + space], "xyz" if space else "z"
    m.load(member="AB", **{f"q{k}": rng.normal(size=2).tolist() for k in axes})
    if rng.random() < 0.5:
        heat = {f"gradient_{k}": rng.normal() / 100 for k in axes[1:] if not bar}
        m.load(member="AB", temperature=rng.normal(), **heat)
    if bar or rng.random() < 0.5:
        m.support("B", "pinned")
    if not bar:
        m.load(node="B", **{f"f{k}": 300 * rng.normal() for k in axes})
        m.load(node="B", **{f"m{k}": 1e4 * rng.normal() for k in turns})
    return m, {"second_order": bool(rng.random() < 0.3)}


# The last ones found faults: a taper of coupled walls, a heated bar of two materials,
# and a tapered thick arch.
@pytest.mark.parametrize("seed", sorted({*range(SEEDS), 111, 19, 108}))
def test_stresses_add_up_to_the_internal_forces(seed):
    check(seed, *random_member(seed))


@pytest.mark.parametrize("seed", range(SEEDS))
def test_stresses_add_up_to_the_internal_forces_under_a_full_law(seed):
    check(seed, *random_member(seed, full=True))


def check(seed, m, options):
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", ".*(unbalanced|buckl|shear lag)", dx.ModelWarning
        )
        try:
            member = m.solve(**options).member("AB")
        except dx.InstabilityError:
            member = m.solve().member("AB")
    s = np.random.default_rng(seed).uniform(0, member.length)
    found, sizes = integrated(member, s)
    scale = np.repeat([sizes[:3].max(), sizes[3:].max()], 3)
    scale[1:4] = [sizes[1:3].max()] * 2 + [sizes[3]]
    rows = slice(None) if "T" in member.at(s) else [0, 1, 5]
    exact = "sigma_yy" not in member.stress(s)  # a full law has strips in its walls
    allowed = max(member.stress_field(s).body.tolerance / 10, 1e-6 if exact else 1e-4)
    assert (np.abs(found - reported(member, s)) / scale)[rows].max() < allowed


@pytest.mark.parametrize(
    "section",
    [
        {"shape": "I", "h": 300, "b": 150, "tw": 2, "tf": 2, "b_bottom": 150.004},
        walls(CHANNEL, "abcd", t=2),
    ],
)
def test_a_large_torque_adds_no_shear_force_to_a_thin_open_section(section):
    """The shear centre of this I is reported on its centroid, but lies just off it."""
    member = loaded(section, load={"fy": 10, "mx": 1e5}, axis="shear_centre")
    assert np.abs(integrated(member, 500)[0][1:3] - [10, 0]).max() < 1e-2
