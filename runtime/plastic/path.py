"""The elastic-plastic path of a structure, event by event."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from directrix.errors import ModelError, unknown, warn
from directrix.progress import counted
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array, frozen
from directrix.runtime.numerics.tables import POINTS, Table, Tabulated, rows_of
from directrix.runtime.numerics.values import FORMAT
from directrix.runtime.plastic.deformation import Deformation
from directrix.runtime.plastic.events import MEET, Event, Journal, Step
from directrix.runtime.plastic.limit import cannot_collapse, limit
from directrix.runtime.plastic.path_state import (
    PathPoint,
    PlasticState,
    reached,
    state_tables,
)
from directrix.runtime.plastic.strain_history import numbers
from directrix.runtime.plastic.tracer import Tracer
from directrix.runtime.plastic.yielding import Yielding
from directrix.runtime.statics.displaced import Name, OnFrame

Target = float | str
ASTRAY = 1e-3  # of a capacity: the most by which the path may end beyond it
FLAT = 1e-3  # of the elastic stiffness: what is left of it on a plateau
HEIGHT = 0.02  # of the last factor: the most that a plateau gains


class Control(NamedTuple):
    """A global field at a node, or a translation at a distance along a member."""

    field: str
    node: str | None = None
    member: str | None = None
    at: float | None = None


class PlasticPath(OnFrame, Tabulated):
    """Everything is linear between one step and the next. Step 0 has no load."""

    def __init__(self, journal: Journal) -> None:
        self._journal, self._frame = journal, journal.frame
        self._steps, self._events = tuple(journal.steps), tuple(journal.events)
        self._onward = journal.onward

    @property
    def case(self) -> str:
        return self._journal.yielding.loaded.case

    @property
    def constant(self) -> str | None:
        return self._journal.yielding.loaded.constant

    @property
    def events(self) -> tuple[Event, ...]:
        return self._events

    @property
    def factors(self) -> Array:
        """The factor at each step; zero while the constant load goes on."""
        return frozen(np.array([step.shares[1] for step in self._steps]) + 0.0)

    @property
    def collapsed(self) -> bool:
        """Whether the path ends in a mechanism."""
        return self._onward is not None

    @cached_property
    def plateau(self) -> int | None:
        """The step from which the structure creeps to collapse at all but constant load.

        None if the path does not collapse, or if that would not double its displacement.
        """
        if not self.collapsed or len(self._steps) < self._origin + 3:
            return None
        factors, moved = self.factors, self._curve - self._curve[self._origin]
        gain, way = np.abs(np.diff(factors)), np.abs(np.diff(moved))
        first = self._origin + int(np.argmax(gain[self._origin :] > 0))
        flat = gain * way[first] < FLAT * gain[first] * way
        near = np.abs(factors - factors[-1]) <= HEIGHT * abs(factors[-1])
        near = np.logical_and.accumulate(near[::-1])[::-1]
        long = np.abs(moved[-1] - moved) > np.abs(moved)
        steps = np.flatnonzero(flat & (near & long)[:-1])
        return int(steps[0]) if len(steps) else None

    def state(self, step: int = -1) -> PlasticState:
        count = len(self._steps)
        if not isinstance(step, int | np.integer) or not -count <= step < count:
            raise ModelError(f"there is no step {step!r}: the path has {count}")
        return PlasticState(next(self._points(self._steps, step % count)))

    @cached_property
    def residual(self) -> PlasticState:
        """After the scaled load is taken off again, with any yielding on the way back."""
        self._journal.follow(1, 0.0)
        steps = self._journal.steps
        return PlasticState(next(self._points(steps, len(steps) - 1)))

    @cached_property
    def control(self) -> Control:
        """The translation that the scaled load changes most, at the largest factor."""
        frame, peak = self._frame, int(np.abs(self.factors).argmax())
        last = next(self._points(self._steps, max(peak, self._origin)))
        first = next(self._points(self._steps, self._origin))
        count = len(frame.members)
        member = np.append(np.repeat(np.arange(count), 5), last.kinks.member)
        s = np.append(np.outer(frame.axes.length, np.linspace(0, 1, 5)), last.kinks.s)
        inside = np.abs(last.moved(member, s) - first.moved(member, s))
        nodal = np.abs(last.u - first.u)[: frame.dofs.regular]
        nodal = nodal.reshape(-1, frame.dofs.width)[:, : inside.shape[1]]
        if nodal.max() >= inside.max() / 2:  # a node serves, if it moves nearly as much
            node, axis = np.argwhere(nodal >= nodal.max() * (1 - 1e-9))[0]
            return Control(STANDARD[axis], frame.nodes.names[node])
        k, axis = np.argwhere(inside >= inside.max() * (1 - 1e-9))[0]
        at = float(frame.segments.begins[member[k]] + s[k])
        return Control(STANDARD[axis], None, frame.members.names[member[k]], at)

    def curve(
        self,
        field: str | None = None,
        node: Name | None = None,
        *,
        member: Name | None = None,
        at: float | None = None,
    ) -> Array:
        """A displacement at each step, to set against `factors`; by default `control`."""
        if (field, node, member, at) == (None,) * 4:
            return self._curve
        place = (field, node, member, at)
        return frozen(np.array([_read(p, *place) for p in self._points(self._steps)]))

    def ductility(
        self,
        field: str | None = None,
        node: Name | None = None,
        *,
        member: Name | None = None,
        at: float | None = None,
        strain: float | None = None,
        rotation: float | None = None,
    ) -> float | None:
        """The largest displacement over that at first yield, both past the constant load.

        A `plateau` is collapse already, and so does not count.

        With the `strain` at which bars break, or the plastic `rotation` in degrees at
        which hinges do, it is taken at the first break, along the mechanism if need be.
        None if nothing yields under the scaled load, or nothing breaks.
        """
        moved = self.curve(field, node, member=member, at=at)
        origin = moved[self._origin]
        first = next((e.step for e in self.events if e.kind in ("hinge", "yield")), 0)
        start = abs(moved[first] - origin)
        if first <= self._origin or start <= 1e-12 * np.abs(moved).max():
            return None
        if strain is None and rotation is None:
            end = None if self.plateau is None else max(self.plateau, first) + 1
            return float(np.abs(moved[self._origin : end] - origin).max() / start)
        limits = _positive(strain, "strain"), np.radians(
            _positive(rotation, "rotation")
        )
        place = self.control if field is None else (field, node, member, at)
        steps = self._steps if self._onward is None else (*self._steps, self._onward)
        before = None
        for k, point in enumerate(self._points(steps)):
            now = point.damage(*limits), _read(point, *place)
            if before is not None:
                share = reached(before[0], now[0])
                if share <= 1 or k == len(self._steps) and share < np.inf:
                    return float(
                        abs(before[1] + share * (now[1] - before[1]) - origin) / start
                    )
            before = now
        return None

    def to_dict(self) -> dict[str, Any]:
        """Everything, as plain data; docs/plasticity.md gives the layout."""
        return {
            "format": FORMAT,
            "case": self.case,
            "constant": self.constant,
            "collapsed": self.collapsed,
            "plateau": self.plateau,
            "events": [event.to_dict() for event in self.events],
            "factors": self.factors.tolist(),
            "control": self.control._asdict(),
            "curve": self.curve().tolist(),
            "ductility": self.ductility(),
            "last": self.state().to_dict(),
            "residual": self.residual.to_dict(),
        }

    @cached_property
    def _origin(self) -> int:
        """The step at which the constant load is on."""
        return int(np.argmax([step.shares[0] for step in self._steps]))

    @cached_property
    def _curve(self) -> Array:
        field, node, member, at = self.control
        return self.curve(field, node, member=member, at=at)

    def _points(self, steps: Sequence[Step], first: int = 0) -> Iterator[PathPoint]:
        count = len(self._journal.stations)
        flows, last = np.zeros((count, 3)), np.zeros(count, dtype=int)
        for k, step in enumerate(counted("steps", steps)):
            np.add.at(flows, step.station, step.flows)
            last[step.station] = k
            if k >= first:
                yield PathPoint(self._journal, step, flows, last)

    def station_tables(self, points: int = POINTS) -> Iterator[Table]:
        yield Table("last_members", "", self.state().force_field.station_rows(points))

    def _tables(self) -> Iterator[Table]:
        yield Table("events", "Sequence", [event.to_dict() for event in self.events])
        steps = {"step": np.arange(len(self._steps)), "factor": self.factors}
        yield Table(
            "path", "Steps", rows_of(steps | {self.control.field: self.curve()})
        )
        yield from state_tables(self.state(), "last", "at the end")
        yield from state_tables(self.residual, "residual", "after unloading")

    def __repr__(self) -> str:
        return f"<Path of {len(self.events)} events, to factor {self.factors[-1]:.6g}>"


def trace(
    yielding: Yielding, to: Target | Sequence[Target], hardening: bool
) -> PlasticPath:
    targets = _targets(to)
    journal = Journal(Tracer(yielding, hardening))
    perfect, found = not journal.tracer.hardening.size, None
    if perfect and (np.inf in targets or len(journal.stations.curved)):
        if (found := limit(yielding)) is not None:
            # With the mechanism's sections among its stations, the path ends exactly.
            journal.stations.add(found.motion.checks.piece, found.motion.checks.t)
        elif np.inf in targets:
            raise cannot_collapse(yielding)
    journal.follow(0, float(bool(yielding.loaded.constant)))
    if journal.onward is not None:
        raise ModelError(
            f"the constant case {yielding.loaded.constant!r} collapses the structure by "
            f"itself, at {journal.tracer.state[-2]:.6g} of its value"
        )
    for target in targets:
        journal.follow(1, target, found.motion.factor if found else np.inf)
        _check_within_yield(journal.tracer)
        factor = journal.tracer.state[-1]
        if target == np.inf and not journal.tracer.yielded and journal.onward is None:
            raise cannot_collapse(yielding)
        if target == np.inf and found and abs(factor / found.motion.factor - 1) > MEET:
            warn(
                f"the path ends at {factor:.9g}, but limit analysis gives "
                f"{found.motion.factor:.9g}"
            )
        if journal.onward is not None and target != np.inf:
            break
    return PlasticPath(journal)


def _check_within_yield(tracer: Tracer) -> None:
    """Each step trusts the last, so round-off in a nearly singular frame can pile up."""
    if len(tracer.stations):
        most = tracer.usage(tracer.state, tracer.variables, slice(None)).max()
        if not most <= 1 + ASTRAY:
            raise ModelError(
                f"round-off has led the path to {most:.3g} times a section's capacity: "
                "lessen the stiffness of members that are meant to be rigid"
            )


def _targets(to: Target | Sequence[Target]) -> list[float]:
    listed: list[Any] = list(to) if isinstance(to, list | tuple | np.ndarray) else [to]
    if not listed:
        raise ModelError("to is empty: give a factor or 'collapse'")
    for target in listed:
        word = isinstance(target, str)
        if target != "collapse" if word else numbers(target, "to").ndim:
            raise ModelError(f"to holds {target!r}: give factors or 'collapse'")
    return [np.inf if isinstance(target, str) else float(target) for target in listed]


def _read(point: PathPoint, field: Any, node: Any, member: Any, at: Any) -> float:
    if (
        field is None
        or (node is None) == (member is None)
        or (member is None) != (at is None)
    ):
        raise ModelError("give a field with a node, or a field with member and at")
    state = Deformation(point)
    values = (
        state.displacement(node) if member is None else state.deflection(member, at)
    )
    if field not in values:
        raise ModelError(unknown("field", field, values))
    return values[field]


def _positive(value: float | None, what: str) -> float:
    if value is not None and (numbers(value, what).ndim or not float(value) > 0):
        raise ModelError(f"{what} is {value!r}: it must be a number above 0")
    return np.inf if value is None else float(value)
