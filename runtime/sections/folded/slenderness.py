"""Quick measures of how far the walls of many sections are from rigid.

Sections whose walls are joined alike are measured together, and a shape by its sketch
alone, so a frame in which every member has its own section costs little more.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.sections.cross_section import Section
from directrix.runtime.sections.drawn import DrawnSection
from directrix.runtime.sections.folded.mid_lines import sketch_of
from directrix.runtime.sections.folded.strip_mesh import STRAIGHT
from directrix.runtime.sections.substances import Substance
from directrix.runtime.sections.walls.laminate import Laminate
from directrix.runtime.sections.walls.network import LINEAR, Network

THIN = 10  # thicknesses in an outstand, or in half of a flat between folds
FADED = 0.45  # of the shear lag at a kink in the moment, a quarter of an outstand away
GROWTH = np.array([0.5, 0.5, 1.5, 1.5, 0.5])  # of a plain wall's law with its thickness


class _Drawn(NamedTuple):
    ends: Array
    points: Array
    t: Array
    laws: Array
    panel: Array
    booms: Array  # EA at each point


@lru_cache(maxsize=64)
def _unit_law(stuff: Substance) -> Array:
    if not stuff.ply:
        stuff.constant("G")
    return Laminate(None, (stuff,), (0.0,), (1.0,)).law


def _drawn(section: Section) -> _Drawn:
    if isinstance(section, DrawnSection) and isinstance(body := section.body, Network):
        body.require("G")
        booms = np.bincount(body.at, body.boom_EA, len(body.points))
        return _Drawn(body.ends, body.points, body.t, body.laws, body.panel, booms)
    (points, walls, _), stuff = sketch_of(section)
    index = {name: k for k, name in enumerate(points)}
    rows = np.array(
        [(index[a], index[b], t) for c, t in walls for a, b in zip(c, c[1:])]
    )
    t, grown = rows[:, 2], rows[:, 2:] ** GROWTH
    laws = _unit_law(stuff) * grown[:, None] * grown[:, :, None]
    places = np.array(list(points.values()))
    return _Drawn(rows[:, :2].astype(int), places, t, laws, t < 0, 0 * places[:, 0])


class AlikeWalls:
    """Arrays run over the sections, then over their walls or their points."""

    def __init__(self, drawings: list[_Drawn]) -> None:
        ends, points, self.t, self.laws, self.panel, booms = map(
            np.array, zip(*drawings)
        )
        self.ends = ends[0]
        along = np.diff(points[:, self.ends], axis=2)[:, :, 0]
        self.length = np.hypot(along[..., 0], along[..., 1])
        self.direction = along / self.length[..., None]
        self.normal = self.direction[..., ::-1] * [-1, 1]
        self.size = np.abs(points - points[:, :1]).max(axis=(1, 2))
        axial = self.length * self.laws[..., 0, 0]
        self.EA = axial.sum(axis=1) + booms.sum(axis=1)
        first = np.einsum("kw,kwei->ki", axial / 2, points[:, self.ends])
        first += np.einsum("kp,kpi->ki", booms, points)
        self.points = points = points - (first / self.EA[:, None])[:, None]
        edges, own = points[:, self.ends], self.length * self.laws[..., 2, 2]
        self.bending = np.einsum("kw,kwij->kij", axial, edges.mT @ LINEAR @ edges)
        self.bending += (points.mT * booms[:, None]) @ points
        self.bending += (self.normal.mT * own[:, None]) @ self.normal

    @cached_property
    def outstands(self) -> Array:
        """For each wall: how far its flat reaches from the nearest fold."""
        meeting, count = np.bincount(self.ends.ravel()), self.t.size
        flat = np.arange(count).reshape(self.t.shape)
        for point in np.flatnonzero(meeting == 2):
            a, b = np.nonzero(self.ends == point)[0]
            sine = np.sum(self.direction[:, [a]] * self.normal[:, [b]], axis=2)
            joined = (np.abs(sine) < STRAIGHT) & (flat == flat[:, [b]])
            flat = np.where(joined, flat[:, [a]], flat)
        free = np.tile((meeting[self.ends] == 1).sum(axis=1), len(flat))
        width, tips = (
            np.bincount(flat.ravel(), v)[flat] for v in (self.length.ravel(), free)
        )
        return width / (1 + (tips != 1))

    def used(self, rows: Array, forces: Array) -> Array:
        """(2, places), from the section and the six forces at each: the greatest thrust
        and the greatest shear flow in a wall, per the thrust that would buckle it alone.
        """
        laws = self.laws
        twisting = np.minimum(laws[..., 3, 3], laws[..., 2, 2] / 3)
        critical = np.where(self.panel, np.inf, 12 * twisting / self.outstands**2)
        flexibility = np.linalg.pinv(self.bending, hermitian=True)
        slopes = flexibility[rows] @ (forces[:, [5, 4]] * [-1, 1])[..., None]
        strains = (self.points[rows] @ slopes)[..., 0] + forces[:, :1] / self.EA[
            rows, None
        ]
        thrust = -strains[:, self.ends].min(axis=2) * (laws[..., 0, 0] / critical)[rows]
        flow = (self._flows / critical[..., None])[rows] @ forces[:, 1:4, None]
        return np.array([thrust.max(axis=1), np.abs(flow).max(axis=(1, 2))])

    @property
    def _flows(self) -> Array:
        """(sections, walls, 3): under Vy, Vz and T, if the section did not warp."""
        closed = len(self.ends) >= self.points.shape[1]
        arms = -np.sum(self.points[:, self.ends[:, 0]] * self.normal, axis=2) * closed
        slides = np.dstack([self.direction, arms / self.size[:, None]])
        flows = self.laws[..., 1, 1, None] * slides
        stiffness = (slides.mT * self.length[:, None]) @ flows
        flows = flows @ np.linalg.pinv(stiffness, 1e-9, hermitian=True)
        flows[..., 2] /= self.size[:, None]
        return flows

    def lag_length(self, axis: int) -> Array:
        """Shear lag adds this times the shear force to the moment that the stress at a
        web stands for. `axis` is 0 for bending along y, and 1 along z.

        The flanges' stress is taken as a parabola across each (Reissner 1946).
        """
        reach, depth = self.outstands, self.points[:, self.ends, axis].mean(axis=2)
        flange = (np.abs(self.direction[..., axis]) < 0.4) & (reach > THIN * self.t)
        stretch, coupled, shear = np.moveaxis(
            self.laws[..., [0, 0, 1], [0, 1, 1]], 2, 0
        )
        inertias = flange * stretch * self.length * depth**2
        total, least = inertias.sum(axis=1), 1e-9 * self.EA * self.size**2
        share = total / np.maximum(self.bending[:, axis, axis], least)
        n = 1 / (1 - 5 / 6 * np.minimum(share, 1))
        ratio = 2 * (stretch - coupled**2 / shear) / (5 * n[:, None] * shear)
        mean = (inertias * reach * np.sqrt(ratio)).sum(axis=1) / np.maximum(
            total, least
        )
        return FADED * (n - 1) * mean * (total > least)


class WallSurvey:
    """Of sections under one theory. Those with no walls that it holds rigid count as zero."""

    def __init__(self, theory: GeneratedTheory, sections: Sequence[Section]) -> None:
        alike: dict[bytes, dict[int, _Drawn]] = {}
        other_fields = {*theory.extras} - {*theory.warping}
        rigid = not (theory.walls or theory.parts != ("",) or other_fields)
        for number, section in enumerate(sections):
            if rigid and section.is_drawn:
                with suppress(ModelError):
                    drawn = _drawn(section)
                    alike.setdefault(drawn.ends.tobytes(), {})[number] = drawn
        self._batches = [AlikeWalls([*each.values()]) for each in alike.values()]
        self._batch, self._row = np.full((2, len(sections)), -1)
        self.thin = np.zeros(len(sections), dtype=bool)
        self.size, self.widest = np.zeros((2, len(sections)))  # the latter of outstands
        # By axis. A unit axial force strains the farthest fibre as the moment `lever` does.
        self.lag, self.lever = np.zeros((2, 2, len(sections)))
        for k, (walls, numbers) in enumerate(
            zip(self._batches, map(list, alike.values()))
        ):
            self._batch[numbers], self._row[numbers] = k, range(len(numbers))
            self.thin[numbers] = (walls.outstands > THIN * walls.t).any(axis=1)
            self.size[numbers], self.widest[numbers] = walls.size, walls.outstands.max(
                axis=1
            )
            for axis in range(2):
                self.lag[axis, numbers] = walls.lag_length(axis)
                far = np.maximum(
                    np.abs(walls.points[..., axis]).max(axis=1), walls.t.min(axis=1)
                )
                self.lever[axis, numbers] = (
                    walls.bending[:, axis, axis] / walls.EA / far
                )

    def used(self, numbers: Array, forces: Array) -> Array:
        """As AlikeWalls.used, with the number of the section at each place."""
        out, batch = np.zeros((2, len(numbers))), self._batch[numbers]
        for k, walls in enumerate(self._batches):
            own = np.flatnonzero(batch == k)
            out[:, own] = walls.used(self._row[numbers[own]], forces[own])
        return out
