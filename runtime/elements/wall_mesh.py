"""Cut members whose sections deform into cells, until their waves are resolved."""

from collections.abc import Iterator

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.elements.batch import Batch
from directrix.runtime.elements.cells import Form
from directrix.runtime.elements.group import Group
from directrix.runtime.elements.wall_grid import DEGREE, WallGrid
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.threads import threads_for
from directrix.runtime.sections.folded.waves import WaveForm, is_stable, softest_wave

MOST_UNKNOWNS = 200_000  # in one member
GRADING = 3  # from cell to cell, away from ends, loads and diaphragms
STEP = 1.2  # between the wave numbers that are tried
NEAR = 1.4  # a wave that is this near to critical takes part in a mode
STATIONS = np.array([0.2, 0.8])


class WallMesh:
    """It does for a group of such members what `CellMesh` does for others."""

    large = held_back = False

    def __init__(self, group: Group, factors: Array) -> None:
        self.group, self.walls = group, group.properties.walls(group.members[0])
        body, tolerance = self.walls.body, self.walls.mesh.tolerance
        self.stretches = group.loading.under(factors).pieces()
        # A thin wall's curvature is two degrees below its deflection, so the energy
        # errs by the square of that curvature's next Legendre term.
        odd = np.prod(np.arange(1.0, 2 * DEGREE - 2, 2))
        self.reach = 2 * (odd * np.sqrt(tolerance * DEGREE / 2)) ** (1 / (DEGREE - 1))
        widest = np.bincount(self.walls.mesh.flat, body.length).max()
        steps = 2 * tolerance**0.25 * widest * GRADING ** np.arange(30.0)
        piece, k = np.nonzero(steps < 0.35 * self.stretches.size[:, None])
        start, end, row = (
            v[piece]
            for v in (self.stretches.start, self.stretches.end, self.stretches.row)
        )
        self.graded = self.stretches.cut(
            np.tile(row, 2), np.append(start + steps[k], end - steps[k])
        )
        self.counts, self.cells = np.ones(len(self.graded), dtype=int), self.graded
        self._elastic = WaveForm(self.walls, self.walls.elastic)
        self._shortest = 2 * body.t.min()  # half-wave, below which a wall is no plate

    def batches(self, rough: bool = False) -> Iterator[Batch]:
        return iter(())

    def grids(self) -> Iterator[WallGrid]:
        for row in range(len(self.group.members)):
            own = np.array([row])
            yield WallGrid(self.group, row, self.cells.of(own), self.stretches.of(own))

    def resolve(self, form: Form | None) -> bool:
        """Refine for the equations with this form added. Whether anything changed."""
        assert form is not None
        wanted, self.held_back = self.counts.copy(), False
        for piece, size in enumerate(self.graded.size):
            resolved = self.reach * self.counts[piece] / size
            forms = form(self.graded, STATIONS, np.array([piece]))
            alike = np.abs(forms[1] - forms[0]).max() <= 1e-3 * np.abs(forms[0]).max()
            for each in forms[: 2 - alike]:
                k = self._wave_number(each, resolved)
                wanted[piece] = max(wanted[piece], np.ceil(k * size / self.reach))
        return self._divide(wanted)

    def double(self) -> bool:
        return self._divide(2 * self.counts)

    def _wave_number(self, form: Array, resolved: float) -> float:
        """That of the shortest wave that this form makes critical, or nearly so."""
        if not form.any():
            return 0.0
        added, top = WaveForm(self.walls, form), np.pi / self._shortest
        # The same numbers in every round, so that a wave asks for the same cells again.
        count = max(np.log(2 * top / resolved) / np.log(STEP), 1)
        numbers = top / STEP ** np.arange(count)[::-1]
        drive, mode = np.zeros(len(numbers)), None
        with threads_for(self.walls.n):
            for i, k in enumerate(numbers):
                K, G = self._elastic.at(k), added.at(k)
                if not is_stable(K + NEAR * G):
                    drive[i], mode = softest_wave(K, -G, mode)
        peaks = numbers[1:-1][(drive[1:-1] > drive[:-2]) & (drive[1:-1] >= drive[2:])]
        peak, critical = peaks.max(initial=0), numbers[drive >= 1].max(initial=0)
        # An estimate from too coarse a mesh is too high, and asks for too much.
        most = max(STEP * peak, 2 * resolved)
        self.held_back |= bool(critical > most)
        return max(STEP * peak, min(critical, most))

    def _divide(self, counts: Array) -> bool:
        if (counts == self.counts).all():
            return False
        sizes = np.bincount(self.graded.row, counts) * DEGREE * self.walls.n
        if sizes.max() > MOST_UNKNOWNS:
            label = self.group.frame.member_label(self.group.members[sizes.argmax()])
            raise ModelError(
                f"{label} needs {sizes.max():.0f} unknowns inside it to follow the waves "
                "in its walls: raise its tolerance, or ask for fewer modes"
            )
        self.counts, self.cells = counts, self.graded.divided(counts)
        return True
