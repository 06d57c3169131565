"""The building frame: bays of 6, storeys of 3.5, clamped feet, loads on every free node."""

from typing import Any, NamedTuple

import numpy as np

E, G, A, INERTIA, J = 210e9, 81e9, 0.01, 1e-4, 2e-5
SIDEWAYS, DOWN = 1e3, -1e4


class Grid(NamedTuple):
    points: Any
    ends: Any
    columns: int  # the first so many members
    feet: Any
    free: Any


def grid(bays: int, storeys: int, jitter: float = 0.0) -> Grid:
    """With `jitter`, the nodes stray, so that no two members are alike."""
    index = np.arange((bays + 1) ** 2 * (storeys + 1)).reshape(
        storeys + 1, bays + 1, -1
    )
    points = np.indices(index.shape).reshape(3, -1).T[:, [1, 0, 2]] * (6, 3.5, 6)
    points += jitter * np.random.default_rng(0).uniform(-1, 1, points.shape)
    pairs = [
        (index[:-1], index[1:]),
        (index[1:, :-1], index[1:, 1:]),
        (index[1:, :, :-1], index[1:, :, 1:]),
    ]
    ends = np.vstack([np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs])
    return Grid(points, ends, index[1:].size, index[0].ravel(), index[1:].ravel())


def directrix_frame(frame: Grid) -> Any:
    import directrix as dx

    m = dx.Model()
    m.material("steel", E=E, G=G, density=7850)
    m.section("s", A=A, Iy=INERTIA, Iz=INERTIA, J=J)
    m.nodes(frame.points)
    m.members(frame.ends, material="steel", section="s")
    for node in frame.feet:
        m.support(node, "fixed")
    return m


def opensees_frame(frame: Grid, system: str = "Mumps") -> Any:
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for node, point in enumerate(frame.points.tolist()):
        ops.node(node, *point)
    for node in frame.feet.tolist():
        ops.fix(node, 1, 1, 1, 1, 1, 1)
    ops.geomTransf("Linear", 1, 0, 0, 1)
    ops.geomTransf("Linear", 2, -1, 0, 0)
    first_along_z = (len(frame.ends) + frame.columns) // 2
    for k, (a, b) in enumerate(frame.ends.tolist()):
        ops.element(
            "elasticBeamColumn",
            k,
            a,
            b,
            A,
            E,
            G,
            J,
            INERTIA,
            INERTIA,
            1 + (k >= first_along_z),
        )
    opensees_analysis(ops, system)
    return ops


def opensees_analysis(ops: Any, system: str) -> None:
    ops.timeSeries("Constant", 1)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system(system, *["-matrixType", 1] * (system == "Mumps"))
    ops.algorithm("Linear", "-factorOnce")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")


def pynite_frame(frame: Grid) -> Any:
    from Pynite import FEModel3D

    m = FEModel3D()
    m.add_material("steel", E, G, E / (2 * G) - 1, 0)
    m.add_section("s", A, INERTIA, INERTIA, J)
    for node, point in enumerate(frame.points.tolist()):
        m.add_node(str(node), *point)
    for k, (a, b) in enumerate(frame.ends.tolist()):
        m.add_member(str(k), str(a), str(b), "steel", "s")
    for node in frame.feet.tolist():
        m.def_support(str(node), *[True] * 6)
    return m
