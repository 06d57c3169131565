"""A solved case, as a source of geometric stiffness."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from directrix.errors import ModelError, unknown
from directrix.runtime.assembly.gridded import Grids
from directrix.runtime.assembly.link_forces import link_levers
from directrix.runtime.assembly.nodal_masses import weight_levers
from directrix.runtime.assembly.pencil import Blocks
from directrix.runtime.assembly.solution import Case
from directrix.runtime.elements.batch import Batch
from directrix.runtime.elements.prestress import Prestress
from directrix.runtime.elements.wall_prestress import WallPrestress
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.compressed import scatter
from directrix.runtime.numerics.piecewise import Piecewise

GEOMETRIC = ("full", "axial")
NOISE = 1e-11  # of the largest force: less than this is round-off


@dataclass(frozen=True, eq=False)
class Preload:
    name: str
    case: Case
    groups: list[Prestress]  # one for each group of the case's system
    links: Array  # (pairs, 6): the force and the moment on each linked node
    only_axial: bool = False

    def blocks(self, batches: list[tuple[int, Batch]], grids: Grids) -> Blocks:
        members = [batch.geometric(self.groups[k]) for k, batch in batches]
        walled = (self.groups[k] for k in grids.groups)
        own = [grid.geometric(prestress) for grid, prestress in zip(grids.each, walled)]
        return Blocks(members, grids.plus(self.arms(), own))

    def arms(self) -> sparse.csr_array:
        """Over the unknowns: rigid offsets, links and masses, which swing under their forces."""
        total, frame = weight_levers(self.case), self.case.solution.system.frame
        slots, width = frame.slots, frame.dofs.width
        if self.links.any():
            total = total + link_levers(frame, self.links, self.only_axial)
        for prestress in self.groups:
            if frame.offsets[prestress.members].any():
                blocks = np.pad(
                    prestress.arms().reshape(-1, 3, 3), ((0, 0), (3, 0), (3, 0))
                )
                dofs = frame.ends[prestress.members].reshape(-1, 1) * width + np.arange(
                    width
                )
                total = total + scatter(
                    blocks[:, slots][:, :, slots], dofs, frame.dofs.count
                )
        return total

    def toward(self, other: "Preload", share: float) -> "Preload":
        """The forces that lie this share of the way to another's."""
        pairs = zip(self.groups, other.groups)
        groups = [a.toward(b, share) for a, b in pairs]
        links = self.links + share * (other.links - self.links)
        return replace(other, groups=groups, links=links)

    def axial(self, twist: bool | None = None) -> "Preload":
        """With axial forces alone. By default they twist only members that resist
        warping, as a token J would let any other column buckle in torsion."""
        groups = [
            p.axial_only(bool(p.theory.warping) if twist is None else twist)
            for p in self.groups
        ]
        return replace(self, groups=groups, only_axial=True)


def check_geometric(geometric: str) -> None:
    if not isinstance(geometric, str) or geometric not in GEOMETRIC:
        raise ModelError(unknown("kind of geometric stiffness", geometric, GEOMETRIC))


def preload(name: str, case: Case, geometric: str) -> Preload:
    system = case.solution.system
    groups: list[Prestress] = []
    for k, group in enumerate(system.groups):
        state = case.fields(k)
        if group.theory.walls:
            ends = case.local_forces(group)
            groups.append(WallPrestress(group, case.factors, state, ends))
            continue
        forces = Piecewise(
            state.pieces, state.terms[:, len(group.theory.fields) :].copy()
        )
        groups.append(Prestress(group, case.factors, forces, case.local_forces(group)))
    moves = np.isin(system.frame.dofs.fields, STANDARD[:3])[system.frame.dofs.field]
    sizes = [prestress.sizes() for prestress in groups]
    largest = np.abs(system.loads[moves] @ case.factors).max()
    largest = max(largest, *(size.max() for size in sizes))
    noise = max(NOISE * largest, *(p.round_off(case.displacements) for p in groups))
    for prestress, size in zip(groups, sizes):
        prestress.drop_below(noise, size)
        if geometric == "full":
            prestress.warn_of_missing_wagner_terms()
    links = case.link_actions
    links[np.abs(links) < noise * np.repeat([1, system.frame.axes.length.max()], 3)] = 0
    found = Preload(name, case, groups, links)
    return found if geometric == "full" else found.axial()
