"""The geometric stiffness that a solved case gives a group of members.

Forms here are in the node line's (u, Du), where D is the rate of the vector itself.
"""

from functools import cached_property

import numpy as np

from directrix.errors import warn
from directrix.generated import stability
from directrix.runtime.elements.group import Group
from directrix.runtime.elements.load_arms import followers, load_arms, off_line
from directrix.runtime.frame.member_loads import MemberLoads
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array, block_diagonal
from directrix.runtime.numerics.pieces import Pieces
from directrix.runtime.numerics.piecewise import Piecewise, lobatto, through


class Prestress:
    """`axial` leaves out all forces but N. Without `twist`, none works on a twist."""

    def __init__(
        self,
        group: Group,
        factors: Array,
        forces: Piecewise,
        ends: Array,
        axial: bool = False,
        twist: bool = True,
    ) -> None:
        """From the factors of a case, the members' internal forces (pieces, n, terms)
        and the local forces of the nodes on the members (members, ENDS)."""
        self.group, self.factors, self.forces, self.ends = group, factors, forces, ends
        self.properties, self.theory = group.properties, group.theory
        self.members, self.n = group.members, len(group.theory.fields)
        self.loading, self.powers = group.loading.under(factors), group.theory.powers
        self.axial, self.twist = axial, twist
        self.followers = followers(self.loading)
        self._moves = self.theory.places(STANDARD[:3])
        self._turns = self.theory.places(STANDARD[3:])

    def toward(self, other: "Prestress", share: float) -> "Prestress":
        """The forces that lie this share of the way to another's."""
        pieces, t = other.forces.pieces, lobatto(15)
        row, s = pieces.points(t)
        inward = np.tile(t == 1, len(pieces))
        old, new = (p.forces.at(row, s, inward) for p in (self, other))
        values = (old + share * (new - old)).reshape(len(pieces), len(t), -1)
        forces = Piecewise(pieces, through(values.swapaxes(1, 2), t))
        ends = self.ends + share * (other.ends - self.ends)
        return Prestress(
            other.group, self.factors, forces, ends, self.axial, self.twist
        )

    def axial_only(self, twist: bool) -> "Prestress":
        return Prestress(self.group, self.factors, self.forces, self.ends, True, twist)

    def sizes(self) -> Array:
        """(pieces, n): a bound on each force, with moments per length of member."""
        pieces = self.forces.pieces
        return (
            np.abs(self.forces.terms).sum(axis=2)
            / pieces.length[pieces.row, None] ** self.powers
        )

    def drop_below(self, noise: float, sizes: Array) -> None:
        """Clear the forces that are round-off. `sizes` is as that method gives."""
        self.forces.terms[sizes < noise] = 0
        self.ends[np.abs(self.ends) < noise * self._levers()] = 0

    def _levers(self) -> Array:
        """(members, ENDS): what turns a force into one of each kind."""
        return self.loading.length[:, None] ** np.tile(
            self.powers[~self.theory.hinged], 2
        )

    def round_off(self, u: Array) -> float:
        """The force that the last digits of the displacements stand for."""
        group = self.group
        ends = np.abs(group.turn) @ np.abs(u)[group.dofs, None]
        forces = (np.abs(group.stiffness) @ ends)[:, :, 0] / self._levers()
        return 1e-15 * float(forces.max())

    def line(
        self, pieces: Pieces, t: Array, part: Array, rows: Array | None = None
    ) -> Array:
        """(pieces * points, 2n, 2n) on those of `pieces` that are listed in `part`.

        The pieces end wherever a load does. `rows` places their members in the group.
        """
        row, s = pieces.points(t, part)
        row = row if rows is None else rows[row]
        members, inward = self.members[row], np.tile(t == 1, len(part))
        form = self.of_forces(members, s, self.forces.at(row, s, inward))
        middle = np.repeat(pieces.start[part] + pieces.size[part] / 2, len(t))
        return form + self.of_loads(members, s, middle) if self.loads_turn else form

    def of_forces(self, members: Array, s: Array, force: Array) -> Array:
        """(k, 2n, 2n), which is linear in the internal forces (k, n)."""
        working = force * self._moves[0] if self.axial else force
        form = self.properties.call("geometric", members, s, force=working)
        if not self.twist:
            form = self._untwisted(form)
        if self._shifted:
            if self.axial:
                form = form + self._of_arm(members, s, force)
            back = np.linalg.inv(self.properties.call("shift", members, s))
            back = block_diagonal(back, back)
            form = back.swapaxes(1, 2) @ form @ back
        return form

    def _of_arm(self, members: Array, s: Array, force: Array) -> Array:
        """The arm from the centroid to the node line is an offset, whose axial force is
        the shear along it."""
        call, value = self.properties.call, self.properties.value
        arm = np.column_stack([value(name, members, s) for name in ("ya", "za")])
        arm = arm @ self._moves[1:]
        squares = np.sum(arm**2, axis=1, keepdims=True)
        along = np.sum(force * arm, axis=1, keepdims=True)
        force = arm * along / np.where(squares > 0, squares, 1)
        centred = call("geometric", members, s, force=force, ya=0.0, za=0.0)
        return self._untwisted(call("geometric", members, s, force=force) - centred)

    def _untwisted(self, form: Array) -> Array:
        kept = np.tile(1 - self._turns[0], 2)
        return form * np.outer(kept, kept)

    @property
    def working(self) -> list[int]:
        """The internal forces that have a term in `of_forces`."""
        if not self.axial:
            return list(range(self.n))
        return np.flatnonzero(self._moves[: 3 if self._shifted else 1].any(0)).tolist()

    def of_loads(self, members: Array, s: Array, covered: Array) -> Array:
        """(k, 2n, 2n), from the distributed loads that act at the distances `covered`."""
        n = self.n
        form = np.zeros((len(s), 2 * n, 2 * n))
        loads, point = self._off_line.covering(members, covered)
        if len(loads):
            np.add.at(form[:, :n, :n], point, self._lever(loads, s[point]))
        loads, point = self.followers.covering(members, covered)
        if len(loads):
            np.add.at(form, point, self._pressure(loads, s[point]))
        return form

    @property
    def loads_turn(self) -> bool:
        """Whether a distributed load changes as its member turns."""
        return bool(len(self._off_line) or len(self.followers))

    @cached_property
    def _off_line(self) -> MemberLoads:
        return off_line(self.loading, self.loading.distributed)

    @cached_property
    def _shifted(self) -> bool:
        return bool(self.properties.shifted(self.members).any())

    @property
    def has_points(self) -> bool:
        """Whether a point load acts off the node line."""
        both = (self.loading.inner, self.loading.outer)
        return any(len(loads) and len(off_line(self.loading, loads)) for loads in both)

    @cached_property
    def points(self) -> tuple[Array, Array, Array]:
        """Rows, distances and (k, n, n) stiffnesses of point loads off the node line."""
        parts = [
            off_line(self.loading, loads)
            for loads in (self.loading.inner, self.loading.outer)
        ]
        return (
            np.concatenate([self.loading.rows(loads) for loads in parts]),
            np.concatenate([loads.start for loads in parts]),
            np.concatenate([self._lever(loads, loads.start) for loads in parts]),
        )

    def arms(self) -> Array:
        """(members, 2, 3, 3): the stiffness of the offsets against their nodes' rotations."""
        frame, pulls = self.group.frame, -self.group.resultants(self.ends)[:, :, :3]
        pulls = np.einsum("kei,keij->kej", pulls, self.group.end_axes())
        offsets = frame.offsets[self.members]
        if self.axial:  # the force along the arm
            squares = np.sum(offsets**2, axis=2, keepdims=True)
            along = np.sum(pulls * offsets, axis=2, keepdims=True)
            pulls = offsets * along / np.where(squares > 0, squares, 1)
        return stability.lever(pulls, offsets)

    @cached_property
    def joints(self) -> Array:
        """For the members `group.releases.rows`: the form that their releases add, in
        the nodes' values at ENDS and then the slips and turns there.

        A bar with hinged ends slips only along itself, which counts as its stretching.
        """
        rows, size = self.group.releases.rows, len(self.theory.ends)
        out = np.zeros((len(rows), 2 * size, 2 * size))
        if not len(rows) or self.theory.is_bar:
            return out
        forms = stability.release(self.joint_forces())
        for end, pick in enumerate(self.joint_motions()):
            out += pick.T @ forms[:, end] @ pick
        return out

    def joint_forces(self) -> Array:
        """(released members, 2, 6): the force and the moment that work at each end."""
        forces = self.group.resultants(self.ends)[self.group.releases.rows]
        if self.axial:
            forces[:, :, 1:] = 0
        return forces

    def joint_motions(self) -> Array:
        """(2, 9, 2 ENDS): the node's rotation, the slip and the turn at each end, from
        the unknowns of `joints`."""
        places = self.theory.places(STANDARD)[:, ~self.theory.hinged]
        ends = (np.kron(end, places) for end in np.eye(2))
        return np.array([np.block([[r[3:], 0 * r[3:]], [0 * r, r]]) for r in ends])

    def warn_of_missing_wagner_terms(self) -> None:
        """A shear centre off the centroid shows that a Wagner term cannot be zero."""
        if not self.theory.space or self.theory.walls:
            return
        for moment, centre, name in (("rz", "ys", "EIyr"), ("ry", "zs", "EIzr")):
            if name not in self.theory.arguments(
                "geometric"
            ) or centre not in self.theory.arguments("shift"):
                continue
            bent = self.forces.terms[:, self.theory.fields.index(moment)].any(axis=1)
            members = self.members[np.unique(self.forces.pieces.row[bent])]
            lacking = self.properties.value(centre, members) != 0
            lacking &= self.properties.value(name, members) == 0
            if lacking.any():
                member = members[lacking][0]
                warn(
                    f"{self.group.frame.member_label(member)} bends and is not symmetric, "
                    f"but its section gives no {name[1:]}: Wagner's term takes it as zero"
                )

    def _lever(self, loads: MemberLoads, s: Array) -> Array:
        """(loads, n, n)."""
        forces, arms = load_arms(self.loading, loads, s)
        turns = self._turns * [[not self.axial], [1], [1]]
        return turns.T @ stability.lever(forces, arms).sum(axis=0) @ turns

    def _pressure(self, loads: MemberLoads, s: Array) -> Array:
        _, qy, qz = self._moves @ self.loading.forces(loads, s).T
        select = np.kron(np.eye(2), self._moves)
        return select.T @ stability.pressure(qy, qz) @ select
