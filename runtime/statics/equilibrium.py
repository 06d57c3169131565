"""Check that the reactions balance the loads as they were given."""

from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from directrix.runtime.assembly.resultants import extra_levers
from directrix.runtime.assembly.solution import Case
from directrix.runtime.assembly.system import System
from directrix.runtime.elements.case_batches import alike, loaded_batches
from directrix.runtime.elements.group import Group
from directrix.runtime.elements.loading import Loading, add_to_cases
from directrix.runtime.kernels.vocabulary import FORCES
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.motions import carry, twice
from directrix.runtime.numerics.pieces import Pieces
from directrix.runtime.numerics.piecewise import gauss
from directrix.runtime.numerics.values import Values
from directrix.runtime.numerics.weighted import gross, times
from directrix.runtime.statics.moved_loads import (
    link_gains,
    mass_gain,
    member_gains,
    nodal_gain,
)


@dataclass(frozen=True)
class Equilibrium:
    """Resultants about the origin. `ground` is what beds under the members supply, and
    in second order what keeps the directions of a diaphragm.

    `error` is the residual against the sum of the sizes of all loads and reactions.
    In second order it counts only what exceeds the terms that the analysis neglects.
    """

    applied: Values
    reactions: Values
    ground: Values
    residual: Values
    error: float

    @property
    def ok(self) -> bool:
        return self.error < 1e-6


def equilibrium(case: Case) -> Equilibrium:
    """Member loads are integrated afresh, so their load vectors are checked too."""
    if large := case.solution.large_rotations:
        sums, error = large.balance()
        return _named(case, np.vstack([sums, sums.sum(axis=0)]), error)
    second = case.solution.second_order
    case = second.solved if second else case
    system, factors = case.solution.system, case.factors
    frame, sheet = system.frame, _SHEETS.get(system) or _sheet(system)
    levers, nodal = sheet.levers, times(frame.loads.forces, factors)
    u, supported = case.displacements, case.reactions
    applied, reactions = nodal @ levers, supported @ levers
    ground, neglected = np.zeros(6), 0.0
    if second:
        applied += nodal_gain(system, u, nodal) + mass_gain(case)
        reactions += nodal_gain(system, u, supported)
        ground, neglected = link_gains(case, second.axial)
    for k, (group, resting) in enumerate(zip(system.groups, sheet.resting)):
        loads = times(sheet.member_loads[k], factors)
        ends = np.zeros_like(loads)
        if second:
            gains = member_gains(case, k, sheet.centre, second.axial)
            loads, ends = loads + gains.loads, gains.ends
            neglected += gains.neglected
        applied += loads.sum(axis=0)
        if len(resting):
            passed = np.einsum("kd,kdi->ki", case.end_forces(group), levers[group.dofs])
            ground -= (passed + ends + loads)[resting].sum(axis=0)
    residual = applied + reactions + ground
    sizes = gross(system.loads, factors) + np.abs(supported)
    if np.count_nonzero(settled := u * frame.supports.held):
        sizes += np.abs(system.stiffness @ settled)
    scale = (sizes @ np.abs(levers) / sheet.units).max()
    excess = np.abs(residual)
    excess[3:] = np.maximum(excess[3:] - neglected, 0)
    error = float((excess / sheet.units).max() / scale) if scale else 0.0
    about_origin = np.array([applied, reactions, ground, residual]) @ sheet.to_origin
    return _named(case, about_origin, error)


class _Sheet(NamedTuple):
    """What the checks of all the cases of a system share. Lists are over its groups."""

    centre: Array
    to_origin: Array
    levers: Array
    units: Array
    member_loads: list[Array]
    resting: list[Array]  # the rows that pass force to the ground


_SHEETS = WeakKeyDictionary[System, _Sheet]()


def _sheet(system: System) -> _Sheet:
    frame, groups = system.frame, system.groups
    low, high = frame.points.min(axis=0), frame.points.max(axis=0)
    centre, size = (low + high) / 2, max((high - low).max(), frame.axes.length.max())
    beds = (g.properties.bed(g.members).any(axis=1) | g.theory.grounded for g in groups)
    sheet = _SHEETS[system] = _Sheet(
        centre,
        carry(centre),
        rigid_levers(groups, centre),
        np.array([1.0, 1.0, 1.0, size, size, size]),
        [_member_loads(group, centre) for group in groups],
        [np.flatnonzero(bed) for bed in beds],
    )
    return sheet


def _named(case: Case, resultants: Array, error: float) -> Equilibrium:
    slots = case.solution.system.frame.slots
    names = [FORCES[slot] for slot in slots]
    a, b, c, d = (Values(names, row[slots].tolist()) for row in resultants)
    return Equilibrium(a, b, c, d, error)


def rigid_levers(groups: list[Group], centre: Array) -> Array:
    """(unknowns, 6): how each moves in the rigid motions about the centre."""
    frame = groups[0].frame
    out = np.zeros((frame.dofs.count, 6))
    motions = carry(frame.points - centre)
    out[: frame.dofs.regular] = motions[:, frame.slots].reshape(-1, 6)
    if len(nodes := frame.dofs.node[frame.dofs.regular :]):
        out[frame.dofs.regular :] = (extra_levers(groups)[:, None] @ motions[nodes])[
            :, 0
        ]
    return out


def _member_loads(group: Group, centre: Array) -> Array:
    """(members, 6, cases): the resultant of each member's loads."""
    loading, axes = group.loading, group.frame.axes
    out = np.zeros((len(group.members), 6, loading.cases))

    def levers(row: Array, s: Array) -> Array:
        members = group.members[row]
        arm = axes.start[members] - centre + axes.offsets(members, s)
        modes = group.properties.call("rigid_modes", members, s)
        return (modes @ twice(axes.frames(members, s)) @ carry(arm)).swapaxes(1, 2)

    def integrate(rows: Array, cases: slice, part: Loading, pieces: Pieces) -> None:
        bent = axes.turning[part.members] | group.properties.tapered(part.members)
        t, weights = gauss(14 if bent.any() else 2)
        row, s = pieces.points(t)
        forces = -part.sources(pieces, t, heat=False)[:, :, part.n :]
        forces *= np.outer(pieces.size, weights)[:, :, None, None]
        found = levers(rows[row], s) @ forces.reshape(len(s), part.n, -1)
        out[rows, :, cases] = np.add.reduceat(found, pieces.first * len(t))

    if len(loading.distributed) and group.batched:
        for rows, cases, part in loaded_batches(loading, group.batch_size):
            integrate(rows, cases, part, alike(group.element, part).pieces)
    elif len(loading.distributed):
        integrate(np.arange(len(out)), slice(None), loading, group.element.pieces)
    for loads in filter(len, (loading.inner, loading.outer)):
        row, forces = loading.rows(loads), loading.forces(loads, loads.start)
        resultants = (levers(row, loads.start) @ forces[:, :, None])[:, :, 0]
        add_to_cases(out, row, loads.case, resultants)
    return out
