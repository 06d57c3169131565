"""Warn where thin walls would buckle before a frame of rigid sections does."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from directrix.errors import ModelError, warn
from directrix.runtime.kernels.vocabulary import MODE_KINDS, STANDARD
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.motions import carry
from directrix.runtime.numerics.piecewise import lobatto
from directrix.runtime.sections.cross_section import Section
from directrix.runtime.sections.folded.folded_section import NORMAL, FoldedSection
from directrix.runtime.sections.folded.mid_lines import walls_of
from directrix.runtime.sections.folded.slenderness import WallSurvey
from directrix.runtime.sections.folded.strip_mesh import StripMesh
from directrix.runtime.stability.preload import Preload
from directrix.runtime.stability.signature import StressedWalls
from directrix.runtime.statics.rigid_sections import MOST_TRIALS, remedy, span_of

# Of the thrust at which a wall buckles alone: no section buckles under less thrust than
# the first, or under less shear than the second.
SAFE = (0.05, 0.5)
ROUGH = 0.01  # the tolerance of a trial
MARGIN = 0.98
BY_SHEAR = 0.9  # a mode is named for shear if that lowers its factor to this share


class _Suspect(NamedTuple):
    """The most compressed place of the members of one section, or the most sheared."""

    used: float
    sheared: bool
    member: int
    section: Section
    widest: float  # of its outstands
    forces: Array  # (2, 6): of the scaled load, and of the constant one


def warn_of_wall_buckles(
    scaled: Preload, constant: Preload | None, factor: float
) -> None:
    """Signature curves of the few sections whose walls are nearest to buckling."""
    frame = scaled.case.solution.system.frame
    suspects = sorted(_suspects(scaled, constant, factor), key=lambda each: -each.used)
    found = [
        (*lowest, each.member, each.sheared)
        for sheared in (False, True)
        for each in [s for s in suspects if s.sheared == sheared][:MOST_TRIALS]
        if (lowest := _lowest(each, span_of(frame, each.member)))
    ]
    if found and min(found)[0] < MARGIN * factor:
        own, kind, member, _ = min(found)
        unsheared = min((each[0] for each in found if not each[3]), default=np.inf)
        kind += " mode" + " in shear" * bool(own < BY_SHEAR * unsheared)
        when = (
            f"at a factor of about {own:.3g}, below {factor:.4g}"
            if own
            else "under the constant load"
        )
        warn(
            f"{frame.member_label(member)}: its walls have a {kind} {when}; {remedy(frame)}"
        )


def _suspects(
    scaled: Preload, constant: Preload | None, factor: float
) -> Iterator[_Suspect]:
    for k, prestress in enumerate(scaled.groups):
        properties, t = prestress.properties, lobatto(5)
        if not properties.profiles.has_drawings:
            continue
        pieces = prestress.forces.pieces
        (row, s), inward = pieces.points(t), np.tile(t == 1, len(pieces))
        forces = np.zeros((2, len(s), 6))
        for out, loaded in zip(forces, filter(None, (scaled, constant))):
            values = loaded.groups[k].forces.at(row, s, inward)
            out[...] = values @ prestress.theory.places(STANDARD).T
        present, own = np.unique(
            properties.profile_of[prestress.members], return_inverse=True
        )
        each = [properties.profiles[number].sections for number in present.tolist()]
        counts, sections = np.array([len(e) for e in each]), [
            s for e in each for s in e
        ]
        # A taper is known at its ends.
        own, along = own[row], s / pieces.length[row]
        places = np.flatnonzero((counts[own] == 1) | np.isclose(along, along.round()))
        numbers = ((counts.cumsum() - counts)[own] + (counts[own] - 1) * (along > 0.5))[
            places
        ]
        survey = WallSurvey(prestress.theory, sections)
        usage = survey.used(numbers, factor * forces[0, places] + forces[1, places])
        for sheared, (used, safe) in enumerate(zip(usage, SAFE)):
            order = np.flatnonzero(used > safe)
            order = order[np.argsort(-used[order], kind="stable")]
            firsts = np.sort(np.unique(numbers[order], return_index=True)[1])
            for worst in order[firsts[:MOST_TRIALS]]:
                number, place = numbers[worst], places[worst]
                yield _Suspect(
                    used[worst],
                    bool(sheared),
                    prestress.members[row[place]],
                    sections[number],
                    survey.widest[number],
                    forces[:, place] * (NORMAL | bool(sheared)),
                )


def _lowest(suspect: _Suspect, length: float) -> tuple[float, str] | None:
    """The factor and the kind of the first wave that fits the span and is not global."""
    body = walls_of(suspect.section)
    try:
        walls = FoldedSection(body, StripMesh(body, ROUGH), body.centroid)
        # Only a cell carries torque by a flow. Shear forces act at the shear centre.
        forces = suspect.forces * np.where(np.arange(6) == 3, bool(body.cells), 1)
        arm = carry(np.append(0, body.torsion.shear_centre))
        forces[:, 3] += forces[:, 1:3] @ arm[1:3, 3]
        stressed = StressedWalls(walls, *forces)
    except ModelError:
        return None
    top = min(length, 15 * body.size)
    lengths = np.geomspace(min(suspect.widest / 2, top / 2), top, 12)
    try:
        factors = stressed.curve(lengths)[0]
    except np.linalg.LinAlgError:
        return 0.0, "local or distortional"
    found = []
    for each in (*stressed.minima(lengths, factors), top):
        value, mode = stressed.buckle(each)
        if (kind := stressed.shares(mode[None])[:, 0].argmax()) and np.isfinite(value):
            found.append((value, MODE_KINDS[kind]))
    return min(found, default=None)
