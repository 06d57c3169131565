"""Warn where thin walls would not keep the shape that a theory gives them."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from directrix.errors import ModelError, warn
from directrix.generated import section_strip
from directrix.runtime.assembly.solution import Case
from directrix.runtime.elements.group import Group
from directrix.runtime.elements.loading import add_to_cases
from directrix.runtime.frame.layout import IN_LINE
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.numerics.arrays import Array, solve_scaled
from directrix.runtime.numerics.piecewise import evaluate, lobatto
from directrix.runtime.numerics.threads import threads_for
from directrix.runtime.numerics.weighted import times
from directrix.runtime.sections.folded.folded_section import FoldedSection
from directrix.runtime.sections.folded.mid_lines import walls_of
from directrix.runtime.sections.folded.slenderness import WallSurvey
from directrix.runtime.sections.folded.strip_mesh import StripMesh
from directrix.runtime.sections.folded.wall_points import (
    motion_of_points,
    motion_of_wall,
)
from directrix.runtime.sections.folded.waves import WaveForm
from directrix.runtime.sections.walls.network import Network
from directrix.runtime.statics.case_fields import in_batches

NOTABLE = 0.1
MOST_TRIALS = 3  # sections whose distortion is worked out, from the stubbiest member
ROUGH = 0.1  # the tolerance of those trials
Excess = tuple[float, int, str]  # a share, its member and its case


def remedy(frame: Frame) -> str:
    where = "" if frame.space else " in a space model"
    return f"theory {section_strip.NAME!r}{where} lets the walls deform"


def warn_of_thin_walls(cases: dict[str, Case]) -> None:
    """At most once for shear lag and once for distortion, each at its worst."""
    lags: list[Excess] = []
    bends: list[Excess] = []
    for system in dict.fromkeys(case.solution.system for case in cases.values()):
        own = {n: case for n, case in cases.items() if case.solution.system is system}
        frame, trials = system.frame, []
        loads = frame.loads.on_members
        for k, survey, numbers in _thin_groups(system.groups):
            lags += _lags(own, k, survey, numbers)
            group = system.groups[k]
            loaded = np.isin(group.members, loads.member[loads.placed])
            rows = np.flatnonzero(loaded & survey.thin[numbers])
            depths = group.loading.length[rows] / survey.size[numbers[rows]]
            order = np.argsort(depths, kind="stable")
            firsts = np.sort(np.unique(numbers[rows[order]], return_index=True)[1])
            for i in order[firsts[:MOST_TRIALS]]:
                trials.append((depths[i], int(group.members[rows[i]]), group))
        for _, member, group in sorted(trials, key=lambda t: t[:2])[:MOST_TRIALS]:
            profile = group.properties.profiles[group.properties.profile_of[member]]
            bends += _distortions(own, group, member, walls_of(profile.sections[0]))
    for found, effect in (
        (lags, "shear lag is likely to raise its greatest stress"),
        (bends, "distortion is likely to raise the displacement under its load"),
    ):
        excess, member, case = max(found, default=(0.0, 0, ""))
        if excess > NOTABLE:
            size = (
                f"by about {round(excess, 1):.0%}"
                if excess < 1
                else "more than twofold"
            )
            warn(
                f"{frame.member_label(member)}, case {case!r}: {effect} {size}; {remedy(frame)}"
            )


def _thin_groups(groups: list[Group]) -> Iterator[tuple[int, WallSurvey, Array]]:
    """The number of each group with thin walls, its sections, and that of each member."""
    for k, group in enumerate(groups):
        if group.theory.hinged.any():
            continue
        own = group.properties.profile_of[group.members]
        present, numbers = np.unique(own, return_inverse=True)
        profiles = group.properties.profiles
        sections = [profiles[number].sections[0] for number in present.tolist()]
        if (survey := WallSurvey(group.theory, sections)).thin.any():
            yield k, survey, numbers


def _lags(
    cases: dict[str, Case], k: int, survey: WallSurvey, numbers: Array
) -> Iterator[Excess]:
    """The share by which the stress at a web exceeds the greatest of beam theory, among
    the members of one section. For each case and axis, that of the worst section."""
    names, solved = list(cases), list(cases.values())
    group = solved[0].solution.system.groups[k]
    fields = group.theory.fields
    largest = np.array([np.abs(case.reactions).max() for case in solved])
    for axis, bent in enumerate((("rz", "uy"), ("ry", "uz"))):
        if not survey.lag[axis].any() or not {*bent} <= {*fields}:
            continue
        places = [len(fields) + fields.index(n) for n in (*bent, fields[0])]
        for part, found in in_batches(solved, {k: places}):
            pieces = np.flatnonzero(survey.lag[axis, numbers[found[k].pieces.row]])
            rows = found[k].pieces.row[pieces]
            own, terms = numbers[rows], found[k].terms[pieces, :, :, None]
            M, V, N = np.abs(evaluate(terms, lobatto(9))).swapaxes(0, 1)
            M = M + N * survey.lever[axis, own, None, None]
            moments = np.zeros((len(survey.size), M.shape[1]))
            np.maximum.at(moments, own, M.max(axis=2))
            moments[moments <= 1e-9 * np.outer(survey.size, largest[part])] = np.inf
            raised = (M + survey.lag[axis, own, None, None] * V).max(axis=2)
            for name, ratios in zip(names[part], (raised / moments[own]).T):
                member = group.members[rows[ratios.argmax()]]
                yield float(ratios.max() - 1), int(member), name


def _distortions(
    cases: dict[str, Case], group: Group, member: int, body: Network
) -> Iterator[Excess]:
    """The share by which the work of the loads on a member's walls exceeds that of
    their resultants, if they acted on a simple span as sine waves."""
    frame = group.frame
    try:
        walls = FoldedSection(body, StripMesh(body, ROUGH), body.centroid)
    except ModelError:
        return
    loads = frame.loads.on_members
    loads = loads[(loads.member == member) & loads.placed]
    harmonics, forces = np.array([1, 3, 5, 7]), np.zeros((len(loads), walls.n))
    moves = group.theory.places(("uy", "uz"))
    across = group.loading.forces(loads, (loads.start + loads.end) / 2) @ moves.T
    for k, spec in enumerate(frame.loads.specs[number] for number in loads.number):
        if spec.wall:
            forces[k] = across[k] @ motion_of_wall(walls, spec.wall)[1:]
        elif isinstance(spec.point, tuple):
            with suppress(
                ModelError
            ):  # a point off the walls has an arm that spreads it
                forces[k] = (
                    across[k] @ motion_of_points(walls, np.array([spec.point]))[0, 1:]
                )
    spread = (loads.end - loads.start) * (2 / np.pi) / harmonics[:, None]
    amplitudes = np.where(loads.concentrated, 1.0, spread)
    by_case = np.zeros((len(harmonics), walls.n, group.loading.cases))
    add_to_cases(
        by_case[None],
        0 * loads.case,
        loads.case,
        amplitudes.T[:, :, None] * forces[:, None],
    )
    directs = np.stack([times(by_case, case.factors) for case in cases.values()], 1)
    elastic, span = WaveForm(walls, walls.elastic), span_of(frame, member)
    work = np.zeros((2, len(cases)))
    with threads_for(walls.n):
        for harmonic, direct in zip(harmonics, directs):
            K = elastic.at(harmonic * np.pi / span)
            right = np.vstack([direct, direct[:, :6] @ walls.means]).T
            moved = solve_scaled(K[None], right[None], K.diagonal().real[None] ** -0.5)[
                0
            ]
            work += np.sum(right * moved, axis=0).real.reshape(2, -1)
    for name, whole, beam in zip(cases, *work):
        if whole > 0:
            yield float(whole / max(beam, 1e-9 * whole) - 1), member, name


def span_of(frame: Frame, member: int) -> float:
    """Between the supports or the joints on either side; twice that for a cantilever."""
    span, free, seen = float(frame.axes.length[member]), False, {member}
    for node in frame.ends[member].tolist():
        while node not in frame.supports.nodes:
            meeting = np.flatnonzero((frame.ends == node).any(axis=1)).tolist()
            free |= len(meeting) == 1
            if len(meeting) != 2 or not (fresh := {*meeting} - seen):
                break
            seen.add(other := fresh.pop())
            if abs(frame.axes.first[other, 0] @ frame.axes.first[member, 0]) < IN_LINE:
                break
            span, node = (
                span + frame.axes.length[other],
                int(frame.ends[other].sum()) - node,
            )
    return span * (1 + free)
