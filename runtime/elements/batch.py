"""Members cut into equally many cells, with their mass and geometric matrices."""

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.elements.added_mass import AddedMass, Particles
from directrix.runtime.elements.basis import Basis, integrate
from directrix.runtime.elements.bubbles import member_shapes
from directrix.runtime.elements.group import Group
from directrix.runtime.elements.prestress import Prestress
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array, in_chunks
from directrix.runtime.numerics.pieces import Pieces
from directrix.runtime.numerics.piecewise import Piecewise, gauss, lobatto, through

WIDE = 150  # unknowns in a member, from which a matrix for each piece is too much
CELLS = 128  # at once, which keeps the temporary arrays small
POWERS = 12  # the highest that keep their digits; a cell of more is given in parts


class Batch:
    """A member's unknowns are its `dofs`, then its `inner` ones, each of unit energy.

    The inner ones are the member's released end values and its bubbles. Straight
    members that are alike share one set of shapes, that of their `model`.
    """

    def __init__(
        self, group: Group, rows: Array, cells: Pieces, degrees: Array, reduced: bool
    ) -> None:
        self.group, self.rows, self.properties = group, rows, group.properties
        self.members, self.dofs = group.members[rows], group.dofs[rows]
        self.cells, self.n = cells.of(rows), len(degrees)
        self.each = len(self.cells) // len(rows)
        self.basis = Basis(self.properties, self.members, self.cells, degrees)
        axes, top = group.frame.axes, int(degrees.max())
        plain = ~axes.turning[self.members]
        simple = plain.all() and not self.properties.tapered(self.members).any()
        self.rule = gauss(top + (1 if simple else 4))
        own = np.where(plain & ~self._part_of_taper(), -1, self.members)
        keys = [
            own,
            self.properties.profile_of[self.members],
            *self.properties.bed(self.members).T,
        ]
        keys += list(self.cells.size.reshape(-1, self.each).T)
        _, models, self.model = np.unique(
            keys, axis=1, return_index=True, return_inverse=True
        )
        self.models = Basis(
            self.properties, self.members[models], self.cells.of(models), degrees
        )
        rule = gauss(top) if reduced else self.rule
        shapes = np.concatenate(
            [
                member_shapes(
                    Basis(
                        self.properties,
                        self.members[part],
                        self.cells.of(part),
                        degrees,
                    ),
                    rule,
                    self.rule,
                )
                for part in in_chunks(models, max(1, CELLS // self.each))
            ]
        )
        self.shapes = shapes.reshape(-1, *shapes.shape[2:])
        self.ends = group.releases.shapes(rows, group.turn[rows])
        self.size = self.ends.shape[2] + shapes.shape[3] - self.ends.shape[1]
        self.inner = self.size - self.dofs.shape[1]

    def _part_of_taper(self) -> Array:
        window = self.group.frame.segments.window[self.members]
        return self.properties.tapered(self.members) & (window != (0, 1)).any(axis=1)

    def mass(self, lumped: bool) -> tuple[Array, Array, Array]:
        """The matrices, the loads of unit global accelerations, and the masses."""
        basis, properties = self.models, self.properties
        cell, members, s, weight = basis.quadrature(self.rule, slice(None))
        heavy = properties.weight(members, s) * weight[:, None, None]
        moves = properties.theory.places(STANDARD[:3])
        density = np.einsum("in,kni->ki", moves, heavy).max(axis=1)
        totals = density.reshape(len(basis.members), -1).sum(axis=1)[self.model]
        if lumped and "extra_kinetic" in properties.theory.signatures:
            raise ModelError(
                f"theory {properties.theory.name!r} has kinetic energy of its own, which "
                "cannot be lumped: use mass = 'consistent'"
            )
        if lumped:
            cell, members, s, heavy, form = self._lumps(s, density, heavy)
        else:
            form = properties.call("mass", members, s) * weight[:, None, None]
        values = basis.values(cell, s)
        if properties.shifted(members).any():
            values = np.linalg.solve(properties.call("shift", members, s), values)
        if lumped:
            values = values @ self.shapes[cell]
        else:
            values = values.reshape(len(self.shapes), -1, basis.size) @ self.shapes
            values = values.reshape(len(s), self.n, -1)
        count, axes = len(s) // len(basis.members), properties.layout.axes
        # Alike members differ only by their axes at the start.
        carried = axes.frames(members, s) @ axes.first[members].swapaxes(1, 2)
        runs = (len(basis.members), count * self.n, -1)
        loads = values.reshape(runs).swapaxes(1, 2) @ (heavy @ carried).reshape(runs)
        loads = loads[self.model] @ axes.first[self.members]
        if "kinetic" in properties.theory.signatures and not lumped:
            values = basis.moving(cell, s).reshape(len(self.shapes), -1, basis.size)
            values = (values @ self.shapes).reshape(len(s), 2 * self.n, -1)
            form = properties.kinetic(members, s) * weight[:, None, None]
        return (
            self._joined(integrate(values, form, count)[self.model]),
            self._rows(loads),
            totals,
        )

    def _lumps(self, s: Array, density: Array, heavy: Array) -> tuple[Array, ...]:
        """The mass of each division, shared between its ends, moving with the centroid."""
        basis, cells = self.models, self.models.cells
        row = np.repeat(cells.row, len(self.rule[0]))
        divisions = self.group.frame.per_member(lambda kind: kind.divisions)[
            basis.members
        ]
        place = s / cells.length[row] * divisions[row]
        start, width = place.astype(int), int(divisions.max()) + 1
        masses, weights = np.zeros((len(divisions), width)), np.zeros(
            (len(divisions), width, self.n, 3)
        )
        for node, share in ((start, 1 - (place - start)), (start + 1, place - start)):
            np.add.at(masses, (row, node), share * density)
            np.add.at(weights, (row, node), share[:, None, None] * heavy)
        row, node = np.indices(masses.shape).reshape(2, -1)
        s = np.minimum(node / divisions[row], 1) * cells.length[row]
        lumps = weights.reshape(-1, self.n, 3)
        form = (
            lumps
            @ lumps.swapaxes(1, 2)
            / np.where(masses > 0, masses, 1).reshape(-1, 1, 1)
        )
        return cells.locate(row, s), basis.members[row], s, lumps, form

    def added_mass(self, added: AddedMass, lumped: bool) -> tuple[Array, Array, Array]:
        """As `mass`, for what the members carry."""
        found = added.particles(self.cells, self.rows, gauss(len(self.rule[0]) + 1))
        found = found._replace(row=np.searchsorted(self.rows, found.row))
        row, s, mass, arms = self._on_divisions(found) if lumped else found
        count, width = len(self.rows), self.shapes.shape[2]
        matrices, loads = np.zeros((count, width, width)), np.zeros((count, width, 3))
        for part in in_chunks(np.argsort(row, kind="stable"), 16 * CELLS):
            cell, roots = self.cells.locate(row[part], s[part]), np.sqrt(
                mass[part, None, None]
            )
            moves = self.properties.moving_point(arms[part]) @ self.basis.values(
                cell, s[part]
            )
            moves = roots * moves @ self.shapes[self._alike(cell)]
            pulls = roots * self.group.frame.axes.frames(
                self.members[row[part]], s[part]
            )
            rows, first = np.unique(row[part], return_index=True)
            for k, own, pull in zip(
                rows, np.split(moves, first[1:]), np.split(pulls, first[1:])
            ):
                flat = own.reshape(-1, width)
                matrices[k] += flat.T @ flat
                loads[k] += flat.T @ pull.reshape(-1, 3)
        return self._joined(matrices), self._rows(loads), np.bincount(row, mass, count)

    def _on_divisions(self, found: Particles) -> Particles:
        """Each mass shared between the ends of its division."""
        divisions = self.group.frame.per_member(lambda kind: kind.divisions)[
            self.members
        ]
        size = (self.cells.length / divisions)[found.row]
        start = np.minimum(found.s // size, divisions[found.row] - 1) * size
        share = np.clip((found.s - start) / size, 0, 1)
        return Particles.joined(
            found._replace(s=start, mass=found.mass * (1 - share)),
            found._replace(s=start + size, mass=found.mass * share),
        )

    def geometric(self, prestress: Prestress) -> Array:
        loaded = prestress.loading.pieces().of(self.rows)
        pieces = self.cells.cut(loaded.row, loaded.start)
        (t, weights), width = gauss(len(self.rule[0]) + 1), self.shapes.shape[2]
        out = np.zeros((len(self.rows), width, width))
        for chunk in pieces.chunks(2 * CELLS):
            part = np.arange(len(pieces))[chunk]
            form = prestress.line(pieces, t, part, self.rows)
            used = np.flatnonzero(form.any(axis=0).any(axis=0))
            form = form[:, used[:, None], used] * np.outer(
                pieces.size[part], weights
            ).reshape(-1, 1, 1)
            if not len(used):
                continue
            moving = self._moving(pieces, t, part, used)
            row, first = np.unique(pieces.row[part], return_index=True)
            if width > WIDE:
                for k, *own in zip(
                    row, *(np.split(v, first[1:] * len(t)) for v in (moving, form))
                ):
                    out[k] += integrate(own[0], own[1], len(own[0]))[0]
            else:
                found = integrate(moving, form, len(t))
                out[row] += (
                    found if len(row) == len(part) else np.add.reduceat(found, first)
                )
        row, s, blocks = prestress.points
        if len(mine := np.flatnonzero(np.isin(row, self.rows))):
            row, s = np.searchsorted(self.rows, row[mine]), s[mine]
            cell = self.cells.locate(row, s)
            values = self.basis.values(cell, s) @ self.shapes[self._alike(cell)]
            np.add.at(out, row, integrate(values, blocks[mine], 1))
        mine = np.flatnonzero(np.isin(self.group.releases.rows, self.rows))
        row = np.searchsorted(self.rows, self.group.releases.rows[mine])
        self._check_loose(out, row, prestress.joints[mine])
        out, width = self._joined(out), self.ends.shape[2]
        if len(row):
            nodes = np.zeros_like(self.ends[row])
            nodes[:, :, : self.dofs.shape[1]] = self.group.turn[self.rows[row]]
            both = np.hstack([nodes, self.ends[row] - nodes])
            out[row, :width, :width] += (
                both.swapaxes(1, 2) @ prestress.joints[mine] @ both
            )
        return out

    def _check_loose(self, geometric: Array, released: Array, joints: Array) -> None:
        """A free motion between releases buckles at once if the forces work on it."""
        rows, motions = self.group.releases.loose(self.rows)
        for row, motion in zip(rows, motions):
            size, joint = len(motion), joints[np.searchsorted(released, row)]
            work = geometric[row, :, :size] @ motion
            on_nodes, on_slips = np.split(joint[:, size:] @ motion, 2)
            mask = self.group.released[self.rows[row], :, None]
            work[:size] += np.where(mask, on_slips, on_nodes)
            largest = max(
                np.abs(work).max(), np.abs(mask * (on_nodes - on_slips)).max()
            )
            gross = max(np.abs(geometric[row]).max(), np.abs(joint).max())
            if largest > 1e-10 * gross * np.abs(motion).max():
                self.group.refuse_loose(
                    self.rows[row], int(np.abs(motion).max(axis=1).argmax())
                )

    def _moving(self, pieces: Pieces, t: Array, part: Array, used: Array) -> Array:
        """Some rows of (u, Du) at the points of some pieces."""
        if len(pieces) == len(self.cells):
            cells, inverse = np.unique(self._alike(part), return_inverse=True)
            basis, cell, s = (
                self.models,
                np.repeat(cells, len(t)),
                self.models.cells.points(t, cells)[1],
            )
        else:
            row, s = pieces.points(t, part)
            basis, cell, inverse = (
                self.basis,
                self.cells.locate(row, s),
                np.arange(len(part)),
            )
            cells = self._alike(cell[:: len(t)])
        table = (
            basis.moving(cell, s)[:, used].reshape(len(cells), -1, basis.size)
            @ self.shapes[cells]
        )
        return table[inverse].reshape(-1, len(used), table.shape[2])

    def fields(self, unknowns: Array) -> Piecewise:
        """(cells, columns, n, terms), from (members, size, columns)."""
        width = self.ends.shape[2]
        local = np.hstack([self.ends @ unknowns[:, :width], unknowns[:, width:]])
        cell, top = np.arange(len(self.cells)), int(self.basis.degrees.max())
        coefficients = self.shapes[self._alike(cell)] @ local[self.cells.row]
        turning = self.group.frame.axes.turning[self.members].any()
        t = lobatto(15 if turning else min(top, POWERS) + 1)
        parts = 1 if top <= POWERS else top // 3
        fractions = ((np.arange(parts)[:, None] + t) / parts).ravel()
        models = np.repeat(np.arange(len(self.shapes)), len(fractions))
        table = self.models.values(models, self.models.cells.points(fractions)[1])
        table = table.reshape(len(self.shapes), len(fractions) * self.n, -1)
        values = (table[self._alike(cell)] @ coefficients).reshape(
            len(cell) * parts, len(t), self.n, -1
        )
        pieces = self.cells.divided(np.full(len(cell), parts))
        return Piecewise(pieces, through(values.transpose(0, 3, 2, 1), t))

    def _alike(self, cell: Array) -> Array:
        return self.model[cell // self.each] * self.each + cell % self.each

    def _rows(self, local: Array) -> Array:
        count = self.ends.shape[1]
        return np.hstack(
            [self.ends.swapaxes(1, 2) @ local[:, :count], local[:, count:]]
        )

    def _joined(self, local: Array) -> Array:
        return self._rows(self._rows(local).swapaxes(1, 2))
