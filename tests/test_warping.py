import numpy as np
import pytest
from helpers import ECW, EI, GJ, SECTION, E, G, assert_same, beam, close, frame

import directrix as dx

L = 4.0
K = np.sqrt(GJ / ECW)
HELD = (L - np.tanh(K * L) / K) / GJ  # the twist of a cantilever under a unit torque


def line(second="BC"):
    nodes = {"A": (0, 0, 0), "B": (1, 0, 0), "C": (L, 0, 0)}
    m = frame(nodes, {"AB": {}, second: {"roll": 180}}, {"A": "fixed"}, theory="vlasov")
    m.load(node="C", mx=1)
    return m


@pytest.mark.parametrize("second", ["BC", "CB"])
def test_members_in_line_share_warp_whichever_way_they_run(second):
    r = line(second).solve()
    assert r.displacement("C").rx == close(HELD)
    assert r.displacement("B").warp == close((1 - np.cosh(3 * K) / np.cosh(K * L)) / GJ)


def corner(**joint):
    nodes = {"A": (0, 0, 0), "B": (L, 0, 0), "C": (L, 0, 2)}
    m = frame(nodes, "AB BC", {"A": "fixed"}, theory="vlasov")
    if joint:
        m.joint("B", **joint)
    m.load(node="B", mx=1)
    return m


def test_an_angled_joint_is_free_by_default_or_held_or_shared():
    assert corner().solve().displacement("B").rx == close(HELD)
    assert "warp" not in corner().solve().displacement("B")
    held = corner(warp="held").solve()
    assert held.displacement("B").rx == close((L - 2 * np.tanh(K * L / 2) / K) / GJ)
    spring = beam(
        (L, 0, 0), theory="vlasov"
    )  # the free arm resists warping as a spring
    spring.spring("B", warp=ECW * K * np.tanh(2 * K))
    spring.load(node="B", mx=1)
    assert corner(warp="shared").solve().displacement("B").rx == close(
        spring.solve().displacement("B").rx
    )


def test_a_bimoment_needs_one_warp_to_act_on():
    m = corner()
    m.load(node="B", bimoment=1)
    with pytest.raises(dx.ModelError, match="do not share one warp"):
        m.solve()


def test_released_warp_leaves_uniform_torsion():
    m = beam((L, 0, 0), theory="vlasov", release_start="warp")
    m.load(node="B", mx=1)
    r = m.solve()
    assert (r.displacement("B").rx, r.indeterminacy) == (close(L / GJ), 0)


@pytest.mark.parametrize(
    "load",
    [
        {"node": "B", "bimoment": 6},
        {"member": "AB", "at": L, "fx": 3, "point": [0, 0], "functions": {"omega": 2}},
    ],
)
def test_end_bimoment(load):
    m = beam((L, 0, 0), theory="vlasov")
    m.load(**load)
    r = m.solve()
    assert r.member("AB").at(1).B == close(6 * np.cosh(K) / np.cosh(K * L))


def test_an_axial_force_at_a_point_needs_its_warping():
    m = beam((L, 0, 0), theory="vlasov")
    m.load(member="AB", at=1, fx=3, point=[0.1, 0.1])
    with pytest.raises(dx.ModelError, match="load 1.*omega"):
        m.solve()


@pytest.mark.parametrize("theory, twist", [("bernoulli", L / GJ), ("vlasov", HELD)])
@pytest.mark.parametrize(
    "axis, z", [("centroid", 0), ("shear_centre", -0.1), ([0.2, 0.3], 0.3)]
)
def test_axis_places_the_node_and_its_load(theory, twist, axis, z):
    m = beam((L, 0, 0), theory=theory, axis=axis, section={"shear_centre": [0, -0.1]})
    m.load(node="B", fy=1, case="node")
    m.load(member="AB", at=L, fy=1, point="shear_centre", case="centre")
    r, arm = m.solve(), z + 0.1
    assert r.displacement("B", "node").rx == close(-arm * twist, abs=1e-16)
    assert r.displacement("B", "node").uy == close(L**3 / (3 * EI) + arm**2 * twist)
    assert r.member("AB", "node").at(1).T == close(-arm, abs=1e-13)
    assert r.displacement("B", "centre").rx == close(0, abs=1e-16)


def test_heat_and_weight_act_at_the_centroid_wherever_the_axis_is():
    inside = []
    for axis in ("centroid", [0.2, 0.3]):
        m = beam(
            (L, 0, 0), theory="bsw", axis=axis, section={"shear_centre": [0.05, -0.1]}
        )
        m.load(gravity=[1, -9, 2])
        m.load(member="AB", temperature=20, gradient_y=50)
        at = m.solve().member("AB").at(1.5)
        inside.append(
            [at[name] for name in ("N", "Vy", "T", "My", "Mz", "B")]
            + [1e3 * at.rx, 1e3 * at.rz]
        )
    assert_same(*inside)


def coupled_law():
    c = SECTION
    law = np.diag(
        [
            E * c["A"],
            EI,
            E * c["Iy"],
            ECW,
            GJ / 4,
            G * c["Asy"],
            G * c["Asz"],
            G * c["Is"],
        ]
    )
    law[1, 4] = law[4, 1] = 0.6 * np.sqrt(law[1, 1] * law[4, 4])
    return law


def test_a_coupled_law_twists_under_pure_bending():
    law = coupled_law()
    m = beam(
        (L, 0, 0),
        ["ux", "uy", "uz", "rx", "ry", "rz"],
        theory="bsw",
        section={"law": law.tolist()},
    )
    m.load(node="B", mz=1, case="bend")
    m.load(member="AB", gradient_y=10, case="heat")
    r, compliance = m.solve(), np.linalg.inv(law)
    assert r.displacement("B", "bend").rz == close(L * compliance[1, 1])
    assert r.displacement("B", "bend").rx == close(L * compliance[1, 4] / 2)
    assert r.displacement("B", "heat").rx == close(0, abs=1e-15)


def test_a_law_is_refused_where_it_would_be_ignored_or_is_indefinite():
    law = coupled_law()
    with pytest.raises(dx.ModelError, match="'vlasov' cannot use"):
        beam((L, 0, 0), theory="vlasov", section={"law": law.tolist()}).solve()
    law[1, 4] = law[4, 1] = 2 * law[1, 4]
    with pytest.raises(dx.ModelError, match="not positive definite"):
        beam((L, 0, 0), theory="bsw", section={"law": law.tolist()}).solve()


def test_no_warping_constant_is_refused_by_name():
    with pytest.raises(dx.ModelError, match="ECw = 0"):
        beam((L, 0, 0), theory="vlasov", section={"Cw": 0}).solve()


def test_long_pile_in_torsion_and_the_ground_reaction():
    m = beam((0, -60, 0), ["ux", "uy", "uz", "rx", "rz"], bed={"rx": 200})
    m.load(node="A", my=1)
    r = m.solve()
    assert r.displacement("A").ry == close(1 / np.sqrt(GJ * 200))
    assert (r.equilibrium().ground.my, r.indeterminacy) == (close(-1), None)
