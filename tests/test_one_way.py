import itertools

import numpy as np
import pytest
from helpers import ALPHA, DENSITY, EA, beam, close, frame

import directrix as dx


def panel():
    nodes = {"A": (0, 0), "B": (0, 3), "C": (4, 3), "D": (4, 0)}
    members = {
        "AB": {},
        "BC": {},
        "CD": {},
        "AC": {"only": "tension"},
        "BD": {"only": "tension"},
    }
    return frame(nodes, members, {"A": "pinned", "D": "pinned"}, theory="truss")


def test_combinations_are_solved_and_not_summed():
    m = panel()
    m.load(node="B", fx=4, case="wind")
    m.load(node=["B", "C"], fy=-1000, case="dead")  # shortens both braces at first
    m.combination("east", dead=1, wind=1)
    m.combination("west", dead=1, wind=-1)
    r = m.solve()
    braces = {case: r.extremes("N", case).max[3:] for case in r.cases}
    assert braces["east"] == close([5, 0], abs=1e-9)
    assert braces["west"] == close([0, 5], abs=1e-9)
    assert braces["dead"] == close([0, 0], abs=1e-9)
    assert (r.member("AC", "west").slack, r.member("BD", "west").slack) == (True, False)
    assert all(r.equilibrium(case).error < 1e-12 for case in r.cases)


def test_a_slack_brace_keeps_its_weight():
    m = panel()
    m.load(node="B", fx=40)
    m.load(gravity=10)
    assert m.solve().reactions()[:, 1].sum() == close(10 * DENSITY * 0.01 * 20)


@pytest.mark.parametrize(
    "only, heat, force",
    [("tension", -10, 10), ("tension", 10, 0), ("compression", 10, -10)],
)
def test_heat_tightens_or_slackens(only, heat, force):
    m = beam(4, "pinned", "pinned", theory="truss", only=only)
    m.load(member="AB", temperature=heat)
    assert m.solve().reaction("B").fx == close(EA * ALPHA * force, abs=1e-9)


def test_settlement_lifts_a_strut_off():
    m = beam(4, "pinned", "pinned", theory="truss", only="compression")
    m.load(node="B", ux=1e-3, case="away")
    m.combination("toward", away=-1)
    r = m.solve()
    assert [r.reaction("B", c).fx for c in r.cases] == close([0, -EA / 4e3], abs=1e-9)


def test_a_pushed_cable_is_a_mechanism():
    m = beam(4, "pinned", "uy", theory="truss", only="tension")
    m.load(node="B", fx=-1, case="push")
    with pytest.raises(dx.MechanismError, match="'push'.*'B' is loose in ux"):
        m.solve()


@pytest.mark.parametrize("seed", range(12))
def test_agrees_with_trying_every_set_of_slack_bars(seed):
    rng = np.random.default_rng(seed)
    anchors, signs, load = (
        rng.normal(size=(6, 2)),
        rng.choice([1, -1], 6),
        rng.normal(size=2),
    )
    nodes = {"O": (0, 0)} | {str(k): point for k, point in enumerate(anchors)}
    bars = {
        f"{k}O": {"only": "tension" if s > 0 else "compression"}
        for k, s in enumerate(signs)
    }
    m = frame(nodes, bars, dict.fromkeys("012345", "pinned"), theory="truss")
    m.load(node="O", fx=load[0], fy=load[1])
    lengths = np.linalg.norm(anchors, axis=1)
    B, valid = -anchors / lengths[:, None], []
    for acting in map(np.array, itertools.product([0, 1], repeat=6)):
        if acting.sum() >= 2:
            u = np.linalg.solve(B.T * (acting * EA / lengths) @ B, load)
            valid += [u] * bool(np.all((signs * (B @ u) > 0) == acting))
    if valid:
        assert m.solve().displacements()[0, :2] == close(valid[0])
    else:
        with pytest.raises(dx.MechanismError):
            m.solve()
