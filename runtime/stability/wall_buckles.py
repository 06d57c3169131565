"""Warn where thin walls would buckle before a frame of rigid sections does."""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from directrix.errors import ModelError, ModelWarning
from directrix.runtime.kernels.vocabulary import MODE_KINDS
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.piecewise import lobatto
from directrix.runtime.sections.folded.folded_section import FoldedSection
from directrix.runtime.sections.folded.slenderness import (
    compression,
    outstands,
    rigid_walls,
)
from directrix.runtime.sections.folded.strip_mesh import StripMesh
from directrix.runtime.sections.walls.network import Network
from directrix.runtime.stability.preload import Preload
from directrix.runtime.stability.signature import StressedWalls
from directrix.runtime.statics.rigid_sections import MOST_TRIALS, remedy, span_of

SAFE = 0.05  # of the strain at which a wall buckles alone: below it, no section does
ROUGH = 0.01  # the tolerance of a trial
MARGIN = 0.98


class _Suspect(NamedTuple):
    """The most compressed place of the members of one section."""

    used: float
    member: int
    body: Network
    forces: Array  # N, My and Mz of the scaled load, and of the constant one


def warn_of_wall_buckles(
    scaled: Preload, constant: Preload | None, factor: float
) -> None:
    """Signature curves of the few sections whose walls are nearest to buckling."""
    frame = scaled.case.solution.system.frame
    suspects = sorted(_suspects(scaled, constant, factor), key=lambda each: -each.used)
    found = [
        (*lowest, each.member)
        for each in suspects[:MOST_TRIALS]
        if each.used > SAFE and (lowest := _lowest(each, span_of(frame, each.member)))
    ]
    if found and min(found)[0] < MARGIN * factor:
        own, kind, member = min(found)
        when = (
            f"at a factor of about {own:.3g}, below {factor:.4g}"
            if own
            else "under the constant load"
        )
        warnings.warn(
            f"{frame.member_label(member)}: its walls have a {kind} mode {when}; {remedy(frame)}",
            ModelWarning,
            stacklevel=4,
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
        forces = np.zeros((2, len(s), 3))
        for out, loaded in zip(forces, filter(None, (scaled, constant))):
            values = loaded.groups[k].forces.at(row, s, inward)
            out[...] = values @ prestress.theory.places(("ux", "ry", "rz")).T
        own = properties.profile_of[prestress.members[row]]
        order = np.argsort(own, kind="stable")
        for places in np.split(order, np.flatnonzero(np.diff(own[order])) + 1):
            sections = properties.profiles[own[places[0]]].sections
            for end, section in enumerate(sections):  # a taper is known at its ends
                if (body := rigid_walls(prestress.theory, section)) is None:
                    continue
                there = np.isclose(s[places] / pieces.length[row[places]], end)
                chosen = places[there | (len(sections) == 1)]
                used = compression(body, factor * forces[0, chosen] + forces[1, chosen])
                worst = chosen[used.argmax()]
                yield _Suspect(
                    used.max(), prestress.members[row[worst]], body, forces[:, worst]
                )


def _lowest(suspect: _Suspect, length: float) -> tuple[float, str] | None:
    """The factor and the kind of the first wave that fits the span and is not global."""
    body = suspect.body
    try:
        walls = FoldedSection(body, StripMesh(body, ROUGH), body.centroid)
    except ModelError:
        return None
    stressed = StressedWalls(walls, *suspect.forces)
    top = min(length, 15 * body.size)
    lengths = np.geomspace(min(outstands(body).max() / 2, top / 2), top, 12)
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
