"""Models for the tests of plasticity."""

import numpy as np
from helpers import ALPHA, SECTION, E, G

import directrix as dx

MP, NP = 100.0, 100.0


def three_bars(**hardening):
    m = dx.Model()
    m.material("m", E=E, fy=NP / 0.01, alpha=ALPHA, **hardening)
    m.section("s", A=0.01)
    m.node("D", 0, 0)
    for name, x in zip("ABC", (-1, 0, 1)):
        m.node(name, x, 1)
        m.member(f"{name}D", name, "D", material="m", section="s", theory="truss")
        m.support(name, "pinned")
    m.load(node="D", fy=-1)
    return m


def random_frame(seed):
    """Plane or space; with arcs, ties, releases, springs, offsets and any load.

    Returns the model and the options of its analysis.
    """
    rng = np.random.default_rng(seed)
    space, axial, held = rng.random(3) < (0.25, 0.4, 0.4)
    bays, storeys = rng.integers(1, 3 if space else 4, 2)
    force, size = 10.0 ** rng.integers(-3, 7), 10.0 ** rng.integers(-2, 4)
    m = dx.Model()
    m.material("m", E=E * force / size**2, G=G * force / size**2, alpha=ALPHA)
    for name in "abc":
        keys = {
            k: SECTION[k] * size**4 * rng.uniform(0.5, 2) for k in ("Iy", "Iz", "J")
        }
        keys |= {k: SECTION[k] * size**2 for k in ("A", "Asy", "Asz")}
        keys |= {k: rng.uniform(60, 200) * force * size for k in ("Mpy", "Mpz")}
        m.section(
            name, **keys, **{"Np": rng.uniform(500, 2000) * force} if axial else {}
        )
    m.section("tie", A=2e-4 * size**2, Np=20 * force)
    grid = list(np.ndindex(bays + 1, storeys + 1, 1 + space))
    points = {}
    for place in grid:
        point = (np.multiply(place, (6, 4, 5)) + rng.uniform(-0.5, 0.5, 3)) * size
        points[place] = point[: 2 + space]
        m.node(str(place), *points[place])
        if place[1] == 0:
            m.support(str(place), rng.choice(["fixed", "fixed", "pinned"]))

    def join(a, b, **options):
        options.setdefault("section", rng.choice(list("abc")))
        options.setdefault("theory", rng.choice(["bernoulli", "timoshenko"]))
        m.member(f"{a}{b}", str(a), str(b), material="m", **options)
        return f"{a}{b}"

    for i, j, k in (place for place in grid if place[1]):
        column = join((i, j - 1, k), (i, j, k))
        if i == 0:
            m.load(node=str((i, j, k)), fx=rng.uniform(0, 3) * force)
            if rng.random() < 0.4:
                m.load(member=column, qx=rng.uniform(0, 1) * force / size)
        for other in [(i - 1, j, k)] * bool(i) + [(i, j, k - 1)] * k:
            middle, up = (points[other] + points[i, j, k]) / 2, np.eye(2 + space)[
                1
            ] * size
            options = [
                {"through": (middle + rng.uniform(0.3, 2) * up).tolist()},
                {"release_end": ["rz"]},
                {"offset_start": (0.2 * up).tolist()},
                *[{}] * 5,
            ][rng.integers(8)]
            beam = join(other, (i, j, k), **options)
            q = -rng.uniform(0, 1, 2) * force / size
            kinds = [
                {"qy": q[0]},
                {"qy": q.tolist()},
                {"at": 2 * size, "fy": q[0] * 4 * size},
            ]
            m.load(member=beam, **kinds[rng.integers(3)])
            if held:
                m.load(member=beam, qy=8 * q[1], case="dead")
                m.load(member=beam, temperature=rng.uniform(-20, 20), case="dead")
        if i and rng.random() < 0.2:
            for a, b in ((i - 1, i), (i, i - 1)):
                join(
                    (a, j - 1, k),
                    (b, j, k),
                    theory="truss",
                    section="tie",
                    only="tension",
                )
    if rng.random() < 0.15:
        m.spring(str(grid[-1]), ux=500 * force / size)
    m.spring(str((0, 0, 0)), rz=1e4 * force * size)
    return m, {"constant": "dead"} if held else {}
