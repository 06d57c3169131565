"""Every natural frequency of a prismatic span, from its characteristic equations."""

import numpy as np
from scipy.optimize import brentq


def rod(length, speed, count):
    """Fixed and free, stretched or twisted."""
    return (np.arange(count) + 0.5) * np.pi / length * speed


def bernoulli_cantilever(length, EI, rhoA, count):
    """cos(kL) cosh(kL) = -1."""

    def equation(x):
        return np.cos(x) + 2 * np.exp(-x) / (1 + np.exp(-2 * x))

    roots = [brentq(equation, n * np.pi, (n + 1) * np.pi) for n in range(count)]
    return (np.array(roots) / length) ** 2 * np.sqrt(EI / rhoA)


def timoshenko_cantilever(length, EI, GAs, rhoA, rhoI, highest):
    """The zeros of the determinant of the end conditions, below and above the cut-off.

    Each root k² of the dispersion relation gives two solutions (v, rotation).
    """

    def determinant(omega):
        m, j = rhoA * omega**2 / GAs, rhoI * omega**2 / EI
        root = np.sqrt((m - j) ** 2 + 4 * m * GAs / EI)
        rows = []
        for square in ((m + j + root) / 2, 2 * m * (j - GAs / EI) / (m + j + root)):
            k, waving, slope = np.sqrt(np.abs(square)), square > 0, square - m
            c, s, e = np.cos(k * length), np.sin(k * length), np.exp(-k * length)
            # v and v' at the root, and at the tip.
            first = np.where(waving, [k**0, 0 * k, c, -k * s], [k**0, -k, e, -k * e])
            second = np.where(waving, [0 * k, k, s, k * c], [e, k * e, k**0, k])
            for v0, dv0, v1, dv1 in (first, second):
                rows.append([v0, dv0 * slope / square, v1 * slope, dv1 * m / square])
        return np.linalg.det(np.transpose(rows, (2, 0, 1)))

    cut, found = np.sqrt(GAs / rhoI), []
    for low, high in ((1e-6 * highest, min(cut, highest)), (cut, highest)):
        if low < high:
            grid = np.linspace(low**0.5, high**0.5, 60_000)[1:-1] ** 2
            signs = np.sign(determinant(grid))
            a, b = (grid[np.flatnonzero(np.diff(signs)) + i] for i in (0, 1))
            for _ in range(45):
                middle = (a + b) / 2
                left = np.sign(determinant(middle)) == np.sign(determinant(a))
                a, b = np.where(left, middle, a), np.where(left, b, middle)
            found.append(a)
    return np.concatenate(found)
