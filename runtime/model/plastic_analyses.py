"""The plastic analyses of a model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

from numpy.typing import ArrayLike

from directrix.errors import ModelError
from directrix.runtime.model.builder import Builder, Name
from directrix.runtime.model.schema import Material
from directrix.runtime.vocabulary import unknown

if TYPE_CHECKING:
    from directrix.runtime.model.section_analyses import SectionAnalyses
    from directrix.runtime.plastic.bending import Interaction, MomentCurvature
    from directrix.runtime.plastic.collapse import Collapse
    from directrix.runtime.plastic.compatibility import Compatibility
    from directrix.runtime.plastic.materials import History
    from directrix.runtime.plastic.outline import Outline
    from directrix.runtime.plastic.path import Path
    from directrix.runtime.plastic.yielding import Yielding


class PlasticAnalyses(Builder):
    """Each analysis is imported when it is first used."""

    def collapse(
        self,
        case: Name | None = None,
        constant: Name | None = None,
        *,
        interaction: str = "section",
    ) -> Collapse:
        """The factor on `case` at which a mechanism forms, with `constant` held.

        `interaction` joins axial force and moments: "section" by the section's shape
        where it has one and otherwise linearly, "linear", or "none".
        """
        from directrix.runtime.plastic.collapse import collapse

        return collapse(self._yielding(case, constant, interaction))

    def plastic_path(
        self,
        case: Name | None = None,
        constant: Name | None = None,
        *,
        to: float | str | Sequence[float | str] = "collapse",
        interaction: str = "section",
        hardening: bool = True,
    ) -> Path:
        """Put `constant` on, then take the factor on `case` through the values `to`."""
        from directrix.runtime.plastic.path import trace

        if not isinstance(hardening, bool):
            raise ModelError(f"hardening is {hardening!r}: it must be true or false")
        return trace(self._yielding(case, constant, interaction), to, hardening)

    def compatibility(self) -> Compatibility:
        """The matrix B, with the counts of self-stress states and of mechanisms."""
        from directrix.runtime.frame import Frame
        from directrix.runtime.plastic.compatibility import Compatibility
        from directrix.runtime.plastic.structure import Structure

        return Compatibility(Structure(Frame(self._tables)))

    def moment_curvature(
        self,
        section: Name,
        material: Name | None = None,
        *,
        axis: str = "z",
        N: float = 0.0,
        curvatures: ArrayLike | None = None,
    ) -> MomentCurvature:
        """A section bent about an axis, beside the axial force N."""
        from directrix.runtime.plastic.bending import moment_curvature

        return moment_curvature(self._outline(section, material), axis, N, curvatures)

    def interaction(
        self,
        section: Name,
        material: Name | None = None,
        *,
        axis: str = "z",
        points: int = 81,
    ) -> Interaction:
        """The axial forces and moments that a section holds together."""
        from directrix.runtime.plastic.bending import interaction

        return interaction(self._outline(section, material), axis, points)

    def strain_history(
        self, material: Name, strains: ArrayLike, *, steps: int = 1
    ) -> History:
        """A material taken through uniaxial strains, or through rows of six."""
        from directrix.runtime.plastic.materials import Uniaxial, VonMises, numbers

        if str(material) not in self._tables.materials:
            raise ModelError(unknown("material", material, self._tables.materials))
        if not isinstance(self._tables.materials[str(material)], Material):
            raise ModelError(f"material {material!r} is a ply, which does not yield")
        kind = VonMises if numbers(strains, "the strains").ndim > 1 else Uniaxial
        try:
            law = kind(**self._tables.materials[str(material)].plain())
        except ModelError as error:
            raise ModelError(f"material {material!r}: {error}") from None
        return law.run(strains, steps=steps)

    def _yielding(
        self, case: Name | None, constant: Name | None, interaction: str
    ) -> Yielding:
        from directrix.runtime.frame import Frame
        from directrix.runtime.plastic.structure import Loaded
        from directrix.runtime.plastic.yielding import Yielding

        loaded = Loaded(Frame(self._tables), case, constant)
        return Yielding(loaded, interaction, dict(self._tables.materials))

    def _outline(self, section: Name, material: Name | None) -> Outline:
        from directrix.runtime.plastic.outline import Outline

        return Outline(cast("SectionAnalyses", self)._drawn(section, material))
