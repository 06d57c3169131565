"""Buildings made one call at a time, with many sections, against OpenSeesPy.

Both sides read the sway of the top and the moments of every member.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from building import DOWN, SIDEWAYS, A, E, G, J, grid
from harness import compare, measure

DENSITY = 7850.0


class Building(NamedTuple):
    bays: int
    storeys: int
    sections: int = 0  # by default, one for each member
    floors: bool = False  # a load along every beam
    hinged: bool = False  # the beams, about their strong axis


@cache
def lists(building: Building) -> tuple[Any, ...]:
    """What a user starts from: points, pairs of nodes, and inertias."""
    frame = grid(building.bays, building.storeys)
    count = building.sections or len(frame.ends)
    inertias = 1e-4 * (1 + np.arange(count) / count)
    return tuple(np.array(part).tolist() for part in (*frame, inertias))


def model(building: Building) -> Any:
    import directrix as dx

    points, ends, columns, feet, free, inertias = lists(building)
    m = dx.Model()
    m.material("steel", E=E, G=G, density=DENSITY)
    for k, inertia in enumerate(inertias):
        m.section(f"S{k}", A=A, Iy=inertia, Iz=inertia, J=J)
    for node, point in enumerate(points):
        m.node(f"N{node}", *point)
    hinges = {"release_start": "rz", "release_end": "rz"} if building.hinged else {}
    for k, (a, b) in enumerate(ends):
        section, options = f"S{k % len(inertias)}", {} if k < columns else hinges
        m.member(
            f"M{k}", f"N{a}", f"N{b}", material="steel", section=section, **options
        )
        if building.floors and k >= columns:
            m.load(member=f"M{k}", qy=DOWN)
    for node in feet:
        m.support(f"N{node}", "fixed")
    for node in free:
        m.load(node=f"N{node}", fx=SIDEWAYS, fy=DOWN)
    return m


def peer_model(building: Building, mass: bool = False) -> Any:
    import openseespy.opensees as ops

    points, ends, columns, feet, free, inertias = lists(building)
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for node, point in enumerate(points):
        ops.node(node, *point)
    for node in feet:
        ops.fix(node, 1, 1, 1, 1, 1, 1)
    ops.geomTransf("Linear", 1, 0, 0, 1)
    ops.geomTransf("Linear", 2, -1, 0, 0)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    along_z, heavy = (len(ends) + columns) // 2, ("-mass", DENSITY * A, "-cMass") * mass
    for k, (a, b) in enumerate(ends):
        inertia = inertias[k % len(inertias)]
        more = ("-releasez", 3) if building.hinged and k >= columns else heavy
        constants = (A, E, G, J, inertia, inertia, 1 + (k >= along_z))
        ops.element("elasticBeamColumn", k, a, b, *constants, *more)
        if building.floors and k >= columns:
            ops.eleLoad("-ele", k, "-type", "-beamUniform", DOWN, 0.0)
    for node in free:
        ops.load(node, SIDEWAYS, DOWN, 0, 0, 0, 0)
    ops.system(*(("Mumps", "-matrixType", 1) if len(ends) > 200 else ("BandSPD",)))
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    return ops


def ours(building: Building) -> float:
    result = model(building).solve()
    result.extremes("Mz")
    return result.displacement(f"N{len(lists(building)[0]) - 1}").ux


def peer(building: Building) -> float:
    ops, (points, ends, *_) = peer_model(building), lists(building)
    ops.analyze(1)
    for k in range(len(ends)):
        ops.eleResponse(k, "localForce")
    return ops.nodeDisp(len(points) - 1, 1)


def our_modes(building: Building) -> Any:
    return model(building).modes(10).frequencies


def peer_modes(building: Building) -> Any:
    return np.sqrt(peer_model(building, mass=True).eigen(10)) / (2 * np.pi)


STATIC = {
    "6,820 members, 100 sections": (Building(10, 20, 100), 9),
    "6,820 members, every section different": (Building(10, 20), 9),
    "6,820 members, a load on every beam": (Building(10, 20, 100, floors=True), 9),
    "6,820 members, hinged and loaded beams": (Building(10, 20, 100, True, True), 9),
    "240 members": (Building(3, 6, 10), 101),
    "24 members": (Building(1, 3, 5), 1001),
}

if __name__ == "__main__":
    for title, (building, repeats) in STATIC.items():
        mine, theirs = (measure(w, building, repeats=repeats) for w in (ours, peer))
        compare(title, mine, "OpenSeesPy", theirs, 1e-7)
    mine, theirs = (measure(w, Building(6, 15, 100)) for w in (our_modes, peer_modes))
    compare("Ten modes of 1,995 members", mine, "OpenSeesPy", theirs, 1e-2)
