"""The walls of a section as strips, across which every field is a polynomial."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import linalg

from directrix.errors import ModelError
from directrix.generated import section_strip
from directrix.runtime.numerics.arrays import Array, spread
from directrix.runtime.numerics.hierarchical import hierarchical
from directrix.runtime.numerics.motions import carry
from directrix.runtime.sections.walls.network import Network

TOLERANCE = 1e-3
MOST_FIELDS = 1200  # the matrices of a member are dense
STRAIGHT = 1e-9  # the sine of the angle within which walls are in line
SLENDER = 15  # widths of a flat per thickness
GENTLE = np.cos(np.radians(50))  # a lesser kink is part of a curve
HIGHEST = 24  # degree of the tilt
U, V, W, BX, BS = range(5)
EX, GXS, KX, KXS, GXN = map(section_strip.STRAINS.index, "ex gxs kx kxs gxn".split())


def degree_of(half_waves: float, tolerance: float) -> int:
    """The lowest degree that follows so many half-waves across a strip.

    The energy errs by the square of the first Legendre term that the slope lacks.
    """
    phase, degree = np.pi / 2 * half_waves, 2
    term = phase**2 / 3
    while term**2 / (2 * degree + 1) > tolerance:
        term *= phase / (2 * degree + 1)
        degree += 1
    return degree


class StripMesh:
    """The unknowns of a section, in the coordinates of its drawing.

    A node has ux, uy, uz and rx, and a tilt bx for each direction of its walls. Higher
    polynomials belong to one strip. Six of these unknowns give way to the rigid
    motions; the others are the section's `shapes`.
    """

    def __init__(
        self, body: Network, tolerance: float, loaded: Sequence[tuple[int, float]] = ()
    ) -> None:
        """`loaded` lists walls and fractions of them, at which a strip must end."""
        self.tolerance, self.size = tolerance, body.size
        self.flat = flats_of(body)
        flats = np.bincount(self.flat, body.length)
        drawn = body.points + body.centroid
        places, rows = list(drawn), []
        for wall, (a, b) in enumerate(body.ends):
            cuts = _cuts(body, wall, [t for k, t in loaded if k == wall])
            nodes = [a, *range(len(places), len(places) + len(cuts) - 2), b]
            places += [drawn[a] + t * (drawn[b] - drawn[a]) for t in cuts[1:-1]]
            rows += [(wall, *row) for row in zip(nodes, nodes[1:], cuts, cuts[1:])]
        table = np.array(rows)
        self.places, self.spans = np.array(places), table[:, 3:]
        self.wall, self.nodes = table[:, 0].astype(int), table[:, 1:3].astype(int)
        self.direction = body.direction[self.wall]
        self.width = body.length[self.wall] * np.diff(self.spans)[:, 0]
        # Three half-waves across the widest flat, and two across any that may buckle.
        own = flats[self.flat]
        waves = np.maximum(
            3 / max(flats.max(), self.size / 2), 2 * (own > SLENDER * body.t) / own
        )
        self.degrees = np.array(
            [degree_of(k, tolerance) for k in waves[self.wall] * self.width]
        )
        self.tilt_degrees = np.maximum(self.degrees, self._edge_degrees(body))
        self._number()
        if self.count > MOST_FIELDS:
            raise ModelError(
                f"its {len(rows)} strips need {self.count} fields, and {MOST_FIELDS} are "
                "the most: draw fewer walls, or raise the member's tolerance"
            )

    def _edge_degrees(self, body: Network) -> Array:
        """The twisting moment falls to zero in a narrow layer at a free edge or a sharp
        fold, which the tilt alone must follow. A degree p misses exp(-2 p² layer / width)
        of it. Beside a closed cell, only the layers of free edges matter."""
        laws = np.array(
            [stack.stacked(stack.plies) for stack in (s.laminate for s in body.strips)]
        )
        layer = np.sqrt(laws[:, KXS, KXS] / laws[:, GXN, GXN])[self.wall] / self.width
        free = (np.bincount(self.nodes.ravel())[self.nodes] == 1).any(axis=1)
        free |= not body.cells
        wanted = np.sqrt(
            np.log(np.maximum(8 * layer / self.tolerance, 1)) / (2 * layer)
        )
        return np.minimum(np.ceil(wanted), HIGHEST).astype(int) * free

    def _number(self) -> None:
        lines: list[tuple[int, Array]] = []  # a node, and a direction of its walls
        self.tilt, self.sense = np.zeros((2, *self.nodes.shape), dtype=int)
        for (strip, end), node in np.ndenumerate(self.nodes):
            along = self.direction[strip]
            same = (
                k for k, (at, d) in enumerate(lines) if at == node and _level(d, along)
            )
            if (k := next(same, len(lines))) == len(lines):
                lines.append((int(node), along))
            self.tilt[strip, end] = 4 * len(self.places) + k
            self.sense[strip, end] = np.sign(lines[k][1] @ along)
        folded = np.bincount([node for node, _ in lines]) > 1
        self.folds = np.argwhere(folded[self.nodes])  # the strips and their ends there
        self._lines = np.array([along for _, along in lines])
        first = 4 * len(self.places) + len(lines)
        self._bubbles = [  # the field of each, strip by strip
            np.append(np.tile(range(5), p - 1), np.full(q - p, BX))
            for p, q in zip(self.degrees, self.tilt_degrees)
        ]
        self.starts = first + np.cumsum([0, *map(len, self._bubbles)])
        self.count = int(self.starts[-1])
        self.axial = np.concatenate(
            [
                np.tile([True, False, False, False], len(self.places)),
                np.ones(len(lines), dtype=bool),
                np.isin(np.concatenate(self._bubbles), (U, BX)),
            ]
        )

    def rigid(self, origin: Array) -> Array:
        """(unknowns, 6): the rigid motions about a point."""
        arms = np.pad(self.places - origin, ((0, 0), (1, 0)))
        tilts = section_strip.rigid(0, 0, *self._lines.T)[:, BX]
        found = np.vstack([carry(arms)[:, :4].reshape(-1, 6), tilts])
        return np.pad(found, ((0, self.count - len(found)), (0, 0)))

    @cached_property
    def shapes(self) -> Array:
        """The unknowns that stay fields beside the six rigid motions."""
        rigid = self.rigid(self.places.mean(axis=0)) / np.repeat([1, self.size], 3)
        rigid[~rigid[:, :3].any(axis=1)] *= (
            1e-3 * self.size
        )  # translations serve better
        order = linalg.qr(rigid.T, mode="r", pivoting=True)[1]
        return np.setdiff1d(np.arange(self.count), order[:6])

    @cached_property
    def warps(self) -> Array:
        """Which of the shapes move out of the section's plane."""
        return self.axial[self.shapes]

    @cached_property
    def kinks(self) -> Array:
        """(k, 2 strips, 2): the strip and its end, on both sides of each gentle kink."""
        found = []
        for node in np.flatnonzero(np.bincount(self.nodes.ravel()) == 2):
            sides = np.argwhere(self.nodes == node)
            first, second = self.direction[sides[:, 0]] * (2 * sides[:, 1:] - 1)
            if -first @ second > GENTLE and not _level(first, second):
                found.append(sides)
        return np.array(found, dtype=int).reshape(-1, 2, 2)

    def samples(self, density: int) -> tuple[Array, Array]:
        """Strips and fractions of them: both edges, and so many steps for each degree."""
        steps = density * self.degrees
        strip, k = spread(steps + 1)
        return strip, k / steps[strip]

    def locate(self, wall: Array, t: Array) -> tuple[Array, Array]:
        """The strips at the fractions t of these walls, and the fractions of those."""
        found = np.searchsorted(self.wall + self.spans[:, 0] / 2, wall + t / 2, "right")
        low, high = self.spans[found - 1].T
        return found - 1, (t - low) / (high - low)

    def position(self, strip: Array, t: Array) -> Array:
        first, last = self.places[self.nodes[strip]].swapaxes(0, 1)
        return first + t[:, None] * (last - first)

    def fields(self, strip: Array, t: Array) -> Array:
        """(points, 2, 5, unknowns): a wall's fields, and their rates across it."""
        out = np.zeros((len(strip), 2, 5, self.count))
        for k in np.unique(strip):
            rows = np.flatnonzero(strip == k)
            table = hierarchical(self.tilt_degrees[k], t[rows])
            table[:, 1] /= self.width[k]
            own = np.zeros((len(rows), 2, 5, self.count))
            turn = section_strip.rigid(0, 0, *self.direction[k])[:, :4]
            for end, node in enumerate(self.nodes[k]):
                own[..., 4 * node : 4 * node + 4] = table[..., end, None, None] * turn
                own[:, :, BX, self.tilt[k, end]] = table[..., end] * self.sense[k, end]
            for field in range(5):
                inner = self.starts[k] + np.flatnonzero(self._bubbles[k] == field)
                own[:, :, field, inner] = table[..., 2 : 2 + len(inner)]
            out[rows] = own
        return out


def _level(first: Array, second: Array) -> bool:
    return abs(first[0] * second[1] - first[1] * second[0]) < STRAIGHT


def flats_of(body: Network) -> Array:
    """The flat that each wall lies in: walls that continue each other share one."""
    flat = np.arange(len(body.ends))
    for point in range(len(body.points)):
        walls = np.flatnonzero((body.ends == point).any(axis=1))
        if len(walls) == 2 and _level(*body.direction[walls]):
            flat[flat == flat[walls[1]]] = flat[walls[0]]
    return np.unique(flat, return_inverse=True)[1]


def _cuts(body: Network, wall: int, loaded: list[float]) -> list[float]:
    """No strip is cut narrower than the wall is thick."""
    cuts, gap = [0.0, 1.0], body.t[wall] / body.length[wall]
    for t in sorted(loaded):
        if 0 < t < 1 and min(abs(t - cut) for cut in cuts) >= gap:
            cuts.append(t)
    return sorted(cuts)
