"""10,000 variants of a portal, whose sections and loads change."""

from typing import Any

import numpy as np
from building import opensees_analysis
from harness import compare, measure

POINTS = [(0.0, 0.0), (0.0, 4.0), (8.0, 4.0), (8.0, 0.0)]
E, A = 210e9, 0.01
COLUMN, BEAM, WIND, SNOW = np.random.default_rng(0).uniform(1, 3, (4, 10_000)) * [
    [1e-4],
    [1e-4],
    [1e4],
    [-5e3],
]


def ours() -> Any:
    import directrix as dx

    m = dx.Model()
    m.material("steel", E=E)
    for name in ("column", "beam"):
        m.section(name, A=A, Iz=1e-4)
    m.nodes(POINTS)
    m.members(
        [(0, 1), (1, 2), (3, 2)], material="steel", section=["column", "beam", "column"]
    )
    m.support([0, 3], "fixed")
    m.load(node=1, fx=1)
    m.load(member=1, qy=1)
    values = {
        "sections.column.Iz": COLUMN,
        "sections.beam.Iz": BEAM,
        "loads.0.fx": WIND,
        "loads.1.qy": SNOW,
    }
    return m.sweep(values, progress=False).displacements[:, 1:3]


def opensees() -> Any:
    import openseespy.opensees as ops

    found = []
    for column, beam, wind, snow in np.column_stack(
        [COLUMN, BEAM, WIND, SNOW]
    ).tolist():
        ops.wipe()
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        for node, point in enumerate(POINTS):
            ops.node(node, *point)
        ops.fix(0, 1, 1, 1)
        ops.fix(3, 1, 1, 1)
        ops.geomTransf("Linear", 1)
        for k, (a, b, inertia) in enumerate(
            [(0, 1, column), (1, 2, beam), (3, 2, column)]
        ):
            ops.element("elasticBeamColumn", k, a, b, A, E, inertia, 1)
        opensees_analysis(ops, "BandSPD")
        ops.pattern("Plain", 1, 1)
        ops.load(1, wind, 0, 0)
        ops.eleLoad("-ele", 1, "-type", "-beamUniform", snow)
        ops.analyze(1)
        found.append([ops.nodeDisp(1), ops.nodeDisp(2)])
    return np.array(found)


if __name__ == "__main__":
    compare("10,000 portals", measure(ours), "OpenSeesPy", measure(opensees), 1e-10)
