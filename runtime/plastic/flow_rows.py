"""The deformation of a unit flow on each check and tie, in the norm of energy."""

import numpy as np
from scipy import sparse

from directrix.runtime.numerics.arrays import Array
from directrix.runtime.plastic.hardening import Hardening
from directrix.runtime.plastic.yielding import Yielding


class FlowRows:
    """The coordinates are those of Q, then the variables of hardening: `size` in all.

    A row is a few places and their values, padded with zeros at the place `size`.
    Q is `root` times its coordinates.
    """

    def __init__(self, yielding: Yielding, hardening: Hardening) -> None:
        self._loaded, self._hardening = yielding.loaded, hardening
        structure = yielding.structure
        self._count, self.size = structure.count, structure.count + hardening.size
        roots, slots = [basic.root for basic in structure.basics], structure.slots
        self.root = structure.diagonal(roots, np.sqrt(yielding.frame.springs[1]))
        self._slots = np.where(slots < self._count, slots, self.size)
        self._roots = np.zeros((*slots.shape, slots.shape[1]))
        for basic, root in zip(structure.basics, roots):
            self._roots[basic.members, : root.shape[1], : root.shape[1]] = root
        self._B = sparse.csr_array(self.root.T @ structure.B @ structure.reduced.basis)
        self._equilibrium = sparse.csr_array(self._B.T)
        ties = sparse.csr_array(yielding.ties[:, : self._count] @ self.root)
        lengths = np.diff(ties.indptr)
        used = np.arange(lengths.max(initial=0)) < lengths[:, None]
        self._ties = np.full(used.shape, self.size), np.zeros(used.shape)
        self._ties[0][used], self._ties[1][used] = ties.indices, ties.data

    def project(self, column: Array) -> Array:
        """Take away the part of a deformation that the nodes can follow."""
        out = column.copy()
        own = out[: self._count]
        for _ in range(2):  # the second time, the round-off of the first
            own -= self._B @ self._loaded.solve(self._equilibrium @ own)
        return out

    def of(
        self, ties: Array, unit: float, member: Array, normal: Array, work: Array
    ) -> tuple[Array, Array]:
        """Some ties, times `unit`, and then checks that do this work on Q."""
        places = self._slots.take(member, axis=0)
        values = np.einsum("kc,kce->ke", work, self._roots.take(member, axis=0))
        if self._hardening.size:
            variables, stored = self._hardening.rows(member, normal)
            places = np.hstack([places, self._count + variables])
            values = np.hstack([values, stored])
        if not len(ties):
            return places, values
        return (
            _stacked(self._ties[0][ties], places, self.size),
            _stacked(self._ties[1][ties] * unit, values, 0.0),
        )


def _stacked(upper: Array, lower: Array, padding: float) -> Array:
    shape = len(upper) + len(lower), max(upper.shape[1], lower.shape[1])
    out = np.full(shape, padding)
    out[: len(upper), : upper.shape[1]] = upper
    out[len(upper) :, : lower.shape[1]] = lower
    return out
