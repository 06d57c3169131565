"""The equations of a folded section as y' = W y + source."""

import numpy as np
from scipy import linalg

from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.motions import TILT
from directrix.runtime.sections.folded.folded_section import FoldedSection


class StateForm:
    """The state is (v, g), with fields u = X v and g = Xᵀ f, so that A is the identity.

    X is triangular, which leaves exact the zeros that let rigid motions cost nothing.
    """

    def __init__(self, section: FoldedSection) -> None:
        self.section, n, E = section, section.n, section.energy
        self.inverse = linalg.cholesky(E[:n, :n])
        self.X = X = linalg.solve_triangular(self.inverse, np.eye(n))
        self.B = B = X.T @ E[:n, n:] @ X[6:]
        C = X[6:].T @ E[n:, n:] @ X[6:] - B.T @ B
        drift = self.inverse[:, :6] @ TILT @ X[:6] - B
        self.W = np.block([[drift, np.eye(n)], [(C + C.T) / 2, -drift.T]])
        self.rate = float(_norm(drift) + np.sqrt(_norm(C)))

    def source(self, forces: Array, heating: Array) -> Array:
        """(2n, columns), from loads (n, columns) and heating (3, columns)."""
        n, X = self.section.n, self.X
        out = np.vstack([0 * forces, -X.T @ forces])
        if heating.any():
            work = self.section.heat @ heating
            out[:n] = X.T @ work[:n]
            out[n:] += self.B.T @ out[:n] - X[6:].T @ work[n:]
        return out

    def read(self, v: Array, g: Array, source: Array) -> tuple[Array, Array, Array]:
        """The mean motions, the six forces and the deformation, for columns of states."""
        u = self.X @ v
        rates = self.X @ (g - self.B @ v + source[: len(v)])
        forces = self.inverse[:6, :6].T @ g[:6]
        return self.section.means @ u, forces, np.vstack([rates, u[6:]])


def _norm(matrix: Array) -> float:
    """The largest singular value, by power iteration. It may be a few per cent low."""
    x = np.random.default_rng(0).standard_normal(len(matrix))
    for _ in range(12):
        x = matrix.T @ (matrix @ (x / np.linalg.norm(x)))
    return float(np.linalg.norm(x) ** 0.5)
