"""Solved load cases, from which any combination of them follows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from directrix.runtime.assembly.system import System
from directrix.runtime.elements.group import Group
from directrix.runtime.numerics.arrays import Array, spread
from directrix.runtime.numerics.piecewise import Piecewise
from directrix.runtime.numerics.weighted import times, weighed_rows


@dataclass(frozen=True, eq=False)
class Solution:
    """Every array has one column for each state that was solved."""

    system: System
    factors: Any  # on each load case: an array, or a sparse one
    displacements: Array
    reactions: Array
    gaps: Array | None = None  # of every member and then each one-way support, if any
    linking: Array | None = None  # (pairs, 6, columns): on each linked node
    second_order: "SecondOrder | None" = None
    large_rotations: "LargeRotations | None" = None
    _fields: dict[int, Piecewise] = field(default_factory=dict, repr=False)

    def fields(self, group: int) -> Piecewise:
        """The fields inside a group's members, recovered when first asked for.

        A group that takes its cases in batches has none for all columns together.
        """
        if group not in self._fields and self.second_order:
            self._fields[group] = self.second_order.on_sections(group)
        if group not in self._fields and self.large_rotations:
            self._fields[group] = self.large_rotations.fields(group)
        if group not in self._fields:
            recover = self.system.groups[group].fields
            self._fields[group] = recover(self.displacements, self.factors, self.gaps)
        return self._fields[group]


@dataclass(frozen=True, eq=False)
class Case:
    """A load case or combination: a weighted sum of the columns of a solution."""

    solution: Solution
    weights: Array
    columns: Array | None = None  # those that have the weights; by default all

    def of(self, array: Array) -> Array:
        """This case, from an array whose last axis is the solution's columns."""
        chosen = array if self.columns is None else array[..., self.columns]
        return chosen @ self.weights

    @property
    def displacements(self) -> Array:
        return self.of(self.solution.displacements)

    @property
    def reactions(self) -> Array:
        return self.of(self.solution.reactions)

    @property
    def factors(self) -> Array:
        factors = self.solution.factors
        if isinstance(factors, np.ndarray) or self.columns is None:
            return self.of(factors)
        cases, own = self.acting
        out = np.zeros((factors.shape[0], *own.shape[1:]))
        out[cases] = own
        return out

    @property
    def acting(self) -> tuple[Array, Array]:
        """The load cases that take part, and the factors on those alone."""
        factors = self.solution.factors
        if isinstance(factors, np.ndarray) or self.columns is None:
            factors = self.of(factors)
            return (cases := weighed_rows(factors)), factors[cases]
        starts = factors.indptr[self.columns]
        column, k = spread(factors.indptr[self.columns + 1] - starts)
        entries = starts[column] + k
        cases, row = np.unique(factors.indices[entries], return_inverse=True)
        own = np.zeros((len(cases), *self.weights.shape[1:]))
        np.add.at(own, row, (factors.data[entries] * self.weights[column].T).T)
        return cases, own

    @property
    def gaps(self) -> Array | None:
        return None if self.solution.gaps is None else self.of(self.solution.gaps)

    @property
    def link_actions(self) -> Array:
        """(pairs, 6): the global force and moment of each link on its node."""
        forces = self.solution.linking
        return np.zeros((0, 6)) if forces is None else self.of(forces)

    def end_forces(self, group: Group) -> Array:
        """(members, dofs): the forces of the nodes on the members, in global axes."""
        return np.einsum("ked,ke->kd", group.turn, self.local_forces(group))

    def local_forces(self, group: Group) -> Array:
        """(members, ENDS): the same forces, on the members' ends in their own axes."""
        gaps = None if self.gaps is None else self.gaps[:, None]
        ends = group.ends(self.displacements[:, None], gaps)
        return (group.stiffness @ ends)[:, :, 0] - times(group.loads, self.factors)

    def fields(self, group: int) -> Piecewise:
        """(pieces, 2n, terms)."""
        if self.solution.system.groups[group].batched:
            found = stacked([self]).afresh(group)
            return Piecewise(found.pieces, found.terms[:, 0])
        found = self.solution.fields(group)
        terms = found.terms if self.columns is None else found.terms[:, self.columns]
        return Piecewise(found.pieces, np.einsum("pcqt,c->pqt", terms, self.weights))

    def afresh(self, group: int) -> Piecewise:
        """(pieces, cases, 2n, terms) of `stacked` cases, in a group that is batched."""
        cases, factors = self.acting
        recover = self.solution.system.groups[group].fields
        return recover(self.displacements, factors, self.gaps, cases)


def stacked(cases: Sequence[Case]) -> Case:
    """Several cases of one solution as one, whose weights and arrays have a column for each."""
    solution = cases[0].solution
    listed = [case.columns for case in cases if case.columns is not None]
    if not listed:
        return Case(solution, np.array([case.weights for case in cases]).T)
    columns, row = np.unique(np.concatenate(listed), return_inverse=True)
    weights = np.zeros((len(columns), len(cases)))
    owner = spread(np.array([len(each) for each in listed]))[0]
    weights[row, owner] = np.concatenate([case.weights for case in cases])
    return Case(solution, weights, columns)


@dataclass(frozen=True, eq=False)
class SecondOrder:
    """How a second-order solution was found. It is shown on the perfect frame."""

    solved: Case  # on the imperfect frame, with forces in the axes before they turned
    on_sections: Callable[[int], Piecewise]  # a group's state, as its sections feel it
    axial: bool  # whether only axial forces entered


class LargeRotations(Protocol):
    """What only the analysis can tell of a solution under large rotations."""

    def fields(self, group: int) -> Piecewise: ...

    def balance(self) -> tuple[Array, float]:
        """(3, 6): the loads, reactions and beds about the origin; and the error."""

    def shape(self, members: Array, s: Array) -> tuple[Array, Array]:
        """The global displacements (k, 3) and rotations (k, 3, 3) of some sections."""


def combined(system: System, terms: list[tuple[float, Case]]) -> Case:
    """A weighted sum of first-order cases, which may come from different solutions."""
    cases = [case for _, case in terms]
    gaps = [case.gaps for case in cases if case.gaps is not None]
    linking = [case.link_actions for case in cases]
    solution = Solution(
        system,
        np.column_stack([case.factors for case in cases]),
        np.column_stack([case.displacements for case in cases]),
        np.column_stack([case.reactions for case in cases]),
        np.column_stack(gaps) if gaps else None,
        np.dstack(linking) if len(system.frame.links) else None,
    )
    return Case(solution, np.array([weight for weight, _ in terms], dtype=float))
