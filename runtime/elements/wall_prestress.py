"""The geometric stiffness of members whose sections deform.

The walls' own stresses give it. Forces that reach the walls from something rigid, such
as a node or a diaphragm, add their work as the section swings with it. Moments are then
semi-tangential, like those of every other member.
"""

from functools import cached_property

import numpy as np

from directrix.errors import ModelError
from directrix.generated import stability
from directrix.runtime.elements.folded_member import FoldedMembers
from directrix.runtime.elements.group import Group
from directrix.runtime.elements.prestress import Prestress
from directrix.runtime.elements.wall_loading import WallLoading, diaphragms_in
from directrix.runtime.frame.member_loads import MemberLoads
from directrix.runtime.numerics.arrays import Array, solve_scaled
from directrix.runtime.numerics.motions import carry
from directrix.runtime.numerics.pieces import Pieces
from directrix.runtime.numerics.piecewise import Piecewise
from directrix.runtime.sections.folded.folded_section import NORMAL
from directrix.runtime.sections.folded.wall_points import on_walls


class WallPrestress(Prestress):
    """`forces` and `ends` hold the six resultants alone. Forms are in all the fields."""

    loading: WallLoading

    def __init__(
        self,
        group: Group,
        factors: Array,
        state: Piecewise,
        ends: Array,
        axial: bool = False,
    ) -> None:
        rigid = ends.reshape(len(ends), 2, -1)[:, :, :6].reshape(-1, 12)
        forces = Piecewise(state.pieces, state.terms[:, 6:12].copy())
        super().__init__(group, factors, forces, rigid, axial)
        self._state = state
        self.walls = self.loading.walls
        self.deformation = Piecewise(state.pieces, state.terms[:, 12:])
        if len(loads := self.followers):
            label = group.frame.loads.label(loads.number[0], loads.member[0])
            raise ModelError(
                f"{label}: theory {self.theory.name!r} does not support follower"
            )

    def axial_only(self, twist: bool) -> "WallPrestress":
        """Walls resist warping, so their axial force always works on a twist."""
        return WallPrestress(self.group, self.factors, self._state, self.ends, True)

    def round_off(self, u: Array) -> float:
        group = self.group
        ends = np.abs(group.turn) @ np.abs(u)[group.dofs, None]
        forces = (np.abs(group.stiffness) @ ends).reshape(len(ends), 2, -1)
        return 1e-15 * float(forces[:, :, :3].max())

    def softens(self) -> bool:
        """False under a plain pull, whatever a clamp does to the walls beside it."""
        loading, terms = self.loading, self.forces.terms
        least = Piecewise(self.forces.pieces, terms[:, 0]).extremes()[2]
        loaded = len(loading.distributed) + len(loading.inner) + len(loading.outer)
        return bool(
            (least < 0).any() or not self.axial and (loaded or terms[:, 1:].any())
        )

    def resultants(self, row: Array, s: Array, before: bool = False) -> Array:
        """(places, points, 8), times the weights of the section's points."""
        walls = self.walls
        if self.axial:
            unit = walls.resultants @ (walls.central @ self._to_origin[0])
            return np.multiply.outer(self.forces.at(row, s, before)[:, 0], unit)
        deformation = self.deformation.at(row, s, before) + self._relief.at(
            row, s, before
        )
        found = walls.prestress(deformation)
        if (heating := self._heating(row, s, before)).any():
            found -= np.tensordot(heating, walls.restrained, (1, 2))
        return found

    @cached_property
    def _relief(self) -> Piecewise:
        """The deformation as each diaphragm lets its section swell.

        A simple support of the classical theory does not hinder Poisson's effect
        before the member buckles. A clamp does.
        """
        walls, frame = self.walls, self.group.frame
        swollen = []
        for row, member in enumerate(self.members):
            s = np.r_[0, diaphragms_in(frame, member), self.loading.length[row]]
            rows = np.full(len(s), row)
            sides = (
                walls.swelling(
                    self.forces.at(rows, s, b) * NORMAL @ self._to_origin,
                    self._heating(rows, s, b),
                )
                for b in (True, False)
            )
            swollen.append(np.mean(list(sides), axis=0))
        inside = np.concatenate([each[1:-1] for each in swollen])
        element = FoldedMembers(self.loading.under(np.zeros(1)), inside)
        ends = []
        for row, (K, loads) in enumerate(zip(*element.matrices())):
            held = frame.supports.held[self.group.dofs[row]] & ~self.group.released[row]
            held, warps = held.reshape(2, -1), np.pad(walls.mesh.warps, (6, 0))
            values = swollen[row][[0, -1]] * held * ~held[:, warps].any(axis=1)[:, None]
            for end in range(2):  # a member that goes on keeps the section plane
                if (
                    values[end].any()
                    and len(frame.dofs.line_of(self.members[row], end).cuts) > 1
                ):
                    held[end, warps] = True
            held[:, :6] = [[True], [False]]
            free, values = np.flatnonzero(~held), values.reshape(-1, 1)
            own, right = K[np.ix_(free, free)], (loads - K @ values)[free]
            values[free] = solve_scaled(
                own[None], right[None], own.diagonal()[None] ** -0.5
            )[0]
            ends.append(values)
        found = element.fields(np.array(ends), np.ones((1, 1)))
        return Piecewise(found.pieces, found.terms[:, 0, 12:])

    @cached_property
    def _to_origin(self) -> Array:
        """Rows of forces about the centroid, times this, are about the node line."""
        return carry(np.append(0, self.walls.body.centroid - self.walls.origin))

    def _heating(self, row: Array, s: Array, before: bool) -> Array:
        out, (loads, place) = np.zeros((len(s), 3)), self._covering(row, s, before)
        np.add.at(out, place, self.loading.heating(loads, s[place]))
        return out

    def line(
        self, pieces: Pieces, t: Array, part: Array, rows: Array | None = None
    ) -> Array:
        """Of the stresses alone, at points inside the pieces."""
        found = self.resultants(*pieces.points(t, part))
        return np.array([self.walls.geometric(each).toarray() for each in found])

    def swings(self, row: Array, s: Array) -> Array:
        """(places, 3, 3): per length, what loads add as the section turns."""
        out, (loads, place) = np.zeros((len(s), 3, 3)), self._covering(row, s)
        if len(loads) and not self.axial:
            direct, beam = self.loading.split(loads, s[place])
            forces = direct[:, :3] + beam[:, :3]
            levers = stability.lever(forces, self._arms(loads))
            np.add.at(out, place, np.tensordot(beam, self.walls.swings, 1) + levers)
        return out

    def cut_swings(self, row: int, s: Array) -> Array:
        """The same at a member's ends and between its stretches, which s lists."""
        rows = np.full(len(s), row)
        left, right = (
            self.walls.end_turn(self.resultants(rows, s, b)) for b in (True, False)
        )
        left[0] = right[-1] = 0
        out = left - right
        owner, at, levers = self.points
        for place, lever in zip(at[owner == row], levers[owner == row]):
            out[np.abs(s - place).argmin()] += lever[3:, 3:]
        return out

    def _covering(
        self, row: Array, s: Array, before: bool = False
    ) -> tuple[MemberLoads, Array]:
        pieces = self.forces.pieces
        piece = pieces.locate(row, s, before)
        middle = pieces.start[piece] + pieces.size[piece] / 2
        return self.loading.distributed.covering(self.members[row], middle)

    def _arms(self, loads: MemberLoads) -> Array:
        """(loads, 3): to each one's point from the mid-line or the node line."""
        walls, out = self.walls, np.zeros((len(loads), 3))
        profile = self.properties.profiles[self.properties.profile_of[self.members[0]]]
        for number in np.unique(loads.number[loads.placed]):
            spec, rows = self.group.frame.loads.specs[number], loads.number == number
            if isinstance(spec.point, str):
                centre = np.array(profile.locate(spec.point, np.zeros(1))).ravel()
                out[rows, 1:] = centre + walls.body.centroid - walls.origin
            elif spec.wall is None:
                strip, t, _ = on_walls(walls, point := np.array([spec.point]))
                out[rows, 1:] = point - walls.mesh.position(strip, t)
        return out
