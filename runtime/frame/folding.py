"""Give the members whose sections deform their strips, and check their options."""

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.frame.layout import Layout
from directrix.runtime.frame.member_properties import Properties
from directrix.runtime.frame.segments import SNAP
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.schema.contents import Contents
from directrix.runtime.sections.drawn import named
from directrix.runtime.sections.folded.folded_section import FoldedSection
from directrix.runtime.sections.folded.mid_lines import walls_of
from directrix.runtime.sections.folded.strip_mesh import TOLERANCE, StripMesh
from directrix.runtime.sections.walls.network import Network
from directrix.runtime.sections.walls.wall_stresses import nearest


def fold(properties: Properties, contents: Contents) -> None:
    """Set `walls` in each profile. Sections on the same mid-lines get one mesh, so
    that their members can share its fields."""
    layout, profiles = properties.layout, properties.profiles
    _check_diaphragms(layout, properties.theory)
    bodies = [walls_of(profile.sections[0]) for profile in profiles]
    alike: dict[bytes, list[int]] = {}
    for k, body in enumerate(bodies):
        drawn = np.array([*body.drawn.values()], dtype=float)[body.ends] + 0.0
        alike.setdefault(drawn.tobytes() + body.ends.tobytes(), []).append(k)
    for same in alike.values():
        members = np.flatnonzero(np.isin(properties.profile_of, same))
        kinds = [layout.kinds[k] for k in np.unique(layout.kind_of[members])]
        tolerance = min(kind.tolerance or TOLERANCE for kind in kinds)
        body, names = bodies[same[0]], {layout.members.names[m] for m in members}
        with named(profiles[same[0]].sections[0].name):
            mesh = StripMesh(body, tolerance, _loaded(body, names, contents))
        for k in same:
            axis = profiles[k].locate(profiles[k].axis, np.zeros(1))
            origin = bodies[k].centroid + np.array(axis).ravel()
            profiles[k].walls = FoldedSection(bodies[k], mesh, origin)


def _loaded(
    body: Network, names: set[str], contents: Contents
) -> list[tuple[int, float]]:
    """The walls and the fractions of them at which loads act on these members."""
    points = [
        load.point
        for load in contents.loads
        if isinstance(load.point, tuple)
        and names
        & {*([load.member] if isinstance(load.member, str) else load.member or ())}
    ]
    if not points:
        return []
    wall, t, _, outside = nearest(body, np.unique(points, axis=0) - body.centroid, None)
    near = outside <= body.t[wall]
    return list(zip(wall[near].tolist(), t[near].tolist()))


def _check_diaphragms(layout: Layout, theory: GeneratedTheory) -> None:
    held = theory.families["in_plane"].name
    for k, kind in enumerate(layout.kinds):
        if layout.theories[k] is not theory or not kind.diaphragms:
            continue
        for member in np.flatnonzero(layout.kind_of == k).tolist():
            try:
                s = layout.segments.places(
                    layout.segments.owner[member], kind.diaphragms
                )
            except ModelError as error:
                raise ModelError(f"the diaphragm at {error}") from None
            t = s / layout.axes.length[member]
            releases = (kind.release_start, kind.release_end)
            for end, released in enumerate(releases):
                if held in released and (np.abs(t - end) <= SNAP).any():
                    raise ModelError(
                        f"{layout.member_label(member)} releases {held} at an end "
                        "that has a diaphragm"
                    )
