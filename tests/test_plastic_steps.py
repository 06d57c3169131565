"""What the plastic path keeps from one step to the next, against starting afresh."""

import numpy as np
import pytest
from helpers import EI, ROOT, assert_same, beam, close
from numpy.polynomial import Polynomial
from scipy.linalg import null_space
from second_route import seeds

import directrix as dx
from directrix import progress
from directrix.runtime.numerics.piecewise import bernstein, evaluate, turning_points
from directrix.runtime.plastic import cutting_planes, near_facets
from directrix.runtime.plastic.active_set import ActiveSet
from directrix.runtime.plastic.tracer import Tracer


@pytest.mark.parametrize("seed", seeds(4))
def test_the_updated_factors_solve_least_squares(seed):
    rng, size, count = np.random.default_rng(seed), 60, 90
    basis = null_space(rng.normal(size=(rng.integers(0, 25), size)))
    places = np.array([rng.choice(size, 3, replace=False) for _ in range(count)])
    values, rows = rng.normal(size=(count, 3)), np.zeros((count, size))
    np.put_along_axis(rows, places, values, axis=1)
    stresses, elastic = basis @ basis.T @ rows.T, rng.normal(size=size)
    active = ActiveSet(size, lambda column: basis @ (column @ basis))
    for _ in range(30):
        keys = np.flatnonzero(rng.random(count) < 0.6)
        S, free = stresses[:, keys], np.zeros(len(keys), bool)
        flows, stress, _ = active.solve(
            keys, (places[keys], values[keys]), elastic @ S, free, 1e-12
        )
        # Karush, Kuhn and Tucker's conditions, which only the nearest stress meets.
        excess, noise = (elastic - stress) @ S, 1e-9 * np.abs(elastic @ S).max()
        assert flows.min() >= -1e-9 * flows.max() and excess.max() <= noise
        assert np.abs(excess[flows > 0]).max() <= noise
        assert_same(stress, S @ flows, 1e-8)


def drawn_frame(seed):
    """One bay of true yield surfaces, plane or space, with a hardening brace."""
    rng, space, m = np.random.default_rng(seed), seed % 2, dx.Model()
    m.material("m", E=210e6, nu=0.3, fy=275e3)
    m.material("h", E=210e6, fy=235e3, kinematic_hardening=4e6, isotropic_hardening=2e6)
    for name in "ab":
        m.section(name, shape="rectangle", h=rng.uniform(0.15, 0.25), b=0.08)
    m.section("bar", A=1e-4)
    for name, point in zip("ABCD", [(0, 0, 0), (0, 4, 0), (6, 4, 1), (6, 0, 0.9)]):
        m.node(name, *point[: 2 + space])
    for name, section in (("AB", "a"), ("BC", "b"), ("CD", "a")):
        m.member(name, *name, material="m", section=section)
    m.member("AC", *"AC", material="h", section="bar", theory="truss")
    m.support("A", "fixed")
    m.support("D", "fixed")
    m.load(node="B", fx=rng.uniform(20, 40), fy=-300)
    m.load(member="BC", qy=-rng.uniform(20, 30))
    m.load(node="C", fy=-400, case="dead")
    return m


@pytest.mark.parametrize("seed", seeds(4))
def test_the_near_facets_miss_none(seed, monkeypatch):
    m = drawn_frame(seed)
    most = 0.98 * m.collapse(constant="dead").collapse_factor
    path = m.plastic_path(constant="dead", to=[most, -0.8 * most])
    monkeypatch.setattr(near_facets, "NEAR", np.inf)
    every = m.plastic_path(constant="dead", to=[most, -0.8 * most])
    assert {"hinge", "unload"} <= {event.kind for event in path.events} or seed >= 4
    assert [e[2:4] for e in path.events] == [e[2:4] for e in every.events]
    assert_same(path.curve("ux", "B"), every.curve("ux", "B"))


@pytest.mark.parametrize("seed", seeds(2))
def test_utilisation_is_the_highest_facet_anywhere(seed):
    field = drawn_frame(seed).collapse(constant="dead").forces.force_field
    yielding, t = field.yielding, np.linspace(0, 1, 2001)
    forces = evaluate(yielding.polynomials(field.state)[:, :, None], t)
    surfaces = [yielding.strength.surfaces[k] for k in yielding.surface]
    sampled = [(facets @ own).max() for facets, own in zip(surfaces, forces)]
    assert yielding.utilisation(field.state) == close(sampled, 1e-6)


@pytest.mark.parametrize("count", [3, 5, 9])
def test_bounds_and_turning_points_of_polynomials(count):
    roots = np.random.default_rng(count).uniform(-0.5, 1.5, (40, count - 2))
    terms = np.array([Polynomial.fromroots(row).integ().coef for row in roots])
    for row, found in zip(roots, turning_points(terms)):
        inside = row[(row > 0) & (row < 1)]
        assert (np.abs(found[:, None] - inside).min(axis=0) < 1e-8).all()
    values = evaluate(terms[:, None], np.linspace(0, 1, 501)).max(axis=1)
    loose, tight = ((terms @ bernstein(count, n).T).max(axis=1) for n in (1, 6))
    assert (values <= tight + 1e-12).all() and (tight <= loose + 1e-12).all()


def test_plastic_analyses_tell_how_far_they_are(monkeypatch):
    told = {}

    def report(work, done):
        told[work.label] = done

    monkeypatch.setattr(progress.Work, "report", report)
    m = dx.load(ROOT / "examples" / "portal_collapse.toml")
    path = m.plastic_path("wind", constant="roof")
    path.curve()
    assert told.pop("toward 2.72, at factor") == close(2.72)
    assert told.pop("steps") == len(path.factors) - 1
    assert {"constant load", "round of cuts"} <= told.keys()
    monkeypatch.setattr(cutting_planes, "LARGE", 0)
    drawn_frame(0).collapse(constant="dead")
    assert 0.7 < told["interior point"] <= 1 and "yield surfaces" in told
    for analysis in (dx.Model.moment_curvature, dx.Model.interaction):
        told.clear()
        analysis(drawn_frame(0), "a", "m")
        assert "neutral axis" in told


def test_a_path_without_capacities_is_elastic():
    m = beam(4, "fixed", None)
    m.load(node="B", fy=-1)
    path = m.plastic_path(to=[3, -1])
    assert not path.events
    assert_same(path.curve("uy", "B"), -np.array([0, 3, -1]) * 4**3 / (3 * EI))


def test_a_path_that_strays_past_yield_is_refused(monkeypatch):
    """Steps that are too long stand for the round-off of a nearly singular frame."""
    m, step = beam(4, "fixed", "uy", section={"Mpz": 100}), Tracer._step
    m.load(member="AB", at=2, fy=-1)
    monkeypatch.setattr(Tracer, "_step", lambda *given: 1.1 * step(*given))
    with pytest.raises(dx.ModelError, match="times a section's capacity"):
        m.plastic_path()
