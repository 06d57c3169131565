"""Second order with no new matrix: its terms are loads on the first-order frame.

This settles most frames, and shows them to be stable. It gives no other verdict.
"""

from contextlib import suppress
from functools import partial
from itertools import islice

import numpy as np

from directrix.runtime.assembly.reduced import DOUBTFUL, Reduced
from directrix.runtime.elements.prestress import Prestress
from directrix.runtime.elements.ritz import FiniteElements
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.conjugate import descent
from directrix.runtime.stability.force_forms import Unsuited
from directrix.runtime.stability.leaning_frame import (
    GeometricForm,
    LeaningFrame,
    Settled,
)
from directrix.runtime.stability.preload import Preload

SETTLED = 1e-10  # the change of the forces in a round, and of what second order adds
STALLED = 1e-8  # the same, where round-off stops it from falling
ROUNDS, STEPS = 40, 300  # the most of the forces, and of one descent
LEFT = 0.03  # of its residual, by the descent of one round
LIGHT = 0.1  # of the critical load, below which plain rounds are quicker than descents
MARGIN = 1.07  # on the forces: more than any peak that hides between the points
CHANCE = 1e-9  # that an unstable mode is missed
MOST_FIELDS = 12  # beyond this a theory's matrices are best kept dense


def iterated(elastic: Reduced, first: Preload) -> Settled | None:
    """The case in second order, or None if that takes the tangent stiffness itself."""
    if len(elastic.frame.supports.one_way) or elastic.softest < 100 * DOUBTFUL:
        return None
    if not all(map(_suits, first.groups)):
        return None
    with suppress(Unsuited):
        for finer in (1.0, 2.5, 6.0):
            if found := _rounds(LeaningFrame(elastic, first, finer)):
                return found
    return None


def _suits(prestress: Prestress) -> bool:
    theory = prestress.theory
    return not (
        isinstance(prestress.group.element, FiniteElements)
        or theory.potentials
        or theory.softened
        or len(theory.fields) > MOST_FIELDS
        or prestress.has_points
    )


def _rounds(frame: LeaningFrame) -> Settled | None:
    """None if the grids are too coarse for what is found."""
    forces = frame.first_forces
    G = frame.geometric(forces)
    unproved = [G]
    found = frame.under(-frame.times(G, frame.first_motion))
    share = abs(found.motion @ frame.times(G, found.motion))
    light = share <= LIGHT * abs(found.loads @ found.motion)
    if not light:  # learn early of a load that is past the critical one
        if not _is_stable(frame, unproved.pop()):
            raise Unsuited
        found = frame.under(_descended(frame, G, found.loads))
    changes, moved = [np.inf, np.inf], 1.0
    for _ in range(ROUNDS):
        before, forces = forces, frame.forces(found, forces)
        changes.append(max(moved, frame.change(before, forces)))
        G = frame.geometric(forces)
        if changes[-1] < SETTLED or min(changes[:-2]) <= changes[-1] < STALLED:
            break
        if not changes[-1] < 2 * max(changes[-3:-1]):
            raise Unsuited
        light &= changes[-1] < 2 * LIGHT * changes[-2]
        step = -frame.times(G, frame.first_motion + found.motion) - found.loads
        step = step if light else _descended(frame, G, step)
        motion, found = found.motion, frame.under(found.loads + step)
        work = abs(found.loads @ found.motion) or 1.0
        moved = np.sqrt(abs(step @ (found.motion - motion)) / work)
    else:
        raise Unsuited
    shown = frame.shown(found, before, forces)
    if shown is None or _is_stable(frame, G, *unproved):
        return shown
    if unproved and all(_is_stable(frame, each) for each in (G, *unproved)):
        return shown
    raise Unsuited


def _descended(frame: LeaningFrame, G: GeometricForm, residual: Array) -> Array:
    """The further loads that leave little of a residual, under constant forces."""
    yielding = partial(frame.yielding, "slack")
    steps, start = descent(yielding, partial(frame.times, G), residual), None
    for loads, energy, stiffest in islice(steps, STEPS):
        start = energy if start is None else start
        if energy <= start * (LEFT / stiffest) ** 2:
            return loads
    raise Unsuited


def _is_stable(frame: LeaningFrame, G: GeometricForm, *near: GeometricForm) -> bool:
    """Whether a descent from a random load shows K + G to be positive, and so K plus any
    form that is `near`. For those, G is lessened by a bound on their difference. K leaves
    out the one-way members that were ever slack.

    A diagonal D exceeds ±G. In an unstable mode of unit elastic energy, the energy of G,
    and so of D, is at least one. A random load of covariance D therefore works on that
    mode by less than CHANCE only by about that chance, and no descent lessens the work.
    """
    if any(map(frame.works_on_loose, (G, *near))):
        return False
    gap = sum(frame.diagonal(G.minus(other)) for other in near)

    def added(motion: Array) -> Array:
        loads = frame.times(G, motion)
        if near:
            loads -= gap * motion
        loads *= MARGIN
        return loads

    noise = np.random.default_rng(0).uniform(-1, 1, frame.size)  # of variance 1/3
    load = np.sqrt(3 * MARGIN * (frame.diagonal(G) + gap)) * noise
    steps = islice(descent(partial(frame.yielding, "limp"), added, load), STEPS)
    return any(energy < CHANCE**2 for _, energy, _ in steps)
