"""Cross-sections: whatever can supply the integrals that a theory asks for."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from directrix.runtime.model.schema import checked
from directrix.runtime.sections.constants import Constants, ConstantSection
from directrix.runtime.sections.section import Section
from directrix.runtime.sections.spec import DRAWN, Drawing

if TYPE_CHECKING:
    from directrix.runtime.model.tables import Tables

SectionSpec = Constants


def section_spec(place: str, keys: dict[str, Any]) -> SectionSpec:
    """Check the keys of a section."""
    return checked(Drawing if keys.keys() & DRAWN else Constants, place, keys)


def make_section(tables: Tables, name: str, material: str | None) -> Section:
    """The named section, in a member of the named material."""
    spec = tables.sections[name]
    if isinstance(spec, Drawing):
        from directrix.runtime.sections.drawn import drawn_section

        return drawn_section(tables, name, spec, material)
    return ConstantSection(name, spec, material, tables.materials)
