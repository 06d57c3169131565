"""Second order of a building with 1,995 members and 100 sections, built call by call."""

from itertools import pairwise
from typing import Any

import numpy as np
from building import DOWN, SIDEWAYS, A, E, G, J, grid
from harness import compare, measure

FRAME = grid(6, 15)
INERTIAS = (1e-4 * (1 + np.arange(100) / 100)).tolist()
KINDS = (
    "as above",
    "Timoshenko members",
    "self-weight and floor loads",
    "hinged beams and truss braces",
    "a sway imperfection",
    "ten combinations",
    "half the critical load",
    "bowed columns",
    "tension-only braces",
    "a plane frame",
)


def building(kind: str = KINDS[0]) -> Any:
    import directrix as dx

    plane, braced = "plane" in kind, "braces" in kind
    points, ends, columns, feet, free = FRAME
    if plane:
        index = np.arange(26 * 41).reshape(26, 41)
        points = np.indices(index.shape).reshape(2, -1).T[:, ::-1] * (6, 3.5)
        pairs = ((index[:-1], index[1:]), (index[1:, :-1], index[1:, 1:]))
        ends = np.vstack([np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs])
        columns, feet, free = index[1:].size, index[0], index[1:].ravel()
    m = dx.Model()
    m.material("steel", E=E, G=G, density=7850)
    shear = {"Asy": A / 3, "Asz": A / 3} if "Timoshenko" in kind else {}
    for k, inertia in enumerate(INERTIAS):
        m.section(k, A=A, Iy=inertia, Iz=inertia, J=J, **shear)
    for node, point in enumerate(points.tolist()):
        m.node(node, *point)
    theory = {"theory": "timoshenko"} if shear else {}
    hinges = dict.fromkeys(("release_start", "release_end"), ["rz"])
    for k, (a, b) in enumerate(ends.tolist()):
        more = hinges if "hinged" in kind and k >= columns else theory
        m.member(k, a, b, material="steel", section=k % 100, **more)
    if braced:
        m.section("rod", A=2e-3, Iy=4e-6, Iz=4e-6)
        rod = {"material": "steel", "section": "rod", "theory": "truss"}
        rod |= {"only": "tension"} if "tension" in kind else {}
        for foot in (
            (49 * np.arange(15)[:, None] + (0, 3, 6, 21, 42, 45)).ravel().tolist()
        ):
            for step in (7, 1):
                if foot % 49 // step % 7 < 6:
                    m.member(f"{foot}/{step}", foot, foot + 49 + step, **rod)
                    m.member(f"{foot}\\{step}", foot + step, foot + 49, **rod)
    for node in feet.tolist():
        m.support(node, "fixed")
    weight = (
        35 * DOWN if "critical" in kind else DOWN / 10 if "tension" in kind else DOWN
    )
    for node in free.tolist():
        m.load(node=node, fx=SIDEWAYS, fy=weight)
    if "self-weight" in kind:
        m.load(gravity=9.81)
        m.load(member=list(range(columns, len(ends))), qy=DOWN)
    if "combinations" in kind:
        m.load(node=free.tolist(), fz=SIDEWAYS, case="across")
        for k in range(8):
            m.combination(k, default=1 + k / 10, across=1 - k / 4)
    if "sway" in kind:
        m.imperfection(sway=1 / 200)
    if "bowed" in kind:
        m.imperfection(member=list(range(columns)), bow=3.5 / 300)
    return m


def ours(kind: str = KINDS[0]) -> Any:
    """The answer is the sway of every node."""
    result = building(kind).solve(second_order=True)
    for case in result.cases:
        result.extremes("Mz", case)
    return result.displacements("default")[:, 0]


def opensees(parts: int) -> Any:
    """With so many PDelta elements to a column, and one to a beam."""
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    points = FRAME.points.tolist()
    for node, point in enumerate(points):
        ops.node(node, *point)
    for node in FRAME.feet.tolist():
        ops.fix(node, 1, 1, 1, 1, 1, 1)
    ops.geomTransf("PDelta", 1, 0, 1, 0)
    ops.geomTransf("PDelta", 2, 1, 0, 0)
    nodes, elements = len(points), 0
    for k, (a, b) in enumerate(FRAME.ends.tolist()):
        column, inertia = k < FRAME.columns, INERTIAS[k % 100]
        inner = range(nodes, nodes + (parts - 1) * column)
        for step, node in enumerate(inner, 1):
            x, y, z = points[a]
            ops.node(node, x, y + 3.5 * step / parts, z)
        nodes += len(inner)
        for pair in pairwise((a, *inner, b)):
            constants = (A, E, G, J, inertia, inertia)
            ops.element("elasticBeamColumn", elements, *pair, *constants, 1 + column)
            elements += 1
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for node in FRAME.free.tolist():
        ops.load(node, SIDEWAYS, DOWN, 0, 0, 0, 0)
    ops.system("Mumps", "-matrixType", 1)
    ops.numberer("Plain")
    ops.constraints("Plain")
    ops.integrator("LoadControl", 1.0)
    ops.test("NormDispIncr", 1e-8, 20)
    ops.algorithm("Newton")
    ops.analysis("Static")
    ops.analyze(1)
    for element in range(elements):
        ops.eleResponse(element, "localForce")
    return np.array([ops.nodeDisp(node, 1) for node in range(len(points))])


def enough(exact: Any) -> int:
    """The fewest elements to a column with which every sway is within 1e-4."""
    for parts in range(1, 20):
        if np.abs(opensees(parts) - exact).max() <= 1e-4 * np.abs(exact).max():
            return parts
    raise SystemExit("the peer does not converge to our answer")


if __name__ == "__main__":
    mine = measure(ours)
    title = "second order of 1,995 members"
    peer = measure(opensees, 1)
    compare(title, mine, "OpenSeesPy with one PDelta element each", peer, 1e-2)
    parts = enough(mine.answer)
    peer = measure(opensees, parts)
    compare(title, mine, f"OpenSeesPy with {parts} to a column", peer, 1e-4)
    for kind in KINDS[1:]:
        seconds = measure(ours, kind, repeats=3).seconds
        print(f"with {kind}: {seconds:.3g} s, {seconds / mine.seconds:.1f} times that")
