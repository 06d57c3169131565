"""Internal forces and reactions that balance the loads, elastic or plastic."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from directrix.errors import ModelError, unknown
from directrix.runtime.assembly.resultants import whole_forces
from directrix.runtime.assembly.system import System
from directrix.runtime.frame.member_loads import ACTION, GRAVITY
from directrix.runtime.kernels.vocabulary import INTERNAL, STANDARD
from directrix.runtime.numerics.arrays import Array, frozen
from directrix.runtime.numerics.tables import Row, Table, rows_of
from directrix.runtime.numerics.values import Extreme, Values
from directrix.runtime.numerics.weighted import times
from directrix.runtime.statics.displaced import Name, OnFrame, at_node, supported
from directrix.runtime.statics.divided_member import DividedMember
from directrix.runtime.statics.equilibrium import Equilibrium
from directrix.runtime.statics.member_results import GroupFields, MemberResult
from directrix.runtime.statics.stations import Cuts, Stations

NOISE = 1e-12  # of the largest quantity of a kind
CANCELLED = 2e-15  # of the terms that cancel in a force


class ForceField(OnFrame, ABC):
    """The quantities inside all the members, in a static case or a plastic state."""

    def __init__(self, name: str, system: System) -> None:
        self.name, self._system, self._frame = name, system, system.frame

    @property
    @abstractmethod
    def groups(self) -> Sequence[GroupFields]:
        """One for each group of the system."""

    @property
    @abstractmethod
    def reactions(self) -> Array:
        """Over the unknowns: the force that works on each."""

    @abstractmethod
    def equilibrium(self) -> Equilibrium: ...

    @abstractmethod
    def _gross(self) -> Array:
        """Over the unknowns: the sum of the sizes of the terms in their equilibrium."""

    @abstractmethod
    def _factors(self) -> Array:
        """On each load case."""

    @abstractmethod
    def _slack(self, member: int) -> bool: ...

    @property
    def precision(self) -> float:
        """The share of the largest quantity of a kind that is only noise."""
        return NOISE

    def member(self, name: Name) -> MemberResult:
        segments = self._frame.segments
        member = segments.members.find(name)
        if not segments.divided:
            return self._segment(member)
        parts = [self._segment(k) for k in segments.of(member).tolist()]
        return parts[0] if len(parts) == 1 else DividedMember(segments, member, parts)

    def _segment(self, member: int) -> MemberResult:
        group, row = self._system.places[member].tolist()
        return MemberResult(self.groups[group], row, self._slack(member))

    @cached_property
    def whole_reactions(self) -> Array:
        """As `reactions`, but the standard ones are the whole force and moment."""
        return frozen(whole_forces(self._system.groups, self.reactions))

    def reaction(self, node: Name) -> Values:
        frame = self._frame
        return at_node(frame, frame.nodes.find(node), self.whole_reactions, True)

    @cached_property
    def quantities(self) -> list[str]:
        return list(dict.fromkeys(q for group in self.groups for q in group.places))

    @cached_property
    def forces(self) -> list[str]:
        """The quantities that are not displacements."""
        fields = {*STANDARD, *self._frame.loads.extras}
        return [name for name in self.quantities if name not in fields]

    def cuts(self) -> Cuts:
        """Where a quantity may jump."""
        pieces = ((g.group.members, g.fields.pieces) for g in self.groups)
        return [(members[each.row], each.start) for members, each in pieces]

    def at(self, stations: Stations) -> dict[str, Array]:
        """NaN on members whose theory lacks the quantity."""
        out = {name: np.full(len(stations.s), np.nan) for name in self.quantities}
        number, row = self._system.places[stations.member].T
        for k, group in enumerate(self.groups):
            own = number == k
            values = group.fields.at(row[own], stations.s[own], stations.left[own])
            for name, column in zip(group.places, values.T):
                out[name][own] = column + 0.0
        return out

    def extremes(self, quantity: str) -> Array:
        """(members, 4): max, its position, min, its position, in each segment."""
        if quantity not in self.quantities:
            raise ModelError(unknown("quantity", quantity, self.quantities))
        out = np.zeros((len(self._system.places), 4))
        for group in self.groups:
            if quantity in group.places:
                column = list(group.places).index(quantity)
                out[group.group.members] = group.extremes[:, column]
        return out

    def size(self, quantity: str) -> float:
        if quantity not in self.quantities:
            raise ModelError(unknown("quantity", quantity, self.quantities))
        return self._sizes[quantity]

    @cached_property
    def _sizes(self) -> dict[str, float]:
        sizes = dict.fromkeys(self.quantities, 0.0)
        for group in self.groups:
            found = np.abs(group.extremes[:, :, ::2]).max(axis=(0, 2)).tolist()
            sizes |= {q: max(size, sizes[q]) for q, size in zip(group.places, found)}
        return sizes

    def noise(self, quantity: str) -> float:
        """What is only round-off in a quantity, beside the others of its kind."""
        length = float(self.frame.axes.length.max())
        if quantity in self.forces:
            units = {n: length ** (k // 3) for k, n in enumerate(INTERNAL)}
        else:
            units = {name: length ** -(k // 3) for k, name in enumerate(STANDARD)}
        size = max(self.size(q) / units[q] for q in units if q in self.quantities)
        least = self._round_off if quantity in self.forces else 0.0
        if self._loaded:  # the forces that carry a load show, however uncertain
            least = min(least, 1e-3 * size)
        bimoments = {
            theory.force_names[field]: length**2
            for theory in self.frame.properties
            for field in theory.warping
        }
        return float(
            max(least, self.precision * size) * (units | bimoments).get(quantity, 0)
        )

    def extreme_rows(self, quantities: Sequence[str]) -> list[Row]:
        """A row for each member and quantity that is more than round-off."""
        found = []
        for name in quantities:
            table = self._frame.segments.joined_extremes(self.extremes(name).T).T
            table[:, ::2] *= np.abs(table[:, ::2]) > self.noise(name)
            found.append((table + 0.0).tolist())
        return [
            {"member": member, "quantity": name, **dict(zip(Extreme._fields, row))}
            for member, rows in zip(self._frame.segments.members.names, zip(*found))
            for name, row in zip(quantities, rows)
            if row[0] or row[2]
        ]

    def reaction_table(self, name: str, title: str) -> Table:
        rows = [{"node": n, **self.reaction(n)} for n in supported(self._frame)]
        return Table(name, title, rows, True)

    def station_rows(self, points: int) -> list[Row]:
        """Every quantity, at so many points of each member and at its jumps."""
        frame = self._frame
        stations = Stations(frame, points, self.cuts())
        names = np.array(frame.members.names, dtype=object)
        columns = {"member": names[stations.member], "s": stations.along}
        columns |= dict(zip("XYZ"[: 2 + frame.space], stations.points.T))
        return rows_of(columns | self.at(stations))

    @cached_property
    def _round_off(self) -> float:
        """The errors at the nodes add up at random along the way to the supports."""
        frame, field = self._frame, self._frame.dofs.field
        arms = np.where(field < 2 + frame.space, 1.0, frame.axes.length.max())
        regular = slice(frame.dofs.regular)
        return CANCELLED * float(np.linalg.norm((self._gross() / arms)[regular]))

    @cached_property
    def _loaded(self) -> bool:
        """Whether a force acts where a member must carry it."""
        loads, factors = self._frame.loads, self._factors()
        along = loads.on_members.under(factors)
        return bool(
            times(loads.forces, factors)[~self._frame.supports.held].any()
            or len(along.rows_with(ACTION))
            or len(along.rows_with(GRAVITY))
        )


def acting(fields: Sequence[ForceField]) -> list[str]:
    """The internal forces that are not zero in all of these."""
    found = (n for each in fields for n in each.forces if each.size(n) > each.noise(n))
    return list(dict.fromkeys(found))
