"""A section given by its constants."""

import math
import re
from collections.abc import Iterable, Mapping

import numpy as np
from pydantic import model_validator

from directrix.errors import ModelError
from directrix.runtime.model.schema import (
    Name,
    NotNegative,
    Number,
    OpenSpec,
    Pair,
    Positive,
)
from directrix.runtime.sections.materials import substance
from directrix.runtime.sections.ply_spec import AnyMaterial
from directrix.runtime.sections.section import Section
from directrix.runtime.theories import Theory
from directrix.runtime.vocabulary import Array, unknown

LAW_ENTRY = re.compile(r"([DH])(\d+)_(\d+)")
CAPACITIES = ("Np", "Mpy", "Mpz")


class Constants(OpenSpec):
    """The further keys are weighted integrals, such as EA, and users' own names."""

    __pydantic_extra__: dict[str, Number]
    A: Positive | None = None
    Iy: Positive | None = None
    Iz: Positive | None = None
    Iyz: Number | None = None
    J: NotNegative | None = None
    Cw: NotNegative | None = None
    Is: NotNegative | None = None
    Asy: Positive | None = None
    Asz: Positive | None = None
    Mpy: Positive | None = None
    Mpz: Positive | None = None
    Np: Positive | None = None
    shear_centre: Pair = (0.0, 0.0)
    law: tuple[tuple[Number, ...], ...] | None = None
    materials: dict[str, Name] = {}

    @model_validator(mode="after")
    def _physical(self) -> "Constants":
        if self.Iy and self.Iz and (self.Iyz or 0) ** 2 >= self.Iy * self.Iz:
            raise ValueError(f"Iyz is {self.Iyz}, but its square must be below Iy * Iz")
        if self.law is not None:
            if not self.law or any(len(row) != len(self.law) for row in self.law):
                raise ValueError("law must be a square matrix")
            law = np.array(self.law)
            scale = np.sqrt(np.abs(np.outer(law.diagonal(), law.diagonal())))
            for i, j in np.argwhere(np.abs(law - law.T) > 1e-9 * scale)[:1]:
                raise ValueError(f"law is not symmetric in row {i + 1}, column {j + 1}")
        return self

    def unknown_keys(self, theories: Iterable[Theory]) -> list[str]:
        """A line for each key that none of the theories has a use for."""
        return self._unknown(theories, (), ())

    def _unknown(
        self, theories: Iterable[Theory], keys: Iterable[str], own_parts: Iterable[str]
    ) -> list[str]:
        known, parts = [*type(self).model_fields, *keys], [*own_parts]
        for theory in theories:
            known += [*theory.integrals, *theory.module.PARAMETERS]
            known += [integral["geometric"] for integral in theory.integrals.values()]
            parts += filter(None, theory.module.PARTS)
        return [
            unknown("key", key, known) for key in self.extra if key not in known
        ] + [
            unknown("part", part, parts) for part in self.materials if part not in parts
        ]


class ConstantSection(Section):
    def __init__(
        self,
        name: str,
        spec: Constants,
        material: str | None,
        materials: Mapping[str, AnyMaterial],
    ) -> None:
        self.name, self.spec = name, spec
        self._given = {key: value for key, value in spec if value is not None}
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

    def shapes(self) -> None:
        return None

    def centroid(self) -> tuple[float, float]:
        return 0.0, 0.0

    def function(self, name: str, part: str, y: float, z: float) -> None:
        return None

    def value(self, theory: Theory, name: str, kz: Array) -> float:
        if name in ("ys", "zs"):
            return self.spec.shear_centre[name == "zs"]
        if name == "nu":
            return self.constant("nu", "")
        if name in theory.integrals:
            return self._integral(theory, name, kz)
        if theory.module.COUPLED and (entry := LAW_ENTRY.fullmatch(name)):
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

    def _law(self, theory: Theory, kz: Array) -> Array:
        if self.spec.law is None:
            return theory.run(
                "section_law", lambda key: self.value(theory, key, kz), ()
            )
        size = len(theory.module.STRAINS)
        if len(self.spec.law) != size:
            raise ModelError(
                f"section {self.name!r}: theory {theory.name!r} needs a law of {size} "
                f"rows, for the strains {', '.join(theory.module.STRAINS)}"
            )
        return np.array(self.spec.law)

    def _integral(self, theory: Theory, name: str, kz: Array) -> float:
        integral = theory.integrals[name]
        weight, geometric, part = (
            integral[key] for key in ("weight", "geometric", "part")
        )
        if self.spec.law is not None and not theory.module.COUPLED:
            raise ModelError(
                f"section {self.name!r} gives a coupled law, which theory "
                f"{theory.name!r} cannot use"
            )
        if name in self._given:
            return self._given[name]
        if weight == "alpha_E" and f"E{geometric}" in self._given:
            return self.constant("alpha", part) * self._given[f"E{geometric}"]
        if geometric not in self._given:
            if integral["optional"]:
                return 0.0
            raise self._lacks(theory, f"{geometric} (or {name})", integral["integrand"])
        factors = {"alpha_E": ("alpha", "E"), "rho": ("density",)}.get(
            weight, (weight,)
        )
        return self._given[geometric] * math.prod(
            self.constant(f, part) for f in factors
        )

    def _lacks(self, theory: Theory, name: str, integrand: str = "1") -> ModelError:
        plain = integrand == "1" or "omega" in integrand
        return ModelError(
            f"section {self.name!r} lacks {name}, which theory {theory.name!r} needs"
            + ("" if plain else f": the integral of {integrand}")
        )

    def constant(self, key: str, part: str) -> float:
        if part not in self._materials and "" not in self._materials:
            of = f" for part {part!r}" if part else ""
            raise ModelError(
                f"section {self.name!r} needs a material{of}, to give {key}"
            )
        return (self._materials.get(part) or self._materials[""]).constant(key)
