"""One load case or combination of a static result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.assembly.solution import Case
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array, frozen
from directrix.runtime.numerics.tables import Row, Table
from directrix.runtime.numerics.values import Values
from directrix.runtime.numerics.weighted import gross
from directrix.runtime.statics.case_fields import every_extreme
from directrix.runtime.statics.displaced import (
    Displaced,
    Name,
    displacement_table,
    supported,
)
from directrix.runtime.statics.equilibrium import Equilibrium, equilibrium
from directrix.runtime.statics.force_field import ForceField
from directrix.runtime.statics.member_results import plain
from directrix.runtime.statics.stations import Cuts, DeformedShape, Stations
from directrix.runtime.stresses.interior import Interior

TOGETHER = 16  # cases, from which their extremes are found in batches


class StaticCase(ForceField, Displaced):
    """Each part of it is worked out when it is first read."""

    def __init__(self, name: str, solved: Case) -> None:
        super().__init__(name, solved.solution.system)
        self.solved = solved

    @property
    def second_order(self) -> bool:
        return self.solved.solution.second_order is not None

    @property
    def large_rotations(self) -> bool:
        return self.solved.solution.large_rotations is not None

    @property
    def precision(self) -> float:
        return 1e-7 if self.large_rotations else super().precision

    @cached_property
    def groups(self) -> list[Interior]:
        return [Interior(self.solved, k) for k in range(len(self._system.groups))]

    @cached_property
    def reactions(self) -> Array:
        return frozen(self.solved.reactions + 0.0)

    @cached_property
    def slack(self) -> tuple[int, ...]:
        """The one-way members that have dropped out, by their segments."""
        gaps, count = self.solved.gaps, len(self._frame.members)
        return () if gaps is None else tuple(np.flatnonzero(gaps[:count]).tolist())

    @property
    def lifted(self) -> dict[str, Values]:
        frame, gaps = self._frame, self.solved.gaps
        found: dict[str, dict[str, float]] = {}
        lifts = () if gaps is None else gaps[len(frame.members) :]
        for dof, sign, gap in zip(frame.supports.one_way, frame.supports.signs, lifts):
            if gap:
                node, field = frame.dofs.label(dof)
                found.setdefault(node, {})[field] = float(sign * gap)
        return {node: Values(gaps, gaps.values()) for node, gaps in found.items()}

    def link_force(self, leader: Name, node: Name) -> Values:
        nodes = self._frame.nodes
        pair = nodes.names[nodes.find(leader)], nodes.names[nodes.find(node)]
        if pair not in self._link_forces:
            raise ModelError(
                f"no link has the leader {pair[0]!r} and the node {pair[1]!r}"
            )
        return self._link_forces[pair]

    @cached_property
    def _link_forces(self) -> dict[tuple[str, str], Values]:
        frame, sums = self._frame, dict[tuple[str, str], Array]()
        for (leader, node), action in zip(frame.links.pairs, self.solved.link_actions):
            pair = frame.nodes.names[leader], frame.nodes.names[node]
            sums[pair] = sums.get(pair, 0.0) + action[frame.slots]
        names = [frame.load_names[field] for field in frame.standard]
        return {pair: Values(names, total.tolist()) for pair, total in sums.items()}

    def joint_tables(self) -> Iterator[Table]:
        """Those of the links and of the one-way supports, if the model has any."""
        if len(self._frame.links):
            yield Table(
                "link_forces", "Forces of links on their nodes", self._link_rows(), True
            )
        if len(self._frame.supports.one_way):
            rows = [{"node": node, **gaps} for node, gaps in self.lifted.items()]
            yield Table("lifted", "Lifted supports", rows)

    def _link_rows(self) -> list[Row]:
        return [
            {"leader": leader, "node": node, **forces}
            for (leader, node), forces in self._link_forces.items()
        ]

    def equilibrium(self) -> Equilibrium:
        return equilibrium(self.solved)

    def worst_stress(self, by: str, members: Sequence[Name]) -> Values:
        from directrix.runtime.stresses.worst import worst_stress

        rows: dict[Interior, list[int]] = {}
        for name in members:
            for group, row in self._system.places[
                self._frame.segments.named(name)
            ].tolist():
                rows.setdefault(self.groups[group], []).append(row)
        if not rows:
            raise ModelError("the worst stress needs at least one member")
        return worst_stress([(key, np.array(each)) for key, each in rows.items()], by)

    def shape_cuts(self) -> Cuts:
        if not self.large_rotations or len(self._frame.members) > 200:
            return self.cuts()
        pieces = (
            (g.group.members, g.fields.pieces.points(np.arange(8) / 8))
            for g in self.groups
        )
        return [(members[row], s) for members, (row, s) in pieces]

    def at_stations(self, stations: Stations) -> DeformedShape:
        if large := self.solved.solution.large_rotations:
            moved, turns = large.shape(stations.member, stations.s)
            nodal = self._spatial(self.displacements())
            twist = self.at(stations).get("rx", 0 * stations.s)
            return DeformedShape(stations, moved, nodal, twist, self.slack, turns=turns)
        found = self.at(stations)
        local = np.column_stack([found.get(n, 0 * stations.s) for n in STANDARD])
        return replace(self._from_local(stations, local), slack=self.slack)

    def wall_fields(self, member: int, s: Array) -> Array:
        from directrix.runtime.sections.folded.wall_points import fields_of

        group, row = self._system.places[member]
        state = self.groups[group].state.at(np.full(len(s), row), s)
        return fields_of(self._frame.walls(member), state)

    def nodal_tables(self) -> tuple[Table, Table]:
        return self.reaction_table("reactions", "Reactions"), displacement_table(
            "displacements", "Displacements", self
        )

    def tables(self) -> Iterator[Table]:
        yield from self.nodal_tables()
        title = "Extremes of the internal forces"
        yield Table("force_extremes", title, self.extreme_rows(self.forces))
        moves = [name for name in self.quantities if name not in self.forces]
        title = "Extremes of the local displacements"
        yield Table("displacement_extremes", title, self.extreme_rows(moves))
        names = self._frame.segments.names(self.slack)
        yield Table("slack", "Slack members", [{"member": name} for name in names])
        yield from self.joint_tables()

    def to_dict(self) -> dict[str, Any]:
        frame, check = self._frame, self.equilibrium()
        members = {name: self.member(name) for name in frame.segments.members.names}
        joints: dict[str, Any] = (
            {"links": self._link_rows()} if len(frame.links) else {}
        )
        if len(frame.supports.one_way):
            joints["lifted"] = {node: dict(gaps) for node, gaps in self.lifted.items()}
        return (
            super().to_dict()
            | joints
            | {
                "reactions": {
                    name: dict(self.reaction(name)) for name in supported(frame)
                },
                "members": {
                    name: {
                        "length": m.length,
                        "slack": m.slack,
                        "extremes": plain(m.extremes),
                    }
                    for name, m in members.items()
                },
                "equilibrium": {"residual": dict(check.residual), "error": check.error},
            }
        )

    @cached_property
    def _u(self) -> Array:
        return frozen(self.solved.displacements + 0.0)

    def _gross(self) -> Array:
        system, solved = self._system, self.solved
        loads = gross(system.loads, solved.factors)
        return loads + abs(system.stiffness) @ np.abs(solved.displacements)

    def _factors(self) -> Array:
        return self.solved.factors

    def _slack(self, member: int) -> bool:
        gaps = self.solved.solution.gaps
        return gaps is not None and bool(self.solved.of(gaps[member]))


def find_extremes(cases: Sequence[StaticCase]) -> None:
    """Work out those of many cases together, before they are read one by one."""
    waiting = [case for case in cases if "extremes" not in vars(case.groups[0])]
    if len(waiting) >= TOGETHER and not (
        cases[0].second_order or cases[0].large_rotations
    ):
        for case, tables in zip(waiting, every_extreme([c.solved for c in waiting])):
            for interior, table in zip(case.groups, tables):
                interior.extremes = table
