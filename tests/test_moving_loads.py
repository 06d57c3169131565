"""Influence lines and moving loads, against closed forms and loads that stand still."""

import json
import pickle

import numpy as np
import pytest
from helpers import EI, assert_same, beam, close, frame

import directrix as dx

TRAIN = [[0, 60], [1.3, 110], [3.1, 80]]


def spans(count, length=10.0, **keys):
    names = "ABCDEF"[: count + 1]
    nodes = {name: (length * k, 0) for k, name in enumerate(names)}
    path = [a + b for a, b in zip(names, names[1:])]
    return (
        frame(
            nodes, " ".join(path), dict.fromkeys(names, "uy") | {"A": "pinned"}, **keys
        ),
        path,
    )


def test_lines_of_a_simple_span():
    m, x = beam(10, "pinned", "uy"), np.linspace(0, 10, 11)
    assert_same(m.influence_line("AB", "fy", node="A").at(x), 1 - x / 10)
    shear = m.influence_line("AB", "Vy", member="AB", at=4)
    assert (shear.at(4, side="left"), shear.at(4)) == close((0.4, -0.6))
    assert shear.extremes == close((0.4, 4, -0.6, 4))
    assert dict(shear.areas) == close({"positive": 0.8, "negative": -1.8})
    assert shear.points()[0].tolist().count(4) == 2
    sag = m.influence_line("AB", "uy", member="AB", at=5)
    assert sag.at(3) == close(-3 * (3 * 100 - 4 * 9) / 48 / EI)


def test_the_middle_support_of_two_spans():
    m, path = spans(2)
    line = m.influence_line(path, "Mz", member="AB", at=10)
    assert line.extremes[2:] == close((-10 / (6 * np.sqrt(3)), 10 / np.sqrt(3)))
    assert line.areas.negative == close(-100 / 8)
    assert line.joints == (("A", 0), ("B", 10), ("C", 20))


def test_two_axles_on_a_span():
    found = beam(20, "pinned", "uy").moving_load(["AB"], [[0, 100], [4, 100]])
    worst = found.member("AB").extremes.Mz
    assert worst.max == close(810, 1e-12) and abs(worst.max_at - 10) == close(1, 1e-5)
    assert (worst.min, worst.min_position) == (0, None)
    data = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert data["reactions"]["A"]["fy"]["max"] == close(180)
    sag = 100 * 8 * (3 * 400 - 4 * 64) / 24 / EI
    assert data["members"]["AB"]["extremes"]["uy"]["min"] == close(-sag)
    assert pickle.loads(pickle.dumps(found)).reaction("B").fy.max == close(180)


def test_a_train_as_long_as_its_path():
    found = beam(3).moving_load("AB", [[0, 10], [3, 10]])
    assert (found.reaction("A").fy.max, found.reaction("A").mz.max) == close((20, 30))


@pytest.mark.parametrize("path", [["AB", "BC"], ["BC", "AB"]])
def test_the_worst_loads_leave_out_an_axle_that_is_about_to_step_on(path):
    """The heavy axle gets only to 4.5 before a light one steps on the overhang BC."""
    nodes = {"A": (0, 0), "B": (10, 0), "C": (14, 0)}
    m = frame(nodes, "AB BC", {"A": "pinned", "B": "uy"})
    found = m.moving_load(path, [[0, 100], [9.5, 50], [-9.5, 50]])
    worst = found.member("AB").at(4).Mz
    assert worst["max"] == close(100 * 4 * (10 - 4.5) / 10)
    for load in found.loads(worst, "max"):
        m.load(**load)
    assert m.solve().member("AB").at(4).Mz == close(worst["max"], 1e-8)


def test_patterns_on_three_spans():
    """The coefficients of tables for continuous beams: 0.10125, 7/60, 1.2 and 0.075."""
    m, path = spans(3)
    found = m.moving_load(path, distributed=2, spans=True)
    first = found.member("AB").extremes.Mz
    assert (first.max, first.min) == close((0.10125 * 200, -7 / 60 * 200))
    assert first.max_at == close(4.5, 1e-5)
    assert_same(first.max_loaded, [(0, 10), (20, 30)])
    assert found.reaction("B").fy.max == close(24)
    assert found.member("BC").extremes.Mz.max == close(0.075 * 200)
    # A part of a span is worse for the shear inside it.
    simple = beam(10, "pinned", "uy")
    assert simple.moving_load("AB", distributed=2).member("AB").at(4).Vy.min == close(
        -3.6
    )
    assert simple.moving_load("AB", distributed=2, spans=True).member("AB").at(
        4
    ).Vy.min == close(-2)


def test_a_three_hinged_parabolic_arch():
    nodes = {"A": (-10, 0), "B": (0, 4), "C": (10, 0)}
    members = {
        "AB": {"through": [-5, 3], "release_end": "rz"},
        "CB": {"through": [5, 3]},
    }
    m = frame(nodes, members, {"A": "pinned", "C": "pinned"}, curve="parabola")
    assert m.influence_line(["AB", "CB"], "fx", node="A").extremes.max == close(20 / 16)
    found = m.moving_load(["AB", "CB"], distributed=1, projected=True)
    assert found.reaction("A").fx.max == close(400 / 32)
    t = np.linspace(
        0, 0.5, 200_001
    )  # the classical bound, at the fraction t of the span
    exact = (400 * t * (1 - t) * (1 - 2 * t) / (2 * (3 - 2 * t))).max()
    moment = found.member("CB").extremes.Mz
    assert (moment.max, moment.min) == close((exact, -exact), 1e-8)


def portal(space=False, **keys):
    lift = (lambda x, y, z: (x, y, z)) if space else (lambda x, y, z: (x, y))
    nodes = {
        "A": lift(0, 0, 0),
        "B": lift(0, 4, 0),
        "C": lift(7, 5, 1),
        "D": lift(12, 4, 3),
    }
    members = {"AB": {}, "BC": keys, "DC": {"spring_end": {"rz": 8e3}}}
    m = frame(nodes, members, {"A": "fixed", "D": "pinned"})
    m.section("end", A=0.02, Iz=5e-4)
    m.spring("C", uy=900)
    return m


def with_post():
    m = portal(via="P", offset_start=[0.7, 0.1], offset_end=[-0.35, -0.05])
    m.node("P", 3.5, 4.5)
    m.node("Q", 3.5, 3)
    m.link(leader="P", nodes="Q")
    m.support("Q", "uy", angle=20)
    return m


MODELS = {
    "arch": lambda: portal(through=[3, 6], theory="timoshenko", release_start="rz"),
    "taper": lambda: portal(section_end="end", axis=[0.1, 0]),
    "bed": lambda: portal(bed={"uy": 4e4}),
    "bar": lambda: portal(theory="truss"),
    "warping": lambda: portal(
        True, theory="vlasov", roll=30, axis=[0.1, 0.2], release_end="ry"
    ),
    "links": with_post,
}


@pytest.mark.parametrize("name", MODELS)
def test_every_worst_value_is_reached_and_none_is_passed(name):
    m, path = MODELS[name](), ["BC", "DC"]
    found = m.moving_load(path, TRAIN)
    forces = found.acting()
    asked = [
        (member, q, side)
        for member in ("AB", "BC", "DC")
        for q in ("Mz", "uy")
        for side in ("max", "min")
    ]
    placings = [(found.member(n).extremes[q], side) for n, q, side in asked]
    for position in np.linspace(0.2, found.length + 2.9, 9):
        placings += [
            ({"max": 0, "max_position": position, "max_direction": d}, "max")
            for d in (1, -1)
        ]
    for k, placing in enumerate(placings):
        for load in [*found.loads(*placing), {"node": "A", "fx": 0}]:
            m.load(**load, case=k)
    result = m.solve()
    for k, (member, quantity, side) in enumerate(asked):
        worst = found.member(member).extremes[quantity]
        size = max(worst.max, -worst.min)
        inside, at = result.member(member, k), worst[f"{side}_at"]
        both = (inside.at(at, side=each)[quantity] for each in ("left", "right"))
        value = max(both) if side == "max" else min(both)
        assert value == close(worst[side], 1e-8, 1e-8 * size)
    envelope = result.envelope()
    for member in ("AB", "BC", "DC"):
        for quantity, worst in found.member(member).extremes.items():
            reached, margin = envelope.member(member).extremes[
                quantity
            ], 1e-8 * forces.get(quantity, 1e-2)
            assert (
                worst.min - margin - 1e-10 <= reached.min
                and reached.max <= worst.max + margin + 1e-10
            )
    for quantity, worst in found.reaction("D").items():
        reached = envelope.reaction("D")[quantity]
        assert worst.min - 1e-7 <= reached.min and reached.max <= worst.max + 1e-7


@pytest.mark.parametrize("name", MODELS)
def test_lines_are_the_effects_of_a_force_that_stands_still(name):
    m, path = MODELS[name](), ["DC", "BC"]
    unit = m.moving_load(path, [[0, 1]])
    x = unit.length * np.array([0.1, 0.44, 0.57, 0.8, 0.98])
    for k, position in enumerate(x):
        [load] = unit.loads({"max": 0, "max_position": position, "max_direction": 1})
        m.load(**load, case=k)
    result = m.solve()
    inside = [result.member("BC", k).at(2.2) for k in range(len(x))]
    for quantity in ("Vy", "Mz", "rz", *(["B", "T"] if name == "warping" else [])):
        line = m.influence_line(path, quantity, member="BC", at=2.2)
        assert_same(line.at(x), [each[quantity] for each in inside], 1e-8)
    line = m.influence_line(path, "mz", node="A")
    assert_same(line.at(x), [result.reaction("A", k).mz for k in range(len(x))], 1e-8)


def test_a_train_with_a_lane_load():
    m, path = with_post(), ["BC", "DC"]
    found = m.moving_load(path, TRAIN, distributed=9)
    member = found.member("DC")
    worst, along = member.extremes.Mz, member.at(np.linspace(0, member.length, 301)).Mz
    assert along.min.min() == close(worst.min, 1e-4) and along.min.min() >= worst.min
    assert along.max.max() <= worst.max * (1 + 1e-12)
    for load in found.loads(worst, "min"):
        m.load(**load)
    assert m.solve().member("DC").at(worst.min_at).Mz == close(worst.min)


@pytest.mark.parametrize(
    "run, words",
    [
        (
            lambda m: m.moving_load(["AB", "CD"], TRAIN),
            "'CD' does not start or end where",
        ),
        (lambda m: m.moving_load(["AB", "AB"], TRAIN), "none twice"),
        (lambda m: m.moving_load("AX", TRAIN), "path: unknown member 'AX'"),
        (lambda m: m.moving_load("AB"), "nothing moves"),
        (lambda m: m.moving_load("AB", [0, 100]), r"\[offset, downward force\]"),
        (lambda m: m.moving_load("AB", [[0, np.nan]]), "finite numbers"),
        (lambda m: m.moving_load("AB", TRAIN, spans=True), "spans needs a distributed"),
        (lambda m: m.influence_line("AB", "Mz", member="AB"), "a member with at"),
        (lambda m: m.influence_line("AB", "Mz", node="A"), "unknown quantity 'Mz'"),
        (lambda m: m.influence_line("AB", "Mz", member="AB", at=11), "lies off member"),
        (lambda m: m.influence_line("AB", "fy", node="A").at(11), "lies off the path"),
    ],
)
def test_bad_requests(run, words):
    with pytest.raises(dx.ModelError, match=words):
        run(spans(3)[0])


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"only": "tension"}, "member 'AB' acts one way only"),
        ({"element": "hermite"}, "member 'AB' is of finite elements"),
        ({"bed": {"uy": 1e14}}, "too short for an influence line"),
        ({"release_start": "uy", "release_end": "uy"}, "loose between its releases"),
    ],
)
def test_what_cannot_be_crossed(keys, words):
    with pytest.raises(dx.ModelError, match=words):
        beam(10, "fixed", "fixed", **keys).moving_load("AB", TRAIN)
