"""First-order static analysis."""

from collections.abc import Mapping, Sequence

import numpy as np

from directrix.errors import ModelError, refuse, unknown, warn
from directrix.progress import counted
from directrix.runtime.assembly.link_forces import link_forces
from directrix.runtime.assembly.reduced import Reduced
from directrix.runtime.assembly.solution import Case, Solution
from directrix.runtime.assembly.system import System
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.weighted import (
    FEW,
    NamedWeights,
    as_columns,
    terms_of,
    times,
)
from directrix.runtime.statics.one_way import OneWay
from directrix.runtime.statics.results import Result


def solve(frame: Frame, names: Sequence[str] | None) -> Result:
    if frame.imperfections:
        message = "imperfections act only in a second-order analysis"
        warn(message)
    reduced = Reduced(System(frame))
    return result_of(solve_cases(reduced, chosen_cases(frame, names)), reduced)


def result_of(cases: dict[str, Case], reduced: Reduced) -> Result:
    if reduced.frame.has_drawings:
        from directrix.runtime.statics.rigid_sections import warn_of_thin_walls

        warn_of_thin_walls(cases)
    return Result(cases, indeterminacy(reduced))


def chosen_cases(frame: Frame, names: Sequence[str] | None) -> NamedWeights:
    """The factors of the named cases and combinations, or of all."""
    known = frame.loads.factors
    if names is None:
        return known
    listed = [
        str(name) for name in ([names] if isinstance(names, str | int) else names)
    ]
    if not listed:
        raise ModelError("cases is empty: name a load case or a combination")
    refuse([unknown("case", name, known) for name in listed if name not in known])
    return known.only(listed)


def scaled_case(frame: Frame, case: str | int | None, constant: str | None) -> str:
    """The case that an analysis scales: the one named, or the only one left."""
    known = frame.loads.factors
    named = [str(name) for name in (case, constant) if name is not None]
    refuse([unknown("case", name, known) for name in named if name not in known])
    if case is not None:
        return str(case)
    left = [name for name in known if name not in named]
    if len(left) == 1 or "default" in left:
        return "default" if "default" in left else left[0]
    if not left:
        raise ModelError(
            f"case {constant!r} is held constant, and no other is left to scale"
        )
    raise ModelError(f"name the case to scale: the model has {', '.join(left)}")


def solve_cases(
    reduced: Reduced, cases: Mapping[str, Array], start: Array | None = None
) -> dict[str, Case]:
    """`start` gives displacements near the solution, for what acts one way."""
    frame, system = reduced.frame, reduced.system
    count, terms = system.loads.shape[1], terms_of(cases)
    gaps, opened = None, 0.0
    if frame.acts_one_way:  # no superposition: each on its own
        one_way, factors = OneWay(reduced), as_columns(count, terms)
        terms = [([k], [1.0]) for k in range(len(cases))]
        names = counted("cases", list(cases))
        each = (one_way.solve(name, cases[name], start) for name in names)
        u, found = (np.array(part).T for part in zip(*each))
        gaps = np.zeros((len(frame.members) + len(frame.supports.one_way), len(cases)))
        gaps[one_way.places] = found
        opened = one_way.pulls @ gaps[one_way.members]
    else:
        used = sorted({k for places, _ in terms for k in places}) or range(count)
        factors = as_columns(count, [([k], [1.0]) for k in used])
        if len(used) < count:
            column = {k: i for i, k in enumerate(used)}
            terms = [([column[k] for k in places], each) for places, each in terms]
        x = reduced.solve(reduced.right(factors))
        u = reduced.displacements(x, factors)
    if not np.isfinite(u).all():
        raise ModelError(
            "the displacements overflow: check the units of loads and stiffness"
        )
    unbalanced = system.stiffness @ u - times(system.loads, factors) - opened
    lifted = None if gaps is None else gaps[len(frame.members) :] != 0
    reactions = reduced.reactions(u, unbalanced, lifted)
    linking = link_forces(frame, u, unbalanced)
    solution = Solution(system, factors, u, reactions, gaps, linking)
    if len(cases) <= FEW:
        weights = as_columns(u.shape[1], terms).T
        return {name: Case(solution, each) for name, each in zip(cases, weights)}
    return {
        name: Case(solution, np.array(each, float), np.array(places, int))
        for name, (places, each) in zip(cases, terms)
    }


def indeterminacy(reduced: Reduced) -> int | None:
    """Unknown forces less equations of equilibrium. On a bed it has no bound."""
    forces = len(reduced.frame.springs[1])
    for group in reduced.system.groups:
        theory = group.theory
        if theory.grounded or theory.walls or group.properties.bedded:
            return None
        each = 2 * len(theory.nodal) - len(theory.free)
        forces += each * len(group.members) - group.releases.count
    return forces - (len(reduced.free) - reduced.loose.shape[1])
