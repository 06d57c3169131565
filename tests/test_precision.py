"""Stiffness, load vectors and inner fields against mpmath, over the whole range.

The reference equations are typed from the textbooks and solved at 80 digits.
"""

import mpmath as mp
import numpy as np
import pytest
from helpers import EA, EI, EIY, GAS, GASZ, GJ, E, G, beam

L, AT = 4.0, 1.25
PLACES = [0, 1e-4, 3e-3, 0.4, AT - 2e-4, AT, AT + 1e-3, 2.2, L - 1e-4, L]
SWITCH = [2 - 1e-9, 2 + 1e-9]
REACHES = [1e-6, 1e-3, 0.3, *SWITCH, 6.4, 9, 40, 800, 1e4]


@pytest.fixture(autouse=True)
def digits():
    with mp.workdps(80):
        yield


def floats(matrix):
    return np.array([[float(mp.re(v)) for v in row] for row in matrix.tolist()])


def reference(basis, particular, force):
    """K, the load vector and the clamped member's state at PLACES.

    basis(s, a, b) spans the unloaded states on [a, b]; `force` acts at AT.
    """
    n = len(force)
    first, last = basis(0, 0, L), basis(L, 0, L)
    K = mp.matrix((-first[n:, :]).tolist() + last[n:, :].tolist())
    K *= mp.inverse(mp.matrix(first[:n, :].tolist() + last[:n, :].tolist()))
    A, b = mp.zeros(4 * n), mp.zeros(4 * n, 1)
    A[:n, : 2 * n], b[:n, 0] = basis(0, 0, AT)[:n, :], -particular(0)[:n, 0]
    A[n : 2 * n, 2 * n :], b[n : 2 * n, 0] = (
        basis(L, AT, L)[:n, :],
        -particular(L)[:n, 0],
    )
    A[2 * n :, : 2 * n], A[2 * n :, 2 * n :] = basis(AT, 0, AT), -basis(AT, AT, L)
    b[3 * n :, 0] = mp.matrix(force)
    c = mp.lu_solve(A, b)
    states = [
        particular(s)
        + (
            basis(s, 0, AT) * c[: 2 * n, 0]
            if s < AT
            else basis(s, AT, L) * c[2 * n :, 0]
        )
        for s in PLACES
    ]
    states = np.hstack([floats(state) for state in states])
    return floats(K), np.append(states[n:, 0], -states[n:, -1]), states


def compare(model, fields, forces, expected):
    K, loads, states = expected
    member = model.assemble().member("AB")
    rows = [k for k, name in enumerate(member.ends) if name in fields]
    scale = np.sqrt(np.outer(K.diagonal(), K.diagonal()))
    assert np.abs((member.stiffness[np.ix_(rows, rows)] - K) / scale).max() < 1e-9
    assert member.loads["default"][rows] == pytest.approx(loads, rel=1e-9, abs=0)
    found = model.solve().member("AB")
    values = found.at(np.array(PLACES) * found.length / L)
    for name, exact in zip([*fields, *forces], states):
        assert np.abs(values[name] - exact).max() < 1e-9 * np.abs(exact).max(), name


@pytest.mark.parametrize("reach", REACHES)
@pytest.mark.parametrize("theory", ["vlasov", "oumanski", "bsw"])
def test_warping_torsion(theory, reach):
    GJ = mp.mpf(G * 1e-5)
    share = 1 if theory == "vlasov" else mp.mpf(4e-5 * G) / (4e-5 * G + GJ)
    Cw = float(share * GJ * (L / reach) ** 2 / E)
    ECw = mp.mpf(Cw * E)
    k = mp.sqrt(share * GJ / ECw)

    def basis(s, a, b):  # rows: twist, warp, torque, bimoment
        down, up = mp.exp(-k * (mp.mpf(s) - a)), mp.exp(k * (mp.mpf(s) - b))
        return mp.matrix(
            [
                [1, s, -share * down / k, share * up / k],
                [0, 1, down, up],
                [0, GJ, 0, 0],
                [0, 0, -ECw * k * down, ECw * k * up],
            ]
        )

    def particular(s):  # for the torque 2 + s per length
        s, lag = mp.mpf(s), -ECw / (GJ**2 * share)
        torque = -2 * s - s**2 / 2
        twist = (-(s**2) - s**3 / 6) / GJ + share * lag * s
        return mp.matrix([twist, torque / GJ + lag, torque, -ECw * (2 + s) / GJ])

    m = beam((L, 0, 0), far="fixed", theory=theory, section={"Cw": Cw})
    m.load(member="AB", tx=[2, 6])
    m.load(member="AB", at=AT, mx=3)
    compare(m, ["rx", "warp"], ["T", "B"], reference(basis, particular, [3, 0]))


@pytest.mark.parametrize("reach", REACHES)
@pytest.mark.parametrize(
    "theory, turning", [("bernoulli", 0), ("bernoulli", 3), ("timoshenko", 0.5)]
)
def test_beam_on_a_bed(theory, turning, reach):
    k, kr = 4 * EI * (reach / L) ** 4, turning * EI * (reach / L) ** 2
    shear = mp.mpf(theory == "timoshenko") / GAS
    W = mp.matrix(
        [[0, 1, shear, 0], [0, 0, 0, 1 / mp.mpf(EI)], [k, 0, 0, 0], [0, kr, -1, 0]]
    )
    roots, vectors = mp.eig(W)

    def basis(s, a, b):
        return vectors * mp.diag(
            [mp.exp(r * (mp.mpf(s) - (a if mp.re(r) < 0 else b))) for r in roots]
        )

    def particular(s):  # for the load 2 + s per length
        slope = mp.lu_solve(W, mp.matrix([0, 0, 1, 0]))
        return mp.lu_solve(W, slope + mp.matrix([0, 0, 2, 0])) + slope * s

    m = beam(L, far="fixed", theory=theory, bed={"uy": k, "rz": kr})
    m.load(member="AB", qy=[2, 6])
    m.load(member="AB", at=AT, fy=3, mz=1)
    compare(m, ["uy", "rz"], ["Vy", "Mz"], reference(basis, particular, [3, 1]))


@pytest.mark.parametrize("angle", [1e-6, 1e-3, 0.3, *SWITCH, np.pi, 6, 6.28])
@pytest.mark.parametrize("theory", ["bernoulli", "timoshenko"])
@pytest.mark.parametrize("in_plane", [True, False])
def test_circular_arc(in_plane, theory, angle):
    c, one, shear = mp.mpf(angle) / L, mp.mpf(1), mp.mpf(theory == "timoshenko")
    if in_plane:  # Monleón (1992), eq. 56
        fields, forces, loads = (
            ["ux", "uy", "rz"],
            ["N", "Vy", "Mz"],
            ("qx", "qy", "fy"),
        )
        A, B = mp.matrix([[0, c, 0], [-c, 0, 1], [0, 0, 0]]), [
            one / EA,
            shear / GAS,
            one / EI,
        ]
    else:
        fields, forces, loads = (
            ["uz", "rx", "ry"],
            ["Vz", "T", "My"],
            ("qz", "tx", "mx"),
        )
        A, B = mp.matrix([[0, 0, -1], [0, 0, c], [0, -c, 0]]), [
            shear / GASZ,
            one / GJ,
            one / EIY,
        ]
    W = mp.zeros(8)  # the last two entries of the state are 1 and s
    W[:3, :3], W[:3, 3:6], W[3:6, 3:6] = A, mp.diag(B), -A.T
    W[3, 6], W[4, 6], W[4, 7], W[7, 6] = -1, -2, -1, 1
    exp = {s: mp.expm(W * s) for s in [*PLACES, AT]}

    def point(s):
        return [float(mp.sin(c * s) / c), float((1 - mp.cos(c * s)) / c), 0]

    m = beam(point(L), far="fixed", theory=theory, through=point(L / 2))
    m.load(member="AB", axes="local", **{loads[0]: 1, loads[1]: [2, 6]})
    m.load(member="AB", axes="local", at=AT, **{loads[2]: 3})
    expected = reference(
        lambda s, *_: exp[s][:6, :6], lambda s: exp[s][:6, 6], [0, 3, 0]
    )
    compare(m, fields, forces, expected)
