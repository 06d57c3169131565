"""Limit analysis, against mechanisms worked by hand."""

import pickle

import numpy as np
import pytest
from helpers import ALPHA, EA, EI, ROOT, SECTION, assert_same, beam, close, frame
from plastic_models import MP, NP, random_frame, three_bars
from scipy.optimize import minimize_scalar

import directrix as dx
from directrix.derive import generate
from directrix.runtime.plastic import cutting_planes

PLASTIC = {"Mpz": MP}
PROPPED = 6 + 4 * 2**0.5
PORTAL = {"A": (0, 0), "B": (0, 4), "C": (8, 4), "D": (8, 0)}


def span(length=4, start="fixed", far=("uy",), section=PLASTIC, **options):
    return beam(length, start, far, section=section, **options)


def least(function, low, high):
    return minimize_scalar(function, bounds=(low, high), options={"xatol": 1e-12})


@pytest.mark.parametrize(
    "options", [{}, {"theory": "timoshenko"}, {"element": "hermite"}]
)
@pytest.mark.parametrize("length, load", [(4, 1), (4e3, 1e-9), (0.04, 1e7)])
def test_a_hinge_inside_a_span(length, load, options):
    m = span(length, **options)
    m.load(member="AB", qy=-load)
    found = m.collapse()
    assert found.collapse_factor == close(PROPPED * MP / length**2 / load, 1e-12)
    assert found.lower_bound == close(found.upper_bound, 1e-8) and found.ok
    root, inside = found.hinges
    assert (root.node, inside.node) == ("A", None)
    assert inside.at == close((2 - 2**0.5) * length, 1e-10)
    drop = 2 / (load * length)  # for unit work
    assert found.mechanism.deflection("AB", inside.at).uy == close(-drop)
    assert root.rotation_z == close(-drop / inside.at)
    extremes = found.forces.member("AB").extremes.Mz
    assert (extremes.max, extremes.min) == close((MP, -MP), 1e-8)
    assert found.forces.utilisation.max() <= 1 + 1e-14
    assert found.forces.reaction("A").mz == close(MP, 1e-8)


def test_hinges_inside_both_columns():
    """Each column turns below its hinge, at the height where its shear is zero."""
    members = {"AB": {}, "DC": {}, "BC": {"section": "strong"}}
    m = frame(PORTAL, members, {"A": "fixed", "D": "fixed"}, PLASTIC)
    m.section("strong", **SECTION)
    m.load(member="AB", qx=1)
    m.load(member="DC", qx=1.5)
    m.load(node="B", fx=-2)
    found, factor = m.collapse(), MP * (1 + 1.5**0.5) ** 2 / 16
    assert found.collapse_factor == close(factor)
    heights = [2 * (MP / factor / q) ** 0.5 for q in (1, 1.5)]
    assert [h.at for h in found.hinges] == close([0, heights[0], 0, heights[1]])


def test_a_triangular_load():
    m = span(6, "pinned")
    m.load(member="AB", qy=[0, -1])
    found = m.collapse()
    assert (
        found.collapse_factor == close(9 * 3**0.5 * MP / 36) == found.first_hinge_factor
    )
    assert found.hinges[0].at == close(6 / 3**0.5)


def test_a_couple_turns_between_two_hinges():
    m = span(6, "pinned")
    m.load(member="AB", at=3, mz=1)
    found = pickle.loads(pickle.dumps(m.collapse()))
    assert found.collapse_factor == close(2 * MP)
    assert [e.at for e in m.plastic_path().events] == [3, 3, None]
    m = span(6, far="fixed")
    m.load(member="AB", at=3, mz=1)
    turns = sorted(h.rotation_z for h in m.collapse().hinges)
    assert turns == close([-1, 1])


def test_curved_and_twisted_cantilevers_in_space():
    section, t = {"Mpz": MP, "Mpy": 30}, np.linspace(0, np.pi / 2, 200001)
    balcony = beam((2, 0, 2), section=section, through=[2**0.5, 0, 2 - 2**0.5])
    blade = beam((4, 0, 0), section=section, twist=90)
    used = 4 * (1 - 2 * t / np.pi) * (np.cos(t) / MP + np.sin(t) / 30)
    for m, factor in ((balcony, MP / 2), (blade, 1 / used.max())):
        m.load(node="B", fy=1)
        assert m.collapse().collapse_factor == close(factor)


def test_nodes_off_the_centroid():
    m = span(start="pinned", axis=[0.5, 0])
    m.load(node="B", fx=1)
    assert m.collapse().collapse_factor == close(MP / 0.5)


def test_a_theory_with_a_field_of_its_own(tmp_path):
    """Elastic connectors let two layers slip, which moves the first hinge alone."""
    generate(ROOT / "examples" / "theories" / "newmark.py", tmp_path, budget=None)
    layers = {"A_top": 0.02, "Iz_top": 1e-5, "A_bottom": 5e-3, "Iz_bottom": 8e-5}
    section = PLASTIC | layers | {"d": 0.2, "k": 1e5}
    m = span(section=section, theory="newmark", theories=tmp_path)
    m.load(member="AB", qy=-1)
    found = m.collapse()
    assert (
        found.collapse_factor
        == close(PROPPED * MP / 16)
        == m.plastic_path().factors[-1]
    )
    assert found.first_hinge_factor == close(-MP / m.solve().member("AB").at(0).Mz)


@pytest.mark.filterwarnings("ignore:no combination uses")
def test_a_constant_load():
    m = frame(PORTAL, "AB BC CD", {"A": "fixed", "D": "fixed"}, PLASTIC)
    m.load(member="BC", qy=-10, case="roof")
    m.load(node="B", fx=1, case="wind")
    m.combination("twice", roof=2)
    m.combination("thrice", roof=3)
    best = least(lambda x: (MP * (2 + 16 / (8 - x)) - 80 * x) / 4, 0, 7)
    found = m.collapse("wind", "twice")
    assert found.collapse_factor == close(best.fun)
    assert found.hinges[1].at == close(best.x, 1e-6)
    assert found.forces.reaction("A").fy + found.forces.reaction("D").fy == close(160)
    with pytest.raises(
        dx.ModelError, match="'thrice' collapses the structure by itself, at 0.8333"
    ):
        m.collapse("wind", "thrice")
    with pytest.raises(dx.ModelError, match="name the case to scale.*wind, twice"):
        m.collapse(constant="roof")


@pytest.mark.parametrize("interaction, share", [("section", 0.6), ("none", 1)])
def test_axial_force_in_a_section_of_constants(interaction, share):
    m = beam((0, 2), section={"Mpz": MP, "Np": 1000})
    m.load(node="B", fy=-400, case="dead")
    m.load(node="B", fx=1)
    found = m.collapse(constant="dead", interaction=interaction)
    assert found.collapse_factor == close(share * MP / 2)
    (hinge,) = found.hinges
    assert hinge.elongation == close(
        (share < 1) * hinge.rotation_z * MP / 1000, abs=1e-15
    )


def drawn(end, **shape):
    m = dx.Model()
    m.material("m", E=200e6, nu=0.3, fy=250e3)
    m.section("s", **shape)
    m.node("A", *[0] * len(end))
    m.node("B", *end)
    m.support("A", "fixed")
    return m


@pytest.mark.parametrize("n", [0, 0.1, 0.45, 0.8])
@pytest.mark.parametrize("end, slack", [((2, 0), 1e-3), ((2, 0, 0), 1e-2)])
def test_axial_force_in_a_drawn_section(n, end, slack):
    m = drawn(end, shape="rectangle", h=0.2, b=0.1)
    m.member("AB", "A", "B", material="m", section="s")
    m.load(node="B", fx=-n * 5000, case="dead")
    m.load(node="B", fy=1)
    moment = m.collapse(constant="dead").collapse_factor * 2 / 250
    assert 1 - n**2 - 2 * slack * bool(n) - 1e-9 <= moment <= 1 - n**2 + 1e-9
    assert m.collapse(constant="dead", interaction="linear").collapse_factor == close(
        125 * (1 - n)
    )


def test_a_tapered_cantilever():
    """Mp grows with the square of the depth, so the hinge is where that has doubled."""
    m = drawn((2, 0), shape="rectangle", h=0.3, b=0.1)
    m.section("tip", shape="rectangle", h=0.1, b=0.1)
    constants = drawn((2, 0), A=0.03, Iz=0.1 * 0.3**3 / 12, Mpz=562.5)
    constants.section("tip", A=0.01, Iz=0.1**4 / 12, Mpz=62.5)
    for model in (m, constants):
        model.member("AB", "A", "B", material="m", section="s", section_end="tip")
        model.load(node="B", fy=-1)
        found = model.collapse()
        assert found.collapse_factor == close(250, 1e-8)
        assert found.hinges[0].at == close(1, 1e-6)


def test_a_two_pinned_semicircle():
    """With a crown load, M = PR(1 - cos a)/2 - HR sin a peaks where tan a = 2H/P."""
    m = beam(10, "pinned", "pinned", section=PLASTIC, through=[5, 5])
    m.load(member="AB", at=2.5 * np.pi, fy=-1)
    found = m.collapse()
    assert found.collapse_factor == close(8 * MP / 5)
    crown, side = sorted(found.hinges, key=lambda h: abs(h.at - 2.5 * np.pi))[:2]
    assert crown.point == close((5, 5))
    assert min(side.at, 5 * np.pi - side.at) == close(5 * np.arctan(3 / 4), 1e-8)


def test_a_ring():
    nodes, arcs = {"A": (0, -2), "B": (0, 2)}, {
        "AB": {"through": [2, 0]},
        "BA": {"through": [-2, 0]},
    }
    m = frame(nodes, arcs, {"A": "pinned", "B": ["ux"]}, PLASTIC)
    m.load(node="B", fy=-1)
    found = m.collapse()
    assert found.collapse_factor == close(4 * MP / 2)
    assert found.first_hinge_factor == close(np.pi * MP / 2)


@pytest.mark.parametrize("theory", ["bernoulli", "vlasov", "bsw"])
def test_a_skew_beam_in_space(theory):
    m = beam(
        (2, 3, 6), far="fixed", section={"Mpz": MP, "Mpy": 40}, theory=theory, roll=25
    )
    m.load(member="AB", qy=-1, qz=0.5, axes="local")
    found = m.collapse()
    assert found.collapse_factor == close(16 / 49 / (1 / MP + 0.5 / 40), 1e-8)
    assert [h.at for h in found.hinges] == close([0, 3.5, 7], 1e-7)


def test_releases_offsets_springs_and_skew_supports():
    released = span(far="fixed", release_end=["rz"])
    offset = span(5, offset_start=[1, 0])
    sprung, skew = span(far=None), span(far=None)
    sprung.spring("B", uy=30)
    skew.support("B", ["uy"], angle=30)
    for m in (released, offset, sprung, skew):
        m.load(member="AB", qy=-1)
        found = m.collapse()
        assert found.collapse_factor == close(PROPPED * MP / 16)
        assert found.forces.reaction("B").fy == close(
            (2**0.5 - 1) * PROPPED * MP / 4, 1e-8
        )
        assert found.mechanism.shape(5)[1][0, 2, 1] == close(
            -0.5 * 2 / found.hinges[1].at
        )


def test_heat_and_settlement_move_the_first_hinge_alone():
    m = span(far="fixed")
    m.load(member="AB", qy=-1)
    m.load(node="B", uy=-0.004, case="dead")
    m.load(member="AB", gradient_y=-50, temperature=30, case="dead")
    found = m.collapse(constant="dead")
    assert found.collapse_factor == close(MP)
    locked = 6 * EI * 0.004 / 16 + EI * ALPHA * 50
    assert found.first_hinge_factor == close((MP - locked) * 12 / 16)
    with pytest.raises(dx.ModelError, match="cannot collapse"):
        m.collapse("dead")


def panel(**braces):
    bars = dict.fromkeys(["AB", "BC", "CD"], {"section": "strong"})
    m = frame(
        {"A": (0, 0), "B": (0, 3), "C": (4, 3), "D": (4, 0)},
        bars | braces,
        {"A": "pinned", "D": "pinned"},
        {"Np": NP},
        theory="truss",
    )
    m.section("strong", A=0.01)
    m.load(node="B", fx=1)
    return m


def test_one_way_members():
    assert panel(AC={}, BD={}).collapse().collapse_factor == close(1.6 * NP)
    found = panel(AC={"only": "tension"}, BD={"only": "tension"}).collapse()
    assert (found.collapse_factor, found.first_hinge_factor) == close((0.8 * NP,) * 2)
    assert [(h.kind, h.member) for h in found.hinges] == [("bar", "AC")]
    assert found.forces.member("BD").slack
    with pytest.raises(dx.MechanismError, match="slack members leave a mechanism"):
        panel(AC={"only": "compression"}).collapse()


def test_what_cannot_be_analysed_says_why():
    pushed = beam((3, 4), section=PLASTIC)
    pushed.load(node="B", fx=3, fy=4)
    arch = beam(
        10, "pinned", "pinned", section=PLASTIC, through=[5, 2], curve="parabola"
    )
    arch.load(member="AB", qy=-1, projected=True)
    for m in (pushed, arch, span()):
        for analysis in (m.collapse, m.plastic_path):
            with pytest.raises(
                dx.ModelError, match="cannot collapse under case 'default'"
            ):
                analysis()
    with pytest.raises(dx.ModelError, match="no member has a capacity"):
        beam(4).collapse()
    with pytest.raises(dx.MechanismError, match="is a mechanism"):
        span(start="pinned", far=None).collapse()
    with pytest.raises(dx.ModelError, match="member 'AB' rests on a bed"):
        span(bed={"uy": 10}).collapse()
    with pytest.raises(dx.ModelError, match="unknown interaction"):
        span().collapse(interaction="full")


def test_one_very_weak_member_does_not_hide_the_collapse():
    m = frame(
        {"A": (0, 0), "B": (4, 0), "C": (8, 0)},
        {"AB": {}, "BC": {"section": "weak"}},
        {"A": "fixed", "C": "fixed"},
        PLASTIC,
    )
    m.section("weak", **SECTION, Mpz=1e-5)
    m.load(node="B", fy=-1)
    assert m.collapse().collapse_factor == close((MP + 3e-5) / 4)


@pytest.mark.parametrize("seed", range(10))
def test_the_scout_agrees_with_the_cutting_planes(seed, monkeypatch):
    m, options = random_frame(seed)
    monkeypatch.setattr(cutting_planes, "LARGE", np.inf)
    plain = m.collapse(**options)
    monkeypatch.setattr(cutting_planes, "LARGE", 0)
    monkeypatch.setattr(cutting_planes.CuttingPlanes, "_cut", None)  # no falling back
    assert m.collapse(**options).collapse_factor == close(plain.collapse_factor, 1e-7)


def test_the_compatibility_matrix_of_three_bars():
    found, c = three_bars().compatibility(), 0.5**0.5
    assert found.dofs == [("D", "ux"), ("D", "uy")]
    assert found.forces == [(f"{name}D", "N", "end") for name in "ABC"]
    assert_same(found.B.toarray(), [[c, -c], [0, -1], [-c, -c]])
    assert_same(found.D.diagonal(), [EA * c, EA, EA * c])
    assert (found.self_stress_count, found.mechanism_count) == (1, 0)
    state = found.self_stresses()[:, 0]
    assert_same(state / state[1], [-c, 1, -c])


@pytest.mark.parametrize("bars", [2, 700])
def test_bars_in_line_have_both_self_stress_and_mechanisms(bars):
    m = dx.Model()
    m.section("s", EA=1)
    m.nodes(np.outer(np.arange(bars + 1), [3, 4]))
    m.members(np.arange(bars)[:, None] + [0, 1], section="s", theory="truss")
    m.support(0, "pinned")
    m.support(bars, "pinned")
    found = m.compatibility()
    assert (found.self_stress_count, found.mechanism_count) == (1, bars - 1)
    if bars == 2:
        assert found.mechanisms()[:, 0] @ [3, 4] == close(0, abs=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_the_stiffness_is_bt_d_b(seed):
    m = random_frame(seed)[0]
    found, whole = m.compatibility(), m.assemble()
    free = [whole.dofs.index(dof) for dof in found.dofs]
    K = whole.stiffness.toarray()[np.ix_(free, free)]
    scale = np.outer(*[np.sqrt(K.diagonal())] * 2)
    assert_same((found.equilibrium @ found.D @ found.B).toarray() / scale, K / scale)
    assert found.self_stress_count == m.solve().indeterminacy
    assert found.to_dict()["mechanism_count"] == 0
