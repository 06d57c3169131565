"""Time the collapse factor of plane frames of 2,000 members. The target is 10 s.

python benchmarks/collapse.py
"""

import time
from typing import Any

import numpy as np

import directrix as dx

BAYS, STOREYS = 12, 80  # 1,040 columns and 960 beams
TARGET = 10.0


def frame(
    wind: float, spread: float, drawn: bool = False, **capacities: float
) -> dx.Model:
    """Every beam has a distributed load, which varies by `spread` between beams."""
    rng, m = np.random.default_rng(0), dx.Model()
    m.material("steel", E=210e6, **{"fy": 275e3} if drawn else {})
    grid = np.arange((STOREYS + 1) * (BAYS + 1)).reshape(STOREYS + 1, -1)
    m.nodes(
        np.column_stack(
            [6.0 * (grid.ravel() % (BAYS + 1)), 3.5 * (grid.ravel() // (BAYS + 1))]
        )
    )
    for storey in range(1, STOREYS + 1):
        grow = 1 + (STOREYS - storey) / 8
        more = {key: value * grow for key, value in capacities.items()}
        column: dict[str, Any] = {
            "A": 0.01 * grow,
            "Iz": 2e-4 * grow,
            "Mpz": 400 * grow,
        } | more
        beam: dict[str, Any] = {
            "A": 0.008,
            "Iz": 2e-4,
            "Mpz": 250 + 20 * grow,
        } | capacities
        if drawn:
            column = {
                "shape": "box",
                "h": 0.4 * grow**0.5,
                "b": 0.4,
                "t": 0.015 * grow**0.7,
            }
            beam = {"profile": "IPE 400", "unit": "m"}
        m.section(f"column{storey}", **column)
        m.section(f"beam{storey}", **beam)
        row, below = grid[storey], grid[storey - 1]
        m.members(np.c_[below, row], section=f"column{storey}", material="steel")
        beams = m.members(
            np.c_[row[:-1], row[1:]], section=f"beam{storey}", material="steel"
        )
        for name in beams:
            m.load(member=name, qy=-30 * (1 + spread * rng.uniform(-1, 1)))
        m.load(node=row[0], fx=wind)
    for node in grid[0]:
        m.support(node, "fixed")
    return m


def main() -> None:
    frames = {
        "gravity governs": frame(2, 0.0),
        "sway governs": frame(25, 0.3),
        "sway, with axial force": frame(25, 0.3, Np=6000),
        "sway, drawn sections": frame(25, 0.3, drawn=True),
    }
    slowest = 0.0
    for name, model in frames.items():
        start, used = time.perf_counter(), time.process_time()
        found = model.collapse()
        used, waited = time.process_time() - used, time.perf_counter() - start
        slowest = max(slowest, waited)
        print(
            f"{name:24} factor {found.collapse_factor:.8f}, error {found.error:.0e}, "
            f"{len(found.hinges):4} hinges, {waited:.1f} s ({used:.1f} s of processor)"
        )
    raise SystemExit(slowest > TARGET)


if __name__ == "__main__":
    main()
