"""Many load cases: each as if it were alone, in memory that grows with their number."""

import os
import pickle
import tracemalloc

import numpy as np
import pytest
from helpers import EI, assert_same, beam, close, frame
from randomised import random_frame, sampled

import directrix as dx
from directrix.runtime.elements import case_batches
from directrix.runtime.numerics import pieces, piecewise, weighted
from directrix.runtime.statics import analysis

KINDS = {
    "plain": {},
    "bedded": {"bed": {"uy": 3e3}},
    "curved": {},
    "warping": {"theory": "vlasov"},
    "elements": {"element": "hermite", "divisions": 3, "theory": "bernoulli"},
}


def crossed(count, kind="plain", patches=False, combined=False):
    """Two spans of 10, and a case for each place of a load."""
    flat = (0,) * (kind == "warping")
    nodes = {"A": (0, 0, *flat), "B": (10, 0, *flat), "C": (20, 0, *flat)}
    arcs = {"AB": {"through": [5, 1]}, "BC": {"through": [15, 1], "curve": "parabola"}}
    members = arcs if kind == "curved" else "AB BC"
    m = frame(nodes, members, {"A": "fixed", "B": "uy", "C": "pinned"}, **KINDS[kind])
    for k, x in enumerate(np.linspace(0.01, 19.49, count).tolist()):
        on = {"member": "AB" if x < 10 else "BC", "case": f"c{k}"}
        if patches:
            m.load(span=[x % 10, min(x % 10 + 0.5, 10)], qy=[-1, -2], **on)
        else:
            m.load(at=x % 10, fy=-1, **on, **({"mx": 0.1} if flat else {}))
        if combined:
            m.combination(f"k{k}", {f"c{k}": 1.5, "dead": 1.35})
    m.load(member=["AB", "BC"], qy=-0.1, case="dead")
    return m


def test_the_envelope_of_a_load_on_every_point_of_a_simple_span():
    m, places = beam(10, "pinned", "uy"), np.linspace(0, 10, 1001)
    for k, a in enumerate(places.tolist()):
        m.load(member="AB", at=a, fy=-3, case=k)
    result = m.solve()
    worst = result.envelope().member("AB").extremes
    assert worst.Mz[:3] == (close(3 * 10 / 4), close(5), "500")
    assert worst.uy[3:] == (close(-3e3 / 48 / EI), close(5, 1e-7), "500")
    assert result.envelope().reaction("A").fy[:2] == (close(3), "0")
    for k in (1, 333, 999):
        a = places[k]
        assert result.extremes("Mz", k).max == close([3 * a * (10 - a) / 10])
        assert result.member("AB", k).at(a, side="left").Vy == close(-0.3 * (10 - a))
        assert result.equilibrium(k).applied.mz == close(-3 * a)
        assert result.equilibrium(k).error < 1e-12


def numbers(data):
    """All of them, but for the places of extremes, which noise may decide."""
    if isinstance(data, dict):
        kept = (v for k, v in data.items() if not k.endswith("_at"))
        return [number for value in kept for number in numbers(value)]
    return [data] if isinstance(data, float) else []


@pytest.mark.filterwarnings("ignore:node .* lies inside")  # by chance
@pytest.mark.parametrize("seed", range(int(os.environ.get("DIRECTRIX_SEEDS", 3))))
def test_batches_give_what_all_the_cases_together_do(seed, monkeypatch):
    rng, space = np.random.default_rng(seed), bool(seed % 2)
    data = random_frame(seed, space, ("bernoulli", "timoshenko", "vlasov")[: 2 + space])
    members, ends = data["members"], [data["nodes"][name] for name in ("N2", "N3")]
    members["M0"] |= KINDS["bedded"]
    members["M1"] |= KINDS["elements"]
    members["M2"] |= {"through": (np.add(*ends) / 2 + 0.2).tolist()}
    members["M3"] |= {"spring_start": {"rz": 1e4}, "theory": "bernoulli"}
    if seed % 4 > 1:
        members["T"] = {"nodes": ["N2", "N5"], "material": "m", "section": "s"}
        members["T"] |= {"theory": "truss", "only": "tension"}
    data["loads"] += [{"node": "N0", "uy": 1e-5}, {"node": "N3", "fx": 2.0}]
    data["loads"] += [{"member": "M4", "at": 0.0, "fy": 1.0}, {"gravity": 9.8}]
    names = [f"c{k}" for k in range(14)]
    for k, load in enumerate(data["loads"]):
        load["case"] = names[k % 14]
    data["combinations"] = {
        f"k{k}": dict(zip(rng.choice(names, 4).tolist(), rng.normal(size=4).tolist()))
        for k in range(5)
    }
    data["combinations"]["all"] = dict.fromkeys(names, 1.0)
    together = dx.Model.from_dict(data).solve()
    each = [sampled(together.case("k1"), name) for name in members]
    alone = {name: together.case(name).to_dict() for name in ("c3", "k4")}
    for module, name in ((case_batches, "LEAST"), (case_batches, "MOST")):
        monkeypatch.setattr(module, name, 3)
    for module in (weighted, analysis):
        monkeypatch.setattr(module, "FEW", 3)
    apart = dx.Model.from_dict(data).solve()
    assert all(
        group.batched for group in apart.case("k1").solved.solution.system.groups
    )
    found = apart.to_dict()
    for name, expected in alone.items():
        assert_same(numbers(found["cases"][name]), numbers(expected), 1e-8)
    assert all(case["equilibrium"]["error"] < 1e-9 for case in found["cases"].values())
    for name, expected in zip(members, each):
        assert_same(sampled(apart.case("k1"), name), expected, 1e-8)
    tops = np.array([together.extremes("Mz", name).max for name in together.cases])
    bound = apart.envelope(apart.cases).extremes("Mz")
    assert_same(bound.max, tops.max(axis=0), 1e-8)
    rows = [together.cases.index(name) for name in bound.max_case]
    assert_same(tops[rows, np.arange(len(rows))], bound.max, 1e-8)
    chosen = dx.Model.from_dict(data).solve(cases=["k2", "c5"])
    assert_same(chosen.displacements("k2"), together.displacements("k2"))


def cost(work, monkeypatch):
    """The peak of memory, the pieces that were cut, and the terms that were searched."""
    sizes, cut, search = [0, 0], pieces.Pieces.__init__, piecewise.Piecewise.extremes

    def cutting(self, *given):
        cut(self, *given)
        sizes[0] += len(self)

    def searching(self):
        sizes[1] += self.terms.size
        return search(self)

    with monkeypatch.context() as patch:
        patch.setattr(pieces.Pieces, "__init__", cutting)
        patch.setattr(piecewise.Piecewise, "extremes", searching)
        tracemalloc.start()
        try:
            work()
            return np.array([tracemalloc.get_traced_memory()[1], *sizes])
        finally:
            tracemalloc.stop()


@pytest.mark.parametrize(
    ("count", "options"),
    [
        (400, {}),
        (200, {"patches": True, "combined": True}),
        (60, {"kind": "bedded"}),
        (60, {"kind": "curved", "patches": True}),
        (60, {"kind": "warping"}),
        (60, {"kind": "elements"}),
    ],
)
def test_an_envelope_grows_no_faster_than_its_cases(count, options, monkeypatch):
    crossed(2, **options).solve().envelope().extremes("Mz")  # imports what it needs
    few, many = (
        cost(lambda m=m: m.solve().envelope().extremes("Mz"), monkeypatch)
        for m in (crossed(count, **options), crossed(3 * count, **options))
    )
    assert (many < 3.6 * few).all()


def test_reading_everything_grows_no_faster_than_the_cases(monkeypatch):
    def read(result):
        return result.to_dict(), result.tables(), list(result.station_tables(3))

    few, many = (
        cost(lambda n=n: read(crossed(n).solve()), monkeypatch) for n in (36, 108)
    )
    assert (many < 3.6 * few).all()


def test_other_analyses_take_one_case_out_of_many():
    many, one = crossed(150), crossed(1)
    for m, count in ((many, 150), (one, 1)):
        m.load(node="B", fx=-100, case="push")
        m.combination("both", {"push": 1, "dead": 1, "c0": 0})
        m.combination("none", dict.fromkeys((f"c{k}" for k in range(count)), 0))
    assert many.buckle(case="both").factors == close(one.buckle(case="both").factors)
    for options in ({}, {"second_order": True}, {"large_rotations": True}):
        found, expected = (m.solve(cases=["both"], **options) for m in (many, one))
        assert_same(found.extremes("Mz").min, expected.extremes("Mz").min)
    assert not many.solve().extremes("Mz", "none").max.any()
    assert not many.solve(cases=["none"]).extremes("Mz").max.any()


def test_many_cases_with_links_via_and_a_loose_node():
    def loaded(cases):
        nodes = {"A": (0, 0), "B": (4, 0), "C": (10, 0), "D": (4, 1), "F": (10, -3)}
        members = {"AC": {"via": ["B"]}, "CF": {"theory": "truss"}}
        m = frame(nodes, members, {"A": "fixed", "F": "pinned"})
        m.link(leader="B", nodes=["D"])
        for k in cases:
            m.load(member="AC", span=[k / 20, k / 20 + 2], qy=-1, case=k)
            m.load(node="D", fx=k / 100, case=k)
        return m

    m = loaded(range(140))
    many, one = pickle.loads(pickle.dumps(m.solve())), loaded([70]).solve()
    assert_same(many.extremes("Mz", 70), one.extremes("Mz"))
    assert dict(many.link_force("B", "D", 70)) == close(
        dict(one.link_force("B", "D")), abs=1e-9
    )
    assert many.equilibrium(70).ok
    m.load(node="F", mz=1, case=99)
    with pytest.raises(dx.MechanismError, match="node 'F' is loose in rz, and a load"):
        m.solve()
