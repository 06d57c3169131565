"""Seeded properties that hold for any frame."""

import copy

import numpy as np
import pytest
from helpers import assert_same
from randomised import random_frame, sampled

import directrix as dx

pytestmark = [
    pytest.mark.parametrize("seed", range(3)),
    pytest.mark.parametrize("space", [False, True]),
]


def solve(data, **options):
    return dx.Model.from_dict(data).solve(**options)


def test_reactions_balance_loads_and_members_meet_their_nodes(seed, space):
    data = random_frame(seed, space)
    data["loads"] += [{"gravity": 9.81}, {"node": "N5", "uy": 1e-3}]
    data["springs"] = {"N2": {"ux": 300, "rz": 50}}
    r = solve(data)
    assert r.equilibrium().error < 1e-11
    for name, member in data["members"].items():
        end = r.member(name).at(r.member(name).length)
        moved = r.displacement(member["nodes"][1])
        names = ["ux", "uy", "uz"][: 2 + space]
        assert_same(*(np.linalg.norm([v[k] for k in names]) for v in (end, moved)))


def test_turning_and_moving_the_frame_changes_nothing_inside(seed, space):
    data = random_frame(seed, space)
    moved, (cos, sin) = copy.deepcopy(data), (np.cos(1.0), np.sin(1.0))
    turn = (
        [[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]]
        if space
        else [[cos, sin], [-sin, cos]]
    )
    moved["nodes"] = {
        k: (p @ np.array(turn) + 50).tolist()
        for k, p in reversed(data["nodes"].items())
    }
    first, second = solve(data), solve(moved)
    for name in data["members"]:
        for a, b in zip(
            np.split(sampled(first, name), 2), np.split(sampled(second, name), 2)
        ):
            assert_same(a, b)


def test_extremes_bound_a_fine_sampling(seed, space):
    r = solve(random_frame(seed, space))
    for name in r.members:
        member = r.member(name)
        for values, (key, extreme) in zip(
            sampled(r, name, 501), member.extremes.items()
        ):
            slack = 1e-11 * np.abs(values).max()
            assert (
                extreme.min - slack <= values.min()
                and values.max() <= extreme.max + slack
            )
            sides = [
                member.at(extreme.max_at, side=side)[key] for side in ("left", "right")
            ]
            assert abs(max(sides) - extreme.max) <= slack


def test_compiled_kernels_give_the_same_result(seed, space):
    data = random_frame(seed, space)
    first, second = solve(data, backend="numpy"), solve(data, backend="numba")
    assert_same(first.displacements(), second.displacements(), 1e-11)
    assert_same(sampled(first, "M3"), sampled(second, "M3"), 1e-11)


@pytest.mark.parametrize("ending", ["toml", "json"])
def test_a_saved_model_reloads_equal(seed, space, ending, tmp_path):
    data = random_frame(seed, space)
    data["supports"]["N5"] = {"hold": ["ux", "uy"], "angle": 20}
    data["combinations"] = {'été "1.5"': {"default": 1.5}}
    model = dx.Model.from_dict(data)
    model.save(tmp_path / f"frame.{ending}")
    again = dx.load(tmp_path / f"frame.{ending}")
    assert again.to_dict() == model.to_dict() == {"format": 1, **data}
    assert again.solve().to_dict() == model.solve().to_dict()
