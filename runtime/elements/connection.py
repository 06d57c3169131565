"""How the ends of members meet the unknowns of the nodes."""

import numpy as np

from directrix.runtime.elements.releases import EndSprings
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.motions import carry, twice


class Connection:
    """Local values at ENDS = `turn` @ the global unknowns `dofs`, for each member."""

    def __init__(self, frame: Frame, theory: GeneratedTheory, members: Array) -> None:
        self.frame, self.theory, self.members = frame, theory, members
        self.nodal = theory.nodal  # the name of each value at one end
        self.extras = [name for name in self.theory.nodal if name not in STANDARD]

    def released(self) -> Array:
        """(members, ENDS)."""
        frame = self.frame
        released = np.zeros((len(frame.kinds), len(self.theory.ends)), dtype=bool)
        for k, kind in enumerate(frame.kinds):
            if frame.theories[k] is self.theory and (kind.freed(0) or kind.freed(1)):
                released[k] = frame.released(k)
        return released[frame.kind_of[self.members]]

    def springs(self) -> EndSprings | None:
        """An extra field that moves in a rigid motion takes part in that slip."""
        frame, theory, size = self.frame, self.theory, len(self.nodal)
        if not any(kind.spring_start or kind.spring_end for kind in frame.kinds):
            return None
        rates = frame.per_member(
            lambda kind: [
                kind.springs(e).get(n, 0.0) for e in (0, 1) for n in self.nodal
            ]
        )[self.members]
        if not len(rows := np.flatnonzero(rates.any(axis=1))):
            return None
        slips = np.zeros((len(rows), 2 * size, 2 * size)) + np.eye(2 * size)
        members, joined = self.members[rows], ~theory.hinged
        rigid = theory.places(STANDARD)[:, joined]
        for end in range(2) if theory.followers else ():
            own = slice(end * size, (end + 1) * size)
            s = end * frame.axes.length[members]
            modes = frame.properties[theory].call("rigid_modes", members, s)
            slips[:, own, own] += (modes[:, joined] - rigid.T) @ rigid
        return EndSprings(rows, rates[rows], slips * (rates[rows, None] > 0))

    def dofs(self) -> Array:
        numbers = self.frame.dofs
        standard = self.frame.ends[self.members, :, None] * numbers.width + np.arange(
            numbers.width
        )
        if not self.extras:
            return standard.reshape(len(self.members), -1)
        # A released end has no unknown of an extra field, and there its sign is 0.
        extra = [
            np.maximum(numbers.at_ends[name][self.members, :, None], 0)
            for name in self.extras
        ]
        return np.concatenate([standard, *extra], axis=2).reshape(len(self.members), -1)

    def turn(self) -> Array:
        frame, members, nodal, width = (
            self.frame,
            self.members,
            self.theory.nodal,
            self.frame.dofs.width,
        )
        turn = np.zeros((len(members), 2, len(nodal), 2, width + len(self.extras)))
        rows = [STANDARD.index(name) for name in nodal if name in STANDARD]
        for end in range(2):
            if end and frame.axes.all_straight and not frame.has_offsets:
                turn[:, 1, :, 1] = turn[:, 0, :, 0]
                continue
            block = turn[:, end, : len(rows), end, :width]
            if frame.has_offsets:
                block[...] = self.motion(end)[:, rows][:, :, frame.slots]
                continue
            axes = frame.axes.frames(members, end * frame.axes.length[members])
            moves, size = sum(row < 3 for row in rows), 2 + frame.space
            block[:, :moves, :size] = axes[:, rows[:moves], :size]
            block[:, moves:, size:] = axes[
                :, [row - 3 for row in rows[moves:]], size - width :
            ]
        for k, name in enumerate(self.extras):
            turn[:, [0, 1], len(rows) + k, [0, 1], width + k] = frame.dofs.signs[name][
                members
            ]
        return turn.reshape(len(members), 2 * len(nodal), -1)

    def motion(self, end: int) -> Array:
        """(members, 6, 6): the local motion of an end from that of its node."""
        axes, offsets = self.frame.axes, self.frame.offsets[self.members, end]
        motion = twice(axes.frames(self.members, end * axes.length[self.members]))
        return motion @ carry(offsets) if offsets.any() else motion


class WallConnection(Connection):
    """Of members with one section that deforms: each end has its shapes as well."""

    def __init__(self, frame: Frame, theory: GeneratedTheory, members: Array) -> None:
        super().__init__(frame, theory, members)
        self.walls = frame.properties[theory].walls(members[0])
        self.nodal += tuple(theory.shape_names(self.walls.mesh.warps))
        self.lines = [[frame.dofs.line_of(m, end) for end in range(2)] for m in members]

    def released(self) -> Array:
        kinds = (self.frame.kinds[k] for k in self.frame.kind_of[self.members])
        names = ((kind.release_start, kind.release_end) for kind in kinds)
        return np.array(
            [np.hstack([np.isin(self.nodal, n) for n in two]) for two in names]
        )

    def dofs(self) -> Array:
        shapes = np.array([[line.dofs for line in both] for both in self.lines])
        rigid = super().dofs().reshape(-1, 2, 6)
        return np.concatenate([rigid, shapes], axis=2).reshape(len(shapes), -1)

    def turn(self) -> Array:
        """Sections that differ in thickness differ in what their mean motion is."""
        n = self.walls.n
        turn = np.zeros((len(self.members), 2, n, 2, n))
        joined = ~self.released().reshape(-1, 2, 1, n)
        for end in range(2):
            first = np.array([both[end].cuts[0].walls.means for both in self.lines])
            turn[:, end, :, end] = np.eye(n)
            turn[:, end, :6, end] = (self.walls.means - first) * joined[:, end]
            turn[:, end, :6, end, :6] = self.motion(end)
        return turn.reshape(-1, 2 * n, 2 * n)
