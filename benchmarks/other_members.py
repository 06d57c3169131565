"""Members of many kinds, as `folded` and as shells in CalculiX, which must be on the path.

Arguments choose members by their names. Each line ends with CalculiX's values.
"""

import sys
from typing import Any, NamedTuple

import numpy as np

import directrix as dx

Data = dict[str, Any]
FORK = ["uy", "uz", "rx"]
CARBON = dict(E1=142e3, E2=9800, nu12=0.3, G12=6000, G23=3450, density=1.6e-9)
STEEL = dict(E=210e3, nu=0.3, density=7.85e-9)


class Trial(NamedTuple):
    """In newtons and millimetres. `walls` maps chains of points to a thickness of steel,
    or to the angles of carbon plies 0.25 thick. `loads` are on points or on walls."""

    points: list[tuple[float, float]]
    walls: dict[str, float | list[float]]
    length: float
    ends: tuple[Any, Any]
    loads: dict[str, Data]
    at: float = 1  # the fraction of the length where it is read; 0 for buckling
    diaphragms: tuple[float, ...] = ()


ZED = [(60, 45), (60, 0), (-60, 0), (-60, -45)]
EYE = [(150, -75), (150, 0), (150, 75), (-150, -50), (-150, 0), (-150, 50)]
HAT = [(0, -70), (0, -40), (60, -25), (60, 25), (0, 40), (0, 70)]
CELLS = [(200, -400), (200, 100), (200, 400), (-200, 300), (-200, 100), (-200, -300)]
BOX = [(30, -40), (30, 40), (-30, 40), (-30, -40)]
LIPPED = [(55, 60), (75, 60), (75, 0), (-75, 0), (-75, 60), (-55, 60)]
FIXED, PINNED = ("fixed", None), (["ux", *FORK], FORK)
# fmt: off
TRIALS = {
    "Z of [45/-45/0/90]s": Trial(ZED, {"abcd": [45, -45, 0, 90, 90, 0, -45, 45]}, 900,
        FIXED, {"b": {"qy": -0.1}}),
    "steel I, pinned, loaded on a tip": Trial(EYE, {"abc": 8, "def": 8, "be": 5}, 3000,
        PINNED, {"c": {"qy": -2}}, 0.5),
    "hat of [0/0/60/60], clamped twice, under pressure": Trial(HAT,
        {"abcdef": [0, 0, 60, 60]}, 600, ("fixed", "fixed"), {"cd": {"pressure": 0.01}}, 0.5),
    "two steel cells, propped, with a diaphragm": Trial(CELLS, {"abcdefa": 6, "be": 4},
        6000, ("fixed", FORK), {"a": {"qy": -10}}, 0.7, (2400,)),
    "angle of [30/-30]2": Trial([(60, 0), (0, 0), (0, 40)], {"abc": [30, -30, 30, -30]},
        400, FIXED, {"b": {"qy": -0.02, "qx": 0.5}}),
    "box of [25]4 flanges and [45/-45] webs": Trial(BOX,
        {"ab": [25] * 4, "bc": [45, -45], "cd": [-25] * 4, "da": [45, -45]}, 700,
        FIXED, {"a": {"qy": -0.1}, "ab": {"pressure": -0.001}}),
    "steel I, buckling under a line load": Trial(EYE, {"abc": 8, "def": 8, "be": 5}, 4000,
        PINNED, {"b": {"qy": -10}}, 0),
    "lipped steel cantilever, buckling": Trial(LIPPED, {"abcdef": 1.5}, 1200,
        FIXED, {"c": {"qy": -2}}, 0),
}
# fmt: on


def data_of(trial: Trial, unit: float = 1) -> Data:
    """A model along X, with lengths multiplied by `unit`."""
    points = dict(zip("abcdef", (unit * np.array(trial.points)).tolist()))
    walls, laminates = [], {}
    for chain, wall in trial.walls.items():
        if isinstance(wall, list):
            laminates[chain] = {"material": "carbon", "angles": wall, "t": 0.25 * unit}
            walls.append({"points": [*chain], "laminate": chain})
        else:
            walls.append({"points": [*chain], "t": wall * unit, "material": "steel"})
    loads = [
        {"member": "m"}
        | ({"wall": [*on]} if on[1:] else {"point": points[on]})
        | {key: value / unit ** len(on) for key, value in load.items()}
        for on, load in trial.loads.items()
    ]
    member = {"nodes": ["A", "B"], "section": "s", "theory": "folded"}
    return {
        "materials": {
            name: {k: v / unit**2 if k[0] in "EG" else v for k, v in keys.items()}
            for name, keys in (("steel", STEEL), ("carbon", CARBON))
        },
        "laminates": laminates,
        "sections": {"s": {"points": points, "walls": walls}},
        "nodes": {"A": [0, 0, 0], "B": [trial.length * unit, 0, 0]},
        "members": {"m": member | {"diaphragms": [s * unit for s in trial.diaphragms]}},
        "supports": {node: hold for node, hold in zip("AB", trial.ends) if hold},
        "loads": loads,
    }


def by_walls(trial: Trial, s: float, unit: float = 1, skew: bool = False) -> np.ndarray:
    """The buckling factor, or uy and uz of the named points at s, in millimetres. Only
    fixed ends can be `skew`."""
    data = data_of(trial, unit)
    if skew:
        data["nodes"]["B"] = (trial.length * unit * np.array([2, 3, -6]) / 7).tolist()
        data["members"]["m"]["roll"] = 35
        data["loads"] = [
            q | {"axes": "local"} if "point" in q else q for q in data["loads"]
        ]
    model = dx.Model.from_dict(data)
    if not trial.at:
        return model.buckle().factors[:1]
    moved = (
        model.solve().member("m").displacement(s * unit, unit * np.array(trial.points))
    )
    return np.column_stack([moved.uy, moved.uz]) / unit


def main(words: list[str]) -> None:
    from calculix import ShellModel

    for name, trial in TRIALS.items():
        if words and not any(word in name for word in words):
            continue
        fine = 1 + (not trial.at and "fixed" in trial.ends)  # for buckles at a clamp
        shells = ShellModel(data_of(trial), across=10 * fine, along=30 * fine)
        station = shells.station(trial.at * trial.length)
        if trial.at:
            theirs = shells.displacements()[station, :, 1:]
        else:
            theirs = np.array([shells.buckling_factor()])
        s, skew = shells.x[station], FORK not in trial.ends
        gap = (
            np.abs(by_walls(trial, s, 1e-3, skew) - theirs).max() / np.abs(theirs).max()
        )
        print(f"{name}: {gap:.2%} at {s:.6g}; {theirs.round(5).tolist()}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
