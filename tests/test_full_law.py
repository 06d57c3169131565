"""The stiffness and mass matrices of drawn sections."""

import json
import runpy

import numpy as np
import pytest
from drawings import CHANNEL, GLASS, NU, E, G, block, model, properties, walls
from helpers import ROOT, close
from laminated import CARBON, both_ways

import directrix as dx
from directrix import export
from directrix.runtime.sections.full_law import fold_ties

BOX = {"a": [50, -25], "b": [50, 25], "c": [-50, 25], "d": [-50, -25]}


def gap(found, expected):
    """The largest difference, per the diagonal entries beside it."""
    root = np.sqrt(np.diagonal(expected))
    return np.abs((found - expected) / root / root[:, None]).max()


@pytest.mark.parametrize("name, allowed", [("solid", 0.005), ("walls", 0.015)])
def test_the_box_of_yu_hodges_and_ho(name, allowed):
    """Int. J. Eng. Sci. 59 (2012) 40-64, by VABS: six plies at 15 degrees all round."""
    ply = {"E1": 20.59e6, "E2": 1.42e6, "nu12": 0.3, "G12": 0.87e6, "G23": 0.696e6}
    corners = np.array([[-1, 1], [-1, -1], [1, -1], [1, 1]]) * [0.4615, 0.25]
    m = both_ways(corners.tolist(), True, [15], 0.03, ply)
    K = m.section_properties(name).stiffness_matrix
    assert K.diagonal() == close([1437e3, 90270, 39430, 16790, 66210, 172500], allowed)
    assert K.diagonal(3) == close([107400, -52010, -56350], allowed)


def test_an_elliptical_bar_with_slanting_fibres():
    """Voigt's solution: pure tension and bending cause only normal stress, and torque
    causes Saint-Venant's shear. So the flexibility is the compliance integrated."""
    a, b, t = 3.0, 2.0, np.linspace(0, 2 * np.pi, 121)[:-1]
    grown = np.sqrt(t[1] / np.sin(t[1]))
    outline = (grown * np.column_stack([a * np.cos(t), b * np.sin(t)])).tolist()
    m = dx.Model()
    m.material("ply", **CARBON)
    m.section("s", regions=[{"outline": outline}], material="ply", fibre_angle=30)
    F = np.linalg.inv(m.section_properties("s").stiffness_matrix)
    c, s = np.cos(np.pi / 6), np.sin(np.pi / 6)
    S11, S22, S12, S66 = 1 / 142e3, 1 / 9800, -0.3 / 142e3, 1 / 6000
    Sxx = S11 * c**4 + (2 * S12 + S66) * c**2 * s**2 + S22 * s**4
    Sxs = (2 * S11 - 2 * S12 - S66) * s * c**3 - (2 * S22 - 2 * S12 - S66) * s**3 * c
    Sss = 2 * (2 * S11 + 2 * S22 - 4 * S12 - S66) * c**2 * s**2 + S66 * (c**4 + s**4)
    Snn = c**2 / 6000 + s**2 / 3450
    A = np.pi * a * b
    Iy, Iz = A * b**2 / 4, A * a**2 / 4
    assert F.diagonal()[[0, 4, 5]] == close(Sxx / np.array([A, Iy, Iz]), 1e-5)
    assert F[3, 3] == close((Sss / Iy + Snn / Iz) / 4, 1e-5)
    assert (F[0, 1], F[3, 4]) == close((Sxs / A, -Sxs / Iy / 2), 1e-5)


def test_three_warping_components_give_saint_venants_solution():
    """An isotropic material that is stated as a ply takes the general route."""
    m = model({"regions": [{"outline": [[5, 0], [90, 10], [70, 50], [25, 60]]}]})
    m.material("like", E1=E, E2=E, nu12=NU, G12=G, G23=G)
    plain, general = (m.section_properties("s", material=k) for k in ("steel", "like"))
    assert gap(general.stiffness_matrix, plain.stiffness_matrix) < 1e-4
    assert general.flexural_centre == close(plain.shear_centre, 1e-4)
    assert general.tension_centre == close(plain.centroid, 1e-6)


@pytest.mark.parametrize(
    "corners, closed, angles, t, allowed",
    [
        ([[0, 0], [30, 10]], False, [0, 45], 1, 0.005),
        ([[25, -15], [25, 15], [-25, 15], [-25, -15]], True, [30, -60], 0.5, 0.03),
    ],
)
def test_walls_agree_with_their_plies_as_solids(corners, closed, angles, t, allowed):
    m = both_ways(corners, closed, angles, t, tolerance=0.01)
    thin, solid = (m.section_properties(name) for name in ("walls", "solid"))
    assert gap(thin.stiffness_matrix, solid.stiffness_matrix) < allowed
    assert gap(thin.mass_matrix, solid.mass_matrix) < allowed


@pytest.mark.parametrize("corners", [[[0, 0], [50, 10], [10, 40]], list(BOX.values())])
def test_shear_cuts_the_corners_of_walls_as_it_does_in_a_solid(corners):
    m = both_ways(corners, True, [0], 2, {"E": E, "nu": NU})
    thin, solid = (m.section_properties(k).stiffness_matrix for k in ("walls", "solid"))
    assert thin.diagonal()[1:3] == close(solid.diagonal()[1:3], 0.007)


@pytest.mark.parametrize("t", [0.5, 1e-3])
@pytest.mark.parametrize("paths", ["abcd", "abcda", "abcda bd", "ab bc bd"])
def test_thin_isotropic_walls_tend_to_the_classical_constants(paths, t):
    found = properties(walls(BOX, paths, t=t))
    F, allowed = np.linalg.inv(found.stiffness_matrix), t / 40 + 1e-4
    assert 1 / F[3, 3] == close(found.GJ, allowed)
    assert found.flexural_centre == close(found.shear_centre, abs=50 * allowed)
    assert found.tension_centre == close(found.centroid, abs=1e-5)
    assert found.stiffness_matrix[0, 0] == close(found.EA, 1e-6)


def test_a_flat_wall_has_the_torsion_of_a_rectangle():
    found = properties(walls({"a": [0, 0], "b": [20, 0]}, "ab", t=2))
    F = np.linalg.inv(found.stiffness_matrix)
    assert 1 / F[3, 3] == close(G * 0.3123 * 20 * 2**3, 1e-3)
    assert 1 / F[1, 1] == close(G * 40 * 5 / 6, 1e-3)


def test_booms_and_panels():
    booms = dict.fromkeys(BOX, 100)
    found = properties(walls(BOX, "abcda", t=1, shear_only=True) | {"booms": booms})
    bredt = 4 * 5000**2 * G / 300
    expected = [400 * E, 200 * G, 100 * G, bredt, 400 * 625 * E, 400 * 2500 * E]
    assert gap(found.stiffness_matrix, np.diag(expected)) < 1e-7


def test_the_mass_matrix_is_about_the_origin():
    found = properties({"regions": [block(10, 30, 5, 15)]})
    m, y, z = 7.85e-9 * 200, 20, 10
    Iz, Iy = m * (y**2 + 20**2 / 12), m * (z**2 + 10**2 / 12)
    expected = [
        [m, 0, 0, 0, m * z, -m * y],
        [0, m, 0, -m * z, 0, 0],
        [0, 0, m, m * y, 0, 0],
        [0, -m * z, m * y, Iy + Iz, 0, 0],
        [m * z, 0, 0, 0, Iy, -m * y * z],
        [-m * y, 0, 0, 0, -m * y * z, Iz],
    ]
    assert gap(found.mass_matrix, np.array(expected)) < 1e-12


@pytest.mark.parametrize("name", ["walls", "solid"])
def test_the_law_follows_the_drawing_when_it_is_turned_moved_and_scaled(name):
    corners, turn, scale, (y, z) = (
        np.array([[0, 20], [0, 0], [30, 0]]),
        0.7,
        1e-3,
        (3, -2),
    )
    R = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    moved = scale * (corners @ R.T + [y, z])
    first, second = (
        both_ways(c.tolist(), False, [35], 2 * k)
        .section_properties(name)
        .stiffness_matrix
        for c, k in ((corners, 1), (moved, scale))
    )
    change = np.eye(6)
    change[1:3, 1:3] = change[4:, 4:] = R
    change[3:] += np.array([[0, -z, y], [z, 0, 0], [-y, 0, 0]]) @ change[:3]
    change *= np.repeat([scale, scale**2], 3)[:, None]
    assert gap(second, change @ first @ change.T) < 2e-4


def test_properties_list_what_a_section_has():
    m = model({"regions": [block(0, 9, 0, 5, fibre_angle=20), block(9, 12, 0, 5)]})
    found = m.section_properties("s", material="ply")
    data = json.loads(json.dumps(found.to_dict()))
    assert {"stiffness_matrix", "mass_matrix", "A"} <= data.keys() and "J" not in found
    assert (
        found.tables()["stiffness_matrix"].rows[0]["Vy"]
        == data["stiffness_matrix"][0][1]
    )
    assert "stiffness_matrix" not in model(walls(BOX, "abcd", t=1)).section_properties(
        "s"
    )


@pytest.mark.parametrize(
    "section, material, message",
    [
        (walls(CHANNEL, "abcd", t=2) | {"J": 5}, "steel", "cannot take the given J"),
        (walls(CHANNEL, "abcd", t=1e-6), "steel", "too thin"),
        (
            walls({"a": [0, 0], "b": [9, 3]}, "ab", t=1, shear_only=True)
            | {"booms": {"a": 1, "b": 1}},
            "steel",
            "booms lie in one line",
        ),
        ({"shape": "circle", "d": 1}, "glass", "'glass' needs nu23"),
        ({"shape": "circle", "d": 1, "fibre_angle": 5}, "steel", "E1 and E2"),
        (walls(CHANNEL, "abcd", t=2) | {"fibre_angle": 5}, "ply", "its laminate"),
    ],
)
def test_what_has_no_full_law_is_refused(section, material, message):
    with pytest.raises(dx.ModelError, match=message):
        m = model(section)
        m.material("glass", **GLASS)
        m.section_properties("s", material=material)["stiffness_matrix"]


@pytest.mark.parametrize("angle", [20, 45])
def test_folds_stiffen_unbalanced_walls_as_they_do_a_solid(angle):
    corners = [[12.5, -25], [12.5, 25], [-12.5, 25], [-12.5, -25]]
    m = both_ways(corners, True, [angle], 1.5)
    thin, solid = (
        np.linalg.inv(m.section_properties(k).stiffness_matrix)
        for k in ("walls", "solid")
    )
    root = np.sqrt(solid.diagonal())
    assert np.abs((thin - solid) / root / root[:, None])[1:3].max() < 0.01
    bending = np.ix_([1, 2, 4, 5], [1, 2, 4, 5])
    assert gap(thin[bending], solid[bending]) < 0.01


@pytest.mark.parametrize(
    "section, layup, allowed",
    [("two cells", "[35]", 0.6), ("hat", "[35]", 0.6), ("I", "steel", 0.5)],
)
def test_tied_folds_bring_shear_nearer_to_that_of_a_solid(section, layup, allowed):
    script = runpy.run_path(ROOT / "benchmarks" / "wall_corners.py")
    free, tied = script["errors"](section, layup, 2)[:, :2].max(axis=1)
    assert tied < allowed < free / 1.5


def test_tied_folds_change_nothing_under_axial_force_and_torque(monkeypatch):
    def flexibility():
        m = both_ways([[-20, -10], [20, -10], [20, 10], [-20, 10]], True, [30, -60], 1)
        return np.linalg.inv(m.section_properties("walls").stiffness_matrix)

    tied, unbent = flexibility(), np.ix_([0, 3], [0, 3])
    monkeypatch.setattr(fold_ties, "sharp", lambda *_: ())
    assert gap(tied[unbent], flexibility()[unbent]) < 1e-5


def test_a_point_on_a_wall_does_not_change_the_law():
    """Nor does the direction in which a wall is drawn."""
    plain = properties(walls(BOX, "abcda", t=4)).stiffness_matrix
    split = properties(walls(BOX | {"e": [50, 10]}, "aeb adcb", t=4)).stiffness_matrix
    assert gap(split, plain) < 1e-4


def test_a_section_with_turned_fibres_has_a_report_and_a_mesh(tmp_path):
    m = model({"shape": "rectangle", "h": 2, "b": 3, "fibre_angle": 20})
    found = m.section_properties("s", material="ply")
    export.report(tmp_path / "s.html", m, found)
    export.to_vtk(tmp_path / "s.vtu", found)
    assert "Stiffness matrix" in (tmp_path / "s.html").read_text("utf-8")
    assert "warping" not in (tmp_path / "s.vtu").read_text("utf-8")
