"""A long prismatic piece by doubling, and the states inside it by bisection."""

import numpy as np
from scipy.linalg import lapack

from directrix.runtime.numerics.arrays import Array

REACH = 0.5  # the norm of W times the length of the shortest piece
TERMS = 13  # of a series on that piece: 0.5 ** 13 / 13! is 2e-14
LEAST = 4  # doublings
SAMPLES = np.array([0, 1, 2, 4, 6, 8, 10, 12, 14, 15, 16])  # of 2**LEAST steps
SHARES = 1 / np.cumprod([1.0, *range(1, TERMS + 2)])


def _inverse(matrix: Array, scale: Array) -> Array:
    """`scale` holds the size of each unknown, so that pivoting does not depend on it."""
    ratios = scale / scale[:, None]
    lu, pivots, _ = lapack.dgetrf((matrix * ratios).T, overwrite_a=True)
    return lapack.dgetri(lu, pivots, 64 * len(lu), overwrite_lu=True)[0].T / ratios


def _exponential(W: Array) -> Array:
    """By Paterson and Stockmeyer's rule, in five products."""
    square = W @ W
    cube, diagonal = square @ W, np.diag_indices(len(W))
    total = SHARES[TERMS - 1] * cube
    for k in range(TERMS - 4, -1, -3):
        total += SHARES[k + 1] * W
        total += SHARES[k + 2] * square
        total[diagonal] += SHARES[k]
        if k:
            total = cube @ total
    return total


def _shortest(W: Array, start: Array, slope: Array, step: float) -> tuple[Array, ...]:
    """F, G, Q and the loads of a mixed form, as generated/span_mixed.py has them."""
    W, n = W * step, len(W) // 2
    even, rising = np.hstack([start, slope]), np.hstack([slope * step, 0 * slope])
    loads = np.zeros(even.shape)
    for k in reversed(range(TERMS)):
        loads = W @ loads + step * (SHARES[k + 1] * even + SHARES[k + 2] * rising)
    transfer = _exponential(W)
    back = _inverse(transfer[n:, n:], np.ones(n))
    G = transfer[:n, n:] @ back
    loads = np.vstack([loads[:n] - G @ loads[n:], -back @ loads[n:]])
    return back.T, G, back @ transfer[n:, :n], loads


class Doubled:
    """The source is `start` + `slope` s, each (2n, cases). `rate` is the norm of W.

    Every level is kept in mixed form, with further columns that tell how its loads
    grow with the distance at which it starts. W has hundreds of rows and comes balanced,
    so this takes half the work of the generated `by_doubling`, which serves any W.
    """

    def __init__(
        self, W: Array, rate: float, length: float, start: Array, slope: Array
    ) -> None:
        self.count = max(LEAST, int(np.ceil(np.log2(rate * length / REACH))))
        self.step, (n, cases) = length / 2**self.count, (len(W) // 2, start.shape[1])
        F, G, Q, loads = _shortest(W, start, slope, self.step)
        self._levels = []
        for level in range(self.count):
            second = loads.copy()
            second[:, :cases] += self.step * 2**level * loads[:, cases:]
            M = _inverse(np.eye(n) + G @ Q, np.sqrt(G.diagonal()))
            MF = M @ F
            MGF, middle = M @ (G @ F.T), M @ (loads[:n] + G @ second[n:])
            self._levels.append(((MF, MGF, middle), (-Q, F.T, second[n:])))
            far = second[n:] - Q @ middle
            loads = np.vstack([second[:n] + F @ middle, loads[n:] + F.T @ far])
            F, G, Q = F @ MF, G + F @ MGF, Q + F.T @ (Q @ MF)
        self.whole = np.block([[F, G, loads[:n, :cases]], [-Q, F.T, loads[n:, :cases]]])

    def graded(self) -> Array:
        """(pieces, SAMPLES): steps along pieces that double in length from both ends."""
        near = np.append(0, 2 ** np.arange(LEAST, self.count))
        bounds = np.union1d(near, 2**self.count - near)
        return bounds[:-1, None] + np.diff(bounds)[:, None] // SAMPLES[-1] * SAMPLES

    def inside(self, steps: Array, ends: Array, factors: Array) -> Array:
        """(2, n, steps, columns) from the states (2, n, 2, columns) at both ends.

        `steps` ascends from end to end, and holds whatever bisection passes by.
        """
        n, count = ends.shape[1], ends.shape[3]
        out = np.zeros((2, n, len(steps), count))
        out[:, :, [0, -1]] = ends
        for level, (between, back) in reversed(list(enumerate(self._levels))):
            half = 2**level
            middle = np.flatnonzero(steps % (2 * half) == half)
            low, high = (
                np.searchsorted(steps, steps[middle] + d) for d in (-half, half)
            )
            s = self.step * steps[low, None]
            loads = factors[:, None] * s**0, factors[:, None] * s
            given = [out[0][:, low], out[1][:, high], np.vstack(loads)]
            given[0] = out[0][:, middle] = _applied(between, given)
            out[1][:, middle] = _applied(back, given)
        return out


def _applied(blocks: tuple[Array, ...], parts: list[Array]) -> Array:
    return np.sum([np.tensordot(a, b, 1) for a, b in zip(blocks, parts)], axis=0)
