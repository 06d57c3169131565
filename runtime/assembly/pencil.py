"""Symmetric matrices over the free unknowns of the nodes and the inner ones."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from directrix.runtime.assembly.reduced import SINGULAR, Reduced
from directrix.runtime.elements.batch import Batch
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.compressed import gather, scaled_part, scatter
from directrix.runtime.numerics.factor import Factor, softest_mode


@dataclass(frozen=True)
class Blocks:
    """A matrix for the members of each batch, and one over the global unknowns."""

    members: list[Array]
    nodal: sparse.csr_array

    def __add__(self, other: "Blocks | None") -> "Blocks":
        if other is None:
            return self
        return Blocks(
            [a + b for a, b in zip(self.members, other.members)],
            self.nodal + other.nodal,
        )

    def __mul__(self, factor: float) -> "Blocks":
        return Blocks([block * factor for block in self.members], self.nodal * factor)

    def on_nodes(self, batches: list[Batch]) -> sparse.csr_array:
        """The part over the global unknowns, with the inner ones at zero."""
        total = self.nodal
        for batch, block in zip(batches, self.members):
            width = batch.dofs.shape[1]
            total = total + scatter(
                block[:, :width, :width], batch.dofs, total.shape[0]
            )
        return total


class Space:
    """A vector holds the scaled free unknowns, then the inner ones of each batch."""

    def __init__(self, reduced: Reduced, batches: list[Batch]) -> None:
        self.reduced, self.batches, self.free = reduced, batches, len(reduced.free)
        self.basis = reduced.firm_basis
        starts = self.free + np.cumsum([0, *(len(b.rows) * b.inner for b in batches)])
        self.size, self._parts = int(starts[-1]), list(map(slice, starts, starts[1:]))
        self.back = sparse.csr_array(self.basis.T)

    def spread(self, x: Array) -> tuple[Array, list[Array]]:
        """The global displacements, and (members, size, columns) for each batch."""
        u = self.basis @ x[: self.free]
        return u, [
            np.hstack([u[b.dofs], inner])
            for b, inner in zip(self.batches, self.inner(x))
        ]

    def inner(self, x: Array) -> list[Array]:
        pairs = zip(self.batches, self._parts)
        return [x[part].reshape(len(b.rows), b.inner, x.shape[1]) for b, part in pairs]

    def collect(self, nodal: Array, members: list[Array]) -> Array:
        """The transpose of `spread`."""
        out = np.empty((self.size, nodal.shape[1]))
        for batch, part, forces in zip(self.batches, self._parts, members):
            width = batch.dofs.shape[1]
            nodal = nodal + gather(forces[:, :width], batch.dofs, len(nodal))
            out[part] = forces[:, width:].reshape(-1, out.shape[1])
        out[: self.free] = self.back @ nodal
        return out

    def apply(self, blocks: Blocks, x: Array) -> Array:
        u, local = self.spread(x)
        return self.collect(
            blocks.nodal @ u, [m @ v for m, v in zip(blocks.members, local)]
        )


class Stiffness:
    """The elastic stiffness plus `added`, with the inner unknowns condensed."""

    def __init__(self, space: Space, added: Blocks | None) -> None:
        self.space, self.added = space, added

    def apply(self, x: Array) -> Array:
        free = self.space.free
        out = np.vstack([self.space.reduced.matrix @ x[:free], x[free:]])
        return out if self.added is None else out + self.space.apply(self.added, x)

    def solve(self, right: Array) -> Array:
        space, free = self.space, self.space.free
        if self.added is None:
            return np.vstack([space.reduced.solve(right[:free]), right[free:]])
        inner, u = space.inner(right), np.zeros((space.basis.shape[0], right.shape[1]))
        for batch, (_, follow), load in zip(space.batches, self._condensed, inner):
            u += gather(follow.swapaxes(1, 2) @ load, batch.dofs, len(u))
        scale, _, factor = self.nodal
        x = scale[:, None] * factor(scale[:, None] * (right[:free] + space.basis.T @ u))
        u = space.basis @ x
        parts = [
            (inverse @ load + follow @ u[batch.dofs]).reshape(-1, right.shape[1])
            for batch, (inverse, follow), load in zip(
                space.batches, self._condensed, inner
            )
        ]
        return np.vstack([x, *parts])

    @cached_property
    def negatives(self) -> int:
        """How many eigenvalues are negative: Wittrick and Williams's count."""
        if self.added is None:
            return 0
        count = self.nodal[2].negatives
        for inverse, _ in self._condensed:
            try:
                np.linalg.cholesky(inverse)
            except np.linalg.LinAlgError:
                count += int((np.linalg.eigvalsh(inverse) < 0).sum())
        return count

    @cached_property
    def softest(self) -> tuple[float, Array]:
        """The eigenvalue of the scaled nodal matrix that is nearest zero, and its mode."""
        scale, matrix, factor = self.nodal
        if not len(scale):
            return 1.0, scale
        value, mode = softest_mode(matrix, factor)
        return value, mode * scale

    @property
    def is_definite(self) -> bool:
        return not self.negatives and self.softest[0] > SINGULAR

    @cached_property
    def _condensed(self) -> list[tuple[Array, Array]]:
        """For each batch: the inverse of the inner block, and inner values from ends."""
        assert self.added is not None
        found = []
        for batch, block in zip(self.space.batches, self.added.members):
            width = batch.dofs.shape[1]
            inverse = np.linalg.inv(block[:, width:, width:] + np.eye(batch.inner))
            found.append((inverse, -inverse @ block[:, width:, :width]))
        return found

    @cached_property
    def nodal(self) -> tuple[Array, sparse.csr_array, Factor]:
        """A further scale, the condensed matrix after it, and its factors."""
        assert self.added is not None
        space, total = self.space, self.added.nodal
        for batch, block, (_, follow) in zip(
            space.batches, self.added.members, self._condensed
        ):
            width = batch.dofs.shape[1]
            blocks = block[:, :width, :width] + block[:, :width, width:] @ follow
            total = total + scatter(blocks, batch.dofs, total.shape[0])
        added = space.back @ total @ space.basis
        sizes = np.abs(space.reduced.matrix.diagonal()) + np.abs(added.diagonal())
        scale = 1 / np.sqrt(np.where(sizes > 0, sizes, 1))
        matrix = scaled_part(sparse.csr_array(space.reduced.matrix + added), scale)
        return scale, matrix, space.reduced.factorise(matrix)


@dataclass(frozen=True)
class FramePencil:
    """(K + constant) x = λ B x, in the terms of `numerics.eigen`."""

    space: Space
    constant: Blocks | None
    B: Blocks

    @property
    def size(self) -> int:
        return self.space.size

    @cached_property
    def round_off(self) -> float:
        softest = self.space.reduced.softest
        if self.constant is not None:
            softest = self.at(0).softest[0]
        return min(1e-15 / max(softest, SINGULAR), 1e-3)

    def at(self, value: float) -> Stiffness:
        added = self.B * -value + self.constant if value else self.constant
        return Stiffness(self.space, added)

    def weigh(self, x: Array) -> Array:
        return self.space.apply(self.B, x)

    @cached_property
    def farthest(self) -> float:
        """Past this, an eigenvalue is the round-off of a term that the supports hold."""
        return 1e20 * self.balance

    @cached_property
    def balance(self) -> float:
        """The least λ at which λ B is as large as K at some node."""
        reduced = self.space.reduced
        diagonal = np.abs(self.B.nodal.diagonal())
        for batch, block in zip(self.space.batches, self.B.members):
            entries = np.abs(np.einsum("kii->ki", block)[:, : batch.dofs.shape[1]])
            diagonal += np.bincount(batch.dofs.ravel(), entries.ravel(), len(diagonal))
        B, K = map(reduced.node_sizes, (diagonal, reduced.system.stiffness.diagonal()))
        both = (B > 0) & (K > 0)
        return float((K[both] / B[both]).min(initial=np.inf))
