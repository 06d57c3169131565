"""Walls that deform, against converged shell and finite strip models."""

import runpy
from copy import deepcopy

import numpy as np
import pytest
from helpers import ROOT, assert_same, close
from thin_members import box, channel, thin_beam

from directrix.runtime.sections.full_law import fold_ties

SCRIPT = runpy.run_path(ROOT / "benchmarks" / "shell_errors.py")
# The longer columns take seconds, and the signature curve checks their values.
CASES = [c for c in SCRIPT["CASES"] if c["run"] != "buckle" or "1000" in c["name"]]


@pytest.mark.parametrize("case", CASES, ids=lambda c: f"{c['name']}: {c['run']}")
def test_shell_models(case):
    expected = [check["value"] for check in case["expect"]]
    assert SCRIPT["values"](case, "folded") == close(expected, 0.01)


OTHERS = runpy.run_path(ROOT / "benchmarks" / "other_members.py")
# As that script prints them from CalculiX 2.20: the place, and uy and uz of each point.
# fmt: off
VALUES = {
    "Z of [45/-45/0/90]s": (900,
        [[-0.3373, 0.65856], [-0.33648, 0.65856], [-0.33644, 0.65567], [-0.33533, 0.65567]]),
    "hat of [0/0/60/60], clamped twice, under pressure": (300,
        [[-0.23772, 0.02219], [-0.05168, 0.02209], [-0.04412, 0.00156],
         [-0.04412, -0.00156], [-0.05168, -0.02209], [-0.23772, -0.02219]]),
    "two steel cells, propped, with a diaphragm": (4160.49,
        [[-1.18253, 0.0574], [-0.6987, 0.06693], [-0.53035, 0.06945],
         [-0.47123, -0.16773], [-0.69842, -0.16602], [-1.2333, -0.15716]]),
    "angle of [30/-30]2": (400, [[0.15129, -0.00742], [0.15186, 0.25259], [0.32846, 0.25227]]),
    "steel I, buckling under a line load": (0, [3.60142]),
}
# fmt: on


@pytest.mark.parametrize("name", VALUES)
def test_other_members_in_metres_and_askew(name):
    trial, (s, expected) = OTHERS["TRIALS"][name], VALUES[name]
    skew = OTHERS["FORK"] not in trial.ends
    assert_same(OTHERS["by_walls"](trial, s, 1e-3, skew), expected, 0.01)


def tip_flexibility(section, length, **keys):
    m = thin_beam(section, length, axis=[0, 0], **keys)
    for name in ("fx", "fy", "fz", "mx", "my", "mz"):
        m.load(node="B", case=name, **{name: 1})
    result = m.solve()
    return np.array([result.displacements(case)[1] for case in result.cases])


def gap_to_the_full_law(section, length, tolerance, **keys):
    found = tip_flexibility(section, length, tolerance=tolerance, **keys)
    expected = tip_flexibility(section, length, theory="anisotropic", **keys)
    roots = np.sqrt(expected.diagonal())
    return np.abs((found - expected) / np.outer(roots, roots)).max()


@pytest.mark.parametrize(
    "angles, tied",
    [(None, True), ((0, 45, -45, 90, 90, -45, 45, 0), True), ((30,) * 8, False)],
    ids=["steel", "balanced", "unbalanced with free folds"],
)
@pytest.mark.parametrize(
    "shape, tolerance, allowed", [(box, 1e-3, 5e-5), (channel, 1e-7, 1.2e-3)]
)
def test_a_long_member_tends_to_the_full_law(
    shape, tolerance, allowed, angles, tied, monkeypatch
):
    """What the clamp and the folds add falls in proportion to the length."""
    if not tied:
        monkeypatch.setattr(fold_ties, "sharp", lambda *_: ())
    section = shape(laminate="plies") if angles else shape(t=2)
    keys = {"angles": angles} if angles else {}
    gaps = [gap_to_the_full_law(section, L, tolerance, **keys) for L in (1e4, 1e5, 1e6)]
    assert gaps[0] > 7 * gaps[1] > 49 * gaps[2] and gaps[2] < allowed


@pytest.mark.parametrize("shape, tolerance", [(box, 1e-3), (channel, 1e-7)])
def test_unbalanced_walls_differ_from_it_by_their_folds_alone(shape, tolerance):
    """Solid folds restrain the shear that comes with bending, and a shell's do not. That
    counts for about half of the thickness over the depth, which is 2% here."""
    assert gap_to_the_full_law(shape(laminate="plies"), 1e6, tolerance) < 0.01


def test_a_million_depths_lose_no_coupling(monkeypatch):
    monkeypatch.setattr(fold_ties, "sharp", lambda *_: ())
    found, expected = (
        tip_flexibility(channel(laminate="plies"), 1e8, theory=theory)[:3, :3]
        for theory in ("folded", "anisotropic")
    )
    roots = np.sqrt(expected.diagonal())
    assert np.abs((found - expected) / np.outer(roots, roots)).max() < 1e-3


def test_a_clamp_takes_an_eighth_from_the_sideways_deflection_of_a_box(monkeypatch):
    """No beam that warps freely has that effect. Released from it, the walls deflect as
    the full law of a shell says, whose sharp folds are free."""
    case = deepcopy(
        next(c for c in CASES if "[20]" in c["name"] and c["run"] == "solve")
    )
    clamped = SCRIPT["values"](case, "folded")[1]
    monkeypatch.setattr(fold_ties, "sharp", lambda *_: ())
    beam = SCRIPT["values"](case, "anisotropic")[1]
    case["model"]["members"]["m"]["release_start"] = ["warp", "distortion"]
    released = SCRIPT["values"](case, "folded")[1]
    assert clamped == close(case["expect"][1]["value"], 0.002)
    assert released == close(beam, 0.005) and released > 1.12 * clamped


def test_the_manual_shows_the_errors_of_today():
    page = (ROOT / "docs" / "folded.md").read_text("utf-8").replace("−", "-")
    for case in (case for case in CASES if case["run"] == "solve"):
        row = next(line for line in page.splitlines() if case["name"] in line)
        shown = row.strip("| ").replace("refused", "nan").split(" | ")[2:]
        found = [SCRIPT["errors"](case, theory)[0] for theory in SCRIPT["THEORIES"]]
        assert found == pytest.approx([*map(float, shown)], 0.05, 0.06, nan_ok=True)
