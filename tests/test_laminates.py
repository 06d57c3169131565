"""Plies, laminates and laminated sections (Vargas 2011, chapters 3 and 4)."""

import json

import numpy as np
import pytest
from drawings import CHANNEL, GLASS, cantilever, loaded, model, properties, walls
from helpers import ROOT, assert_same, close

import directrix as dx

PEERS = json.loads((ROOT / "tests/data/section_peers.json").read_text("utf-8"))
STRIP = walls({"a": [-10, 0], "b": [10, 0]}, "ab", laminate="w")
SQUARE = {"a": [-50, -50], "b": [50, -50], "c": [50, 50], "d": [-50, 50]}


def stack(angles, t=1.0, **keys):
    return {"w": {"angles": angles, "t": t, **keys}}


def laminate(angles, **keys):
    return model({"A": 1}, stack(angles, **keys)).laminate_properties("w")


def off_axis(degrees):
    """A ply's compliance in turned axes: Jones (1999), eq. 2.88."""
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    S11, S22, S12, S66 = 1 / 53780, 1 / 17930, -0.25 / 53780, 1 / 8960
    along = S11 * c**4 + (2 * S12 + S66) * s**2 * c**2 + S22 * s**4
    mutual = (2 * S11 - 2 * S12 - S66) * s * c**3 - (2 * S22 - 2 * S12 - S66) * s**3 * c
    return along, mutual


def test_periodic_microstructure_of_table_4_9_2():
    m = dx.Model()
    m.material("ply", fibre="glass", matrix="resin", fibre_fraction=0.44)
    m.material("glass", E=72, nu=0.22)
    m.material("resin", E=3.2, nu=0.38)
    m.material("plain", fibre="resin", matrix="resin", fibre_fraction=0.5)
    m.laminate("w", material=["ply", "plain"], angles=[0, 0], t=1)
    ply, plain = m.laminate_properties("w").plies.values()
    printed = {"E1": 33.5, "E2": 8.1, "G12": 2.8, "G13": 2.8, "G23": 2.7}
    assert {key: round(ply[key], 1) for key in printed} == printed
    assert round(ply.nu12, 2) == 0.30
    assert (plain.E1, plain.E2, plain.G23) == close((3.2, 3.2, 3.2 / 2.76))


@pytest.mark.parametrize(
    "notation, angles",
    [
        ("[90/0_4]s", [90, 0, 0, 0, 0, 0, 0, 0, 0, 90]),
        ("[90, 0₄]ₛ", [90, 0, 0, 0, 0, 0, 0, 0, 0, 90]),
        ("[±45]2s", [45, -45, 45, -45, -45, 45, -45, 45]),
        ("[-+30/(0/90)_2/-22.5]T", [-30, 30, 0, 90, 0, 90, -22.5]),
        ("[+-45_2/0]_{s}", [45, -45, 45, -45, 0, 0, -45, 45, -45, 45]),
        ("0/90", [0, 90]),
    ],
)
def test_stacking(notation, angles):
    assert list(laminate(notation).angles) == angles


@pytest.mark.parametrize(
    "text", ["[0/90", "[0//90]", "[0/90]x", "", "[0_0]", "[0]999999"]
)
def test_bad_stacking(text):
    with pytest.raises(dx.ModelError, match="laminate 'w'"):
        laminate(text)


def test_matrices_of_a_cross_ply_and_of_an_off_axis_ply():
    Q11, Q22 = np.array([53780, 17930]) / (1 - 0.25**2 * 17930 / 53780)
    found = laminate([0, 90])
    assert_same(
        found.A, [[Q11 + Q22, Q22 / 2, 0], [Q22 / 2, Q11 + Q22, 0], [0, 0, 17920]]
    )
    assert_same(found.B, np.diag([Q22 - Q11, Q11 - Q22, 0]) / 2)
    assert_same(found.D, found.A / 3)
    assert_same(found.H, np.eye(2) * 5 / 6 * (8960 + 3450))
    assert np.linalg.inv(laminate([30]).A)[0, [0, 2]] == close(off_axis(30))
    quasi = laminate("[0/±60]s")
    assert quasi.Gxs == close(quasi.Ex / (2 * (1 + quasi.nu_xs)))


@pytest.mark.parametrize(
    "angles, least, most",
    [
        ("[0_4]", 0, 1e-12),
        ("[30_4]", 0, 1e-12),
        ("[0/90]s", 0, 0.006),
        ("[±45]s", 0.05, 1),
    ],
)
def test_the_two_reductions(angles, least, most):
    resultants = laminate(angles).wall_law.diagonal()
    stresses = laminate(angles, reduction="stresses").wall_law.diagonal()
    assert least <= np.abs(stresses / resultants - 1).max() <= most


@pytest.mark.parametrize("name", PEERS["walls"])
def test_against_abdbeam(name):
    case = PEERS["walls"][name]
    found, peer = (
        dx.Model.from_dict(case["model"]).section_properties("s"),
        case["peer"],
    )
    for key in ("EA", "EIy", "EIz", "GJ"):
        assert found[key] == close(peer[key], 5e-3), key
    assert found.EIyz == close(peer["EIyz"], abs=1e-5 * found.EIz)
    assert found.shear_centre == close((peer["ys"], peer["zs"]), abs=5e-3 * found.r2)


def test_the_law_of_section_4_9_1():
    law = properties(walls(CHANNEL, "abcd", laminate="w"), stack("[90/0_4]s")).law
    assert (law[3, 3], law[4, 4]) == close((3.518996e14, 2.389333e8), 1e-4)
    assert law[7, 7] == close(1.79e11, 5e-3)  # by eq. 4.6-7; the text prints 1.453e11


def test_an_off_axis_tube_twists_when_pulled():
    m = cantilever(
        walls(SQUARE, "abcda", laminate="w"), 1000, stack([30], 0.1), theory="bsw"
    )
    m.load(node="B", fx=40)
    with pytest.warns(dx.ModelWarning, match="too stiff"):  # were it bent
        member, (along, mutual) = m.solve().member("AB"), off_axis(30)
    tip = member.at(1000)
    assert (tip.ux, tip.rx) == close((1000 * along, 1000 * mutual / 50), 1e-4)
    found = member.stress(500, [0, 50])
    expected = (0.75, 0.25, -(3**0.5) / 4)
    assert (found.sigma_1, found.sigma_2, found.tau_12) == close(expected, 1e-4)


def test_a_strip_bends_and_twists_as_its_laminate_says():
    angles = [20, -50, 0, 70]
    found = laminate(angles, t=0.05)
    compliance = np.linalg.inv(np.block([[found.A, found.B], [found.B, found.D]]))
    member = loaded(STRIP, 20_000, stack(angles, 0.05), load={"my": 1e-3}, theory="bsw")
    first, last = member.at(10_000), member.at(11_000)
    curvatures = compliance[[3, 5], 3] * 1e-3 / 20 * [1, -0.5]
    assert (last.ry - first.ry, last.rx - first.rx) == close(1000 * curvatures, 1e-6)


def test_turning_a_wall_round_turns_its_laminate():
    first = properties(walls(CHANNEL, "abcd", laminate="w"), stack([10, 50, -70]))
    second = properties(walls(CHANNEL, "dcba", laminate="w"), stack([70, -50, -10]))
    scale = np.sqrt(np.outer(first.law.diagonal(), first.law.diagonal()))
    assert_same(second.law / scale, first.law / scale)
    assert first.law[0, 4] != 0 and not first.law[0, 1:4].any()


@pytest.mark.parametrize("theory", ["bernoulli", "bsw"])
def test_ply_stresses_and_tsai_wu_of_a_cross_ply(theory):
    member = loaded(STRIP, 100, stack("[0/90]s"), load={"fx": 2000}, theory=theory)
    Q11, Q22 = np.array([53780, 17930]) / (1 - 0.25**2 * 17930 / 53780)
    Q = np.array([[Q11, Q22 / 4], [Q22 / 4, Q22]])
    strain = np.linalg.solve(2 * (Q + Q[::-1, ::-1]), [100, 0])
    plies = member.ply_stresses(50, [3, 0])
    for ply, own in enumerate([strain, strain[::-1]]):
        assert (plies.sigma_1[ply, 1], plies.sigma_2[ply, 1]) == close(Q @ own)
    s1, s2 = Q @ strain[::-1]

    def index(k):
        F11, F22 = 1 / 6e5, 1 / 3600
        square = F11 * s1**2 + F22 * s2**2 - (F11 * F22) ** 0.5 * s1 * s2
        return k * (s1 * (1 / 1000 - 1 / 600) + s2 * (1 / 30 - 1 / 120)) + k**2 * square

    worst = member.worst_stress("tsai_wu")
    assert worst.ply in (2, 3) and worst.tsai_wu == close(index(1))
    assert index(1 / worst.utilisation) == close(1)


@pytest.mark.parametrize("theory", ["bernoulli", "bsw"])
def test_a_free_cross_ply_strains_and_stresses_itself_when_heated(theory):
    m = cantilever(STRIP, 100, stack("[0/90]s"), theory=theory)
    m.load(member="AB", temperature=-100)
    member = m.solve().member("AB")
    Q = np.array([[53780, 17930 / 4], [17930 / 4, 17930]]) / (
        1 - 0.25**2 * 17930 / 53780
    )
    free = -100 * np.array([6e-6, 2e-5])
    strain = (Q @ free).sum() / Q.sum()
    assert member.at(100).ux == close(100 * strain)
    plies = member.ply_stresses(30, "a")
    assert (plies.sigma_1[0, 0], plies.sigma_2[1, 2]) == close(Q @ (strain - free))


def test_couplings_are_never_dropped_in_silence():
    section = walls(CHANNEL, "abcd", laminate="w")
    with pytest.raises(
        dx.ModelError, match="laminate 'w' couples.*'vlasov' leaves out"
    ):
        cantilever(section, 1000, stack([30]), theory="vlasov").solve()
    with pytest.warns(dx.ModelWarning, match="laminate 'w' couples"):
        cantilever(section, 1000, stack([1]), theory="vlasov").solve()
    with pytest.warns(dx.ModelWarning, match="unbalanced walls.*too stiff"):
        cantilever(section, 1000, stack([30]), theory="bsw").solve()


def test_a_ply_must_be_positive_definite_and_complete():
    with pytest.raises(dx.ModelError, match="material 'p': .*not positive definite"):
        dx.Model().material("p", **GLASS | {"nu12": 1.8})
    with pytest.raises(dx.ModelError, match="add Xc, Yt, Yc, S"):
        dx.Model().material("p", **GLASS, Xt=1)
    with pytest.raises(dx.ModelError, match="t has 1 values for 2 plies"):
        laminate([0, 90], t=[1])
