"""Results inside members."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import ModelError, unknown
from directrix.progress import methods_watched, watched
from directrix.runtime.elements.group import Group
from directrix.runtime.frame.member_properties import Properties
from directrix.runtime.kernels.vocabulary import INTERNAL
from directrix.runtime.numerics.arrays import Array, frozen
from directrix.runtime.numerics.piecewise import Piecewise
from directrix.runtime.numerics.tables import Displayed
from directrix.runtime.numerics.values import Extreme, Values
from directrix.runtime.sections.body import On
from directrix.runtime.stresses.interior import Interior
from directrix.runtime.stresses.strain_state import StrainState

if TYPE_CHECKING:
    from directrix.runtime.sections.folded.folded_section import FoldedSection
    from directrix.runtime.stresses.stressing import Stressing


class GroupFields(Protocol):
    """The inside of one group's members. Only an `Interior` has strains as well."""

    group: Group
    places: dict[str, int | None]

    @property
    def fields(self) -> Piecewise: ...

    @property
    def extremes(self) -> Array: ...


@methods_watched
class MemberResult(Displayed):
    """One member in one case, in its local axes."""

    def __init__(self, interior: GroupFields, row: int, slack: bool) -> None:
        self._interior, self._row, self._slack = interior, row, slack

    def __repr__(self) -> str:
        extremes = {k: v for k, v in self.extremes.items() if k in INTERNAL}
        least = 1e-12 * max((max(v.max, -v.min) for v in extremes.values()), default=0)
        spans = []
        for name, each in extremes.items():
            ends = (f"{v * (abs(v) > least) + 0.0:.6g}" for v in (each.min, each.max))
            spans.append(f"{name} {' to '.join(dict.fromkeys(ends))}")
        slack = ", slack" * self.slack
        return f"<Member {self.name!r} of length {self.length:.6g}{slack}; {', '.join(spans)}>"

    @property
    def name(self) -> str:
        group = self._interior.group
        return group.frame.members.names[group.members[self._row]]

    @property
    def length(self) -> float:
        """The length of the flexible part, along its axis."""
        return float(self._interior.group.loading.length[self._row])

    @property
    def slack(self) -> bool:
        """Whether a tension-only or compression-only member has dropped out."""
        return self._slack

    @property
    @watched("extremes")
    def extremes(self) -> Values:
        """The true maximum and minimum of every quantity, with their positions."""
        rows = self._interior.extremes[self._row].tolist()
        return Values(self._interior.places, map(Extreme._make, rows))

    def at(self, s: ArrayLike, *, side: str = "right") -> Values:
        """Internal forces and displacements at a distance, or at an array of them.

        Under a point load, `side` chooses "left" or "right". At its ends a member
        gives the value just inside.
        """
        places = self._places(s, side)
        flat = places.ravel()
        values = (
            self._interior.fields.at(
                np.full(flat.shape, self._row), flat, side == "left"
            ).T
            + 0.0
        )
        if places.ndim == 0:
            return Values(self._interior.places, values[:, 0].tolist())
        return Values(
            self._interior.places, frozen(values.reshape(len(values), *places.shape))
        )

    def displacement(
        self,
        s: ArrayLike,
        point: ArrayLike | str,
        *,
        part: str | None = None,
        functions: Mapping[str, float] | None = None,
    ) -> Values:
        """ux, uy and uz of section points [y, z], or of a named one, in local axes.

        `part` and `functions` describe the point in a theory that has such.
        """
        from directrix.runtime.stresses.point_motion import displacement

        inside, places = self._elastic("displacements of points"), self._places(
            s, "right"
        )
        properties, member = inside.group.properties, inside.group.members[self._row]
        with inside.named(self._row):
            return displacement(
                properties,
                member,
                inside.state,
                self._row,
                places,
                point,
                part,
                functions or {},
            )

    def stress(
        self,
        s: ArrayLike,
        point: ArrayLike | str | None = None,
        *,
        side: str = "right",
        on: On = None,
        functions: Mapping[str, float] | None = None,
    ) -> Values:
        """Stresses at section points [y, z], a named one, or the sample points.

        Where two meet, `on` chooses a wall by its points or a region by its number.
        """
        from directrix.runtime.stresses.recovery import stress

        with self._strained(s, side) as (properties, state):
            return stress(properties, state, np.shape(s), point, on, functions or {})

    def ply_stresses(
        self, s: float, point: ArrayLike | str, *, side: str = "right", on: On = None
    ) -> Values:
        """Through a wall: a row for each ply, at its first face, middle and last face."""
        from directrix.runtime.stresses.recovery import ply_stresses

        with self._strained(one_distance(s), side) as (properties, state):
            return ply_stresses(properties, state, point, on)

    def shear_flows(self, s: float, *, side: str = "right") -> Values:
        """The shear flow in each wall, under a name such as "a-b"."""
        from directrix.runtime.stresses.recovery import shear_flows

        with self._strained(one_distance(s), side) as (properties, state):
            return shear_flows(properties, state)

    def neutral_axis(self, s: float, *, side: str = "right") -> Values | None:
        """Its `point` nearest the centroid, and its `angle` from y; None if unbent."""
        from directrix.runtime.stresses.recovery import neutral_axis

        with self._strained(one_distance(s), side) as (properties, state):
            return neutral_axis(properties, state)

    def stress_field(self, s: float, *, side: str = "right") -> Stressing:
        """The stresses over the whole of one section, from which plots are drawn."""
        from directrix.runtime.stresses.full_stressing import stressing_of

        with self._strained(one_distance(s), side) as (properties, state):
            return stressing_of(properties, state)

    def wall_shape(self, s: float) -> tuple[FoldedSection, Array]:
        """A section that deforms and its fields, from which plots are drawn."""
        from directrix.runtime.stresses.point_motion import wall_shape

        inside = self._elastic("shapes of walls")
        state = inside.state.at(np.array([self._row]), self._places([s], "right"))
        return wall_shape(
            inside.group.properties, inside.group.members[self._row], state
        )

    def worst_stress(self, by: str = "von_mises") -> Values:
        """The stresses at the member's worst point, and where that is."""
        from directrix.runtime.stresses.worst import worst_stress

        return worst_stress([(self._elastic(), np.array([self._row]))], by)

    @contextmanager
    def _strained(
        self, s: ArrayLike, side: str
    ) -> Iterator[tuple[Properties, StrainState]]:
        """The state at these distances. Any fault gets the member's name."""
        inside, places = self._elastic(), self._places(s, side).ravel()
        if not len(places):
            raise ModelError("stresses need at least one distance")
        rows = np.full(len(places), self._row)
        piece = inside.state.pieces.locate(rows, places, side == "left")
        with inside.named(self._row):
            yield inside.group.properties, inside.state_at(piece, places)

    def _elastic(self, what: str = "stresses") -> Interior:
        if not isinstance(self._interior, Interior):
            raise ModelError(f"{what} need a member of a static result")
        return self._interior

    def _places(self, s: ArrayLike, side: str) -> Array:
        before(side)
        group = self._interior.group
        segments, segment = group.frame.segments, group.members[self._row]
        begins = segments.begins[segment] if segments.divided else 0.0
        return (
            segments.places(segments.owner[segment], np.asarray(s, float) + begins)
            - begins
        )


def before(side: str) -> bool:
    """Whether `side` asks for the value just before a jump."""
    if side not in ("left", "right"):
        raise ModelError(unknown("side", side, ("left", "right")))
    return side == "left"


def one_distance(s: float) -> float:
    if np.ndim(s):
        raise ModelError(f"give one distance along the member, not {s!r:.60}")
    return s


def plain(values: Values) -> dict[str, Any]:
    return {name: value._asdict() for name, value in values.items()}
