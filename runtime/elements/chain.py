"""Join the pieces of members without the growth that ruins transfer matrices.

A piece is held in mixed form. It is given u at its start, f at its end and a factor
on each load case, and answers with u at its end and f at its start:

    u1 =  F u0 + G  f1 + loads
    f0 = -Q u0 + Fᵀ f1 + loads

G is the flexibility of the piece as a cantilever. F, G and Q stay bounded however
long the piece is, where a transfer matrix grows as exp(kL).
"""

import numpy as np

from directrix.runtime.elements.element import solve_scaled
from directrix.runtime.elements.pieces import Pieces
from directrix.runtime.vocabulary import Array


class Chain:
    """`mixed` is (pieces, 2n, 2n + cases), and `whole` is the same for each member."""

    def __init__(self, pieces: Pieces, mixed: Array) -> None:
        self.pieces, self.mixed, self.n = pieces, mixed, mixed.shape[1] // 2
        self.whole = mixed[pieces.first]
        self._joints = np.empty((len(pieces), self.n, mixed.shape[2]))
        for piece in pieces.ranks[1:]:
            row = pieces.row[piece]
            self.whole[row], self._joints[piece] = _join(self.whole[row], mixed[piece])

    def matrices(self, hinged: Array) -> tuple[Array, Array]:
        """Stiffness and load vectors over the fields that are not hinged."""
        k = int((~hinged).sum())
        count, columns = len(self.whole), self.whole.shape[2] - 2 * self.n
        unit = np.broadcast_to(np.eye(2 * k + columns), (count, *[2 * k + columns] * 2))
        given = self.boundary(unit[:, : 2 * k], unit[0, 2 * k :], hinged)
        start = -self.whole[:, self.n :] @ given
        forces = np.hstack(
            [start[:, ~hinged], given[:, self.n : 2 * self.n][:, ~hinged]]
        )
        stiffness = forces[:, :, : 2 * k]
        return (stiffness + stiffness.swapaxes(1, 2)) / 2, -forces[:, :, 2 * k :]

    def boundary(self, ends: Array, factors: Array, hinged: Array) -> Array:
        """(members, 2n + cases, columns): u0, f1 and factors, from values at ENDS."""
        n, nodal = self.n, np.flatnonzero(~hinged)
        given = np.zeros((len(ends), self.whole.shape[2], ends.shape[2]))
        given[:, nodal], given[:, 2 * n :] = ends[:, : len(nodal)], factors
        # For a nodal field f1 is sought, to meet u1; for a hinged one u0, for f0 = 0.
        sought, met = np.arange(n) + n * ~hinged, np.arange(n) + n * hinged
        gap = -self.whole[:, met] @ given
        gap[:, nodal] += ends[:, len(nodal) :]
        matrix = self.whole[:, met][:, :, sought]
        given[:, sought] = solve_scaled(matrix, gap, 1 / _roots(matrix))
        return given

    def states(self, given: Array) -> Array:
        """(pieces, 2n + cases, columns): u0, f1 and factors of each piece."""
        n, pieces = self.n, self.pieces
        out, given = given[pieces.row], given.copy()
        for piece in reversed(pieces.ranks[1:]):
            row = pieces.row[piece]
            out[piece, n:] = given[row, n:]
            out[piece, :n] = self._joints[piece] @ given[row]
            given[row, n : 2 * n] = self.mixed[piece, n:] @ out[piece]
        out[pieces.first] = given
        return out


def transfers(mixed: Array) -> Array:
    """(pieces, 2n, 2n): the unloaded state at the end from that at the start."""
    n = mixed.shape[1] // 2
    F, G, Q = mixed[:, :n, :n], mixed[:, :n, n : 2 * n], -mixed[:, n:, :n]
    T22 = np.linalg.inv(F).swapaxes(1, 2)
    return np.block([[F + G @ T22 @ Q, G @ T22], [T22 @ Q, T22]])


def _roots(matrices: Array) -> Array:
    roots = np.sqrt(np.abs(np.einsum("kii->ki", matrices)))
    return np.where(roots > 0, roots, 1.0)


def _join(left: Array, right: Array) -> tuple[Array, Array]:
    """The mixed form of two stretches in a row, and u between them in its terms."""
    n = left.shape[1] // 2
    G, Q = left[:, :n, n : 2 * n], -right[:, n:, :n]
    outer, far = left.copy(), right.copy()
    outer[:, :, n : 2 * n] = far[:, :, :n] = 0
    scale = _roots(G)[:, :, None]
    matrix = (np.eye(n) + G @ Q) / scale * scale.swapaxes(1, 2)
    between = scale * np.linalg.solve(matrix, (outer[:, :n] + G @ far[:, n:]) / scale)
    far += right[:, :, :n] @ between
    far[:, n:] = outer[:, n:] + left[:, n:, n : 2 * n] @ far[:, n:]
    return far, between
