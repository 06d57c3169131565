"""Mode shapes, at the nodes and inside the members."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import ModelError
from directrix.runtime.elements.batch import Batch
from directrix.runtime.elements.wall_grid import WallGrid
from directrix.runtime.kernels.vocabulary import MODE_KINDS, STANDARD
from directrix.runtime.numerics.arrays import Array, frozen
from directrix.runtime.numerics.piecewise import Piecewise, evaluate, turning_points
from directrix.runtime.numerics.tables import Displayed, Table, Tabulated, joined
from directrix.runtime.numerics.values import Values
from directrix.runtime.sections.folded.folded_section import FoldedSection
from directrix.runtime.sections.folded.wall_points import fields_of
from directrix.runtime.stability.mode_shares import mode_shares
from directrix.runtime.stability.problem import Modes
from directrix.runtime.statics.displaced import Displaced, OnFrame, displacement_table
from directrix.runtime.statics.divided_member import over_segments
from directrix.runtime.statics.stations import Cuts, DeformedShape, Stations
from directrix.runtime.stresses.point_motion import displacement, wall_shape


class Shapes:
    """All the modes of one analysis. Each is signed so that its peak is positive."""

    def __init__(self, modes: Modes, unit_peak: bool) -> None:
        self.modes, self.unit_peak = modes, unit_peak
        self.frame = modes.grids.frame
        self.batches: list[Batch | WallGrid] = [*modes.space.batches, *modes.grids.each]
        self.places = np.empty((len(self.frame.members), 2), dtype=int)
        for k, batch in enumerate(self.batches):
            self.places[batch.members, 0] = k
            self.places[batch.members, 1] = np.arange(len(batch.members))

    @cached_property
    def unscaled(self) -> tuple[Array, list[Piecewise]]:
        """At the unknowns, and inside the members of each batch."""
        u, local = self.modes.space.spread(self.modes.vectors)
        local += [u[unknowns] for unknowns in self.modes.grids.unknowns]
        fields = [batch.fields(values) for batch, values in zip(self.batches, local)]
        return u[: self.frame.dofs.count], fields

    @cached_property
    def shares(self) -> Array:
        """(modes, MODE_KINDS)."""
        return mode_shares([batch.group for batch in self.batches], self.unscaled[1])

    @cached_property
    def scales(self) -> Array:
        """The peak is the largest local translation, or else the largest of the rest."""
        count = len(self.modes.values)
        moves, others = [np.zeros((1, count))], [np.zeros((1, count))]
        for batch, fields in zip(self.batches, self.unscaled[1]):
            if isinstance(batch, WallGrid):
                motions = batch.walls.outline @ batch.walls.from_means
                terms = np.einsum("pn,cmnt->cpmt", motions, fields.terms, optimize=True)
                moves.append(_peaks(terms.reshape(-1, *terms.shape[2:])))
                continue
            moving = np.isin(batch.group.theory.fields, STANDARD[:3])
            for chosen, found in ((moving, moves), (~moving, others)):
                terms = (
                    fields.terms[:, :, chosen]
                    .swapaxes(1, 2)
                    .reshape(-1, count, fields.terms.shape[3])
                )
                found += [_peaks(terms)] if len(terms) else []
        move, other = (np.vstack(found) for found in (moves, others))
        move, other = (
            v[(np.abs(v) >= (1 - 1e-6) * np.abs(v).max(0)).argmax(0), np.arange(count)]
            for v in (move, other)
        )
        peak = np.where(
            np.abs(move) > 1e-6 * np.abs(other) * self.frame.axes.length.min(),
            move,
            other,
        )
        return 1 / peak if self.unit_peak else np.sign(peak)

    def inside(self, index: int, member: int, s: Array) -> Array:
        """(distances, fields) of one member in one mode."""
        batch, row = self.places[member]
        fields = self.unscaled[1][batch]
        one = Piecewise(fields.pieces, fields.terms[:, index])
        return one.at(np.full(len(s), row), s) * self.scales[index] + 0.0


def _peaks(terms: Array) -> Array:
    """(1, modes): the value of largest size among (polynomials, modes, terms)."""
    sampled = np.abs(evaluate(terms[:, :, None], np.linspace(0, 1, 5))).max(axis=2)
    mode, row = np.nonzero((sampled >= 0.8 * sampled.max(axis=0)).T)
    near = terms[row, mode]
    values = evaluate(near[:, None], turning_points(near))
    mode, values = np.repeat(mode, values.shape[1]), values.ravel()
    first = np.searchsorted(mode, np.arange(terms.shape[1]))
    sizes = np.maximum.reduceat(np.abs(values), first)
    peaks = np.flatnonzero(np.abs(values) >= (1 - 1e-9) * sizes[mode])
    return values[None, peaks[np.searchsorted(peaks, first)]]


class Mode(Displaced, Displayed):
    """The shape of one mode."""

    def __init__(self, result: "ModalResult", shapes: Shapes, index: int) -> None:
        self._result = result
        self._shapes, self._index, self._frame = shapes, index, shapes.frame

    @property
    def result(self) -> "ModalResult":
        return self._result

    @property
    def index(self) -> int:
        """Its place in the result, from 0."""
        return self._index

    def __repr__(self) -> str:
        return f"<{self._result.label(self._index)}>"

    @cached_property
    def _u(self) -> Array:
        return frozen(
            self._shapes.unscaled[0][:, self._index] * self._shapes.scales[self._index]
            + 0.0
        )

    @property
    def shares(self) -> Values:
        """How much of it is global, distortional and local. They sum to one."""
        return Values(MODE_KINDS, self._shapes.shares[self._index].tolist())

    @property
    def kind(self) -> str:
        """The one with the largest share."""
        return MODE_KINDS[self._shapes.shares[self._index].argmax()]

    def to_dict(self) -> dict[str, Any]:
        walled = {"shares": dict(self.shares)} if self._shapes.modes.grids.each else {}
        return super().to_dict() | walled

    def cuts(self) -> Cuts:
        """Walls may buckle in more waves than the usual stations would show."""
        fine = (
            (g.members, g.cells.divided(np.full(len(g.cells), 8)))
            for g in self._shapes.modes.grids.each
        )
        return [(members[cells.row], cells.start) for members, cells in fine]

    def shape_cuts(self) -> Cuts:
        """A member with long cells may hold hundreds of waves."""
        cuts = list(self.cuts())
        for batch, fields in zip(self._shapes.batches, self._shapes.unscaled[1]):
            if isinstance(batch, Batch) and len(fields.pieces) > len(batch.cells):
                row, s = fields.pieces.points(np.arange(3) / 3)
                cuts.append((batch.members[row], s))
        return cuts

    def wall_fields(self, member: int, s: Array) -> Array:
        return fields_of(
            self._frame.walls(member), self._shapes.inside(self._index, member, s)
        )

    def member(self, name: str | int) -> "MemberMode":
        return MemberMode(
            self._shapes, self._index, self._frame.segments.members.find(name)
        )

    def at_stations(self, stations: Stations) -> DeformedShape:
        shapes, local = self._shapes, np.zeros((len(stations.s), 6))
        number, row = shapes.places[stations.member].T
        for k, (batch, fields) in enumerate(zip(shapes.batches, shapes.unscaled[1])):
            own = number == k
            one = Piecewise(fields.pieces, fields.terms[:, self._index])
            values = one.at(row[own], stations.s[own])
            places = batch.group.theory.places(STANDARD)
            local[own] = values[:, : places.shape[1]] @ places.T
        return self._from_local(stations, local * shapes.scales[self._index])


class MemberMode:
    def __init__(self, shapes: Shapes, index: int, member: int) -> None:
        self._shapes, self._index, self._member = shapes, index, member

    def __repr__(self) -> str:
        return f"<Member {self.name!r} of length {self.length:.6g}, in mode {self._index + 1}>"

    @property
    def name(self) -> str:
        return self._shapes.frame.segments.members.names[self._member]

    @property
    def length(self) -> float:
        return float(self._shapes.frame.segments.length[self._member])

    def at(self, s: ArrayLike) -> Values:
        """The local displacements at a distance, or at an array of them."""
        shapes, segments = self._shapes, self._shapes.frame.segments
        flat, first = segments.places(self._member, s), segments.first[self._member]
        theory = shapes.frame.theories[shapes.frame.kind_of[first]]
        segment, own = segments.locate(self._member, flat.ravel())
        values = np.zeros((flat.size, len(theory.fields)))
        for k in np.unique(segment).tolist():
            found = shapes.inside(self._index, k, own[segment == k])
            values[segment == k] = found[:, : len(theory.fields)]
        names = (*shapes.frame.standard, *theory.extras)
        values = theory.places(names) @ values.T + 0.0
        return Values(
            names,
            (
                frozen(values.reshape(-1, *flat.shape))
                if flat.ndim
                else values[:, 0].tolist()
            ),
        )

    def displacement(
        self,
        s: ArrayLike,
        point: ArrayLike | str,
        *,
        part: str | None = None,
        functions: Mapping[str, float] | None = None,
    ) -> Values:
        """ux, uy and uz of section points, as for a member of a static result."""
        shapes, index = self._shapes, self._index

        def read(segment: int, own: Array) -> Values:
            batch, row = shapes.places[segment]
            fields = shapes.unscaled[1][batch]
            one = Piecewise(
                fields.pieces, fields.terms[:, index] * shapes.scales[index]
            )
            properties = shapes.batches[batch].group.properties
            return displacement(
                properties, segment, one, row, own, point, part, functions or {}
            )

        return over_segments(shapes.frame.segments, self._member, s, False, read)

    def wall_shape(self, s: float) -> tuple[FoldedSection, Array]:
        """A section that deforms and its fields, from which plots are drawn."""
        shapes, segments = self._shapes, self._shapes.frame.segments
        [segment], own = segments.locate(
            self._member, segments.places(self._member, [s])
        )
        properties = shapes.batches[shapes.places[segment, 0]].group.properties
        return wall_shape(properties, segment, shapes.inside(self._index, segment, own))


class ModalResult(OnFrame, Tabulated):
    """What buckling and vibration results share."""

    def __init__(self, shapes: Shapes) -> None:
        self._shapes, self._frame = shapes, shapes.frame

    def __len__(self) -> int:
        return len(self._shapes.modes.values)

    def __iter__(self) -> Iterator[Mode]:
        return map(self.mode, range(len(self)))

    def mode(self, index: int = 0) -> Mode:
        """Counted from zero."""
        return Mode(self, self._shapes, self._checked(index))

    @abstractmethod
    def label(self, index: int) -> str:
        """A mode in words, counted from 1."""

    def _share_columns(self) -> dict[str, Array]:
        """None unless some section deforms."""
        walled = self._shapes.modes.grids.each
        return dict(zip(MODE_KINDS, self._shapes.shares.T)) if walled else {}

    def _shape_table(self, name: str) -> Iterator[Table]:
        each = (displacement_table(name, "Mode shapes", mode) for mode in self)
        return joined("mode", {k: [table] for k, table in enumerate(each, 1)})

    def _checked(self, index: int) -> int:
        if not isinstance(index, int | np.integer) or not 0 <= index < len(self):
            raise ModelError(
                f"there is no mode {index!r}: they run from 0 to {len(self) - 1}"
            )
        return int(index)
