"""Loads that turn with the structure must together have a potential."""

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.assembly.system import System
from directrix.runtime.elements.group import Group
from directrix.runtime.elements.load_arms import followers, pressure_normals
from directrix.runtime.frame.member_loads import MemberLoads
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.motions import cross_matrix


def check_conservative(system: System, factors: Array) -> None:
    """A pressure that ends at a movable node may cause flutter, which is not analysed.

    Each pressure leaves a term b · (u × δu) at its ends. These cancel where an equal
    pressure goes on, and vanish where supports leave one direction free at most.
    """
    frame, size = system.frame, 0.0
    if not _any_follower(system):
        return
    for number, spec in enumerate(frame.loads.specs):
        pressure = not spec.point and {*spec.extra} <= {"qy", "qz"}
        if spec.follower and not pressure and frame.loads.acts(spec.case, factors):
            raise ModelError(
                f"{frame.loads.label(number)}: a follower load has no potential unless it "
                "is qy or qz alone, so it needs large_rotations=True or equilibrium_path"
            )
    for group in system.groups:
        loads, normals = _normals(group, factors)
        size = max(size, np.abs(normals).max(initial=0))
        turned = np.abs(normals[1] - normals[0]).max(axis=1) > 1e-9 * size
        partial = loads.end - loads.start < frame.axes.length[loads.member]
        for faulty, need in (
            (
                turned | partial,
                "be uniform over the whole member, and in the plane of its curve",
            ),
            (
                _ends_move(group, loads),
                "not end at a slider, or at an offset that can turn",
            ),
        ):
            if faulty.any():
                label = frame.loads.label(
                    loads.number[faulty][0], loads.member[faulty][0]
                )
                raise ModelError(f"{label}: a follower load must {need}")
    held = frame.lifted(np.arange(len(frame.supports.one_way))).supports.held
    ends, count = _ending(system, factors), 2 + frame.space
    for node in np.flatnonzero(np.abs(ends).max(axis=1) > 1e-9 * size):
        axes = frame.supports.turned.get(int(node), np.eye(count))[:count, :count]
        free = axes[~held[node * frame.dofs.width :][:count]]
        skew = free @ cross_matrix(ends[node])[:count, :count] @ free.T
        if np.abs(skew).max(initial=0) > 1e-9 * size:
            raise ModelError(
                f"a follower load ends at node {frame.nodes.names[node]!r}, which can move: "
                "such a load has no potential, and needs a dynamic analysis"
            )


def end_reactions(system: System, factors: Array, u: Array) -> Array:
    """Over the unknowns: what the potential leaves out of the reactions where a
    pressure ends on a support that slides or settles."""
    frame, out, count = system.frame, np.zeros(len(u)), 2 + system.frame.space
    if not _any_follower(system):
        return out
    dofs = frame.supports.nodes[:, None] * frame.dofs.width + np.arange(count)
    moves = np.pad(u[dofs], ((0, 0), (0, 3 - count)))
    out[dofs] = (
        -np.cross(_ending(system, factors)[frame.supports.nodes], moves)[:, :count] / 2
    )
    return out


def _any_follower(system: System) -> bool:
    return any(spec.follower for spec in system.frame.loads.specs)


def _normals(group: Group, factors: Array) -> tuple[MemberLoads, Array]:
    """The follower loads, and (2, loads, 3): the global vector b at their ends."""
    loading = group.loading.under(factors)
    loads, frames = followers(loading), group.frame.axes.frames
    normals = [
        np.einsum(
            "ki,kij->kj", pressure_normals(loading, loads, s), frames(loads.member, s)
        )
        for s in (loads.start, loads.end)
    ]
    return loads, np.array(normals)


def _ending(system: System, factors: Array) -> Array:
    """(nodes, 3): the b of the pressures that end at each node, less those that start."""
    frame, ends = system.frame, np.zeros((len(system.frame.nodes), 3))
    for group in system.groups:
        loads, normals = _normals(group, factors)
        np.add.at(ends, frame.ends[loads.member, 0], -normals[0])
        np.add.at(ends, frame.ends[loads.member, 1], normals[1])
    return ends


def _ends_move(group: Group, loads: MemberLoads) -> Array:
    """Whether an end of each load's member can move apart from its node."""
    frame, dofs = group.frame, group.frame.dofs
    slides = group.slipping[group.loading.rows(loads)] & np.isin(
        2 * group.connection.nodal, STANDARD[:3]
    )
    held = frame.supports.held[: dofs.regular].reshape(-1, dofs.width)[
        :, 2 + frame.space :
    ]
    swings = frame.offsets[loads.member].any(axis=2) & ~held[
        frame.ends[loads.member]
    ].all(axis=2)
    return np.hstack([slides, swings]).sum(axis=1) > 0
