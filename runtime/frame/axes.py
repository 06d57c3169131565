"""The axes of members: straight, circular, parabolic or helical, and pre-twisted."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.motions import cross, cross_matrix, norm, unit
from directrix.runtime.numerics.piecewise import gauss

VERTICAL = 1e-9  # the sine below which a member counts as vertical


@dataclass(frozen=True)
class Curve:
    """An axis whose tangent turns about `normal`, at a constant rate or as a parabola.

    A parabola has the curvature `rate` at its vertex, and starts with `slope`. Each
    value may be an array over several members.
    """

    length: float | Array
    tangent: Array
    normal: Array
    rate: float | Array
    slope: float = np.nan


def collinear(start: Array, through: Array, end: Array) -> Array:
    area = np.linalg.norm(cross(through - start, end - through), axis=-1)
    return ~(area > 1e-13 * np.sum((end - start) ** 2, axis=-1))


def circles(start: Array, through: Array, end: Array) -> Curve:
    first, second, chord = through - start, end - through, unit(end - start)
    normal = cross(first, second)
    half = np.arctan2(np.linalg.norm(normal, axis=1), np.sum(first * second, axis=1))
    rate, normal = 2 * np.sin(half) / np.linalg.norm(end - start, axis=1), unit(normal)
    tangent = np.cos(half)[:, None] * chord - np.sin(half)[:, None] * cross(
        normal, chord
    )
    return Curve(2 * half / rate, tangent, normal, rate)


def parabola(start: Array, through: Array, end: Array, up: Array) -> Curve:
    """Its axis is vertical if the points allow that, and else square to the chord."""
    first, chord = through - start, end - start
    normal = unit(cross(first, end - through))
    across = cross(up, normal)
    if abs(normal @ up) > 1e-6 or abs(across @ unit(chord)) < 1e-6:
        across = chord
    across = unit(across) * np.sign(across @ chord)
    inward = cross(normal, across)
    x1, x2, y1, y2 = first @ across, chord @ across, first @ inward, chord @ inward
    if not 1e-9 * x2 < x1 < (1 - 1e-9) * x2:
        raise ModelError(
            "through must lie between the ends, across the parabola's axis"
        )
    rate = 2 * (y2 / x2 - y1 / x1) / (x2 - x1)
    slope = y2 / x2 - rate * x2 / 2
    length = _parabola_length(np.array(slope), np.array(rate), np.array(x2))
    return Curve(float(length), unit(across + slope * inward), normal, rate, slope)


def helix(start: Array, end: Array, centre: Array, axis: Array, angle: float) -> Curve:
    if not axis.any() or angle == 0:
        raise ModelError("a helix needs a direction and an angle that are not zero")
    axis = unit(axis)
    arm, rise = start - centre, (end - start) @ axis
    around = cross(axis, arm)
    length = float(np.hypot(np.linalg.norm(around) * angle, rise))
    reached = start + rise * axis + np.sin(angle) * around
    reached += (1 - np.cos(angle)) * cross(axis, around)
    if not np.linalg.norm(reached - end) < 1e-4 * length:
        raise ModelError(
            f"the helix ends at {np.round(reached, 9).tolist()}, not at the end node"
        )
    return Curve(length, (angle * around + rise * axis) / length, axis, angle / length)


def _parabola_length(slope: Array, rate: Array, x: Array) -> Array:
    """The arc length over a run x; by quadrature where the closed form would cancel."""
    nodes, weights = gauss(12)
    slopes = slope[..., None] + (rate * x)[..., None] * nodes
    primitive = [p * np.hypot(1, p) + np.arcsinh(p) for p in (slope, slope + rate * x)]
    closed = (primitive[1] - primitive[0]) / (2 * rate)
    return np.where(np.abs(rate * x) < 0.25, np.hypot(1, slopes) @ weights * x, closed)


@dataclass(frozen=True, eq=False)
class Axes:
    """The axes of all members. Methods take member numbers and distances along them."""

    start: Array
    length: Array
    first: Array  # the local axes at the start, as `frames` gives them
    normal: Array  # with `rate` and `slope`, as in a Curve
    rate: Array
    slope: Array
    twist: Array  # per length

    @cached_property
    def turning(self) -> Array:
        return (self.rate != 0) | (self.twist != 0)

    @cached_property
    def all_straight(self) -> bool:
        """Whether no member is curved or twisted."""
        return not np.count_nonzero(self.turning)

    @cached_property
    def varying(self) -> Array:
        """Whether the curvature changes along the member, in its own axes."""
        return np.isfinite(self.slope) | (self.rate != 0) & (self.twist != 0)

    def frames(self, members: Array, s: Array) -> Array:
        """(k, 3, 3), whose rows are the local x, y and z in global components."""
        frames = self.first[members]
        if not self.all_straight and len(turning := self.turning[members].nonzero()[0]):
            members, s = members[turning], s[turning]
            angle = self._turn(members, s)[0]
            shares = np.column_stack([np.sin(angle), 2 * np.sin(angle / 2) ** 2])
            change = (shares[:, None] @ self._spun[members]).reshape(-1, 3, 3)
            frames[turning] = _rolled(frames[turning] + change, self.twist[members] * s)
        return frames

    @cached_property
    def _spun(self) -> Array:
        """(members, 2, 9): the two terms of Rodrigues's formula, on the first axes."""
        spin = cross_matrix(self.normal).swapaxes(1, 2)
        once = self.first @ spin
        return np.stack([once, once @ spin], axis=1).reshape(-1, 2, 9)

    def turned(self, members: Array) -> Array:
        """The angle through which each member's tangent turns in all."""
        return np.abs(self._turn(members, self.length[members])[0])

    def curvature(self, members: Array, s: Array) -> Array:
        """(k, 3): the rate at which the local axes turn, in their own components."""
        if self.all_straight or not self.turning[members].any():
            return np.zeros((len(members), 3))
        frames = _rolled(self.first[members], self.twist[members] * s)
        local = np.einsum("kij,kj->ki", frames, self.normal[members])
        local[np.abs(local) < 1e-15] = 0
        local *= self._turn(members, s)[1][:, None]
        local[:, 0] += self.twist[members]
        return local

    def offsets(self, members: Array, s: Array) -> Array:
        """(k, 3): the point at s, from the start of the member."""
        tangent = self.first[members, 0]
        out = tangent * s[:, None]
        curved = np.flatnonzero(self.rate[members])
        if not len(curved):
            return out
        members, s, tangent = members[curved], s[curved], tangent[curved]
        normal, rate, slope = (
            self.normal[members],
            self.rate[members],
            self.slope[members],
        )
        inward = cross(normal, tangent)
        rise = 2 * np.sin(rate * s / 2) ** 2 / rate
        lag = s - np.sin(rate * s) / rate
        circular = rise[:, None] * inward + lag[:, None] * cross(normal, inward)
        x = self._run(members, s)
        along = (x + slope * x * (slope + rate * x / 2)) / np.hypot(1, slope)
        aside = rate * x**2 / 2 / np.hypot(1, slope)
        parabolic = along[:, None] * tangent + aside[:, None] * inward
        out[curved] = np.where(
            np.isnan(slope)[:, None], out[curved] + circular, parabolic
        )
        return out

    def between(self, members: Array, s: Array, length: Array) -> "Axes":
        """The axes of pieces of members, which begin at s and have these lengths."""
        rate = self.rate[members]
        return Axes(
            self.start[members] + self.offsets(members, s),
            length,
            self.frames(members, s),
            self.normal[members],
            rate,
            self.slope[members] + rate * self._run(members, s),
            self.twist[members],
        )

    def nearest(self, members: Array, points: Array) -> tuple[Array, Array]:
        """For points on or near to members: the distances along them, and from them."""
        length, wanted = self.length[members], points - self.start[members]
        count = 2 + int(8 * self.turned(members).max())
        each = np.repeat(members, count)
        tried = np.outer(length, np.linspace(0, 1, count))
        misses = (
            self.offsets(each, tried.ravel()).reshape(-1, count, 3) - wanted[:, None]
        )
        s = length * np.linalg.norm(misses, axis=2).argmin(axis=1) / (count - 1)
        for _ in range(8):
            miss = wanted - self.offsets(members, s)
            s = np.clip(s + np.sum(miss * self.frames(members, s)[:, 0], 1), 0, length)
        return s, np.linalg.norm(wanted - self.offsets(members, s), axis=1)

    def _turn(self, members: Array, s: Array) -> tuple[Array, Array]:
        """The angle through which the tangent has turned, and its rate."""
        rate, slope = self.rate[members], self.slope[members]
        if (circular := np.isnan(slope)).all():
            return rate * s, rate
        gain = rate * self._run(members, s)
        angle = np.arctan2(gain, 1 + slope * (slope + gain))
        return (
            np.where(circular, rate * s, angle),
            np.where(circular, rate, rate / np.hypot(1, slope + gain) ** 3),
        )

    def _run(self, members: Array, s: Array) -> Array:
        """The distance across a parabola's axis; NaN for other members."""
        out = np.full(len(members), np.nan)
        rows = np.flatnonzero(np.isfinite(self.slope[members]))
        if len(rows):
            slope, rate, s = (
                self.slope[members[rows]],
                self.rate[members[rows]],
                s[rows],
            )
            out[rows] = _newton(
                lambda x: (_parabola_length(slope, rate, x) - s)
                / np.hypot(1, slope + rate * x),
                s / np.hypot(1, slope),
            )
        return out


def axes_between(
    start: Array,
    end: Array,
    roll: Array,
    twist: Array,
    curves: list[tuple[Array | int, Curve]],
    up: Array | None,
) -> Axes:
    """Angles are radians. `up` is None in a plane model."""
    count, chord = len(start), end - start
    length = norm(chord)
    tangent = chord / np.where(length > 0, length, 1)[:, None]
    normal, rate, slope = np.zeros((count, 3)), np.zeros(count), np.full(count, np.nan)
    for i, curve in curves:
        length[i], tangent[i] = curve.length, curve.tangent
        normal[i], rate[i], slope[i] = curve.normal, curve.rate, curve.slope
    first = _rolled(_upright(tangent, up), roll)
    return Axes(start, length, first, normal, rate, slope, twist / length)


def _newton(step: Callable[[Array], Array], x: Array) -> Array:
    for _ in range(100):
        change = step(x)
        x = x - change
        if np.all(np.abs(change) <= 1e-10 * np.abs(x)):  # and so 1e-20 after this step
            break
    return x


def _upright(x: Array, up: Array | None) -> Array:
    frames = np.zeros((len(x), 3, 3))
    frames[:, 0], frames[:, 2, 2] = x, 1
    if up is not None:
        level = cross(x, up)
        vertical = norm(level) < VERTICAL
        fallback = np.array([0.0, 0.0, 1.0] if up[1] else [0.0, -1.0, 0.0])
        frames[:, 2] = unit(
            np.where(vertical[:, None], fallback - x * (x @ fallback)[:, None], level)
        )
    frames[:, 1] = cross(frames[:, 2], x)
    return frames


def _rolled(frames: Array, angle: Array) -> Array:
    if not np.count_nonzero(angle):
        return frames
    cos, sin = np.cos(angle)[:, None], np.sin(angle)[:, None]
    x, y, z = frames[:, 0], frames[:, 1], frames[:, 2]
    return np.stack([x, cos * y + sin * z, cos * z - sin * y], axis=1)
