"""Number the unknowns: the standard fields of every node, then the extra fields."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.model.tables import Tables
from directrix.runtime.vocabulary import Array, unknown

if TYPE_CHECKING:
    from directrix.runtime.frame import Frame

IN_LINE = np.cos(np.radians(1.0))


class Dofs:
    """An extra field has one unknown for each line of members through a node.

    `node` and `field` say what each unknown is. For an extra field, `at_ends` and
    `signs` give the unknown of each member end (-1 for none) and its sign there.
    """

    def __init__(self, frame: Frame, tables: Tables) -> None:
        self.frame, self.width = frame, len(frame.standard)
        extras = {
            name for t in frame.properties for name in t.extras if name in t.nodal
        }
        self.fields = (*frame.standard, *sorted(extras))
        self.regular = self.count = len(frame.nodes) * self.width
        nodes = [np.repeat(np.arange(len(frame.nodes)), self.width)]
        fields = [np.tile(np.arange(self.width), len(frame.nodes))]
        self.at_ends: dict[str, Array] = {}
        self.signs: dict[str, Array] = {}
        for name in sorted(extras):
            nodes.append(self._number(name, tables))
            fields.append(np.full(len(nodes[-1]), self.fields.index(name)))
            self.count += len(nodes[-1])
        self.node, self.field = np.concatenate(nodes), np.concatenate(fields)
        self._extra: dict[tuple[int, int], list[int]] = {}
        for dof in range(self.regular, self.count):
            self._extra.setdefault((self.node[dof], self.field[dof]), []).append(dof)

    def of(self, node: int, field: str, place: str = "") -> list[int]:
        """The unknowns of a field at a node; none if every member releases it."""
        if field not in self.fields:
            raise ModelError(place + unknown("field", field, self.fields))
        index = self.fields.index(field)
        if index < self.width:
            return [node * self.width + index]
        found = self._extra.get((node, index), [])
        if not found and place and not self._reaches(node, field):
            name = self.frame.nodes.names[node]
            raise ModelError(f"{place}no member at node {name!r} has the field {field}")
        return found

    def _reaches(self, node: int, field: str) -> bool:
        frame = self.frame
        kinds = frame.kind_of[(frame.ends == node).any(axis=1)]
        return any(field in frame.theories[k].nodal for k in kinds)

    def label(self, dof: int | np.integer) -> tuple[str, str]:
        return self.frame.nodes.names[self.node[dof]], self.fields[self.field[dof]]

    def _number(self, name: str, tables: Tables) -> Array:
        """Give the member ends their unknowns, and return the node of each unknown."""
        frame = self.frame
        joined, reversal = np.zeros((len(frame.kinds), 2), dtype=bool), []
        for k, theory in enumerate(frame.theories):
            reversal.append(theory.module.REVERSAL.get(name, 0))
            if name in theory.nodal:
                released = np.reshape(frame.released(k), (2, -1))
                joined[k] = ~released[:, theory.nodal.index(name)]
        member, end = np.nonzero(joined[frame.kind_of])
        node = frame.ends[member, end]
        axes = frame.axes.frames(member, end * frame.axes.length[member])
        choice = np.full(len(frame.nodes), "", dtype="U6")
        for joint, spec in tables.joints.items():
            choice[frame.nodes.index[joint]] = spec.extra.get(name, "")
        leader, sign = np.full(len(node), -1), np.ones(len(node))
        while len(waiting := np.flatnonzero(leader < 0)):
            _, first, inverse = np.unique(
                node[waiting], return_index=True, return_inverse=True
            )
            lead = waiting[first][inverse]
            cosines = np.einsum("kij,kij->ki", axes[waiting], axes[lead])
            joins = np.abs(cosines[:, 0]) > IN_LINE
            if name != "warp":  # the rate of twist alone is the same from any side
                same = (cosines > IN_LINE).all(axis=1)
                turned = (cosines * (-1, -1, 1) > IN_LINE).all(axis=1)
                flip = np.array(reversal)[frame.kind_of[member[waiting]]]
                sign[waiting] = np.where(same, 1, turned * flip)
                unclear = joins & (sign[waiting] == 0)
                for row in waiting[unclear & (choice[node[waiting]] == "")][:1]:
                    raise ModelError(
                        f"members meet in line at node {frame.nodes.names[node[row]]!r} with "
                        f"their sections turned against each other, so {name} cannot pass "
                        "between them: draw them the same way, or state it under joints"
                    )
                joins &= ~unclear
                sign[waiting[sign[waiting] == 0]] = 1
            joins |= choice[node[waiting]] == "shared"
            leader[waiting[joins]] = lead[joins]
        leaders, line = np.unique(leader, return_inverse=True)
        self.at_ends[name] = np.full(frame.ends.shape, -1)
        self.at_ends[name][member, end] = self.count + line
        self.signs[name] = np.zeros(frame.ends.shape)
        self.signs[name][member, end] = sign
        return node[leaders]
