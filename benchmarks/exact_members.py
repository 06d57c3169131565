"""Arches and beams on a bed: one exact member each, against a mesh as fine as 1e-5 needs."""

from collections.abc import Callable
from typing import Any

import numpy as np
from building import opensees_analysis
from harness import compare, measure

E, A, INERTIA, SPAN, LOAD = 210e9, 0.01, 1e-4, 10.0, -1e4
COUNT = 200
DEEP = 1e9  # the springs of a bed are bars to one node this far below
ANGLES = np.linspace(0.5, 1.4, COUNT)  # half of each arch's opening
BEDS = 4 * E * INERTIA * (np.linspace(2, 8, COUNT) / SPAN) ** 4


def _ours(options: list[dict[str, Any]], hold: Any) -> Any:
    import directrix as dx

    m = dx.Model()
    m.material("steel", E=E)
    m.section("s", A=A, Iz=INERTIA)
    m.nodes([(x, 20.0 * k) for k in range(COUNT) for x in (0, SPAN)])
    for k, more in enumerate(options):
        m.member(k, 2 * k, 2 * k + 1, material="steel", section="s", **more)
    m.support(range(2 * COUNT), hold)
    return m


def arches() -> Any:
    """Clamped, under their own weight. The answer is each thrust."""
    rises = SPAN / 2 * np.tan(ANGLES / 2)
    m = _ours(
        [{"through": [SPAN / 2, 20.0 * k + r]} for k, r in enumerate(rises.tolist())],
        "fixed",
    )
    m.load(member=list(range(COUNT)), qy=LOAD)
    return m.solve().reactions()[::2, 0]


def beds() -> Any:
    """Free, with a force on one end. The answer is the deflection there, times k."""
    m = _ours([{"bed": {"uy": k}} for k in BEDS.tolist()], "ux")
    m.load(node=list(range(0, 2 * COUNT, 2)), fy=LOAD)
    return m.solve().displacements()[::2, 1] * BEDS**0.75


def _mesh(points: Any, count: int) -> Any:
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for node, point in enumerate(points.tolist()):
        ops.node(node, *point)
    for k in range(count):
        ops.element("elasticBeamColumn", k, k, k + 1, A, E, INERTIA, 1)
    opensees_analysis(ops, "BandSPD")
    ops.pattern("Plain", 1, 1)
    return ops


def opensees_arches(counts: list[int]) -> Any:
    found = []
    for half, count in zip(ANGLES, counts):
        radius, angle = SPAN / 2 / np.sin(half), np.linspace(-half, half, count + 1)
        ops = _mesh(radius * np.column_stack([np.sin(angle), np.cos(angle)]), count)
        ops.fix(0, 1, 1, 1)
        ops.fix(count, 1, 1, 1)
        for node in range(1, count):
            ops.load(node, 0, LOAD * 2 * half * radius / count, 0)
        ops.analyze(1)
        ops.reactions()
        found.append(ops.nodeReaction(0, 1))
    return np.array(found)


def opensees_beds(counts: list[int]) -> Any:
    found = []
    for bed, count in zip(BEDS, counts):
        x = np.linspace(0, SPAN, count + 1)
        ops = _mesh(np.column_stack([x, 0 * x]), count)
        ops.fix(0, 1, 0, 0)
        ops.node(count + 1, SPAN / 2, -DEEP)
        ops.fix(count + 1, 1, 1, 1)
        ops.uniaxialMaterial("Elastic", 1, bed * SPAN / count * DEEP)
        for node in range(count + 1):
            share = 0.5 if node in (0, count) else 1.0
            ops.element("Truss", count + node, count + 1, node, share, 1)
        ops.load(0, 0, LOAD, 0)
        ops.analyze(1)
        found.append(ops.nodeDisp(0, 2))
    return np.array(found) * BEDS**0.75


def enough(meshed: Callable[[list[int]], Any], exact: Any) -> list[int]:
    """For each structure, the elements that 1e-5 takes, from a coarse mesh's error."""
    errors = np.abs(meshed([100] * COUNT) / exact - 1)
    return np.ceil(102 * np.sqrt(errors / 1e-5)).astype(int).clip(2).tolist()


if __name__ == "__main__":
    for title, ours, theirs in (
        ("arches", arches, opensees_arches),
        ("beams on a bed", beds, opensees_beds),
    ):
        mine = measure(ours)
        counts = enough(theirs, mine.answer)
        peer = measure(theirs, counts, repeats=3, warm=([10] * COUNT,))
        name = f"OpenSeesPy with {np.mean(counts):.0f} elements on average"
        compare(f"200 {title}", mine, name, peer, 1e-5)
