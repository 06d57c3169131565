"""Structures in symbols, against textbook formulas and the numerical solver."""

import importlib.util
import random

import numpy as np
import pytest
import sympy as sp
from sympy import cos, oo, pi, sin

import directrix as dx
from directrix.derive import Theory, fields, s
from directrix.derive.formulas import Model, emit

# Deliberately with no assumptions
L, a, b, h, R, q, P, EI, EA, GA, GJ, k = sp.symbols("L a b h R q P EI EA GA GJ k")


def structure(nodes, members, supports, section=None, **options):
    m = Model()
    m.section("s", **section or {"EIz": EI, "EA": oo})
    for name, point in nodes.items():
        m.node(name, *point)
    for name in members.split():
        m.member(name, name[0], name[1], section="s", **options)
    for name, hold in supports.items():
        m.support(name, hold)
    return m


def beam(start, end=None, section=None, **options):
    supports = {"A": start} | ({"B": end} if end else {})
    return structure({"A": (0, 0), "B": (L, 0)}, "AB", supports, section, **options)


def same(found, expected):
    return sp.simplify(found - expected) == 0


def test_propped_cantilever_comes_out_tidy():
    m = beam("fixed", ["uy"])
    m.load(member="AB", qy=-q)
    r = m.solve()
    assert dict(r.reaction("A")) == {"fx": 0, "fy": 5 * q * L / 8, "mz": q * L**2 / 8}
    law = r.member("AB").at()
    assert law.uy == -q * s**2 * (L - s) * (3 * L - 2 * s) / (48 * EI)
    assert r.member("AB").at(5 * L / 8).Mz == 9 * q * L**2 / 128
    assert r.strain_energy == q**2 * L**5 / (640 * EI)
    assert r.to_dict()["reactions"]["B"]["fy"] == "3*L*q/8"
    assert (L > 0) in r.conditions
    with pytest.raises(AttributeError):
        law.uy = 0


def test_point_load_at_a_symbolic_place():
    m = beam("fixed", "fixed")
    m.load(member="AB", at=a, fy=-P)
    r = m.solve()
    assert r.reaction("A").mz == P * a * (L - a) ** 2 / L**2
    assert r.reaction("A").fx == 0  # rigid along its axis and held at both ends
    bar = r.member("AB")
    assert bar.at(a).uy == -P * a**3 * (L - a) ** 3 / (3 * EI * L**3)
    assert same(bar.at(a).Vy - bar.at(a, side="left").Vy, P)
    near = bar.at(L / 1000).Vy  # the load may lie on either side, however unlikely
    before, after = (near.subs({L: 1000, a: at, P: 1}) for at in (0.5, 1.5))
    assert float(before - after) == pytest.approx(1, abs=1e-4)


def test_two_loads_in_either_order():
    m = beam("pinned", ["uy"])
    m.load(member="AB", at=a, fy=-P)
    m.load(member="AB", at=b, fy=-2 * P)
    law = m.solve().member("AB").at().Mz
    assert law.subs({L: 4, a: 1, b: 3, s: 2}) == 3 * P / 2
    assert law.subs({L: 4, a: 3, b: 1, s: 1}) == 7 * P / 4


@pytest.mark.parametrize("members", ["AB BC", "BA CB"])
def test_members_do_not_overlap_however_they_are_drawn(members):
    nodes = {"A": (0, 0), "B": (a, 0), "C": (L, 0)}
    m = structure(nodes, members, {"A": "pinned", "C": ["uy"]})
    m.load(node="B", fy=-P)
    r = m.solve()
    assert r.displacement("B").uy == -P * a**2 * (L - a) ** 2 / (3 * EI * L)
    assert (L - a > 0) in r.conditions
    overhang = m.solve(assume=[a > L])  # B lies beyond C, and both members reach it
    assert overhang.reaction("C").fy == P * a / L
    assert overhang.member(members[-2:]).length == a - L


def test_a_length_whose_sign_is_open_holds_both_ways():
    m = structure({"A": (a, 0), "B": (b, 0)}, "AB", {"A": "fixed"})
    m.load(node="B", fy=-P)
    tip = m.solve().displacement("B").uy
    assert tip.subs({a: 1, b: 3}) == tip.subs({a: 3, b: 1}) == -8 * P / (3 * EI)


def test_fixed_portal():
    """Kleinlogel's frame, with one stiffness throughout."""
    nodes = {"A": (0, 0), "B": (0, h), "C": (L, h), "D": (L, 0)}
    m = structure(nodes, "AB BC CD", {"A": "fixed", "D": "fixed"})
    m.load(node="B", fx=P)
    m.load(member="BC", qy=-q)
    foot, ratio = m.solve().reaction("A"), h / L
    sway = P * h / 2 * (3 * ratio + 1) / (6 * ratio + 1)
    assert same(foot.mz, sway - q * L**2 / (12 * (ratio + 2)))
    assert len(foot.mz.args) == 2  # one term for each load


def test_three_bar_truss_by_three_methods():
    nodes = {"A": (-a, h), "B": (0, h), "C": (a, h), "D": (0, 0)}
    held = dict.fromkeys("ABC", "pinned")
    m = structure(nodes, "AD BD CD", held, {"EA": EA}, theory="truss")
    m.load(node="D", fy=-P)
    drop = m.solve().displacement("D").uy
    assert same(drop, -P * h / EA / (1 + 2 * h**3 / sp.sqrt(a**2 + h**2) ** 3))
    work = m.unit_load("D", "uy")
    assert work.total == drop == m.castigliano("D", "uy")
    assert set(work.terms) == {("AD", "N"), ("BD", "N"), ("CD", "N")}


def test_castigliano_and_unit_load_on_a_cantilever():
    """Roger Ull 7.5, with the shear term added."""
    m = beam("fixed", section={"EIz": EI, "EA": EA, "GAsy": GA}, theory="timoshenko")
    m.load(node="B", fy=P)
    assert m.castigliano("B", "rz") == P * L**2 / (2 * EI)
    terms = m.unit_load("B", "uy").terms
    assert terms == {("AB", "Mz"): P * L**3 / (3 * EI), ("AB", "Vy"): P * L / GA}
    assert same(m.solve().strain_energy.diff(P), sum(terms.values()))


def test_energy_methods_with_heat_a_spring_and_a_settlement():
    m = structure({"A": (0, 0), "B": (L, 0)}, "AB", {"A": "fixed"}, material="m")
    m.material("m", alpha=b)
    m.spring("B", uy=k)
    m.load(member="AB", gradient_y=q)
    m.load(node="A", rz=h)
    tip = (h * L - b * q * L**2 / 2) / (1 + k * L**3 / (3 * EI))
    found = m.solve().displacement("B").uy, m.castigliano("B", "uy")
    assert all(same(value, tip) for value in (*found, m.unit_load("B", "uy").total))


def test_semicircular_arch():
    nodes, held = {"A": (-R, 0), "B": (R, 0)}, {"A": "pinned", "B": "pinned"}
    m = structure(nodes, "AB", held, through=(0, R))
    m.load(member="AB", at=pi * R / 2, fy=-P)
    m.load(member="AB", qy=-q, projected=True)
    r = m.solve()
    assert same(r.reaction("A").fx, P / pi + 4 * q * R / (3 * pi))
    crown = r.member("AB").at(pi * R / 2).uy.subs(q, 0)
    assert same(crown, -P * R**3 / EI * (3 * pi / 8 - 1 - 1 / (2 * pi)))


def test_segmental_arch_of_any_angle():
    nodes = {"A": (-R * sin(b), R * cos(b)), "B": (R * sin(b), R * cos(b))}
    m = structure(nodes, "AB", {"A": "pinned", "B": "pinned"}, through=(0, R))
    m.load(member="AB", at=R * b, fy=-P)
    r = m.solve()
    t = sp.Symbol("t")
    rise, simple = cos(t) - cos(1), (sin(1) - sin(t)) / 2  # H = ∫ M y ds / ∫ y² ds
    thrust = sp.Integral(simple * rise, (t, 0, 1)) / sp.Integral(rise**2, (t, 0, 1))
    assert r.member("AB").length == 2 * R * b
    assert float(r.reaction("A").fx.subs({b: 1, P: 1})) == pytest.approx(float(thrust))


def test_a_shallow_arc_thrusts_like_a_parabola():
    m = beam("pinned", "pinned", through=(L / 2, h))
    m.load(member="AB", qy=-q, projected=True)
    thrust = m.solve().reaction("A").fx.subs({L: 1, h: sp.Rational(1, 1000), q: 1})
    assert float(thrust.evalf(30)) == pytest.approx(125, rel=1e-5)


def test_quarter_ring_loaded_out_of_its_plane():
    section = {"EA": EA, "EIz": EI, "EIy": EI, "GJ": GJ}
    nodes, third = {"A": (R, 0, 0), "B": (0, 0, R)}, (3 * R / 5, 0, 4 * R / 5)
    m = structure(nodes, "AB", {"A": "fixed"}, section, through=third)
    m.load(node="B", fy=P)
    tip = P * R**3 * (pi / (4 * EI) + (3 * pi / 4 - 2) / GJ)
    assert same(m.solve().displacement("B").uy, tip)


def test_warping_torsion():
    section = {"EA": EA, "EIz": EI, "EIy": EI, "GJ": GJ, "ECw": GJ * a**2}
    nodes = {"A": (0, 0, 0), "B": (L, 0, 0)}
    m = structure(nodes, "AB", {"A": "fixed"}, section, theory="vlasov")
    m.load(node="B", mx=P)
    assert same(m.solve().displacement("B").rx, P * (L - a * sp.tanh(L / a)) / GJ)


def test_the_answer_follows_the_theory():
    ux, uy = fields("ux uy")
    shear_beam = Theory("shear_beam", (ux, uy, 0))
    m = beam(["ux", "uy"], section={"EA": EA, "GAsy": GA}, theory=shear_beam)
    m.load(member="AB", qy=q)
    assert m.solve().displacement("B").uy == q * L**2 / (2 * GA)


def random_model(kind, seed, space):
    rng = random.Random(seed)

    def number():
        return rng.randint(1, 9)

    corners = [(0, 0, 0), (0, 3, 0), (4, 6, 0), (4, 6, 2)]
    corners = corners if space else [(0, 0), (3, 4), (7, 4), (7, -1)]
    m = kind()
    m.material("m", E=20, nu=0.25, alpha=0.01)
    m.section("s", A=number(), Iz=number(), Iy=number(), J=2, Asy=1, Asz=2)
    for name, point in zip("ABCD", corners):
        m.node(name, *point)
    for place, name in enumerate(["AB", "CB", "CD"]):
        options = {"theory": rng.choice(["bernoulli", "timoshenko"][: 2 - space])}
        options |= {"release_end": ["rz"]} if place == seed % 3 else {}
        options |= {"roll": 90} if space and place == 1 else {}
        m.member(name, *name, section="s", material="m", **options)
        axes = rng.choice(["local", "global"])
        m.load(member=name, qy=[number(), -number()], qx=1, span=[0.5, 1.5], axes=axes)
        m.load(member=name, at=1, fx=number(), fy=-2, mz=number(), axes=axes)
        m.load(member=name, temperature=number(), gradient_y=[1, 2])
    m.load(member="AB", qy=-3, qx=2, projected=True)
    if space:
        m.load(member="CB", qz=2, tx=1)
    m.support("A", "fixed")
    m.support("D", "pinned" if space else ["uy"], angle=90 * space + 30 * (1 - space))
    m.spring("C", ux=number(), rz=1)
    m.load(node="D", uy=0.25)
    return m


@pytest.mark.parametrize("seed, space", [(0, 0), (1, 0), (2, 0), (3, 1)])
def test_numbers_give_what_the_numerical_model_gives(seed, space):
    exact, numerical = (random_model(m, seed, space).solve() for m in (Model, dx.Model))
    pairs = [
        (
            r.reaction("D"),
            r.displacement("B"),
            r.member("CB").at(1.25),
            r.member("AB").at(2),
        )
        for r in (exact, numerical)
    ]
    for ours, theirs in zip(*pairs):
        expected = [getattr(theirs, name) for name in ours]
        assert [float(v) for v in ours.values()] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    "end, third, up",
    [
        ((-4, 3), (3, 4), "y"),
        ((4, -3), (-5, 0), "y"),  # more than half a turn
        ((3, 4), (0, -5), "y"),  # clockwise
        ((0, 5, 0), (3, 4, 0), "z"),
    ],
)
def test_arcs_give_what_the_numerical_model_gives(end, third, up):
    answers = []
    for kind in (Model, dx.Model):
        m = kind(up=up)
        m.section("s", EA=9, EIz=4, EIy=3, GJ=2)
        m.node("A", 5, *[0] * (len(end) - 1))
        m.node("B", *end)
        m.member("AB", "A", "B", section="s", through=third)
        m.support("A", "fixed")
        m.load(member="AB", qx=1, **{f"q{up}": -2})
        m.load(member="AB", at=5, fy=3, axes="local")
        r = m.solve()
        values = r.displacement("B"), r.member("AB").at(2.5)
        answers.append(
            [float(getattr(v, k)) for v in values for k in ("ux", "uy", "rz")]
        )
    assert answers[0] == pytest.approx(answers[1], rel=1e-8, abs=1e-9)


def test_a_direction_that_nothing_stiffens_or_loads_is_zero():
    nodes = {"A": (0, 0), "B": (a, 0), "C": (a + b, 0)}
    held = {"A": "pinned", "C": "pinned"}
    m = structure(nodes, "AB BC", held, {"EA": EA}, theory="truss")
    m.load(node="B", fx=P)
    moved = m.solve().displacement("B")
    assert dict(moved) == {"ux": P * a * b / (EA * (a + b)), "uy": 0, "rz": 0}
    m.load(node="B", fy=P)
    with pytest.raises(dx.MechanismError, match="'B'.* uy"):
        m.solve()


def test_a_mechanism_that_only_an_identity_reveals():
    nodes = {"A": (0, 0), "B": (a, h), "C": (a + L * a, h + L * h)}
    held = {"A": "pinned", "C": "pinned"}
    m = structure(nodes, "AB BC", held, {"EA": EA}, theory="truss")
    m.load(node="B", fy=P)
    with pytest.raises(dx.MechanismError):
        m.solve()
    with pytest.raises(dx.MechanismError):
        beam("pinned").solve()


def test_a_time_out_says_what_to_do():
    with pytest.raises(TimeoutError, match="numbers in the place"):
        beam("fixed").solve(timeout=1e-9)


@pytest.mark.parametrize(
    "load, message",
    [
        ({"member": "AB", "at": 2 * L, "fy": P}, "outside"),
        ({"member": "AB", "qz": q}, "qz"),
        ({"member": "AB", "fy": q}, "fy"),
        ({"member": "AB", "qy": "q"}, "not a number"),
        ({"member": "AB", "qy": q, "case": "wind"}, "case"),
        ({"member": "AB", "qy": q, "span": [L, L / 2]}, "outside"),
        ({"member": "AB", "temperature": q}, "alpha"),
        ({"member": "XY", "qy": q}, "unknown member"),
        ({"node": "B", "uy": h}, "no support"),
        ({"node": "B", "fy": sp.Symbol("L", positive=True)}, "two different symbols"),
    ],
)
def test_bad_loads(load, message):
    with pytest.raises(dx.ModelError, match=message):
        m = beam("fixed")
        m.load(**load)
        m.solve()


@pytest.mark.parametrize(
    "section, options, message",
    [
        ({"EIz": EI}, {}, "needs EA.*sympy.oo"),
        ({"EIz": EI, "EA": EA, "EI": EI}, {}, "unknown key 'EI'"),
        ({"EIz": -1, "EA": EA}, {}, "positive"),
        (None, {"bed": {"uy": k}}, "unknown key 'bed'"),
        (None, {"theory": "bernouli"}, "did you mean"),
        (None, {"release_end": ["rx"]}, "rx"),
        (None, {"through": (L / 2, 0)}, "in line"),
        (None, {"through": (L / 2, h), "theory": "truss"}, "no closed form"),
    ],
)
def test_bad_members(section, options, message):
    with pytest.raises(dx.ModelError, match=message):
        beam("fixed", section=section, **options).solve()


def test_a_rigid_bar_cannot_be_stretched():
    m = beam("fixed", "fixed")
    m.load(node="B", ux=h)
    with pytest.raises(dx.ModelError, match="infinite"):
        m.solve()


def imported(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def test_a_solution_becomes_a_generated_function(tmp_path):
    m = beam("pinned", ["uy"])
    m.load(member="AB", at=a, fy=-P)
    m.load(member="AB", at=L - a, fy=-P)
    r = m.solve(assume=[2 * a < L])
    functions = {"moment": r.member("AB").at().Mz, "support": r.reaction("A")}
    module = imported(emit(tmp_path / "span.py", functions, conditions=r.conditions))
    moments = module.moment(s=[0.5, 2, 3.75], L=4, P=10, a=1)
    assert moments[:, 0] == pytest.approx([5, 10, 2.5])
    assert module.support(P=10) == pytest.approx([0, 10, 0])
    assert "L - 2*a > 0" in module.__doc__.replace("\n", " ")
    twin, out = imported(tmp_path / "span_numba.py"), np.empty(1)
    twin.moment.py_func(3.75, 4.0, 10.0, 1.0, out)
    assert out[0] == pytest.approx(2.5)


def test_emitting_refuses_what_is_not_a_name_and_keeps_other_files(tmp_path):
    with pytest.raises(dx.ModelError, match="another name"):
        emit(tmp_path / "f.py", {"f": sp.Symbol("x); import os; (")})
    (tmp_path / "mine.py").write_text("kept")
    with pytest.raises(ValueError, match="not be overwritten"):
        emit(tmp_path / "mine.py", {"f": L})
    assert [p.read_text() for p in tmp_path.iterdir()] == ["kept"]
