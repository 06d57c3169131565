"""The section analyses of a model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.model.builder import Builder, Name
from directrix.runtime.model.tables import name_of
from directrix.runtime.sections.spec import Drawing
from directrix.runtime.vocabulary import refuse, unknown

if TYPE_CHECKING:
    from directrix.runtime.sections.drawn import DrawnSection
    from directrix.runtime.sections.properties import SectionProperties
    from directrix.runtime.sections.walls.laminate_properties import LaminateProperties


class SectionAnalyses(Builder):
    """Each analysis is imported when it is first used."""

    def section_properties(
        self, name: Name, *, material: Name | None = None
    ) -> SectionProperties:
        """The properties of a drawn section.

        `material` serves where the section names none. By default it is that of the
        members that have this section, if they all have the same.
        """
        from directrix.runtime.sections.properties import SectionProperties

        return SectionProperties(self._drawn(name, material))

    def laminate_properties(self, name: Name) -> LaminateProperties:
        """A laminate's plies, its matrices A, B, D and H, and its law as a wall."""
        from directrix.runtime.sections.walls import laminate, laminate_properties

        name, tables = name_of("laminate", name), self._tables
        if name not in tables.laminates:
            raise ModelError(unknown("laminate", name, tables.laminates))
        stack = laminate.laminate(name, tables.laminates[name], tables.materials)
        return laminate_properties.LaminateProperties(stack)

    def idealised_section(self, name: Name, *, keep: str = "Iz") -> dict[str, Any]:
        """The keys of a section of booms and shear panels that keeps Iz, Iy or A."""
        from directrix.runtime.sections.drawn import named
        from directrix.runtime.sections.walls.idealisation import idealised
        from directrix.runtime.sections.walls.network import Network

        section = self._drawn(name, None)
        with named(section.name):
            if not isinstance(section.body, Network):
                raise ModelError("only a section of walls can be idealised")
            return idealised(section.body, keep)

    def _drawn(self, name: Name, material: Name | None) -> DrawnSection:
        from directrix.runtime.sections.drawn import drawn_section

        name, tables = name_of("section", name), self._tables
        if name not in tables.sections:
            raise ModelError(unknown("section", name, tables.sections))
        spec = tables.sections[name]
        if not isinstance(spec, Drawing):
            raise ModelError(
                f"section {name!r} is given by its constants: only a shape, a profile, "
                "regions or walls have properties to find"
            )
        if spec.unknown_keys(()):
            refuse(
                [f"section {name!r}: {f}" for f in spec.unknown_keys(tables.library)]
            )
        if material is not None:
            material = name_of("material", material)
            if material not in tables.materials:
                raise ModelError(unknown("material", material, tables.materials))
        elif tables.kind_of:
            kinds = (tables.kinds[k] for k in np.unique(tables.kind_of))
            used = {k.material for k in kinds if name in (k.section, k.section_end)}
            material = used.pop() if len(used) == 1 else None
        return drawn_section(tables, name, spec, material)
