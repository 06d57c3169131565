"""Large rotations against OpenSeesPy's corotational beams, refined to the same error.

The peer gets the fewest elements, and then the quickest solver and number of load steps,
that reach the error. Its search for those is not timed. Building the models is.
"""

import os
import time

import numpy as np
from harness import compare, measure

import directrix as dx

BAYS, STOREYS = (7, 7), 11  # 1,936 members, and 64 more on the roof make 2,000
STEEL = {"E": 200e6, "G": 80e6}
COLUMN = {"A": 0.015, "Iy": 1.6e-4, "Iz": 1.6e-4, "J": 2.4e-4}
BEAM = {"A": 0.008, "Iy": 5e-5, "Iz": 2e-4, "J": 1e-4}


def bends(count):
    """Bathe and Bolourchi's cantilever, with other radii, depths and loads."""
    rng = np.random.default_rng(0)
    for radius, depth, load in rng.uniform((80, 0.8, 0.6), (120, 1.2, 1.2), (count, 3)):
        section = {"A": depth, "Iy": depth**3 / 12, "Iz": depth / 12, "J": depth**2 / 7}
        yield radius, section, 600 * load * depth**3 * (100 / radius) ** 2


def on_arc(radius, t):
    return radius * np.sin(t * np.pi / 4), radius * (1 - np.cos(t * np.pi / 4)), 0.0


def our_bends(count):
    tips = []
    for radius, section, load in bends(count):
        m = dx.Model(up="z")
        m.material("m", E=1e7, G=5e6)
        m.section("s", **section | {"Iy": section["Iz"], "Iz": section["Iy"]})
        m.node("A", 0, 0, 0)
        m.node("B", *on_arc(radius, 1))
        m.member("AB", "A", "B", section="s", material="m", through=on_arc(radius, 0.5))
        m.support("A", "fixed")
        m.load(node="B", fz=load)
        tips.append(m.solve(large_rotations=True).displacements()[1, :3])
    return np.array(tips)


def analyse(ops, system, steps, tolerance):
    ops.system(system)
    ops.numberer("RCM")
    ops.constraints("Plain")
    ops.test("NormDispIncr", tolerance, 15)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1 / steps)
    ops.analysis("Static")
    return ops.analyze(steps) == 0


def started():
    import openseespy.opensees as ops

    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    return ops


def beam(ops, tag, a, b, section, E, G, transform):
    values = (section["A"], E, G, section["J"], section["Iy"], section["Iz"])
    ops.element("elasticBeamColumn", tag, a, b, *values, transform)


def their_bend(radius, section, load, elements, system, steps):
    """If Newton's method fails, it starts again with half as many steps more."""
    ops = started()
    ops.geomTransf("Corotational", 1, 0, 0, 1)
    for k in range(elements + 1):
        ops.node(k, *on_arc(radius, k / elements))
    for k in range(elements):
        beam(ops, k, k, k + 1, section, 1e7, 5e6, 1)
    ops.fix(0, *[1] * 6)
    ops.load(elements, 0, 0, load, 0, 0, 0)
    if analyse(ops, system, steps, 1e-2) or steps > 100:
        return ops.nodeDisp(elements)[:3]
    return their_bend(radius, section, load, elements, system, steps * 3 // 2)


def their_bends(count, *settings):
    return np.array([their_bend(*bend, *settings) for bend in bends(count)])


def tower(storeys):
    """Nodes, members with their sections, and loads that sway it by about 1/100."""
    nx, nz = BAYS
    grid = [
        (i, j, k)
        for j in range(storeys + 1)
        for i in range(nx + 1)
        for k in range(nz + 1)
    ]
    number = {place: n for n, place in enumerate(grid)}
    members = [
        (number[i - di, j - dj, k - dk], n, COLUMN if dj else BEAM)
        for (i, j, k), n in number.items()
        for di, dj, dk in ((0, 1, 0), (1, 0, 0), (0, 0, 1))
        if j and (i - di, j - dj, k - dk) in number
    ]
    points = [(6.0 * i, 3.5 * j, 5.0 * k) for i, j, k in grid]
    for n in range(len(grid) - (nx + 1) * (nz + 1), len(grid)):
        points.append((points[n][0], points[n][1] + 3.5, points[n][2]))
        members.append((n, len(points) - 1, COLUMN))
    loads = {n: (14 + 0.1 * z, -300.0, 5.0) for n, (_, y, z) in enumerate(points) if y}
    return np.array(points), members, loads


def our_tower(storeys):
    (points, members, loads), m = tower(storeys), dx.Model()
    m.material("m", **STEEL)
    m.section("column", **COLUMN)
    m.section("beam", **BEAM)
    for n, point in enumerate(points):
        m.node(n, *point)
        if n in loads:
            m.load(node=n, **dict(zip(("fx", "fy", "fz"), loads[n])))
        else:
            m.support(n, "fixed")
    for k, (a, b, section) in enumerate(members):
        m.member(
            k, a, b, section="column" if section is COLUMN else "beam", material="m"
        )
    return m.solve(large_rotations=True).displacements()[:, :3]


def their_tower(storeys, elements, system, steps):
    """Only the columns are divided, since the beams carry next to no axial force."""
    (points, members, loads), ops = tower(storeys), started()
    ops.geomTransf("Corotational", 1, 0, 0, 1)
    ops.geomTransf("Corotational", 2, -1, 0, 0)
    for n, point in enumerate(points):
        ops.node(n, *point)
        if n in loads:
            ops.load(n, *loads[n], 0, 0, 0)
        else:
            ops.fix(n, *[1] * 6)
    nodes, tag = len(points), 0
    for a, b, section in members:
        chain, count = [a], elements if section is COLUMN else 1
        for k in range(1, count):
            ops.node(nodes, *(points[a] + (points[b] - points[a]) * k / count))
            chain, nodes = [*chain, nodes], nodes + 1
        for first, second in zip(chain, [*chain[1:], b]):
            along_z = points[a][2] != points[b][2]
            beam(
                ops,
                tag := tag + 1,
                first,
                second,
                section,
                *STEEL.values(),
                1 + int(along_z),
            )
    solved = analyse(ops, system, steps, 1e-2)
    return np.array([ops.nodeDisp(n)[:3] for n in range(len(points))]) * (
        1 if solved else np.nan
    )


def gap(found, answer):
    return np.abs(found - answer).max() / np.abs(answer).max()


def quickest(work, size, choices, answer, error):
    """Those of the peer's settings that come within `error` in the least time."""

    def seconds(settings):
        start = time.process_time()
        close = (
            gap(work(size, *settings), answer[: size if work is their_bends else None])
            <= error
        )
        return time.process_time() - start if close else np.inf

    return min(choices, key=seconds)


def main():
    ours = measure(our_bends, 100, repeats=3, warm=(2,))
    # The peer's error falls nearly as the square of its number of elements.
    coarse = gap(their_bends(100, 24, "BandGeneral", 8), ours.answer)
    count = int(1.13 * 24 * np.sqrt(coarse / 1e-5))
    choices = [
        (count, s, k) for s in ("BandGeneral", "ProfileSPD") for k in (8, 12, 16, 24)
    ]
    best = quickest(their_bends, 4, choices, ours.answer, 2e-5)
    theirs = measure(their_bends, 100, *best, repeats=1, warm=(2, *best))
    compare("100 bends of 45°", ours, f"OpenSeesPy {best}", theirs, 1e-5)

    ours = measure(our_tower, STOREYS, repeats=3, warm=(1,))
    count = next(
        n
        for n in range(4, 20)
        if gap(their_tower(STOREYS, n, "SparseSYM", 1), ours.answer) < 1e-3
    )
    choices = [(count, system, 1) for system in ("SparseSYM", "UmfPack", "Mumps")]
    best = quickest(their_tower, STOREYS, choices, ours.answer, 1e-3)
    theirs = measure(their_tower, STOREYS, *best, repeats=3, warm=(1, *best))
    compare("Frame of 2,000 members", ours, f"OpenSeesPy {best}", theirs, 1e-3)


if __name__ == "__main__":
    main()
