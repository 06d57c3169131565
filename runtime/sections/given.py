"""A section given by its constants."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.schema.constants import Constants
from directrix.runtime.schema.layups import AnyMaterial
from directrix.runtime.sections.cross_section import Section
from directrix.runtime.sections.moduli import modulus
from directrix.runtime.sections.substances import NEEDS, Substance, substance

LAW_ENTRY = re.compile(r"([DH])(\d+)_(\d+)")
CAPACITIES = ("Np", "Mpy", "Mpz")


class ConstantSection(Section):
    def __init__(
        self,
        name: str,
        spec: Constants,
        material: str | None,
        materials: Mapping[str, AnyMaterial],
        columns: Mapping[str, Any] | None = None,
    ) -> None:
        """With `columns` of constants, `value` gives those of many sections at once."""
        self.name, self.spec = name, spec
        every = vars(spec) | spec.extra | dict(columns or {})
        self._given = {key: value for key, value in every.items() if value is not None}
        self._materials = {
            part: substance(f"section {name!r}", stuff, materials)
            for part, stuff in {"": material, **spec.materials}.items()
            if stuff is not None
        }

    def capacities(self) -> dict[str, float]:
        found = {key: self._given[key] for key in CAPACITIES if key in self._given}
        strengths = {stuff.material.fy for stuff in self._materials.values()}
        if self.spec.A and len(strengths) == 1 and (fy := strengths.pop()):
            found.setdefault("Np", self.spec.A * fy)
        return found

    def twist_stiffening(self, theory: GeneratedTheory) -> float | None:
        return self.spec.In and self.spec.In * self.constant("E", "")

    def shapes(self) -> None:
        return None

    def centroid(self) -> tuple[float, float]:
        return 0.0, 0.0

    def function(self, name: str, part: str, y: float, z: float) -> None:
        return None

    def value(self, theory: GeneratedTheory, name: str, kz: Array) -> float | Array:
        if name in ("ys", "zs"):
            return self._given["shear_centre"][name == "zs"]
        if name == "nu":
            return self.constant("nu", "")
        if name in theory.integrals:
            return self._integral(theory, name, kz)
        if theory.coupled and (entry := LAW_ENTRY.fullmatch(name)):
            row, column = int(entry[2]) - 1, int(entry[3]) - 1
            law = self._law(theory, kz)
            if entry[1] == "D":
                return law[row, column]
            free = theory.run(
                "free_strain", lambda key: self.value(theory, key, kz), ()
            )
            return self.constant("alpha", "") * law[row] @ free[:, column]
        if name not in self._given:
            raise self._lacks(theory, name)
        return self._given[name]

    def _law(self, theory: GeneratedTheory, kz: Array) -> Array:
        if self.spec.law is None:
            return theory.run(
                "section_law", lambda key: self.value(theory, key, kz), ()
            )
        size = len(theory.strains)
        if len(self.spec.law) != size:
            raise ModelError(
                f"section {self.name!r}: theory {theory.name!r} needs a law of {size} "
                f"rows, for the strains {', '.join(theory.strains)}"
            )
        return np.array(self.spec.law)

    def _integral(self, theory: GeneratedTheory, name: str, kz: Array) -> float:
        integral = theory.integrals[name]
        weight, geometric, part = (integral.weight, integral.geometric, integral.part)
        if self.spec.law is not None and not theory.coupled:
            raise ModelError(
                f"section {self.name!r} gives a coupled law, which theory "
                f"{theory.name!r} cannot use"
            )
        if name in self._given:
            return self._given[name]
        if weight == "alpha_E" and f"E{geometric}" in self._given:
            return self.constant("alpha", part) * self._given[f"E{geometric}"]
        if weight not in NEEDS and geometric not in self._given:
            like = "G" if weight in ("C44", "C55", "C66") else "E"
            if like + geometric in self._given:  # as it is given for a plain theory
                stuff = self.substance(weight, part)
                bare = self._given[like + geometric] / stuff.constant(like)
                return bare * modulus(stuff, theory, weight)
        if geometric not in self._given:
            if integral.optional:
                return 0.0
            well_known = integral.moment == (0, 0) or "omega" in integral.depends
            hint = "" if well_known else f": the integral of {integral.integrand}"
            raise self._lacks(theory, f"{geometric} (or {name})", hint)
        stuff = self.substance(NEEDS.get(weight, [weight])[0], part)
        return self._given[geometric] * modulus(stuff, theory, weight)

    def _lacks(self, theory: GeneratedTheory, name: str, hint: str = "") -> ModelError:
        return ModelError(
            f"section {self.name!r} lacks {name}, which theory {theory.name!r} needs{hint}"
        )

    def constant(self, key: str, part: str) -> float:
        return self.substance(key, part).constant(key)

    def substance(self, key: str, part: str) -> Substance:
        """The material of a part, of which `key` is wanted."""
        if part not in self._materials and "" not in self._materials:
            of = f" for part {part!r}" if part else ""
            raise ModelError(
                f"section {self.name!r} needs a material{of}, to give {key}"
            )
        return self._materials.get(part) or self._materials[""]
