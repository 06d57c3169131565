"""Build, solve and read the building frame, against OpenSeesPy and Pynite."""

from typing import Any

import numpy as np
from building import DOWN, SIDEWAYS, directrix_frame, grid, opensees_frame, pynite_frame
from harness import compare, measure

CASES = 10
FACTORS = np.random.default_rng(0).uniform(-1, 1.5, (100, CASES))


def ours(bays: int, storeys: int) -> Any:
    frame = grid(bays, storeys)
    m = directrix_frame(frame)
    m.load(node=frame.free.tolist(), fx=SIDEWAYS, fy=DOWN)
    return m.solve().displacements()


def opensees(bays: int, storeys: int) -> Any:
    frame = grid(bays, storeys)
    ops = opensees_frame(frame)
    ops.pattern("Plain", 1, 1)
    for node in frame.free.tolist():
        ops.load(node, SIDEWAYS, DOWN, 0, 0, 0, 0)
    ops.analyze(1)
    return np.array([ops.nodeDisp(node) for node in range(len(frame.points))])


def pynite(bays: int, storeys: int) -> Any:
    frame = grid(bays, storeys)
    m = pynite_frame(frame)
    for node in frame.free.tolist():
        m.add_node_load(str(node), "FX", SIDEWAYS)
        m.add_node_load(str(node), "FY", DOWN)
    m.analyze_linear(check_stability=False)
    names = ("DX", "DY", "DZ", "RX", "RY", "RZ")
    return np.array(
        [[getattr(n, name)["Combo 1"] for name in names] for n in m.nodes.values()]
    )


def ours_envelope(bays: int, storeys: int) -> Any:
    """Each case loads every tenth free node."""
    frame = grid(bays, storeys)
    m = directrix_frame(frame)
    for case in range(CASES):
        m.load(
            node=frame.free[case::CASES].tolist(), fx=SIDEWAYS, fy=DOWN, case=f"c{case}"
        )
    for k, row in enumerate(FACTORS.tolist()):
        m.combination(k, {f"c{case}": factor for case, factor in enumerate(row)})
    moment = m.solve().envelope().extremes("Mz")
    return np.array([moment.max, moment.min])


def opensees_envelope(bays: int, storeys: int) -> Any:
    """One factorisation, and every combination analysed, as the program offers it."""
    frame = grid(bays, storeys)
    ops, moments = opensees_frame(frame), []
    for row in FACTORS:
        moments.append(_opensees_moments(ops, frame, np.resize(row, len(frame.free))))
    return np.array([np.max(moments, axis=(0, 2)), np.min(moments, axis=(0, 2))])


def opensees_superposed(bays: int, storeys: int) -> Any:
    """Only the cases analysed, and the user's own numpy for the combinations."""
    frame = grid(bays, storeys)
    ops = opensees_frame(frame)
    cases = [
        _opensees_moments(ops, frame, np.resize(row, len(frame.free)))
        for row in np.eye(CASES)
    ]
    moments = np.tensordot(FACTORS, cases, 1)
    return np.array([moments.max(axis=(0, 2)), moments.min(axis=(0, 2))])


def _opensees_moments(ops: Any, frame: Any, shares: Any) -> Any:
    ops.pattern("Plain", 1, 1)
    for node, share in zip(frame.free.tolist(), shares.tolist()):
        if share:
            ops.load(node, SIDEWAYS * share, DOWN * share, 0, 0, 0, 0)
    ops.analyze(1)
    forces = np.array([ops.basicForce(k) for k in range(len(frame.ends))])
    ops.remove("loadPattern", 1)
    return forces[:, 1:3] * (-1, 1)


def pynite_envelope(bays: int, storeys: int) -> Any:
    frame = grid(bays, storeys)
    m = pynite_frame(frame)
    for k, node in enumerate(frame.free.tolist()):
        m.add_node_load(str(node), "FX", SIDEWAYS, f"c{k % CASES}")
        m.add_node_load(str(node), "FY", DOWN, f"c{k % CASES}")
    for k, row in enumerate(FACTORS.tolist()):
        m.add_load_combo(
            str(k), {f"c{case}": factor for case, factor in enumerate(row)}
        )
    m.analyze_linear(check_stability=False)
    moments = np.array(
        [
            [member.f(c)[[5, 11], 0] * (-1, 1) for member in m.members.values()]
            for c in m.load_combos
        ]
    )
    return np.array([moments.max(axis=(0, 2)), moments.min(axis=(0, 2))])


if __name__ == "__main__":
    small = {"warm": (3, 4)}
    mine = measure(ours, 10, 20)
    compare("6,820 members", mine, "OpenSeesPy", measure(opensees, 10, 20), 1e-8)
    compare(
        "6,820 members",
        mine,
        "Pynite",
        measure(pynite, 10, 20, repeats=3, **small),
        1e-8,
    )
    mine, theirs = (
        measure(work, 20, 30, repeats=3, **small) for work in (ours, opensees)
    )
    compare("38,430 members", mine, "OpenSeesPy", theirs, 1e-8)
    mine, title = measure(ours_envelope, 10, 10), "100 combinations"
    compare(
        title,
        mine,
        "OpenSeesPy",
        measure(opensees_envelope, 10, 10, repeats=3, **small),
        1e-8,
    )
    compare(
        title, mine, "OpenSeesPy and numpy", measure(opensees_superposed, 10, 10), 1e-8
    )
    compare(
        title,
        mine,
        "Pynite",
        measure(pynite_envelope, 10, 10, repeats=1, warm=(1, 1)),
        1e-8,
    )
