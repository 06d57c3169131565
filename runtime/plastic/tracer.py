"""Follow an elastic-plastic structure from one event to the next."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.piecewise import evaluate
from directrix.runtime.plastic.active_set import ActiveSet
from directrix.runtime.plastic.critical_sections import CriticalSections
from directrix.runtime.plastic.flow_rows import FlowRows
from directrix.runtime.plastic.hardening import Hardening
from directrix.runtime.plastic.near_facets import NearFacets
from directrix.runtime.plastic.structure import columns
from directrix.runtime.plastic.yielding import YieldChecks, Yielding

TOUCH = 1e-9  # a check this near to its limit is on it
CREEP = 30  # times the elastic rate of the forces


@dataclass(frozen=True)
class Rates:
    """How the structure goes on from here: per unit of load, or along a mechanism."""

    state: Array
    hardening: Array
    station: Array  # of each check that is at yield
    flows: Array  # (checks, 3), on the normalised forces
    staying: Array  # whether each stays at yield
    gaps: Array
    noise: float
    mechanism: bool
    creeping: bool  # the forces shift far faster than the load grows


class Tracer:
    """`state` is (Q, shares). Between events everything is linear in the load."""

    def __init__(self, yielding: Yielding, hardening: bool) -> None:
        self.yielding, self.loaded = yielding, yielding.loaded
        structure = self.structure = yielding.structure
        self.stations, self.hardening = CriticalSections(yielding), Hardening(
            yielding, hardening
        )
        self.state, self.gaps = np.zeros(structure.count + 2), np.zeros(
            yielding.ties.shape[0]
        )
        self.variables, self.yielded = np.zeros(self.hardening.size), False
        self._near = NearFacets(self.stations)
        self._rows = FlowRows(yielding, self.hardening)
        self._active = ActiveSet(self._rows.size, self._rows.project)
        self._elastic = [np.append(self.loaded.elastic(s)[1], s) for s in np.eye(2)]
        self._peak_force = 0.0

    def toward(self, load: int, target: float) -> Iterator[tuple[Rates, float]]:
        """Move one share to a target. Each step is announced before it is taken.

        The length of the last one is infinite if a mechanism stops the load short, or
        if the target is infinite and nothing more will happen.
        """
        sign = np.sign(target - self.state[load - 2])
        elastic, stalled = sign * self._elastic[load], 0
        force = self.loaded.force(elastic[:-2], elastic[-2:])
        scale, known = max(force / (self.yielding.strongest or 1), 1e-300), 0
        while (left := sign * (target - self.state[load - 2])) > 0:
            size = self.loaded.force(self.state[:-2], self.state[-2:])
            self._peak_force = max(self._peak_force, size)
            now = self._point(self.state, self.variables)
            touching = self._touching(now)
            if known < len(self.stations):
                fresh, known = slice(known, None), len(self.stations)
                fastest = self.usage(elastic, 0 * self.variables, fresh).max()
                scale = max(scale, fastest)
            rates = self._rates(touching, elastic, force, scale)
            step = self._step(now, rates, np.inf if rates.mechanism else left, force)
            yield rates, step
            if step == np.inf:
                return
            self.state = self.state + step * rates.state
            self.variables = self.variables + step * rates.hardening
            gaps = self.gaps + step * rates.gaps
            self.gaps = gaps * (gaps > 1e-10 * self.gaps)
            if not rates.mechanism and step >= left - 1e-11 * abs(self.state[load - 2]):
                self.state[load - 2] = target
            stalled = (stalled + 1) * (step * force <= 1e-14 * self._peak_force)
            if stalled > 100 + len(self.gaps):
                raise ModelError(
                    f"the path makes no headway at factor {self.state[-1]:.9g}"
                )

    def usage(self, state: Array, variables: Array, which: Array | slice) -> Array:
        """At some stations, the value of the highest check."""
        point = self._point(state, variables, which)
        values = self.yielding.heights(self.stations.piece[which], point[:, None, :3])
        return values.max(axis=1) - point[:, 3]

    def _point(
        self, state: Array, variables: Array, which: Array | slice = slice(None)
    ) -> Array:
        """As `NearFacets` takes it."""
        member = self.stations.member[which]
        out = np.zeros((len(member), 4))
        out[:, :3] = self.stations.forces(state, which)
        if self.hardening.size:
            grown, shifted = self.hardening.surfaces(variables)
            out[:, 0] -= shifted[member]
            out[:, 3] = grown[member]
        return out

    def _touching(self, now: Array) -> tuple[Array, Array, Array]:
        """The names, stations and normals of the checks at yield. They get neighbours."""
        near, stations = self._near, self.stations
        near.cover(now)
        rows = (near.values(now) >= 1 - TOUCH).nonzero()[0]
        station, normal = near.station[rows], near.normal.take(rows, axis=0)
        self.yielded |= bool(len(rows))
        checks = YieldChecks(stations.piece[station], stations.t[station], normal)
        stations.flank(checks, self.state)
        return near.names[rows], station, normal

    def _rates(
        self, touching: tuple[Array, ...], elastic: Array, force: float, scale: float
    ) -> Rates:
        """`force` and `scale` are the elastic rates of the forces, and of the checks."""
        yielding, count = self.yielding, self.structure.count
        keys, station, normal = touching
        loose = yielding.ties @ self.state >= -TOUCH * self._peak_force
        ties = (loose | (self.gaps > 0)).nonzero()[0]
        # One measure of noise serves both kinds of check, so ties are put in its units.
        unit, noise = scale / (force or 1), 1e-10 * scale
        member, work = self.stations.member[station], self.stations.work(
            station, normal
        )
        weights = columns(self.structure.slots[member], elastic[:-2], elastic[-2:])
        pulls = (yielding.ties @ elastic)[ties] * unit
        free = np.concatenate([self.gaps[ties] > 0, np.zeros(len(keys), bool)])
        flows, stress, staying = self._active.solve(
            np.concatenate([ties - len(self.gaps), keys]),  # ties have negative names
            self._rows.of(ties, unit, member, normal, work[:, :-2]),
            np.concatenate([pulls, np.einsum("kc,kc->k", work, weights)]),
            free,
            noise,
        )
        flows = np.where(free, flows, np.maximum(flows, 0))
        gaps = np.zeros(len(self.gaps))
        gaps[ties] = flows[: len(ties)] * unit
        state, variables = 0 * elastic, 0 * self.variables
        if stress is not None:
            state, variables = elastic.copy(), stress[count:]
            state[:count] -= self._rows.root @ stress[:count]
        return Rates(
            state,
            variables,
            station,
            flows[len(ties) :, None] * normal,
            staying[len(ties) :],
            gaps,
            noise,
            stress is None,
            self.loaded.force(state[:-2], state[-2:]) > CREEP * force,
        )

    def _step(self, point: Array, rates: Rates, step: float, force: float) -> float:
        """How far it is to the next event, within the given step."""
        closing = (self.gaps > 0) & (rates.gaps < 0)
        step = (self.gaps[closing] / -rates.gaps[closing]).min(initial=step)
        if rates.mechanism:
            return float(step)
        ties = self.yielding.ties
        now, rate = ties @ self.state, ties @ rates.state
        coming = (
            (now < -TOUCH * self._peak_force)
            & (rate > 1e-11 * force)
            & (self.gaps == 0)
        )
        step = (-now[coming] / rate[coming]).min(initial=step)
        step = self._first_station(point, rates, step)
        horizon = min(step, 1e-2 / rates.noise)
        inside = self._first_touch(rates, horizon)
        return float(step if inside == horizon else inside)

    def _first_station(self, point: Array, rates: Rates, step: float) -> float:
        """Shorten the step until no station passes the surface.

        A facet that is crossed on the way is passed at the end, and so is listed there.
        """
        near, speed = self._near, self._point(rates.state, rates.hardening)
        if len(point) < len(speed):
            fresh = self._point(self.state, self.variables, slice(len(point), None))
            point = np.concatenate([point, fresh])

        def shortened(step: float) -> float:
            now, rate = near.values(point), near.values(speed)
            coming = (now < 1 - TOUCH) & (rate > rates.noise / 100)
            return ((1 - now[coming]) / rate[coming]).min(initial=step)

        if not speed.any():
            return step
        step = shortened(step)
        # No check that counts as coming is farther than this.
        farthest = 1e3 * (1 + np.abs(point).max(initial=0)) / rates.noise
        if near.cover(point + min(step, farthest) * speed):
            step = shortened(step)
        return step

    def _first_touch(self, rates: Rates, step: float) -> float:
        """Shorten the step until no peak between the stations passes the surface.

        The height of a peak is convex in the step, so this is Newton's method from above.
        """
        curved, yielding = self.stations.curved, self.yielding
        if not len(curved):
            return step

        def polynomials(step: float) -> Array:
            terms = yielding.polynomials(self.state + step * rates.state, curved)
            if not self.hardening.size:
                return terms
            grown, shifted = self.hardening.surfaces(
                self.variables + step * rates.hardening
            )
            terms[:, 0, 0] -= shifted[yielding.member[curved]]
            return terms / (1 + grown[yielding.member[curved], None, None])

        for _ in range(100):
            peaks, values = yielding.peaks(
                polynomials(step), curved, 1 - TOUCH / 2, False
            )
            if self.yielded and len(peaks):
                kept = ~self.stations.flanked(peaks, self.state + step * rates.state)
                peaks, values = peaks[kept], values[kept]
            if values.max(initial=0) <= 1 + 1e-12 or step == 0:
                break
            member = yielding.member[peaks.piece]
            now, rate = (
                evaluate(yielding.along(peaks, state), peaks.t)
                - grown[member]
                - shifted[member] * peaks.normal[:, 0]
                for state, (grown, shifted) in (
                    (self.state, self.hardening.surfaces(self.variables)),
                    (rates.state, self.hardening.surfaces(rates.hardening)),
                )
            )
            # A peak that is at yield already becomes a station without a step.
            over = now >= 1 - TOUCH / 2
            reach = np.where(over, 0, (1 - now) / np.maximum(rate, 1e-300))
            if (
                over.any()
                and (fresh := over & ~self.stations.flanked(peaks, self.state)).any()
            ):
                known = len(self.stations)
                self.stations.add(peaks.piece[fresh], peaks.t[fresh])
                if len(self.stations) > known:
                    return 0.0
            shorter = reach[~over].min(initial=step)
            if shorter >= step * (1 - 1e-15):
                break
            step = shorter
        self.stations.add(peaks.piece, peaks.t)
        return step


def first_yield(yielding: Yielding, collapse: float) -> float:
    """The factor at which a section first yields; zero if the constant load does it."""
    tracer = Tracer(yielding, hardening=False)
    for load, target in ((0, float(bool(yielding.loaded.constant))), (1, collapse)):
        for _ in tracer.toward(load, target):
            if tracer.yielded:
                return float(tracer.state[-1])
    return float(tracer.state[-1])
