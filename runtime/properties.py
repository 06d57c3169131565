"""The members of one theory: the arguments of its kernels, anywhere along them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.model.schema import Member
from directrix.runtime.model.tables import Tables
from directrix.runtime.sections import Section, make_section
from directrix.runtime.sections.taper import Taper
from directrix.runtime.theories import Theory
from directrix.runtime.vocabulary import Array, refuse

if TYPE_CHECKING:
    from directrix.runtime.frame import Frame

CURVATURES = ("kx", "ky", "kz")
Point = str | tuple[float, float]


class Profile:
    """A section, or a taper between two, and the point of it that the nodes lie on."""

    def __init__(self, theory: Theory, kind: Member, sections: list[Section]) -> None:
        self.theory, self.axis, self.sections = theory, kind.axis, sections
        self.taper = None
        if len(sections) == 2:
            self.taper = Taper(theory, sections[0], sections[1], kind.taper)

    def value(self, name: str, t: Array, kz: Array) -> float | Array:
        """A kernel's argument at the fractions t of the length."""
        if name in ("ya", "za"):
            return self.locate(self.axis, t)[name == "za"]
        if self.taper:
            return self.taper.value(name, t, kz)
        return self.sections[0].value(self.theory, name, kz)

    def locate(self, point: Point, t: Array) -> tuple[Any, Any]:
        """A section point, from the centroid."""
        if point == "centroid":
            return 0.0, 0.0
        if point == "shear_centre":
            y, z = (self.value(name, t, np.zeros_like(t)) for name in ("ys", "zs"))
            return y, z if self.theory.space else 0.0
        first = np.subtract(point, self.sections[0].centroid())
        if not self.theory.space and point[1] != 0 and first[1] != 0:
            raise ModelError(
                f"the section point {list(point)} lies off the model's plane"
            )
        centre = self.taper.centroid(t) if self.taper else self.sections[0].centroid()
        y, z = float(point[0]) - centre[0], float(point[1]) - centre[1]
        return y, z if self.theory.space else 0.0

    def function(self, name: str, part: str, point: Point, t: Array) -> Any:
        """A section function at a section point, or None if it is not known."""
        values = []
        for end, section in enumerate(self.sections):
            y, z = (
                float(np.ravel(v)[0]) for v in self.locate(point, np.array([end * 1.0]))
            )
            values.append(section.function(name, part, y, z))
        if values[0] is None or values[-1] is None:
            return None
        return values[0] * (1 - t) + values[-1] * t


class Properties:
    """Methods take arrays of member numbers, and distances s along those members."""

    def __init__(self, frame: Frame, tables: Tables, theory: Theory) -> None:
        self.frame, self.theory = frame, theory
        self.profiles: list[Profile] = []
        profile_of = np.full(len(frame.kinds), -1)
        beds = np.zeros((len(frame.kinds), len(theory.fields)))
        sections: dict[tuple[str, str | None], Section] = {}
        index: dict[tuple, int] = {}
        for k, kind in enumerate(frame.kinds):
            if frame.theories[k] is not theory:
                continue
            key = (
                kind.section,
                kind.section_end,
                kind.material,
                kind.axis,
                repr(kind.taper),
            )
            if key not in index:
                pairs = [(name, kind.material) for name in key[:2] if name is not None]
                try:
                    for pair in pairs:
                        sections[pair] = sections.get(pair) or make_section(
                            tables, *pair
                        )
                    self.profiles.append(
                        Profile(theory, kind, [sections[p] for p in pairs])
                    )
                except ModelError as error:
                    label = frame.member_label(frame.first_of_kind[k])
                    raise ModelError(f"{label}: {error}") from None
                index[key] = len(index)
            profile_of[k] = index[key]
            beds[k] = [kind.bed.get(name, 0.0) for name in theory.fields]
        self.profile_of, self._beds = profile_of[frame.kind_of], beds
        self.members = np.flatnonzero(self.profile_of >= 0)
        self._tapered = np.array(
            [profile.taper is not None for profile in self.profiles]
        )
        self._tables: dict[str, Array] = {}
        self._check()

    def tapered(self, members: Array) -> Array:
        return self._tapered[self.profile_of[members]]

    def varying(self, members: Array) -> Array:
        return self.tapered(members) | self.frame.axes.varying[members]

    def bed(self, members: Array) -> Array:
        """(k, n): the stiffness of the bed under each field."""
        return self._beds[self.frame.kind_of[members]]

    def shifted(self, members: Array) -> Array:
        """Whether the node line's fields differ from the theory's own."""
        found = np.zeros(len(members), dtype=bool)
        for s in (0 * members, self.frame.axes.length[members]):
            for name in self.theory.arguments("shift"):
                found |= self.value(name, members, s) != 0
        return found

    def value(self, name: str, members: Array, s: Array | None = None) -> Array:
        axes = self.frame.axes
        s = np.zeros(len(members)) if s is None else s
        if name == "length":
            return axes.length[members]
        if name in CURVATURES:
            return axes.curvature(members, s)[:, CURVATURES.index(name)]
        profile_of = self.profile_of[members]
        table = self._tables.setdefault(name, np.full(len(self.profiles), np.nan))
        values = table[profile_of]
        waiting = np.flatnonzero(np.isnan(values))
        curved = "kz" in self.theory.integrals.get(name, {}).get("integrand", "")
        order = waiting[np.argsort(profile_of[waiting], kind="stable")]
        cuts = np.flatnonzero(np.diff(profile_of[order])) + 1
        for rows in np.split(order, cuts) if len(order) else ():
            profile = self.profiles[profile_of[rows[0]]]
            some = rows if curved or profile.taper else rows[:1]
            kz = (
                self.value("kz", members[some], s[some])
                if curved
                else np.zeros(len(some))
            )
            try:
                values[rows] = profile.value(
                    name, s[some] / axes.length[members[some]], kz
                )
            except ModelError as error:
                label = self.frame.member_label(members[rows[0]])
                raise ModelError(f"{label}: {error}") from None
            if not (curved or profile.taper):
                table[profile_of[rows[0]]] = values[rows[0]]
        return values

    def call(
        self,
        kernel: str,
        members: Array,
        s: Array | None = None,
        /,
        columns: int | None = None,
        **given: Any,
    ) -> Array:
        """A kernel for each member, or for each member and each of several columns."""
        batch = (len(members),) if columns is None else (len(members), columns)

        def value(name: str) -> Array:
            if name in given:
                return given[name]
            return self.value(name, members, s).reshape(-1, *[1] * (len(batch) - 1))

        compiled = self.frame.compiled and "length" in self.theory.arguments(kernel)
        compiled |= self.frame.compiled and kernel == "series"
        return self.theory.run(kernel, value, batch, compiled)

    def bending(self, axis: str, members: Array, s: Array) -> Array:
        """The bending stiffness about local y or z, or the nearest principal axis."""
        own = self.value(f"EI{axis}", members, s)
        if "EIyz" not in self.theory.integrals:
            return own
        half = (own - self.value("EIy" if axis == "z" else "EIz", members, s)) / 2
        side = np.where(half != 0, np.sign(half), 1 if axis == "z" else -1)
        return own - half + side * np.hypot(half, self.value("EIyz", members, s))

    def canonical(self, members: Array, s: Array | None = None) -> tuple[Array, Array]:
        """The node line's state (u, f) from the theory's own, and the inverse."""
        shift = self.call("shift", members, s)
        inverse = np.linalg.inv(shift)
        return (
            block_diagonal(shift, inverse.swapaxes(1, 2)),
            block_diagonal(inverse, shift.swapaxes(1, 2)),
        )

    def system(self, members: Array, s: Array | None = None) -> Array:
        """W for the node line, on its curved axis and on its bed."""
        n, W = len(self.theory.fields), np.array(self.call("system", members, s))
        if self.shifted(members).any():
            forward, back = self.canonical(members, s)
            W = forward @ W @ back
        if self.frame.axes.turning[members].any():
            turning = self.call("turning", members, s)
            W += block_diagonal(-turning, turning.swapaxes(1, 2))
        W[:, n + np.arange(n), np.arange(n)] += self.bed(members)
        return W

    def _check(self) -> None:
        """Every profile must give all that the stiffness needs, and a definite energy."""
        _, first = np.unique(self.profile_of[self.members], return_index=True)
        members = self.members[first]
        needed = dict.fromkeys(
            self.theory.arguments("system") + self.theory.arguments("shift")
        )
        refuse([line for name in needed for line in _faults(lambda n=name: self.value(n, members))])  # type: ignore[misc]
        ends = [np.zeros(len(members))] + [self.frame.axes.length[members]] * int(
            self._tapered.any()
        )
        for s in ends:
            energy = self.call("energy", members, s)
            scale = np.sqrt(np.abs(np.einsum("kii->ki", energy)))
            scale[scale == 0] = 1
            finite = np.isfinite(self.call("system", members, s)).all(axis=(1, 2))
            scaled = np.nan_to_num(energy / scale[:, :, None] / scale[:, None, :])
            for row in np.flatnonzero(
                ~finite | (np.linalg.eigvalsh(scaled)[:, 0] < -1e-12)
            ):
                self._refuse_law(members[row : row + 1], s[row : row + 1])

    def _refuse_law(self, member: Array, s: Array) -> None:
        values = {
            n: self.value(n, member, s)[0] for n in self.theory.arguments("system")
        }
        shown = ", ".join(
            f"{n} = {v:g}"
            for n, v in values.items()
            if v < 0 or v == 0 and self._needs(n)
        )
        section = self.profiles[self.profile_of[member[0]]].sections[-int(s[0] > 0)]
        raise ModelError(
            f"{self.frame.member_label(member[0])}: section {section.name!r} gives theory "
            f"{self.theory.name!r} a stiffness that is not positive definite"
            + (f" ({shown})" if shown else "")
        )

    def _needs(self, name: str) -> bool:
        if name in self.theory.integrals:
            return not self.theory.integrals[name]["optional"]
        row, _, column = name[1:].partition("_")
        return name in self.theory.module.PARAMETERS or row == column != ""


def _faults(attempt: Callable[[], Any]) -> list[str]:
    try:
        attempt()
    except ModelError as error:
        return [str(error)]
    return []


def block_diagonal(first: Array, second: Array) -> Array:
    n = first.shape[-1]
    out = np.zeros((*first.shape[:-2], 2 * n, 2 * n))
    out[..., :n, :n], out[..., n:, n:] = first, second
    return out
