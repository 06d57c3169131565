"""The lowest positive eigenvalues of A x = λ B x, with none skipped."""

from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from directrix.errors import ModelError
from directrix.progress import watched
from directrix.runtime.numerics.arrays import Array

DENSE = 500  # unknowns
SHARE = 8  # unknowns for each mode, up to which finding all modes is quicker
FAINT = 1e-5  # of the largest value of a dense problem
FAR = 1e11  # times the eigenvalue nearest zero: farther ones are round-off


class Shifted(Protocol):
    """The symmetric matrix A - λ B at one λ. Arguments have a column for each vector."""

    @property
    def negatives(self) -> int:
        """How many of its eigenvalues are negative."""

    def apply(self, x: Array) -> Array: ...

    def solve(self, right: Array) -> Array: ...


class Pencil(Protocol):
    @property
    def size(self) -> int: ...

    @property
    def farthest(self) -> float:
        """Past this, an eigenvalue is round-off."""

    @property
    def round_off(self) -> float:
        """The share of an eigenvalue that is not certain."""

    def at(self, value: float) -> Shifted: ...

    def weigh(self, x: Array) -> Array:
        """B x."""


class Eigenproblem:
    """Works on 1 / (λ - shift), whose largest values are the ones sought."""

    def __init__(self, pencil: Pencil, rough: bool = False) -> None:
        """If `rough`, the values are only upper bounds, and modes may be skipped."""
        self.pencil, self.rough = pencil, rough

    @watched("eigenvalues")
    def lowest(
        self, count: int, shift: float = 0.0, hint: float = 0.0
    ) -> tuple[Array, Array]:
        """Up to `count` values and vectors. No eigenvalue may lie below the shift.

        `hint` is an estimate of the lowest one, if there is any.
        """
        size, nothing = self.pencil.size, (np.zeros(0), np.zeros((self.pencil.size, 0)))
        if size <= max(DENSE, SHARE * count):
            return self._dense(count, shift) if size else nothing
        if hint:
            with suppress(ArpackError):
                return self._shifted(count, shift, 0.97 * (hint - shift), restarts=50)
        A = self.pencil.at(shift)
        nearest = self._nearest(A)
        if not abs(nearest) < self.pencil.farthest:
            return nothing
        if nearest > 0:
            with suppress(ArpackError):  # too few eigenvalues, or too close together
                return self._lanczos(A, count, shift, nearest, restarts=20)
        # Negative eigenvalues near zero would swamp the search, unless it is shifted.
        farthest = min(self.pencil.farthest, FAR / 100 * abs(nearest))
        if not (count := min(count, self.pencil.at(shift + farthest).negatives)):
            return nothing
        step = abs(nearest) / 4
        while not self.pencil.at(shift + 4 * step).negatives:
            step *= 4
        try:
            return self._shifted(count, shift, step, restarts=500)
        except ArpackError:
            raise ModelError(
                f"the search for {count} modes did not converge: they crowd together, as when "
                "ever shorter waves buckle a member in pure shear"
            ) from None

    def _shifted(
        self, count: int, shift: float, step: float, restarts: int
    ) -> tuple[Array, Array]:
        """Search from a step higher up, or as far up as has no eigenvalue below it."""
        retreat = 0.85
        while (A := self.pencil.at(shift + step)).negatives:
            step, retreat = step * retreat, 0.5
        return self._lanczos(A, count, shift + step, step, restarts)

    def _dense(self, count: int, shift: float) -> tuple[Array, Array]:
        unit = np.eye(self.pencil.size)
        A, B = self.pencil.at(shift).apply(unit), self.pencil.weigh(unit)
        values, vectors = _all_modes(B, A)
        floor = max(np.abs(values).max() / FAR / 100, 1 / self.pencil.farthest)
        real = np.flatnonzero(values > floor)[::-1][: count + count // 4 + 10]
        values, vectors = values[real], vectors[:, real]
        # All have the round-off of the largest, so the faint ones are found again alone.
        faint = np.flatnonzero(values < FAINT * values.max(initial=0))
        if len(faint) and faint[0] < count:
            own = vectors[:, faint]
            found, turn = np.linalg.eigh(own.T @ (B @ own))
            values[faint], vectors[:, faint] = found[::-1], own @ turn[:, ::-1]
        count = min(count, (values > floor).sum())
        return shift + 1 / values[:count], vectors[:, :count]

    def _nearest(self, A: Shifted) -> float:
        """From the shift to the nearest eigenvalue on either side, roughly."""
        x = np.random.default_rng(0).standard_normal((self.pencil.size, 1))
        for _ in range(3):
            x = A.solve(self.pencil.weigh(x / np.linalg.norm(x)))
            if not x.any():
                return np.inf
        return float(
            np.copysign(1 / np.linalg.norm(x), np.sum(x * self.pencil.weigh(x)))
        )

    def _lanczos(
        self, A: Shifted, count: int, shift: float, nearest: float, restarts: int
    ) -> tuple[Array, Array]:
        """Search again beside the modes already found, until Sturm's count agrees."""
        below = 1 - max(1e-6, self.pencil.round_off)
        size, rng = self.pencil.size, np.random.default_rng(1)
        values, vectors, pushed = np.zeros(0), np.zeros((size, 0)), np.zeros((size, 0))

        def operator(function: Callable[[Array], Array]) -> LinearOperator:
            return LinearOperator(
                (size, size), lambda x: function(x.reshape(size, 1)), dtype=float
            )

        def deflated(x: Array) -> Array:
            return self.pencil.weigh(x) * nearest - pushed @ (
                values[:, None] * (pushed.T @ x)
            )

        for _ in range(count + 2):
            found, modes = eigsh(
                operator(deflated),
                count,
                operator(A.apply),
                Minv=operator(A.solve),
                which="LA",
                ncv=min(size, 2 * count + (10 if self.rough or shift > 0 else 15)),
                tol=0.05 if self.rough else 1e-6,
                maxiter=restarts,
                v0=A.solve(self.pencil.weigh(rng.standard_normal((size, 1))))[:, 0],
            )
            values, vectors = np.append(values, found), np.hstack([vectors, modes])
            best = np.argsort(-values)[: min(count, (values > 1 / FAR).sum())]
            lowest, pushed = shift + nearest / values[best], A.apply(vectors)
            check = shift + (lowest[-1] - shift) * below if len(best) else shift
            if self.rough or self.pencil.at(check).negatives <= (lowest < check).sum():
                return lowest, vectors[:, best]
        raise ArpackError(1)


def _all_modes(B: Array, A: Array) -> tuple[Array, Array]:
    """B x = μ A x, with xᵀ A x = 1. The last rows of A are often those of an identity.

    numpy's routines, unlike scipy's, let the progress be drawn meanwhile.
    """
    other = np.flatnonzero((np.count_nonzero(A, axis=1) != 1) | (A.diagonal() != 1))
    head = slice(other.max(initial=0) + 1)
    root, B = np.linalg.cholesky(A[head, head]), B.copy()
    B[head] = solve_triangular(root, B[head], lower=True)
    B[:, head] = solve_triangular(root, B[:, head].T, lower=True).T
    values, vectors = np.linalg.eigh(B)
    vectors[head] = solve_triangular(root, vectors[head], "T", lower=True)
    return values, vectors
