"""Number the unknowns: the standard fields of every node, then the extra fields."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from directrix.errors import ModelError, unknown
from directrix.runtime.frame.layout import IN_LINE, Layout
from directrix.runtime.frame.member_properties import Properties
from directrix.runtime.frame.shape_dofs import SharedShapes, share_shapes
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.schema.contents import Contents


@dataclass(frozen=True, eq=False)
class Dofs:
    """An extra field has one unknown for each line of members through a node."""

    layout: Layout
    fields: tuple[str, ...]
    node: Array  # of each unknown
    field: Array  # of each unknown, as a place in `fields`
    at_ends: dict[str, Array]  # by extra field: the unknown of each member end, or -1
    signs: dict[str, Array]  # by extra field: its sign at each member end
    shapes: tuple[SharedShapes, ...] = ()  # of sections that deform; they come last

    @property
    def width(self) -> int:
        return len(self.layout.standard)

    @property
    def regular(self) -> int:
        """The number of the unknowns of standard fields, which come first."""
        return len(self.layout.nodes) * self.width

    @property
    def count(self) -> int:
        return len(self.node)

    def of(self, node: int, field: str, place: str = "") -> list[int]:
        """The unknowns of a field at a node; none if every member releases it."""
        if field not in self.fields:
            raise ModelError(place + unknown("field", field, self.fields))
        index = self.fields.index(field)
        if index < self.width:
            return [node * self.width + index]
        found = self._extra.get((node, index), [])
        if not found and place and not self._reaches(node, field):
            name = self.layout.nodes.names[node]
            if self._lines_with(node, field):
                raise ModelError(f"{place}{field} of walls can only be held or free")
            raise ModelError(f"{place}no member at node {name!r} has the field {field}")
        return found

    def held_by(self, node: int, field: str, place: str = "") -> list[int]:
        """Those, and the shapes of walls in the family of that name."""
        lines = self._lines_with(node, field)
        found = [dof for line in lines for dof in line.family(field).tolist()]
        return self.of(node, field, "" if lines else place) + found

    def _lines_with(self, node: int, family: str) -> list[SharedShapes]:
        return [s for s in self._lines.get(node, []) if family in s.theory.family_names]

    def line_of(self, member: int, end: int) -> SharedShapes:
        lines = self._lines[self.layout.ends[member, end]]
        return next(s for s in lines if any(cut[:2] == (member, end) for cut in s.cuts))

    @cached_property
    def _lines(self) -> dict[int, list[SharedShapes]]:
        found: dict[int, list[SharedShapes]] = {}
        for line in self.shapes:
            found.setdefault(line.node, []).append(line)
        return found

    def label(self, dof: int | np.integer) -> tuple[str, str]:
        return self.layout.nodes.names[self.node[dof]], self.fields[self.field[dof]]

    @cached_property
    def _extra(self) -> dict[tuple[int, int], list[int]]:
        found: dict[tuple[int, int], list[int]] = {}
        named = self.shapes[0].dofs[0] if self.shapes else self.count
        for dof in range(self.regular, named):
            found.setdefault((self.node[dof], self.field[dof]), []).append(dof)
        return found

    def _reaches(self, node: int, field: str) -> bool:
        layout = self.layout
        kinds = layout.kind_of[(layout.ends == node).any(axis=1)]
        return any(field in layout.theories[k].nodal for k in kinds)


def with_shapes(dofs: Dofs, every: list[Properties], contents: Contents) -> Dofs:
    """These unknowns, then those of the members whose sections deform."""
    shapes = share_shapes(dofs.layout, every, contents, dofs.count)
    families = (name for each in every for name in each.theory.family_names)
    names = tuple(dict.fromkeys((*dofs.fields, *families)))
    nodes = [np.full(len(line.dofs), line.node) for line in shapes]
    fields = [[names.index(name) for name in line.names] for line in shapes]
    return replace(
        dofs,
        fields=names,
        node=np.concatenate([dofs.node, *nodes]),
        field=np.concatenate([dofs.field, *fields]),
        shapes=tuple(shapes),
    )


def number_dofs(layout: Layout, contents: Contents) -> Dofs:
    theories, width = dict.fromkeys(layout.theories), len(layout.standard)
    extras = sorted({name for t in theories for name in t.extras if name in t.nodal})
    node, field = np.divmod(np.arange(len(layout.nodes) * width), width)
    nodes, fields = [node], [field]
    at_ends, signs = {}, {}
    for index, name in enumerate(extras, width):
        member, end = _joined_ends(layout, name)
        leader, sign = _lines(layout, contents, name, member, end)
        leaders, line = np.unique(leader, return_inverse=True)
        at_ends[name] = np.full(layout.ends.shape, -1)
        at_ends[name][member, end] = sum(map(len, nodes)) + line
        signs[name] = np.zeros(layout.ends.shape)
        signs[name][member, end] = sign
        nodes.append(layout.ends[member, end][leaders])
        fields.append(np.full(len(leaders), index))
    names = (*layout.standard, *extras)
    return Dofs(
        layout, names, np.concatenate(nodes), np.concatenate(fields), at_ends, signs
    )


def _joined_ends(layout: Layout, name: str) -> tuple[Array, ...]:
    """The members and their ends that pass an extra field to a node."""
    joined = np.zeros((len(layout.kinds), 2), dtype=bool)
    for k, theory in enumerate(layout.theories):
        if name in theory.nodal:
            released = np.reshape(layout.released(k), (2, -1))
            joined[k] = ~released[:, theory.nodal.index(name)]
    return np.nonzero(joined[layout.kind_of])


def _lines(
    layout: Layout, contents: Contents, name: str, member: Array, end: Array
) -> tuple[Array, Array]:
    """For each of these member ends: the first one of its line, and its sign there."""
    node, kind = layout.ends[member, end], layout.kind_of[member]
    axes = layout.axes.frames(member, end * layout.axes.length[member])
    reversal = np.array([t.reversal.get(name, 0) for t in layout.theories])[kind]
    # Saint-Venant's warping follows the rate of twist, which is the same from any side.
    warping = np.array([name in t.warping for t in layout.theories])[kind]
    choice = np.full(len(layout.nodes), "", dtype="U6")
    for joint, spec in contents.joints.items():
        choice[layout.nodes.index[joint]] = spec.extra.get(name, "")
    leader, sign = np.full(len(node), -1), np.ones(len(node))
    while len(waiting := np.flatnonzero(leader < 0)):
        _, first, inverse = np.unique(
            node[waiting], return_index=True, return_inverse=True
        )
        lead = waiting[first][inverse]
        cosines = np.einsum("kij,kij->ki", axes[waiting], axes[lead])
        in_line = np.abs(cosines[:, 0]) > IN_LINE
        same = (cosines > IN_LINE).all(axis=1) | warping[waiting] & warping[lead]
        turned = (cosines * (-1, -1, 1) > IN_LINE).all(axis=1)
        known = np.where(same, 1, turned * reversal[waiting])
        unclear = waiting[in_line & (known == 0) & (choice[node[waiting]] == "")]
        if len(unclear):
            raise ModelError(
                f"members meet in line at node {layout.nodes.names[node[unclear[0]]]!r} "
                f"with their sections turned against each other, so {name} cannot pass "
                "between them: draw them the same way, or state it under joints"
            )
        sign[waiting] = np.where(known == 0, 1, known)
        joins = in_line & (known != 0) | (choice[node[waiting]] == "shared")
        leader[waiting[joins]] = lead[joins]
    return leader, sign
