"""Second order on the first-order factors, against the same by tangent stiffnesses."""

from functools import partial

import numpy as np
import pytest
from helpers import EI, GAS, GJ, assert_same, beam, close, frame
from randomised import random_frame, sampled
from second_route import featured, seeds

import directrix as dx
from directrix.runtime.assembly.reduced import Reduced
from directrix.runtime.numerics.sparse_stack import SparseStack
from directrix.runtime.stability import force_forms, iterated, second_order

L = 4.0
EULER = np.pi**2 * EI / L**2


@pytest.fixture
def settled(monkeypatch):
    """For each case that is solved, whether the iteration settled it."""
    log = []

    def logged(*arguments):
        found = iterated.iterated(*arguments)
        log.append(found is not None)
        return found

    monkeypatch.setattr(second_order, "iterated", logged)
    return log


def by_tangents(m, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(second_order, "iterated", lambda *_: None)
        return m.solve(second_order=True, **options)


def assert_agree(m, members, **options):
    found, expected = m.solve(second_order=True, **options), by_tangents(m, **options)
    assert_same(found.displacements(), expected.displacements())
    assert_same(found.reactions(), expected.reactions())
    assert found.warnings == expected.warnings
    for name in members:
        slack = expected.member(name).slack  # whose forces may be only round-off
        assert found.member(name).slack == slack
        inside = (
            np.array_split(sampled(r, name), 2 - slack) for r in (found, expected)
        )
        for ours, theirs in zip(*inside):
            assert_same(ours, theirs, 1e-8)


@pytest.mark.filterwarnings("ignore::directrix.ModelWarning")
@pytest.mark.parametrize("seed", seeds(9))
def test_both_ways_agree_on_random_frames(seed, settled):
    if seed % 3:
        data = featured(seed)[0]
        data["supports"].pop("B", None)
    else:
        data = random_frame(seed, seed % 2 == 0, axis=[0.1, 0.05 * (seed % 2 == 0)])
    m, geometric = dx.Model.from_dict(data), "axial" if seed % 4 == 3 else "full"
    share = (0.002, 0.3, 0.05, 0.15)[seed % 4]
    turn = np.abs(m.solve().displacements()[:, -1]).max()  # must stay small
    critical = m.buckle(geometric=geometric).factors[0]
    m.combination("some", default=min(share * critical, 0.2 / turn))
    assert_agree(m, data["members"], cases=["some"], geometric=geometric)
    assert settled == [True] or seed >= 9


@pytest.mark.parametrize("theory", ["vlasov", "oumanski", "bsw"])
def test_both_ways_agree_with_warping_and_a_load_on_the_flange(theory, settled):
    m = beam((L, 0, 0), theory=theory, section={"Is": 2e-6})
    m.load(member="AB", qy=-8, qz=0.5, point=[0.15, 0])
    m.load(node="B", fx=-100)
    assert_agree(m, ["AB"])
    assert settled == [True]


def test_trusses_hinges_and_a_taut_rod(settled):
    nodes = {"A": (0, 0), "B": (0, 4), "C": (5, 4), "D": (5, 0), "E": (2.5, 6)}
    bar, hinged = {"theory": "truss"}, {"release_end": ["rz"]}
    members = {"AB": hinged, "DC": hinged, "BC": bar, "BE": bar, "CE": bar}
    m = frame(nodes, members, {"A": "fixed", "D": "fixed"})
    m.load(node="E", fx=5, fy=-2000)
    m.load(gravity=10)
    assert_agree(m, members)
    rod = beam(L, "pinned", "uy")
    rod.load(node="B", fx=50 * EULER)
    rod.load(member="AB", qy=-10)
    assert_agree(rod, ["AB"])
    assert settled == [True, True]


def tied_portal(**rod):
    """Two cantilevers with a strut between their tops, and crossed ties."""
    nodes = {"A": (0, 0), "B": (0, L), "C": (5, L), "D": (5, 0)}
    tie = {"theory": "truss", "only": "tension", "section": "rod"} | rod
    members = {"AB": {}, "DC": {}, "BC": {"theory": "truss"}, "AC": tie, "DB": tie}
    m = frame(nodes, members, {"A": "fixed", "D": "fixed"})
    m.section("rod", A=2e-4, Iz=5e-6)
    return m, members


@pytest.mark.parametrize(
    "rod", [{}, {"theory": "bernoulli", "release_end": ["rz"]}, {"only": "compression"}]
)
@pytest.mark.parametrize("push", [0.1, 1, 50])
def test_both_ways_agree_with_slack_members(push, rod, settled):
    m, members = tied_portal(**rod)
    m.load(node=["B", "C"], fy=-EULER / 10)
    m.load(node="B", fx=push)
    m.load(member=["AC", "DB"], qy=-0.1)
    assert_agree(m, members)
    assert settled == [True]


def test_a_tie_that_only_second_order_tightens(settled):
    m, members = tied_portal()
    m.load(node=["B", "C"], fy=-EULER / 6)
    m.load(node="B", fx=4)
    assert m.solve().member("AC").slack
    r = m.solve(second_order=True)
    assert r.member("DB").slack and not r.member("AC").slack
    assert_agree(m, members)
    assert settled == [True, True]


def test_a_frame_that_stands_only_once_a_tie_catches_it_takes_tangents(settled):
    m, _ = tied_portal()
    m.load(node=["B", "C"], fx=0.01, fy=-EULER / 3)
    assert m.solve(second_order=True).member("AC").at(0).N > 0
    assert settled == [False]


def test_a_grid_that_is_too_coarse_is_refined(monkeypatch, settled):
    monkeypatch.setattr(force_forms, "TAIL", 1e-5)
    m = beam(L, "pinned", "uy")
    m.load(node="B", fx=-0.5 * EULER, mz=10)
    k = np.sqrt(0.5 * EULER / EI)
    moment = m.solve(second_order=True).member("AB").at(1.3).Mz
    assert moment == close(10 * np.sin(1.3 * k) / np.sin(k * L))
    assert settled == [True]


@pytest.mark.parametrize("share, stable", [(0.9, True), (0.999, True), (1.001, False)])
@pytest.mark.parametrize("stiffer", [1e-6, 1, 1e6])
def test_a_mode_that_no_load_excites_is_found(share, stable, stiffer, settled):
    """A straight clamped strut, beside a cantilever that is far softer or stiffer."""
    nodes = {"A": (0, 0), "B": (L, 0), "C": (0, 3), "D": (L, 3)}
    holds = {"A": "fixed", "C": "fixed", "D": ["uy", "rz"]}
    m = frame(nodes, {"AB": {}, "CD": {"material": "other"}}, holds)
    m.material("other", E=200e6 * stiffer)
    m.load(node="B", fx=-10, fy=1)
    m.load(node="D", fx=-share * 4 * EULER * stiffer)
    if stable:
        m.solve(second_order=True)
    else:
        with pytest.raises(dx.InstabilityError, match="'CD'"):
            m.solve(second_order=True)
    assert settled == [share < 0.93]


def test_combinations_share_one_factorisation(monkeypatch):
    count, factorise = [], Reduced.factorise
    monkeypatch.setattr(
        Reduced, "factorise", lambda *given: count.append(1) or factorise(*given)
    )
    m = beam((0, L))
    m.load(node="B", fx=1, fy=-EULER / 40)
    for factor in (2, 5, 8):
        m.combination(factor, default=factor)
    r = m.solve(second_order=True)
    for factor in (2, 5, 8):
        k = np.sqrt(factor * EULER / 40 / EI)
        assert r.reaction("A", factor).mz == close(factor * np.tan(k * L) / k)
    assert len(count) == 1


@pytest.mark.parametrize("solve", [lambda m: m.solve(second_order=True), by_tangents])
def test_the_torque_off_the_centroid_is_that_of_the_twist(solve):
    m = beam((L, 0, 0), axis=[0.1, 0.05])
    m.load(node="B", fx=-200, fy=10, fz=3)
    member, h = solve(m).member("AB"), 1e-4
    twist = (member.at(2 + h).rx - member.at(2 - h).rx) / (2 * h)
    assert member.at(2).T == close(GJ * twist, 1e-6)


def test_sparse_stacks_multiply_as_dense_ones():
    rng = np.random.default_rng(0)
    a, b = rng.normal(size=(2, 7, 4, 4)) * (rng.random((2, 1, 4, 4)) < 0.5)
    vectors = rng.normal(size=(4, 7))
    product = SparseStack.of(a) @ SparseStack.in_chunks(b.__getitem__, (7,), 500).T
    assert_same(product.dense(7, 4), a @ b.swapaxes(1, 2), 1e-14)
    expected = np.einsum("kij,jk->ik", a, vectors)
    assert_same(SparseStack.of(a).times(vectors, 4), expected, 1e-14)


@pytest.mark.parametrize("solve", [lambda m: m.solve(second_order=True), by_tangents])
def test_the_shear_off_the_centroid_is_that_of_the_strain(solve):
    m = beam((L, 0, 0), theory="timoshenko", axis=[0.1, 0.05])
    m.load(node="B", fx=-200, fy=10, fz=3)
    member, h = solve(m).member("AB"), 1e-4
    ahead, behind = (member.displacement(2 + d, (0, 0)).uy for d in (h, -h))
    strain = (ahead - behind) / (2 * h) - member.at(2).rz
    assert member.at(2).Vy == close(GAS * strain, 1e-6)


@pytest.mark.parametrize("tangents", [False, True])
def test_under_axial_forces_alone_an_eccentric_axis_is_an_offset(tangents):
    nodes = {"A": (0, 0), "B": (0, 4), "C": (6, 4), "D": (6, 0)}
    offsets = {"offset_start": [0, -0.4], "offset_end": [0, -0.4]}
    found = []
    for girder in ({"axis": [0.4, 0]}, offsets):
        m = frame(
            nodes, {"AB": {}, "BC": girder, "DC": {}}, dict.fromkeys("AD", "pinned")
        )
        m.load(node="B", fx=20)
        m.load(member="BC", qy=-200, point="centroid")
        solve = by_tangents if tangents else partial(dx.Model.solve, second_order=True)
        r = solve(m, geometric="axial")
        assert r.equilibrium().error < 1e-10
        found.append((r.displacements(), m.buckle(geometric="axial").factors))
    for ours, theirs in zip(*found):
        assert_same(ours, theirs, 1e-8)


def test_a_frame_that_deflects_until_it_buckles_is_not_called_past_critical():
    m = dx.Model.from_dict(random_frame(45, False, axis=[0.1, 0]))
    m.combination("some", default=0.25 * m.buckle().factors[0])
    with pytest.raises(
        dx.InstabilityError, match="as the structure deflects.*factor 4$"
    ):
        m.solve(cases=["some"], second_order=True)
