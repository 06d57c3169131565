"""Walls that deform: one static member against CalculiX, and a signature curve against
pycufsm.

CalculiX runs if `ccx` is on the path. pycufsm needs numpy 2.2, so it runs in the Python
that the variable PYCUFSM_PYTHON names.
"""

import json
import os
import shutil
import subprocess
import sys
from typing import Any

import numpy as np
from harness import Timing, compare, measure

LENGTHS = np.geomspace(20, 10_000, 50)
LIPPED = [(80, 75), (100, 75), (100, 0), (-100, 0), (-100, 75), (-80, 75)]
STRIPS = (2, 4, 8, 4, 2)  # in each wall; fewer are off by more than 1%


def tip(data: dict[str, Any]) -> Any:
    import directrix as dx

    member = dx.Model.from_dict(data).solve().member("m")
    points = list(data["sections"]["s"]["points"].values())
    return np.transpose(list(member.displacement(member.length, points).values()))


def shell_tip(data: dict[str, Any]) -> Any:
    from calculix import ShellModel

    return ShellModel(data, across=12, along=30).tip()


def signature() -> Any:
    import directrix as dx

    m, points = dx.Model(), dict(zip("abcdef", LIPPED))
    m.material("steel", E=210e3, nu=0.3)
    m.section(
        "s", points=points, walls=[{"points": [*points], "t": 2}], material="steel"
    )
    curve = m.signature_curve("s", LENGTHS, N=-780)
    return np.log(curve.factors)


def finite_strips() -> Any:
    from pycufsm.fsm import strip_new

    walls = zip(LIPPED, LIPPED[1:], STRIPS)
    nodes = np.vstack(
        [np.linspace(a, b, k + 1)[:-1] for a, b, k in walls] + LIPPED[-1:]
    )
    found = strip_new(
        props={"steel": {"E": 210e3, "nu": 0.3}},
        nodes=np.column_stack([nodes, np.ones(len(nodes))]),
        elements=[{"nodes": "all", "t": 2, "mat": "steel"}],
        lengths=LENGTHS,
        analysis_config={"B_C": "S-S", "n_eigs": 1},
    )
    return np.log(found[0]).tolist()


def main() -> None:
    from other_members import FIXED, TRIALS, data_of
    from shell_errors import CASES

    cells = TRIALS["two steel cells, propped, with a diaphragm"]
    cells = cells._replace(ends=FIXED, diaphragms=())
    more = {"name": "Two steel cells", "run": "solve", "model": data_of(cells)}

    for case in (case for case in (*CASES, more) if case["run"] == "solve"):
        first = case["model"]["loads"][0].get("case")
        loads = [load for load in case["model"]["loads"] if load.get("case") == first]
        data = case["model"] | {"loads": loads}
        ours = measure(tip, data)
        line = f"{case['name']}: {ours.seconds:.3g} s, {ours.megabytes:.0f} MB"
        if shutil.which("ccx"):
            theirs = measure(shell_tip, data, repeats=1)  # its memory is not ccx's own
            gap = np.abs(ours.answer - theirs.answer).max() / np.abs(ours.answer).max()
            if not gap < 0.02:
                raise SystemExit(f"{case['name']}: CalculiX differs by {gap:.1%}")
            line += f"; CalculiX {theirs.seconds:.3g} s, {theirs.seconds / ours.seconds:.0f}x"
        print(line, flush=True)
    ours, title = measure(signature), "A signature curve of 50 lengths"
    if python := os.environ.get("PYCUFSM_PYTHON"):
        done = subprocess.run(
            [python, __file__, "peer"], capture_output=True, check=True
        )
        theirs = Timing(*json.loads(done.stdout.splitlines()[-1]))
        compare(title, ours, "pycufsm", theirs, agree=0.01)
    else:
        print(f"{title}: {ours.seconds:.3g} s")


if __name__ == "__main__":
    if sys.argv[1:] == ["peer"]:
        print(json.dumps(measure(finite_strips)))
    else:
        main()
