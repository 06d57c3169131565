"""A frame in terms of its independent forces: v = B u, and Bᵀ Q = loads."""

from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from directrix.runtime.assembly.reduced import Reduced
from directrix.runtime.assembly.system import System
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.piecewise import Piecewise
from directrix.runtime.plastic.basic import Basic
from directrix.runtime.statics.analysis import scaled_case
from directrix.runtime.statics.displaced import Name


class Structure:
    """The members' forces come in their order, and then one for each spring.

    `slots` is (members, width): the place of each member's forces in Q. Padding
    points one past the end of Q.
    """

    def __init__(self, frame: Frame) -> None:
        frame.require_rigid_sections("plastic analysis or compatibility")
        self.frame, self.system = frame, System(frame)
        self.reduced = Reduced(self.system)
        self.basics = [Basic(group) for group in self.system.groups]
        counts = np.zeros(len(frame.members), dtype=int)
        for basic in self.basics:
            counts[basic.members] = basic.used.sum(axis=1)
        self.inner = int(counts.sum())
        self.count = self.inner + len(frame.springs[1])
        ranks = np.arange(counts.max())
        firsts = (np.cumsum(counts) - counts)[:, None]
        self.slots = np.where(ranks < counts[:, None], firsts + ranks, self.count)
        rows = [
            _blocks(
                b.A @ b.group.turn,
                self.of(b),
                b.group.dofs,
                self.inner,
                frame.dofs.count,
            )
            for b in self.basics
        ]
        self.B = sparse.vstack([sum(rows[1:], rows[0]), frame.springs[0]], "csr")
        self.size = float(frame.axes.length.mean())
        self.arms = np.where(np.isin(frame.dofs.fields, STANDARD[:3]), 1, self.size)[
            frame.dofs.field
        ]
        for basic in self.basics:
            nodal = basic.group.theory.nodal
            for name in set(nodal) - set(STANDARD):
                dofs = frame.dofs.at_ends[name][basic.members]
                self.arms[dofs[dofs >= 0]] = basic.levers[
                    np.nonzero(dofs >= 0)[0], nodal.index(name)
                ]
        springs = frame.springs[0].sorted_indices()
        self.levers = self.gathered(
            [np.abs(b.pick) @ b.levers[:, :, None] for b in self.basics]
        )[:, 0]
        self.levers[self.inner :] = self.arms[springs.indices[springs.indptr[:-1]]]

    def __getstate__(self) -> dict[str, Any]:
        """A factorisation cannot be pickled, and is made again when it is needed."""
        reduced = copy(self.reduced)
        vars(reduced).pop("solve", None)
        return vars(self) | {"reduced": reduced}

    def of(self, basic: Basic) -> Array:
        return self.slots[basic.members, : basic.used.shape[1]]

    def gathered(self, parts: list[Array]) -> Array:
        """(Q, columns) from each group's (members, width, columns)."""
        out = np.zeros((self.count + 1, parts[0].shape[2]))
        for basic, part in zip(self.basics, parts):
            out[self.of(basic)] = part
        return out[:-1]

    def diagonal(self, parts: list[Array], springs: Array) -> sparse.csr_array:
        """A matrix over Q from the blocks of each group, and the springs' entries."""
        total = sparse.diags_array(np.append(np.zeros(self.inner), springs)).tocsr()
        for basic, part in zip(self.basics, parts):
            total = total + _blocks(part, self.of(basic), self.of(basic), *total.shape)
        return total

    @cached_property
    def D(self) -> sparse.csr_array:
        rates = self.frame.springs[1]
        return self.diagonal([basic.D for basic in self.basics], rates)

    @cached_property
    def free(self) -> sparse.csr_array:
        """Global displacements from the free ones, which are in the supports' axes."""
        motions = self.frame.motions
        axes = sparse.eye_array(self.frame.dofs.count) if motions is None else motions
        return sparse.csr_array(sparse.csc_array(axes)[:, self.reduced.free])

    @cached_property
    def lifts(self) -> sparse.csc_array:
        """Global displacements when each one-way support is left by a unit gap."""
        supports, motions = self.frame.supports, self.frame.motions
        if motions is None:
            return supports.lifts
        return sparse.csc_array(motions[:, supports.one_way] * supports.signs)

    @cached_property
    def fixed(self) -> Array:
        """(Q, cases): the forces with every node held."""
        return self.gathered([basic.fixed for basic in self.basics])

    @cached_property
    def loads(self) -> Array:
        """(unknowns, cases): what reaches the nodes while every Q is zero."""
        loads = self.system.loads + self.B.T @ self.fixed
        gross = np.abs(self.B.T) @ np.abs(self.fixed)  # temperature leaves round-off
        return np.where(np.abs(loads) > 1e-13 * gross, loads, 0.0)


class LoadedStructure:
    """A structure under two loads: the constant one, and the one that is scaled.

    A state of force is Q with a pair of `shares`, one on each load.
    """

    def __init__(self, frame: Frame, case: Name | None, constant: Name | None) -> None:
        known = frame.loads.factors
        self.constant = None if constant is None else str(constant)
        self.case = scaled_case(frame, case, self.constant)
        held = 0 * known[self.case] if self.constant is None else known[self.constant]
        self.frame, self.factors = frame, np.column_stack([held, known[self.case]])
        self.structure = structure = Structure(frame)
        self.solve(np.zeros(len(structure.reduced.free)))  # refuses a mechanism
        self._right = structure.reduced.right(self.factors)
        self.loads = structure.loads @ self.factors
        self.fields: list[Piecewise] = [
            b.fields(self.factors) for b in structure.basics
        ]

    def solve(self, right: Array) -> Array:
        return self.structure.reduced.solve(right)

    def elastic(
        self, shares: Array, plastic: Array | None = None
    ) -> tuple[Array, Array]:
        """The displacements and Q, with these plastic deformations."""
        structure, reduced = self.structure, self.structure.reduced
        locked = structure.D @ (
            np.zeros(structure.count) if plastic is None else plastic
        )
        right = self._right @ shares + reduced.basis.T @ (structure.B.T @ locked)
        factors = self.factors @ shares
        u = reduced.basis @ self.solve(right) + reduced.imposed(factors)
        return u, structure.D @ (structure.B @ u) - locked + structure.fixed @ factors

    def balancing(self, shares: Array) -> Array:
        """A Q in equilibrium with the loads, free of settlements and temperature."""
        structure, basis = self.structure, self.structure.reduced.basis
        x = self.solve(basis.T @ (self.loads @ shares))
        return structure.D @ (structure.B @ (basis @ x))

    def force(self, Q: Array, shares: Array) -> float:
        """The size of a state, as a force."""
        loads = self.loads @ shares / self.structure.arms
        return float(np.abs(np.append(loads, Q / self.structure.levers)).max())

    def inside(self, group: int, Q: Array, shares: Array) -> Piecewise:
        """(pieces, 2n, terms): the elastic fields of one group's members."""
        found, basic = self.fields[group], self.structure.basics[group]
        weights = columns(self.structure.of(basic), Q, shares)[found.pieces.row]
        return Piecewise(found.pieces, np.einsum("pcqt,pc->pqt", found.terms, weights))


def columns(slots: Array, Q: Array, shares: Array) -> Array:
    """(members, width + 2): each member's own forces, then the shares."""
    out = np.empty((len(slots), slots.shape[1] + 2))
    out[:, :-2], out[:, -2:] = np.concatenate([Q, [0.0]])[slots], shares
    return out


def _blocks(values: Array, rows: Array, places: Array, *shape: int) -> sparse.csr_array:
    """Scatter (members, i, j) blocks, less the padding."""
    row, column = np.broadcast_arrays(rows[:, :, None], places[:, None, :])
    kept = (row < shape[0]) & (column < shape[1]) & (values != 0)
    return sparse.csr_array((values[kept], (row[kept], column[kept])), shape)
