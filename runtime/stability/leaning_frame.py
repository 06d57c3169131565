"""A first-order frame, and its second-order terms as loads on it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from directrix.runtime.assembly.link_forces import link_forces, with_turned_links
from directrix.runtime.assembly.reduced import Reduced
from directrix.runtime.assembly.solution import Case, Solution
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.sparse_stack import SparseStack
from directrix.runtime.stability.leaning_group import (
    Gathered,
    LeaningGroup,
    OnSection,
    Yielded,
)
from directrix.runtime.stability.preload import Preload
from directrix.runtime.stability.slackening import LeftOut, Slackening

IDLE = 1e-12  # of the largest geometric term: less work than this is round-off


class Increment(NamedTuple):
    """What some loads add to the first-order solution."""

    loads: Array
    motion: Array
    displacements: Array
    gaps: Array | None
    nodal: Array  # the loads, brought to the unknowns
    groups: list[Yielded]


class RoundForces(NamedTuple):
    at_points: list[Array]  # of each group
    at_ends: Preload  # only its end forces and those of its links are up to date


class GeometricForm(NamedTuple):
    groups: list[list[SparseStack]]  # as LeaningGroup.forms
    arms: sparse.csr_array | None

    def minus(self, other: "GeometricForm") -> "GeometricForm":
        pairs = zip(self.groups, other.groups)
        groups = [[a + b * -1.0 for a, b in zip(*pair)] for pair in pairs]
        arms = None if self.arms is None else self.arms - other.arms
        return GeometricForm(groups, arms)


class Settled(NamedTuple):
    case: Case
    sections: list[OnSection]  # of each group
    slight: bool  # as ForceForms.are_slight


class LeaningFrame:
    """A motion is that of each LeaningGroup, and then the unknowns if any arm swings.

    Loads work on these. The loose directions are held.
    """

    def __init__(self, elastic: Reduced, first: Preload, finer: float) -> None:
        """`finer` is as in ForceForms."""
        self.elastic, self.first, frame = elastic, first, elastic.frame
        self.groups = [
            LeaningGroup(prestress, first.case.fields(k), finer)
            for k, prestress in enumerate(first.groups)
        ]
        self.first_forces = RoundForces([g.first_forces for g in self.groups], first)
        self._swings = bool(
            len(frame.links) or frame.offsets.any() or frame.masses.offsets.any()
        )
        cuts = np.cumsum([0, *(group.size for group in self.groups)])
        self._parts = list(zip(self.groups, map(slice, cuts, cuts[1:])))
        self._nodal = slice(cuts[-1], None)
        self.size = cuts[-1] + self._swings * frame.dofs.count
        self._basis = elastic.firm_basis if elastic.loose.shape[1] else elastic.basis
        self._reduce = self._basis.T
        self._ties = Slackening(elastic, first) if frame.acts_one_way else None
        self.first_motion, self._units = np.zeros(self.size), np.empty(self.size)
        u = first.case.displacements
        for group, part in self._parts:
            group.first_motion(u, first.case.gaps, self.first_motion[part])
            group.units(self._units[part])
        moves = frame.dofs.field < 2 + frame.space
        self._node_units = np.where(moves, frame.axes.length.mean(), 1.0)
        if self._swings:
            self.first_motion[self._nodal] = u
            self._units[self._nodal] = self._node_units

    def under(self, loads: Array, without: LeftOut | None = None) -> Increment:
        """One-way members open and close, unless some are named to be left out."""
        gathered = [group.gathered(loads[part]) for group, part in self._parts]
        nodal = np.sum(list(map(LeaningGroup.on_unknowns, self.groups, gathered)), 0)
        if self._swings:
            nodal += loads[self._nodal]
        x, gaps = self._solved(self._reduce @ nodal, gathered, without)
        u, motion = self._basis @ x, np.zeros(self.size)
        groups = [
            group.yielded(loads[part], found, u, gaps, motion[part])
            for (group, part), found in zip(self._parts, gathered)
        ]
        if self._swings:
            motion[self._nodal] = u
        return Increment(loads, motion, u, gaps, nodal, groups)

    def yielding(self, without: LeftOut, loads: Array) -> Array:
        """The motion, which is linear in the loads."""
        return self.under(loads, without).motion

    def forces(self, found: Increment, before: RoundForces) -> RoundForces:
        """`before` are those whose geometric terms gave the increment."""
        pairs = list(zip(self.groups, found.groups))
        ends = replace(self.first, groups=[g.with_end_forces(y) for g, y in pairs])
        if len(self.elastic.frame.links):
            ends = replace(ends, links=self._at_nodes(found, before).link_actions)
        return RoundForces([group.forces(own) for group, own in pairs], ends)

    def change(self, before: RoundForces, after: RoundForces) -> float:
        """Per the largest force."""
        arms = np.repeat([1, self.elastic.frame.axes.length.max()], 3)
        levers = [*(group.levers for group in self.groups), arms]
        old, new = ([*f.at_points, f.at_ends.links] for f in (before, after))
        largest = max((abs(b) / k).max(initial=0) for b, k in zip(new, levers))
        gap = max((abs(b - a) / k).max(initial=0) for a, b, k in zip(old, new, levers))
        return float(gap / (largest or 1.0))

    def geometric(self, forces: RoundForces) -> GeometricForm:
        ends = forces.at_ends
        groups = map(LeaningGroup.forms, self.groups, forces.at_points, ends.groups)
        return GeometricForm(list(groups), ends.arms() if self._swings else None)

    def times(self, G: GeometricForm, motion: Array) -> Array:
        out = np.zeros(self.size)
        for (group, part), forms in zip(self._parts, G.groups):
            views = zip(forms, group.parts(motion[part]), group.parts(out[part]))
            for form, given, product in views:
                form.add_product(given, product)
        if G.arms is not None:
            out[self._nodal] = G.arms @ motion[self._nodal]
        return out

    def diagonal(self, G: GeometricForm) -> Array:
        """A diagonal form that exceeds both G and its negative, by Gershgorin's bound."""
        sizes = GeometricForm(
            [[form.each(abs) for form in forms] for forms in G.groups],
            None if G.arms is None else abs(G.arms),
        )
        return self.times(sizes, self._units) / self._units

    def works_on_loose(self, G: GeometricForm) -> bool:
        """On a direction that nothing stiffens, at a node or between releases."""
        loose = self.elastic.global_loose
        random = np.random.default_rng(0).standard_normal
        free = [group.loose_ends(random) for group in self.groups]
        if not loose.shape[1] and not any(ends.any() for ends in free):
            return False
        u = self._node_units * (loose @ random(loose.shape[1]))
        of_nodes = self._unloaded(u, [0 * ends for ends in free])
        of_members = self._unloaded(0 * u, free)
        work = abs(of_nodes @ self.times(G, of_nodes))
        work += np.abs(self.times(G, of_members)) @ self._units
        return bool(work > IDLE * (self.diagonal(G) * self._units**2).max(initial=0))

    def shown(
        self, found: Increment, before: RoundForces, after: RoundForces
    ) -> Settled | None:
        """The whole case, or None if the grids do not resolve it."""
        states, smooth = zip(*map(LeaningGroup.state, self.groups, found.groups))
        pairs = list(zip(self.groups, after.at_points))
        if not all(smooth) or not all(g.terms.resolves(forces) for g, forces in pairs):
            return None
        case = self._at_nodes(found, before)
        groups = list(map(LeaningGroup.loaded, self.groups, found.groups))
        solution = replace(
            case.solution,
            system=self.elastic.system.with_groups(groups),
            _fields=dict(enumerate(states)),
        )
        sections = [group.on_section(found.loads[part]) for group, part in self._parts]
        slight = all(group.terms.are_slight(forces) for group, forces in pairs)
        return Settled(Case(solution, case.weights), sections, slight)

    def _solved(
        self, right: Array, gathered: list[Gathered], without: LeftOut | None
    ) -> tuple[Array, Array | None]:
        if self._ties is None:
            return self.elastic.solve(right), None
        stretching = np.zeros(len(self.elastic.frame.members))
        for group, found in zip(self.elastic.system.groups, gathered):
            stretching[group.members] = group.stretch @ found.nodal
        if without is None:
            return self._ties.settled(right, stretching)
        return self._ties.linear(right, stretching, without)

    def _at_nodes(self, found: Increment, before: RoundForces) -> Case:
        """The displacements, and the forces of supports and links."""
        system, first, ends = self.elastic.system, self.first.case, before.at_ends
        u = (first.displacements + found.displacements)[:, None]
        factors = first.factors[:, None]
        loads = system.loads @ factors + found.nodal[:, None]
        unbalanced, gaps = system.stiffness @ u - loads, None
        if self._ties is not None:
            gaps = (self._ties.first_gaps + found.gaps)[:, None]
            unbalanced -= self._ties.pulls @ gaps[self._ties.members]
        reactions = self.elastic.reactions(u, unbalanced)
        linking = link_forces(system.frame, u, unbalanced)
        case = Case(Solution(system, factors, u, reactions, gaps, linking), np.ones(1))
        return with_turned_links(case, ends.links, ends.only_axial)

    def _unloaded(self, u: Array, free: list[Array]) -> Array:
        """The motion of these displacements, with a further one of the members' own ends."""
        motion, none = np.zeros(self.size), np.zeros(self.size)
        for (group, part), ends in zip(self._parts, free):
            gathered = group.gathered(none[part])
            group.yielded(none[part], gathered, u, None, motion[part], ends)
        if self._swings:
            motion[self._nodal] = u
        return motion
