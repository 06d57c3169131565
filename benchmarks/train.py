"""Five axles cross ten spans in both directions, beside OpenSeesPy in steps of 0.1."""

from typing import Any

import numpy as np
from building import opensees_analysis
from harness import compare, measure

EA, EI, STEP = 3e7, 6e6, 0.1
SPANS = (18.0, 24.0, 30.0, 30.0, 27.0, 33.0, 30.0, 24.0, 24.0, 18.0)
AXLES = ((0.0, 50.0), (3.6, 125.0), (4.8, 125.0), (11.4, 175.0), (18.0, 150.0))
PIERS = np.append(0.0, np.cumsum(SPANS))


def ours(distributed: float = 0.0) -> Any:
    """It finds every extreme, and returns those of the moments over the piers and of
    the reactions, which the peer finds too."""
    import directrix as dx

    m = dx.Model()
    m.section("deck", EA=EA, EIz=EI)
    nodes = m.nodes(np.outer(PIERS, (1, 0)))
    path = m.members(list(zip(nodes, nodes[1:])), section="deck")
    m.support(nodes[0], "pinned")
    m.support(nodes[1:], "uy")
    found = m.moving_load(path, AXLES, distributed=distributed).to_dict()
    moments = [each["extremes"]["Mz"]["min"] for each in found["members"].values()]
    return [*moments, *(each["fy"]["max"] for each in found["reactions"].values())]


def peer() -> Any:
    """The forces at the members' ends for each position."""
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for k, x in enumerate(PIERS.tolist()):
        ops.node(k, x, 0.0)
        ops.fix(k, int(k == 0), 1, 0)
    for k in range(len(SPANS)):
        ops.element("elasticBeamColumn", k, k, k + 1, EA, 1.0, EI, 1)
    opensees_analysis(ops, "BandSPD")
    ops.algorithm("Linear")  # a new load pattern clears the factors
    (offsets, forces), ends = np.array(AXLES).T, []
    for behind in (offsets, offsets[-1] - offsets):
        for front in np.arange(0, PIERS[-1] + offsets[-1], STEP):
            ops.pattern("Plain", 1, 1)
            for x, force in zip((front - behind).tolist(), forces.tolist()):
                if -1e-9 < x < PIERS[-1] + 1e-9:
                    k = int(np.searchsorted(PIERS[1:-1], x))
                    t = min(max((x - PIERS[k]) / SPANS[k], 0.0), 1.0)
                    ops.eleLoad("-ele", k, "-type", "-beamPoint", -force, t)
            ops.analyze(1)
            ends.append([ops.eleForce(k) for k in range(len(SPANS))])
            ops.remove("loadPattern", 1)
    table = np.array(ends)
    moments = np.minimum(-table[:, :, 2], table[:, :, 5]).min(axis=0)
    reactions = np.pad(table[:, :, 1], ((0, 0), (0, 1)))
    reactions[:, 1:] += table[:, :, 4]
    return [*moments, *reactions.max(axis=0)]


if __name__ == "__main__":
    alone = measure(ours)
    compare("five axles, ten spans", alone, "OpenSeesPy", measure(peer), 1e-4)
    print(f"all extremes and their positions: {alone.seconds:.2f} s")
    print(f"with a lane load in its worst pattern: {measure(ours, 9.0).seconds:.2f} s")
