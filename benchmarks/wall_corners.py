"""Print the table of docs/anisotropic.md: the full law of walls against that of the same
plies drawn as solid regions, with sharp folds free and tied."""

from collections.abc import Iterator
from unittest.mock import patch

import numpy as np
import shapely

import directrix as dx
from directrix.runtime.sections.full_law import fold_ties

Chain = list[complex]  # y + iz; it is closed if it ends where it starts
CARBON = {"E1": 142e3, "E2": 9800, "nu12": 0.3, "G12": 6000, "G23": 3450}
GLASS = {"E1": 39e3, "E2": 8600, "nu12": 0.28, "G12": 3800, "G23": 3000}
LAYUPS = {
    "steel": ({"E": 210e3, "nu": 0.3}, [0]),
    "[0/90]": (CARBON, [0, 90]),
    "[45/−45]s": (CARBON, [45, -45, -45, 45]),
    "[35]": (CARBON, [35]),
    "[10/−50] glass": (GLASS, [10, -50]),
}
BOX = [50 - 35j, 50 + 35j, -50 + 35j, -50 - 35j, 50 - 35j]
# Each chain has its share of the thickness, and ends at the face of an earlier one.
SECTIONS: dict[str, list[tuple[Chain, float]]] = {
    "box": [(BOX, 1)],
    "triangle": [([0, 100 + 10j, 30 + 80j, 0], 1)],
    "hexagon": [([*(55 * np.exp(1j * np.pi / 3 * np.arange(6))), 55], 1)],
    "two cells": [
        ([50 - 60j, 50 + 10j, 50 + 60j, -50 + 60j, -50 + 10j, -50 - 60j, 50 - 60j], 1),
        ([50 + 10j, -50 + 10j], 1),
    ],
    "channel": [([50 + 45j, 50, -50, -50 + 45j], 1)],
    "Z": [([50 + 40j, 50, -50, -50 - 40j], 1)],
    "hat": [([-70j, -40j, 70 - 20j, 70 + 20j, 40j, 70j], 1)],
    "I": [
        ([50 - 40j, 50, 50 + 40j], 1),
        ([-50 - 30j, -50, -50 + 30j], 1),
        ([50, -50], 0.6),
    ],
}
THICKNESSES = (2, 6)


def plies(chain: Chain, t: float, count: int) -> Iterator[tuple[int, float, object]]:
    """Each ply of each wall, mitred: its number, its direction and its polygon."""
    line, closed = np.array(chain, complex), chain[0] == chain[-1]
    along = np.diff(line) / np.abs(np.diff(line))
    before = np.append(along[-1 if closed else 0], along)
    after = np.append(along, along[0 if closed else -1])
    mitre = 1j * (before + after) / (1 + (before / after).real)
    for k, ply in np.ndindex(len(along), count):
        low, high = (np.array([ply, ply + 1]) / count - 0.5) * t
        ends = [k, k + 1, k + 1, k]
        outline = (line[ends] + mitre[ends] * [low, low, high, high]).round(9)
        polygon = shapely.Polygon(np.column_stack([outline.real, outline.imag]))
        yield ply, np.degrees(np.angle(along[k])), polygon


def drawn(section: str, layup: str, t: float) -> dx.Model:
    """A model with the sections "walls" and "solid"."""
    m, (material, angles) = dx.Model(), LAYUPS[layup]
    m.material("ply", **material)
    names: dict[complex, str] = {}
    walls, regions, taken = [], [], shapely.Polygon()
    for k, (chain, share) in enumerate(SECTIONS[section]):
        m.laminate(f"w{k}", material="ply", angles=angles, t=share * t / len(angles))
        own = [names.setdefault(p, f"p{len(names)}") for p in chain]
        walls.append({"points": own, "laminate": f"w{k}"})
        found = list(plies(chain, share * t, len(angles)))
        for ply, plane, polygon in found:
            regions.append({"outline": (polygon - taken).exterior.coords[:-1]})
            if "E1" in material:
                regions[-1] |= {"fibre_angle": angles[ply], "fibre_plane": plane}
        taken = shapely.union_all([taken, *(polygon for *_, polygon in found)])
    points = {name: [p.real, p.imag] for p, name in names.items()}
    m.section("walls", points=points, walls=walls)
    m.section("solid", regions=regions, material="ply", tolerance=0.005)
    return m


def flexibilities(model: dx.Model, name: str) -> np.ndarray:
    """Under Vy and Vz through the section's flexural centre, then under My and Mz."""
    F = np.linalg.inv(model.section_properties(name).stiffness_matrix)
    return np.append(F.diagonal()[1:3] - F[1:3, 3] ** 2 / F[3, 3], F.diagonal()[4:])


def errors(section: str, layup: str, t: float) -> np.ndarray:
    """(2, 4): of those, in per cent, with the folds free and with them tied."""
    model = drawn(section, layup, t)
    with patch.object(fold_ties, "sharp", lambda *_: ()):
        free = flexibilities(drawn(section, layup, t), "walls")
    tied, solid = (flexibilities(model, name) for name in ("walls", "solid"))
    return 100 * np.abs(np.array([free, tied]) / solid - 1)


def main() -> None:
    print("| Walls | Shear, free | Shear, tied | Bending, free | Bending, tied |")
    print("|---|--:|--:|--:|--:|")
    for layup in LAYUPS:
        found = np.array([errors(s, layup, t) for s in SECTIONS for t in THICKNESSES])
        parts = [found[:, k, pair : pair + 2] for pair in (0, 2) for k in (0, 1)]
        cells = [f"{part.mean():.1f} ({part.max():.1f})" for part in parts]
        print(f"| {layup} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
