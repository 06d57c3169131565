"""Members in second-order equilibrium under given internal forces."""

from functools import cached_property

import numpy as np

from directrix.generated import span_collocation as collocation
from directrix.generated.span_mixed import perturbed, root_rates
from directrix.runtime.elements.banded import Banded
from directrix.runtime.elements.basis import integrate
from directrix.runtime.elements.exact import Exact
from directrix.runtime.elements.perturbation import on_fields
from directrix.runtime.elements.prestress import Prestress
from directrix.runtime.elements.ritz import FiniteElements
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.pieces import Pieces
from directrix.runtime.numerics.piecewise import Piecewise, evaluate, lobatto, through

REACH = 1.2  # radians in a piece: below the π/2 at which it buckles as a cantilever
KEPT = 2**23  # numbers of W that a group keeps between its matrices and its fields


class SecondOrderTerms:
    """What a prestress adds to a group with one load case."""

    def __init__(self, prestress: Prestress) -> None:
        self.prestress, self.members, self.n = prestress, prestress.members, prestress.n
        self.loading, self.properties = prestress.group.loading, prestress.properties

    def form(self, pieces: Pieces, t: Array, part: Array | slice) -> Array:
        """The form in (u, Du) at each point."""
        return self.prestress.line(pieces, t, np.arange(len(pieces))[part])

    def equations(
        self, pieces: Pieces, t: Array, part: Array | slice, source: Array
    ) -> tuple[Array, Array, Array]:
        """As `perturbed` gives them, each shaped (pieces, points, ...)."""
        row, s = pieces.points(t, part)
        members, n = self.members[row], self.n
        form = on_fields(self.properties, members, s, self.form(pieces, t, part))
        found = perturbed(
            self.properties.system(members, s),
            form,
            source.reshape(len(s), 2 * n, 1),
        )
        W, source, elastic = (x.reshape(-1, len(t), *x.shape[1:]) for x in found)
        return W, source, elastic

    def springs(self, pieces: Pieces) -> Array:
        """(pieces, n, n): the stiffness of the point loads at the start of each piece."""
        row, s, blocks = self.prestress.points
        inner = (s > 0) & (s < pieces.length[row])
        out = np.zeros((len(pieces), self.n, self.n))
        np.add.at(out, pieces.locate(row[inner], s[inner]), blocks[inner])
        return out

    def with_ends(self, stiffness: Array, loads: Array) -> tuple[Array, Array]:
        """Add the stiffness of the point loads at the very ends."""
        row, s, blocks = self.prestress.points
        nodal = ~self.properties.theory.hinged
        for end, there in enumerate((s == 0, s == self.loading.length[row])):
            place = np.diag([1 - end, end])
            np.add.at(
                stiffness,
                row[there],
                np.kron(place, blocks[there][:, nodal][:, :, nodal]),
            )
        return stiffness, loads

    def on_section(self, state: Piecewise) -> Piecewise:
        """Replace the whole forces by those on the turned section, which stress it."""
        pieces, t, n = state.pieces, lobatto(collocation.POINTS + 1), self.n
        sources, terms = self.loading.sources(pieces, t), state.terms.copy()
        for part in pieces.chunks(256):
            elastic = self.equations(pieces, t, part, sources[part])[2]
            values = evaluate(terms[part, 0, :, None], t).swapaxes(1, 2)[..., None]
            row, s = pieces.points(t, part)
            change = self.properties.call("resultants", self.members[row], s)
            change = change.reshape(-1, len(t), n, n)
            values[:, :, n:] = np.linalg.solve(change, values[:, :, n:])
            forces = change @ (elastic[..., :-1] @ values + elastic[..., -1:])
            terms[part, 0, n:] = through(forces[..., 0].swapaxes(1, 2), t)
        return Piecewise(pieces, terms)


class StressedExact(Exact):
    reach = REACH

    def __init__(self, stress: SecondOrderTerms) -> None:
        super().__init__(stress.loading)
        self.stress = stress
        self._kept: dict[bytes, tuple[Array, Array]] = {}

    def rates(self, smooth: Pieces) -> Array:
        t = lobatto(3)
        source = np.zeros((len(smooth), len(t), 2 * self.loading.n, 1))
        W = self.stress.equations(smooth, t, slice(None), source)[0]
        row, s = smooth.points(t)
        elastic = self.properties.system(self.members[row], s)
        return root_rates(W.reshape(elastic.shape), row, smooth.length, REACH, elastic)

    @cached_property
    def _constant(self) -> None:
        return None

    def equations(self, part: Array) -> tuple[Array, Array]:
        """Each run of pieces is asked for twice: for the matrices, then for the fields."""
        if (key := part.tobytes()) in self._kept:
            return self._kept.pop(key)
        W, source, _ = self.stress.equations(
            self.pieces, collocation.T, part, self.sources[part]
        )
        if len(self._kept) * W.size < KEPT:
            self._kept[key] = W, source
        return W, source

    def join(self, mixed: Array) -> Banded:
        n = self.loading.n
        mixed[:, n:, :n] -= self.stress.springs(self.pieces)
        return Banded(self.pieces, mixed, self.properties.theory.hinged)

    def matrices(self) -> tuple[Array, Array]:
        return self.stress.with_ends(*super().matrices())


class StressedFiniteElements(FiniteElements):
    def __init__(self, stress: SecondOrderTerms, plain: FiniteElements) -> None:
        super().__init__(
            stress.loading, plain.basis.degrees, plain.rule is not plain.full
        )
        self.stress = stress

    @cached_property
    def _added(self) -> Array:
        """The geometric stiffness of each cell."""
        pieces, basis, t = self.pieces, self.basis, collocation.T
        row, s = pieces.points(t)
        cell = self.cells.locate(row, s)
        weights = np.outer(pieces.size, collocation.WEIGHTS).reshape(-1, 1, 1)
        form = self.stress.form(pieces, t, slice(None)) * weights
        own = integrate(basis.moving(cell, s), form, len(t))
        cell = cell[:: len(t)]
        own += integrate(
            basis.values(cell, pieces.start), self.stress.springs(pieces), 1
        )
        matrices = np.zeros((len(self.cells), basis.size, basis.size))
        np.add.at(matrices, cell, own)
        return matrices

    def energy(self, part: slice) -> Array:
        return super().energy(part) + self._added[part]

    def join(self, mixed: Array) -> Banded:
        return Banded(self.cells, mixed, self.properties.theory.hinged)

    def equations(self, factors: Array, starts: Array) -> tuple[Array, Array, Array]:
        _, source, jumps = super().equations(factors, starts)
        W, source, _ = self.stress.equations(
            self.pieces, collocation.T, slice(None), source
        )
        return W, source, jumps - self.stress.springs(self.pieces) @ starts

    def matrices(self) -> tuple[Array, Array]:
        return self.stress.with_ends(*super().matrices())
