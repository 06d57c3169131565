import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from helpers import EI, ROOT, assert_same, beam, close, frame
from randomised import random_frame
from threadpoolctl import threadpool_info, threadpool_limits

import directrix as dx
from directrix.runtime.numerics import backends, factor


def continuous_beam(spans):
    m = dx.Model()
    m.material("m", E=2e8)
    m.section("a", A=0.01, Iz=1e-4)
    m.section("b", A=0.02, Iz=1e-4)
    m.nodes(np.outer(np.arange(spans + 1), (3.0, 0.0)))
    names = m.members(
        np.arange(spans)[:, None] + (0, 1),
        material="m",
        section=np.where(np.arange(spans) % 2, "a", "b"),
    )
    m.support(0, "fixed")
    m.support(spans, "fixed")
    m.load(member=names, qx=2)
    return m


def test_a_large_model_uses_the_compiled_kernels(monkeypatch, tmp_path):
    """Once they are cached, which a solve with backend="numba" sees to."""
    continuous_beam(4).solve(
        backend="numba"
    )  # numba keeps the cache that it starts with
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.delenv(backends.VARIABLE)
    monkeypatch.setattr(backends, "POLICY", backends.Policy())
    continuous_beam(4).solve(backend="numba")
    monkeypatch.setattr(backends, "POLICY", backends.Policy())
    monkeypatch.setattr(backends, "START", backends.START / 30)
    assert continuous_beam(4).solve().reactions()[:, 0].sum() == close(-24)
    assert not backends.POLICY.started
    assert continuous_beam(100_000).assemble().loads["default"].sum() == close(6e5)
    assert backends.POLICY.accounts["assembly"].loaded


def test_python_work_does_not_grow_with_the_members():
    def calls(spans):
        m, count = continuous_beam(spans), [0]

        def trace(call, event, argument):
            if (
                "runtime" in call.f_code.co_filename
                and "loads" not in call.f_code.co_filename
                and "tables" not in call.f_code.co_filename
            ):
                count[0] += 1
                return trace

        sys.settrace(trace)
        try:
            m.solve().extremes("N")
        finally:
            sys.settrace(None)
        return count[0]

    _, many, _, few = map(calls, (800, 800, 500, 500))  # the first of each fills caches
    assert many == few


def test_the_building_frame_matches_opensees():
    """10 x 10 bays and 20 storeys; the roof sway is that of OpenSeesPy 3.7.1."""
    index = np.arange(11 * 21 * 11).reshape(11, 21, 11)
    m = dx.Model()
    m.material("m", E=210e9, G=81e9)
    m.section("s", A=0.01, Iy=1e-4, Iz=1e-4, J=2e-5)
    m.nodes(np.indices(index.shape).reshape(3, -1).T * (6, 3.5, 6))
    for a, b in (
        (index[:, :-1], index[:, 1:]),
        (index[:-1, 1:], index[1:, 1:]),
        (index[:, 1:, :-1], index[:, 1:, 1:]),
    ):
        m.members(np.column_stack([a.ravel(), b.ravel()]), material="m", section="s")
    for node in index[:, 0].ravel():
        m.support(node, "fixed")
    m.load(node=index[:, 1:].ravel(), fx=1e3, fy=-1e4)
    r = m.solve()
    assert r.displacement(index[-1, -1, -1]).ux == close(0.10288639309)
    assert r.indeterminacy == 6 * (6820 - 2420)


@pytest.mark.parametrize("space", [False, True])
def test_compiled_assembly_with_bars_arcs_and_twin_members(space):
    data = random_frame(2, space, ["bernoulli", "timoshenko"])
    data["members"]["twin"] = data["members"]["M1"] | {"nodes": ["N2", "N1"]}
    data["members"]["bar"] = data["members"]["M0"] | {
        "nodes": ["N5", "N0"],
        "theory": "truss",
    }
    data["members"]["arc"] = data["members"]["M2"] | {"through": [9, 1, 4][: 2 + space]}
    m = dx.Model.from_dict(data)
    plain, compiled = (m.assemble(backend=b).stiffness for b in ("numpy", "numba"))
    assert_same(compiled.toarray(), plain.toarray(), 1e-14)


@pytest.mark.parametrize("solver", ["dense", "banded", "sparse"])
def test_every_solver_gives_the_same_answer_and_verdict(solver, monkeypatch):
    monkeypatch.setattr(factor, "DENSE", 1000 * (solver == "dense"))
    monkeypatch.setattr(factor, "BAND", 1000 * (solver == "banded"))
    monkeypatch.setattr(factor, "BAND_WORK", 0)
    m = beam(4)
    m.load(node="B", fy=1)
    assert m.solve().displacement("B").uy == close(64 / (3 * EI))
    assert dx.Model.from_dict(random_frame(0, True)).solve().equilibrium().error < 1e-11
    for end in ((4, 0), (3, 4), (1e-3, 2e-3)):
        with pytest.raises(dx.MechanismError, match="node 'B'"):
            beam(end, "pinned").solve()


def test_coincident_nodes_that_are_not_joined_give_a_warning():
    nodes = {"A": (0, 0), "B": (0.3, 0), "C": (0.1 + 0.2, 0), "D": (1, 0)}
    with pytest.warns(dx.ModelWarning, match="'B' and 'C' coincide"):
        frame(nodes, "AB CD", {"A": "fixed", "D": "fixed"}).solve()


def test_compiled_kernels_are_cached_when_the_installation_is_read_only(tmp_path):
    shutil.copy(ROOT / "generated" / "truss_plane_numba.py", tmp_path)
    (tmp_path / "__pycache__").touch()  # a file in its place stops even the superuser
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    environment |= dict.fromkeys(("XDG_CACHE_HOME", "HOME"), str(tmp_path / "home"))
    script = "import numpy, truss_plane_numba as t; t.stiffness(1., 1., numpy.empty((4, 4))); print(len(t.stiffness.stats.cache_hits))"
    hits = [
        subprocess.check_output(
            [sys.executable, "-c", script], cwd=tmp_path, env=environment
        )
        for _ in range(2)
    ]
    assert list(map(int, hits)) == [0, 1]


def test_a_large_solve_limits_the_threads_of_blas_and_restores_them(monkeypatch):
    def counts():
        return {p["num_threads"] for p in threadpool_info() if p["user_api"] == "blas"}

    seen, definite = [], factor._definite
    monkeypatch.setattr(
        factor, "_definite", lambda matrix: seen.append(counts()) or definite(matrix)
    )
    with threadpool_limits(2, "blas"):
        before = counts()
        continuous_beam(4).solve()
        continuous_beam(600).solve()
        assert seen == [before, {1}] and counts() == before
