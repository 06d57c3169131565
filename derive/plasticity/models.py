"""The stated material models.

After Roger Ull, "Estructuras aeroespaciales" (2011), chapter 1. Perfect plasticity is
K = H = 0, isotropic hardening H = 0, and kinematic hardening K = 0.
"""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

E, fy, K, H, G, bulk = sp.symbols("E fy K H G bulk", real=True)


@dataclass(frozen=True)
class Plasticity:
    """The yield function is equivalent(stress - back stress) - (fy + rise).

    The stress is the gradient of `elastic`, an energy of the elastic strain. The back
    stress and the rise are those of `stored`, an energy of the plastic strain and of
    its accumulated value. The flow is associated.
    """

    name: str
    size: int
    elastic: Callable[[sp.Matrix], sp.Expr]
    stored: Callable[[sp.Matrix, sp.Expr], sp.Expr]
    equivalent: Callable[[sp.Matrix], sp.Expr]


def uniaxial() -> Plasticity:
    return Plasticity(
        "uniaxial",
        size=1,
        elastic=lambda e: E * e[0] ** 2 / 2,
        stored=lambda p, alpha: K * alpha**2 / 2 + H * p[0] ** 2 / 2,
        equivalent=lambda stress: sp.sqrt(stress[0] ** 2),
    )


def von_mises() -> Plasticity:
    """Scaled so that fy, K and H are those of a tensile test."""
    half = sp.S.Half
    return Plasticity(
        "von_mises",
        size=6,
        elastic=lambda e: bulk * sum(e[:3]) ** 2 / 2 + G * _distortion(e, half),
        stored=lambda p, alpha: K * alpha**2 / 2 + H * _distortion(p, half) / 3,
        equivalent=lambda stress: sp.sqrt(3 * _distortion(stress, 1) / 2),
    )


def _distortion(v: sp.Matrix, shear: sp.Expr) -> sp.Expr:
    """dev : dev of the tensor whose off-diagonal entries are `shear` times v[3:]."""
    mean = sum(v[:3]) / 3
    return sum((x - mean) ** 2 for x in v[:3]) + 2 * sum(
        (shear * x) ** 2 for x in v[3:]
    )
