"""The members of one theory: the arguments of its kernels, anywhere along them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import ModelError, refuse
from directrix.runtime.frame.layout import Layout
from directrix.runtime.frame.profile_table import ProfileStack, ProfileTable
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array, block_diagonal, frozen, indefinite
from directrix.runtime.numerics.motions import carry
from directrix.runtime.schema.contents import Contents

if TYPE_CHECKING:
    from directrix.runtime.sections.folded.folded_section import FoldedSection

CURVATURES = ("kx", "ky", "kz")
ZERO = frozen(np.zeros(1))


@dataclass(frozen=True, eq=False)
class Properties:
    """Methods take arrays of member numbers, and distances s along those members."""

    layout: Layout
    theory: GeneratedTheory
    profiles: ProfileTable
    beds: Array  # (kinds, n)
    # By argument, over profiles and variants. NaN where it is not known, or varies.
    _known: dict[str, Array] = field(default_factory=dict, init=False, repr=False)
    # The arguments that are known for every profile, and whether any value is not zero.
    _whole: dict[str, bool] = field(default_factory=dict, init=False, repr=False)

    @property
    def profile_of(self) -> Array:
        """Of each member of the layout; -1 if it has another theory."""
        return self.profiles.profile_of

    @cached_property
    def members(self) -> Array:
        return (self.profile_of >= 0).nonzero()[0]

    @cached_property
    def _place(self) -> Array:
        """Of each member, in the tables of `_known`."""
        count = self.layout.variants
        if count == 1:
            return self.profile_of
        return (self.profile_of.reshape(count, -1) * count + np.c_[:count]).ravel()

    def walls(self, member: int) -> "FoldedSection":
        """Of a member whose section deforms."""
        walls = self.profiles[self.profile_of[member]].walls
        assert walls is not None
        return walls

    def tapered(self, members: Array) -> Array:
        """Whether the section, or a coefficient of the theory, changes along them."""
        return self.between_sections(members) | self.theory.varies

    def between_sections(self, members: Array) -> Array:
        return self.profiles.tapered[self.profile_of[members]]

    def varying(self, members: Array) -> Array:
        return self.tapered(members) | self.layout.axes.varying[members]

    @cached_property
    def bedded(self) -> bool:
        """Whether any member is."""
        return bool(np.count_nonzero(self.beds))

    def bed(self, members: Array) -> Array:
        """(k, n): the stiffness of the bed under each field."""
        return self.beds[self.layout.kind_of[members]]

    def shifted(self, members: Array) -> Array:
        """Whether the node line's fields differ from the theory's own."""
        found = np.zeros(len(members), dtype=bool)
        for name in self.theory.arguments("shift"):
            if not self.vanishes(name):
                for s in (0 * members, self.layout.axes.length[members]):
                    found |= self.value(name, members, s) != 0
        return found

    def vanishes(self, name: str) -> bool:
        """Whether an argument is already known to be zero all along every member."""
        if name in CURVATURES:
            return self.layout.axes.all_straight
        return not self._whole.get(name, True)

    def value(self, name: str, members: Array, s: Array | None = None) -> Array:
        if name in self._whole:
            return self._known[name][self._place[members]]
        axes = self.layout.axes
        if name == "length":
            return axes.length[members]
        if name in CURVATURES and axes.all_straight:
            return np.zeros(len(members))
        if name == "s" or name in CURVATURES:
            s = np.zeros(len(members)) if s is None else s
            if name == "s":
                return self.layout.segments.begins[members] + s
            return axes.curvature(members, s)[:, CURVATURES.index(name)]
        return self._of_sections(name, members, s) if len(members) else np.zeros(0)

    def _of_sections(self, name: str, members: Array, s: Array | None) -> Array:
        """Ask the stacks of these members, and keep what does not change along them."""
        profiles, curved = self.profiles, self.theory.depends(name, "kz")
        if (table := self._known.get(name)) is None:
            table = self._known[name] = np.empty(len(profiles) * self.layout.variants)
            table.fill(np.nan)
        changing = []
        for (profile, own), rows in self._waiting(members, table):
            try:
                if profile.taper or curved and profile.sections[0].is_drawn:
                    some = members[rows]
                    at = np.zeros(len(some)) if s is None else s[rows]
                    kz = self.value("kz", some, at) * curved
                    t = self.layout.fraction(some, at)
                    changing.append((rows, profile.value(name, t, kz)))
                else:  # one number, or one for each profile or variant
                    found = profile.value(name, ZERO, ZERO)
                    table.reshape(len(profiles), -1)[own] = found
            except ModelError as error:
                raise self._fault(name, members[rows][0], error) from None
        if not changing and (len(profiles.stacks) == 1 or not np.isnan(table.sum())):
            self._whole[name] = bool(np.count_nonzero(table))
        values = table[self._place[members]]
        for rows, found in changing:
            values[rows] = found
        return values

    def _waiting(
        self, members: Array, table: Array
    ) -> list[tuple[ProfileStack, Array | slice]]:
        """The rows of `members` whose value is NaN, by the stacks of their profiles."""
        stacks = self.profiles.stacks
        if len(stacks) == 1:
            return [(stacks[0], slice(None))]
        if not len(rows := np.isnan(table[self._place[members]]).nonzero()[0]):
            return []
        stack_of = self.profiles.stack_of[self.profile_of[members[rows]]]
        order = np.argsort(stack_of, kind="stable")
        parts = np.split(order, np.flatnonzero(np.diff(stack_of[order])) + 1)
        return [(stacks[stack_of[part[0]]], rows[part]) for part in parts]

    def _fault(self, name: str, member: int, error: ModelError) -> ModelError:
        """A stack speaks of its first section, so ask the member's own."""
        profile = self.profiles[self.profile_of[member]]
        if not profile.taper and not profile.sections[0].is_drawn:
            try:
                profile.value(name, ZERO, ZERO)
            except ModelError as own:
                error = own
        return ModelError(f"{self.layout.member_label(member)}: {error}")

    def call(
        self,
        kernel: str,
        members: Array,
        s: Array | None = None,
        /,
        columns: int | None = None,
        **given: ArrayLike,
    ) -> Array:
        """A kernel for each member, or for each member and each of several columns."""
        batch = (len(members),) if columns is None else (len(members), columns)

        def value(name: str) -> ArrayLike:
            if name in given:
                return given[name]
            found = self.value(name, members, s)
            if name == "length" and self.theory.varies:  # the declaration's own
                segments = self.layout.segments
                found = segments.length[segments.owner[members]]
            return found if columns is None else found[:, None]

        return self.theory.run(kernel, value, batch, self.layout.backend)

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

    def moving_point(self, arms: Array) -> Array:
        """(k, 3, n): the local translation at the tips of arms from the node line."""
        return carry(arms)[:, :3] @ self.theory.places(STANDARD)

    def node_line(self, members: Array, s: Array) -> Array:
        """(k, 3): its local position from the centroid."""
        return np.column_stack(
            [0 * s, *(self.value(v, members, s) for v in ("ya", "za"))]
        )

    def added_mass(self, members: Array) -> Array:
        """Per length. It lies at the centroid, and has no rotary inertia."""
        masses = np.array([kind.added_mass for kind in self.layout.kinds])
        return masses[self.layout.kind_of[members]]

    def stored(self, members: Array, s: Array) -> Array:
        """The kernel `energy` without the softening that the theory declares."""
        energy = self.call("energy", members, s)
        return (
            energy + self.call("softening", members, s)
            if self.theory.softened
            else energy
        )

    def weight(self, members: Array, s: Array) -> Array:
        """(k, n, 3): the forces of inertia under unit accelerations along the axes."""
        weight = self.call("weight", members, s)
        if "extra_kinetic" not in self.theory.signatures:
            return weight
        n, moved = len(self.theory.fields), self.call("rigid_modes", members, s)
        return (
            weight + self.call("extra_kinetic", members, s)[:, :n, :n] @ moved[:, :, :3]
        )

    def kinetic(self, members: Array, s: Array) -> Array:
        """Twice the kinetic energy, as a form in the node line's (u, Du)."""
        if "kinetic" in self.theory.signatures:
            form = self.call("kinetic", members, s)
        else:
            mass = self.call("mass", members, s)
            form = block_diagonal(mass, 0 * mass)
        if not self.shifted(members).any():
            return form
        back = np.linalg.inv(self.call("shift", members, s))
        back = block_diagonal(back, back)
        return back.swapaxes(1, 2) @ form @ back

    def turning(self, members: Array, s: Array | None = None) -> Array:
        """The kernel of that name. It finds the curvatures once, not one by one."""
        s = np.zeros(len(members)) if s is None else s
        curvatures = zip(CURVATURES, self.layout.axes.curvature(members, s).T)
        return self.call("turning", members, s, None, **dict(curvatures))

    def system(self, members: Array, s: Array | None = None) -> Array:
        """W for the node line, on its curved axis and on its bed."""
        n, W = len(self.theory.fields), np.array(self.call("system", members, s))
        if self.shifted(members).any():
            forward, back = self.canonical(members, s)
            W = forward @ W @ back
        if self.layout.axes.turning[members].any():
            turning = self.turning(members, s)
            W += block_diagonal(-turning, turning.swapaxes(1, 2))
        W[:, n + np.arange(n), np.arange(n)] += self.bed(members)
        return W


def properties_of(
    layout: Layout, contents: Contents, theory: GeneratedTheory
) -> Properties:
    """Every profile is checked to give a definite energy."""
    properties = unchecked_properties(layout, contents, theory)
    if theory.walls:
        return properties
    members = properties.profiles.first
    problems: list[str] = []
    for name in dict.fromkeys(theory.arguments("system") + theory.arguments("shift")):
        try:
            properties.value(name, members)
        except ModelError as error:
            problems.append(str(error))
    refuse(problems)
    _check_law(properties, members, np.zeros(len(members)))
    if np.count_nonzero(properties.profiles.tapered):
        segments = layout.segments
        last = (segments.first + segments.counts - 1)[segments.owner[members]]
        _check_law(properties, last, layout.axes.length[last])
    if theory.varies:
        for t in np.linspace(0, 1, 9):
            _check_law(
                properties,
                properties.members,
                t * layout.axes.length[properties.members],
            )
    return properties


def unchecked_properties(
    layout: Layout, contents: Contents, theory: GeneratedTheory
) -> Properties:
    beds = np.zeros((len(layout.kinds), len(theory.fields)))
    for k, kind in enumerate(layout.kinds):
        if kind.bed and layout.theories[k] is theory:
            beds[k] = [kind.bed.get(name, 0.0) for name in theory.fields]
    return Properties(layout, theory, ProfileTable(layout, contents, theory), beds)


def _check_law(properties: Properties, members: Array, s: Array) -> None:
    energy, theory = properties.stored(members, s), properties.theory
    if theory.potentials:  # a potential's own energy is negative
        sign = np.where(np.isin(theory.fields * 2, theory.potentials), -1, 1)
        energy = energy * (sign[:, None] + sign) / 2
    system, faulty = properties.call("system", members, s), indefinite(energy)
    if not np.isfinite(system).all():
        faulty |= ~np.isfinite(system).all(axis=(1, 2))
    if not np.count_nonzero(faulty):
        return
    member, s = members[faulty][:1], s[faulty][:1]
    values = {n: properties.value(n, member, s)[0] for n in theory.arguments("system")}
    shown = ", ".join(
        f"{n} = {v:g}"
        for n, v in values.items()
        if v < 0 or v == 0 and _needs(theory, n)
    )
    sections = properties.profiles[properties.profile_of[member[0]]].sections
    section = sections[-1] if s[0] > 0 else sections[0]
    raise ModelError(
        f"{properties.layout.member_label(member[0])}: section {section.name!r} gives "
        f"theory {theory.name!r} a stiffness that is not positive definite"
        + (f" ({shown})" if shown else "")
    )


def _needs(theory: GeneratedTheory, name: str) -> bool:
    if name in theory.integrals:
        return not theory.integrals[name].optional
    row, _, column = name[1:].partition("_")
    return name in theory.parameters or row == column != ""
