"""A named material, whose missing constants are refused only when they are needed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from directrix.errors import ModelError, unknown, warn
from directrix.generated import section_continuum, section_plies
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.schema.entries import Material
from directrix.runtime.schema.layups import (
    Anisotropic,
    AnyMaterial,
    AnyPly,
    Mixture,
    Ply,
)

NEEDS = {"E": ("E",), "G": ("G",), "alpha_E": ("alpha", "E"), "rho": ("density",)}


@dataclass(frozen=True)
class Substance:
    """For a ply, `material` holds its constants along x.

    In a solid region, `fibres` holds fibre_angle and fibre_plane. The components of
    `compliance` and `expansion` are xx, yy, zz, xy, xz, yz.
    """

    name: str
    material: Material
    ply: Ply | None = None
    fibres: tuple[float, float] = (0.0, 0.0)
    matrix: Anisotropic | None = None  # if given, `ply` is only its orthotropic part

    @property
    def turned(self) -> bool:
        """Whether it has fibres that do not run along x."""
        return bool(self.fibres[0] % 180)

    def laid(self, angle: float, plane: float) -> "Substance":
        """This ply with its fibres in another direction."""
        found = replace(self, fibres=(angle, plane))
        if not found.turned:
            return found
        E, G = 1 / found.compliance.diagonal()[[0, 3]]
        alpha = None if self.material.alpha is None else found.expansion[0]
        along = Material(E=E, G=G, density=self.material.density, alpha=alpha)
        return replace(found, material=along)

    @cached_property
    def to_own(self) -> Array:
        """Stress in the material's own axes, from stress in x, y, z."""
        axes = section_plies.fibre_axes(*np.radians(self.fibres)).round(15)
        return section_continuum.turned(axes.ravel())

    @cached_property
    def compliance(self) -> Array:
        if self.ply is None:
            # Quite incompressible, it would have no stiffness matrix.
            own = section_continuum.compliance(
                self.material.E, min(self.poisson, 0.49999)
            )
            own[[3, 4], [3, 4]] = 1 / self.weight("G")
            return own
        if self.matrix:
            own = self.matrix.compliance[np.ix_(*[[0, 1, 2, 5, 4, 3]] * 2)]
            return self.to_own.T @ own @ self.to_own
        if not self.ply.definite:
            raise ModelError(
                f"material {self.name!r} needs nu23 in a solid section: E2 / (2 G23) - 1 "
                f"is {self.ply.solid['nu23']:.3g}, which is too large"
            )
        own = section_plies.orthotropic_compliance(**self.ply.solid)
        return self.to_own.T @ own @ self.to_own

    @cached_property
    def expansion(self) -> Array:
        """The free strain per degree; none if the material does not say."""
        along = (self.ply.alpha1 if self.ply else self.material.alpha) or 0.0
        across = (self.ply.alpha2 or 0.0) if self.ply else along
        return self.to_own.T @ np.array([along, across, across, 0, 0, 0])

    def constant(self, key: str) -> float:
        """G and nu follow from each other."""
        E, G, nu = self.material.E, self.material.G, self.material.nu
        directional = self.ply and (
            self.turned or self.matrix or self.ply.G13 not in (None, G)
        )
        if self.ply and key == "nu" or directional and key == "G":
            raise ModelError(
                f"material {self.name!r} is a ply with no one value of {key}: use it "
                "in a section of walls, with theory 'anisotropic', or with a theory of "
                "your own that declares material='orthotropic' or 'anisotropic'"
            )
        if G is not None and nu is not None and key in ("G", "nu"):
            if abs(2 * G * (1 + nu) / E - 1) > 0.05:
                warn(
                    f"material {self.name!r}: G = {G:g} does not follow from E and "
                    f"nu = {nu:g}; shear uses G as given"
                )
        if (value := getattr(self.material, key)) is not None:
            return value
        if key == "G" and nu is not None:
            return E / (2 * (1 + nu))
        if key == "nu" and G:
            return E / (2 * G) - 1
        key = "alpha1 and alpha2" if self.ply and key == "alpha" else key
        raise ModelError(
            f"material {self.name!r} lacks {'nu or G' if key in ('G', 'nu') else key}"
        )

    @property
    def poisson(self) -> float:
        """The lateral contraction in bending; none, unless the material is isotropic."""
        E, G, nu = self.material.E, self.material.G, self.material.nu
        if nu is None and G and E <= 3 * G and not self.ply:
            return E / (2 * G) - 1
        return nu or 0.0

    def weight(self, name: str) -> float:
        """E, G, alpha_E or rho, with a stand-in for a constant that is missing."""
        given = self.material
        if name == "G":
            return given.G or given.E / (2 * (1 + (given.nu or 0.0)))
        if name == "rho":
            return given.density or 0.0
        return given.E * (1.0 if name == "E" else given.alpha or 0.0)


UNNAMED = Substance("", Material(E=1.0, nu=0.0))


def substance(place: str, name: str, materials: Mapping[str, AnyMaterial]) -> Substance:
    if name not in materials:
        raise ModelError(f"{place}: {unknown('material', name, materials)}")
    spec = materials[name]
    if isinstance(spec, Material):
        return Substance(name, spec)
    matrix = spec if isinstance(spec, Anisotropic) else None
    if isinstance(spec, Mixture):
        ply = _mixed(name, spec, materials)
    else:
        ply = spec if isinstance(spec, Ply) else spec.ply
    along = Material(E=ply.E1, G=ply.G12, density=ply.density, alpha=ply.alpha1)
    return Substance(name, along, ply, matrix=matrix)


def _mixed(name: str, spec: Mixture, materials: Mapping[str, AnyMaterial]) -> Ply:
    place, f = f"material {name!r}", spec.fibre_fraction
    for key in (spec.fibre, spec.matrix):
        if isinstance(materials.get(key), AnyPly):
            raise ModelError(f"{place}: {key!r} must be isotropic, with E and nu")
    fibre, matrix = (substance(place, k, materials) for k in (spec.fibre, spec.matrix))
    nuf, num = fibre.constant("nu"), matrix.constant("nu")
    if max(nuf, num) >= 0.5:
        raise ModelError(f"{place}: its fibre and its matrix need nu below 0.5")
    constants = section_plies.periodic_microstructure(
        Ef=fibre.material.E, nuf=nuf, Em=matrix.material.E, num=num, fraction=f
    )
    keys = {key: getattr(spec, key) for key in AnyPly.model_fields}
    heavy, light = fibre.material.density, matrix.material.density
    if spec.density is None and heavy is not None and light is not None:
        keys["density"] = f * heavy + (1 - f) * light
    names = ("E1", "E2", "nu12", "G12", "G13", "G23")
    return Ply(**keys, **dict(zip(names, constants.tolist())))
