"""When the compiled twins run. Work is counted in operations, and no clock is read."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from helpers import EA, ROOT, assert_same, beam, close
from second_route import seeds

import directrix as dx
from directrix.generated import span_collocation as dense
from directrix.runtime.elements import collocated, compiled_collocation
from directrix.runtime.numerics import backends
from directrix.runtime.numerics.backends import LOAD, START, Policy, Twin, either

TWIN = Twin("one", Path(__file__), 10 * START)


@pytest.fixture
def restart(monkeypatch, tmp_path):
    """A function that stands for a new process. The ledger is empty, and stays."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv(backends.VARIABLE)

    def anew():
        monkeypatch.setattr(backends, "POLICY", Policy())

    anew()
    return anew


def ask(saving, twin=TWIN, backend="auto", compiled=lambda: "numba"):
    return either(backend, twin, saving, lambda: "numpy", compiled)


def test_compiling_waits_until_the_lost_work_has_paid_for_it(restart):
    assert [ask(START) for _ in range(10)] == 9 * ["numpy"] + ["numba"]
    assert [ask(1), ask(0), ask(1e99, backend="numpy")] == ["numba", "numpy", "numpy"]


def test_work_that_was_lost_in_other_processes_counts(restart):
    found = []
    for _ in range(4):
        restart()
        found.append(ask(4 * START))
    assert found == ["numpy", "numpy", "numba", "numba"]


def test_a_small_solve_neither_starts_numba_nor_writes(restart, tmp_path):
    assert ask(START / 2) == "numpy"
    assert not (tmp_path / "cache").exists()
    assert ask(-1, backend="numba") == "numba"
    restart()
    assert [ask(START / 4) for _ in range(4)] == 3 * ["numpy"] + ["numba"]


def test_a_cached_twin_loads_sooner_once_numba_runs(restart):
    other = TWIN._replace(name="other")
    ask(0, other, "numba")
    restart()
    assert ask(2 * START) == ask(LOAD, other) == "numpy"
    ask(0, backend="numba")
    assert ask(LOAD, other) == "numba"


def test_a_changed_source_must_be_paid_for_again(restart, tmp_path):
    twin = TWIN._replace(source=tmp_path / "kernels.py")
    twin.source.write_text("")
    ask(0, twin, "numba")
    twin.source.write_text("# new")
    restart()
    assert ask(2 * START, twin) == "numpy"


@pytest.mark.parametrize("text", [b"", b"\xff\x00", b"-5", b"nan", b"9" * 400])
def test_a_damaged_ledger_counts_as_empty(restart, tmp_path, text):
    ask(START)
    [page] = (tmp_path / "cache" / "directrix" / "ledger").iterdir()
    page.write_bytes(text)
    restart()
    assert ask(START) == "numpy"
    assert int(page.read_text()) == START


def test_without_a_ledger_one_process_still_pays(restart, tmp_path, monkeypatch):
    (tmp_path / "file").touch()  # a file in a folder's place stops even the superuser
    for name in "NUMBA_CACHE_DIR XDG_CACHE_HOME LOCALAPPDATA HOME USERPROFILE".split():
        monkeypatch.setenv(name, str(tmp_path / "file"))
    assert [ask(5 * START) for _ in range(2)] == ["numpy", "numba"]


def test_a_twin_that_fails_is_left_alone_unless_it_is_asked_for(restart):
    tries = []

    def broken():
        tries.append(1)
        raise ImportError("no numba")

    assert [ask(1e12, compiled=broken) for _ in range(2)] == ["numpy", "numpy"]
    assert len(tries) == 1
    with pytest.raises(ImportError):
        ask(1, backend="numba", compiled=broken)


def test_neither_threads_nor_forks_wait_for_a_compiler(restart):
    began, release = threading.Event(), threading.Event()

    def slow():
        began.set()
        release.wait()

    thread = threading.Thread(target=ask, args=(1e12, TWIN, "auto", slow))
    thread.start()
    began.wait()
    try:
        assert ask(1e12) == "numpy"
        backends.POLICY.after_fork()
        assert ask(1e12) == ask(1e12, backend="numba") == "numpy"
    finally:
        release.set()
        thread.join()


def test_the_environment_stands_in_for_auto_alone(monkeypatch):
    monkeypatch.setenv(backends.VARIABLE, "numba")
    assert list(map(backends.chosen, ("auto", "numpy"))) == ["numba", "numpy"]
    monkeypatch.setenv(backends.VARIABLE, "numbaa")
    with pytest.raises(dx.ModelError, match="DIRECTRIX_BACKEND.*numbaa"):
        beam(4).solve()


def test_a_users_theory_whose_twin_is_missing_stays_with_numpy(
    restart, tmp_path, monkeypatch
):
    text = (ROOT / "generated" / "bernoulli_plane.py").read_text()
    (tmp_path / "mine_plane.py").write_text(text.replace('"bernoulli"', '"mine"'))
    monkeypatch.setattr(Policy, "_is_due", lambda _, twin, *rest: "mine" in twin.name)
    m = beam(4, theories=tmp_path, theory="mine")
    m.load(member="AB", qx=2)
    assert m.solve().displacement("B").ux == close(16 / EA)
    assert any(account.broken for account in backends.POLICY.accounts.values())


NOWHERE = """
import sys, directrix as dx
from directrix.runtime.assembly import system
from directrix.runtime.numerics import backends
m = dx.Model(theories=sys.argv[1])
m.material("m", E=2.0); m.section("s", A=3.0); m.node("A", 0, 0); m.node("B", 6, 0)
m.member("AB", "A", "B", material="m", section="s", theory="mine")
m.support("A", "pinned"); m.support("B", "uy"); m.load(node="B", fx=5)
print(m.solve().displacement("B").ux, "numba" in sys.modules)
system.either = lambda backend, twin, saving, plain, compiled: plain()
print(m.assemble(backend="numba").stiffness.max(), backends.POLICY.started)
"""


def test_numba_runs_where_no_cache_can_be_written(tmp_path):
    for end in ("", "_numba"):
        text = (ROOT / "generated" / f"truss_plane{end}.py").read_text()
        (tmp_path / f"mine_plane{end}.py").write_text(text.replace('"truss"', '"mine"'))
    (tmp_path / "__pycache__").touch()
    names = ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME")
    environment = os.environ | dict.fromkeys(names, str(tmp_path / "__pycache__"))
    del environment[backends.VARIABLE]
    said = subprocess.check_output(
        [sys.executable, "-c", NOWHERE, tmp_path], env=environment, text=True
    )
    assert said.split() == ["5.0", "False", "1.0", "True"]


@pytest.mark.parametrize("backend", ["numpy", "numba"])
@pytest.mark.parametrize("seed", seeds(3))
def test_marching_solves_the_equations_of_collocation(seed, backend):
    """The last piece is far too long for it, and one is not even tried."""
    rng, n, count = np.random.default_rng(seed), 3 + seed % 3, 64
    points = (dense.POINTS, 1)[seed % 2]
    H = rng.normal(size=(count, points, 2 * n, 2 * n)) * 0.05
    H += rng.normal(size=(count, 1, 2 * n, 2 * n))
    H *= rng.random((2 * n, 2 * n)) < 0.4
    H += H.swapaxes(2, 3) + 4 * np.diag(np.arange(2 * n) >= n)
    H[-1, :, :n, :n] -= 4 * np.eye(n)  # so that its solution surely grows
    W = np.concatenate([H[:, :, n:], -H[:, :, :n]], axis=2)
    source = rng.normal(size=(count, dense.POINTS, 2 * n, 2))
    size, short = np.append(np.full(count - 1, 0.1), 9.0), np.arange(count) != 3
    given = rng.normal(size=(count, 2 * n, 2))

    mixed = dense.mixed_form(W, source, size)
    assert_same(collocated.mixed_forms(W, source, size, short, backend), mixed, 1e-12)
    done = collocated._marched(W, source, given, size, short, backend)[0]
    assert sorted({*range(count)} - {*done}) == [3, count - 1]
    far = mixed[:, :n, : 2 * n] @ given + mixed[:, :n, 2 * n :]
    found, expected = (
        collocated.polynomials(W, source, given, size, marching) @ 0.4 ** np.arange(15)
        for marching in ((far, short, backend), None)
    )
    assert_same(found[:-1], expected[:-1], 1e-11)
    assert compiled_collocation.POINTS == dense.POINTS
