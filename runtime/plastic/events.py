"""Record the steps of a path, and name what happens between them."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from directrix.progress import watching
from directrix.runtime.frame.segments import SNAP
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.threads import threads_for
from directrix.runtime.plastic.critical_sections import SAG, STRIDE
from directrix.runtime.plastic.deformation import node_at
from directrix.runtime.plastic.tracer import Rates, Tracer

MEET = 1e-6  # factors that differ by less are the same


class Event(NamedTuple):
    """`kind` is hinge, yield (of a bar), unload, slack, taut or collapse."""

    step: int
    factor: float
    kind: str
    member: str | None = None
    at: float | None = None
    node: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return self._asdict()


@dataclass(frozen=True)
class Step:
    """The state at the end of a step, and the plastic flow during it."""

    shares: Array
    reach: Array  # the sizes of the largest shares so far
    gaps: Array
    station: Array
    flows: Array


class _Bookmark(NamedTuple):
    """All that it takes to go back to the start of a step, with that step as `onward`."""

    steps: int
    events: list[Event]
    active: dict[int, int]
    slack: Array
    state: Array
    gaps: Array
    variables: Array
    onward: Step


class Journal:
    """`steps[0]` is the unloaded structure. `onward` is the mechanism, at collapse."""

    def __init__(self, tracer: Tracer) -> None:
        self.tracer, self.stations = tracer, tracer.stations
        self.yielding, self.frame = tracer.yielding, tracer.yielding.frame
        self.steps = [
            Step(
                np.zeros(2),
                np.zeros(2),
                tracer.gaps,
                np.zeros(0, int),
                np.zeros((0, 3)),
            )
        ]
        self.events: list[Event] = []
        self.onward: Step | None = None
        self._dips: dict[int, tuple[int, Array, Event]] = {}  # slight unloadings
        self._active: dict[int, int] = {}  # the station of each hinge that is at yield
        self._slack = np.zeros(len(tracer.gaps), dtype=bool)
        self._joined = np.bincount(self.frame.ends.ravel())

    def follow(self, load: int, target: float, collapse: float = np.inf) -> None:
        """Move a share to its target, or as far as the structure lets it go.

        Hinges that trade moment for axial force near a mechanism only creep toward it:
        the last millionth of the load may take kilometres. That is collapse already.
        The factor of `collapse`, if known, shows how far there is to go.
        """
        label, end = ("constant load", "factor")[load], min(target, collapse)
        if load and end < np.inf:
            label = f"toward {end:.6g}, at factor"
        # The updates of the factors are too short to share among threads.
        with watching(label, None if load else 1.0) as report, threads_for(0):
            self._follow(load, target, report)

    def _follow(
        self, load: int, target: float, report: Callable[[float], None]
    ) -> None:
        tracer, pending, self._dips = self.tracer, None, {}
        creeping: list[_Bookmark] = []
        for rates, length in tracer.toward(load, target):
            report(tracer.state[load - 2])
            self._close(pending)
            self._notice(rates)
            self.onward, pending = None, (rates, length)
            if length == np.inf:
                pending = None
                if rates.mechanism:
                    self.onward = self._step(rates, 1.0, tracer.gaps + rates.gaps)
                    self._go_back(creeping, load)
                    self._event("collapse")
            elif rates.creeping and length > 0:
                creeping.append(self._bookmark(rates, length))
        self._close(pending)

    def _bookmark(self, rates: Rates, length: float) -> _Bookmark:
        tracer = self.tracer
        return _Bookmark(
            len(self.steps),
            list(self.events),
            dict(self._active),
            self._slack,
            tracer.state,
            tracer.gaps,
            tracer.variables,
            self._step(rates, length, tracer.gaps + length * rates.gaps),
        )

    def _go_back(self, marks: list[_Bookmark], load: int) -> None:
        """To the first of these steps that starts at the present load.

        It must be worth it: twice as much has flowed since as in all the steps before.
        """
        tracer, share = self.tracer, self.tracer.state[load - 2]
        flowed = np.cumsum([np.abs(step.flows).sum() for step in self.steps])
        for mark in marks:
            level = abs(mark.state[load - 2] - share) < 0.99 * MEET * abs(share)
            if level and flowed[-1] > 3 * flowed[mark.steps - 1]:
                del self.steps[mark.steps :]
                self.events, self.onward = mark.events, mark.onward
                self._active, self._slack = mark.active, mark.slack
                tracer.state, tracer.gaps = mark.state, mark.gaps
                tracer.variables = mark.variables
                return

    def _close(self, pending: tuple[Rates, float] | None) -> None:
        if pending is not None and pending[1] > 0:
            self.steps.append(self._step(*pending, self.tracer.gaps))

    def _step(self, rates: Rates, length: float, gaps: Array) -> Step:
        flowing = rates.flows.any(axis=1)
        shares = self.tracer.state[-2:].copy()
        reach = np.maximum(self.steps[-1].reach, np.abs(shares))
        return Step(
            shares, reach, gaps, rates.station[flowing], rates.flows[flowing] * length
        )

    def _notice(self, rates: Rates) -> None:
        stations, flowing = self.stations, np.abs(rates.flows).sum(axis=1) > 0
        order = np.argsort(flowing, kind="stable")  # so that a flowing station wins
        held = rates.station[order][rates.staying[order]]
        for station in held[stations.hinge[held] < 0][::-1]:
            self._assign(station)
        self._confirm_dips()
        turning = {*stations.hinge[rates.station[flowing]].tolist()}
        active = dict(zip(stations.hinge[held].tolist(), held.tolist()))
        if unloading := sorted(self._active.keys() - active.keys()):
            left = [self._active.pop(hinge) for hinge in unloading]
            forces = stations.forces(self.tracer.state, np.array(left))
            for hinge, station, before in zip(unloading, left, forces):
                self._event("unload", station)
                # The strides of travelling hinges jolt the others, which is no unloading.
                if len(stations.curved):
                    self._dips[hinge] = station, before, self.events[-1]
        fresh = sorted(
            active.keys() - self._active.keys(), key=lambda h: (h not in turning, h)
        )
        self._active = {hinge: active[hinge] for hinge in self._active}
        for hinge in fresh:
            station = active[hinge]
            if hinge in turning or not self._twin(station):
                self._active[hinge] = station
                if hinge in self._dips:
                    self.events.remove(self._dips.pop(hinge)[2])
                    continue
                bar = self.yielding.strength.bar[stations.member[station]]
                self._event("yield" if bar else "hinge", station)
        slack = (self.tracer.gaps > 0) | (rates.gaps > 0)
        for tie in np.flatnonzero(slack != self._slack):
            if (support := tie - len(self.yielding.tied)) >= 0:
                node, _ = self.frame.dofs.label(self.frame.supports.one_way[support])
                self._event("lift" if slack[tie] else "contact", node=node)
                continue
            name = self.frame.members.names[self.yielding.tied[tie]]
            self._event("slack" if slack[tie] else "taut", member=name)
        self._slack = slack

    def _confirm_dips(self) -> None:
        """Those hinges have truly unloaded that are now well away from where they were."""
        if not self._dips:
            return
        tracer = self.tracer
        station, before, _ = zip(*self._dips.values())
        which = np.array(station)
        near = tracer.usage(tracer.state, tracer.variables, which) > 1 - 4 * SAG
        moved = np.abs(self.stations.forces(tracer.state, which) - before).max(axis=1)
        self._dips = dict(compress(self._dips.items(), near & (moved < 0.05)))

    def _assign(self, station: int) -> None:
        """Join the hinge next door, if there is one: that hinge has travelled."""
        stations, member = self.stations, self.stations.member[station]
        near = np.flatnonzero((stations.member == member) & (stations.hinge >= 0))
        moments = stations.forces(self.tracer.state, np.append(near, station))[:, 1:]
        near = near[moments[:-1] @ moments[-1] >= 0]  # not across a couple
        distance = np.abs(stations.s[near] - stations.s[station])
        reach = 1.5 * STRIDE * self.frame.axes.length[member]
        if len(near) and (self.yielding.strength.bar[member] or distance.min() < reach):
            stations.hinge[station] = stations.hinge[near[distance.argmin()]]
        else:
            stations.hinge[station] = station

    def _ends(self, station: int | Array) -> Array:
        length = self.frame.axes.length[self.stations.member[station]]
        return np.abs((self.stations.s[station] / length)[..., None] - (0, 1)) < SNAP

    def _twin(self, station: int) -> bool:
        """Whether it only mirrors a hinge across a joint of two members."""
        member = self.stations.member
        nodes = self.frame.ends[member[station]][self._ends(station)]
        if (
            self.yielding.strength.bar[member[station]]
            or not (self._joined[nodes] == 2).any()
        ):
            return False
        others = np.array(list(self._active.values()), dtype=int)
        others = others[~self.yielding.strength.bar[member[others]]]
        return nodes[0] in self.frame.ends[member[others]][self._ends(others)]

    def _event(self, kind: str, station: int | None = None, **place: Any) -> None:
        if station is not None:
            member = self.stations.member[station]
            place = {"member": self.frame.members.names[member]}
            if not self.yielding.strength.bar[member]:
                begins = self.frame.segments.begins[member]
                place["at"] = float(begins + self.stations.s[station])
                place["node"] = node_at(self.yielding, member, self._ends(station))
        factor = float(self.tracer.state[-1]) + 0.0
        self.events.append(Event(len(self.steps) - 1, factor, kind, **place))
