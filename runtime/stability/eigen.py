"""The lowest positive eigenvalues of (K + constant) x = λ B x, with none skipped."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np
import scipy.linalg
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from directrix.errors import ModelError
from directrix.runtime.stability.pencil import Blocks, Space, Stiffness
from directrix.runtime.vocabulary import Array

DENSE = 500  # unknowns
FAR = 1e11  # times the eigenvalue nearest zero: farther ones are round-off
BELOW = 1 - 1e-6


class Eigenproblem:
    """Works on 1 / (λ - shift), whose largest values are the ones sought."""

    def __init__(
        self, space: Space, constant: Blocks | None, B: Blocks, rough: bool = False
    ) -> None:
        """If `rough`, the values are only upper bounds, and modes may be skipped."""
        self.space, self.constant, self.B, self.rough = space, constant, B, rough

    def at(self, value: float) -> Stiffness:
        added = self.B * -value + self.constant if value else self.constant
        return Stiffness(self.space, added)

    def lowest(
        self, count: int, shift: float = 0.0, hint: float = 0.0
    ) -> tuple[Array, Array]:
        """Up to `count` values and vectors. No eigenvalue may lie below the shift.

        `hint` is an estimate of the lowest one, if there is any.
        """
        size, nothing = self.space.size, (np.zeros(0), np.zeros((self.space.size, 0)))
        if size <= max(DENSE, 3 * count):
            return self._dense(count, shift) if size else nothing
        if hint:
            with suppress(ArpackError):
                return self._shifted(count, shift, 0.97 * (hint - shift), restarts=50)
        A = self.at(shift)
        nearest = self._nearest(A)
        if not abs(nearest) < self._farthest:
            return nothing
        if nearest > 0:
            with suppress(ArpackError):  # too few eigenvalues, or too close together
                return self._lanczos(A, count, shift, nearest, restarts=20)
        # Negative eigenvalues near zero would swamp the search, unless it is shifted.
        farthest = min(self._farthest, FAR / 100 * abs(nearest))
        if not (count := min(count, self.at(shift + farthest).negatives)):
            return nothing
        step = abs(nearest) / 4
        while not self.at(shift + 4 * step).negatives:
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
        while (A := self.at(shift + step)).negatives:
            step, retreat = step * retreat, 0.5
        return self._lanczos(A, count, shift + step, step, restarts)

    @cached_property
    def _farthest(self) -> float:
        """Past this, an eigenvalue is the round-off of a term that the supports hold."""
        reduced = self.space.reduced
        diagonal = np.abs(self.B.nodal.diagonal())
        for batch, block in zip(self.space.batches, self.B.members):
            entries = np.abs(np.einsum("kii->ki", block)[:, : batch.dofs.shape[1]])
            diagonal += np.bincount(batch.dofs.ravel(), entries.ravel(), len(diagonal))
        B, K = map(reduced.node_sizes, (diagonal, reduced.system.stiffness.diagonal()))
        both = (B > 0) & (K > 0)
        return 1e20 * float((K[both] / B[both]).min(initial=np.inf))

    def _dense(self, count: int, shift: float) -> tuple[Array, Array]:
        unit = np.eye(self.space.size)
        values, vectors = scipy.linalg.eigh(
            self.space.apply(self.B, unit), self.at(shift).apply(unit)
        )
        floor = max(np.abs(values).max() / FAR / 100, 1 / self._farthest)
        real = np.flatnonzero(values > floor)[::-1][:count]
        return shift + 1 / values[real], vectors[:, real]

    def _nearest(self, A: Stiffness) -> float:
        """From the shift to the nearest eigenvalue on either side, roughly."""
        x = np.random.default_rng(0).standard_normal((self.space.size, 1))
        for _ in range(3):
            x = A.solve(self.space.apply(self.B, x / np.linalg.norm(x)))
            if not x.any():
                return np.inf
        return float(
            np.copysign(1 / np.linalg.norm(x), np.sum(x * self.space.apply(self.B, x)))
        )

    def _lanczos(
        self, A: Stiffness, count: int, shift: float, nearest: float, restarts: int
    ) -> tuple[Array, Array]:
        """Search again beside the modes already found, until Sturm's count agrees."""
        size, rng = self.space.size, np.random.default_rng(1)
        values, vectors, pushed = np.zeros(0), np.zeros((size, 0)), np.zeros((size, 0))

        def operator(function: Callable[[Array], Array]) -> LinearOperator:
            return LinearOperator(
                (size, size), lambda x: function(x.reshape(size, 1)), dtype=float
            )

        def deflated(x: Array) -> Array:
            return self.space.apply(self.B, x) * nearest - pushed @ (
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
                v0=A.solve(self.space.apply(self.B, rng.standard_normal((size, 1))))[
                    :, 0
                ],
            )
            values, vectors = np.append(values, found), np.hstack([vectors, modes])
            best = np.argsort(-values)[: min(count, (values > 1 / FAR).sum())]
            lowest, pushed = shift + nearest / values[best], A.apply(vectors)
            check = shift + (lowest[-1] - shift) * BELOW if len(best) else shift
            if self.rough or self.at(check).negatives <= (lowest < check).sum():
                return lowest, vectors[:, best]
        raise ArpackError(1)
