"""The extremes of results over several cases."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from directrix.progress import methods_watched, watched
from directrix.runtime.numerics.arrays import Array, frozen
from directrix.runtime.numerics.tables import Row, Table, Tabulated
from directrix.runtime.numerics.threads import threads_for_members
from directrix.runtime.numerics.values import Bound, ExtremeBound, Values
from directrix.runtime.statics.case_fields import extremes_in_batches
from directrix.runtime.statics.displaced import OnFrame, supported
from directrix.runtime.statics.force_field import acting
from directrix.runtime.statics.member_results import plain
from directrix.runtime.statics.static_case import StaticCase, find_extremes
from directrix.runtime.stresses.interior import quantities

SIDES = ((np.argmax, np.greater), (np.argmin, np.less))


class Envelope(OnFrame, Tabulated):
    """Every bound names the case that gives it."""

    def __init__(self, cases: list[StaticCase]) -> None:
        self._cases, self._frame = tuple(cases), cases[0].frame
        self._names = np.array([case.name for case in cases], dtype=object)
        self._extremes: dict[str, ExtremeBound] = {}

    @property
    def cases(self) -> tuple[str, ...]:
        return tuple(self._names)

    @property
    def force_fields(self) -> tuple[StaticCase, ...]:
        """One for each of `cases`."""
        return self._cases

    def displacement(self, node: str | int) -> Values:
        return _bounds(self._cases, lambda case: case.displacement(node))

    def reaction(self, node: str | int) -> Values:
        return _bounds(self._cases, lambda case: case.reaction(node))

    def member(self, name: str | int) -> MemberEnvelope:
        return MemberEnvelope(self, self._frame.segments.members.find(name))

    def extremes(self, quantity: str) -> ExtremeBound:
        """The bounds of one quantity along every member, as arrays over the members."""
        if quantity not in self._extremes:
            with threads_for_members(len(self.frame.members)):
                self._extremes[quantity] = self._worst(quantity)
        return self._extremes[quantity]

    def _worst(self, quantity: str) -> ExtremeBound:
        """Of equal ones, the first case is kept."""
        solved = [case.solved for case in self._cases]
        best: list[Array] = []  # for each side: the value, its place and its case
        for part, found in extremes_in_batches(solved, quantity):
            rows = np.arange(found.shape[1])
            for side, (pick, beats) in enumerate(SIDES):
                case = pick(found[2 * side], axis=1)
                value, at = found[2 * side : 2 * side + 2, rows, case]
                own = np.array([value, at, case + part.start])
                if part.start:
                    best[side] = np.where(beats(value, best[side][0]), own, best[side])
                else:
                    best.append(own)
        sides = ((value, at, self._names[case.astype(int)]) for value, at, case in best)
        return ExtremeBound._make(frozen(part) for side in sides for part in side)

    def to_dict(self) -> dict[str, Any]:
        frame = self._frame
        return {
            "cases": list(self.cases),
            "displacements": {
                name: plain(self.displacement(name)) for name in frame.nodes.names
            },
            "reactions": {
                name: plain(self.reaction(name)) for name in supported(frame)
            },
            "members": {
                name: {"extremes": plain(self.member(name).extremes)}
                for name in frame.segments.members.names
            },
        }

    def _tables(self) -> Iterator[Table]:
        rows = [
            {"node": node, "quantity": name, **bound._asdict()}
            for node in supported(self._frame)
            for name, bound in self.reaction(node).items()
            if bound.max or bound.min
        ]
        yield Table("envelope_reactions", "Reactions", rows, True)
        find_extremes(self._cases)
        noise = {q: max(c.noise(q) for c in self._cases) for q in acting(self._cases)}
        rows = [
            row
            | {k: 0.0 for k in ("max", "min") if abs(row[k]) <= noise[row["quantity"]]}
            for row in bound_rows(self, list(noise))
        ]
        yield Table("envelope_forces", "Internal forces", rows)


@methods_watched
class MemberEnvelope:
    """One member over several cases."""

    def __init__(self, envelope: Envelope, member: int) -> None:
        self._envelope, self._member = envelope, member

    @property
    @watched("extremes")
    def extremes(self) -> Values:
        system = self._envelope.force_fields[0].solved.solution.system
        names = quantities(
            system.groups[system.places[system.frame.segments.first[self._member], 0]]
        )
        rows = (
            [part.item(self._member) for part in self._envelope.extremes(n)]
            for n in names
        )
        return Values(names, map(ExtremeBound._make, rows))

    def at(self, s: ArrayLike, *, side: str = "right") -> Values:
        name = self._envelope.frame.segments.members.names[self._member]
        cases = self._envelope.force_fields
        return _bounds(cases, lambda case: case.member(name).at(s, side=side))


def bound_rows(envelope: Envelope, quantities: Sequence[str]) -> list[Row]:
    """A row for each member, and each of these quantities that its theory has."""
    found = {name: envelope.extremes(name)._asdict() for name in quantities}
    return [
        {"member": member, "quantity": name} | {k: v.item(m) for k, v in each.items()}
        for m, member in enumerate(envelope.frame.segments.members.names)
        for name, each in found.items()
        if not np.isnan(each["max"][m])
    ]


def _bounds(
    cases: Sequence[StaticCase], read: Callable[[StaticCase], Values]
) -> Values:
    found = [read(case) for case in cases]
    names = np.array([case.name for case in cases], dtype=object)
    table: Array = np.array([list(values.values()) for values in found])
    parts = table.max(0), names[table.argmax(0)], table.min(0), names[table.argmin(0)]
    rows = zip(*(part.tolist() if table.ndim == 2 else frozen(part) for part in parts))
    return Values(found[0], map(Bound._make, rows))
