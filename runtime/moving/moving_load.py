"""The extremes that a train and a distributed load cause, wherever they stand."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import ModelError, unknown
from directrix.progress import counted, methods_watched, watched
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.moving.influence import OnPath
from directrix.runtime.moving.placing import loads_at
from directrix.runtime.moving.responses import Responses
from directrix.runtime.moving.searching import SIGNS, Search
from directrix.runtime.moving.traffic import Traffic, finite
from directrix.runtime.moving.unit_effects import UnitEffects
from directrix.runtime.numerics.arrays import frozen
from directrix.runtime.numerics.piecewise import TIE
from directrix.runtime.numerics.tables import POINTS, Row, Table
from directrix.runtime.numerics.values import FORMAT, Values
from directrix.runtime.statics.displaced import Name, supported
from directrix.runtime.statics.member_results import before

SIDES = ("max", "min")


class MovingLoad(OnPath):
    """Each worst value has `max`, and what causes it: the train's `max_position` and
    `max_direction`, and the stretches `max_loaded`; and the same for `min`."""

    def __init__(self, responses: Responses, traffic: Traffic) -> None:
        super().__init__(responses)
        self._traffic, self._search = traffic, Search(responses, traffic)
        self._members: dict[int, MovingMember] = {}
        if traffic.projected:
            _ = responses.projected  # which refuses an overhang

    @property
    def members(self) -> tuple[str, ...]:
        return tuple(self._frame.segments.members.names)

    @property
    def traffic(self) -> str:
        """What moves, in words."""
        return str(self._traffic)

    def reaction(self, node: Name) -> Values:
        """The worst of each force of a support, in global axes."""
        return self._at_node(node, True)

    def displacement(self, node: Name) -> Values:
        """The worst of each displacement of a node, in global axes."""
        return self._at_node(node, False)

    def member(self, name: Name) -> "MovingMember":
        member = self._frame.segments.members.find(name)
        if member not in self._members:
            self._members[member] = MovingMember(self._search, member)
        return self._members[member]

    def loads(
        self, worst: Mapping[str, Any], side: str = "max"
    ) -> list[dict[str, Any]]:
        """The keys of the loads that cause a worst value, for `Model.load`."""
        if side not in SIDES:
            raise ModelError(unknown("side", side, SIDES))
        if not isinstance(worst, Mapping) or side not in worst:
            raise ModelError('give the worst of one quantity, such as reaction("A").fy')
        keys = (
            worst.get(f"{side}_{key}") for key in ("position", "direction", "loaded")
        )
        return loads_at(self._responses, self._traffic, *keys)

    def to_dict(self) -> dict[str, Any]:
        traffic, frame = self._traffic, self._frame
        return {
            "format": FORMAT,
            "path": list(self.path),
            "length": self.length,
            "axles": np.column_stack([traffic.offsets, traffic.forces]).tolist(),
            "distributed": traffic.distributed,
            "displacements": {
                n: _plain(self.displacement(n)) for n in frame.nodes.names
            },
            "reactions": {n: _plain(self.reaction(n)) for n in supported(frame)},
            "members": {
                n: {"extremes": _plain(self.member(n).extremes)}
                for n in counted("members", self.members)
            },
        }

    def acting(self) -> dict[str, float]:
        """The internal forces that are more than round-off, each with its size."""
        sizes: dict[str, float] = {}
        for name in counted("members", self.members):
            for key, worst in self.member(name).extremes.items():
                sizes[key] = max(sizes.get(key, 0.0), worst.max, -worst.min)
        fields = {*STANDARD, *self._frame.loads.extras}
        return {
            k: v for k, v in sizes.items() if k not in fields and v > 1e-9 * self._force
        }

    def station_tables(self, points: int = POINTS) -> Iterator[Table]:
        if not isinstance(points, int | np.integer) or points < 2:
            raise ModelError(f"points is {points!r}: it must be a whole number above 1")
        rows: list[Row] = []
        for member in map(self.member, self.members):
            s = np.linspace(0, member.length, points)
            bounds = member.at(s)
            for k, place in enumerate(s.tolist()):
                values = {
                    f"{q}_{m}": float(b[m][k]) for q, b in bounds.items() for m in SIDES
                }
                rows.append({"member": member.name, "s": place, **values})
        yield Table("moving_stations", "Envelopes along the members", rows)

    @property
    def _force(self) -> float:
        traffic = self._traffic
        return float(
            np.abs(traffic.forces).sum() + abs(traffic.distributed) * self.length
        )

    def _tables(self) -> Iterator[Table]:
        noise = 1e-9 * self._force
        reactions = {node: self.reaction(node) for node in supported(self._frame)}
        rows = _rows("node", reactions, lambda _, value: abs(value) > noise)
        yield Table("moving_reactions", "Reactions", rows)
        inside, forces = {
            n: self.member(n).extremes for n in counted("members", self.members)
        }, self.acting()
        rows = _rows(
            "member", inside, lambda q, value: q in forces and abs(value) > noise
        )
        yield Table("moving_forces", "Internal forces", rows)
        moves = [w[q] for w in inside.values() for q in STANDARD[:3] if q in w]
        least = 1e-9 * max(max(worst.max, -worst.min) for worst in moves)
        rows = _rows(
            "member", inside, lambda q, v: q in STANDARD[:3] and abs(v) > least
        )
        yield Table("moving_displacements", "Local displacements", rows)

    def _at_node(self, node: Name, forces: bool) -> Values:
        known = self._responses.at_node(self._frame.nodes.find(node), forces)
        weights = np.array(list(known.values()))
        return Values(
            known, _worst(self._traffic, lambda p: self._responses.lines(weights, p))
        )

    def __repr__(self) -> str:
        return f"<Moving load of {self.traffic}, on a path of length {self.length:.6g}>"


@methods_watched
class MovingMember:
    """One member under a moving load, in its local axes."""

    def __init__(self, search: Search, member: int) -> None:
        self._search, self._member = search, member
        self._segments = search.responses.frame.segments
        self._extremes: Values | None = None

    @property
    def name(self) -> str:
        return self._segments.members.names[self._member]

    @property
    def length(self) -> float:
        return float(self._segments.length[self._member])

    @property
    @watched("extremes")
    def extremes(self) -> Values:
        """The worst of each quantity anywhere along it, at `max_at` and `min_at`."""
        if self._extremes is None:
            each = [
                self._in_segment(k) for k in self._segments.of(self._member).tolist()
            ]
            self._extremes = Values(
                each[0], (_highest([e[q] for e in each]) for q in each[0])
            )
        return self._extremes

    def at(self, s: ArrayLike, *, side: str = "right") -> Values:
        """The `max` and the `min` of each quantity at a distance, or at an array of them.

        One distance also gives what causes each. At a joined node, `side` chooses.
        """
        search, places = self._search, self._segments.places(
            self._member, finite(s, "the distance")
        )
        segment, own = self._segments.locate(self._member, places.ravel(), before(side))
        inside = search.responses.inside(
            segment[0] if len(segment) else self._segments.first[self._member]
        )
        names, every = inside.names, np.arange(len(inside.names))
        if not places.ndim:
            lines = partial(
                search.responses.lines_inside, inside, own + 0 * every, every
            )
            return Values(names, _worst(search.traffic, lines))
        table = np.zeros((len(own), len(names), 2))
        for k in np.unique(segment):
            rows = np.flatnonzero(segment == k)
            asked = np.repeat(own[rows], len(names)), np.tile(every, len(rows))
            found = search.bounds(search.responses.inside(k), *asked)
            table[rows] = found.value.reshape(len(rows), -1, 2)
        table = frozen(table.transpose(1, 2, 0).reshape(len(names), 2, *places.shape))
        return Values(names, (Values(SIDES, pair) for pair in table))

    def _in_segment(self, segment: int) -> dict[str, dict[str, Any]]:
        search = self._search
        inside = search.responses.inside(segment)
        s = np.clip(search.places(inside), 0, self._segments.sizes[segment])
        quantity = np.repeat(np.arange(len(s)), 2)
        lines = partial(search.responses.lines_inside, inside, s.ravel(), quantity)
        worst, found = iter(_worst(search.traffic, lines)), dict[str, dict[str, Any]]()
        for name, places in zip(
            inside.names, (s + self._segments.begins[segment]).tolist()
        ):
            for side, place in zip(SIDES, places):
                own = _of_side(next(worst), side)
                found.setdefault(name, {}).update(
                    {side: own[side], f"{side}_at": place} | own
                )
        return found

    def __repr__(self) -> str:
        return (
            f"<Member {self.name!r} of length {self.length:.6g}, under a moving load>"
        )


def _worst(traffic: Traffic, lines_of: Callable[[bool], UnitEffects]) -> list[Values]:
    """Of each line. `lines_of` gives them per length of the path, or of its shadow."""
    lines = lines_of(False)
    value, position, direction = lines.under_train(traffic)
    if traffic.distributed:
        lines = lines_of(True) if traffic.projected else lines
        value = value + lines.under_pattern(traffic)
    columns: dict[str, list[Any]] = {}
    for k, side in enumerate(SIDES):
        columns[side] = value[:, k].tolist()
        if len(traffic.forces):
            for key, kind, values in (
                ("position", float, position),
                ("direction", int, direction),
            ):
                columns[f"{side}_{key}"] = [
                    None if np.isnan(v) else kind(v) for v in values[:, k]
                ]
        if traffic.distributed:
            columns[f"{side}_loaded"] = lines.loaded(traffic, k)
    return [Values(columns, row) for row in zip(*columns.values())]


def _of_side(worst: Mapping[str, Any], side: str) -> dict[str, Any]:
    return {key: value for key, value in worst.items() if key.startswith(side)}


def _highest(each: list[dict[str, Any]]) -> Values:
    """The worst among those of a member's segments; of equals, the first."""
    found: dict[str, Any] = {}
    for side, sign in zip(SIDES, SIGNS):
        values = sign * np.array([worst[side] for worst in each])
        found |= _of_side(
            each[np.argmax(values >= values.max() * (1 - 1e3 * TIE))], side
        )
    for side in SIDES:  # for round-off, the traffic is better away
        if abs(found[side]) < TIE * (found["max"] - found["min"]):
            away = {side: 0.0, f"{side}_loaded": (), f"{side}_at": found[f"{side}_at"]}
            found |= {key: away.get(key) for key in _of_side(found, side)}
    return Values(found, found.values())


def _plain(found: Values) -> dict[str, Any]:
    return {
        name: {
            k: [*map(list, v)] if isinstance(v, tuple) else v for k, v in worst.items()
        }
        for name, worst in found.items()
    }


def _rows(
    key: str, found: dict[str, Values], shown: Callable[[str, float], bool]
) -> list[Row]:
    """One for the max and one for the min of each quantity, where they are `shown`."""
    rows = []
    for name, each in found.items():
        for quantity, worst in each.items():
            for side in (side for side in SIDES if shown(quantity, worst[side])):
                row = {k[4:] or "value": v for k, v in _of_side(worst, side).items()}
                if "loaded" in row:
                    row["loaded"] = ", ".join(
                        f"{a:.6g} to {b:.6g}" for a, b in row["loaded"]
                    )
                rows.append({key: name, "quantity": quantity, "extreme": side} | row)
    return rows
