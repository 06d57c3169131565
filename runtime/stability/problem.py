"""An eigenproblem of a frame, refined inside its members until it has converged."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from directrix.errors import InstabilityError, ModelError, warn
from directrix.runtime.assembly.gridded import Grids
from directrix.runtime.assembly.pencil import FramePencil, Space, Stiffness
from directrix.runtime.assembly.reduced import Reduced
from directrix.runtime.elements.cells import CellMesh
from directrix.runtime.elements.wall_mesh import WallMesh
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.pieces import Pieces
from directrix.runtime.stability.preload import Preload

MOST_MODES = 1000
MARGIN = 1e-7  # a load this near to the critical one is at it
SETTLED = 1e-8
Mesh = CellMesh | WallMesh


def checked_count(count: object) -> int:
    if (
        isinstance(count, bool)
        or not isinstance(count, int | np.integer)
        or not 1 <= count <= MOST_MODES
    ):
        raise ModelError(
            f"count is {count!r}: it must be a whole number from 1 to {MOST_MODES}"
        )
    return int(count)


@dataclass(frozen=True)
class Modes:
    values: Array
    vectors: Array
    space: Space
    groups: list[int]  # of each batch
    grids: Grids


class Discrete:
    """The frame on one mesh, with the geometric stiffness of a constant and a scaled load.

    A loose direction on which either of them works is an unknown like any other.
    """

    def __init__(
        self,
        reduced: Reduced,
        meshes: list[Mesh],
        constant: Preload | None,
        scaled: Preload | None = None,
        rough: bool = False,
    ) -> None:
        self.rough = rough
        self.batches = [
            (k, batch) for k, mesh in enumerate(meshes) for batch in mesh.batches(rough)
        ]
        batches = [batch for _, batch in self.batches]
        self.grids = grids = grids_of(reduced, meshes)
        reduced = grids.extend(reduced)
        self.constant = (
            None if constant is None else constant.blocks(self.batches, grids)
        )
        self.scaled = None if scaled is None else scaled.blocks(self.batches, grids)
        for blocks in (self.constant, self.scaled):
            if blocks is not None and reduced.loose.shape[1]:
                reduced = reduced.freed_by(blocks.on_nodes(batches))
        self.space = Space(reduced, batches)

    def is_stable(self) -> bool:
        """Under the constant load."""
        assert self.constant is not None
        return Stiffness(self.space, self.constant * (1 + MARGIN)).is_definite

    def footing(self) -> float | None:
        """A factor on the scaled load at which the frame is stable, if there is one.

        It is zero unless the frame is a mechanism that only this load can stiffen.
        """
        assert self.scaled is not None
        if self.constant is not None and self.is_stable():
            return 0.0
        if not self.space.reduced.is_mechanism:
            return 0.0 if self.constant is None else None
        pencil = FramePencil(self.space, self.constant, self.scaled * -1.0)
        if np.isfinite(pencil.balance):
            for factor in pencil.balance * 0.1 ** np.arange(13):
                if pencil.at(factor).is_definite:
                    return factor / 2 if pencil.at(factor / 2).is_definite else factor
        return None


def meshes_for(reduced: Reduced, factors: Array, lumped: bool = False) -> list[Mesh]:
    if lumped:
        reduced.frame.require_rigid_sections("lumped mass")
    return [
        (
            WallMesh(group, factors)
            if group.theory.walls
            else CellMesh(group, factors, lumped)
        )
        for group in reduced.system.groups
    ]


def grids_of(reduced: Reduced, meshes: list[Mesh]) -> Grids:
    walled = ((k, mesh) for k, mesh in enumerate(meshes) if isinstance(mesh, WallMesh))
    each = [(k, grid) for k, mesh in walled for grid in mesh.grids()]
    return Grids(reduced.frame, each)


def is_stable(reduced: Reduced, loaded: Preload) -> bool:
    """Whether the frame is below its critical load."""
    meshes = meshes_for(reduced, loaded.case.factors)

    def refine() -> bool:
        return any([mesh.resolve(p.line) for mesh, p in zip(meshes, loaded.groups)])

    refine()
    while Discrete(reduced, meshes, loaded).is_stable():
        if not refine():
            return True
    return False


def unstable(name: str) -> InstabilityError:
    return InstabilityError(
        f"case {name!r} is at or past the critical load, so the structure has no stable "
        "equilibrium there"
    )


class Problem(ABC):
    """(K + G(constant)) x = λ B x, where a subclass states B."""

    estimate_first = False  # whether a rough estimate tends to save a full round

    def __init__(
        self,
        reduced: Reduced,
        constant: Preload | None,
        scaled: Preload | None = None,
        lumped: bool = False,
        weighing: Array | float = 0.0,
    ) -> None:
        """`weighing` marks the load cases that count as mass."""
        self.reduced, self.constant, self.scaled = reduced, constant, scaled
        self._resolved = 0.0 if constant is None else -1.0  # the meshes suit up to this
        factors = np.zeros(reduced.frame.loads.forces.shape[1]) + np.abs(weighing)
        for loaded in filter(None, (constant, scaled)):
            factors += np.abs(loaded.case.factors)
        self.meshes = meshes_for(reduced, factors, lumped)

    @abstractmethod
    def eigen(self, discrete: Discrete, count: int) -> tuple[Array, Array]:
        """The lowest values on one mesh, and their vectors."""

    @abstractmethod
    def line(self, group: int, pieces: Pieces, t: Array, part: Array) -> Array:
        """B per length, as Prestress.line gives a form."""

    def solve(self, count: int) -> Modes:
        """The estimates are upper bounds, so a mesh that suits them suits the truth."""
        before = np.zeros(0)
        self._resolve(0.0)
        if (
            self.estimate_first
            and self.constant is None
            and any(mesh.large for mesh in self.meshes)
        ):
            values, _ = self.eigen(
                Discrete(self.reduced, self.meshes, None, self.scaled, rough=True),
                count,
            )
            if len(values) == count:
                self._resolve(values[-1])
        rounds = 11 + count.bit_length()
        for rounds_left in reversed(range(rounds)):
            discrete = Discrete(self.reduced, self.meshes, self.constant, self.scaled)
            values, vectors = self.eigen(discrete, count)
            change = (
                np.abs(values - before).max(initial=0)
                if values.shape == before.shape
                else np.inf
            )
            if rounds_left < rounds - 1 and change <= SETTLED * values.max(initial=0):
                break
            if len(values) < count:
                changed = any([mesh.double() for mesh in self.meshes])
            else:
                changed = self._resolve(values[-1])
            if not changed:
                break
            beams = (m for m in self.meshes if isinstance(m, CellMesh) and not m.fixed)
            cells = max((mesh.counts.max() for mesh in beams), default=0)
            if not rounds_left or np.isfinite(change) and cells > 59 + 4 * count:
                warn(
                    f"the eigenvalues still changed by {change / values.max():.0e} in the last "
                    "refinement: the mode is local, as when a member buckles in pure shear "
                    "or in torsion with no warping stiffness"
                )
                break
            before = values
        groups = [k for k, _ in discrete.batches]
        return Modes(values, vectors, discrete.space, groups, discrete.grids)

    def _resolve(self, value: float) -> bool:
        if value <= self._resolved and not any(mesh.held_back for mesh in self.meshes):
            return False
        self._resolved = value

        def refine(k: int) -> bool:
            def form(pieces: Pieces, t: Array, part: Array) -> Array:
                total = -value * self.line(k, pieces, t, part)
                return (
                    total
                    if self.constant is None
                    else total + self.constant.groups[k].line(pieces, t, part)
                )

            return self.meshes[k].resolve(form)

        return any([refine(k) for k in range(len(self.meshes))])
