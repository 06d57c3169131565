"""Find the checks that matter in a large program, before HiGHS is given it.

Mehrotra's interior-point method reaches a safe field in one run, because its checks can
follow their peaks on the way. HiGHS then needs only the checks that this field touches.

Warm starts of HiGHS cannot replace this. With axial interaction, a round of cuts moves
most hinges of a tall frame and costs thousands of pivots even from the last basis, so
2,000 members take five to ten times as long; and its interior-point solvers start each
round anew.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.piecewise import derivative, evaluate
from directrix.runtime.plastic.linear_program import LinearProgram, Optimum
from directrix.runtime.plastic.yielding import YieldChecks, Yielding

ITERATIONS = 120
GOOD, USABLE = 5e-10, 1e-7  # the gap and the residuals at which to stop, or to give up


def interior_point(
    program: LinearProgram, most: float | None, report: Callable[[float], None]
) -> tuple[YieldChecks, Optimum] | None:
    """The checks that bind, and the optimum on them; None if the method stalls.

    `report` is told the share of the digits that are right so far.
    """
    ends, inner, window = _all_checks(program.yielding)
    size, k = program.balance.shape[1], program.count
    fixed, taken = program.rows(ends)
    cap = sparse.eye_array(1, size, k=k) * (program.unit / most if most else 0.0)
    fixed = sparse.vstack([fixed, program.ties[0], cap], "csr")
    limits = np.concatenate([1 - taken, -program.ties[1], [1.0]])
    columns = np.abs(fixed).max(axis=0).toarray().ravel()
    scale = 1 / np.maximum(columns, 1.0)
    scale[k] = 1.0
    to_x = sparse.diags_array(scale)
    balance = program.balance @ to_x
    rows = 1 / np.maximum(np.abs(balance).max(axis=1).toarray().ravel(), 1e-6)
    E, loads = (
        sparse.csr_array(sparse.diags_array(rows) @ balance),
        rows * program.loads,
    )
    peaks = _Peaks(program, inner, window, scale)
    fixed, aim = fixed @ to_x, np.eye(1, size, k)[0]
    count = len(limits) + len(inner)
    x, y, slack, dual = (
        np.zeros(size),
        np.zeros(len(loads)),
        np.ones(count),
        np.ones(count) / count,
    )
    best: tuple[float, YieldChecks, Optimum] | None = None
    for _ in range(ITERATIONS):
        softness = peaks.climb(x)
        inner, (moving, taken, slopes) = peaks.checks, peaks.rows()
        G = sparse.vstack([fixed, moving], "csr")
        unbalanced, unmet = E @ x - loads, G @ x + slack - np.append(limits, 1 - taken)
        unfit, gap = E.T @ y + G.T @ dual - aim, slack @ dual
        error = max(
            gap / max(x[k], 1e-3),
            *(np.abs(r).max(initial=0) for r in (unbalanced, unmet)),
        )
        error = max(error, np.abs(unfit).max())
        if best is None or error < best[0]:
            kept = dual * (dual > 1e-5 * slack * dual.max())
            on_ends, gaps, _, on_inner = np.split(
                kept, [len(ends), len(limits) - 1, len(limits)]
            )
            binding = YieldChecks.join(ends[on_ends > 0], inner[on_inner > 0])
            flows = np.append(on_ends, on_inner)
            best = (
                float(error),
                binding,
                Optimum(scale * x, -rows * y, flows[flows > 0], gaps, True),
            )
        report(np.log(np.clip(best[0], GOOD, 1)) / np.log(GOOD))
        if error < GOOD or not error < 1e4 * best[0] or x[k] > 1e6:
            break
        hessian = _gram(G, dual / slack) + _gram(slopes, dual[len(limits) :] * softness)
        try:
            solve = _factorised(hessian, E)
        except RuntimeError:
            break
        target = np.zeros(count)
        for corrected in (False, True):
            pull = (target + dual * unmet) / slack - dual
            dx, dy = np.split(
                solve(np.append(-unfit - G.T @ pull, -unbalanced)), [size]
            )
            ds = -unmet - G @ dx
            dz = (target - dual * ds) / slack - dual
            step, stride = (
                1 / max((-d / v).max(), 0.95) for d, v in ((ds, slack), (dz, dual))
            )
            # A moving peak rises with the square of the step, which uses up slack too.
            rise = softness * (slopes @ dx) ** 2 / 2
            if not corrected:
                step, stride = min(step, 1), min(stride, 1)
                left = (slack + step * ds) @ (dual + stride * dz)
                target = (
                    max((left / gap) ** 3, 0.05) * gap / count
                    - min(step, stride) * ds * dz
                )
                target[len(limits) :] += step**2 * dual[len(limits) :] * rise
        room, fall = slack[len(limits) :], -ds[len(limits) :]
        reach = (fall + np.sqrt(fall**2 + 4 * rise * room)) / (2 * room)
        step, stride = 0.95 * min(step, 1 / reach.max(initial=1e-9)), 0.95 * stride
        ds[len(limits) :] -= step * rise
        x, slack = x + step * dx, slack + step * ds
        y, dual = y + stride * dy, dual + stride * dz
    return best[1:] if best is not None and best[0] < USABLE else None


def _all_checks(yielding: Yielding) -> tuple[YieldChecks, YieldChecks, Array]:
    """Every facet at the ends of pieces, and inside them, each with a window to move in."""
    ends, inner, windows = [], [], [np.zeros((0, 2))]
    for rows, facets in yielding.by_surface(np.arange(len(yielding.pieces))):
        degree = yielding.degree[rows]
        ends += [
            YieldChecks.grid(rows, np.zeros(1), facets),
            YieldChecks.grid(rows[degree > 0], np.ones(1), facets),
        ]
        for piece, count in ((rows[degree == 2], 1), (rows[degree > 2], 4)):
            found = YieldChecks.grid(piece, (np.arange(count) + 0.5) / count, facets)
            if count == 1:  # a parabola has a peak only if some column bends it down
                bends = np.einsum(
                    "kcq,kq->kc", yielding.terms[found.piece, :, :, 2], found.normal
                )
                found = found[
                    bends[:, :-2].any(axis=1) | (bends[:, -2:] < 0).any(axis=1)
                ]
            inner.append(found)
            windows.append(inner[-1].t[:, None] + np.array([-0.5, 0.5]) / count)
    return YieldChecks.join(*ends), YieldChecks.join(*inner), np.vstack(windows)


class _Peaks:
    """Checks inside pieces, each of which follows the peak in its window.

    The unknowns are those of the program, divided by `scale`.
    """

    def __init__(
        self, program: LinearProgram, checks: YieldChecks, window: Array, scale: Array
    ) -> None:
        self.checks, self._window, self._size = checks, window, len(scale)
        places, terms = program.yielding.entries(checks)
        self._taken = np.einsum("kct,kc->kt", terms, program.rest[places])
        # Each entry of a state follows one unknown: itself, or the factor.
        self._places = np.minimum(places, program.count)
        terms *= (program.to_state @ scale)[places][:, :, None]
        terms[:, -2] += terms[:, -1]
        self._terms, self._places = terms[:, :-1].copy(), self._places[:, :-1].copy()

    def climb(self, x: Array) -> Array:
        """Move the checks to their peaks, and give one over each peak's bend."""
        terms = np.einsum("kct,kc->kt", self._terms, x[self._places]) + self._taken
        slope, t, (low, high) = derivative(terms), self.checks.t, self._window.T
        for _ in range(1 if terms.shape[1] == 3 else 4):
            bend = evaluate(derivative(slope), t)
            softness = (bend < -1e-9) / np.maximum(-bend, 1e-9)
            t = np.clip(t + evaluate(slope, t) * softness, low, high)
        self.checks = YieldChecks(self.checks.piece, t, self.checks.normal)
        return softness * ((t > low) & (t < high))

    def rows(self) -> tuple[sparse.csr_array, Array, sparse.csr_array]:
        """The checks as a matrix, what the constant load adds, and their slopes in t."""
        t, (count, width, powers) = self.checks.t, self._terms.shape
        values = np.vander(t, powers, increasing=True)
        slopes = values[:, :-1] * np.arange(1, powers)
        pattern = self._places.ravel(), np.arange(count + 1) * width

        def matrix(terms: Array, weights: Array) -> sparse.csr_array:
            entries = np.einsum("kct,kt->kc", terms, weights).ravel()
            return sparse.csr_array((entries, *pattern), (count, self._size))

        return (
            matrix(self._terms, values),
            evaluate(self._taken, t),
            matrix(self._terms[:, :, 1:], slopes),
        )


def _gram(rows: sparse.csr_array, weights: Array) -> sparse.csc_array:
    """rowsᵀ diag(weights) rows."""
    entries = rows.data * np.repeat(weights, np.diff(rows.indptr))
    weighted = sparse.csr_array((entries, rows.indices, rows.indptr), rows.shape)
    return rows.T @ weighted


def _factorised(
    hessian: sparse.csc_array, E: sparse.csr_array
) -> Callable[[Array], Array]:
    """A slight shift lets the pivots come in any order; refinement takes it out again."""
    matrix = sparse.block_array([[hessian, E.T], [E, None]], format="csc")
    shift = np.append(1e-10 + 1e-15 * hessian.diagonal(), np.full(E.shape[0], -1e-5))
    shifted = sparse.csc_array(matrix + sparse.diags_array(shift))
    factors = splu(
        shifted,
        "MMD_AT_PLUS_A",
        0.0,
        relax=1,
        panel_size=4,
        options={"SymmetricMode": True},
    )

    def solve(right: Array) -> Array:
        found = factors.solve(right)
        for _ in range(3):
            found += factors.solve(right - matrix @ found)
        return found

    return solve
