"""Progress on a pseudo-terminal. Long work is a call that waits until it has been seen."""

import io
import os
import re
import select
import subprocess
import sys
import threading

import pytest
from helpers import ROOT, beam

import directrix as dx
from directrix import progress

pty = pytest.importorskip("pty")
PRELUDE = """
import logging, os, sys, threading, warnings
import directrix as dx
from directrix import progress
from directrix.progress import counted, watching
progress.PATIENCE, progress.TICK = 0.0, 0.005
wait = lambda: os.read(0, 1)
"""
PORTAL = str(ROOT / "examples" / "portal_frame.toml")
# The factorisation becomes one long call.
SLOW = f"""
from directrix.runtime.assembly import reduced
plain = reduced.Reduced.__init__
def slow(*given, **keys):
    reduced.Reduced.__init__ = plain
    wait()
    plain(*given, **keys)
reduced.Reduced.__init__ = slow
PORTAL = {PORTAL!r}
"""


def on_terminal(script, *awaited, term="xterm"):
    """All that a script writes. Each of its waits ends when the next text has shown."""
    ours, theirs = pty.openpty()
    env = os.environ | {"TERM": term, "DIRECTRIX_PROGRESS": "1"}
    command = [sys.executable, "-c", PRELUDE + script]
    written, read_to, left = "", 0, list(awaited)
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=theirs, stderr=theirs, env=env
    ) as child:
        os.close(theirs)
        try:
            while select.select([ours], [], [], 120)[0]:
                try:
                    chunk = os.read(ours, 65536)
                except OSError:
                    break
                if not chunk:
                    break
                written += chunk.decode()
                assert len(written) < 500_000, f"{left} never showed: {written[-200:]}"
                if left and left[0] in written[read_to:]:
                    left, read_to = left[1:], len(written)
                    os.write(child.stdin.fileno(), b".")
        finally:
            child.kill()
            os.close(ours)
    assert not left, written
    return written


def screen(written):
    """The lines that a terminal is left with."""
    lines, column, saved = [""], 0, 0
    for token in re.findall(r"\x1b[78]|\x1b\[\??\d*[a-zA-Z]|.|\n", written):
        if token == "\n":
            lines.append("")
        elif token == "\r":
            column = 0
        elif token == "\x1b7":
            saved = column
        elif token == "\x1b8":
            column = saved
        elif token == "\x1b[K":
            lines[-1] = lines[-1][:column]
        elif not token.startswith("\x1b"):
            line = lines[-1].ljust(column)
            lines[-1], column = line[:column] + token + line[column + 1 :], column + 1
    return [line.rstrip() for line in lines]


@pytest.mark.parametrize("term", ["xterm", "dumb"])
def test_one_long_call_shows_and_leaves_nothing(term):
    written = on_terminal(SLOW + "dx.load(PORTAL).solve()", "s  solve", term=term)
    assert screen(written) == [""]
    assert ("\x1b" in written) == (term == "xterm")


def test_a_command_shows_its_progress_and_prints_what_it_would_in_a_pipe():
    run = "from directrix.cli import main; sys.argv = ['', 'solve', PORTAL]; main()"
    command = [sys.executable, "-c", PRELUDE + SLOW + run]
    piped = subprocess.run(command, input=".", capture_output=True, text=True)
    assert not piped.stderr and "Reactions" in piped.stdout
    assert screen(on_terminal(SLOW + run, "s  solve")) == piped.stdout.split("\n")


def test_nested_work_is_one_line_and_makes_way_for_all_other_output():
    script = """
log = logging.getLogger(); log.addHandler(logging.StreamHandler())
warnings.formatwarning = lambda message, *_: f"{message}\\n"
sys.excepthook = lambda kind, error, trace: print(error, file=sys.stderr)
print("begun:", end=" ", flush=True)
def step(k):
    with watching("case a\\nb"):
        wait()
        [print, warnings.warn, log.error, lambda text: 1 / 0][k](f"text {k}")
with watching("outer"):
    [step(k) for k in counted("steps", range(4))]
"""
    bars = [f"outer: steps [{'#' * 5 * k:20}] {25 * k}%: case a?b" for k in range(4)]
    lines = screen(on_terminal(script, *bars))
    assert lines == ["begun: text 0", "text 1", "text 2", "division by zero", ""]


def test_threads_share_the_line_and_forked_workers_keep_off_it():
    script = """
warnings.simplefilter("ignore", DeprecationWarning)
entered, first_over = threading.Event(), threading.Event()
def second():
    with watching("second"):
        entered.set(); first_over.wait(); wait()
with watching("first"):
    thread = threading.Thread(target=second); thread.start(); entered.wait(); wait()
    if not (child := os.fork()):
        with watching("child", 1, True) as report:
            report(1)
        os._exit("write" in vars(sys.stderr))
    print("worker", os.waitpid(child, 0)[1])
first_over.set(); thread.join()
print("write" in vars(sys.stderr), "write" in vars(sys.stdout))
"""
    written = on_terminal(script, "s  first", "s  second")
    assert screen(written) == ["worker 0", "False False", ""]
    assert "child" not in written and "first: second" not in written


class Terminal(io.StringIO):
    def isatty(self):
        return True


def loaded():
    m = beam(4)
    m.load(node="B", fx=-1, fy=-1)
    return m


def test_quick_work_writes_nothing_and_starts_one_thread_at_most(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(progress, "PATIENCE", 1e9)
    for _ in range(5):
        loaded().solve().extremes("Mz")
    assert sum(t.name == "progress" for t in threading.enumerate()) <= 1
    assert not sys.stderr.getvalue() and not progress._BOARD.works


@pytest.mark.parametrize(
    ("stream", "variable", "shown", "seen"),
    [
        (Terminal, "1", None, True),
        (io.StringIO, "1", None, False),
        (Terminal, "0", None, False),
        (Terminal, "1", False, False),
        (io.StringIO, "0", True, True),
    ],
)
def test_when_it_is_shown(monkeypatch, stream, variable, shown, seen):
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setattr(progress, "PATIENCE", 0.0)
    monkeypatch.setattr(progress, "_is_worker", lambda: False)
    monkeypatch.setenv("DIRECTRIX_PROGRESS", variable)

    def measure(model):
        progress._BOARD.draw()
        return 1.0

    loaded().sweep({"materials.m.E": [1e8]}, measure=measure, progress=shown)
    assert ("sweep" in sys.stderr.getvalue()) == seen
    assert screen(sys.stderr.getvalue()) == [""]


def test_analyses_results_and_exports_announce_themselves(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "stderr", Terminal())
    labels = set()
    monkeypatch.setattr(progress._BOARD, "add", lambda work: labels.add(work.label))
    m = loaded()
    m.section("r", shape="rectangle", b=0.1, h=0.2)
    m.buckle(), m.modes(1), m.solve(True), m.moving_load("AB", [[0, 1]]).to_dict()
    assert m.section_properties("r", material="m").A > 0
    m.solve().envelope().extremes("Mz")
    dx.export.to_csv(tmp_path, m.solve())
    named = "buckle, modes, solve, moving load, to dict, section properties, extremes"
    assert labels >= {*named.split(", "), "exporting", "tables"}


def test_progress_is_true_or_false():
    with pytest.raises(dx.ModelError, match="progress is 'yes', not true or false"):
        loaded().solve(progress="yes")
