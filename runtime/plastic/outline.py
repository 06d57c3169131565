"""Exact resultants of elastic-plastic stress over the polygons of a section."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from directrix.errors import ModelError
from directrix.generated import plasticity
from directrix.progress import counted
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.piecewise import gauss
from directrix.runtime.sections.cross_section import Section


class Outline:
    """A strain plane is (ε, κy, κz), with strain ε + κy z − κz y; it gives (N, My, Mz).

    Green's theorem turns each integral into one along the edges. Those are cut where
    the stress has a kink, so that Gauss's rule is exact on every part.
    """

    def __init__(self, section: Section) -> None:
        from shapely import get_parts, get_rings, orient_polygons

        shapes = section.shapes()
        if not shapes:
            raise ModelError(
                f"section {section.name!r} has no shape: give its regions or walls, "
                "of isotropic materials"
            )
        edges, constants = [], []
        for polygon, material in shapes:
            if material.fy is None:
                raise ModelError(
                    f"section {section.name!r} needs a material with fy in every part"
                )
            hardening = material.isotropic_hardening, material.kinematic_hardening
            for ring in get_rings(get_parts(orient_polygons(polygon))):
                points = np.array(ring.coords)
                edges.append(np.stack([points[:-1], points[1:]], axis=1))
                constants += [(material.E, material.fy, *hardening)] * len(edges[-1])
        self.edges = np.concatenate(edges)
        self.E, self.fy, self.K, self.H = np.array(constants).T[:, :, None]
        self.extent = float(np.abs(self.edges).max())

    def strains(self, planes: Array) -> Array:
        """(planes, edges, 2): at both ends of every edge."""
        axial, about_y, about_z = planes.T[:, :, None, None]
        return axial + about_y * self.edges[..., 1] - about_z * self.edges[..., 0]

    def elastic(self, planes: Array) -> Array:
        return self._integrate(planes, 0 * self.fy, lambda strain: self.E * strain)

    def plastic(self, planes: Array) -> Array:
        """Every point at its yield stress: the point of the surface with that normal."""
        return self._integrate(planes, 0 * self.fy, lambda e: self.fy * np.sign(e))

    def loaded(self, planes: Array) -> Array:
        """Every point strained in one step from the virgin state."""

        def stress(strain: Array) -> Array:
            return plasticity.uniaxial_update(
                self.E, self.H, self.K, self.fy, strain[..., None], np.zeros(2)
            )[..., 0]

        return self._integrate(planes, self.fy / self.E, stress)

    @cached_property
    def squash(self) -> float:
        return float(self.plastic(np.eye(3)[:1])[0, 0])

    def at_force(
        self, law: Callable[[Array], Array], planes: Array, N: float | Array
    ) -> Array:
        """The planes with the same curvatures whose resultant is N, by bisection."""
        reach = np.abs(planes[:, 1:]).sum(axis=1) * self.extent
        reach = reach + (self.fy / self.E).max()
        planes = planes * (0.0, 1.0, 1.0)
        for _ in counted("neutral axis", range(56)):
            lacking = N - law(planes)[:, 0]
            if not (np.abs(lacking) > 1e-15 * self.squash).any():
                break
            reach = reach / 2
            planes[:, 0] += reach * np.sign(lacking)
        return planes

    def _integrate(
        self, planes: Array, kink: Array, stress: Callable[[Array], Array]
    ) -> Array:
        angle = np.arctan2(planes[:, 1], -planes[:, 2])[:, None, None]
        cos, sin = np.cos(angle), np.sin(angle)
        y, z = self.edges[..., 0], self.edges[..., 1]
        strain, along, across = (
            self.strains(planes),
            y * cos + z * sin,
            z * cos - y * sin,
        )
        gain = np.diff(strain)
        cuts = (kink * (-1, 1) - strain[..., :1]) / np.where(gain != 0, gain, 1)
        cuts = np.sort(np.clip(cuts, 0, 1))
        cuts = np.concatenate([0 * gain, cuts, 0 * gain + 1], axis=2)
        points, weights = gauss(2)
        sizes = np.diff(cuts)[..., None]
        t = (cuts[..., :-1, None] + sizes * points).reshape(*gain.shape[:2], -1)
        e, a, b = (v[..., :1] + np.diff(v) * t for v in (strain, along, across))
        force = -stress(e) * b * np.diff(along) * (sizes * weights).reshape(t.shape)
        arms = 1, a * sin + b / 2 * cos, b / 2 * sin - a * cos
        return np.stack([(force * arm).sum(axis=(1, 2)) for arm in arms], axis=1)
