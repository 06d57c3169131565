"""Limit analysis: a safe field of force and a mechanism, each checked by itself."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from directrix.errors import MechanismError, ModelError
from directrix.progress import watched
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.plastic.cutting_planes import CuttingPlanes
from directrix.runtime.plastic.linear_program import LinearProgram, Optimum
from directrix.runtime.plastic.yielding import YieldChecks, Yielding
from directrix.runtime.statics.one_way import dropouts

CONSTANT, SCALED = np.eye(2)


@dataclass(frozen=True)
class Motion:
    """Displacements, the flow on each check, and the opening of each one-way member."""

    u: Array
    checks: YieldChecks
    flows: Array
    gaps: Array
    factor: float  # by virtual work
    error: float  # of compatibility


@dataclass(frozen=True)
class LimitSolution:
    state: Array  # safe everywhere; its last entry is the lower bound
    error: float  # of equilibrium
    motion: Motion


@watched("limit analysis")
def limit(yielding: Yielding) -> LimitSolution | None:
    """None if the structure cannot collapse."""
    if not yielding.strength.limited.any():
        raise ModelError(
            "the structure cannot collapse, because no member has a capacity: give "
            "its material fy, or its section Np, Mpy or Mpz"
        )
    resting = _resting_state(yielding)
    program = CuttingPlanes(yielding, CONSTANT * bool(yielding.loaded.constant), SCALED)
    if (found := program.run()) is None:
        return None
    state, best = found
    if best.x[program.count] < 1e-9:
        raise _no_strength(program, best, yielding.loaded.case)
    # The condition is convex, so a step toward a safe state removes any excess.
    used, spare = (yielding.utilisation(x).max() for x in (state, resting))
    if used > 1:
        state = state + (resting - state) * (used - 1) / (used - spare)
    structure, loaded = yielding.structure, yielding.loaded
    left = structure.free.T @ (structure.B.T @ state[:-2] - loaded.loads @ state[-2:])
    wrong = np.append(
        np.abs(left * program.row_units), yielding.ties @ state / program.force
    )
    error = (
        wrong.max(initial=0)
        * program.force
        / (loaded.force(state[:-2], state[-2:]) or 1)
    )
    motion = _motion(program, program.checks, best)
    inside = ((motion.checks.t > 0) & (motion.checks.t < 1)).any()
    rough = motion.error > 1e-7 or inside and not best.central
    if rough and (sharp := _sharpened(program, best)):
        if (
            sharp.error < max(motion.error, 1e-9)
            and abs(sharp.factor / motion.factor - 1) < 1e-7
        ):
            motion = sharp
    return LimitSolution(state, float(error), motion)


def cannot_collapse(yielding: Yielding) -> ModelError:
    return ModelError(
        f"the structure cannot collapse under case {yielding.loaded.case!r}: at any factor "
        "the load is carried by supports, springs, or forces whose capacity is "
        "unlimited. Temperature and settlement never cause collapse"
    )


def _resting_state(yielding: Yielding) -> Array:
    """A state inside the yield surface under the constant load alone."""
    if (name := yielding.loaded.constant) is None:
        return np.zeros(yielding.structure.count + 2)
    program = CuttingPlanes(yielding, 0 * CONSTANT, CONSTANT)
    found = program.run(most=1.25)
    assert found is not None
    state, best = found
    if best.x[program.count] < 1e-9 < 1 / program.unit:
        raise _no_strength(program, best, name)
    if state[-2] <= yielding.utilisation(state).max() * (1 + 1e-9):
        raise ModelError(
            f"the constant case {name!r} collapses the structure by itself, at "
            f"{state[-2]:.6g} of its value"
        )
    return state / state[-2]


def _no_strength(program: LinearProgram, best: Optimum, case: str) -> MechanismError:
    structure = program.yielding.structure
    dofs, u = structure.frame.dofs, structure.free @ (best.motion * program.row_units)
    moves = np.isin(dofs.fields, STANDARD[:3])[dofs.field]
    node, field = dofs.label(np.argmax(np.abs(u) * structure.arms * (moves + 1e-6)))
    return MechanismError(
        f"under case {case!r} {dropouts(structure.frame)} leave a mechanism from the start: node "
        f"{node!r} is loose in {field}",
        node,
        field,
    )


def _motion(program: LinearProgram, checks: YieldChecks, duals: Optimum) -> Motion:
    """Virtual work on the duals, from the matrices in the model's own units."""
    yielding, structure = program.yielding, program.yielding.structure
    active = duals.flows > 1e-11 * duals.flows.max()
    checks, flows = checks[active], duals.flows[active]
    u = structure.free @ (duals.motion * program.row_units)
    gaps = duals.gaps / program.force * (duals.gaps > 1e-11 * flows.max())
    inner = yielding.rows(checks).T @ flows + yielding.ties.T @ gaps
    work = u @ yielding.loaded.loads + inner[-2:]
    gross = (np.abs(structure.B) @ np.abs(u) + np.abs(inner[:-2])) * structure.levers
    misfit = np.abs(structure.B @ u - inner[:-2]) * structure.levers
    size = max(gross.max(initial=0), flows.sum() / program.force)
    factor = (flows.sum() - work @ program.rest[-2:]) / work[1]
    u, flows, gaps = u / work[1], flows / work[1], gaps / work[1]
    return Motion(u, checks, flows, gaps, float(factor), misfit.max(initial=0) / size)


def _sharpened(program: CuttingPlanes, best: Optimum) -> Motion | None:
    """Move the hinges inside members to their exact places, by Newton's method.

    The factor is stationary in those places, so the program finds them only to the
    root of its tolerance. Here each hinge follows the peak of its own check, and the
    conditions of optimality are solved with the active checks as equations.
    """
    active = best.flows > 1e-11 * best.flows.max()
    checks, flows, x = program.checks[active], best.flows[active], best.x
    opening = np.flatnonzero(best.gaps > 0)
    motion, gaps, ties = best.motion, best.gaps.copy(), program.ties[0][opening]
    aim = np.eye(1, len(x), program.count)[0]
    change = np.ones(1)
    for step in range(7):
        checks, flows, bend = _on_peaks(program, checks, flows, x)
        if step == 6 or np.abs(change[len(x) :]).max(initial=step == 0) < 1e-13:
            break
        (rows, taken), slopes = program.rows(checks), program.rows(checks, 1)[0]
        equations = sparse.vstack([-program.balance, rows, ties])
        targets = np.concatenate([-program.loads, 1 - taken, -program.ties[1][opening]])
        duals = np.concatenate([motion, flows, gaps[opening]])
        hessian = slopes.T @ sparse.diags_array(np.abs(flows) * bend) @ slopes
        # Forces off the mechanism are not unique; faint springs keep them where they are.
        springs = [1e-9 * sparse.eye_array(n) for n in equations.shape]
        matrix = sparse.block_array(
            [[hessian + springs[1], equations.T], [equations, -1e-3 * springs[0]]],
            format="csc",
        )
        right = np.append(aim - equations.T @ duals, targets - equations @ x)
        change = splu(matrix).solve(right)
        x, duals = x + change[: len(x)], duals + change[len(x) :]
        motion, flows, gaps[opening] = np.split(
            duals, np.cumsum([len(motion), len(flows)])
        )
    if not flows.max() > 0:
        return None
    return _motion(program, checks, Optimum(x, motion, flows, gaps))


def _on_peaks(
    program: LinearProgram, checks: YieldChecks, flows: Array, x: Array
) -> tuple[YieldChecks, Array, Array]:
    """Checks moved to the peaks beside them and merged, and one over each peak's bend."""
    state, t = program.state(x), checks.t
    for _ in range(3):
        here = YieldChecks(checks.piece, t, checks.normal)
        slope, bend = (program.yielding.rows(here, k) @ state for k in (1, 2))
        free = (checks.t > 0) & (checks.t < 1) & (bend < -1e-9)
        free &= np.abs(slope) < -1e-2 * bend
        soft = free / np.where(free, -bend, 1)
        t = np.clip(t + slope * soft, 0, 1)
    order = np.lexsort((t, *checks.normal.T, checks.piece))
    keys = np.column_stack([checks.piece, checks.normal, t])[order]
    first = np.flatnonzero(
        np.append(True, (np.abs(np.diff(keys, axis=0)) > 1e-8).any(axis=1))
    )
    merged = YieldChecks(checks.piece, t, checks.normal)[order[first]]
    return merged, np.add.reduceat(flows[order], first), soft[order[first]]
