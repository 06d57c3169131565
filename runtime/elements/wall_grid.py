"""A member whose section deforms as sparse matrices: a Ritz basis along it.

Every field of the section is a polynomial in each cell. The coefficients run over the
boundaries of the cells and then over their bubbles, with the fields of each together.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from directrix.runtime.elements.group import Group
from directrix.runtime.elements.prestress import Prestress
from directrix.runtime.elements.wall_loading import diaphragms_in
from directrix.runtime.elements.wall_prestress import WallPrestress
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.hierarchical import hierarchical
from directrix.runtime.numerics.pieces import Pieces
from directrix.runtime.numerics.piecewise import Piecewise, gauss, lobatto, through

DEGREE = 6
FAINT = 1e-5  # of the leading pattern of stress: fainter ones are left out
SPARSE = (
    1e-6  # of the largest term of its kind: smaller ones would only fill the matrix
)
T, WEIGHTS = gauss(DEGREE + 3)


class WallGrid:
    """Its unknowns are the member's `dofs`, then its `inner` ones: the released end
    values, and the coefficients between the ends."""

    def __init__(
        self, group: Group, row: int, cells: Pieces, stretches: Pieces
    ) -> None:
        self.group, self.row, self.cells = group, row, cells
        self.members, self.dofs = group.members[[row]], group.dofs[row]
        self.walls = group.properties.walls(self.members[0])
        self.cuts = np.append(stretches.start, stretches.length)
        count, n = len(cells), self.walls.n
        boundaries = np.r_[0, 2 : count + 1, 1]
        bubbles = count + 1 + np.arange(count * (DEGREE - 1)).reshape(count, -1)
        self._functions = np.column_stack([boundaries[:-1], boundaries[1:], bubbles])
        self._boundaries, self._size = boundaries, count * DEGREE + 1
        self._released = np.flatnonzero(group.released[row])
        self.inner = len(self._released) + (self._size - 2) * n
        loose, motions = group.releases.loose(np.array([row]))
        if len(loose):
            group.refuse_loose(row, int(np.abs(motions[0]).max(axis=1).argmax()))

    @property
    def held(self) -> Array:
        """Which inner unknowns a diaphragm holds."""
        held = np.zeros((self._size, self.walls.n), dtype=bool)
        places = diaphragms_in(self.group.frame, self.members[0])
        held[self._boundary_at(places), 6:] = ~self.walls.mesh.warps
        return np.append(np.zeros(len(self._released), dtype=bool), held[2:])

    def stiffness(self) -> sparse.csr_array:
        return self._uniform(self.walls.elastic)

    def mass(self) -> sparse.csr_array:
        return self._uniform(np.pad(self.walls.mass, (0, self.walls.n)))

    def weight(self) -> tuple[Array, float]:
        """The loads (unknowns, 3) of unit global accelerations, and the whole mass."""
        shares = np.outer(self.cells.size, WEIGHTS @ hierarchical(DEGREE, T)[:, 0])
        shares = np.bincount(self._functions.ravel(), shares.ravel())
        axes, mass = self.group.frame.axes.first[self.members[0]], self.walls.mass
        loads = np.kron(shares[:, None], mass[:, :3] @ axes)
        return self._coefficients.T @ loads, float(mass[0, 0] * self.cells.length[0])

    def geometric(self, prestress: Prestress) -> sparse.csr_array:
        """The stresses along the member are sums of a few patterns over the section."""
        assert isinstance(prestress, WallPrestress)
        walls, s = self.walls, self.cells.points(T)[1]
        rows = np.full(len(s), self.row)
        resultants = prestress.resultants(rows, s)
        units = np.where(np.isin(range(8), (3, 4, 5)), walls.body.t.max(), 1.0)
        flat = (resultants / units).reshape(len(s), -1)
        along, sizes, patterns = np.linalg.svd(flat, full_matrices=False)
        kept = sizes > FAINT * sizes[0]
        patterns = patterns[kept].reshape(-1, *resultants.shape[1:]) * units
        forms = np.zeros((len(patterns) + 9, 2 * walls.n, 2 * walls.n))
        for form, pattern, size in zip(forms, patterns, sizes):
            form[...] = size * walls.geometric(pattern).toarray()
        roots = np.sqrt(walls.elastic.diagonal())
        scale = np.outer(roots, roots)
        strain = (np.abs(forms[0])[scale > 0] / scale[scale > 0]).max()
        forms *= np.abs(forms) > SPARSE * strain * scale
        forms[-9:, 3:6, 3:6] = np.eye(9).reshape(9, 3, 3)
        swings = prestress.swings(rows, s).reshape(-1, 9)
        total = self._integral(np.hstack([along[:, kept], swings]), forms)
        turns = walls.means[3:]
        for at, swing in zip(
            self._boundary_at(self.cuts), prestress.cut_swings(self.row, self.cuts)
        ):
            place = sparse.coo_array(([1.0], ([at], [at])), (self._size, self._size))
            total += sparse.kron(place, turns.T @ swing @ turns, format="csr")
        return self._on_unknowns(total) + self._joints(prestress)

    def fields(self, unknowns: Array) -> Piecewise:
        """(cells, columns, n, terms): the six mean motions, then the shapes."""
        n, t = self.walls.n, lobatto(DEGREE + 1)
        found = (self._coefficients @ unknowns).reshape(self._size, n, -1)
        found[:, :6] = self.walls.means @ found
        table = through(hierarchical(DEGREE, t)[:, 0].T, t)
        return Piecewise(
            self.cells, np.einsum("cfnm,ft->cmnt", found[self._functions], table)
        )

    def _boundary_at(self, s: Array) -> Array:
        places = np.append(self.cells.start, self.cells.length)
        return self._boundaries[np.abs(places - s[:, None]).argmin(axis=1)]

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        """The end values of the nodes, and those of the member, from the first unknowns."""
        turn, released = self.group.turn[self.row], self.group.released[self.row]
        own = np.eye(len(turn))[:, self._released]
        return np.hstack([turn, 0 * own]), np.hstack([turn * ~released[:, None], own])

    @cached_property
    def _coefficients(self) -> sparse.csr_array:
        ends = np.kron(np.eye(2), self.walls.from_means) @ self._ends[1]
        between = sparse.eye_array((self._size - 2) * self.walls.n)
        return sparse.csr_array(sparse.block_diag([sparse.csr_array(ends), between]))

    def _on_unknowns(self, matrix: sparse.csr_array) -> sparse.csr_array:
        return sparse.csr_array(
            self._coefficients.T.tocsr() @ matrix @ self._coefficients
        )

    def _joints(self, prestress: WallPrestress) -> sparse.csr_array:
        """The second-order energy of the releases."""
        size, rows = len(self.dofs) + self.inner, self.group.releases.rows
        if self.row not in rows:
            return sparse.csr_array((size, size))
        nodes, own = (
            ends.reshape(2, self.walls.n, -1)[:, :6].reshape(12, -1)
            for ends in self._ends
        )
        both = np.vstack([nodes, own - nodes])
        found = sparse.csr_array(
            both.T @ prestress.joints[np.searchsorted(rows, self.row)] @ both
        )
        found.resize((size, size))
        return found

    def _uniform(self, form: Array) -> sparse.csr_array:
        """Most products of hierarchical polynomials vanish, and are left out."""
        n, count = self.walls.n, len(self.cells)
        roots = np.sqrt(form.diagonal())
        blocks = (form * (np.abs(form) > 1e-15 * np.outer(roots, roots))).reshape(
            2, n, 2, n
        )
        table = hierarchical(DEGREE, T)
        rows, columns = self._pairs()
        total = sparse.csr_array((self._size * n, self._size * n))
        for a, b in np.ndindex(2, 2):
            unit = (table[:, a].T * WEIGHTS) @ table[:, b]
            unit[np.abs(unit) < 1e-14] = 0
            values = np.outer(self.cells.size ** (1 - a - b), unit).reshape(count, -1)
            along = sparse.coo_array((values.ravel(), (rows, columns))).tocsr()
            along.eliminate_zeros()
            total += sparse.kron(along, sparse.csr_array(blocks[a, :, b]), format="csr")
        return self._on_unknowns(total)

    def _pairs(self) -> tuple[Array, Array]:
        rows, columns = np.broadcast_arrays(
            self._functions[:, :, None], self._functions[:, None]
        )
        return rows.ravel(), columns.ravel()

    def _integral(self, along: Array, forms: Array) -> sparse.csr_array:
        """Of the sum of `along` (points, k) times `forms` (k, 2n, 2n)."""
        n, size = self.walls.n, self.cells.size
        table = hierarchical(DEGREE, T) / size[:, None, None, None] ** [[0], [1]]
        along = (
            along.reshape(len(size), len(T), -1) * np.outer(size, WEIGHTS)[:, :, None]
        )
        products = np.einsum(
            "cpk,cpai,cpbj->cijkab", along, table, table, optimize=True
        )
        sizes = np.abs(products)
        products *= sizes > SPARSE * sizes.max(axis=(1, 2), keepdims=True)
        blocks = (
            forms.reshape(-1, 2, n, 2, n).transpose(0, 1, 3, 2, 4).reshape(-1, n * n)
        )
        used = np.flatnonzero(blocks.any(axis=0))
        values = products.reshape(-1, len(blocks)) @ blocks[:, used]
        kept = values != 0
        places = (
            ((pair * n).astype(np.int32)[:, None] + own.astype(np.int32))[kept]
            for pair, own in zip(self._pairs(), np.divmod(used, n))
        )
        return sparse.coo_array(
            (values[kept], tuple(places)), (self._size * n,) * 2
        ).tocsr()
