"""Assemble the members into one sparse system."""

from copy import copy
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy import sparse

from directrix.runtime.assembly.repeated import (
    is_repeated,
    repeated_loads,
    repeated_stiffness,
)
from directrix.runtime.elements.group import Group, elements
from directrix.runtime.elements.inner_stability import check_between_nodes
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.backends import Twin, either
from directrix.runtime.numerics.compressed import gather, scatter

ASSEMBLY = Twin("assembly", Path(__file__).with_name("compiled.py"), 4e9)


class System:
    """`stiffness` holds the members and the springs, in global axes, with no support."""

    def __init__(self, frame: Frame, groups: list[Group] | None = None) -> None:
        self.frame = frame
        self.groups = groups or [Group(*batch) for batch in elements(frame)]
        axes, rates = frame.springs
        parts = (
            [sparse.csr_array(axes.T @ (axes * rates[:, None]))] if len(rates) else []
        )
        for group in () if groups else self.groups:
            check_between_nodes(group)
        self.loads = frame.loads.forces.copy()
        parts += map(stiffness_of, self.groups)
        self.stiffness: sparse.csr_array = sum(parts[1:], parts[0])
        for group in self.groups:
            if group.loaded:
                self.loads += loads_of(group)

    def plus(self, stiffness: sparse.csr_array) -> "System":
        """This system with a further stiffness between its nodes."""
        system = copy(self)
        system.stiffness = sparse.csr_array(self.stiffness + stiffness)
        return system

    def with_groups(self, groups: list[Group]) -> "System":
        """This system, with other records of the same members."""
        system = copy(self)
        system.groups = groups
        return system

    def lifted(self, which: Array) -> "System":
        """This system, with some of its one-way supports holding nothing."""
        system = copy(self)
        system.frame = self.frame.lifted(which)
        return system

    @cached_property
    def places(self) -> Array:
        """(members, 2): the group of each member, and its row there."""
        out = np.empty((len(self.frame.members), 2), dtype=int)
        for k, group in enumerate(self.groups):
            out[group.members, 0], out[group.members, 1] = k, np.arange(
                len(group.members)
            )
        return out


def loads_of(group: Group) -> Array:
    if is_repeated(group):
        return repeated_loads(group)
    forces = group.turn.swapaxes(1, 2) @ group.loads
    return gather(forces, group.dofs, group.frame.dofs.count)


def stiffness_of(group: Group) -> sparse.csr_array:
    frame = group.frame
    if is_repeated(group):
        return repeated_stiffness(group)

    def plain() -> sparse.csr_array:
        blocks = group.turn.swapaxes(1, 2) @ group.stiffness @ group.turn
        return scatter(blocks, group.dofs, frame.dofs.count)

    def compiled() -> sparse.csr_array:
        from directrix.runtime.assembly.compiled import assemble

        return assemble(group)

    if group.theory.extras or group.theory.walls or frame.has_offsets:
        return plain()
    saving = len(group.members) * (20 * (2 * frame.dofs.width) ** 2 - 400)
    saving -= 10 * frame.dofs.width * frame.dofs.count  # a block for every node
    return either(frame.backend, ASSEMBLY, saving, plain, compiled)


def node_blocks(matrix: sparse.sparray, nodes: Array, width: int) -> Array:
    """(nodes, width, width): each node's own block of a matrix over the unknowns."""
    own = nodes[:, None] * width + np.arange(width)
    rows, columns = np.repeat(own, width, axis=1).ravel(), np.tile(own, width).ravel()
    return sparse.csr_array(matrix)[rows, columns].reshape(-1, width, width)
