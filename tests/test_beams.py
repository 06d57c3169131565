"""Single members against the closed forms of any strength-of-materials table."""

import numpy as np
import pytest
from helpers import (
    ALPHA,
    DENSITY,
    EA,
    EI,
    EIY,
    GAS,
    GASZ,
    GJ,
    E,
    assert_same,
    beam,
    close,
    frame,
)

L = 4.0
X = np.linspace(0, L, 9)
SHEAR = [("bernoulli", 0), ("timoshenko", 1)]


@pytest.mark.parametrize("theory, shear", SHEAR)
def test_stiffness_is_przemienieckis(theory, shear):
    phi = shear * 12 * EI / (GAS * L**2)
    bending = (
        EI
        / (L**3 * (1 + phi))
        * np.array(
            [
                [12, 6 * L, -12, 6 * L],
                [6 * L, (4 + phi) * L**2, -6 * L, (2 - phi) * L**2],
                [-12, -6 * L, 12, -6 * L],
                [6 * L, (2 - phi) * L**2, -6 * L, (4 + phi) * L**2],
            ]
        )
    )
    m = beam(L, theory=theory)
    m.load(member="AB", qy=-3)
    matrices = m.assemble()
    K = matrices.stiffness.toarray()
    assert_same(K[np.ix_([1, 2, 4, 5], [1, 2, 4, 5])], bending, 1e-14)
    assert K[0, 3] == close(-EA / L)
    assert matrices.loads["default"] == close([0, -6, -4, 0, -6, 4])
    assert matrices.dofs[4] == ("B", "uy")
    assert matrices.held.tolist() == [True] * 3 + [False] * 3


@pytest.mark.parametrize("theory, shear", SHEAR)
def test_deflected_line_under_uniform_load(theory, shear):
    m = beam(L, "pinned", ["uy"], theory=theory)
    m.load(member="AB", qy=-10)
    at = m.solve().member("AB").at(X)
    bending = X * (L**3 - 2 * L * X**2 + X**3) / (24 * EI)
    assert_same(at.uy, -10 * (bending + shear * X * (L - X) / (2 * GAS)))
    assert_same(at.Mz, 5 * X * (L - X))
    assert_same(at.Vy, 10 * (X - L / 2))


def test_largest_deflection_under_an_off_centre_load():
    m = beam(L, "pinned", ["uy"])
    m.load(member="AB", at=3, fy=-10)
    member = m.solve().member("AB")
    assert member.extremes.uy.min == close(-10 * 15**1.5 / (9 * 3**0.5 * L * EI))
    assert member.extremes.uy.min_at == close(5**0.5)
    assert member.extremes.Mz[:2] == close((7.5, 3))
    assert (member.at(3, side="left").Vy, member.at(3).Vy) == close((-2.5, 7.5))


def test_point_moment_jumps_and_both_sides_are_extremes():
    m = beam(L, "pinned", ["uy"])
    m.load(member="AB", at=1, mz=8)
    assert m.solve().member("AB").extremes.Mz == close((2, 1, -6, 1))


@pytest.mark.parametrize("theory, shear", SHEAR)
def test_partial_trapezoid_on_a_cantilever(theory, shear):
    m = beam(L, theory=theory)
    m.load(member="AB", qy=[2, 6], qx=[1, -3], span=[1, 3])
    x, w = np.polynomial.legendre.leggauss(4)
    x, r = x + 2, m.solve()
    flexibility = x**2 * (3 * L - x) / (6 * EI) + shear * x / GAS
    assert r.displacement("B").uy == close(w @ (2 * x * flexibility))
    assert r.displacement("B").ux == close(w @ ((3 - 2 * x) * x / EA))
    assert r.member("AB").extremes.N[2:] == close((-2.25, 1.5))


@pytest.mark.parametrize("theory, shear", SHEAR)
def test_distributed_moment_bends_without_shear(theory, shear):
    m = beam(L, theory=theory)
    m.load(member="AB", tz=5)
    assert m.solve().displacement("B").uy == close(5 * L**3 / (3 * EI))


def test_rising_torque_in_local_axes_on_a_skew_member():
    m = beam((0, 2.4, 3.2))
    m.load(member="AB", tx=[0, 6], axes="local")
    m.load(member="AB", at=1, mx=2, axes="local")
    member = m.solve().member("AB")
    assert member.at(L).rx == close((6 * L**2 / 3 + 2) / GJ)
    assert member.at(2).T == close(9)


@pytest.mark.parametrize("theory, shear", SHEAR)
def test_unsymmetric_bending(theory, shear):
    Iy, Iz, Iyz = 2.5e-5, 1e-4, -3e-5
    m = beam((L, 0, 0), theory=theory, section={"Iyz": Iyz})
    m.load(node="B", fy=3, fz=1)
    tip, scale = m.solve().displacement("B"), L**3 / (3 * E * (Iy * Iz - Iyz**2))
    assert tip.uy == close(scale * (3 * Iy - Iyz) + shear * 3 * L / GAS)
    assert tip.uz == close(scale * (Iz - 3 * Iyz) + shear * L / GASZ)


@pytest.mark.parametrize("theory, shear", SHEAR)
def test_gradient_on_a_propped_cantilever_with_shear(theory, shear):
    m = beam(L, far="fixed", theory=theory, release_end=["rz"])
    m.load(member="AB", gradient_y=50, temperature=[10, 30])
    r = m.solve()
    free = -ALPHA * 50 * L**2 / 2
    assert r.reaction("B").fy == close(-free / (L**3 / (3 * EI) + shear * L / GAS))
    assert r.member("AB").at(1).N == close(-EA * ALPHA * 20)


def test_gradient_z_curls_a_cantilever_without_force():
    m = beam((L, 0, 0))
    m.load(member="AB", gradient_z=40, span=[0, 2])
    r = m.solve()
    assert r.displacement("B").uz == close(-ALPHA * 40 * 2 * 3)
    assert np.abs(r.member("AB").at(X).My).max() < 1e-12 * EIY * ALPHA * 40


@pytest.mark.parametrize("theory", ["truss", "bernoulli"])
def test_self_weight_of_an_inclined_bar(theory):
    m = beam((3, 4), "pinned", "pinned", theory=theory)
    m.load(gravity=10)
    r, weight = m.solve(), 10 * DENSITY * 0.01
    assert r.reactions()[:, 1] == close([2.5 * weight] * 2)
    assert r.member("AB").extremes.Mz.max == close(0.6 * weight * 25 / 8)
    assert r.equilibrium().applied.mz == close(-5 * weight * 1.5)


def test_gravity_follows_up_or_a_vector():
    m = beam((L, 0, 0), up="z")
    m.load(gravity=10, case="down")
    m.load(gravity=[0, 2, 0], case="side")
    r, mass = m.solve(), DENSITY * 0.01
    assert r.displacement("B", "down").uz == close(-10 * mass * L**4 / (8 * EI))
    assert r.displacement("B", "side").uy == close(2 * mass * L**4 / (8 * EIY))


@pytest.mark.parametrize(
    "up, end, weak", [("y", (0, L, 0), "z"), ("z", (0, 0, L), "y")]
)
def test_axes_of_a_vertical_member(up, end, weak):
    m = beam(end, up=up)
    m.load(node="B", fx=1, **{f"f{weak}": 1})
    tip = m.solve().displacement("B")
    assert (tip.ux, tip[f"u{weak}"]) == close((L**3 / (3 * EI), L**3 / (3 * EIY)))


def test_projected_loads_in_space():
    m = beam((2, 3, 6))
    m.load(member="AB", qx=1, qy=2, qz=3, projected=True)
    assert m.solve().reactions()[0, :3] == close(-np.sqrt([45, 40, 13]) * (1, 2, 3))


def test_skew_roller_and_its_settlement():
    m = beam(L, "pinned")
    m.support("B", ["uy"], angle=30)
    m.load(member="AB", qy=-10, case="load")
    m.load(node="B", uy=0.01, case="lift")
    r = m.solve()
    assert r.reactions("load")[1] == close([-20 * np.tan(np.pi / 6), 20, 0])
    assert r.displacement("B", "lift").uy == close(0.01 / np.cos(np.pi / 6))


def test_the_public_matrices_solve_a_skew_support():
    m = beam(L, "pinned")
    m.support("B", ["uy"], angle=30)
    m.load(member="AB", qy=-10)
    found = m.assemble()
    free = found.support_axes.toarray()[:, ~found.held]
    u = free @ np.linalg.solve(
        free.T @ (found.stiffness @ free), free.T @ found.loads["default"]
    )
    assert u[3] == close(-20 * np.tan(np.pi / 6) * L / EA)


def test_skew_support_and_skew_spring_in_space():
    m = beam((L, 0, 0), section={"Iy": 1e-4})
    m.support("B", ["uy"], axes=[[1, 0, 0], [0, 1, 1]])
    m.spring("B", ux=500, axes=[[0, 1, -1], [1, 0, 0]])
    m.load(node="B", fy=2)
    r, k = m.solve(), 3 * EI / L**3
    assert r.displacements()[1, 1:3] == close(np.array([1, -1]) / (k + 500))
    assert r.reactions()[1, 1:3] == close(-1 - np.array([1, -1]) * 500 / (k + 500))


def test_rotational_spring_at_a_root():
    m = beam(L, "pinned")
    m.spring("A", rz=3e4)
    m.load(node="B", fy=-6)
    r = m.solve()
    assert r.displacement("B").uy == close(-6 * (L**3 / (3 * EI) + L**2 / 3e4))
    assert (r.reaction("A").mz, r.indeterminacy) == (close(24), 0)


def test_rigid_offsets_with_shear_and_a_release():
    m = beam(
        L,
        far="fixed",
        theory="timoshenko",
        offset_start=[0.5, 0],
        offset_end=[-0.5, 0],
        release_end=["rz"],
    )
    m.load(member="AB", qy=-10)
    r = m.solve()
    prop = 10 * (3**4 / (8 * EI) + 9 / (2 * GAS)) / (27 / (3 * EI) + 3 / GAS)
    assert (r.reaction("B").fy, r.reaction("B").mz) == close((prop, -0.5 * prop))
    assert r.member("AB").length == 3


def test_sideways_offset_turns_force_into_torque():
    m = beam((L, 0, 1), offset_end=[0, 0, -1])
    m.load(node="B", fy=2)
    assert m.solve().displacement("B").uy == close(2 * (L**3 / (3 * EI) + L / GJ))


def test_shear_release_and_the_jump_in_displacement():
    m = beam(L, far="fixed", release_end=["uy"])
    m.load(member="AB", at=L, fy=-3)
    r = m.solve()
    assert r.member("AB").at(L).uy == close(-3 * L**3 / (12 * EI))
    assert (r.reaction("B").fy, r.indeterminacy) == (0, 2)


def test_three_theories_in_one_model():
    nodes = {"A": (0, 0), "B": (L, 0), "C": (L, 2), "D": (2 * L, 0)}
    members = {
        "AB": {"release_end": ["rz"]},
        "BC": {"theory": "truss"},
        "DB": {"theory": "timoshenko"},
    }
    m = frame(nodes, members, {"A": "fixed", "C": "pinned", "D": "fixed"})
    m.load(node="B", fy=-10)
    stiffness = 3 * EI / L**3 + EA / 2 + 1 / (L**3 / (3 * EI) + L / GAS)
    r = m.solve()
    assert (r.displacement("B").uy, r.indeterminacy) == (close(-10 / stiffness), 3)
