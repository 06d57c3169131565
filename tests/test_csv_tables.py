"""Tables as spreadsheets export them."""

import codecs
import random
import warnings

import pytest
from helpers import ROOT

import directrix as dx

HEAD = """
[materials.m]
E = 2e8
[sections.s]
A = 0.01
Iz = 1e-4
"""
TABLES = {
    "nodes": "name,x,y\n1,0,0\nZürich,2.5,0\n3,1250.5,0.125\n",
    "members": "name,start,end,section,material,release_end\n"
    "a,1,Zürich,s,m,\nb,Zürich,3,s,m,rz\n",
    "supports": "node,hold\n1,fixed\n3,ux uy\n",
    "loads": "case,node,member,fy,qy,span\n"
    "live,Zürich,,-1.5,,\nsnow,,a,,[-1 -2.5],[0.5 2]\n",
}
INLINE = {
    "format": 1,
    "materials": {"m": {"E": 2e8}},
    "sections": {"s": {"A": 0.01, "Iz": 1e-4}},
    "nodes": {"1": [0, 0], "Zürich": [2.5, 0], "3": [1250.5, 0.125]},
    "members": {
        "a": {"nodes": ["1", "Zürich"], "section": "s", "material": "m"},
        "b": {"nodes": ["Zürich", "3"], "section": "s", "material": "m"}
        | {"release_end": ["rz"]},
    },
    "supports": {"1": "fixed", "3": ["ux", "uy"]},
    "loads": [
        {"case": "live", "node": "Zürich", "fy": -1.5},
        {"case": "snow", "member": "a", "qy": [-1, -2.5], "span": [0.5, 2]},
    ],
}


def load(folder, options="", **tables):
    for name, text in (TABLES | tables).items():
        raw = text if isinstance(text, bytes) else text.encode()
        (folder / f"{name}.csv").write_bytes(raw)
    named = [f"{n} = {{ file = '{n}.csv'{options} }}" for n in TABLES | tables]
    (folder / "m.toml").write_text("\n".join([HEAD, "[tables]", *named]))
    return dx.load(folder / "m.toml")


def cells(change):
    return lambda text: "".join(
        ",".join(map(change, line.split(","))) + "\n" for line in text.splitlines()
    )


def header(change):
    return lambda text: change(text[: text.index("\n")]) + text[text.index("\n") :]


def continental(text):
    return text.replace(",", ";").replace(".", ",")


EXPORTS = {
    "plain": str,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "decomposed accents": lambda text: text.replace("ü", "u\u0308", 1),
    "semicolons": continental,
    "sep line": lambda text: "sep=;\n" + continental(text),
    "quoted": cells('"{}"'.format),
    "quoted and padded": cells(' "{}" '.format),
    "quoted decimal commas": cells(lambda cell: f'"{cell.replace(".", ",")}"'),
    "spaces": cells(" {}\xa0".format),
    "capitals": header(str.upper),
    "words": header(lambda line: line.title().replace("_", " ")),
    "keywords": lambda text: text.replace("fixed", "Fixed").replace("ux uy", "UX UY"),
    "title": lambda text: 'The 12" bridge, rev. 2\n,,\n\n' + text,
    "empty rows": lambda text: text.replace("\n", "\n\n,,,\n"),
    "empty columns": lambda text: "," + text.replace("\n", ",,\n,"),
    "remarks": lambda text: header("{},Note".format)(text) + "# the end\n",
    "header again": lambda text: text + text[: text.index("\n")],
    "minus sign": lambda text: text.replace("-", "−"),
    "thousands": lambda text: continental(text).replace("1250,5", "1.250,5"),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_every_export_gives_the_same_model(export, tmp_path):
    tables = {name: EXPORTS[export](text) for name, text in TABLES.items()}
    assert load(tmp_path, **tables).to_dict() == INLINE


def test_a_code_page_is_named_or_stated(tmp_path):
    tables = {name: text.encode("cp1252") for name, text in TABLES.items()}
    with pytest.warns(dx.ModelWarning, match="line .*code page.*Zürich"):
        assert load(tmp_path, **tables).to_dict() == INLINE
    tables = {
        n: t.replace("Zürich", "Łódź").encode("cp1250") for n, t in TABLES.items()
    }
    model = load(tmp_path, ", encoding = 'cp1250'", **tables)
    assert "Łódź" in model.to_dict()["nodes"]


@pytest.mark.parametrize(
    "rows, decimal, expected",
    [
        ("node;fy\n3;1,234", "", 1.234),
        ("node;fy\n3;1.234", "", None),
        ("node;fy\n3;1.234\n3;0,5", "", None),
        ("node;fy\n3;1.234\n3;0.5", "", 1.234),
        ("node;fy\n3;1,234\n3;0.5", "", None),
        ("node;fy\n3;1.234", ",", 1234),
        ("node;fy\n3;1.234", ".", 1.234),
        ("node;fy\n3;1.234.567", "", 1234567),
        ("node,fy\n3,1.234", "", 1.234),
        ('node,fy\n3,"1,234"', "", None),
        ('node,fy\n3,"1,234"', ".", 1234),
        ('node,fy\n3,"1,234.5"', "", 1234.5),
        ("node\tfy\n3\t1.234", "", None),
        ("node,fy\n3,1 234", "", None),
        ("node;fy\n3;1\u202f234,5", "", 1234.5),
        ("node;fy\n3;2,1E+03", "", 2100),
    ],
)
def test_a_mark_is_never_guessed(rows, decimal, expected, tmp_path):
    options = f", decimal = '{decimal}'" * bool(decimal)
    if expected is None:
        with pytest.raises(dx.ModelError, match=r"loads.csv, line 2: .*is ambiguous"):
            load(tmp_path, options, loads=rows)
    else:
        found = load(tmp_path, options, loads=rows).to_dict()
        assert found["loads"][0]["fy"] == expected


def test_other_layouts(tmp_path):
    found = load(
        tmp_path,
        members="ID,Nodes,Section,Material,bed.uy\na,1 Zürich,s,m,40\nb,[Zürich 3],t,m,",
        supports="Node,ux,uy,rz,angle\n1,x,1,yes,\n3,0,X,,30",
        loads="member,qy_start,qy end,projected\n[a b],-1,-2,TRUE",
        sections="name,shape,h,b,d\nt,Rectangle,0.2,0.1,\nu,circle,,,0.3",
        springs="node,uy\nZürich,500",
        masses="node,mass,Iz\n3,2,0.5",
    ).to_dict()
    assert found["members"]["a"]["bed"] == {"uy": 40}
    assert found["members"]["b"]["nodes"] == ["Zürich", "3"]
    assert found["supports"] == {
        "1": ["ux", "uy", "rz"],
        "3": {"hold": ["uy"], "angle": 30},
    }
    assert found["loads"] == [{"member": ["a", "b"], "qy": [-1, -2], "projected": True}]
    assert found["sections"]["t"] == {"shape": "rectangle", "h": 0.2, "b": 0.1}
    assert found["springs"] == {"Zürich": {"uy": 500}}
    assert found["masses"] == {"3": {"mass": 2, "Iz": 0.5}}


NODES = TABLES["nodes"]


@pytest.mark.parametrize(
    "table, text, message",
    [
        ("nodes", "1,0,0\n", "nodes.csv has no header.*name, x, y"),
        ("nodes", NODES.encode() + b"\xe9,1,1", "line 5: the text is not UTF-8"),
        ("nodes", "", "has no header"),
        ("nodes", b"PK\x03\x04", "workbook"),
        ("nodes", b"name,x,y\n\x81,0,0", "line 2: the text is not UTF-8"),
        (
            "nodes",
            NODES.replace("x,y", "x [mm],y"),
            "line 1: .*units are not converted",
        ),
        ("nodes", "name,x\n1,0\nZürich,2\n3,4", "the column 'y' is missing"),
        ("nodes", NODES.replace("x,y", "x,y,X"), "'X' repeats"),
        ("nodes", NODES + "3,1,1", "line 5: node '3' is defined twice"),
        ("nodes", NODES + ",1,1", "line 5: node: the row has no name"),
        ("nodes", NODES.replace("2.5", ""), "line 3: node 'Zürich': x is empty"),
        ("nodes", NODES.replace("2.5", "#REF!"), "line 3: .*'#REF!', not a finite"),
        ("nodes", NODES.replace("2.5", "2,5"), "line 3: .*4 cells for 3 columns"),
        ("nodes", NODES.replace("2.5", '"2.5'), "line 3: a quote is not closed"),
        ("nodes", "4,1,1\n" + NODES, "line 1: this row looks like data"),
        ("loads", "node,fx,fy\n3,1,5,\n3,,1", "line 2: .*4 cells for 3 columns"),
        ("loads", "node;fy;\n3;1;7", "'7' is in a column with no title"),
        ("loads", "node,fx,fyy\n3,1,1", "unknown column 'fyy'; did you mean 'fy'"),
        ("loads", "member,qy_start\na,1", "give both qy_start and qy_end"),
        ("loads", "\nmember,at,fy\n\na,9,1", "line 4: load 1 .* lies off the member"),
        ("loads", "node,fy\nzurich,1", "line 2: .*did you mean 'Zürich'"),
        ("supports", "node,uy\n1,maybe", "'maybe' is neither yes nor no"),
    ],
)
def test_a_fault_comes_once_with_its_line(table, text, message, tmp_path):
    with pytest.raises(dx.ModelError, match=message) as caught:
        load(tmp_path, **{table: text})
    assert len(str(caught.value).splitlines()) == 1


def test_an_empty_z_is_not_taken_for_zero(tmp_path):
    with pytest.raises(dx.ModelError, match="line 2: node '1': z is empty"):
        load(tmp_path, nodes="name,x,y,z\n1,0,0,\nZürich,2,0,0\n3,4,0,0")


def test_a_table_without_rows_gives_a_warning(tmp_path):
    with pytest.warns(dx.ModelWarning, match="loads.csv has a header but no rows"):
        load(tmp_path, loads="node,fy\n")


def test_the_example_agrees_with_statics():
    r = dx.load(ROOT / "examples" / "roof_truss.toml").solve()
    assert r.reaction("L4", "snow").fy == pytest.approx(3.6 * 12 / 2)


def test_fuzzed_tables_load_or_are_refused(tmp_path, rounds=600, seed=1):
    rng = random.Random(seed)
    scraps = [
        *",;\t\n\r\"'[]{}#.-e 01\0\ufeff²٣",
        "nan",
        "1e999",
        "9" * 5000,
        "[[",
        "[]",
    ]
    scraps += [
        ",name",
        ",nodes",
        ",bed.",
        ",helix.angle",
        ",axis",
        "_start",
        ",uy",
        "x",
    ]
    loaded = 0
    for _ in range(rounds):
        name = rng.choice(list(TABLES))
        text = rng.choice([str, continental])(TABLES[name])
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text) + 1)
            text = (
                text[:at] + rng.choice(scraps) + text[at + rng.choice([0, 0, 1, 4]) :]
            )
        raw = text.encode(rng.choice(["utf-8"] * 5 + ["utf-16"]))
        try:
            with warnings.catch_warnings(action="ignore", category=dx.ModelWarning):
                data = load(tmp_path, **{name: raw[: rng.choice([None] * 9 + [25])]})
        except dx.ModelError as error:
            assert str(error).startswith(str(tmp_path))
        else:
            assert dx.Model.from_dict(data.to_dict()).to_dict() == data.to_dict()
            loaded += 1
    assert 0 < loaded < rounds
