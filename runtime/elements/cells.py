"""Cut members into cells until every wave of an eigenproblem is resolved."""

from collections.abc import Callable, Iterator

import numpy as np

from directrix.generated.span_mixed import perturbed, roots_of
from directrix.runtime.elements.batch import Batch
from directrix.runtime.elements.group import Group
from directrix.runtime.elements.long_cells import LONGEST, WAVY, degree_for, field_rates
from directrix.runtime.elements.meshing import shorter_than, turning_pieces
from directrix.runtime.elements.perturbation import on_fields
from directrix.runtime.elements.polynomial import Polynomial
from directrix.runtime.elements.ritz import FiniteElements
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.pieces import Pieces
from directrix.runtime.numerics.piecewise import lobatto

REACH = (
    2.5  # radians of a wave in one cell; at degree 7 an eigenvalue then errs by 1e-8
)
GROWTH = 6  # the most by which one round refines, as a poor estimate overshoots
LONG_GROWTH = 2  # the same for long cells, which have less to spare
OCTAVES = 38  # a boundary layer of octave j has died out in about L / 2**j
LARGE = 200  # members in a group, from which the lower degree serves straight ones
MANY = 12  # fields in a theory, above which it does so too

Form = Callable[[Pieces, Array, Array], Array]  # as Prestress.line


class CellMesh:
    """The cells of one group. Lagrange and Hermite elements keep their own.

    Refinement counts short cells. A member for which long ones are cheaper gets those
    instead, and its `raised` holds what they add to the degree of each field.
    """

    def __init__(self, group: Group, factors: Array, lumped: bool = False) -> None:
        """`factors` marks the load cases whose loads break the prestress."""
        self.group, element = group, group.element
        self.fixed, self.large = isinstance(element, FiniteElements), False
        self.held_back = False  # the last refinement was less than was wanted
        self.raised = np.zeros((len(group.members), len(group.theory.fields)), int)
        if isinstance(element, FiniteElements):
            self.cells, self.degrees = element.cells, element.basis.degrees
            self.reduced = element.rule is not element.full
            return
        loading = group.loading.under(factors)
        self._loaded = loading.pieces()
        if lumped:
            divisions = group.frame.per_member(lambda kind: kind.divisions)[
                group.members
            ]
            even = Pieces.whole(loading.length).divided(divisions)
            self._loaded = self._loaded.cut(even.row, even.start)
        self._smooth = turning_pieces(loading, self._loaded, smooth=1e-7)
        plain = not (
            group.frame.axes.turning[group.members]
            | group.properties.tapered(group.members)
        ).any()
        self.large = plain and len(group.members) >= LARGE
        top = 7 if self.large or len(group.theory.fields) > MANY else 10
        lowest = np.array(group.theory.hermite)
        self.degrees = (
            np.maximum(lowest + top - 3, top - 1) if lowest.max() > 1 else lowest * top
        )
        self.reduced, self.cells = False, self._smooth
        self.counts = _counts(self.cells)  # of short cells
        self._waves = np.zeros(len(group.members))  # the fastest, per length
        self._rates = self._sure = np.zeros(
            self.raised.shape
        )  # that each field follows
        self._layers = np.zeros((len(group.members), OCTAVES), dtype=bool)
        if not isinstance(element, Polynomial):
            self.resolve(None)

    def batches(self, rough: bool = False) -> Iterator[Batch]:
        """If `rough`, a large group has cubics at most, for a first estimate."""
        degrees = self.degrees
        if rough and self.large:
            degrees = np.array(self.group.theory.hermite)
            degrees = degrees if degrees.max() > 1 else 3 * degrees
        kinds = _counts(self.cells)
        if self.raised.any():
            keys = np.column_stack([kinds, self.raised])
            kinds = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        for kind in np.unique(kinds):
            rows = np.flatnonzero(kinds == kind)
            own = degrees + self.raised[rows[0]]
            yield Batch(self.group, rows, self.cells, own, self.reduced)

    def resolve(self, form: Form | None) -> bool:
        """Refine for the equations with this form added. Whether anything changed."""
        if self.fixed:
            return False
        pieces, properties, t = self._smooth, self.group.properties, lobatto(3)
        row, s = pieces.points(t)
        members = self.group.members[row]
        W = elastic = properties.system(members, s)
        if form is not None:
            added = on_fields(
                properties, members, s, form(pieces, t, np.arange(len(pieces)))
            )
            W = perturbed(W, added * (1 - 1e-7))[0]  # just short of any singular limit
        at, rates, waving = roots_of(W, row, pieces.length, REACH, elastic)
        fastest, waves = rates * pieces.length[at], np.zeros(len(self.counts))
        np.maximum.at(waves, at, rates * waving)
        long = self.raised.any(axis=1)
        growth = np.where(long, LONG_GROWTH, GROWTH) * REACH * self.counts
        most = np.inf if form is None else growth / pieces.length
        self.held_back = bool((waves > most).any())
        layers, steep = self._layers.copy(), ~waving & (fastest > REACH)
        octave = np.round(np.log2(fastest[steep])).astype(int)
        layers[at[steep], np.minimum(octave, OCTAVES - 1)] = True
        needed = np.maximum(np.minimum(waves, most), self._waves)
        own = np.zeros(self.raised.shape) + np.inf
        if (needed * pieces.length > WAVY).any():
            own = field_rates(W, row, pieces.length, REACH, elastic)
        slow = (np.minimum(own, needed[:, None]) > self._rates)[long].any()
        if not slow and np.all(_counts(self._cut(layers, needed)) <= self.counts):
            return False
        self._layers = layers
        self._waves = np.maximum(np.minimum(waves * 1.02, most), self._waves)
        own = np.minimum(np.maximum(own * 1.02, self._sure), self._waves[:, None])
        if not self.held_back:  # else the estimate was too poor to keep
            self._sure = own
        self._refine(own)
        return True

    def double(self) -> bool:
        """Halve every cell, when there are too few unknowns for the modes asked for."""
        if not self.fixed:
            self._waves = 1.999 * REACH * self.counts / self.cells.length
            self._refine(np.zeros(self.raised.shape) + self._waves[:, None])
        return not self.fixed

    def _refine(self, rates: Array) -> None:
        """For the present layers and waves, with these rates in each field."""
        self._rates, self.raised = rates, np.zeros_like(self.raised)
        self.cells = self._cut(self._layers, self._waves)
        self.counts, radians = _counts(self.cells), self._waves * self.cells.length
        if not (radians > WAVY).any():
            return
        # A long cell follows any layer that is no steeper than its waves.
        steep = self._layers & (2.0 ** np.arange(OCTAVES) > 1.5 * radians[:, None])
        slow = self._waves * REACH / LONGEST
        cells = self._cut(steep, slow)
        size = np.maximum.reduceat(cells.size, cells.first)
        raised = np.maximum(degree_for(rates * size[:, None]) - self.degrees.max(), 0)
        unknowns = _counts(cells) * (self.degrees + raised).sum(axis=1)
        long = (radians > WAVY) & (unknowns < self.counts * self.degrees.sum())
        long &= raised.any(axis=1)
        self.raised = raised * long[:, None]
        self.cells = self._cut(
            np.where(long[:, None], steep, self._layers),
            np.where(long, slow, self._waves),
        )

    def _cut(self, layers: Array, waves: Array) -> Pieces:
        """Cut only where a layer is still alive: at 2, 4, 8 and 16 of its decay lengths
        from an end or a load. A thinner layer holds less energy, and needs fewer cuts.
        """
        loaded, octave = self._loaded, np.arange(OCTAVES)
        wanted = np.zeros_like(layers)
        for doublings, thinnest in ((1, 7), (2, 7), (3, 20), (4, OCTAVES)):
            needed = layers & (octave < thinnest)
            wanted[:, :-doublings] |= needed[:, doublings:]
        piece, level = np.nonzero(wanted[loaded.row])
        step = loaded.length[loaded.row[piece]] * 0.5**level
        piece, step = piece[step < loaded.size[piece]], step[step < loaded.size[piece]]
        step = np.where(step < 0.4 * loaded.size[piece], step, loaded.size[piece] / 2)
        cuts = np.append(loaded.start[piece] + step, loaded.end[piece] - step)
        pieces = self._smooth.cut(np.tile(loaded.row[piece], 2), cuts)
        return shorter_than(self.group.loading, pieces, waves / REACH)


def _counts(cells: Pieces) -> Array:
    return cells.last - cells.first + 1
