"""Solve the linear program of collapse, with cutting planes inside members.

The program knows the yield condition only at some points. Wherever its force field
breaks the condition, the true peak joins those points. Parts that do not collapse
would wander along the surface for many rounds, so a faint reward draws them inside.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from directrix.errors import ModelError
from directrix.progress import watching
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.piecewise import lobatto
from directrix.runtime.plastic.interior_point import interior_point
from directrix.runtime.plastic.linear_program import LinearProgram, Optimum
from directrix.runtime.plastic.yielding import YieldChecks, Yielding

EXCESS = 2e-9  # over the yield surface, at which the cutting stops
FEW = 8  # facets, up to which a point is given all of them at once
MARGIN, REWARD = 0.2, 1e-6
ROUNDS = 80
LARGE = 120  # forces, from which the interior-point method saves time
PIVOTS = 2000  # past which that method's own mechanism will do


class CuttingPlanes(LinearProgram):
    """A program with the checks that it knows so far."""

    def __init__(self, yielding: Yielding, held: Array, scaled: Array) -> None:
        super().__init__(yielding, held, scaled)
        self.checks = self._first_checks()
        sizes = np.array([len(facets) for facets in yielding.strength.surfaces])
        self._lazy = sizes[yielding.surface] > FEW
        self._margins = np.full(3 * len(yielding.pieces), MARGIN)

    def run(self, most: float | None = None) -> tuple[Array, Optimum] | None:
        """A state that is safe to within EXCESS, and the optimum that proves it best.

        None if the factor has no bound. With `most`, a state that reaches it will do.
        """
        if self.count >= LARGE and (central := self._from_inside(most)) is not None:
            return central
        with watching("round of cuts") as report:
            return self._by_cuts(most, report)

    def _by_cuts(
        self, most: float | None, report: Callable[[float], None]
    ) -> tuple[Array, Optimum] | None:
        reward, yielding = REWARD, self.yielding
        for done in range(ROUNDS):
            report(done + 1)
            found = self._solve(reward, most)
            if found is None:
                return None
            if (ratio := found.x[self.count]) > 1e3:
                self._rescale(self.unit * ratio)
                continue
            state = self.state(found.x)
            terms = yielding.polynomials(state, yielding.limited)
            peaks, values = yielding.peaks(terms, yielding.limited, 1 + EXCESS, True)
            if self._cut(peaks, values):
                continue
            if most is not None or not self._soft(self.checks).any():
                return state, found
            best = self._solve(0.0, most) if reward else found
            assert best is not None
            if best.x[self.count] <= ratio + 1e-8 * max(ratio, 1e-3):
                return state, best
            reward = reward / 100 if reward > 1e-9 else 0.0
        raise ModelError(f"limit analysis does not settle in {ROUNDS} rounds")

    def _from_inside(self, most: float | None) -> tuple[Array, Optimum] | None:
        with watching("interior point", 1.0) as report:
            found = interior_point(self, most, report)
        if found is None:
            return None
        checks, central = found
        state, factor = self.state(central.x), central.x[self.count]
        if self.yielding.utilisation(state).max() > 1 + 1e-7 or not 1e-3 < factor < 1e5:
            return None
        # A vertex is one plain mechanism, where the centre blends all that tie with it.
        self.checks = checks
        vertex = None if most else self._solve(0.0, most, PIVOTS)
        near = vertex is not None and vertex.x[self.count] <= factor * (1 + 1e-8)
        return state, vertex if vertex is not None and near else central

    def _first_checks(self) -> YieldChecks:
        """Enough points on each piece that no field can slip between them."""
        yielding, parts = self.yielding, []
        points = np.array([1, 2, 5, 7])[np.minimum(yielding.degree, 3)]
        for rows, facets in yielding.by_surface(np.arange(len(points))):
            if len(facets) > FEW:
                unit = facets / np.linalg.norm(facets, axis=1, keepdims=True)
                aims = np.indices((2, 2, 2)).reshape(3, -1) - 0.5
                facets = facets[
                    np.unique((unit @ (aims * [[1], [3], [3]])).argmax(axis=0))
                ]
            for count in np.unique(points[rows]):
                piece = rows[points[rows] == count]
                t = lobatto(count) if count != 5 else np.linspace(0, 1, 5)
                parts.append(YieldChecks.grid(piece, t, facets))
        return YieldChecks.join(*parts)

    def _soft(self, checks: YieldChecks) -> Array:
        """The checks that stand for others, which the program does not know."""
        return self._lazy[checks.piece] | (checks.t > 0) & (checks.t < 1)

    def _cut(self, peaks: YieldChecks, values: Array) -> bool:
        """Add the worst few peaks of each site, and say whether there were any."""
        order = np.lexsort((-values, _sites(peaks)))
        sites = _sites(peaks)[order]
        peaks = peaks[order[np.arange(len(sites)) - np.searchsorted(sites, sites) < 3]]
        # A peak that is a check already is only HiGHS's slack.
        known = set(_keys(self.checks[np.isin(self.checks.piece, peaks.piece)]))
        fresh = np.array([key not in known for key in _keys(peaks)], dtype=bool)
        self._margins[sites] = np.maximum(self._margins[sites] / 3, 1e-3)
        self.checks = YieldChecks.join(self.checks, peaks[fresh])
        return bool(fresh.any())

    def _solve(
        self, reward: float, most: float | None, pivots: int | None = None
    ) -> Optimum | None:
        rows, taken = self.rows(self.checks)
        soft = np.flatnonzero(self._soft(self.checks) & bool(reward))
        sites, site = np.unique(_sites(self.checks)[soft], return_inverse=True)
        size, extra = rows.shape[1], len(sites)
        margins = (self._margins[sites][site], (soft, site))
        shape = (len(self.checks) + len(self.ties[1]), extra)
        bounds = np.repeat([[-np.inf, np.inf], [0, 1]], [size, extra], axis=0)
        bounds[self.count] = 0, np.inf if most is None else most / self.unit
        cost = np.append(np.zeros(size), np.full(extra, -reward))
        cost[self.count] = -1
        problem = {
            "A_ub": sparse.hstack(
                [sparse.vstack([rows, self.ties[0]]), sparse.csr_array(margins, shape)]
            ),
            "b_ub": np.append(1 - taken, -self.ties[1]),
            "A_eq": sparse.hstack(
                [self.balance, sparse.csr_array((len(self.loads), extra))]
            ),
            "b_eq": self.loads,
            "bounds": bounds,
        }
        for tolerance, presolve in ((1e-10, True), (1e-9, False), (1e-7, True)):
            options = {
                "primal_feasibility_tolerance": tolerance,
                "dual_feasibility_tolerance": 10 * tolerance,
                "presolve": presolve,
                "maxiter": pivots,
            }
            found = linprog(cost, **problem, method="highs-ds", options=options)
            if pivots and found.status:
                return None
            if found.status in (0, 3):
                break
        else:
            raise ModelError(f"the linear program of collapse failed: {found.message}")
        if (
            found.status == 3
            or most is None
            and found.x[self.count] * self.unit > self._ceiling
        ):
            return None
        duals = np.maximum(-found.ineqlin.marginals, 0)
        flows, gaps = np.split(duals, [len(self.checks)])
        return Optimum(found.x[:size], found.eqlin.marginals, flows, gaps)


def _sites(checks: YieldChecks) -> Array:
    """The start, the inside or the end of each piece."""
    return 3 * checks.piece + (checks.t > 0) + (checks.t >= 1)


def _keys(checks: YieldChecks) -> list[tuple[float, ...]]:
    """The place and the facet of each."""
    keys = np.column_stack([checks.piece + checks.t / 2, checks.normal])
    return list(map(tuple, keys.tolist()))
