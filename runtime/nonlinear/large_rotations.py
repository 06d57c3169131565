"""The analyses: a static result under large rotations, and a path of equilibrium."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Real

import numpy as np

from directrix.errors import InstabilityError, ModelError, unknown
from directrix.progress import watching
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.nonlinear.cautions import warn_of_flutter, warn_of_state
from directrix.runtime.nonlinear.continuation import Continuation
from directrix.runtime.nonlinear.correcting import FINE, Accuracy, Solved, polished
from directrix.runtime.nonlinear.journeys import Journey
from directrix.runtime.nonlinear.load_stage import LoadStage
from directrix.runtime.nonlinear.path_result import EquilibriumPath
from directrix.runtime.nonlinear.presenting import as_case
from directrix.runtime.nonlinear.waypoints import Goal, Stuck, Visit
from directrix.runtime.statics.analysis import chosen_cases, scaled_case
from directrix.runtime.statics.results import Result

STRIDE = 0.9  # radians in a step whose state is not kept
MANY = 40  # members, from which the way to the load is found on cells of low order
LAST = replace(FINE, newton=1e-4)  # no tangent is needed there
Report = Callable[[float], None]


def solve(frame: Frame, names: Sequence[str] | None, progress: bool | None) -> Result:
    cases = {}
    for name in chosen_cases(frame, names):
        journey = Journey(frame, name, None)
        with watching(f"case {name}", 1.0, progress) as report:
            found = _loaded(journey, journey.stage, name, report)
        warn_of_state(name, found)
        warn_of_flutter(name, found)
        cases[name] = as_case(found.bare())
    return Result(cases, journey.indeterminacy)


def _loaded(journey: Journey, stage: LoadStage, name: str, report: Report) -> Solved:
    """The stable state at the factor 1. Only that has to be accurate, so the way to it
    is first taken in haste. Whatever stops that is then looked at with care."""
    hasty = Accuracy(
        4 if len(stage.frame.ends) > MANY else FINE.order, 2e-3, 2e-2, 5e-2
    )
    path = journey.begin(stage, None, 1.0, hasty, STRIDE, report)
    try:
        if path.advance([Goal(1.0)], 1.0, lambda _: True) is None:
            found = polished(path.point, LAST, last=True, again=True)
            if found is not None and not found.tangent.negatives:
                return found
    except Stuck:
        pass
    path = journey.begin(stage, None, 1.0, FINE, 0.3, report)
    try:
        if path.advance([Goal(1.0)], 1.0, lambda _: True) is None:
            return path.point
        reason = ADVICE[str(path.visits[-1].kind)]
    except Stuck as stuck:
        reason = str(stuck)
    raise _unreached(journey, path, name, None, "the load", reason)


SEVERAL = (
    ". Several modes met at a bifurcation, so the branch may be free to swing about: "
    "set them apart, or add an imperfection"
)
ADVICE = {
    "limit": "that is a limit point, past which the structure snaps through or gives "
    "way. equilibrium_path follows it further",
    "bifurcation": "that is a bifurcation, at which the structure buckles. Give it an "
    "imperfection, or follow a branch with equilibrium_path",
}


def _unreached(
    journey: Journey,
    path: Continuation,
    case: str,
    constant: str | None,
    goal: str,
    reason: str,
) -> InstabilityError:
    if not path.visits[-1].kind and path.visits[-1].point.factor != path.point.factor:
        path.visit(path.point)
    last = path.visits[-1]
    return InstabilityError(
        f"case {case!r}: {goal} is not reached. The last factor is {last.point.factor:.7g}: {reason}",
        kind=last.kind,
        factor=last.point.factor,
        path=EquilibriumPath(path.visits, case, constant, journey.indeterminacy),
    )


def trace(
    frame: Frame,
    case: str | int | None,
    constant: str | int | None,
    to: float | str,
    until: tuple[str | int, str, float] | None,
    branch: int,
    step: float,
    progress: bool | None,
) -> EquilibriumPath:
    held = None if constant is None else str(constant)
    name, target = scaled_case(frame, case, held), _checked(to, branch, step)
    journey = Journey(frame, name, held)
    goals = [] if target is None else [Goal(target)]
    goals += [] if until is None else [_displacement_goal(frame, until)]
    before = None
    if held is not None:
        with watching(f"case {held}", 1.0, progress) as report:
            before = _loaded(journey, journey.holding, held, report)
    waiting = abs(branch)  # bifurcations, up to that at which the path turns off

    def stop(critical: Visit) -> bool:
        nonlocal waiting
        if waiting and critical.kind == "bifurcation":
            waiting -= 1
            return not waiting
        return not goals and not waiting

    with watching(f"case {name}", target, progress) as report:
        path = journey.begin(journey.stage, before, target, FINE, step, report)
        if not path.point.rate.any():
            raise ModelError(f"case {name!r} has no load that acts on the members")
        try:
            critical = path.advance(goals, math.copysign(1, target or 1), stop)
            if branch and critical is not None:
                path.switch(critical, math.copysign(1, branch), goals)
                path.advance(goals, path.way, stop)
        except Stuck as stuck:
            goal = "a critical point" if not goals else "the end of the path"
            several = (
                any(visit.modes > 1 for visit in path.visits) and branch and not waiting
            )
            reason = str(stuck) + SEVERAL * bool(several)
            raise _unreached(journey, path, name, held, goal, reason) from None
    if waiting:
        reason = f"the path ends there, before bifurcation {abs(branch)}"
        raise _unreached(journey, path, name, held, "the branch", reason)
    warn_of_state(name, path.visits[-1].point)
    return EquilibriumPath(path.visits, name, held, journey.indeterminacy)


def _is_number(value: object) -> bool:
    return (
        isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    )


def _checked(to: float | str, branch: int, step: float) -> float | None:
    """The factor at which the path ends, if it is one."""
    if not isinstance(branch, int | np.integer):
        raise ModelError(
            f"branch is {branch!r}: give the number of a bifurcation, such as 1 or -1"
        )
    if not _is_number(step) or not 1e-4 <= step <= 1:
        raise ModelError(
            f"step is {step!r}: give an angle in radians, from 0.0001 to 1"
        )
    if isinstance(to, str) and to == "critical":
        return None
    if not _is_number(to) or not to:
        raise ModelError(f'to is {to!r}: give "critical", or a factor that is not zero')
    return float(to)


def _displacement_goal(frame: Frame, until: tuple[str | int, str, float]) -> Goal:
    if (
        not isinstance(until, tuple | list)
        or len(until) != 3
        or not _is_number(until[2])
        or not until[2]
    ):
        raise ModelError(
            f'until is {until!r}: give a node, a field and a value, as in ("B", "uy", -2.5)'
        )
    node, field, value = until
    moves = frame.standard[: 2 + frame.space]
    if field not in moves:
        raise ModelError(f"until: {unknown('translation', field, moves)}")
    number, slot = frame.nodes.find(node, "until: "), moves.index(field)
    dof = number * frame.dofs.width + slot
    if (
        frame.supports.held[dof]
        and number not in frame.supports.turned
        and not frame.loads.moves[dof].any()
    ):
        raise ModelError(f"until: a support holds {field} at node {node!r}")
    return Goal(float(value), 6 * number + slot)
