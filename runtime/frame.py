"""A model resolved into arrays: a checked snapshot that every analysis starts from."""

import warnings
from collections.abc import Callable, Sequence
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import ModelError, ModelWarning
from directrix.runtime import geometry
from directrix.runtime.dofs import Dofs
from directrix.runtime.loads import Loads
from directrix.runtime.masses import Masses
from directrix.runtime.member_loads import SNAP
from directrix.runtime.model.schema import Member
from directrix.runtime.model.tables import Tables
from directrix.runtime.properties import Properties
from directrix.runtime.supports import Supports
from directrix.runtime.theories import Theory
from directrix.runtime.vocabulary import PLANE, STANDARD, Array, refuse, unknown

COMPILE_FROM = 100_000  # members; below this, starting numba costs more than it saves


class Frame:
    """Like members share an entry of `kinds`; `kind_of` gives each member's."""

    def __init__(self, tables: Tables, backend: str = "auto") -> None:
        if backend not in ("auto", "numpy", "numba"):
            raise ModelError(unknown("backend", backend, ("auto", "numpy", "numba")))
        if not tables.members.names:
            raise ModelError("the model has no members")
        self.nodes, self.members = tables.nodes.copy(), tables.members.copy()
        large = len(self.members) >= COMPILE_FROM
        self.compiled = backend == "numba" or backend == "auto" and large
        self.space = tables.dimension == 3
        self.standard = STANDARD if self.space else PLANE
        self.slots = [STANDARD.index(name) for name in self.standard]
        self.up = np.eye(3)["xyz".index(tables.up)]
        self.points = np.zeros((len(self.nodes), 3))
        self.points[:, : tables.dimension] = np.array(tables.coordinates).reshape(
            -1, tables.dimension
        )
        self.ends = np.array(tables.ends).reshape(-1, 2)
        used, self.first_of_kind, self.kind_of = np.unique(
            np.array(tables.kind_of), return_index=True, return_inverse=True
        )
        self.kinds = [tables.kinds[k] for k in used]
        self.theories = self._check_kinds(tables)
        self.axes, self.offsets = self._place(np.radians(tables.rolls))
        self.properties = {
            theory: Properties(self, tables, theory)
            for theory in dict.fromkeys(self.theories)
        }
        self.dofs = Dofs(self, tables)
        self.supports = Supports(self, tables)
        self.masses, self.imperfections = Masses(self, tables), tuple(
            tables.imperfections
        )
        self.loads = Loads(self, tables)
        self._warn_of_stray_nodes()
        self._warn_of_coincident_nodes()

    def under(self, factors: Array) -> "Frame":
        """This frame with one load case: the combination with these factors."""
        frame = copy(self)
        frame.loads = self.loads.under(factors)
        frame.properties = {theory: copy(p) for theory, p in self.properties.items()}
        for properties in frame.properties.values():
            properties.frame = frame
        return frame

    def places(self, member: int, s: ArrayLike) -> Array:
        """Distances along a member, checked to lie on it."""
        places, length = np.asarray(s, dtype=float), self.axes.length[member]
        for off in places[~(np.abs(places / length - 0.5) <= 0.5 + SNAP)][:1]:
            raise ModelError(
                f"{off} lies off {self.member_label(member)}, whose length is {length:.12g}"
            )
        return np.asarray(np.clip(places, 0, length))

    def per_member(self, read: Callable[[Member], Any]) -> Array:
        """An option of every member, read once for each kind."""
        return np.array([read(kind) for kind in self.kinds])[self.kind_of]

    def member_label(self, member: int | np.integer) -> str:
        return f"member {self.members.names[member]!r}"

    def vector(self, given: Sequence[float], place: str) -> Array:
        """A point or direction of the model, with three components."""
        need = 3 if self.space else 2
        if len(given) != need:
            raise ModelError(
                f"{place} has {len(given)} components, but the nodes have {need}"
            )
        return np.array([*given, 0.0][:3])

    def released(self, kind: int) -> list[bool]:
        """Over the theory's ENDS. An extra field goes with the one that it follows."""
        theory, spec = self.theories[kind], self.kinds[kind]
        flags = []
        for names in (spec.release_start, spec.release_end):
            followers = [
                f for name in names for f in theory.module.FOLLOWERS.get(name, ())
            ]
            flags += [name in (*names, *followers) for name in theory.nodal]
        return flags

    def _check_kinds(self, tables: Tables) -> list[Theory]:
        problems, theories = [], []
        for kind, first in zip(self.kinds, self.first_of_kind):
            try:
                theories.append(tables.library.get(kind.theory, self.space))
                faults = _faults(kind, theories[-1], tables)
            except ModelError as error:
                faults = [str(error)]
            problems += [f"{self.member_label(first)}: {fault}" for fault in faults]
        for name, section in tables.sections.items():
            if section.unknown_keys(dict.fromkeys(theories)):  # only then load them all
                problems += [
                    f"section {name!r}: {f}"
                    for f in section.unknown_keys(tables.library)
                ]
        refuse(problems)
        return theories

    def _place(self, roll: Array) -> tuple[geometry.Axes, Array]:
        """The flexible part of each member, and the rigid offsets from its nodes."""
        for member in np.flatnonzero(roll)[: 0 if self.space else 1]:
            raise ModelError(f"{self.member_label(member)}: roll needs a space model")
        offsets = np.zeros((len(self.kinds), 2, 3))
        for k, kind in enumerate(self.kinds):
            for end, key in enumerate(("offset_start", "offset_end")):
                if (given := getattr(kind, key)) is not None:
                    place = f"{self.member_label(self.first_of_kind[k])}: {key}"
                    offsets[k, end] = self.vector(given, place)
        offsets = offsets[self.kind_of]
        start, end = (self.points[self.ends] + offsets).swapaxes(0, 1)
        self._check_lengths(start, end)
        curves = self._curves(start, end)
        twist = np.radians(self.per_member(lambda kind: kind.twist))
        axes = geometry.Axes(
            start, end, roll, twist, curves, self.up if self.space else None
        )
        # A helix may miss a rounded node by a little, which a rigid offset bridges.
        helical = np.flatnonzero(self.per_member(lambda kind: bool(kind.helix)))
        reached = axes.offsets(helical, axes.length[helical])
        offsets[helical, 1] += reached - (end - start)[helical]
        return axes, offsets

    def _check_lengths(self, start: Array, end: Array) -> None:
        chord = self.points[self.ends[:, 1]] - self.points[self.ends[:, 0]]
        size = np.maximum(np.abs(start), np.abs(end)).max(axis=1)
        short = np.abs(end - start).max(axis=1) <= 1e-14 * size
        problems = []
        for i in np.flatnonzero(
            short | (np.einsum("ij,ij->i", chord, end - start) < 0)
        ):
            first, second = (self.nodes.names[node] for node in self.ends[i])
            if chord[i].any() and not np.array_equal(chord[i], end[i] - start[i]):
                problems.append(
                    f"{self.member_label(i)}: its offsets leave it no length"
                )
            else:
                problems.append(
                    f"{self.member_label(i)} has length 0: nodes {first!r} and {second!r} coincide"
                )
        refuse(problems)

    def _curves(
        self, start: Array, end: Array
    ) -> list[tuple[Array | int, geometry.Curve]]:
        through = np.full((len(self.kinds), 3), np.nan)
        for k, kind in enumerate(self.kinds):
            if kind.through:
                through[k] = self.vector(
                    kind.through, f"{self.member_label(self.first_of_kind[k])}: through"
                )
        arcs = np.flatnonzero(np.isfinite(through[:, 0])[self.kind_of])
        points = np.array([start[arcs], through[self.kind_of[arcs]], end[arcs]])
        refuse(
            [
                f"{self.member_label(i)}: its ends and the point through are collinear, so they make no arc"
                for i in arcs[geometry.collinear(*points)]
            ]
        )
        other = self.per_member(lambda k: k.curve == "parabola" or bool(k.helix))
        circles = geometry.circles(*points[:, ~other[arcs]])
        others = [
            (i, self._curve(i, start[i], end[i]))
            for i in np.flatnonzero(other).tolist()
        ]
        return [(arcs[~other[arcs]], circles), *others]

    def _curve(self, member: int, start: Array, end: Array) -> geometry.Curve:
        kind = self.kinds[self.kind_of[member]]
        try:
            if helix := kind.helix:
                axis = (
                    self.vector(helix.direction, "direction")
                    if helix.direction
                    else self.up
                )
                centre = self.vector(helix.centre, "centre")
                return geometry.helix(start, end, centre, axis, np.radians(helix.angle))
            through = self.vector(kind.through or (), "through")
            return geometry.parabola(start, through, end, self.up)
        except ModelError as error:
            raise ModelError(f"{self.member_label(member)}: {error}") from None

    def _warn_of_stray_nodes(self) -> None:
        stray = np.flatnonzero(
            np.bincount(self.ends.ravel(), minlength=len(self.nodes)) == 0
        )
        if len(stray):
            more = f" (and {len(stray) - 1} more)" if len(stray) > 1 else ""
            message = f"node {self.nodes.names[stray[0]]!r} is on no member{more}"
            warnings.warn(message, ModelWarning, stacklevel=4)

    def _warn_of_coincident_nodes(self) -> None:
        """Sort along one skew direction, where only true neighbours come together."""
        near = 1e-9 * np.ptp(self.points, axis=0).max()
        along = self.points @ np.sqrt([0.21, 0.33, 0.46])
        order = np.argsort(along)
        for gap in (1, 2):
            close = np.flatnonzero(along[order[gap:]] - along[order[:-gap]] <= near)
            pairs = np.sort([order[close], order[close + gap]], axis=0).T
            pairs = pairs[
                np.abs(np.diff(self.points[pairs], axis=1)).max(axis=(1, 2)) <= near
            ]
            if len(pairs):
                pairs = pairs[~np.isin(pairs @ (1, 1j), np.sort(self.ends) @ (1, 1j))]
            if len(pairs):
                first, second = (self.nodes.names[node] for node in pairs[0])
                more = f", as do {len(pairs) - 1} more pairs" if len(pairs) > 1 else ""
                message = (
                    f"nodes {first!r} and {second!r} coincide but are not joined{more}"
                )
                warnings.warn(message, ModelWarning, stacklevel=4)
                return


def _faults(kind: Member, theory: Theory, tables: Tables) -> list[str]:
    """What is wrong with a member's options, given its theory."""
    faults = [
        unknown("section", name, tables.sections)
        for name in (kind.section, kind.section_end)
        if name is not None and name not in tables.sections
    ]
    if kind.material is not None and kind.material not in tables.materials:
        faults.append(unknown("material", kind.material, tables.materials))
    standard = (
        STANDARD if theory.space else PLANE
    )  # one that it lacks is released anyway
    for key in ("release_start", "release_end", "bed"):
        faults += [
            f"{key}: {unknown('field', name, theory.fields)}"
            for name in getattr(kind, key)
            if name not in theory.fields and (key == "bed" or name not in standard)
        ]
    if not theory.space and (kind.twist or kind.helix):
        faults.append("twist and helix need a space model")
    shape = "curved" if kind.through or kind.helix or kind.twist else "straight"
    if shape not in theory.module.SHAPES:
        kinds = "curved or twisted" if shape == "curved" else shape
        faults.append(f"theory {theory.name!r} has no {kinds} members")
    if kind.only and "ux" not in theory.nodal:
        faults.append(f"only = {kind.only!r} needs a theory with the field ux")
    lagrange = kind.element not in ("exact", "hermite")
    if lagrange and theory.module.CONSTRAINED and not theory.hinged.any():
        faults.append(
            f"theory {theory.name!r} has constraints that Lagrange elements cannot keep: "
            "use element = 'hermite'"
        )
    if kind.element == "hermite" and not theory.module.CONSTRAINED:
        faults.append(
            f"theory {theory.name!r} has no slope for Hermite elements to match: "
            "use element = 'cubic'"
        )
    return faults
