"""The section of a member, which may change along it."""

from typing import TYPE_CHECKING

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.schema.entries import MemberKind
from directrix.runtime.sections.cross_section import Section
from directrix.runtime.sections.taper import Taper

if TYPE_CHECKING:
    from directrix.runtime.sections.folded.folded_section import FoldedSection

Point = str | tuple[float, float]


class Profile:
    """A section, or a taper between two, and the point of it that the nodes lie on."""

    def __init__(
        self, theory: GeneratedTheory, kind: MemberKind, sections: list[Section]
    ) -> None:
        self.theory, self.axis, self.sections = theory, kind.axis, sections
        self.taper = None
        self.walls: FoldedSection | None = None  # if the section deforms
        if len(sections) == 2:
            self.taper = Taper(theory, sections[0], sections[1], kind.taper)

    def value(self, name: str, t: Array, kz: Array) -> float | Array:
        """A kernel's argument at the fractions t of the length."""
        if name in ("ya", "za"):
            return self.locate(self.axis, t)[name == "za"]
        if self.taper:
            return self.taper.value(name, t, kz)
        return self.sections[0].value(self.theory, name, kz)

    def locate(self, point: Point, t: Array) -> tuple[float | Array, float | Array]:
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

    def function(self, name: str, part: str, point: Point, t: Array) -> Array | None:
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
