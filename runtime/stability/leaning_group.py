"""The second-order terms of a group of members, as loads on its first-order self."""

import math
from collections.abc import Callable
from copy import copy
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from directrix.generated import stability
from directrix.runtime.elements.compliance import Compliance, on_grid
from directrix.runtime.elements.group import Group
from directrix.runtime.elements.prestress import Prestress
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.piecewise import (
    Piecewise,
    derivative,
    to_legendre,
    to_powers,
)
from directrix.runtime.numerics.sparse_stack import SparseStack
from directrix.runtime.stability.force_forms import ForceForms

ROUGH = 1e-9  # the last Legendre term of a force on a piece, per the member's largest
JOINT_LENGTHS = np.repeat([0, 1, 0], 3)  # powers in a rotation, a slip and a turn

OnSection = Callable[[Piecewise], Piecewise]


class Gathered(NamedTuple):
    """Some loads on a group, brought to the ends of its members."""

    inside: (
        Array  # what they add to the c of Compliance at the points; `yielded` spends it
    )
    at_ends: Array  # and at the end of each piece
    released: Array  # (released members, ENDS, 1): on their own ends
    nodal: Array  # (ENDS, members): on the nodes


class Yielded(NamedTuple):
    """What those loads add to the first-order solution."""

    loads: Gathered
    nodes: Array  # (ENDS, members): their values, in local axes
    start: Array  # (2n, members): the state there
    constants: Array  # c at the points


class LeaningGroup:
    """A motion is a flat array: the used rows of (u, Du) at Gauss's points, and then the
    node's rotation, the slip and the turn at each end of the released members. Loads
    work on these. `forms` gives one stack for each of the two parts."""

    def __init__(self, prestress: Prestress, state: Piecewise, finer: float) -> None:
        """From the first-order case. `finer` is as in ForceForms."""
        self.prestress, self.group, self._state = prestress, prestress.group, state
        group, n, length = self.group, prestress.n, prestress.loading.length
        properties, members = group.properties, group.members
        middle = properties.system(members, length / 2)
        self.terms = ForceForms(prestress, middle, finer)
        self.grid, self.used = grid, used = self.terms.grid, self.terms.used
        self.compliance = Compliance(group, grid, used, middle)
        self._changes = self._resultants()
        whole = self.compliance.inside.block(range(n, 2 * n), range(2 * n))
        self._forcing = self._changes[0] @ whole
        self._turn = _turning(group)
        self._back = self._turn.T
        self._released, self._picks = group.releases.rows, np.zeros((0, 0))
        jointed = 0 if group.theory.is_bar else len(self._released)
        if jointed:
            self._picks = prestress.joint_motions().swapaxes(0, 1).reshape(18, -1)
        self._shapes = (len(used), *grid.shape), (9, 2, jointed)
        self.size = sum(map(math.prod, self._shapes))
        self.first_forces = grid.sampled(prestress.forces, grid.t)
        self.levers = length[grid.pieces.row] ** prestress.powers[:, None, None]

    def parts(self, flat: Array) -> tuple[Array, Array]:
        """Views of a motion or of loads: along the members, and at their joints."""
        along, joints = self._shapes
        count = math.prod(along)
        return flat[:count].reshape(along), flat[count:].reshape(joints)

    def first_motion(self, u: Array, gaps: Array | None, out: Array) -> None:
        """Of the first-order case, which has these displacements and gaps."""
        grid, pieces, n = self.grid, self._state.pieces, self.prestress.n
        terms = self._state.terms[:, :n]
        slopes = derivative(terms) / pieces.size[:, None, None]
        values, rates = (
            grid.sampled(Piecewise(pieces, part), grid.t) for part in (terms, slopes)
        )
        self.compliance.turning.add_product(values, rates)
        along, joints = self.parts(out)
        along[...] = np.concatenate([values, rates])[self.used]
        if joints.size:
            nodes = self._at_nodes(u, gaps)
            own = self.group.releases.complete(
                nodes.T[:, :, None].copy(), self.prestress.factors[:, None]
            )
            self._add_joints(nodes, own[:, :, 0].T, joints)

    def units(self, out: Array) -> None:
        """The size of each entry of a motion in which rotations are near one."""
        along, joints = self.parts(out)
        length, unit = self.prestress.loading.length, 1 / self.levers
        units = np.concatenate([unit * length[self.grid.pieces.row], unit])
        along[...] = units[self.used]
        if joints.size:
            joints[...] = length[self._released] ** JOINT_LENGTHS[:, None, None]

    def forms(self, forces: Array, prestress: Prestress) -> list[SparseStack]:
        """Under these forces at the points, and the end forces of this prestress."""
        joints = SparseStack()
        if self._picks.size:
            forms = stability.release(prestress.joint_forces().swapaxes(0, 1))
            joints = SparseStack.of(forms)
        return [self.terms.under(forces), joints]

    def gathered(self, loads: Array) -> Gathered:
        along, joints = self.parts(loads)
        inside, at_ends, nodal = self.compliance.gathered(along)
        rows = self._released
        released = nodal.T[rows, :, None]
        direct = np.zeros(released.shape[:2])
        if joints.size:
            on_nodes, on_slips = np.hsplit(joints.reshape(18, -1).T @ self._picks, 2)
            released[:, :, 0] += on_slips
            direct = on_nodes - on_slips
        if len(rows):
            nodal[:, rows] = (self.group.releases.passed(released)[:, :, 0] + direct).T
        return Gathered(inside, at_ends, released, nodal)

    def on_unknowns(self, loads: Gathered) -> Array:
        return self._back @ loads.nodal.ravel()

    def yielded(
        self,
        loads: Array,
        found: Gathered,
        u: Array,
        gaps: Array | None,
        out: Array,
        free: Array | float = 0.0,
    ) -> Yielded:
        """Add the motion to `out`, once the frame has moved by u and opened these gaps.
        `free` is a further motion (ENDS, members) of the members' own ends."""
        nodes, rows = self._at_nodes(u, gaps), self._released
        own = nodes.copy()
        if len(rows):
            ends = self.group.releases.own_ends(nodes.T[rows, :, None], found.released)
            own[:, rows] = ends[:, :, 0].T
        own += free
        start = self.compliance.start(own, found.at_ends)
        constants = found.inside
        constants += start.take(self.grid.pieces.row, axis=1)[:, None]
        along, joints = self.parts(out)
        self.compliance.add_motion(constants, self.parts(loads)[0], along)
        if joints.size:
            self._add_joints(nodes, own, joints)
        return Yielded(found, nodes, start, constants)

    def forces(self, found: Yielded) -> Array:
        """(n, points, pieces): with the first-order ones."""
        return self._forcing.add_product(found.constants, self.first_forces.copy())

    def with_end_forces(self, found: Yielded) -> Prestress:
        """The first-order prestress, with what is found added to its `ends` alone."""
        prestress, nodes = copy(self.prestress), found.nodes.T[:, :, None]
        added = (self.group.stiffness @ nodes)[:, :, 0] - found.loads.nodal.T
        prestress.ends = prestress.ends + added
        return prestress

    def loaded(self, found: Yielded) -> Group:
        """The group, whose end forces count the second-order terms among its loads."""
        group = copy(self.group)
        group.loads = group.loads + found.loads.nodal.T[:, :, None]
        return group

    def state(self, found: Yielded) -> tuple[Piecewise, bool]:
        """As Group.fields, with the whole forces; and whether the grid resolves it."""
        grid, n, compliance = self.grid, self.prestress.n, self.compliance
        pieces = grid.pieces
        added = np.zeros((2 * n, len(grid.rim), len(pieces)))
        compliance.inside.add_product(found.constants, added[:, 1:-1])
        last = found.loads.at_ends + found.start[:, pieces.row]
        compliance.at_ends.add_product(last, added[:, -1])
        added[:, 0, 1:] = added[:, -1, :-1]
        added[:, 0, pieces.first] = found.start
        added[n:] = self._changes[1].times(added[n:], n)
        values = grid.sampled(self._state, grid.rim) + added
        # Units in which translations and rotations compare, and forces and moments.
        levers, length = self.levers[:, 0], pieces.length[pieces.row]
        units = np.concatenate([levers / length, 1 / levers])
        tails = np.abs(to_legendre(grid.rim)[:, -1] @ added) * units
        sizes = np.abs(values).max(axis=1) * units
        axial = self.prestress.theory.places(["ux"])[0] > 0
        sizes[n:][axial] *= 1e-3  # which would hide the errors of bending
        tails, sizes = (x.reshape(2, n, -1).max(axis=1) for x in (tails, sizes))
        sizes = np.maximum.reduceat(sizes, pieces.first, axis=1)[:, pieces.row]
        sizes = np.maximum(sizes, 1e-2 * sizes.max(axis=1, keepdims=True))
        smooth = bool((tails <= ROUGH * sizes).all())
        return Piecewise(pieces, _through(values, grid.rim)), smooth

    def on_section(self, loads: Array) -> OnSection:
        """What replaces the whole forces by those on the turned section, which stress it."""
        grid, n = self.grid, self.prestress.n
        pushes = np.zeros((2 * n, *grid.shape))
        pushes[self.used] = self.parts(loads)[0] / grid.weight
        added = self._changes[1].times(grid.to_rim(pushes[n:]), n)
        return partial(_with_forces, added, grid.rim)

    def loose_ends(self, random: Callable[[tuple[int, ...]], Array]) -> Array:
        """(ENDS, members): a random motion of the members that are free between their
        releases, in which rotations are near one."""
        group, theory = self.group, self.prestress.theory
        out = np.zeros((len(group.members), len(theory.ends)))
        rows, motions = group.releases.loose(np.arange(len(out)))
        if len(rows):
            powers = 1 - np.tile(theory.powers[~theory.hinged], 2)
            units = self.prestress.loading.length[rows, None] ** powers
            sizes = np.abs(motions / units[:, :, None]).max(axis=1)
            shares = random(sizes.shape) / np.where(sizes > 0, sizes, 1)
            out[rows] = (motions @ shares[:, :, None])[:, :, 0]
        return out.T

    def _resultants(self) -> tuple[SparseStack, SparseStack]:
        """The reported forces from the node line's: at the points, and at `rim`."""
        group, n, grid = self.group, self.prestress.n, self.grid
        properties, members = group.properties, group.members
        if not group.theory.followers and not properties.shifted(members).any():
            return SparseStack.identity(n), SparseStack.identity(n)
        kernel = partial(properties.call, "resultants")
        if not properties.tapered(members).any():
            constant = on_grid(kernel, members, grid, False, n)
            return constant, constant
        row, s = grid.pieces.points(grid.rim)
        dense = kernel(members[row], s).reshape(-1, len(grid.rim), n, n).swapaxes(0, 1)
        return SparseStack.of(dense[1:-1]), SparseStack.of(dense)

    def _at_nodes(self, u: Array, gaps: Array | None) -> Array:
        """As Group.ends, but (ENDS, members)."""
        group = self.group
        nodes = (self._turn @ u).reshape(-1, len(group.members))
        if gaps is not None:
            nodes -= np.outer(group.stretch, gaps[group.members])
        return nodes

    def _add_joints(self, nodes: Array, own: Array, joints: Array) -> None:
        both = np.concatenate([nodes, own - nodes])[:, self._released]
        joints += (self._picks @ both).reshape(joints.shape)


def _turning(group: Group) -> sparse.csr_array:
    """The local values (ENDS, members) of the nodes, from the global unknowns."""
    count, ends, width = group.turn.shape
    values = group.turn.swapaxes(0, 1).flatten()
    columns = np.tile(group.dofs.astype(np.int32).ravel(), ends)
    starts = np.arange(0, len(values) + 1, width, dtype=np.int32)
    turn = sparse.csr_array(
        (values, columns, starts), (ends * count, group.frame.dofs.count)
    )
    turn.eliminate_zeros()
    return turn


def _through(values: Array, t: Array) -> Array:
    """(pieces, 1, quantities, terms), from values (quantities, len(t), pieces)."""
    terms = to_powers(len(t)).T @ (to_legendre(t).T @ values)
    return np.ascontiguousarray(terms.transpose(2, 0, 1))[:, None]


def _with_forces(added: Array, t: Array, state: Piecewise) -> Piecewise:
    terms = state.terms.copy()
    terms[:, :, len(added) :] += _through(added, t)
    return Piecewise(state.pieces, terms)
