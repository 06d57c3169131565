"""The result of a static analysis."""

from collections.abc import Iterator, Sequence
from typing import Any

from directrix.errors import ModelError, unknown
from directrix.progress import counted
from directrix.runtime.assembly.solution import Case
from directrix.runtime.numerics.arrays import Array, frozen
from directrix.runtime.numerics.tables import POINTS, Table, Tabulated, joined
from directrix.runtime.numerics.values import FORMAT, Extreme, Values
from directrix.runtime.statics.case_fields import extremes_in
from directrix.runtime.statics.displaced import Name, OnFrame
from directrix.runtime.statics.envelope import Envelope
from directrix.runtime.statics.equilibrium import Equilibrium
from directrix.runtime.statics.member_results import MemberResult
from directrix.runtime.statics.static_case import StaticCase, find_extremes


class Result(OnFrame, Tabulated):
    """Immutable. `case` may be left out if there is one case, or one named "default"."""

    def __init__(self, cases: dict[str, Case], indeterminacy: int | None) -> None:
        self._cases = {name: StaticCase(name, case) for name, case in cases.items()}
        self._frame = next(iter(self._cases.values())).frame
        self._indeterminacy = indeterminacy

    @property
    def cases(self) -> tuple[str, ...]:
        """The names of the load cases and combinations."""
        return tuple(self._cases)

    @property
    def envelopes(self) -> tuple[str, ...]:
        """The names of the model's envelopes whose cases are all in the result."""
        named = self._frame.loads.envelopes.items()
        return tuple(name for name, cases in named if {*cases} <= self._cases.keys())

    @property
    def nodes(self) -> tuple[str, ...]:
        """The names of the nodes, in the order of every array over them."""
        return tuple(self._frame.nodes.names)

    @property
    def members(self) -> tuple[str, ...]:
        """The names of the members, in the order of every array over them."""
        return tuple(self._frame.segments.members.names)

    @property
    def indeterminacy(self) -> int | None:
        """The degree of static indeterminacy; None on a bed, where it has no bound."""
        return self._indeterminacy

    def displacement(self, node: Name, case: Name | None = None) -> Values:
        """In global axes."""
        return self.case(case).displacement(node)

    def reaction(self, node: Name, case: Name | None = None) -> Values:
        """The force of the support and springs on the structure, in global axes."""
        return self.case(case).reaction(node)

    def link_force(self, leader: Name, node: Name, case: Name | None = None) -> Values:
        """The force and the moment that links from a leader put on a node, in global axes."""
        return self.case(case).link_force(leader, node)

    def lifted(self, case: Name | None = None) -> dict[str, Values]:
        """By node: how far it has left its one-way support, in the support's fields."""
        return self.case(case).lifted

    def displacements(self, case: Name | None = None) -> Array:
        """One row a node: (ux uy rz), or (ux uy uz rx ry rz) in space."""
        return self.case(case).displacements()

    def reactions(self, case: Name | None = None) -> Array:
        """One row a node: (fx fy mz), or (fx fy fz mx my mz) in space."""
        dofs = self._frame.dofs
        return self.case(case).whole_reactions[: dofs.regular].reshape(-1, dofs.width)

    def member(self, name: Name, case: Name | None = None) -> MemberResult:
        return self.case(case).member(name)

    def extremes(self, quantity: str, case: Name | None = None) -> Extreme:
        """The extremes of one quantity, such as "Mz", as arrays over the members."""
        return Extreme._make(frozen(extremes_in(self.case(case).solved, quantity)))

    def worst_stress(
        self,
        case: Name | None = None,
        *,
        by: str = "von_mises",
        members: Sequence[Name] | None = None,
    ) -> Values:
        """The stresses at the worst point of all members, or of those named."""
        names = [members] if isinstance(members, str) else members
        return self.case(case).worst_stress(
            by, self.members if names is None else names
        )

    def envelope(self, cases: str | Sequence[Name] | None = None) -> Envelope:
        """Over a named envelope or a list of cases; by default, over the combinations.

        With no combination in the result, the default is every load case.
        """
        loads = self._frame.loads
        if cases is None:
            single = {*loads.cases}
            cases = [name for name in self._cases if name not in single] or self.cases
        elif isinstance(cases, str):
            if cases not in loads.envelopes:
                raise ModelError(unknown("envelope", cases, loads.envelopes))
            cases = loads.envelopes[cases]
        if not len(cases):
            raise ModelError("an envelope needs at least one case")
        return Envelope([self.case(str(name)) for name in cases])

    def equilibrium(self, case: Name | None = None) -> Equilibrium:
        """How well the reactions balance the loads."""
        return self.case(case).equilibrium()

    def to_dict(self) -> dict[str, Any]:
        """Everything, as plain data; docs/results.md gives the layout."""
        return {
            "format": FORMAT,
            "indeterminacy": self.indeterminacy,
            "cases": {case.name: case.to_dict() for case in self._in_turn()},
            "envelopes": {
                name: self.envelope(name).to_dict() for name in self.envelopes
            },
        }

    def case(self, name: Name | None = None) -> StaticCase:
        """One case by itself, with its tables and its values at stations."""
        if name is None:
            if len(self._cases) > 1 and "default" not in self._cases:
                raise ModelError(
                    f"name a case: the result has {', '.join(self._cases)}"
                )
            name = "default" if "default" in self._cases else next(iter(self._cases))
        if str(name) not in self._cases:
            raise ModelError(unknown("case", name, self._cases))
        return self._cases[str(name)]

    def station_tables(self, points: int = POINTS) -> Iterator[Table]:
        cases = counted("cases", list(self._cases.values()))
        each = ((case.name, case.station_rows(points)) for case in cases)
        yield Table(
            "members", "", [{"case": c} | row for c, rows in each for row in rows]
        )

    def _tables(self) -> Iterator[Table]:
        yield from joined("case", {c.name: list(c.tables()) for c in self._in_turn()})
        bounds = {n: self.envelope(n).tables().values() for n in self.envelopes}
        yield from joined("envelope", bounds)

    def _in_turn(self) -> Iterator[StaticCase]:
        """For reading the extremes of every case."""
        find_extremes(cases := list(self._cases.values()))
        return counted("cases", cases)

    def __repr__(self) -> str:
        return f"<Result of {len(self._frame.segments.members)} members: {', '.join(self._cases)}>"
