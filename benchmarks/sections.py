"""Compare section properties and their cost with sectionproperties and abdbeam.

    pip install sectionproperties abdbeam
    python benchmarks/sections.py [--record FILE.json | --times]

Neither peer is a dependency. The sections are those of tests/data/section_peers.json,
whose expected values --record writes afresh.
"""

import json
import sys
import warnings
from importlib.metadata import version
from pathlib import Path
from typing import Any

import abdbeam
import harness
import numpy as np
import shapely
from harness import measure
from sectionproperties.analysis import Section
from sectionproperties.pre import CompoundGeometry, Geometry, Material
from sectionproperties.pre.library import i_section

import directrix as dx
from directrix.runtime.sections.making import make_section
from directrix.runtime.sections.solid import saint_venant

DATA = Path(__file__).parent.parent / "tests" / "data" / "section_peers.json"
ROLLED = (2e5, 1.24e11)  # about J and Cw of an IPE 300, so that both weigh alike


def solid_peer(model: dict) -> dict[str, float]:
    """The peer's Cw mixes two shear centres, which are one only when nu is 0."""
    return solid_section(model, 1) | {"ECw": solid_section(model, 0)["ECw"]}


def solid_section(model: dict, poisson: int) -> dict[str, float]:
    """On the same polygons. The peer's x is our z."""
    section = make_section(dx.Model.from_dict(model)._contents, "s", None)
    regions = []
    for shape, stuff in section.shapes():
        points = shapely.transform(shape, lambda p: p[:, ::-1])
        material = Material(
            str(stuff.E), stuff.E, stuff.nu * poisson, stuff.fy, 1, "grey"
        )
        regions.append(Geometry(points, material))
    geometry = CompoundGeometry(regions) if len(regions) > 1 else regions[0]
    peer = Section(geometry.create_mesh(geometry.calculate_area() / 1200))
    peer.calculate_geometric_properties()
    peer.calculate_warping_properties()
    peer.calculate_plastic_properties()
    per_E = 1 / (2 * (1 + peer.get_nu_eff()))
    (EIz, EIy, EIyz), (zs, ys) = peer.get_eic(), peer.get_sc_t()
    (EAsz, EAsy), (Mpz, Mpy) = peer.get_eas(), peer.get_mp()
    y, z = section.centroid()
    found = {"EA": peer.get_ea(), "EIy": EIy, "EIz": EIz, "EIyz": EIyz}
    found |= {"GJ": peer.get_ej() * per_E, "ECw": peer.get_egamma()}
    found |= {"GAsy": EAsy * per_E, "GAsz": EAsz * per_E, "Mpy": Mpy, "Mpz": Mpz}
    return found | {"ys": ys + y, "zs": zs + z}


def walls_section(model: dict) -> abdbeam.Section:
    """The peer's y is our y, and its z is our z."""
    peer, keys = abdbeam.Section(), model["sections"]["s"]
    ply, laminates = model["materials"]["ply"], list(model["laminates"])
    for k, stack in enumerate(model["laminates"].values(), 1):
        peer.materials[k] = abdbeam.Laminate()
        peer.materials[k].ply_materials[1] = abdbeam.PlyMaterial(
            stack["t"], ply["E1"], ply["E2"], ply["G12"], ply["nu12"]
        )
        peer.materials[k].plies = [[angle, 1] for angle in stack["angles"]]
    number = {name: k for k, name in enumerate(keys["points"], 1)}
    for name, point in keys["points"].items():
        peer.points[number[name]] = abdbeam.Point(*point)
    for k, wall in enumerate(keys["walls"], 1):
        ends = (number[name] for name in wall["points"])
        peer.segments[k] = abdbeam.Segment(*ends, laminates.index(wall["laminate"]) + 1)
    peer.calculate_properties()
    return peer


def walls_peer(model: dict) -> dict[str, float]:
    peer = walls_section(model)
    law = peer.p_c
    found = {"EA": law[0, 0], "EIy": law[1, 1], "EIz": law[2, 2], "EIyz": law[1, 2]}
    return found | {"GJ": law[3, 3], "ys": peer.ys, "zs": peer.zs}


def compare(data: dict) -> None:
    for kind, peer in (("solid", solid_peer), ("walls", walls_peer)):
        for name, case in data[kind].items():
            case["peer"] = {k: float(v) for k, v in peer(case["model"]).items()}
            ours = dx.Model.from_dict(case["model"]).section_properties("s")
            found = dict(ours) | dict(zip(("ys", "zs"), ours.shear_centre))
            scale = {"ys": ours.r1, "zs": ours.r1, "EIyz": (ours.EIy * ours.EIz) ** 0.5}
            scale["ECw"] = max(ours.ECw, 1e-4 * ours.EIy * ours.rz**2)
            gaps = {
                k: abs(found[k] - v) / scale.get(k, v) for k, v in case["peer"].items()
            }
            worst = max(gaps, key=gaps.get)
            print(f"{name:28} largest difference {gaps[worst]:.3%} in {worst}")


def our_channel(model: dict) -> Any:
    found = dx.Model.from_dict(model).section_properties("s")
    found.shear_centre  # noqa: B018  # the peer finds it too
    return np.log([found.EA, found.EIy, found.EIz, found.GJ])


def their_channel(model: dict) -> Any:
    return np.log(walls_section(model).p_c.diagonal())


def our_rolled() -> Any:
    saint_venant._solve.cache_clear()
    model = dx.Model()
    model.section("s", profile="IPE 300", unit="mm", tolerance=1e-3)
    found = model.section_properties("s")
    return np.divide([found.J, found.Cw], ROLLED)


def their_rolled(sides: int, area: float) -> Any:
    peer = Section(i_section(300, 150, 10.7, 7.1, 15, sides + 1).create_mesh(area))
    peer.calculate_geometric_properties()
    peer.calculate_warping_properties()
    return np.divide([peer.get_j(), peer.get_gamma()], ROLLED)


def times(channel: dict) -> None:
    """Each side builds its section inside the timer."""
    ours, theirs = (
        measure(work, channel, repeats=101) for work in (our_channel, their_channel)
    )
    harness.compare("A laminated channel", ours, "abdbeam", theirs, 1e-4)
    # The peer gets the coarsest of its meshes that is within 0.1%.
    exact = their_rolled(100, 1.0)
    meshes = [(n, area) for n in (8, 16, 24, 32, 48) for area in (100, 30, 10)]
    mesh = next(m for m in meshes if np.abs(their_rolled(*m) / exact - 1).max() < 1e-3)
    ours, theirs = measure(our_rolled), measure(their_rolled, *mesh)
    harness.compare("J and Cw of an IPE 300", ours, "sectionproperties", theirs, 2e-3)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    data = json.loads(DATA.read_text("utf-8"))
    data["versions"] = {
        name: version(name) for name in ("sectionproperties", "abdbeam")
    }
    print(data["versions"])
    if "--times" not in sys.argv:
        compare(data)
    if sys.argv[1:2] == ["--record"]:
        Path(sys.argv[2]).write_text(json.dumps(data) + "\n", "utf-8")
    times(data["walls"]["cross-ply channel"]["model"])
