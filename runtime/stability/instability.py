"""Say how a structure buckles when a load is past the critical one."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from directrix.errors import InstabilityError, MechanismError, ModelError, some
from directrix.runtime.assembly.reduced import Reduced
from directrix.runtime.kernels.vocabulary import MODE_KINDS
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.stability.bifurcation import critical_modes
from directrix.runtime.stability.mode_shapes import Shapes
from directrix.runtime.stability.point_buckles import (
    NOTABLE,
    instability_at,
    point_buckle,
)
from directrix.runtime.stability.preload import Preload
from directrix.runtime.stability.problem import Modes, unstable
from directrix.runtime.stability.standing import slack_members

MOST = 0.9  # the share of the work from which one kind of term explains a mode


@contextmanager
def explained(elastic: Reduced, loaded: Preload | None) -> Iterator[None]:
    """Add the mode to an InstabilityError that this load causes."""
    try:
        yield
    except InstabilityError:
        if loaded is None:
            raise
        raise instability(elastic, loaded) from None


def instability(elastic: Reduced, loaded: Preload, lean: bool = False) -> ModelError:
    """The error for a load that is not stable: a MechanismError if no share of it is."""
    try:
        modes = critical_modes(elastic, slack_members(elastic, loaded, lean), loaded)
    except MechanismError as error:
        return error
    except ModelError:
        return _mechanism(elastic) or unstable(loaded.name)
    if not len(modes.values):
        return _mechanism(elastic) or unstable(loaded.name)
    factor = float(modes.values[0])
    if factor > 1 and (point := point_buckle(loaded, None, 1.0)):
        return instability_at(loaded.name, point)
    work = _work(modes, loaded)
    order = np.argsort(-work, kind="stable")
    needed = np.argmax(np.cumsum(work[order]) >= 0.8 * work[work > 0].sum()) + 1
    members = tuple(elastic.frame.segments.names(order[:needed]))
    bending, axial, asked = (
        _work(modes, loaded.axial(twist)).sum() / work.sum()
        for twist in (False, True, None)
    )
    if all(prestress.axial and not prestress.twist for prestress in loaded.groups):
        axial = bending
    if bending > MOST:
        kind = "flexural"
    elif axial > MOST:
        kind = "flexural-torsional" if bending > 1 - MOST else "torsional"
    else:
        kind = "lateral-torsional" if elastic.frame.space else "flexural"
    if modes.grids.each:
        largest = MODE_KINDS[Shapes(modes, unit_peak=False).shares[0].argmax()]
        kind, asked = largest, 1.0
    mode = f"a {kind} mode of {some('member', members)} has the factor {factor:.4g}"
    message = f"{unstable(loaded.name)}: {mode}"
    if factor > 1 + NOTABLE:
        message = (
            f"case {loaded.name!r} has no stable equilibrium in second order: as the "
            "structure deflects, its forces change until it buckles. Under the "
            f"first-order forces, {mode}"
        )
    if kind != "flexural" and asked < MOST:
        message += (
            ". If J is only a token value, or something not modelled prevents the twist, "
            "use geometric='axial'"
        )
    return InstabilityError(message, members, kind, factor)


def _mechanism(elastic: Reduced) -> MechanismError | None:
    try:
        _ = elastic.solve
    except MechanismError as error:
        return error
    return None


def _work(modes: Modes, loaded: Preload) -> Array:
    """How much each member's forces drive the first mode."""
    space = modes.space
    blocks = loaded.blocks(list(zip(modes.groups, space.batches)), modes.grids)
    u, local = space.spread(modes.vectors[:, :1])
    frame = space.reduced.frame
    terms, count = (u * (blocks.nodal @ u))[:, 0], modes.grids.nodal
    at_nodes = np.bincount(frame.dofs.node[:count], terms[:count], len(frame.nodes))
    counts = np.bincount(frame.ends.ravel(), minlength=len(at_nodes))
    for first, second in (frame.links.pairs.T[::-1], frame.links.pairs.T):
        bare = counts[first] == 0  # a node on no member hands its work over its links
        parts = np.bincount(first[bare], minlength=len(counts))[first[bare]]
        np.add.at(at_nodes, second[bare], at_nodes[first[bare]] / parts)
    shares = at_nodes / np.maximum(counts, 1)
    work = -shares[frame.ends].sum(axis=1)
    for batch, block, x in zip(space.batches, blocks.members, local):
        work[batch.members] -= np.sum(x * (block @ x), axis=(1, 2))
    for grid, unknowns in zip(modes.grids.each, modes.grids.unknowns):
        work[grid.members] -= terms[unknowns[len(grid.dofs) :]].sum()
    return work
