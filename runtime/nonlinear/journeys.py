"""From the unloaded frame to the start of a path, for one case and one that is held."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from directrix.errors import MechanismError, ModelError
from directrix.runtime.assembly.reduced import Reduced
from directrix.runtime.assembly.system import System
from directrix.runtime.frame.imperfections import imperfect
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.nonlinear.admission import admit_releases
from directrix.runtime.nonlinear.cautions import warn_of_swing
from directrix.runtime.nonlinear.continuation import Continuation
from directrix.runtime.nonlinear.correcting import (
    Accuracy,
    Balanced,
    Solved,
    corrected,
    polished,
)
from directrix.runtime.nonlinear.load_stage import LoadStage
from directrix.runtime.nonlinear.remeshing import carried, first_mesh
from directrix.runtime.nonlinear.rod_mesh import RodMesh
from directrix.runtime.nonlinear.shape_finding import is_firm, load_size, sunk
from directrix.runtime.nonlinear.skeleton import Skeleton
from directrix.runtime.nonlinear.turns import Kernels
from directrix.runtime.nonlinear.waypoints import Stuck, Visit
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.stability.followers import check_conservative
from directrix.runtime.stability.hinges import with_loose_hinges_joined
from directrix.runtime.statics.analysis import indeterminacy

ONE = np.ones(1)


class Journey:
    """The frame's two load cases are here the one that is held, and the one scaled."""

    def __init__(self, frame: Frame, case: str, constant: str | None) -> None:
        known = frame.loads.factors
        columns = np.array(
            [0 * known[case] if constant is None else known[constant], known[case]]
        )
        self.elastic = Reduced(System(_with_cases(frame, columns)))
        system, used = self.elastic.system, np.abs(columns).sum(axis=0) > 0
        admit_releases(system)
        if constant is not None:
            frame = _also_in(frame, constant, case)
        skeleton = Skeleton(
            imperfect(frame, case), with_loose_hinges_joined(self.elastic), used
        )
        if skeleton.gauges.any():
            unfelt = skeleton.elastic.loose[:, np.flatnonzero(skeleton.gauges)]
            Reduced(system, unfelt).check_loose(system.loads, np.eye(2))
        potential = True
        if any(spec.follower for spec in frame.loads.specs):
            try:
                for factors in np.eye(2):
                    check_conservative(system, factors)
            except ModelError:
                potential = False
        self.stage = LoadStage(
            skeleton, system, columns, potential, Kernels(frame.backend)
        )

    @cached_property
    def indeterminacy(self) -> int | None:
        return indeterminacy(self.elastic)

    @property
    def holding(self) -> LoadStage:
        """The stage in which the held loads are put on."""
        return replace(
            self.stage, columns=self.stage.columns[::-1] * [[0], [1]], held=True
        )

    def begin(
        self,
        stage: LoadStage,
        before: Balanced | None,
        target: float | None,
        accuracy: Accuracy,
        turn: float,
        report: Callable[[float], None],
    ) -> Continuation:
        """From the end of the stage `before`, or unloaded. `target` is the factor to be
        reached, if that is known."""
        if before is None:
            mesh = first_mesh(stage, accuracy.order)
            state, slack = np.zeros(mesh.size), np.zeros(
                len(stage.skeleton.one_ways.dofs), bool
            )
        else:
            pieces = before.mesh.pieces.cut(stage.smooth.row, stage.smooth.start)
            mesh, state = carried(
                before.mesh, before.state, stage, pieces, accuracy.order
            )
            slack = before.slack
        start = corrected(mesh, state, 0.0, slack, accuracy)
        limp = before is None and (len(slack) or stage.skeleton.traces is not None)
        if start is not None and not limp and is_firm(start):
            path = Continuation(_polished(start, accuracy), accuracy, turn, report)
            path.visit(path.point)
            return path
        if before is not None:
            raise Stuck("the structure has no stiffness under the constant load")
        found = self._shape(mesh, slack, target, accuracy)
        path = Continuation(found, accuracy, turn, report)
        path.visits.append(
            Visit(
                Balanced(mesh, state, 0.0, slack, np.zeros(mesh.count)),
                is_firm(start) and stage.skeleton.traces is None,
            )
        )
        path.visit(found)
        path.count_from_rest()
        return path

    def _shape(
        self, mesh: RodMesh, slack: Array, target: float | None, accuracy: Accuracy
    ) -> Solved:
        """Under so small a part of the load that no critical point lies below it."""
        state, found = np.zeros(mesh.size), None
        try:
            force = load_size(mesh, state, 0.0, slack)
        except np.linalg.LinAlgError:
            raise self._mechanism() from None
        factor = 1e-7 * mesh.softness / force if force else 1.0
        if target is not None:
            factor = float(
                np.sign(target) * np.clip(factor, 1e-6 * abs(target), 0.1 * abs(target))
            )
        for share in (1.0, 1e-2, 1e-4):
            pull = abs(share * factor) * force or 1e-7 * mesh.softness
            found = sunk(mesh, state, share * factor, slack, pull, accuracy)
            if found is not None and is_firm(found) and not found.tangent.negatives:
                warn_of_swing(found)
                return _polished(found, accuracy)
        raise self._mechanism(found)

    def _mechanism(self, found: Solved | None = None) -> MechanismError:
        """First order names what is loose, where it can."""
        elastic, reason = (
            self.elastic,
            "the structure is a mechanism that its load does not hold",
        )
        try:
            elastic.solve(elastic.right(np.eye(2)))
        except MechanismError as error:
            return error
        if found is None:
            return MechanismError(f"{reason}: add a support or a member")
        mode = found.tangent.softest[1][self.stage.skeleton.own]
        return elastic.mechanism(mode[elastic.free] / elastic.scale, reason)


def _polished(found: Solved, accuracy: Accuracy) -> Solved:
    better = polished(found, accuracy)
    if better is None:
        raise ModelError(
            "the members cannot be cut finely enough: check the units of the model"
        )
    return better


def _with_cases(frame: Frame, columns: Array) -> Frame:
    """The frame whose load cases are these combinations."""
    return replace(frame, loads=frame.loads.mixed(columns.T))


def _also_in(frame: Frame, constant: str, case: str) -> Frame:
    """The imperfections of the held case act throughout."""
    listed = [
        (
            spec.model_copy(update={"cases": (*spec.cases, case)})
            if spec.cases and constant in spec.cases
            else spec
        )
        for spec in frame.imperfections
    ]
    return replace(frame, imperfections=tuple(listed))
