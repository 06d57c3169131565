"""Stresses in a section whose walls deform: each wall's own strains give them."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from directrix.generated import section_continuum
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.sections.body import Probe
from directrix.runtime.sections.folded.folded_section import FoldedSection
from directrix.runtime.sections.folded.strip_mesh import EX
from directrix.runtime.sections.walls.network import Network
from directrix.runtime.stresses.stressing import IN_PLY, Stressing


class WallStressing(Stressing):
    """`state.strains` is the deformation of the section."""

    @cached_property
    def walls(self) -> FoldedSection:
        return self.properties.walls(self.state.members[0])

    def flows(self, body: Network) -> Array:
        """(walls, 4): the shear flow at the start, middle and end, and its resultant."""
        walls, count = self.walls, len(self.walls.stacks)
        wall, t = np.repeat(np.arange(count), 3), np.tile([0, 0.5, 1], count)
        flow = np.sum(walls.laws[wall, 2] * self._strains(wall, t)[0], axis=1)
        whole = walls.resultants[:, 2] @ self.state.strains[0]
        if self.state.heating.any():
            heating = self.state.heating[0]
            flow -= walls.restrained_at(wall, t)[:, 2] @ heating
            whole -= walls.restrained[:, 2] @ heating
        return np.column_stack([flow.reshape(-1, 3), np.bincount(walls.wall, whole)])

    def tensor(self, probe: Probe, functions: Mapping[str, float]) -> Array:
        body = self.walls.body
        wall = np.where(probe.owner < len(body.strips), probe.owner, 0)
        axes = np.zeros((len(wall), 3, 3))  # x, y and z in those of the wall
        axes[:, 0, 0] = 1
        axes[:, 1:, 1], axes[:, 1:, 2] = body.direction[wall], body.normal[wall]
        turn = section_continuum.turned(axes.reshape(-1, 9))[:, :, [0, 1, 3, 5, 4]]
        return np.einsum("pij,kpj->kpi", turn, self._local(probe)[0])

    def _causes(self, probe: Probe) -> dict[str, Array]:
        return {}

    def _lateral(self, tensor: Array) -> dict[str, Array]:
        return dict(
            zip(
                ("sigma_yy", "sigma_zz", "tau_yz"),
                np.moveaxis(tensor[..., [1, 2, 5]], 2, 0),
            )
        )

    def _plies(
        self, probe: Probe, tensor: Array
    ) -> tuple[dict[str, Array], list[Array]]:
        assert probe.layer is not None
        own = self._local(probe)[1]
        found = {"ply": probe.layer} | dict(zip(IN_PLY, np.moveaxis(own, 2, 0)))
        return found if probe.layer.any() else {}, [own[..., :3]]

    def _strains(self, wall: Array, t: Array) -> Array:
        """(places, points, 8): those that give the stresses by a wall's own law."""
        walls = self.walls
        strains = walls.strains_of(walls.fields_at(*walls.mesh.locate(wall, t)))
        return np.moveaxis(strains @ self.state.strains.T, 2, 0) * walls.gains

    def _local(self, probe: Probe) -> Array:
        """(2, places, points, 5): along x, s, xs, sn and xn, and the same in the ply."""
        walls, body = self.walls, self.walls.body
        out = np.zeros((2, len(self.state.s), len(probe.points), 5))
        warmth = self.state.heating @ [probe.points[:, 0] ** 0, *probe.points.T]
        assert probe.layer is not None
        for k in np.unique(probe.owner):
            rows = np.flatnonzero(probe.owner == k)
            if (boom := k - len(body.strips)) >= 0:
                stuff = list(body.lumps.values())[boom][1]
                strain = self.state.strains @ walls.strains[walls.booms][boom, EX]
                sigma = stuff.weight("E") * strain[:, None]
                out[..., 0][:, :, rows] = (
                    sigma - stuff.weight("alpha_E") * warmth[:, rows]
                )
                continue
            stack, ply = walls.stacks[k], np.maximum(probe.layer[rows] - 1, 0)
            offset = probe.points[rows] - body.points[body.ends[k, 0]]
            t = np.clip(offset @ body.direction[k] / body.length[k], 0, 1).round(13)
            t, where = np.unique(t, return_inverse=True)
            strains = self._strains(np.full(len(t), k), t)[:, where] * walls.acting[k]
            depth = (offset @ body.normal[k])[:, None]
            plane = strains[..., :3] + depth * strains[..., 3:6]
            plane = np.einsum("pij,kpj->kpi", stack.plies[ply, :3, :3], plane)
            plane -= warmth[:, rows, None] * stack.restrained[ply] * ~body.panel[k]
            plane[..., 0] *= ~body.panel[k]
            parabola = 1.5 / stack.t * (1 - (2 * depth / stack.t) ** 2)
            local = np.concatenate(
                [plane, parabola * (strains @ walls.laws[k, :, 6:])], 2
            )
            out[0][:, rows] = local
            out[1][:, rows] = np.einsum("pij,kpj->kpi", stack.to_ply[ply], local)
        return out
