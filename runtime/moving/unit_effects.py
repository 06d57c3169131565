"""Influence lines as piecewise polynomials, and the worst that loads make of them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from directrix.runtime.frame.segments import SNAP
from directrix.runtime.moving.traffic import Traffic
from directrix.runtime.numerics.arrays import Array, in_chunks
from directrix.runtime.numerics.piecewise import (
    TIE,
    evaluate,
    lobatto,
    through,
    turning_points,
)

CLEAR = 1.5 * SNAP  # of the path: an axle so far past its end has left it
SLIVER = 1e-11  # of the path: a shorter stretch is round-off
AT_ONCE = 1_000_000  # values, which bounds the memory


class Placed(NamedTuple):
    """(lines, 2): the max and the min, and where the train stands for each.

    Its position is NaN if it does no harm anywhere.
    """

    value: Array
    position: Array
    direction: Array


@dataclass(frozen=True)
class UnitEffects:
    """Effects of a unit load, in powers of the fraction of each piece of the path."""

    breaks: Array  # (lines, pieces + 1)
    terms: Array  # (lines, pieces, terms)
    span: Array  # (lines, pieces): the place in the path of each piece's member

    def __len__(self) -> int:
        return len(self.terms)

    def __getitem__(self, rows: Array | slice) -> "UnitEffects":
        return UnitEffects(self.breaks[rows], self.terms[rows], self.span[rows])

    def under_train(self, traffic: Traffic) -> Placed:
        """Between the positions at which an axle passes a break, the effect is a
        polynomial in the position. Both sides of every jump count."""
        none = np.full((len(self), 2), np.nan)
        found = Placed(np.zeros_like(none), none, none.copy())
        if len(traffic.forces):
            each = self.terms[0].size * len(traffic.forces) ** 2 * 2
            for rows in in_chunks(np.arange(len(self)), 1 + AT_ONCE // each):
                for whole, part in zip(found, self[rows].worst_train(traffic)):
                    whole[rows] = part
        return found

    def worst_train(self, traffic: Traffic) -> Placed:
        """As `under_train`, all at once."""
        count, t = len(self), lobatto(self.terms.shape[2])
        behind = np.outer([1, -1], traffic.offsets)  # in either direction
        stops = self.breaks[:, None, :, None] + behind[:, None]
        stops = np.sort(stops.reshape(count, 2, -1))
        first, size, length = stops[..., :-1], np.diff(stops), self.breaks[0, -1]
        # A stretch of no size counts if an axle stands on each end of the path there.
        apart = np.abs(traffic.offsets[:, None] - traffic.offsets - length)
        line, way, k = np.nonzero(
            (size > SLIVER * length) | (apart < SLIVER * length).any()
        )
        first, size = first[line, way, k], size[line, way, k]
        middle = (first + size / 2)[:, None] - behind[way]
        stretch, axle = np.nonzero(np.abs(middle / length - 0.5) < 0.5 + SLIVER / 4)
        middle = np.clip(middle, 0, length)
        row = line[stretch]
        piece = self._piece(row, middle[stretch, axle])
        x = middle[stretch, axle, None] + size[stretch, None] * (t - 0.5)
        start, end = (self.breaks[row, piece + j, None] for j in range(2))
        own = evaluate(self.terms[row, piece, None], (x - start) / (end - start))
        sums = np.zeros((len(line), len(t)))
        np.add.at(sums, stretch, own * traffic.forces[axle, None])
        terms = through(sums, t)
        places = turning_points(terms)
        values = evaluate(terms[:, None], places).ravel()
        stretch = np.repeat(np.arange(len(line)), places.shape[1])
        starts = np.searchsorted(line[stretch], np.arange(count))
        tie = TIE * np.maximum.reduceat(np.abs(values), starts)
        found = np.zeros((3, count, 2))
        for side, signed in enumerate((values, -values)):
            top = np.maximum.reduceat(signed, starts)
            reached = np.flatnonzero(signed >= (top - tie)[line[stretch]])
            best = reached[np.searchsorted(reached, starts)]
            j = stretch[best]
            front = self._tidy(first[j] + size[j] * places.ravel()[best])
            travel = np.array([front, first[j] + size[j] / 2])[..., None]
            jump = self._stepping_on(*(travel - behind[way[j]])) @ traffic.forces
            back = np.sign(travel[1, :, 0] - front) * (np.abs(jump) > 1e3 * tie)
            where = (front + back * CLEAR * length, 1.0 - 2 * way[j])
            found[0, :, side] = values[best] * (top > tie) + 0.0
            found[1:, :, side] = np.where(top > tie, where, np.nan)
        return Placed(*found)

    def stretches(self, spans: bool = False) -> tuple[Array, Array, Array]:
        """(lines, k): the bounds (..., 2) of stretches over which a line keeps its sign,
        their areas, and those signs. With `spans`, a sign is that of a whole member."""
        count, pieces, terms = self.terms.shape
        flat = self.terms.reshape(-1, terms) / np.arange(1, terms + 1)
        integral, size = np.pad(flat, ((0, 0), (1, 0))), np.diff(self.breaks)[..., None]
        t = turning_points(integral)
        areas = (
            np.diff(evaluate(integral[:, None], t)).reshape(count, pieces, -1) * size
        )
        x = self.breaks[:, :-1, None] + size * t.reshape(count, pieces, -1)
        judged = areas
        if spans:
            rows, totals = np.arange(count)[:, None], np.zeros(
                (count, self.span.max() + 1)
            )
            np.add.at(totals, (rows, self.span), areas.sum(axis=2))
            judged = totals[rows, self.span, None] + 0 * areas
        noise = TIE * np.abs(areas).sum(axis=(1, 2), keepdims=True)
        signs = np.sign(judged) * (np.abs(judged) > noise)
        bounds = np.stack([x[..., :-1], x[..., 1:]], axis=-1).reshape(count, -1, 2)
        return bounds, areas.reshape(count, -1), signs.reshape(count, -1)

    def under_pattern(self, traffic: Traffic) -> Array:
        """(lines, 2): the max and the min, with the load wherever it adds to each."""
        _, areas, signs = self.stretches(traffic.spans)
        adds = signs[:, :, None] * traffic.distributed * np.array([1, -1]) > 0
        return traffic.distributed * np.sum(areas[:, :, None] * adds, axis=1) + 0.0

    def loaded(
        self, traffic: Traffic, side: int
    ) -> list[tuple[tuple[float, float], ...]]:
        """For each line: the stretches that are loaded for its max (0) or its min (1)."""
        bounds, _, signs = self.stretches(traffic.spans)
        adds, found = signs * traffic.distributed * (1 - 2 * side) > 0, []
        real = np.diff(bounds)[..., 0] > 100 * SLIVER * self.breaks[0, -1]
        for line, chosen in zip(bounds, adds & real):
            starts, ends = self._tidy(line[chosen].T)
            gaps = starts[1:] - ends[:-1] > 1e-4 * self.breaks[0, -1]
            first, last = np.append(True, gaps), np.append(gaps, True)
            pairs = zip(
                starts[first[: len(starts)]].tolist(), ends[last[: len(ends)]].tolist()
            )
            found.append(tuple(pairs))
        return found

    def _stepping_on(self, x: Array, nearby: Array) -> Array:
        """(lines, axles): the unit effects of those that are on an end of the path at x,
        but off it `nearby`."""
        length, terms = self.breaks[0, -1], self.terms
        there, away = (np.abs(each / length - 0.5) - 0.5 for each in (x, nearby))
        ends = np.where(x < length / 2, terms[:, 0, :1], terms[:, -1].sum(1)[:, None])
        return ends * ((there <= SNAP) & (away >= SLIVER / 4))

    def _tidy(self, x: Array) -> Array:
        """Positions, as round numbers where they miss one only by a sliver."""
        length = self.breaks[0, -1]
        rounded = np.round(x, 5 - int(np.log10(length))) + 0.0
        return np.where(np.abs(x - rounded) < 20 * SLIVER * length, rounded, x)

    def _piece(self, row: Array, x: Array) -> Array:
        """In which each of these places on these lines lies."""
        width, stride = self.breaks.shape[1], 2 * self.breaks[0, -1]
        every = (self.breaks + stride * np.arange(len(self))[:, None]).ravel()
        found = np.searchsorted(every, x + stride * row, "right") - 1 - width * row
        return np.clip(found, 0, width - 2)
