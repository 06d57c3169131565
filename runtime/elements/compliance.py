"""How members yield, in first order, to loads that are known at Gauss's points.

A load works on the node line's (u, Du). The state is Φ c, where Φ solves Φ' = W Φ from
the identity at the member's start. By Betti's theorem, c changes along the member by
the work of the load on the columns of Φ.
"""

from collections.abc import Callable, Sequence

import numpy as np

from directrix.generated.span_collocation import balance
from directrix.runtime.elements.group import Group
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.gauss_grid import GaussGrid
from directrix.runtime.numerics.sparse_stack import SparseStack

NEGLIGIBLE = 1e-16  # a term of Φ, once u and f are scaled to equal energy
Along = Callable[[Array, Array], Array]  # matrices, from members and distances


def on_grid(
    function: Along, members: Array, grid: GaussGrid, varies: bool, order: int
) -> SparseStack:
    """At every point if it varies, and otherwise once for each piece."""
    if varies:
        return SparseStack.in_chunks(
            lambda run: function(members[grid.row[run]], grid.s[run]), grid.shape, order
        )
    return by_piece(by_member(function, members, np.zeros(len(members)), order), grid)


def by_member(function: Along, members: Array, s: Array, order: int) -> SparseStack:
    return SparseStack.in_chunks(
        lambda run: function(members[run], s[run]), members.shape, order
    )


def by_piece(of_members: SparseStack, grid: GaussGrid) -> SparseStack:
    return of_members.each(lambda values: values[grid.pieces.row])


class Compliance:
    """Loads and motions are (used, points, pieces), and a load comes multiplied by the
    grid's weights. `used` lists the rows of (u, Du) on which loads may work.

    Φ grows as exp(kL), so this suits members that are a few decay lengths long at most.
    """

    def __init__(
        self, group: Group, grid: GaussGrid, used: Sequence[int], middle: Array
    ) -> None:
        """`middle` is W in the middle of each member."""
        properties, members = group.properties, group.members
        self.grid, self.n = grid, len(group.theory.fields)
        n, axes = self.n, group.frame.axes
        fields, forces, every = range(n), range(n, 2 * n), range(2 * n)
        if properties.varying(members).any():
            W = on_grid(properties.system, members, grid, True, 2 * n)
        else:
            W = by_piece(SparseStack.of(middle), grid)
        self.turning = SparseStack()
        if axes.turning[members].any():
            self.turning = on_grid(
                properties.turning,
                members,
                grid,
                bool(axes.varying[members].any()),
                n,
            )
        scale = balance(middle * grid.pieces.length[:, None, None]).T
        self.inside, self.at_ends = _fundamental(W, grid, scale[:, grid.pieces.row])
        moving = SparseStack.identity(n) + (
            W.block(fields, every) + self.turning
        ).moved(n)
        self._moving = moving.block(used, every) @ self.inside
        # The work on one column of Φ is the rate of the constant of its conjugate.
        work = self._moving.T
        self._rates = work.block(forces, range(len(used))) + (
            work.block(fields, range(len(used))) * -1.0
        ).moved(n)
        local = W.block(fields, forces).moved(n, n).block(used, used)
        self._local = local * (1 / grid.weight)
        whole = self.at_ends.each(lambda values: values[grid.pieces.last])
        self._of_ends, self._of_loads = _starts(whole, group.theory.hinged, scale)
        self._on_ends, self._ends = self._of_ends.T, len(group.theory.ends)

    def gathered(self, loads: Array) -> tuple[Array, Array, Array]:
        """What the loads add to c, at the points and at the end of each piece, and their
        equivalent forces (ENDS, members)."""
        inside, ends = self.grid.integrals(self._rates.times(loads, 2 * self.n))
        whole = ends.take(self.grid.pieces.last, axis=1)
        work = np.concatenate([-whole[self.n :], whole[: self.n]])
        return inside, ends, self._on_ends.times(work, self._ends)

    def start(self, ends: Array, gathered: Array) -> Array:
        """(2n, members): the state at the start, from the values at ENDS and what the
        loads add to c at the end of each piece."""
        start = self._of_ends.times(ends, 2 * self.n)
        whole = gathered.take(self.grid.pieces.last, axis=1)
        return self._of_loads.add_product(whole, start)

    def add_motion(self, constants: Array, loads: Array, out: Array) -> None:
        self._local.add_product(loads, self._moving.add_product(constants, out))


def _fundamental(
    W: SparseStack, grid: GaussGrid, scale: Array
) -> tuple[SparseStack, SparseStack]:
    """Φ at the points and at the end of each piece, by Picard's series.

    It ends by itself where the solution is a polynomial.
    """
    term = inside = SparseStack.identity(len(scale))
    ends, weighted = inside * np.ones(grid.shape[1]), W * grid.weight
    while term.entries:
        rates, term = weighted @ term, SparseStack()
        for (i, j), values in rates.entries.items():
            if (np.abs(values).max(axis=0) * scale[j] > NEGLIGIBLE * scale[i]).any():
                term.entries[i, j], whole = grid.integrals(values)
                ends.entries[i, j] = ends.entries.get((i, j), 0.0) + whole
        inside = inside + term
    return inside, ends


def _starts(
    whole: SparseStack, hinged: Array, scale: Array
) -> tuple[SparseStack, SparseStack]:
    """The state at the start from the values at ENDS, and from what loads add to c.

    Each end gives u of a nodal field, and of a hinged one f, which is zero.
    """
    n, count, nodal = len(hinged), scale.shape[1], np.flatnonzero(~hinged).tolist()
    met, sought = np.arange(n) + n * hinged, np.arange(n) + n * ~hinged
    reached, one = whole.block(met.tolist(), range(2 * n)), np.ones(1)
    units = scale[sought].T[:, None, :] / scale[met].T[:, :, None]
    matrix = reached.block(range(n), sought.tolist()).dense(count, n) * units
    inverse = SparseStack.of(np.linalg.inv(matrix) * units.swapaxes(1, 2))
    inverse = SparseStack(((int(k), i), one) for i, k in enumerate(sought)) @ inverse
    near = SparseStack(((i, k), one) for k, i in enumerate(nodal))
    of_loads = (inverse @ reached) * -1.0
    return near + of_loads @ near + (inverse @ near).moved(0, len(nodal)), of_loads
