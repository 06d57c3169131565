"""Random mixtures of features, in every elastic analysis, against a second route."""

from contextlib import nullcontext

import numpy as np
import pytest
from helpers import assert_same
from second_route import Plain, featured, seeds, with_any_joints

import directrix as dx


def answers(perfect, imperfect, share):
    """At this share of the loads, which keeps them well below the critical ones."""
    for m in dict.fromkeys((perfect, imperfect)):
        m.combination("some", default=share)
    found = {}
    for order, r in (
        ("first", perfect.solve(cases=["some"])),
        ("second", imperfect.solve(second_order=True, cases=["some"])),
    ):
        found[f"{order} order"] = np.array(
            [[*r.displacement(n).values()] for n in "BC"]
        )
        found[f"{order} reactions"] = np.array(
            [[*r.reaction(n).values()] for n in "AD"]
        )
        found[f"{order} error"] = r.equilibrium().error
    found["buckling"] = perfect.buckle(case="default").factors
    found["modes"] = perfect.modes(2, prestress="some").frequencies
    return found


@pytest.mark.filterwarnings("ignore::directrix.ModelWarning")
@pytest.mark.parametrize("seed", seeds(5))
def test_agrees_with_a_model_without_the_features(seed):
    data, features = featured(seed)
    m = dx.Model.from_dict(data)
    share = min(1, 0.3 * m.buckle().factors[0])
    found = answers(m, m, share)
    assert max(found.pop(f"{k} error") for k in ("first", "second")) < 1e-9, features
    coarse, fine = (
        answers(Plain(data, n, False).model, Plain(data, n, True).model, share)
        for n in (8, 16)
    )
    tolerance = 1e-2 if "hinge" in features else 2e-3  # a soft link costs digits
    print("features:", *features)
    for name, value in found.items():
        assert_same(value, (4 * fine[name] - coarse[name]) / 3, tolerance)


@pytest.mark.filterwarnings("ignore::directrix.ModelWarning")
@pytest.mark.parametrize("seed", seeds(4))
def test_any_joints_give_equilibrium_or_a_named_refusal(seed):
    """Sliders and several releases at one end, with any theory and element."""
    rng = np.random.default_rng(seed)
    data, fields = with_any_joints(seed, rng)
    m, geometric = (
        dx.Model.from_dict(data),
        rng.choice(["full", "full", "axial"]).item(),
    )
    try:
        buckling = m.buckle(geometric=geometric)
    except dx.MechanismError as error:
        assert error.node in data["nodes"] and error.direction in fields
        return
    critical = buckling.factors[0]
    m.combination("some", default=min(1, 0.2 * critical))
    # A warning tells of slack ties that catch the mode only if they gain over 5%.
    m.combination(
        "past", default=(1.05 if "AC" in data["members"] else 1.01) * critical
    )
    result = m.solve(second_order=True, cases=["some"], geometric=geometric)
    assert result.equilibrium().error < 1e-8
    assert m.modes(1, prestress="some", geometric=geometric).frequencies[0] > 0
    caught = any("only leans" in warning for warning in buckling.warnings)
    with nullcontext() if caught else pytest.raises(dx.InstabilityError):
        m.modes(1, prestress="past", geometric=geometric)


@pytest.mark.filterwarnings("ignore::directrix.ModelWarning")
@pytest.mark.parametrize("seed", seeds(4))
def test_a_moving_load_bounds_and_reaches_what_standing_ones_do(seed):
    data, rng = featured(seed)[0], np.random.default_rng(seed)
    data |= {"loads": [], "mass_sources": []}
    data["members"] = {k: v for k, v in data["members"].items() if "only" not in v}
    data["supports"].pop("B", None)
    m, axles = dx.Model.from_dict(data), np.cumsum(rng.uniform(0.5, 2, (3, 2)), axis=0)
    moving = m.moving_load(["AB", "BC"][seed % 2 :], axles, distributed=seed % 3 // 2)
    worst = {
        (n, q): moving.member(n).extremes[q] for n in ("BC", "DC") for q in ("Mz", "uy")
    }
    placings = list(worst.values())
    for position in rng.uniform(0, moving.length, 8):
        placings.append(
            {"min": 0, "min_position": position, "min_direction": rng.choice([1, -1])}
        )
    for k, placing in enumerate(placings):
        for load in [*moving.loads(placing, "min"), {"node": "A", "fx": 0}]:
            m.load(**load, case=k)
    result = m.solve()
    for (name, quantity), each in worst.items():
        reached = result.envelope().member(name).extremes[quantity]
        assert reached.min == pytest.approx(each.min, abs=1e-8 * (each.max - each.min))
        assert reached.max <= each.max + 1e-8 * (each.max - each.min)
