"""Time the collapse factor of large frames, and the plastic path of smaller ones.

python benchmarks/collapse.py
"""

from typing import Any

import numpy as np
from harness import measure

import directrix as dx

LOADINGS: dict[str, dict[str, Any]] = {
    "gravity governs": {"wind": 2, "spread": 0.0},
    "sway governs": {"wind": 25, "spread": 0.3},
    "sway, with axial force": {"wind": 25, "spread": 0.3, "Np": 6000},
    "sway, drawn sections": {"wind": 25, "spread": 0.3, "drawn": True},
}


def frame(
    bays: int,
    storeys: int,
    wind: float,
    spread: float,
    drawn: bool = False,
    **capacities: float,
) -> dx.Model:
    """Every beam has a distributed load, which varies by `spread` between beams."""
    rng, m = np.random.default_rng(0), dx.Model()
    m.material("steel", E=210e6, **{"fy": 275e3} if drawn else {})
    grid = np.arange((storeys + 1) * (bays + 1)).reshape(storeys + 1, -1)
    m.nodes(
        np.column_stack(
            [6.0 * (grid.ravel() % (bays + 1)), 3.5 * (grid.ravel() // (bays + 1))]
        )
    )
    for storey in range(1, storeys + 1):
        grow = 1 + (storeys - storey) / 8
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


def factor(bays: int, storeys: int, loading: str) -> str:
    found = frame(bays, storeys, **LOADINGS[loading]).collapse()
    if not found.ok:
        raise SystemExit(f"{loading}: the bounds differ by {found.error:.1e}")
    return f"factor {found.collapse_factor:.8f}, {len(found.hinges)} hinges"


def path(bays: int, storeys: int, loading: str) -> str:
    found = frame(bays, storeys, **LOADINGS[loading]).plastic_path()
    return f"factor {found.factors[-1]:.8f}, {len(found.factors) - 1} steps"


def main() -> None:
    runs = [(factor, 12, 80, loading) for loading in LOADINGS]
    runs += [(path, 5, 18, loading) for loading in LOADINGS]
    runs += [(path, 7, 27, "sway, with axial force")]
    for work, bays, storeys, loading in runs:
        timing = measure(work, bays, storeys, loading, repeats=3, warm=(1, 1, loading))
        print(
            f"{work.__name__} of {storeys * (2 * bays + 1):,} members, {loading}: "
            f"{timing.seconds:.3g} s, {timing.megabytes:.0f} MB; {timing.answer}",
            flush=True,
        )


if __name__ == "__main__":
    main()
