"""Free vibration: (K + G(prestress)) x = ω² M x."""

from typing import Any

import numpy as np
from scipy import sparse

from directrix.errors import ModelError, unknown, warn
from directrix.runtime.assembly.nodal_masses import (
    nodal_mass,
    weighing,
    weights_on_nodes,
)
from directrix.runtime.assembly.pencil import Blocks, FramePencil
from directrix.runtime.assembly.reduced import SINGULAR, Reduced
from directrix.runtime.assembly.system import System
from directrix.runtime.elements.added_mass import AddedMass
from directrix.runtime.elements.batch import Batch
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.eigen import Eigenproblem
from directrix.runtime.numerics.pieces import Pieces
from directrix.runtime.stability.followers import check_conservative
from directrix.runtime.stability.hinges import with_loose_hinges_joined
from directrix.runtime.stability.instability import explained
from directrix.runtime.stability.mode_shapes import Shapes
from directrix.runtime.stability.preload import Preload, check_geometric, preload
from directrix.runtime.stability.problem import (
    Discrete,
    Problem,
    checked_count,
    is_stable,
    unstable,
)
from directrix.runtime.stability.standing import first_order, slack_members, slackened
from directrix.runtime.statics.analysis import chosen_cases
from directrix.runtime.vibration.natural_modes import Vibration

KINDS = ("consistent", "lumped")


def modes(
    frame: Frame, count: int, mass: str, prestress: str | None, geometric: str
) -> Vibration:
    count = checked_count(count)
    if mass not in KINDS:
        raise ModelError(unknown("kind of mass", mass, KINDS))
    check_geometric(geometric)
    elastic = reduced = Reduced(System(frame))
    loaded = None
    if prestress is not None:
        elastic, cases = with_loose_hinges_joined(elastic), chosen_cases(
            frame, [prestress]
        )
        check_conservative(elastic.system, *cases.values())
        [(name, case)] = first_order(elastic, cases, geometric).items()
        loaded = preload(name, case, geometric)
        reduced = slackened(elastic, slack_members(elastic, loaded))
        if reduced is not elastic and not is_stable(reduced, loaded):  # it leans first
            reduced = slackened(elastic, slack_members(elastic, loaded, lean=True))
    elif geometric != "full":
        raise ModelError(f"geometric={geometric!r} needs a prestress")
    problem = _Vibration(reduced, loaded, mass == "lumped")
    with explained(elastic, loaded):
        found = problem.solve(count)
    if not len(found.values):
        raise ModelError("no mass can move: the supports hold all of it")
    for node, field in problem.held:
        warn(
            f"nothing stiffens node {node!r} in {field}, so it is taken as held and its "
            "zero frequency is left out; support it that way"
        )
    if len(found.values) < count:
        warn(f"the model has only {len(found.values)} modes")
    return Vibration(
        Shapes(found, unit_peak=False), found.vectors.T @ problem.inertia, problem.total
    )


class _Vibration(Problem):
    """After a solve, `inertia` holds the loads of unit accelerations along X, Y, Z."""

    def __init__(
        self, reduced: Reduced, prestress: Preload | None, lumped: bool
    ) -> None:
        frame = self.frame = reduced.frame
        factors, dofs = weighing(frame), frame.dofs
        self.added = [AddedMass(group, factors) for group in reduced.system.groups]
        self.loaded = weights_on_nodes(frame, factors)
        carried = any([self.loaded.any(), *(added.any for added in self.added)])
        self.lumped, self.heavy = lumped, _members_have_mass(frame, carried)
        self.held: list[tuple[str, str]] = []  # a loose direction that has mass
        on_nodes = self.loaded[dofs.node] * (dofs.field < 2 + frame.space)
        self.nodal, self.shift = nodal_mass(frame) + sparse.diags_array(on_nodes), 0.0
        self.inertia, self.total = np.zeros((0, 3)), 0.0
        super().__init__(reduced, prestress, lumped=lumped, weighing=factors)

    def line(self, group: int, pieces: Pieces, t: Array, part: Array) -> Array:
        members = self.meshes[group].group.members
        properties = self.meshes[group].group.properties
        (row, s), n = pieces.points(t, part), len(properties.theory.fields)
        if properties.theory.walls:
            walls = properties.walls(members[0])
            return np.array([np.pad(walls.mass * self.heavy, (0, walls.n))] * len(s))
        form = np.zeros((len(s), 2 * n, 2 * n))
        if self.heavy and not self.lumped:
            form += properties.kinetic(members[row], s)
        if self.added[group].any and not self.lumped:
            form += self.added[group].line(pieces, t, part)
        return form

    def eigen(self, discrete: Discrete, count: int) -> tuple[Array, Array]:
        if self.constant is not None and not discrete.is_stable():
            raise unstable(self.constant.name)
        space, M = discrete.space, self._mass(discrete)
        pencil = FramePencil(space, discrete.constant, M)
        if space.reduced.loose.shape[1]:
            heavy = np.flatnonzero(
                space.reduced.works_on_loose(M.on_nodes(space.batches))
            )
            self.held = [space.reduced.loose_label(column) for column in heavy[:1]]
        if not self.shift and discrete.constant is None and space.reduced.is_mechanism:
            self.shift = self._first_shift(pencil)
        for _ in range(4):
            values, vectors = Eigenproblem(pencil).lowest(count, self.shift)
            if not len(values):
                break
            vectors = vectors / np.sqrt(
                np.sum(vectors * space.apply(M, vectors), axis=0)
            )
            if not self.shift:
                break
            values = np.sum(vectors * pencil.at(0).apply(vectors), axis=0)
            values[values < SINGULAR * np.sum(vectors**2, axis=0)] = 0
            if not values.any() or 1e-3 < -self.shift / values[values > 0].min() < 10:
                break
            self.shift = -values[values > 0].min() / 10
        order = np.argsort(values, kind="stable")
        return values[order], vectors[:, order]

    def _first_shift(self, pencil: FramePencil) -> float:
        """A free structure has no inverse of K, so some of its mass is added to it."""
        space = pencil.space
        diagonal = (
            space.basis.T @ pencil.B.on_nodes(space.batches) @ space.basis
        ).diagonal()
        shift = -1e-6 / diagonal.mean() if diagonal.any() else -1.0
        value, mode = pencil.at(1e4 * shift).softest
        if not abs(value) > SINGULAR:
            raise space.reduced.mechanism(
                mode, "a part of the structure has neither stiffness nor mass"
            )
        return shift

    def _mass(self, discrete: Discrete) -> Blocks:
        frame, space = self.frame, discrete.space
        parts = [self._of_members(*pair) for pair in discrete.batches]
        matrices, loads, totals = ([part[k] for part in parts] for k in range(3))
        grids = discrete.grids
        heavy = grids.each if self.heavy else []
        nodal = grids.plus(self.nodal, [grid.mass() for grid in heavy])
        weights = [grid.weight() for grid in heavy]
        totals += [np.sum(total) for _, total in weights]
        self.total = float(frame.masses.mass.sum() + self.loaded.sum() + sum(totals))
        if not any(map(np.any, matrices)) and not nodal.count_nonzero():
            raise ModelError("the model has no mass: every density is zero")
        along = frame.dofs.field[:, None] == np.arange(3)
        along[:, 2] &= frame.space
        on_nodes = grids.gathered(
            self.nodal @ along.astype(float), [w for w, _ in weights]
        )
        self.inertia = space.collect(on_nodes, loads)
        return Blocks(matrices, nodal)

    def _of_members(self, group: int, batch: Batch) -> tuple[Any, Any, Any]:
        """The matrices, the loads of unit accelerations, and the whole mass."""
        parts = [batch.mass(self.lumped)] if self.heavy else []
        if self.added[group].any:
            parts.append(batch.added_mass(self.added[group], self.lumped))
        if not parts:
            shape = len(batch.rows), batch.size
            return np.zeros((*shape, batch.size)), np.zeros((*shape, 3)), 0.0
        matrices, loads, masses = (sum(rest, first) for first, *rest in zip(*parts))
        return matrices, loads, masses.sum()


def _members_have_mass(frame: Frame, carried: bool) -> bool:
    """Members are massless if none has a density. If only some lack one, that is a fault."""
    faults, found = [], False
    for properties in frame.properties.values():
        profiles = properties.profiles
        for member in (profiles.first[stack.rows[0]] for stack in profiles.stacks):
            try:
                properties.call("weight", np.array([member]))
                found = True
            except ModelError as error:
                faults.append(str(error))
    if faults and found:
        raise ModelError(
            f"{faults[0]}; give density = 0 if it is meant to have no mass"
        )
    if not (found or carried or len(frame.masses.nodes)):
        raise ModelError(f"the model has no mass: {faults[0]}, and no node has a mass")
    return found
