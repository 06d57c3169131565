"""The system on its supports: the free unknowns, scaled to a unit diagonal."""

from functools import cached_property

import numpy as np
from scipy import sparse

from directrix.errors import InstabilityError, MechanismError, warn
from directrix.runtime.assembly.loose import loose_directions
from directrix.runtime.assembly.system import System
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.compressed import scaled_part
from directrix.runtime.numerics.factor import Factor, Solve, factorise, softest_mode
from directrix.runtime.numerics.weighted import times

SINGULAR = 1e-14  # round-off cannot tell a smaller eigenvalue from zero
DOUBTFUL = 1e-11  # below this, fewer than five digits are certain


class Reduced:
    """Global displacements = basis @ x + imposed ones, and matrix = basisᵀ K basis.

    A loose direction is coupled to nothing. It gets a spring of its own, which leaves
    every other unknown as it is, and the loads are checked not to work on it.
    """

    def __init__(
        self,
        system: System,
        loose: sparse.csc_array | None = None,
        holding: bool = False,
        propped: bool = False,
    ) -> None:
        """With `holding`, the loose directions are held whatever pushes them. A system
        that is `propped` has a faint stiffness against its mechanisms, on purpose."""
        self.propped = propped
        self.system, self.frame, self.holding = system, system.frame, holding
        self.softest = 1.0  # the lowest eigenvalue, once the matrix is factorised
        supports = self.frame.supports
        self.motions, stiffness = self.frame.motions, system.stiffness
        if self.motions is not None:
            stiffness = sparse.csr_array(self.motions.T @ stiffness @ self.motions)
        self.loose = loose_directions(system) if loose is None else loose
        if self.loose.shape[1]:
            rates = self.node_sizes(np.abs(stiffness.diagonal()))[
                self.loose.indices[self.loose.indptr[:-1]]
            ]
            if holding:
                rest = sparse.eye_array(stiffness.shape[0]) - self.loose @ self.loose.T
                stiffness = rest @ stiffness @ rest
            stiffness = (
                stiffness + (self.loose * np.where(rates > 0, rates, 1)) @ self.loose.T
            )
        free = ~supports.held
        free[self.frame.links.dependent] = False
        self.free = free.nonzero()[0]
        diagonal = np.abs(stiffness.diagonal())
        diagonal[~(diagonal > 0)] = 1
        factors = free / np.sqrt(diagonal)
        self.scale = factors[self.free]
        self.matrix = scaled_part(stiffness.tocsr(), factors)

    @cached_property
    def _scaling(self) -> sparse.csc_array:
        shape = (len(self.frame.supports.held), len(self.free))
        return sparse.csc_array((self.scale, self.free, np.arange(shape[1] + 1)), shape)

    @cached_property
    def basis(self) -> sparse.sparray:
        return self._scaling if self.motions is None else self.motions @ self._scaling

    def displacements(self, x: Array, factors: Array) -> Array:
        """(unknowns, columns), in global axes: basis @ x and the settlements."""
        own = times(self.frame.loads.moves, factors)
        own[self.free] += x * self.scale[:, None]
        return own if self.motions is None else self.motions @ own

    @cached_property
    def solve(self) -> Solve:
        """The one factorisation. A mechanism is refused here."""
        solve = self.factorise(self.matrix)
        if not len(self.free):
            return solve
        value, mode = softest_mode(self.matrix, solve)
        self.softest = abs(value)
        if not abs(value) > SINGULAR:
            raise self.mechanism(
                mode, "the structure is a mechanism, or too near to one to solve"
            )
        if solve.negatives > self._potentials:
            node, field = self._moving(mode)
            raise InstabilityError(
                f"the stiffness is not positive: node {node!r} gives way in {field}"
            )
        if abs(value) < DOUBTFUL and not self.propped:
            node, field = self._moving(mode)
            warn(
                f"only about {int(np.log10(abs(value) / 1e-16))} digits are certain: node "
                f"{node!r} is far softer in {field} than its members are stiff"
            )
        return solve

    def borrow(self, other: "Reduced") -> None:
        """Take the other's factors, if it has some and its matrix is this one."""
        if "solve" in vars(other) and all(
            np.array_equal(getattr(self.matrix, part), getattr(other.matrix, part))
            for part in ("indptr", "indices", "data")
        ):
            self.solve, self.softest = other.solve, other.softest

    @property
    def _potentials(self) -> int:
        """How many of the free unknowns have a negative stiffness by their nature."""
        dofs, frame = self.frame.dofs, self.frame
        names = [name for theory in frame.properties for name in theory.potentials]
        if not names:
            return 0
        return int(np.isin(dofs.fields, names)[dofs.field[self.free]].sum())

    def factorise(self, matrix: sparse.csr_array) -> Factor:
        """Any matrix over the free unknowns."""
        return factorise(matrix, self.frame.dofs.node[self.free])

    @cached_property
    def global_loose(self) -> sparse.csc_array:
        """The loose directions in global axes, with the nodes that follow them."""
        if self.motions is None:
            return self.loose
        return sparse.csc_array(self.motions @ self.loose)

    @cached_property
    def firm_basis(self) -> sparse.csr_array:
        """As `basis`, with the loose directions held."""
        lost = self.global_loose @ (self.loose.T @ self._scaling)
        return sparse.csr_array(self.basis - lost)

    def unknowns(self, u: Array) -> Array:
        """The x of global displacements."""
        skew = self.frame.supports.skew
        return (u if skew is None else skew.T @ u)[self.free] / self.scale

    @cached_property
    def is_mechanism(self) -> bool:
        try:
            _ = self.solve
        except MechanismError:
            return True
        return False

    def works_on_loose(self, matrix: sparse.csr_array) -> Array:
        """Whether a matrix over the unknowns resists or drives each loose direction."""
        work, gross = (
            (v * (m @ v)).sum(axis=0)
            for v, m in (
                (self.global_loose, matrix),
                (abs(self.global_loose), abs(matrix)),
            )
        )
        return np.abs(work) > 1e-9 * gross

    def freed_by(self, matrix: sparse.csr_array) -> "Reduced":
        """For an analysis that adds this matrix: what it works on is no longer held."""
        kept = np.flatnonzero(~self.works_on_loose(matrix))
        if len(kept) == self.loose.shape[1]:
            return self
        return type(self)(self.system, self.loose[:, kept])

    def loose_label(self, column: int | np.integer) -> tuple[str, str]:
        loose = self.global_loose
        return self.frame.dofs.label(np.abs(loose[:, [column]].toarray()).argmax())

    def imposed(self, factors: Array) -> Array:
        """(unknowns, columns): the settlements, in global axes."""
        moves = times(self.frame.loads.moves, factors)
        return moves if self.motions is None else self.motions @ moves

    def right(self, factors: Array) -> Array:
        """(free unknowns, columns): the loads, with those of the settlements."""
        loads = times(self.system.loads, factors)
        if not self.holding:
            self.check_loose(loads, factors)
        if np.count_nonzero(self.frame.loads.moves):
            loads = loads - self.system.stiffness @ self.imposed(factors)
        if self.holding and self.loose.shape[1]:
            return self.firm_basis.T @ loads
        own = loads if self.motions is None else self.motions.T @ loads
        return own[self.free] * self.scale[:, None]

    def reactions(
        self, u: Array, unbalanced: Array, lifted: Array | None = None
    ) -> Array:
        """The forces of supports and springs, from K u less the loads. `lifted` marks
        one-way supports in each column, at which only round-off is left."""
        supports = self.frame.supports
        if self.motions is not None:
            unbalanced = self.motions.T @ unbalanced
        held = supports.held[:, None] * unbalanced
        if lifted is not None:
            held[supports.one_way] *= ~lifted
        if supports.skew is not None:
            held = supports.skew @ held
        return held - supports.springs @ u if len(supports.spring_rates) else held

    def mechanism(self, mode: Array, reason: str) -> MechanismError:
        node, field = self._moving(mode)
        return MechanismError(
            f"{reason}: node {node!r} is loose in {field}. Add a support or a member, "
            "or remove a release",
            node,
            field,
        )

    def _moving(self, mode: Array) -> tuple[str, str]:
        """The unknown that moves most: a translation, if one takes any real part."""
        dofs = self.frame.dofs
        share = np.zeros(dofs.count)
        share[self.free] = np.abs(np.nan_to_num(mode))
        moves = np.isin(dofs.fields, STANDARD[:3])[dofs.field]
        if (share * moves).max() > 1e-6 * share.max():
            share = np.abs(self.basis @ np.nan_to_num(mode)) * moves
        return dofs.label(np.argmax(share > (1 - 1e-6) * share.max()))

    def node_sizes(self, values: Array) -> Array:
        """For each unknown, the sum over its node's translations, or rotations."""
        dofs, count = self.frame.dofs, 2 + self.frame.space
        kind = (
            np.minimum(dofs.field // count, 1) + (dofs.field >= dofs.width) * dofs.field
        )
        key = dofs.node * (len(dofs.fields) + 1) + kind
        return np.bincount(key, values)[key]

    def check_loose(self, loads: Array, factors: Array) -> None:
        if not self.loose.shape[1]:
            return
        dofs, loose = self.frame.dofs, self.global_loose
        work = np.abs(loose.T @ loads)
        if not work.any():
            return
        # Round-off in a member's load vector is measured by that whole vector.
        gross = times(np.abs(self.frame.loads.forces), abs(factors))
        for group in self.system.groups:
            arms = np.where(
                np.isin(2 * group.connection.nodal, STANDARD[:3]),
                1,
                1 / group.loading.length[:, None],
            )
            sizes = (
                np.abs(times(group.releases.gross, factors)) * arms[:, :, None]
            ).max(axis=1)
            turning = np.isin(dofs.fields, STANDARD[3:])[dofs.field[group.dofs]]
            levers = np.where(turning, group.loading.length[:, None], 1)
            np.maximum.at(gross, group.dofs, levers[:, :, None] * sizes[:, None])
        if self.frame.links.following is not None:
            gross = abs(self.frame.links.following).T @ gross
        first = self.loose.indices[self.loose.indptr[:-1]]
        sizes = np.array([self.node_sizes(column)[first] for column in gross.T]).T
        if len(loaded := np.argwhere(work > 1e-9 * sizes)):
            column = loaded[0, 0]
            node, field = self.loose_label(column)
            raise MechanismError(
                f"node {node!r} is loose in {field}, and a load acts that way: nothing "
                "there resists it. Add a support or a member, or remove a release",
                node,
                field,
            )
