"""The central solution of a solid section, with three warping components.

It starts from the mesh of Saint-Venant's problems and refines it in the same way, by the
difference between cubic and quartic triangles. Lengths are per size of the section.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import shapely
import skfem

from directrix.errors import ModelError
from directrix.generated import section_continuum
from directrix.progress import watched
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.motions import carry
from directrix.runtime.sections.body import (
    HEATING,
    STATE,
    UNIFORM,
    VY,
    VZ,
    On,
    Probe,
    flexibility,
)
from directrix.runtime.sections.full_law.central import (
    FORCES,
    HEAT,
    LOADS,
    Block,
    Central,
    central,
)
from directrix.runtime.sections.full_law.centred import CentredLaw, inverse, lever
from directrix.runtime.sections.full_law.free_warping import FreeWarping
from directrix.runtime.sections.solid import solid_stresses
from directrix.runtime.sections.solid.regions import Solid
from directrix.runtime.sections.solid.saint_venant import (
    COARSE,
    FINE,
    RULE,
    Mesh,
    refined,
    shape_functions,
)
from directrix.runtime.sections.solid.triangulation import region_of
from directrix.runtime.sections.substances import Substance

MOST_TRIANGLES = 12_000
STRAIN = section_continuum.strain()


class PlainSolid(FreeWarping):
    """For one isotropic material, Saint-Venant's solution is the central one."""

    body: Solid

    def __init__(self, body: Solid) -> None:
        self.body, self.noise = body, body.tolerance / 100
        solution, bending = body.saint_venant, flexibility(body.bending)
        modulus, size = body.EA / body.area, body.size
        own = np.diag([1 / body.EA, 0, 0, 1 / body.torsion.GJ, 0, 0])
        own[1:3, 1:3] = solution.shear_flexibility / (modulus * size**2)
        own[:3:-1, :3:-1] = bending * [[1, -1], [-1, 1]]
        to_own = np.eye(6)
        to_own[3] = lever(-body.torsion.shear_centre)[3]
        self.flexibility = to_own.T @ own @ to_own
        alpha = body.substances[0].expansion[0]
        self.free_strain = alpha * np.eye(6)[:, [0, 5, 4]] * [1, -1, 1]
        self._state = np.zeros((STATE, LOADS))
        self._state[:3] = np.hstack([own, self.free_strain])[[0, 5, 4]]
        self._state[[VY, VZ, UNIFORM], FORCES] = to_own[1:4]
        self._state[HEATING, HEAT] = np.eye(3)

    def _converted(self, probe: Probe) -> Probe:
        stress = np.eye(6)[:, [0, 3, 4]] @ probe.stress[:, :3] @ self._state
        return replace(probe, stress=stress, in_ply=stress)

    def probe(self, points: Array | None = None, on: On = None) -> Probe:
        return self._converted(self.body.probe(points, on))

    def covering(self) -> tuple[Probe, Array]:
        probe, areas = self.body.covering()
        return self._converted(probe), areas


class WarpingSolid(FreeWarping):
    body: Solid

    def __init__(self, body: Solid) -> None:
        self.body, self.noise = body, body.tolerance / 100
        shapes = tuple(
            shapely.Polygon(outline, holes)
            for outline, *holes in (
                [np.round(ring / body.size, 12) for ring in each] for each in body.rings
            )
        )
        self.solution = _solve(
            body.saint_venant, shapes, tuple(body.substances), body.tolerance
        )
        self._units = body.size ** np.array([-2.0, -2, -2, -3, -3, -3, 0, 1, 1])
        found, per_force = self.solution.found, self._units[FORCES, None] * body.size**2
        self.flexibility = per_force * found.flexibility * self._units[FORCES]
        self.free_strain = per_force * found.free_strain * self._units[HEAT]

    def _at(self, cells: Array, local: Array) -> Probe:
        mesh, substances = self.solution, self.body.substances
        places, region = mesh.places(cells, local), mesh.region[cells]
        strain = mesh.strain(cells, local) - _expansion(substances, region, places)
        stress = _stiffness(substances)[region] @ strain * self._units
        in_ply = np.array([stuff.to_own for stuff in substances])[region] @ stress
        flat = np.zeros((len(cells), 3))
        return Probe(
            places * self.body.size,
            flat,
            substances,
            region,
            region,
            stress,
            None,
            in_ply,
        )

    def probe(self, points: Array | None = None, on: On = None) -> Probe:
        body, mesh = self.body, self.solution
        if points is not None:
            return self._at(*solid_stresses.locate(body, mesh, points, on))
        found = self._at(*solid_stresses.sample_points(mesh))
        source = solid_stresses.clear_of_corners(body, mesh, found)
        assert found.in_ply is not None
        found.stress[:, 1:] = found.stress[source, 1:]
        to_own = np.array([stuff.to_own for stuff in body.substances])
        return replace(found, in_ply=to_own[found.owner] @ found.stress)

    def covering(self) -> tuple[Probe, Array]:
        cells, local, areas = self.solution.rule()
        return self._at(cells, local), areas * self.body.size**2


@dataclass(frozen=True, eq=False)
class WarpedMesh(Mesh):
    element: skfem.Element
    nodes: Array  # (triangles, functions)
    found: Central

    def strain(self, cells: Array, local: Array) -> Array:
        """(points, 6, LOADS)."""
        corners, out = self.corners, np.empty((len(cells), 6, LOADS))
        slopes = np.linalg.inv(corners[:, 1:] - corners[:, :1])
        fields = self.found.fields.reshape(-1, 3, 2, LOADS)
        v, w = (fields[:, :, k].reshape(-1, 3 * LOADS) for k in (0, 1))
        for rows in np.array_split(np.arange(len(cells)), len(cells) // 5000 + 1):
            table, nodes = (
                shape_functions(self.element, local[rows]).mT,
                self.nodes[cells[rows]],
            )
            rates = [
                table[:, :1] @ v[nodes],
                slopes[cells[rows]] @ table[:, 1:] @ w[nodes],
            ]
            out[rows] = STRAIN @ np.hstack(rates).reshape(-1, 9, LOADS)
        return out


def _stiffness(substances: tuple[Substance, ...] | list[Substance]) -> Array:
    return inverse(np.array([stuff.compliance for stuff in substances]))


def _expansion(
    substances: tuple[Substance, ...] | list[Substance], region: Array, places: Array
) -> Array:
    """(points, 6, LOADS): the free strain."""
    warmth = np.zeros((len(places), 1, LOADS))
    warmth[:, 0, HEAT] = np.column_stack([np.ones(len(places)), places])
    return np.array([stuff.expansion for stuff in substances])[region, :, None] * warmth


@lru_cache(maxsize=24)
@watched("meshing a section")
def _solve(
    start: Mesh,
    shapes: tuple[shapely.Polygon, ...],
    substances: tuple[Substance, ...],
    tolerance: float,
) -> WarpedMesh:
    mesh = skfem.MeshTri(start.points.T.copy(), start.triangles.T.copy())
    while mesh.nelements <= MOST_TRIANGLES:
        region = region_of(list(shapes), mesh.p.T[mesh.t.T].mean(axis=1))
        fine, coarse = (
            _warped(mesh, kind, region, substances) for kind in (FINE, COARSE)
        )
        errors = _errors(fine, coarse, substances) / (tolerance / 5)
        if errors.sum(axis=0).max() <= 1:
            return fine
        mesh = refined(mesh, errors)
    raise ModelError(
        f"its full law does not reach the tolerance {tolerance:g} with "
        f"{MOST_TRIANGLES} triangles: raise tolerance, or describe it by walls"
    )


def _warped(
    mesh: skfem.MeshTri,
    element: skfem.Element,
    region: Array,
    substances: tuple[Substance, ...],
) -> WarpedMesh:
    corners, count = mesh.p.T[mesh.t.T], mesh.nelements
    arms = corners[:, 1:] - corners[:, :1]
    nodes = skfem.Dofs(mesh, element).element_dofs.T
    places = np.zeros((nodes.max() + 1, 3))
    places[nodes, 1:] = corners[:, :1] + element.doflocs @ arms

    # The strain from v and from the two slopes of w on the unit triangle.
    to_rates = np.tile(np.eye(3), (count, 1, 1))
    to_rates[:, 1:, 1:] = np.linalg.inv(arms)
    strain = np.einsum("cki,tkl->tcli", STRAIN.reshape(6, 3, 3), to_rates).reshape(
        -1, 6, 9
    )
    work = (
        np.abs(np.linalg.det(arms))[:, None, None]
        * strain.mT
        @ _stiffness(substances)[region]
    )
    moduli = (work @ strain).reshape(-1, 3, 3, 3, 3)
    table = shape_functions(element, RULE[0].T)
    products = np.einsum("q,qak,qbl->klab", RULE[1], table, table)
    along, across, size = slice(0, 1), slice(1, 3), 3 * nodes.shape[1]
    A, B, C = (
        np.einsum(
            "tkilj,klab->taibj", moduli[:, i, :, j], products[i, j], optimize=True
        ).reshape(-1, size, size)
        for i, j in ((along, along), (along, across), (across, across))
    )

    points = corners[:, :1] + RULE[0].T @ arms
    warmth = np.concatenate([1 + 0 * points[..., :1], points], axis=2)
    expansion = np.array([stuff.expansion for stuff in substances])[region, :, None]
    heat = np.einsum(
        "tki,qak,tqh->tkaih",
        (work @ expansion).reshape(-1, 3, 3),
        table * RULE[1][:, None, None],
        warmth,
        optimize=True,
    ).reshape(count, 3, size, 3)
    heat = np.stack([heat[:, 0], heat[:, 1] + heat[:, 2]], axis=1)
    unknowns = (3 * nodes[:, :, None] + np.arange(3)).reshape(count, -1)
    found = central(
        [Block(unknowns, A, B, C, heat)], carry(places)[:, :3].reshape(-1, 6)
    )
    return WarpedMesh(mesh.p.T, mesh.t.T, region, element, nodes, found)


def _errors(
    fine: WarpedMesh, coarse: WarpedMesh, substances: tuple[Substance, ...]
) -> Array:
    """(triangles, LOADS): the energy of the difference, per that of the load."""
    cells, local, areas = fine.rule()
    region, own = fine.region[cells], np.eye(LOADS)
    own[FORCES, FORCES] = CentredLaw(fine.found.flexibility, np.zeros(2)).from_own
    stiffness = _stiffness(substances)[region] * areas[:, None, None]
    strain = fine.strain(cells, local) @ own
    gap = strain - coarse.strain(cells, local) @ own
    scale = (strain * (stiffness @ strain)).sum(axis=(0, 1))
    each = (gap * (stiffness @ gap)).sum(axis=1).reshape(len(fine.triangles), -1, LOADS)
    return each.sum(axis=1) / np.where(scale > 0, scale, 1)
