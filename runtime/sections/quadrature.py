"""Integrate over a drawn section whatever a generated theory asks for."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import ModelError, warn
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.sections.body import Body, Samples
from directrix.runtime.sections.moduli import modulus
from directrix.runtime.sections.substances import NEEDS

WARPING = ("omega", "omega_y", "omega_z")
# Orders of the rule, and whether it also crowds toward the edges and the breaks, where
# a power law such as y**0.5 is singular.
RULES = ((4, False), (6, False), (12, False), (24, False), (8, True), (12, True))
CROWDING = 0.25 ** np.arange(1, 14)
MOST_POINTS = 200_000


class Quadrature:
    """The integrals of one theory over one body. Each rule is evaluated once for all."""

    def __init__(
        self, body: Body, theory: GeneratedTheory, given: Callable[[str], ArrayLike]
    ) -> None:
        self.body, self.theory, self.given = body, theory, given
        self._columns = {name: k for k, name in enumerate(theory.integrals)}
        self._known: dict[tuple, tuple[Samples, Array]] = {}

    def integrate(self, name: str, negligible: float = 0.0) -> float:
        """Raise the order of the rule until it agrees with the one before."""
        integral = self.theory.integrals[name]
        warped = "omega" in integral.depends
        constants = tuple(sorted({*integral.depends} - {"y", "z", *WARPING}))
        accuracy = max(1e-11, warped * self.body.tolerance / 10)
        before = np.nan
        for order, crowded in RULES:
            axes = tuple(axis for axis in "yz" if crowded and axis in integral.depends)
            samples, values = self._rule(order, axes, warped, constants)
            terms = (
                self.weights(samples, integral.weight) * values[:, self._columns[name]]
            )
            total, size = float(terms.sum()), np.abs(terms).sum()
            if not np.isfinite(total):
                raise ModelError(f"{integral.integrand} is not finite all over it")
            change, before = abs(total - before), total
            if change <= accuracy * size or len(terms) > MOST_POINTS and order > 4:
                break
        if change > max(1e-6, 1e3 * accuracy * warped) * size:
            warn(
                f"{name} is certain only to {change / size:.0e}, as {integral.integrand} "
                "is not smooth: split the section into regions where it breaks"
            )
        return total if abs(total) > max(accuracy, negligible) * size else 0.0

    def _rule(
        self,
        order: int,
        axes: tuple[str, ...],
        warped: bool,
        constants: tuple[str, ...],
    ) -> tuple[Samples, Array]:
        """Samples, and at them the integrands that hold no other constants than these."""
        key, theory = (order, axes, warped, constants), self.theory
        if key not in self._known:
            known: dict[str, ArrayLike] = dict.fromkeys(
                theory.arguments("integrands"), 0.0
            )
            known |= {name: self.given(name) for name in known if name in constants}
            samples = self.body.samples(order, warped, self._cuts(axes))
            known["y"], known["z"] = samples.points.T
            if samples.warping is not None:
                known.update(zip(WARPING, samples.warping.T))
            values = theory.run("integrands", known.__getitem__, (len(samples.points),))
            if values.size > 50 * MOST_POINTS:
                return samples, values
            self._known[key] = samples, values
        return self._known[key]

    def _cuts(self, axes: tuple[str, ...]) -> Array:
        """(lines, 3): each is a y + b z + c = 0, with a² + b² = 1."""
        lines = np.zeros((0, 3))
        if "breaks" in self.theory.signatures:
            lines = self.theory.run("breaks", self.given, ())
            lines = lines[lines[:, :2].any(axis=1)]
            lines = lines / np.hypot(lines[:, :1], lines[:, 1:2])
        if not axes:
            return lines
        corners = self.body.vertices()
        edges = [
            np.append(np.eye(2)[k], -limit(corners[:, k]))
            for k in map("yz".index, axes)
            for limit in (np.min, np.max)
        ]
        steps = np.outer(self.body.size * np.append(CROWDING, -CROWDING), [0, 0, 1])
        return np.vstack([lines, *(line + steps for line in (*lines, *edges))])

    def weights(self, samples: Samples, weight: str) -> Array:
        if weight in NEEDS:
            return samples.weights(weight)
        stuffs = self.body.substances
        ratios = np.array([modulus(stuff, self.theory, weight) for stuff in stuffs])
        if samples.substance is not None:
            return (
                samples.weights("E")
                * (ratios / self.body.moduli("E"))[samples.substance]
            )
        if not self.body.uniform or stuffs[0].ply:
            raise ModelError(
                f"theory {self.theory.name!r} has a material law in three dimensions, so "
                "its walls need one isotropic material in each part: draw regions instead"
            )
        like = "G" if weight in ("C44", "C55", "C66") else "E"
        return samples.weights(like) * ratios[0] / stuffs[0].weight(like)
