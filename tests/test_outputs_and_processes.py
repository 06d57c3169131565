"""No output replaces a file of the user's, and no solver depends on its process."""

import multiprocessing
import pickle
import shutil
import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from helpers import ROOT, assert_same, beam, frame
from scipy import sparse
from thin_members import channel, thin_beam
from typer.testing import CliRunner

import directrix as dx
from directrix import export
from directrix.cli import app
from directrix.derive import generate
from directrix.derive.theories.plane import truss
from directrix.runtime.numerics import factor, indefinite


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def contents(folder):
    return {p: p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture
def project(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples" / "roof_truss", tmp_path / "roof_truss")
    shutil.copy(ROOT / "examples" / "roof_truss.toml", tmp_path)
    monkeypatch.chdir(tmp_path)
    m = beam(4)
    m.load(node="B", fy=-1)
    m.save("beam.json")
    for name in ("notes.html", "README.md", "mesh.vtu"):
        (tmp_path / name).write_text("My notes on Directrix")
    (tmp_path / "link.html").symlink_to("beam.json")
    return tmp_path


@pytest.mark.parametrize(
    "command",
    [
        "solve roof_truss.toml --csv roof_truss --vtk new.vtu",
        "solve beam.json --csv roof_truss",
        "solve beam.json --report notes.html",
        "solve beam.json --report link.html",
        "modes beam.json --vtk mesh.vtu",
        "schema -o beam.json",
        "schema -o roof_truss/nodes.csv",
        "compare truss_plane truss_plane -o README.md",
    ],
)
def test_no_command_replaces_a_file_of_the_users(command, project):
    before = contents(project)
    with pytest.raises(dx.ModelError, match="will not be replaced"):
        run(*command.split())
    assert contents(project) == before


def test_outputs_replace_their_like_until_they_are_edited(project):
    m = dx.load("beam.json")
    for _ in range(2):
        m.load(node="B", fy=-1)
        export.to_csv("out", m.solve())
        export.to_vtk("out/beam.vtu", m.solve())
        export.to_csv("out", m.modes(1))
        run("schema", "-o", "out/schema.json")
    reactions = project / "out" / "reactions.csv"
    assert ",3.0" in reactions.read_text() or ",2.99999" in reactions.read_text()
    reactions.write_text(reactions.read_text() + "checked\n")
    with pytest.raises(dx.ModelError, match="reactions.csv is not as Directrix wrote"):
        export.to_csv("out", m.solve())


@pytest.mark.parametrize("size", [40, 400])
@pytest.mark.parametrize("kind", ["definite", "shifted", "zero diagonal"])
def test_scipy_solves_and_counts_negative_eigenvalues(size, kind):
    random = np.random.default_rng(size)
    half = sum(np.diag(random.normal(size=size - k), k) for k in (1, 2, 9))
    diagonal = {"definite": 12, "shifted": 0.7, "zero diagonal": 0}[kind]
    matrix = half + half.T + diagonal * np.eye(size)
    solve, negatives = indefinite._by_scipy(sparse.csr_array(matrix))
    assert negatives == (np.linalg.eigvalsh(matrix) < 0).sum()
    right = random.normal(size=(size, 2))
    assert_same(solve(right), np.linalg.solve(matrix, right))


def portal(supports="fixed"):
    nodes = {"A": (0, 0), "B": (0, 4), "C": (6, 4), "D": (6, 0)}
    tie = {"theory": "truss", "only": "tension"}
    members = {"AB": {}, "BC": {}, "CD": {}, "AC": tie, "BD": tie}
    m = frame(nodes, members, dict.fromkeys("AD", supports), {"Mpz": 100, "Np": 900})
    m.load(node="B", fx=10)
    m.load(member="BC", qy=-20)
    return m


ANALYSES = {
    "statics": lambda m: m.solve().displacements(),
    "second order": lambda m: m.solve(second_order=True).displacements(),
    "buckling": lambda m: m.buckle(3).factors,
    "modes": lambda m: m.modes(4, prestress="default").frequencies,
    "collapse": lambda m: m.collapse().first_hinge_factor,
    "path": lambda m: m.plastic_path().curve(),
    "sweep": lambda m: m.sweep({"sections.s.Iz": [1e-4, 2e-4]}).displacements,
}


@pytest.mark.parametrize("small", [0, 150], ids=["sparse", "dense"])
@pytest.mark.parametrize("name", ANALYSES)
def test_every_analysis_without_rslab(name, small, monkeypatch):
    expected = ANALYSES[name](portal())
    monkeypatch.setitem(sys.modules, "rslab", None)
    monkeypatch.setattr(indefinite, "_rslab", cache(indefinite._rslab.__wrapped__))
    monkeypatch.setattr(indefinite, "SMALL", small)
    monkeypatch.setattr(factor, "_definite", lambda matrix: None)
    assert_same(ANALYSES[name](portal()), expected, 1e-8)
    assert indefinite._rslab()[0] is None
    with pytest.raises(dx.MechanismError):
        ANALYSES["statics"](portal(["uy"]))


@pytest.mark.parametrize("rslab", [True, False], ids=["rslab", "scipy"])
def test_results_with_sparse_factors_can_be_pickled(rslab, monkeypatch):
    monkeypatch.setattr(indefinite, "SMALL", 0)
    monkeypatch.setattr(factor, "_definite", lambda matrix: None)
    if not rslab:
        monkeypatch.setattr(indefinite, "_rslab", lambda: (None, 0))
    for result in (portal().buckle(2), portal().modes(2)):
        assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    matrix = sparse.csr_array([[1.0, 2.0], [2.0, 1.0]])
    solve = pickle.loads(pickle.dumps(factor.factorise(matrix, None)))
    assert_same(solve(np.array([5.0, 4.0])), [1, 2])


@pytest.mark.parametrize(
    "section, keys",
    [
        (channel(t=8), {"tolerance": 0.1}),
        (channel(t=8), {"theory": "vlasov"}),
        (channel(t=8), {"theory": "anisotropic"}),
        ({"shape": "rectangle", "h": 40, "b": 30}, {"theory": "bsw"}),
        ({"shape": "rectangle", "h": 40, "b": 30}, {"theory": "anisotropic"}),
    ],
)
def test_modes_of_drawn_sections_can_be_pickled(section, keys):
    m = thin_beam(section, 1500, **keys)
    m.load(node="B", fx=-1000)
    for result in (m.buckle(), m.modes(1)):
        expected = result.to_dict()
        assert pickle.loads(pickle.dumps(result)).to_dict() == expected


FORKING = """
import multiprocessing, numpy as np
from scipy import sparse
from directrix.runtime.numerics import factor
from directrix.runtime.numerics.factor import factorise

factor.BAND_WORK = 0
line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(14, 14))
matrix = sparse.csr_array(sparse.kronsum(sparse.kronsum(line, line), line))
nodes = np.arange(14**3)
before = factorise(matrix, nodes)
def again(_):
    return before(1.0 * nodes), factorise(matrix, nodes)(1.0 * nodes)
with multiprocessing.get_context("fork").Pool(1) as pool:
    found = pool.apply_async(again, [0]).get(120)
assert np.allclose(found, before(1.0 * nodes), rtol=1e-10)
"""


@pytest.mark.skipif(
    "fork" not in multiprocessing.get_all_start_methods(), reason="no fork"
)
def test_a_forked_process_solves_with_old_and_new_factors():
    subprocess.run([sys.executable, "-c", FORKING], check=True)


COMPILED = """
import sys, directrix
m = directrix.load("m.json", theories=sys.argv[1])
print(m.solve(backend="numba").displacement("B").ux)
[twin] = {m for m in sys.modules.values() if "bar_plane_numba" in str(vars(m).get("__file__"))}
print(sum(twin.stiffness_batch.stats.cache_hits.values()))
"""


def test_a_generated_folder_moves_with_its_compiled_cache(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    generate(truss.changed("bar"), "first", budget=None)
    m = beam(4, "pinned", ["uy"], theory="bar", theories="first")
    m.load(node="B", fx=5e5)
    m.save("m.json")
    for folder, hits in (("first", 0), ("second", 1)):
        out = subprocess.check_output([sys.executable, "-c", COMPILED, folder])
        assert_same(list(map(float, out.split())), [1, hits])
        (tmp_path / folder).rename("second")
