"""Equilibrium on the displaced structure, for each case and combination on its own."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from directrix.errors import (
    InstabilityError,
    MechanismError,
    ModelError,
    warn,
)
from directrix.progress import counted
from directrix.runtime.assembly.link_forces import with_turned_links
from directrix.runtime.assembly.reduced import DOUBTFUL, SINGULAR, Reduced
from directrix.runtime.assembly.solution import Case, SecondOrder
from directrix.runtime.assembly.system import System
from directrix.runtime.elements.element import Element
from directrix.runtime.elements.exact import Exact
from directrix.runtime.elements.group import Group
from directrix.runtime.elements.loading import Loading
from directrix.runtime.elements.polynomial import Polynomial
from directrix.runtime.elements.ritz import FiniteElements
from directrix.runtime.frame.imperfections import imperfect
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.piecewise import Piecewise
from directrix.runtime.stability.bars import bar_factors, said_of
from directrix.runtime.stability.followers import check_conservative, end_reactions
from directrix.runtime.stability.hinges import with_loose_hinges_joined
from directrix.runtime.stability.instability import instability
from directrix.runtime.stability.iterated import iterated
from directrix.runtime.stability.leaning_group import OnSection
from directrix.runtime.stability.point_buckles import check_points
from directrix.runtime.stability.preload import Preload, check_geometric, preload
from directrix.runtime.stability.problem import is_stable
from directrix.runtime.stability.standing import (
    nodal_geometric,
    propped,
    reaches_loose,
    slack_members,
    slackened,
)
from directrix.runtime.stability.stressed import (
    SecondOrderTerms,
    StressedExact,
    StressedFiniteElements,
)
from directrix.runtime.statics.analysis import (
    chosen_cases,
    result_of,
    solve_cases,
)
from directrix.runtime.statics.results import Result

SETTLED = 1e-10  # the change of the geometric stiffness in one round
ROUNDS = 100
TRACE = 1e-8  # of a slack member's stiffness, which holds what no load moves
ONE = np.ones(1)  # the factor of a frame's only load case


def solve(frame: Frame, names: Sequence[str] | None, geometric: str = "full") -> Result:
    check_geometric(geometric)
    frame.require_rigid_sections("second-order analysis")
    cases, before = {}, None
    for name, factors in counted("cases", list(chosen_cases(frame, names).items())):
        perfect = Reduced(System(frame.under(factors)))
        check_conservative(perfect.system, ONE)
        elastic = with_loose_hinges_joined(
            _redrawn(perfect, imperfect(perfect.frame, name))
        )
        if before is not None:
            elastic.borrow(before)
        before = elastic
        try:
            found = _settle(elastic, name, geometric)
        except (InstabilityError, MechanismError) as error:
            if SINGULAR < elastic.softest < DOUBTFUL / 100:
                raise ModelError(
                    f"case {name!r}: too few digits are certain to tell whether it is stable. "
                    "Remove very short or very stiff members"
                ) from error
            raise
        cases[name] = _shown(perfect.system, *found, geometric == "axial")
    return result_of(cases, perfect)


def _redrawn(perfect: Reduced, frame: Frame) -> Reduced:
    """The same groups of members, on an imperfect frame."""
    if frame is perfect.frame:
        return perfect
    groups = []
    for group in perfect.system.groups:
        loading, plain = (
            Loading(frame, frame.properties[group.theory], group.members),
            group.element,
        )
        element: Element = Exact(loading)
        if isinstance(plain, FiniteElements):
            element = FiniteElements(
                loading, plain.basis.degrees, plain.rule is not plain.full
            )
        elif (
            isinstance(plain, Polynomial)
            and not frame.axes.turning[group.members].any()
        ):
            element = Polynomial(loading)
        groups.append(Group(loading, element))
    return Reduced(System(frame, groups))


def _settle(
    elastic: Reduced, name: str, geometric: str
) -> tuple[Case, list[OnSection]]:
    """The case, and for each group what finds the forces on its turned sections."""
    one, mechanism = {name: ONE}, None
    try:
        case = solve_cases(elastic, one)[name]
    except MechanismError as error:  # which the load may yet stiffen
        case, mechanism = solve_cases(propped(elastic), one)[name], error
    first = preload(name, case, geometric)
    settled = None if mechanism else iterated(elastic, first)
    if settled is None:
        found, sections = _by_tangents(elastic, first, geometric, mechanism)
    else:
        found, sections = preload(name, settled.case, geometric), settled.sections
    if settled is None or not settled.slight:
        check_points(found)
    if bars := bar_factors(found, below=1.0):
        message = f"case {name!r}: {said_of(bars)}, but is taken to stay straight"
        warn(message)
    return found.case, sections


def _by_tangents(
    elastic: Reduced, first: Preload, geometric: str, mechanism: MechanismError | None
) -> tuple[Preload, list[OnSection]]:
    """The geometric stiffness of each round comes from the forces of the one before."""
    name, case, loaded, one = first.name, first.case, first, {first.name: ONE}
    # Slack ties may catch the frame as it leans, but must do so on either side.
    if not is_stable(
        slackened(elastic, slack_members(elastic, first, lean=True), TRACE), first
    ):
        raise instability(elastic, first, lean=True)
    changes, share, before = [np.inf], 1.0, None
    for _ in range(ROUNDS):
        reduced, terms = _stressed(elastic, loaded)
        start = None if mechanism and before is None else case.displacements
        try:
            case = solve_cases(reduced, one, start)[name]
        except (MechanismError, InstabilityError) as error:
            raise mechanism or _fall(elastic, first, error) from None
        case = with_turned_links(case, loaded.links, loaded.only_axial)
        found = preload(name, case, geometric)
        change = _change(loaded, found)
        changes.append(np.abs(change).max())
        stalled = min(changes[:-2], default=np.inf) <= changes[-1] < 1e-4  # round-off
        if changes[-1] < SETTLED or stalled and (share == 1 or changes[-1] < 1e-7):
            break
        if changes[-1] > 1 and not is_stable(
            elastic, found
        ):  # far from the first forces
            raise instability(elastic, first, lean=True)
        if before is not None and (growth := change - before).any():
            # Aitken's relaxation, where the forces swing about their limit.
            best = -share * (before @ growth) / (growth @ growth)
            share = max(best, 0.02) if 0 < best < 0.8 else 1.0
        loaded, before = found if share == 1 else loaded.toward(found, share), change
    else:
        raise InstabilityError(
            f"case {name!r}: the forces do not settle, so the load is near a limit point"
        )
    if np.abs(_change(first, found)).max() > SETTLED and not is_stable(elastic, found):
        raise instability(elastic, first, lean=True)
    return found, [own.on_section for own in terms]


def _fall(elastic: Reduced, first: Preload, error: ModelError) -> ModelError:
    """Below its critical load, a frame may still lean far enough to leave its supports."""
    found = instability(elastic, first, lean=True)
    buckles = isinstance(found, InstabilityError) and (found.factor or np.inf) <= 1
    if buckles or not len(elastic.frame.supports.one_way):
        return found
    if not isinstance(error, MechanismError):
        return found
    return InstabilityError(
        f"case {first.name!r}: as the structure deflects, it lifts off its one-way "
        f"supports and tips over, with node {error.node!r} moving in {error.direction}"
    )


def _stressed(
    elastic: Reduced, loaded: Preload
) -> tuple[Reduced, list[SecondOrderTerms]]:
    groups, terms = [], [SecondOrderTerms(prestress) for prestress in loaded.groups]
    for plain, own in zip(elastic.system.groups, terms):
        element: Element = StressedExact(own)
        if isinstance(plain.element, FiniteElements):
            element = StressedFiniteElements(own, plain.element)
        groups.append(
            Group(plain.loading, element, plain.released, own.prestress.joints)
        )
    system, freed = System(elastic.frame, groups).plus(loaded.arms()), elastic
    if reaches_loose(elastic, loaded):
        freed = elastic.freed_by(nodal_geometric(elastic, loaded))
        freed.check_loose(elastic.system.loads, ONE[:, None])
    return Reduced(system, freed.loose, holding=True), terms


def _change(before: Preload, after: Preload) -> Array:
    """Of the forces that enter the geometric stiffness, per their size, at some points
    of every member."""
    samples: tuple[list[Array], list[Array]] = ([], [])
    for pair in zip(before.groups, after.groups):
        pieces = pair[0].loading.pieces()
        row, s = pieces.points(np.array([0.13, 0.5, 0.94]))
        units = pieces.length[row, None] ** -pair[0].powers
        for found, prestress in zip(samples, pair):
            found.append((prestress.forces.at(row, s) * units).ravel())
    arms = np.repeat([1, after.groups[0].loading.length.max()], 3)
    for found, loaded in zip(samples, (before, after)):
        found.append((loaded.links / arms).ravel())
    old, new = map(np.concatenate, samples)
    return (new - old) / (max(np.abs(old).max(), np.abs(new).max()) or 1.0)


def _shown(perfect: System, case: Case, sections: list[OnSection], axial: bool) -> Case:
    """The solved case on the perfect frame, whose lengths measure every position."""
    solution = case.solution
    missing = end_reactions(solution.system, ONE, case.displacements)
    solution = replace(solution, reactions=solution.reactions + missing[:, None])
    solved = Case(solution, case.weights)
    second = SecondOrder(
        solved, partial(_on_sections, perfect, solved, sections), axial
    )
    return Case(
        replace(solution, system=perfect, second_order=second, _fields={}), case.weights
    )


def _on_sections(
    perfect: System, solved: Case, sections: list[OnSection], k: int
) -> Piecewise:
    state = sections[k](solved.solution.fields(k))
    return state.stretched(perfect.groups[k].loading.length)
