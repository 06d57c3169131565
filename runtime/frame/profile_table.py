"""The profiles of one theory's members, with sections of constants kept in columns."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.frame.layout import Layout
from directrix.runtime.frame.profile import Profile
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.numerics.arrays import Array, distinct
from directrix.runtime.schema.contents import Contents
from directrix.runtime.schema.entries import MemberKind
from directrix.runtime.sections.cross_section import Section
from directrix.runtime.sections.given import ConstantSection
from directrix.runtime.sections.making import make_section


class ProfileStack(NamedTuple):
    """The profiles `rows` as one, whose values are columns over them."""

    profile: Profile
    rows: Array


class ProfileTable(Sequence[Profile]):
    """Members share a profile if they have the same sections, material, taper and axis.

    Sections that give the same constants in the same material form one stack, so that
    thousands cost hardly more than one. Any other profile is a stack of its own.
    """

    def __init__(
        self, layout: Layout, contents: Contents, theory: GeneratedTheory
    ) -> None:
        self._theory, self._materials = theory, contents.materials.copy()
        styles, style_of = _styles(layout, theory)
        members = (style_of >= 0).nonzero()[0]
        codes = style_of[members] * len(layout.makeups) + layout.makeup_of[members]
        _, first, inverse = distinct(codes)
        self.first = members[first]  # a member of each profile
        self.profile_of = np.full(len(style_of), -1)  # -1 under another theory
        self.profile_of[members] = inverse
        self._style_of = style_of[self.first].tolist()
        self._styles = styles
        self._makeups = [
            layout.makeups[k] for k in layout.makeup_of[self.first].tolist()
        ]
        self._specs = contents.sections.copy()
        self._made: dict[int, Profile] = {}
        self._sections: dict[tuple[str, str | None], Section] = {}
        self.stacks: list[ProfileStack] = []
        self.stack_of = np.empty(len(self), dtype=int)
        # A coupled law is found section by section, and a sweep has columns of its own.
        together = not (theory.coupled or theory.walls or layout.variants > 1)
        self.tapered = np.zeros(len(self), dtype=bool)
        self.has_drawings = False
        for listed, columns in self._grouped(together):
            row, rows = listed[0], np.array(listed)
            try:
                if columns:
                    profile = self._of_constants(row, columns)
                else:
                    profile = self._made[row] = self._any(row, contents)
            except ModelError as error:
                label = layout.member_label(self.first[row])
                raise ModelError(f"{label}: {error}") from None
            self.stack_of[rows] = len(self.stacks)
            self.stacks.append(ProfileStack(profile, rows))
            self.has_drawings |= profile.sections[0].is_drawn
            if profile.taper:
                self.tapered[rows] = True

    def __len__(self) -> int:
        return len(self._makeups)

    def __getitem__(self, row: Any) -> Profile:  # type: ignore[override]
        row = range(len(self))[row]
        if row not in self._made:
            self._made[row] = self._of_constants(row, {})
        return self._made[row]

    def _grouped(self, together: bool) -> Iterator[tuple[list[int], dict[str, Any]]]:
        """The profiles of each stack, and their constants if there are several."""
        groups: dict[tuple, list[int]] = {}
        given = [
            self._specs.numbers(name) if together else None for name, _ in self._makeups
        ]
        for row, (numbers, style) in enumerate(zip(given, self._style_of)):
            form = (style, self._makeups[row][1], *numbers) if numbers else (style, row)
            groups.setdefault(form, []).append(row)
        for (style, _, *keys), rows in groups.items():
            if len(rows) == 1 or self._styles[style].section_end:
                yield from (([row], {}) for row in rows)
            else:
                yield rows, {
                    key: _column([given[row] for row in rows], key) for key in keys
                }

    def _of_constants(self, row: int, columns: dict[str, Any]) -> Profile:
        name, material = self._makeups[row]
        section = ConstantSection(
            name, self._specs[name], material, self._materials, columns
        )
        return Profile(self._theory, self._styles[self._style_of[row]], [section])

    def _any(self, row: int, contents: Contents) -> Profile:
        (first, material), kind = self._makeups[row], self._styles[self._style_of[row]]
        keys = [(name, material) for name in (first, kind.section_end) if name]
        for key in keys:
            if key not in self._sections:
                self._sections[key] = make_section(contents, *key, self._theory)
        return Profile(self._theory, kind, [self._sections[key] for key in keys])


def _styles(layout: Layout, theory: GeneratedTheory) -> tuple[list[MemberKind], Array]:
    """A kind for each way to use a section, and each member's; -1 under another theory."""
    index: dict[tuple, int] = {}
    styles: list[MemberKind] = []
    style_of = [-1] * len(layout.kinds)
    for k, kind in enumerate(layout.kinds):
        if layout.theories[k] is theory:
            key = (kind.section_end, kind.axis, *kind.taper.items())
            if key not in index:
                index[key] = len(styles)
                styles.append(kind)
            style_of[k] = index[key]
    return styles, np.array(style_of)[layout.kind_of]


def _column(sections: list[Any], key: str) -> Array | tuple[Array, ...]:
    """One constant as an array (sections, 1), or a pair as two."""
    column = np.array([numbers[key] for numbers in sections], float).T[..., None]
    return column if column.ndim == 2 else tuple(column)
