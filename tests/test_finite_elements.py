"""Lagrange and Hermite elements."""

import runpy

import numpy as np
import pytest
from helpers import EI, GAS, ROOT, assert_same, beam, close, frame
from randomised import random_frame, sampled

import directrix as dx


def slope(counts, **options):
    def tip(**more):
        m = beam((4, 0, 0), **options | more)
        m.load(node="B", fy=1, mx=0.2)
        moved = m.solve().displacement("B")
        return moved.uy + 0.2 * moved.rx

    exact = tip(element="exact", integration="full")
    errors = [abs(tip(divisions=count) / exact - 1) for count in counts]
    return -np.polyfit(np.log(counts), np.log(errors), 1)[0]


@pytest.mark.parametrize("integration", ["full", "reduced"])
@pytest.mark.parametrize(
    "element, order", [("linear", 1), ("quadratic", 2), ("cubic", 3)]
)
def test_bsw_converges_at_twice_its_order(element, order, integration):
    counts = [64, 128] if order == 1 else [8, 16]
    found = slope(counts, theory="bsw", element=element, integration=integration)
    assert found == pytest.approx(2 * order, abs=0.15)


def test_any_order():
    assert slope(
        [2, 4], theory="bsw", element=4, integration="reduced"
    ) == pytest.approx(8, abs=0.5)


def test_hermite_converges_at_fourth_order():
    assert slope(
        [4, 8, 16], theory="vlasov", element="hermite", bed={"uy": 500}
    ) == pytest.approx(4, abs=0.1)


def test_hermite_has_the_textbook_bed_matrix():
    plain, bedded = (
        beam(2, element="hermite", bed={"uy": k}).assemble().stiffness.toarray()
        for k in (0, 210)
    )
    assert (bedded - plain)[1, [1, 2, 4, 5]] == close([156, 44, 54, -26])


def test_a_linear_element_locks_as_the_closed_form_says():
    m = beam(200, theory="timoshenko", element="linear")
    m.load(node="B", mz=1)
    assert m.solve().displacement("B").rz == close(200 / (EI + GAS * 200**2 / 12))


@pytest.mark.parametrize(
    "theory, options",
    [
        ("bernoulli", {"element": "hermite"}),
        ("timoshenko", {"element": "cubic"}),
        ("timoshenko", {"element": 5}),
    ],
)
@pytest.mark.parametrize("space", [False, True])
def test_forces_are_exact_where_the_space_holds_the_unloaded_solution(
    theory, options, space
):
    exact = dx.Model.from_dict(random_frame(0, space, [theory])).solve()
    found = dx.Model.from_dict(
        random_frame(0, space, [theory], divisions=3, **options)
    ).solve()
    assert_same(found.displacements(), exact.displacements())
    for name in exact.members:
        assert_same(*(np.split(sampled(r, name), 2)[0] for r in (found, exact)))


@pytest.mark.parametrize("element", ["linear", "cubic"])
def test_curved_tapered_elements_keep_equilibrium_and_converge(element):
    def solve(**options):
        m = beam(
            (3, 1, 2),
            far="pinned",
            theory="bsw",
            through=[1, 2, 0],
            axis=[0.02, 0],
            section_end="t",
            **options,
        )
        m.section(
            "t", A=0.02, Iy=6e-5, Iz=3e-4, J=2e-5, Cw=5e-6, Is=5e-5, Asy=1e-3, Asz=3e-3
        )
        m.load(member="AB", qy=[-1, -3], tx=0.3, temperature=2, span=[0.5, 4])
        m.load(member="AB", at=2, fz=2)
        return m.solve()

    exact = sampled(solve(), "AB")
    results = [
        solve(element=element, integration="reduced", divisions=n) for n in (2, 10, 40)
    ]
    assert all(r.equilibrium().error < 1e-11 for r in results)
    errors = [
        (np.abs(sampled(r, "AB") - exact).max(1) / np.abs(exact).max(1)).max()
        for r in results
    ]
    assert errors[2] < errors[1] / 4 and errors[2] < (
        0.02 if element == "linear" else 1e-3
    )


def test_a_bed_under_a_straight_member_beside_a_curved_one():
    def tip(**options):
        nodes = {"A": (0, 0, 0), "B": (1, 2, 3), "C": (4, 1, 2)}
        members = {"AB": {"bed": {"uy": 20}}, "BC": {"through": [2, 2, 1]}}
        m = frame(nodes, members, {"A": "fixed"}, theory="timoshenko", **options)
        m.load(node="C", fx=1, fy=1)
        return m.solve().displacements()

    assert_same(tip(element=8, divisions=4), tip())


def test_one_linear_element_cannot_span_a_semicircle():
    with pytest.raises(dx.ModelError, match="divisions = 2"):
        beam(4, theory="timoshenko", element="linear", through=[2, 2]).solve()


def test_a_mechanism_of_elements_is_seen():
    with pytest.raises(dx.MechanismError):
        beam(
            (30, 40),
            "pinned",
            theory="timoshenko",
            element="cubic",
            divisions=7,
            section={"Asy": 1},
        ).solve()


def test_the_findings_of_vargas_5_4():
    tip = runpy.run_path(ROOT / "examples" / "shear_locking_study.py")["tip"]

    def share(element, integration):
        return np.divide(tip(20, element=element, integration=integration), tip(20))

    assert share("linear", "full").max() < 0.1
    assert 0.70 < share("quadratic", "full")[0] < 0.80
    assert 0.70 < share("linear", "reduced")[0] < 0.76
    assert share("cubic", "full") == close(share("quadratic", "reduced"), 0.02)
    assert share("cubic", "reduced").min() > 0.99
