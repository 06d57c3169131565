"""The geometric stiffness of a group for each unit force, and a grid that resolves it."""

import math
from functools import partial

import numpy as np

from directrix.generated.span_collocation import POINTS
from directrix.generated.span_mixed import root_rates
from directrix.runtime.elements.compliance import by_member, by_piece, on_grid
from directrix.runtime.elements.polynomial import Polynomial
from directrix.runtime.elements.prestress import Prestress
from directrix.runtime.frame.member_properties import CURVATURES
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.gauss_grid import GaussGrid
from directrix.runtime.numerics.sparse_stack import SparseStack

LONGEST = 7.0  # decay lengths or radians in an unloaded member, which cost six digits
TAUTEST = 40.0  # the same under its forces, beyond which the iteration is too slow
TAIL = 1e-10  # the last Legendre term of a wave on a piece, per the wave's size
FEWEST = 6  # points on a piece, and two more for each term of a distributed load
SPLIT = 500  # points that cost as much as a further piece in the longest chain


class Unsuited(Exception):
    """Iterating on the first-order frame cannot settle this case for certain."""


class ForceForms:
    """The form is linear in the internal forces, so its parts are evaluated once.

    Forces are (n, points, pieces). `used` lists the rows of (u, Du) that have a term.
    """

    def __init__(self, prestress: Prestress, middle: Array, finer: float) -> None:
        """`middle` is W in the middle of each member. The grid suits waves that are
        `finer` times as short as those of this prestress."""
        self.prestress, n = prestress, prestress.n
        members, length = prestress.members, prestress.loading.length
        units = {k: partial(_of_unit_force, prestress, k) for k in prestress.working}
        typical = {
            k: by_member(unit, members, length / 2, 2 * n) for k, unit in units.items()
        }
        self._roots = _roots(middle, length)
        self._softening = {k: self._scaled(form) for k, form in typical.items()}
        self._of_loads = np.zeros((2 * n, len(members)))
        pieces = prestress.forces.pieces
        if prestress.loads_turn:
            sizes = self._loads(GaussGrid(pieces, 3)).each(
                lambda values: np.maximum.reduceat(abs(values).max(0), pieces.first)
            )
            self._of_loads = self._scaled(sizes)
        sizes = np.abs(prestress.forces.terms).sum(axis=2).T
        waves = self._waves(np.maximum.reduceat(sizes, pieces.first, axis=1))
        self.grid = grid = _grid(prestress, middle, waves, finer)
        if _varies(prestress):
            forms = {k: on_grid(units[k], members, grid, True, 2 * n) for k in units}
        else:
            forms = {k: by_piece(form, grid) for k, form in typical.items()}
        loads = self._loads(grid) if prestress.loads_turn else SparseStack()
        every = (loads, *forms.values())
        self.used = used = sorted({i for form in every for i, _ in form.entries})
        self._forms = {k: form.block(used, used) for k, form in forms.items()}
        self._constant = loads.block(used, used) * grid.weight

    def under(self, forces: Array) -> SparseStack:
        """The form in the used rows, times the grid's weights."""
        total, weighted = self._constant, forces * self.grid.weight
        for k, form in self._forms.items():
            if weighted[k].any():
                total = total + form * weighted[k]
        return total

    def resolves(self, forces: Array) -> bool:
        """Whether the grid would show a member buckling under these forces."""
        pieces = self.grid.pieces
        radians = (self._waves_under(forces) / pieces.length)[pieces.row] * pieces.size
        return bool(radians.max() <= len(self.grid.t) / 3)

    def are_slight(self, forces: Array) -> bool:
        """Whether these forces leave every section most of its stiffness."""
        tapered = self.prestress.properties.tapered(self.prestress.members)
        return not tapered.any() and bool(self._waves_under(forces).max() < 1)

    def _waves_under(self, forces: Array) -> Array:
        sizes, first = np.abs(forces).max(axis=1), self.grid.pieces.first
        return self._waves(np.maximum.reduceat(sizes, first, axis=1))

    def _waves(self, sizes: Array) -> Array:
        """The radians in each member, from the sizes (n, members) of its forces.

        A thrust N softens a cantilever by about N L² / 3 EI, a third of (kL)².
        """
        parts = (part * sizes[k] for k, part in self._softening.items())
        return np.sqrt(3 * sum(parts, self._of_loads).max(axis=0))

    def _scaled(self, form: SparseStack) -> Array:
        """(2n, members): the sum of each row, per the member's own stiffness."""
        return self._roots * form.each(abs).times(self._roots, len(self._roots))

    def _loads(self, grid: GaussGrid) -> SparseStack:
        prestress = self.prestress
        return on_grid(
            lambda members, s: prestress.of_loads(members, s, s),
            prestress.members,
            grid,
            True,
            2 * prestress.n,
        )


def _of_unit_force(prestress: Prestress, k: int, members: Array, s: Array) -> Array:
    return prestress.of_forces(members, s, np.eye(prestress.n)[k])


def _varies(prestress: Prestress) -> bool:
    """Whether the form of a constant force changes along a member."""
    theory, members = prestress.theory, prestress.members
    names = theory.arguments("geometric") + theory.arguments("shift")
    bent = any(name in CURVATURES or theory.depends(name, "kz") for name in names)
    properties = prestress.properties
    return bool((properties.varying if bent else properties.tapered)(members).any())


def _roots(W: Array, length: Array) -> Array:
    """(2n, members): about the (u, Du) of a cantilever with unit energy, times √L."""
    n = W.shape[1] // 2
    tilts, own = W[:, :n, :n], np.abs(np.einsum("kii->ik", W[:, :n, n:]))
    bent = np.einsum("kij,jk->ik", tilts**2, own) * length**2 / 3
    roots = np.sqrt(own + bent)
    return np.concatenate([roots * length, roots])


def _grid(prestress: Prestress, W: Array, waves: Array, finer: float) -> GaussGrid:
    """The fewest points in all, for members with so many radians of waves."""
    pieces, length = prestress.forces.pieces, prestress.loading.length
    if not waves.max() <= TAUTEST:
        raise Unsuited
    loads = prestress.loading.distributed
    loaded = (1 if loads.uniform else 2) if len(loads) else 0
    counts = range(FEWEST + 2 * loaded, POINTS + 1)
    if not isinstance(prestress.group.element, Polynomial):
        own = length * root_rates(W, np.arange(len(W)), length, 1.0)[0]
        if own.max() > LONGEST:
            raise Unsuited
        waves, counts = waves + 2 * own, counts[-1:]
    radians = (finer * waves / length)[pieces.row] * pieces.size

    def parts(count: int) -> Array:
        reach = 4 * (TAIL / 2 * math.factorial(count - 1)) ** (1 / (count - 1))
        return np.maximum(np.ceil(radians / reach), 1).astype(int)

    count = min(counts, key=lambda k: k * parts(k).sum() + SPLIT * parts(k).max())
    split = parts(count).max() > 1
    return GaussGrid(pieces.divided(parts(count)) if split else pieces, count)
