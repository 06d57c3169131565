"""The loads on a group of members, as sources in y' = W y + source."""

from collections.abc import Callable
from copy import copy
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import ModelError, unknown
from directrix.runtime.frame.member_loads import (
    ACTION,
    EXTRA,
    GRAVITY,
    HEATING,
    STRAINING,
    MemberLoads,
)
from directrix.runtime.frame.member_properties import Properties
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.kernels.vocabulary import HEAT, IMPOSED, STANDARD
from directrix.runtime.numerics.arrays import Array, in_chunks, spread
from directrix.runtime.numerics.motions import carry
from directrix.runtime.numerics.pieces import Pieces

ROUNDOFF = 1e-10
CHUNK = 20_000  # points at once, which keeps the temporary arrays small


class Loading:
    """Sources are in the node line's fields. Point loads at the ends stand apart."""

    def __init__(self, frame: Frame, properties: Properties, members: Array) -> None:
        self.properties, self.members = properties, members
        self.frame, self.theory = frame, properties.theory
        self.n, self.cases = len(self.theory.fields), self.frame.loads.forces.shape[1]
        self.length = self.frame.axes.length[members]
        loads = self.frame.loads.on_members
        self.distributed = self.inner = self.outer = loads
        if not len(loads):
            return
        own = np.zeros(len(frame.members), dtype=bool)
        own[members] = True
        own, point = own[loads.member], loads.concentrated
        at_end = (loads.start == 0) | (loads.start == frame.axes.length[loads.member])
        self.distributed = loads[own & ~point]
        self.inner = loads[own & point & ~at_end]
        self.outer = loads[own & point & at_end]

    def under(self, factors: Array) -> Self:
        """The one load case that these factors make."""
        return self._changed(1, lambda loads: loads.under(factors))

    def mixed(self, factors: Array) -> Self:
        """A load case for each column of `factors`."""
        return self._changed(factors.shape[1], lambda loads: loads.mixed(factors))

    def of_cases(self, cases: Array) -> Self:
        """Some of the cases, which are counted anew."""
        return self._changed(len(cases), lambda loads: loads.of_cases(cases))

    def inside(self, cases: slice) -> Self:
        """The same, on just the members that they load between the ends."""
        part = self.of_cases(np.arange(cases.start, cases.stop))
        part.outer = part.outer[np.zeros(0, dtype=int)]
        part.members = np.union1d(part.distributed.member, part.inner.member)
        part.length = self.frame.axes.length[part.members]
        return part

    def _changed(
        self, cases: int, change: Callable[[MemberLoads], MemberLoads]
    ) -> Self:
        changed = copy(self)
        changed.cases = cases
        for name in ("distributed", "inner", "outer"):
            if len(loads := getattr(self, name)):
                setattr(changed, name, change(loads))
        return changed

    def rows(self, loads: MemberLoads) -> Array:
        return np.searchsorted(self.members, loads.member)

    def pieces(self) -> Pieces:
        """The members, cut wherever a load starts or ends."""
        lines, points = self.distributed, self.inner
        if not (len(points) or np.count_nonzero(lines.start)) and (
            not len(lines) or (lines.end == self.frame.axes.length[lines.member]).all()
        ):
            return Pieces.whole(self.length)
        rows = np.concatenate([self.rows(loads) for loads in (lines, lines, points)])
        cuts = np.concatenate([lines.start, lines.end, points.start])
        return Pieces(self.length, rows, cuts)

    def on_ends(self) -> Array:
        """(members, ENDS, cases): the point loads at the very ends."""
        loads, hinged = self.outer, self.theory.hinged
        out = np.zeros((2 * len(self.members), len(self.theory.nodal), self.cases))
        forces = self.forces(loads, loads.start)
        self._refuse(
            loads, forces[:, hinged].any(axis=1), "takes no moment at its hinged end"
        )
        end = 2 * self.rows(loads) + (loads.start > 0)
        add_to_cases(out, end, loads.case, forces[:, ~hinged])
        return out.reshape(len(self.members), -1, self.cases)

    def jumps(self, pieces: Pieces) -> Array:
        """(pieces, n, cases): the point load at the start of each piece."""
        loads, out = self.inner, np.zeros((len(pieces), self.n, self.cases))
        piece = pieces.locate(self.rows(loads), loads.start)
        add_to_cases(out, piece, loads.case, self.forces(loads, loads.start))
        return out

    def sources(self, pieces: Pieces, t: Array, heat: bool = True) -> Array:
        """(pieces, points, 2n, cases) at the fractions t of each piece."""
        loads, rows = self.distributed, self.rows(self.distributed)
        out = np.zeros((len(pieces), len(t), 2 * self.n, self.cases))
        first = pieces.locate(rows, loads.start)
        load, k = spread(pieces.locate(rows, loads.end, before=True) - first + 1)
        piece = first[load] + k
        for part in in_chunks(np.arange(len(piece)), CHUNK // len(t)):
            some, s = (
                loads[np.repeat(load[part], len(t))],
                pieces.points(t, piece[part])[1],
            )
            values = self.source(some, s, heat).reshape(len(part), len(t), -1)
            add_to_cases(out, piece[part], loads.case[load[part]], values)
        return out

    def end_sources(self) -> tuple[Array, Array]:
        """Of each distributed load on a straight prismatic member, at both its ends."""
        loads = self.distributed
        first = self.source(loads, loads.start)
        return first, first if loads.uniform else self.source(loads, loads.end)

    def source(self, loads: MemberLoads, s: Array, heat: bool = True) -> Array:
        """(loads, 2n): the source of each distributed load at its own distance s."""
        out = np.zeros((len(loads), 2 * self.n))
        out[:, self.n :] = -self.forces(loads, s)
        warm = loads.rows_with(HEATING)
        if heat and len(warm):
            out[warm] += self._heating(loads[warm], s[warm])
        strained = loads.rows_with(STRAINING)
        if heat and len(strained):
            out[strained, : self.n] += self._straining(loads[strained], s[strained])
        return out

    def forces(self, loads: MemberLoads, s: Array) -> Array:
        """(loads, n): the forces on the node line's fields."""
        out = np.zeros((len(loads), self.n))
        if not len(loads):
            return out
        values, frames = interpolated(loads, s), self.frame.axes.frames(loads.member, s)
        action = values[:, ACTION].reshape(-1, 2, 3).copy()
        if loads.projected.any():
            tangent = frames[:, 0]
            shadow = np.hypot(tangent[:, [1, 2, 0]], tangent[:, [2, 0, 1]])
            action[loads.projected, 0] *= shadow[loads.projected]
        for part in np.flatnonzero([action[:, 0].any(), action[:, 1].any()]):
            turned = np.einsum("kij,kj->ki", frames, action[:, part])
            np.copyto(action[:, part], turned, where=~loads.local[:, None])
        given = [*action.reshape(-1, 6).T, *values[:, EXTRA:].T]
        for k, name in enumerate((*STANDARD, *self.frame.loads.extras)):
            if name in self.theory.fields:
                out[:, self.theory.fields.index(name)] = given[k] * (
                    ~loads.placed if k < 3 else 1
                )
            elif given[k].any():
                noise = ROUNDOFF * np.abs(action[:, k // 3]).max(axis=1) if k < 6 else 0
                self._refuse(
                    loads, np.abs(given[k]) > noise, f"has no field {name} to carry it"
                )
        heavy = loads.rows_with(GRAVITY)
        if len(heavy):
            gravity = frames[heavy] @ values[heavy, GRAVITY, None]
            out[heavy] += self._weight(loads[heavy], s[heavy], gravity)
        for number in np.unique(loads.number[loads.placed]):
            rows = np.flatnonzero(loads.number == number)
            out[rows] += self._off_axis(loads[rows], s[rows], action[rows, 0])
        return out

    def _on_node_line(self, members: Array, s: Array, own: Array) -> Array:
        """Forces (k, n) on the theory's own fields, moved to the node line."""
        if not self.properties.shifted(members).any():
            return own
        shift = self.properties.call("shift", members, s)
        return np.linalg.solve(shift.swapaxes(1, 2), own[:, :, None])[:, :, 0]

    def _weight(self, loads: MemberLoads, s: Array, gravity: Array) -> Array:
        for k, name in enumerate(STANDARD[:3]):
            if name not in self.theory.fields:
                lost = np.abs(gravity[:, k, 0]) > ROUNDOFF * np.abs(gravity).max(
                    axis=(1, 2)
                )
                self._refuse(loads, lost, f"has no field {name} to carry it")
        own = self.properties.call("weight", loads.member, s) @ gravity
        forces = self._on_node_line(loads.member, s, own[:, :, 0])
        if not (added := self.properties.added_mass(loads.member)).any():
            return forces
        centroid = self.properties.moving_point(
            -self.properties.node_line(loads.member, s)
        )
        return forces + added[:, None] * (centroid.swapaxes(1, 2) @ gravity)[:, :, 0]

    def _straining(self, loads: MemberLoads, s: Array) -> Array:
        """(loads, n): the rates of the fields. Each section is set off from the one
        before by a rigid motion about the centroid, which strains nothing."""
        given, rates = interpolated(loads, s)[:, STRAINING], np.zeros((len(s), 6, 1))
        for k, (name, field) in enumerate(IMPOSED.items()):
            if field not in self.theory.nodal:
                self._refuse(loads, given[:, k] != 0, f"cannot take a {name}")
            rates[:, STANDARD.index(field), 0] = given[:, k]
        modes = self.properties.call("rigid_modes", loads.member, s)
        return (modes @ carry(self.properties.node_line(loads.member, s)) @ rates)[
            :, :, 0
        ]

    def _heating(self, loads: MemberLoads, s: Array) -> Array:
        heat = interpolated(loads, s)[:, HEATING, None]
        for k, name in enumerate(HEAT):
            if not self.theory.heated[k]:
                self._refuse(
                    loads, heat[:, k, 0] != 0, f"has no strain for {name} to cause"
                )
        source = self.properties.call("thermal", loads.member, s) @ heat
        if self.properties.shifted(loads.member).any():
            source = self.properties.canonical(loads.member, s)[0] @ source
        return source[:, :, 0]

    def _off_axis(self, loads: MemberLoads, s: Array, force: Array) -> Array:
        """One load at its section point, where it works on the displacement field."""
        out, profile_of = (
            np.zeros((len(loads), self.n)),
            self.properties.profile_of[loads.member],
        )
        for profile in np.unique(profile_of):
            rows = np.flatnonzero(profile_of == profile)
            try:
                own = self._at_point(loads[rows], s[rows], force[rows])
            except ModelError as error:
                label = self.frame.loads.label(loads.number[0], loads.member[rows[0]])
                raise ModelError(f"{label}: {error}") from None
            out[rows] = self._on_node_line(loads.member[rows], s[rows], own)
        return out

    def _at_point(self, loads: MemberLoads, s: Array, force: Array) -> Array:
        theory, spec = self.theory, self.frame.loads.specs[loads.number[0]]
        profile = self.properties.profiles[self.properties.profile_of[loads.member[0]]]
        part = spec.part or theory.parts[0]
        if part not in theory.parts or spec.part is None and len(theory.parts) > 1:
            raise ModelError(unknown("part", spec.part, filter(None, theory.parts)))
        if strange := spec.functions.keys() - {*theory.functions}:
            name = min(strange)
            raise ModelError(unknown("section function", name, theory.functions))
        t, point = self.frame.fraction(loads.member, s), spec.point or "centroid"
        given = dict(zip("yz", profile.locate(point, t)))
        kernel = f"displacement_{part}" if part else "displacement"
        needed = [
            name for name in self.theory.arguments(kernel) if name in theory.functions
        ]
        known = {
            n: spec.functions.get(n, profile.function(n, part, point, t))
            for n in needed
        }

        def work(guess: float) -> Array:
            values = {n: guess if v is None else v for n, v in known.items()} | given
            motion = self.properties.call(kernel, loads.member, s, None, **values)
            return np.einsum("kin,ki->kn", motion, force)

        if np.abs(work(1.0) - work(0.0)).max() > ROUNDOFF * np.abs(force).max():
            name = next(name for name, value in known.items() if value is None)
            raise ModelError(
                f"the force works on {name}, whose value at the point the section does "
                f"not know: add functions = {{{name} = ...}}"
            )
        return work(0.0)

    def _refuse(self, loads: MemberLoads, faulty: ArrayLike, reason: str) -> None:
        if np.any(faulty):
            row = np.argmax(faulty)
            label = self.frame.loads.label(loads.number[row], loads.member[row])
            raise ModelError(f"{label}: theory {self.theory.name!r} {reason}")


def add_to_cases(out: Array, rows: Array, cases: Array, values: Array) -> None:
    """out[rows, ..., cases] += values, where a row and case may come many times."""
    if (np.diff(rows) > 0).all():
        np.moveaxis(out, -1, 1)[rows, cases] += values
    else:
        np.add.at(np.moveaxis(out, -1, 1), (rows, cases), values)


def interpolated(loads: MemberLoads, s: Array) -> Array:
    if loads.uniform:
        return loads.values[:, 0]
    t = (s - loads.start) / np.where(loads.concentrated, 1.0, loads.end - loads.start)
    return loads.values[:, 0] + t[:, None] * (loads.values[:, 1] - loads.values[:, 0])
