"""Linear buckling."""

import numpy as np

from directrix.errors import ModelError, some, warn
from directrix.runtime.assembly.reduced import Reduced
from directrix.runtime.assembly.system import System
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.stability.bars import bar_factors, said_of
from directrix.runtime.stability.bifurcation import critical_modes
from directrix.runtime.stability.changing_ties import first_critical
from directrix.runtime.stability.critical_factors import Buckling
from directrix.runtime.stability.followers import check_conservative
from directrix.runtime.stability.hinges import with_loose_hinges_joined
from directrix.runtime.stability.instability import explained
from directrix.runtime.stability.mode_shapes import Shapes
from directrix.runtime.stability.point_buckles import warn_of_point_buckles
from directrix.runtime.stability.preload import Preload, check_geometric, preload
from directrix.runtime.stability.problem import checked_count
from directrix.runtime.stability.standing import first_order, slack_members
from directrix.runtime.stability.wall_buckles import warn_of_wall_buckles
from directrix.runtime.statics.analysis import chosen_cases, scaled_case


def buckle(
    frame: Frame, count: int, case: str | None, constant: str | None, geometric: str
) -> Buckling:
    count, case = checked_count(count), scaled_case(frame, case, constant)
    check_geometric(geometric)
    elastic = with_loose_hinges_joined(Reduced(System(frame)))
    cases = chosen_cases(frame, [case] if constant is None else [constant, case])
    for factors in cases.values():
        check_conservative(elastic.system, factors)
    held: Preload | None = None
    if constant is not None and frame.acts_one_way:
        modes, scaled, held = first_critical(
            elastic, case, str(constant), count, geometric
        )
    else:
        solved = first_order(elastic, cases, geometric)
        scaled = preload(case, solved[case], geometric)
        if constant is not None:
            held = preload(str(constant), solved[str(constant)], geometric)
        with explained(elastic, held):
            modes = critical_modes(
                elastic, slack_members(elastic, scaled), scaled, held, count
            )
    last = modes.values[-1] if len(modes.values) else np.inf
    bars = {name: f for name, f in bar_factors(scaled, held).items() if f < last}
    if not len(modes.values):
        raise ModelError(
            f"case {case!r} cannot make the structure buckle: whatever it compresses "
            "is held. A truss bar stays straight, and so may a single finite element"
            + (f"; {said_of(bars)}" if bars else "")
        )
    if any(kind.only for kind in frame.kinds):
        _warn_of_ties_that_catch(elastic, scaled, held, modes.values[0], geometric)
    warn_of_wall_buckles(scaled, held, modes.values[0])
    warn_of_point_buckles(scaled, held, modes.values[0])
    if bars:
        message = f"{said_of(bars)}, which the structure's factors do not include"
        warn(message)
    if len(modes.values) < count:
        message = f"the model has only {len(modes.values)} buckling modes"
        warn(message)
    return Buckling(Shapes(modes, unit_peak=True), scaled, held, bars)


def _warn_of_ties_that_catch(
    elastic: Reduced,
    scaled: Preload,
    held: Preload | None,
    factor: float,
    geometric: str,
) -> None:
    """A mode that stretches slack members, on whichever side, soon ends."""
    known, past = elastic.frame.loads.factors, 1.05 * factor
    factors = past * known[scaled.name] + (0 if held is None else known[held.name])
    try:
        state = first_order(elastic, {scaled.name: factors}, geometric)[scaled.name]
        loaded = preload(scaled.name, state, geometric)
        slack, leaning = (
            slack_members(elastic, loaded, lean) for lean in (False, True)
        )
        caught = np.flatnonzero((slack & ~leaning)[: len(elastic.frame.members)])
        if not len(caught):
            return
        further = critical_modes(elastic, leaning, loaded).values
    except ModelError:  # nothing catches it
        return
    if len(further) and further[0] > 1:
        names = elastic.frame.segments.names(caught)
        then = "" if held else f"; it then buckles at {further[0] * past:.4g}"
        warn(
            f"at the factor {factor:.4g} the frame only leans until slack members are "
            f"taut, such as {some('member', names, 3)}{then}"
        )
