"""Saint-Venant's torsion and flexure problems, on a mesh that adapts itself.

Four fields w solve div G (grad w + shear) = -source with free faces: torsion, flexure
in y and in z, and the flow that a changing bimoment needs. Cubic and quartic
triangles solve them all. Their difference, in energy, says where to refine, and the
quartic answer is kept. Lengths are per size of the section, and moduli per its mean E.
"""

from __future__ import annotations

import logging
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
import skfem
from scipy.sparse import coo_array
from scipy.sparse.linalg import SuperLU, splu

from directrix.errors import ModelError
from directrix.generated import section_geometry
from directrix.progress import watched
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.sections.body import Body, shown
from directrix.runtime.sections.solid.triangulation import (
    Pinched,
    region_of,
    triangulate,
)

MOST_TRIANGLES = 40_000
FINE, COARSE = skfem.ElementTriP4(), skfem.ElementTriP3()
RULE = skfem.quadrature.get_quadrature(FINE, 8)


def shape_functions(element: skfem.Element, local: Array) -> Array:
    """(points, functions, 3): value and gradient on the unit triangle."""
    each = (element.lbasis(local.T, k) for k in range(len(element.doflocs)))
    return np.array([[value, *slope] for value, slope in each]).transpose(2, 0, 1)


@dataclass(frozen=True, eq=False)
class Mesh:
    points: Array
    triangles: Array
    region: Array

    @property
    def corners(self) -> Array:
        return self.points[self.triangles]

    def places(self, cells: Array, local: Array) -> Array:
        """Points of the unit triangle, each in its own triangle of the mesh."""
        corners = self.corners[cells]
        return (
            corners[:, 0] + (local[:, None] @ (corners[:, 1:] - corners[:, :1]))[:, 0]
        )

    def rule(self) -> tuple[Array, Array, Array]:
        """Triangles, points in them and areas, exact for polynomials of degree 4."""
        (local, weights), corners = (
            skfem.quadrature.get_quadrature(FINE, 4),
            self.corners,
        )
        areas = (
            np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))[:, None] * weights
        )
        cells = np.repeat(np.arange(len(corners)), len(weights))
        return cells, np.tile(local.T, (len(corners), 1)), areas.ravel()


@dataclass(frozen=True, eq=False)
class SaintVenant(Mesh):
    nodal: Array  # (triangles, functions, fields); the first field is omega
    nu: float
    pole: Array  # what omega is about
    shear_centre: Array  # the pole, or zero where the mesh cannot tell it from that
    flows: Array  # the four fields per unit (Vy, Vz, uniform torque, warping torque)
    rigidities: Array  # GJ, GIs, ECw, GAsy, GAsz
    shear_flexibility: Array  # on Vy and Vz

    def at(self, cells: Array, local: Array) -> Array:
        """(points, fields, 3): the value and gradient of each field."""
        found = self.nodal[cells].swapaxes(1, 2) @ shape_functions(FINE, local)
        corners = self.corners
        inverse = np.linalg.inv(corners[:, 1:] - corners[:, :1])[cells]
        found[:, :, 1:] = found[:, :, 1:] @ inverse.swapaxes(1, 2)
        return found


def imposed_shear(points: Array, centre: Array, nu: float) -> Array:
    """(..., 2, fields): the shear strain of each field, less its own gradient."""
    y, z = points[..., 0], points[..., 1]
    out = np.zeros((*points.shape, 4))
    strain = section_geometry.section_strain(y, z, 0, 0, 0, *centre)
    out[..., 0] = 2 * strain[..., 1:, 4]
    out[..., 1:3] = section_geometry.poisson_shear(y=y, z=z, nu=nu)
    return out


@watched("meshing a section")
def solved(body: Body, regions: list[list[Array]], areas: Array) -> SaintVenant:
    """Like sections share a solution, whatever their place, size and units."""
    E, G = (body.moduli(weight) * body.area / body.EA for weight in "EG")
    nu = (E * areas) @ [stuff.poisson for stuff in body.substances] / body.area
    rings = tuple(
        tuple((np.round(ring / body.size, 12) + 0.0).tobytes() for ring in each)
        for each in regions
    )
    try:
        return _solve(rings, tuple(E), tuple(G), float(nu), body.tolerance)
    except Pinched as error:
        reason, point = error.args
        raise ModelError(
            f"{reason} {shown(point * body.size + body.centroid)}, so it has no "
            "torsion or shear stiffness as one body: let the regions share an edge"
        ) from None


@lru_cache(maxsize=64)
def _solve(
    rings: tuple[tuple[bytes, ...], ...],
    E: tuple[float, ...],
    G: tuple[float, ...],
    nu: float,
    tolerance: float,
) -> SaintVenant:
    regions = [[np.frombuffer(ring).reshape(-1, 2) for ring in each] for each in rings]
    shapes = [shapely.Polygon(each[0], each[1:]) for each in regions]
    shapes = list(shapely.remove_repeated_points(shapes, 1e-10))
    shapely.prepare(shapes)
    points, triangles = triangulate(regions, shapes)
    mesh = skfem.MeshTri(points.T.copy(), triangles.T.copy())
    while mesh.nelements <= MOST_TRIANGLES:
        region = region_of(shapes, mesh.p.T[mesh.t.T].mean(axis=1))
        moduli = np.array(E)[region], np.array(G)[region]
        fine, coarse = (_Fields(mesh, kind, *moduli, nu) for kind in (FINE, COARSE))
        errors = fine.errors(coarse) / (tolerance / 5)
        if errors.sum(axis=0).max() <= 1:
            return fine.solution(mesh, region, tolerance)
        mesh = refined(mesh, errors)
    raise ModelError(
        f"its torsion does not reach the tolerance {tolerance:g} with "
        f"{MOST_TRIANGLES} triangles: raise tolerance, or describe it by walls"
    )


def refined(mesh: skfem.MeshTri, errors: Array) -> skfem.MeshTri:
    """Cut the triangles that hold most of the errors whose sum is above one."""
    error = errors[:, errors.sum(axis=0) > 1].sum(axis=1)
    order = np.argsort(-error)
    marked = order[: np.searchsorted(np.cumsum(error[order]), 0.9 * error.sum()) + 1]
    logger = logging.getLogger("skfem.mesh.mesh")  # it reports every copy of an array
    was, logger.disabled = logger.disabled, True
    try:
        finer = mesh.refined(marked)
        return skfem.MeshTri(finer.p.copy(), finer.t.copy())
    finally:
        logger.disabled = was


class _Fields:
    """The four fields with one kind of triangle. Arrays are (triangles, points, ...)."""

    def __init__(
        self, mesh: skfem.MeshTri, element: skfem.Element, E: Array, G: Array, nu: float
    ) -> None:
        corners = mesh.p.T[mesh.t.T]
        arms = corners[:, 1:] - corners[:, :1]
        points = corners[:, :1] + RULE[0].T @ arms
        dA = np.abs(np.linalg.det(arms))[:, None] * RULE[1]
        self.EdA, self.GdA, self.nu = E[:, None] * dA, G[:, None] * dA, nu
        functions = shape_functions(element, RULE[0].T)
        self.value = functions[:, :, 0]
        slope = np.linalg.inv(arms)[:, None] @ functions[:, :, 1:].swapaxes(1, 2)
        self.slope = slope.reshape(len(corners), -1, self.value.shape[1])
        self.weights = np.repeat(self.GdA, 2, axis=1)[:, :, None]
        self.dofs = skfem.Dofs(mesh, element).element_dofs.T
        self.factor = self._factorised()

        shear = imposed_shear(points, np.zeros(2), nu).reshape(len(corners), -1, 4)
        sources = np.concatenate([0 * points[..., :1], points], axis=2)
        first = self._solve(shear[..., :3], sources)
        # About the shear centre, the warping has no force and no bending moment.
        plane = np.concatenate([1 + 0 * points[..., :1], points], axis=2)
        self.moments = self._products(self.EdA, plane, plane)
        warping = self.value @ first[..., :1]
        fit = np.linalg.solve(self.moments, self._products(self.EdA, plane, warping))
        self.centre = np.array([-fit[2, 0], fit[1, 0]])
        self.shear = self.slope @ first + shear[..., :3]
        nodes = corners[:, :1] + element.doflocs @ arms
        first[..., :1] -= fit[0] + nodes @ fit[1:]
        self.omega = self.value @ first[..., :1]
        last = self._solve(shear[..., 3:], self.omega)
        self.nodal = np.concatenate([first, last], axis=2)
        self.shear = np.concatenate([self.shear, self.slope @ last], axis=2)
        self.energy = self._products(self.weights, self.shear, self.shear)

    @staticmethod
    def _products(weights: Array, a: Array, b: Array) -> Array:
        left = weights.reshape(-1, 1) * a.reshape(-1, a.shape[-1])
        return left.T @ b.reshape(-1, b.shape[-1])

    def _factorised(self) -> SuperLU:
        """The first unknown is held, as a field is free to within a constant."""
        blocks = self.slope.swapaxes(1, 2) @ (self.weights * self.slope)
        rows, columns = np.broadcast_arrays(self.dofs[:, :, None], self.dofs[:, None])
        matrix = coo_array((blocks.ravel(), (rows.ravel(), columns.ravel()))).tocsc()
        return splu(
            matrix[1:, 1:],
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )

    def _solve(self, shear: Array, source: Array) -> Array:
        local = self.value.T @ (self.EdA[:, :, None] * source)
        local -= self.slope.swapaxes(1, 2) @ (self.weights * shear)
        columns = local.reshape(-1, local.shape[2]).T
        loads = np.array([np.bincount(self.dofs.ravel(), each) for each in columns]).T
        return np.vstack([0 * loads[:1], self.factor.solve(loads[1:])])[self.dofs]

    def errors(self, coarse: _Fields) -> Array:
        """(triangles, fields): the energy of the difference, per that of the field."""
        scale = self.energy.diagonal().copy()
        gyration = (self.moments[1, 1] + self.moments[2, 2]) / self.moments[0, 0]
        scale[3] += 1e-6 * gyration * scale[1:3].min()  # a circle does not warp
        return (self.weights * (self.shear - coarse.shear) ** 2).sum(axis=1) / scale

    def solution(
        self, mesh: skfem.MeshTri, region: Array, tolerance: float
    ) -> SaintVenant:
        GJ = self.energy[0, 0]
        gradient = self.slope @ self.nodal[..., :1]
        GIs = self._products(self.weights, gradient, gradient).item()
        ECw = self._products(self.EdA, self.omega, self.omega).item()
        flows = np.zeros((4, 4))
        flows[1:3, :2] = np.linalg.inv(self.moments[1:, 1:])
        # Lateral contraction gives flexure a small torque, which a twist takes away.
        flows[0, :2] = -self.energy[0] @ flows[:, :2] / GJ
        flows[0, 2], flows[3, 3] = 1 / GJ, -1 / ECw if ECw else 0
        shear = (flows.T @ self.energy @ flows)[:2, :2]
        # An offset below the mesh's error is that of a symmetric section.
        radii = np.sqrt(self.moments.diagonal()[1:] / self.moments[0, 0])
        centre = self.centre * (np.abs(self.centre) > tolerance / 10 * radii)
        return SaintVenant(
            mesh.p.T,
            mesh.t.T,
            region,
            self.nodal,
            self.nu,
            self.centre,
            centre,
            flows,
            np.array([GJ, GIs, ECw, *1 / shear.diagonal()]),
            shear,
        )
