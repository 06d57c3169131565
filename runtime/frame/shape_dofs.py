"""The unknowns of the shapes of sections that deform, and what holds them.

They come in two families that the theory names: out of the section's plane, and in it.
Members in line share them.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from directrix.errors import ModelError, warn
from directrix.runtime.frame.layout import IN_LINE, Layout
from directrix.runtime.frame.member_properties import Properties
from directrix.runtime.frame.segments import SNAP
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.schema.contents import Contents

if TYPE_CHECKING:
    from directrix.runtime.sections.folded.folded_section import FoldedSection


class Cut(NamedTuple):
    """The end of a member."""

    member: int
    end: int
    walls: "FoldedSection"
    axes: Array
    theory: GeneratedTheory


@dataclass(frozen=True, eq=False)
class SharedShapes:
    """The shapes of one line of members at one node."""

    node: int
    cuts: list[Cut]  # the node moves as the mean of the first one's section
    dofs: Array
    diaphragm: bool

    @property
    def theory(self) -> GeneratedTheory:
        return self.cuts[0].theory

    @property
    def names(self) -> list[str]:
        """The family of each unknown."""
        return self.theory.shape_names(self.cuts[0].walls.mesh.warps)

    def family(self, name: str) -> Array:
        return self.dofs[np.array(self.names) == name]


def share_shapes(
    layout: Layout, every: list[Properties], contents: Contents, count: int
) -> list[SharedShapes]:
    """Their unknowns are numbered from `count`."""
    at_nodes: dict[int, list[Cut]] = {}
    for properties in every:
        for member in properties.members.tolist():
            walls, axes = properties.walls(member), layout.axes.first[member]
            for end, node in enumerate(layout.ends[member].tolist()):
                cut = Cut(member, end, walls, axes, properties.theory)
                at_nodes.setdefault(node, []).append(cut)
    meeting, found = np.bincount(layout.ends.ravel()), []
    for node, cuts in at_nodes.items():
        joint = contents.joints.get(layout.nodes.names[node])
        said = joint.extra if joint else {}
        stated = {k: v for k, v in said.items() if k in cuts[0].theory.family_names}
        lines = _lines(layout, node, cuts, bool(stated))
        if len(lines) > 1 and "shared" in stated.values():
            raise ModelError(
                f"joint {layout.nodes.names[node]!r}: the shapes of walls can be shared "
                "only by members in line that are drawn on the same mid-lines"
            )
        for line in lines:
            in_plane = line[0].theory.families["in_plane"].name
            ends_here = len(line) == 1 < meeting[node] and in_plane not in stated
            diaphragm = ends_here or any(_has_diaphragm(layout, cut) for cut in line)
            dofs = count + np.arange(line[0].walls.n - 6)
            found.append(SharedShapes(node, line, dofs, bool(diaphragm)))
            count += len(dofs)
    return found


def _lines(layout: Layout, node: int, cuts: list[Cut], stated: bool) -> list[list[Cut]]:
    lines: list[list[Cut]] = []
    for cut in cuts:
        for line in lines:
            if _continues(layout, node, line[0], cut, stated):
                line.append(cut)
                break
        else:
            lines.append([cut])
    return lines


def _continues(layout: Layout, node: int, first: Cut, cut: Cut, stated: bool) -> bool:
    cosines = np.sum(first.axes * cut.axes, axis=1)
    gap = layout.offsets[first.member, first.end] - layout.offsets[cut.member, cut.end]
    if abs(cosines[0]) <= IN_LINE or np.abs(gap).max() > SNAP * cut.walls.body.size:
        return False
    where = f"members meet in line at node {layout.nodes.names[node]!r}"
    remedy = f"state {cut.theory.families['out_of_plane'].name} under joints"
    if first.walls.mesh is not cut.walls.mesh:
        if not stated:
            warn(
                f"{where} with walls on different mid-lines, so each ends in a diaphragm "
                f"and is free to warp; {remedy} to say otherwise"
            )
        return False
    if (cosines > IN_LINE).all() or stated:
        return bool((cosines > IN_LINE).all())
    raise ModelError(
        f"{where} with their sections turned against each other, so the shapes of their "
        f"walls cannot pass between them: draw them the same way, or {remedy}"
    )


def _has_diaphragm(layout: Layout, cut: Cut) -> bool:
    places = layout.kinds[layout.kind_of[cut.member]].diaphragms
    length = layout.axes.length[cut.member]
    return any(abs(s / length - cut.end) <= SNAP for s in places)


def held_shapes(
    shapes: tuple[SharedShapes, ...], held: Array, turned: dict[int, Array]
) -> Array:
    """The distortions that diaphragms hold. A support that holds a section's three
    rigid motions in its plane is one."""
    found = [np.zeros(0, dtype=int)]
    for line in shapes:
        free = turned.get(line.node, np.eye(6))[~held[6 * line.node :][:6]]
        x, y, z = line.cuts[0].axes
        loose = np.hstack([free[:, :3] @ y, free[:, :3] @ z, free[:, 3:] @ x])
        if line.diaphragm or (loose**2 < 1 - IN_LINE**2).all():
            found.append(line.dofs[~line.cuts[0].walls.mesh.warps])
    return np.concatenate(found)
