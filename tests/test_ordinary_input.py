"""Workbooks, data frames, units, profiles and the words that engineers use."""

import datetime
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import ROOT, assert_same, beam, close, frame
from typer.testing import CliRunner

import directrix as dx
from directrix.cli import app
from directrix.runtime.files.unit_titles import disagreement
from directrix.runtime.schema.labels import Units

KN_M = {"force": "kN", "length": "m"}
SHEETS = {
    "Model": [["Title", "Span"], ["Force", "kN"], ["Length unit", "m"]],
    "Materials": [["Name", "E [kPa]"], ["steel", 2e8]],
    "Sections": [["Section Name", "A (m²)", "Iz [m^4]"], ["s", 0.01, 1e-4]],
    "Nodes": [
        ["A title"],
        [],
        ["Node ID", "X [m]", "Y Coordinate", "Note"],
        [1, 0, 0],
        [2.0, 1.234, 0, "tip"],
    ],
    "Members": [
        ["Member", "Start Node", "End Node", "Cross Section", "Material"],
        ["M1", 1, 2, "s", "steel"],
    ],
    "Supports": [["Node", "Type"], [1, "Pinned"], [2, "Roller"]],
    "Loads": [
        [
            "Load Case",
            "Node",
            "Member",
            "Fx",
            "Fy [kN]",
            "Fz",
            "Mx",
            "My",
            "Mz [kNm]",
            "qy [kN/m]",
        ],
        ["dead", None, "M1", 0, 0, 0, 0, 0, 0, -10],
        ["live", 2, None, 0, 0, 0, 0, 0, "2,5", 0],
        ["live", 1, None, 0, 0, 0, 0, 0, 0, 0],
    ],
    "Load Combinations": [["Name", "dead", "live", "Note"], ["ULS", 1.35, 1.5, "6.10"]],
    "Envelopes": [["Name", "Cases"], ["all", "ULS, dead"]],
    "# scratch": [["anything"]],
    "Sheet1": [],
}
REACTION = 1.35 * 10 * 1.234 / 2 + 1.5 * 2.5 / 1.234


def workbook(path, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in SHEETS.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(path / "m.xlsx")
    return path / "m.xlsx"


def test_a_workbook_is_a_whole_model(tmp_path):
    m = dx.load(workbook(tmp_path, lambda book: book["Loads"].merge_cells("A3:A4")))
    result = m.solve()
    assert result.reaction(1, "ULS").fy == close(REACTION)
    assert m.get("node", 2) == {"x": 1.234, "y": 0, "note": "tip"}
    assert m.get("combination", "ULS")["note"] == "6.10" and result.envelopes == (
        "all",
    )
    assert (result.to_dict()["title"], result.to_dict()["units"]) == ("Span", KN_M)
    assert dx.Model.from_dict(m.to_dict()).to_dict() == m.to_dict()
    assert dx.plot.diagram(result, "Mz", "ULS").get_title().endswith(" kN·m")
    printed = CliRunner().invoke(app, ["solve", str(tmp_path / "m.xlsx")]).stdout
    assert printed.startswith("Span\nWith forces in kN, lengths in m\n")


def test_a_model_file_names_a_workbook_or_its_sheets(tmp_path):
    whole = dx.load(workbook(tmp_path))
    (tmp_path / "m.toml").write_text('tables = "m.xlsx"\nmasses.2 = 1')
    assert dx.load(tmp_path / "m.toml").to_dict() == whole.to_dict() | {
        "masses": {"2": {"mass": 1}}
    }
    m = dx.Model.from_dict({"units": KN_M, "nodes": tmp_path / "m.xlsx"})
    m.table("members", tmp_path / "m.xlsx", sheet="members")
    assert m.get("members") == whole.get("members")
    (tmp_path / "m.toml").write_text('tables = "m.xlsx"\nunits.length = "mm"')
    with pytest.raises(dx.ModelError, match="m.toml, line 1: units is .* but .* says"):
        dx.load(tmp_path / "m.toml")


@pytest.mark.parametrize(
    "sheet, cell, value, message",
    [
        ("Loads", "J2", "#DIV/0!", "sheet 'Loads', row 2: load: qy: .*an error"),
        ("Loads", "J2", "=2*5", "row 2: .*a formula with no saved value"),
        ("Nodes", "B5", datetime.date(2020, 2, 1), "row 5: node '2': x: .*a date"),
        ("Nodes", "B5", "1,234", "is ambiguous"),
        ("Nodes", "B3", "x [mm]", "row 3: .* the model has forces in kN, lengths in m"),
        ("Loads", "F3", 1, "row 3: load 2 on node '2': fz acts out of the plane"),
        ("Members", "D2", "S", "row 2: member 'M1': unknown section 'S'"),
        ("Model", "A2", "Froce", "did you mean 'force'"),
        ("Sheet1", "A1", "more loads", "unknown sheet 'Sheet1'"),
    ],
)
def test_faults_in_a_workbook(sheet, cell, value, message, tmp_path):
    with pytest.raises(dx.ModelError, match=message):
        dx.load(workbook(tmp_path, lambda book: book[sheet].__setitem__(cell, value)))


@pytest.mark.parametrize("name", ["m.xlsx", "m.xls"])
def test_a_workbook_that_cannot_be_read(name, tmp_path):
    (tmp_path / name).write_bytes(b"\xd0\xcf\x11\xe0")
    with pytest.raises(dx.ModelError, match="save it as .xlsx"):
        dx.load(tmp_path / name)


@pytest.mark.parametrize(
    "units, key, agree, differ",
    [
        ("kN m", "E", "kPa, kN/m2, KN/m², kN m^-2", "MPa, kN/m, N/mm2"),
        ("N mm", "E", "MPa, N/mm^2", "GPa"),
        ("kip inches", "E", "ksi", "psi, ksf"),
        ("kN m", "density", "t/m3", "kg/m3, kN/m3"),
        ("kN m", "alpha", "1/K, 1/°C", "furlongs"),
        ("kN m", "mz", "kNm, kN·m, kN-m, kN.m, kN*m", "kN, Nm, kN/m"),
        ("kips ft", "qy", "klf, k/ft, kip/ft", "plf, kip/in"),
        ("kp ell", "qy", "kp/ell", "kN/m, kp"),
        ("kN m", "x", "m, meters, -", "mm, kN, deg"),
        ("kN m", "roll", "deg, °", "rad"),
    ],
)
def test_units_in_titles(units, key, agree, differ):
    units = Units(**dict(zip(("force", "length"), units.split())))
    assert not any(disagreement("materials", key, u, units) for u in agree.split(", "))
    assert all(disagreement("materials", key, u, units) for u in differ.split(", "))


@pytest.mark.parametrize(
    "nodes",
    [
        pd.DataFrame({"id": [7, 9], "x": [0, 1.234], "y": [0, 5]}),
        pd.DataFrame(
            {"Y": [0, 5], "Node": [7.0, 9.0], "X": [0, 1.234], "z": [np.nan] * 2}
        ),
        pd.DataFrame({"id": [7, 9], "x": [0, 1.234], "y": [0, 5]})
        .convert_dtypes()
        .set_index("id"),
        pd.DataFrame({"x": [0, 1.234], "y": [0, 5]}, index=["7", "9"]),
        np.array([(7, 0, 0), (9, 1.234, 5)], [("id", int), ("x", float), ("y", float)]),
    ],
)
def test_a_data_frame_goes_by_its_columns(nodes):
    m = dx.Model()
    assert m.nodes(nodes) == ["7", "9"]
    assert m.to_dict()["nodes"] == {"7": [0, 0], "9": [1.234, 5]}


@pytest.mark.parametrize(
    "nodes, message",
    [
        (pd.DataFrame([[1, 0.0, 0], [2, 4.0, 0]]), "ids or X coordinates"),
        (pd.DataFrame({"no": [1], "x": [0], "y": [0]}), "unknown column 'no'"),
        (pd.DataFrame({"x": [0, 1], "y": [0, np.nan]}), "row 2: node '1': y is empty"),
    ],
)
def test_a_doubtful_data_frame_adds_nothing(nodes, message):
    m = dx.Model()
    with pytest.raises(dx.ModelError, match=message):
        m.nodes(nodes)
    assert not m.get("nodes")


def test_data_frames_in_and_out():
    m = dx.Model()
    m.table("sections", pd.DataFrame({"name": ["s"], "EA": [1e6], "EIz": [1e4]}))
    m.nodes(pd.DataFrame({"y": [0, 0, 0], "x": [0, 2, 4]}))
    m.members(pd.DataFrame({"end": [1], "start": [0]}), section="s")
    ends = pd.DataFrame({"from": [1], "to": [2], "release_end": [["rz"]]})
    assert m.members(ends, section="s", bed={"ux": 0.0}) == ["1"]
    m.table(
        "supports", pd.DataFrame({"node": [0, 2], "ux": [True, False], "uy": [1, 1]})
    )
    loads = {
        "case": ["g", "q"],
        "node": [1, None],
        "member": [None, 0],
        "fy": [-8, None],
    }
    m.table("loads", pd.DataFrame(loads | {"qx": [None, (1, 2)]}))
    m.table(
        "combinations",
        pd.DataFrame({"name": "U", "case": ["g", "q"], "factor": [2, 1]}),
    )
    result = m.solve()
    reactions = result.to_pandas("reactions").set_index(["case", "node"])
    assert reactions.loc["U", "0"].tolist()[:2] == close([-3, 8])
    assert result.to_pandas(points=3)["members"].Mz.max() == close(16)
    swept = m.sweep({"loads.0.fy": [1, 2]}, case="g", extremes="Mz")
    assert swept.to_pandas("Mz")["min"].tolist() == close([-1, -1, -2, -2])
    assert swept.to_pandas("reactions").groupby("variant").fy.sum().tolist() == close(
        [-1, -2]
    )


def test_pandas_is_optional(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    result = dx.load(ROOT / "examples" / "roof_truss.toml").solve()
    with pytest.raises(ImportError, match="pip install pandas"):
        result.to_pandas()


@pytest.mark.parametrize("end, up", [((4, 1), "y"), ((4, 1, 2), "y"), ((4, 1, 2), "z")])
def test_a_roller_holds_the_vertical_alone(end, up):
    found = []
    for hold in ("roller", [f"u{up}"]):
        m = beam(end, far=hold, up=up)
        m.load(member="AB", qx=1, **{f"q{up}": -2})
        found.append(m.solve().reactions())
    assert_same(*found)


def test_american_spellings():
    def built(word):
        helix = {word: [1, 0, 0], "angle": 180}
        section = {f"shear_{word}": [0, 0.1]}
        m = frame(
            {"A": (0, 0, 0), "B": (2, 1, 0)},
            {"AB": {"helix": helix}},
            {},
            section,
            axis=f"shear_{word}",
        )
        m.load(member="AB", qy=1, point=f"shear_{word}")
        return m

    assert built("center").to_dict() == built("centre").to_dict()
    m = dx.Model.from_dict(
        {"sections": {"s": {"Shear Center": [0, 1]}, "o": {"shape": "circle", "d": 1}}}
    )
    assert m.get("section", "s") == {"shear_centre": [0, 1]}
    assert (
        m.section_properties("o").shear_center == m.section_properties("o").shear_centre
    )


@pytest.mark.parametrize(
    "table, entry, message",
    [
        (
            "load",
            {"membre": "AB", "qy": 1},
            "unknown key 'membre'; did you mean 'member'",
        ),
        (
            "load",
            {"nodes": ["A", "B"], "fy": 1},
            "unknown key 'nodes'; did you mean 'node'",
        ),
        (
            "load",
            {"node": "A", "fy": "ten"},
            "fy is 'ten': input should be a valid number",
        ),
        (
            "section",
            {"profil": "IPE 300"},
            "unknown key 'profil'; did you mean 'profile'",
        ),
        ("section", {"EA": "big"}, "EA is 'big': input should be a valid number"),
        (
            "section",
            {"regions": [{"shap": "I"}]},
            "region 1: unknown key 'shap'; did you",
        ),
        ("spring", {"angel": "steep"}, "unknown key 'angel'; did you mean 'angle'"),
    ],
)
def test_an_unknown_key_that_holds_text(table, entry, message):
    m, name = beam(4), [] if table == "load" else ["B"]
    with pytest.raises(dx.ModelError, match=message):
        getattr(m, table)(*name, **entry)
    with pytest.raises(dx.ModelError, match=message):
        dx.Model.from_dict(
            m.to_dict() | {f"{table}s": {"B": entry} if name else [entry]}
        )


def properties(profile, length, m=None):
    m = m or dx.Model(units={"length": length})
    m.section(profile, profile=profile)
    return m.section_properties(profile)


def test_a_profile_takes_the_models_unit():
    assert properties("IPE 300", "m").A == close(properties("ipe300", "mm").A / 1e6)
    with pytest.raises(
        dx.ModelError, match="unit is 'mm', but the model's lengths are in 'm'"
    ):
        dx.Model(units=KN_M).section(
            "s", regions=[{"profile": "IPE 300", "unit": "mm"}]
        )
    with pytest.raises(dx.ModelError, match="needs the model's unit"):
        dx.Model(units={"length": "ell"}).section("s", profile="IPE 300")


@pytest.mark.parametrize(
    "kind, name, written",
    [
        ("wide_flange", "W14X90", "W14×90"),
        ("channel", "C10X20", "c 10x20"),
        ("angle", "L5X3-1/2X1/4", "L5x3 1/2x1/4"),
        ("rectangular", "HSS8X6X3/16", "HSS 8x6x3/16"),
        ("circular", "HSS4.500X0.188", "HSS4.5X.188"),
    ],
)
def test_american_profiles_have_the_properties_that_aisc_lists(kind, name, written):
    from efficalc import sections

    listed, found = getattr(sections, f"get_aisc_{kind}")(name), properties(
        written, "in"
    )
    assert (found.A, found.Iz, found.Iy) == close(
        (listed.A, listed.Ix, listed.Iy), 0.015
    )


@pytest.mark.parametrize("name, mass", [("203x203x46 UC", 46), ("UB 406x178x54", 54)])
def test_british_profiles_weigh_what_their_names_say(name, mass):
    assert properties(name, "m").A * 7850 == close(mass, abs=1)


def test_the_he_series_are_in_order():
    light, middle, heavy = (
        properties(n, "mm") for n in ("HE 300 A", "HE300B", "HEM-300")
    )
    assert light.Iz < middle.Iz < heavy.Iz


def test_a_catalogue_of_ones_own(tmp_path, monkeypatch):
    for module in ("efficalc.sections", "structuralcodes.geometry.profiles"):
        monkeypatch.setitem(sys.modules, module, None)
    (tmp_path / "p.csv").write_text(
        "Designation;Shape;h [mm];b [mm];t [mm]\nRHS 100;box;100;50;4\n"
    )
    m = dx.Model.from_dict({"units": KN_M, "profiles": tmp_path / "p.csv"})
    assert properties("rhs100", "", dx.Model.from_dict(m.to_dict())).A == close(1136e-6)
    with pytest.raises(dx.ModelError, match=r"pip install 'directrix\[profiles\]'"):
        properties("HEA 300", "", m)


def test_no_part_of_a_data_frame_is_lost_or_taken_for_another():
    m = beam(4)
    ends = {"start": ["A", "A"], "end": ["B", "B"], "section": "s"}
    assert m.members(pd.DataFrame({"Element ID": [5, 6]} | ends)) == ["5", "6"]
    with pytest.raises(dx.ModelError, match="the column 'name' is missing"):
        m.members(pd.DataFrame({"element": [1, 2]} | ends))
    loads = pd.DataFrame({"case": ["wind"], "node": ["B"], "fy": [1]})
    m.table("loads", loads.set_index(["case", "node"]))
    assert m.get("load", 1) == {"case": "wind", "node": "B", "fy": 1}
    with pytest.raises(dx.ModelError, match="would be lost"):
        m.table("loads", loads.set_index("case").rename_axis(None))


def test_the_only_sheet_with_a_header_that_fits_serves(tmp_path):
    file = workbook(tmp_path, lambda book: setattr(book["Nodes"], "title", "Data"))
    assert list(dx.Model.from_dict({"units": KN_M, "nodes": file}).get("nodes")) == [
        "1",
        "2",
    ]


def test_sheets_of_links_and_mass_sources(tmp_path):
    sheets = {
        "Links": [
            ["Leader", "Nodes", "Fields", "springs.rz", "Note"],
            [1, "2", "ux", 5, "tie"],
        ],
        "Mass Sources": [["Load Case", "Gravity [m/s2]"], ["dead", 9.81]],
    }

    def extend(book):
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)

    m = dx.load(workbook(tmp_path, extend))
    assert m.get("mass_source", 1) == {"case": "dead", "gravity": 9.81}
    keys = {"leader": "1", "nodes": ["2"], "fields": ["ux"], "springs": {"rz": 5}}
    assert m.get("links") == {1: keys | {"note": "tie"}}


def test_a_warning_points_at_the_line_of_the_user():
    m = beam(4, theory="timoshenko")
    m.load(node="B", fx=-1)
    stray, odd = m.copy(), m.copy()
    stray.node("C", 9, 9)
    stray.support("C", "fixed")
    odd.change("material", "m", nu=0.1)
    for job in (
        lambda: m.sweep({"sections.s.A": [0.01, -1.0]}),
        lambda: stray.solve(),
        lambda: stray.solve(second_order=True),
        lambda: odd.buckle(),
        lambda: odd.modes(1),
    ):
        with pytest.warns(dx.ModelWarning) as said:
            job()
        places = {(each.filename, each.lineno) for each in said}
        assert places == {(__file__, job.__code__.co_firstlineno)}
