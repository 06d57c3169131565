"""Find the directions at each node that nothing stiffens."""

import numpy as np
from scipy import sparse

from directrix.runtime.assembly.system import System, node_blocks
from directrix.runtime.elements.group import Group
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.compressed import gather, no_columns, scatter

UNREACHED = 1e-14  # the square of the angle within which members are in line


def loose_directions(system: System) -> sparse.csc_array:
    """(unknowns, k): unit vectors in the supports' axes, each at one node.

    The test asks which directions a member or a spring reaches, not how stiffly, so
    units and contrasts of stiffness cannot change the verdict.
    """
    frame, dofs = system.frame, system.frame.dofs
    width, held = dofs.width, frame.supports.held.copy()
    held[frame.links.dependent] = True
    held = held[: dofs.regular].reshape(-1, width)
    doubtful = (~(_surely_stiff(system) | held.all(axis=1))).nonzero()[0]
    if not len(doubtful) and dofs.count == dofs.regular:
        return no_columns(dofs.count)
    if len(doubtful) and frame.links.following is not None:
        reach = _through_links(system, doubtful)
    else:
        reach = _reach(system, doubtful)
    held = held[doubtful]
    found = []
    for part in (slice(0, 2 + frame.space), slice(2 + frame.space, width)):
        block, free = reach[:, part, part], ~held[:, part]
        size = np.einsum("kii->k", block)[:, None, None]
        block = (
            block / np.where(size > 0, size, 1) * free[:, :, None] * free[:, None, :]
        )
        block += np.eye(block.shape[1]) * ~free[:, None, :]
        nodes = np.flatnonzero(np.linalg.det(block) < 1e3 * UNREACHED)
        values, vectors = np.linalg.eigh(block[nodes])
        row, mode = np.nonzero(values < UNREACHED)
        places = doubtful[nodes[row], None] * width + np.arange(width)[part]
        found.append(_columns(vectors[row, :, mode], places, dofs.count))
    extra = np.arange(dofs.regular, dofs.count)
    extra = extra[
        (system.stiffness.diagonal()[extra] == 0) & ~frame.supports.held[extra]
    ]
    found.append(_columns(np.ones((len(extra), 1)), extra[:, None], dofs.count))
    return sparse.hstack(found, format="csc")


def _through_links(system: System, nodes: Array) -> Array:
    """As `_reach`, with what reaches the nodes that follow these ones."""
    frame, dofs = system.frame, system.frame.dofs
    assert frame.links.following is not None
    every, width = np.union1d(nodes, frame.links.pairs), dofs.width
    own = every[:, None] * width + np.arange(width)
    reach = scatter(_reach(system, every), own, dofs.count)
    units = _units(frame)
    following = frame.links.following * units / units[:, None]
    found, gross = following.T @ reach @ following, abs(following)
    gross = (gross.T @ abs(reach) @ gross).diagonal()
    real = sparse.diags_array(1.0 * (found.diagonal() > UNREACHED * gross))
    return node_blocks(real @ found @ real, nodes, width)


def _units(frame: Frame) -> Array:
    """Of each unknown, such that a lever is near to one."""
    return np.where(frame.dofs.field < 2 + frame.space, frame.axes.length.mean(), 1.0)


def _stiff(group: Group) -> Array:
    """(members, 2, fields): which end values have stiffness."""
    return group.stiffness.diagonal(0, 1, 2).reshape(len(group.members), 2, -1) != 0


def _surely_stiff(system: System) -> Array:
    """The nodes that one member stiffens in every direction."""
    frame = system.frame
    found = np.zeros(len(frame.nodes), dtype=bool)
    for group in system.groups:
        if group.theory.nodal[: frame.dofs.width] == frame.standard:
            whole = _stiff(group)[:, :, : frame.dofs.width].all(axis=2)
            found[frame.ends[group.members][whole]] = True
    return found


def _reach(system: System, nodes: Array) -> Array:
    """(nodes, width, width): Σ d dᵀ over the directions d that have stiffness, in the
    axes of the supports."""
    frame, width = system.frame, system.frame.dofs.width
    total, place = np.zeros((len(nodes), width * width)), np.full(len(frame.nodes), -1)
    if not len(nodes):
        return total.reshape(-1, width, width)
    place[nodes] = np.arange(len(nodes))
    for group in system.groups:
        nodal, places = group.connection.nodal, place[frame.ends[group.members]]
        moves = np.isin(nodal, STANDARD[:3])
        for end in np.flatnonzero((places >= 0).any(axis=0)):
            there = np.flatnonzero(places[:, end] >= 0)
            turn = group.turn.reshape(len(places), 2, len(nodal), 2, -1)
            rows = turn[there, end, :, end, :width] * _stiff(group)[there, end, :, None]
            rows[:, moves, 2 + frame.space :] /= group.loading.length[there, None, None]
            blocks = (rows.swapaxes(1, 2) @ rows).reshape(len(there), 1, -1)
            total += gather(blocks, places[there, end, None], len(total))
    reach, springs = total.reshape(-1, width, width), frame.springs[0]
    if springs.shape[0]:
        springs = sparse.csr_array(springs * _units(frame))
        springs = springs / np.sqrt((springs * springs).sum(axis=1))[:, None]
        reach += node_blocks(springs.T @ springs, nodes, width)
    for k in np.flatnonzero(np.isin(nodes, list(frame.supports.turned))):
        axes = frame.supports.turned[int(nodes[k])]
        reach[k] = axes @ reach[k] @ axes.T
    return reach


def _columns(vectors: Array, places: Array, count: int) -> sparse.csc_array:
    starts = np.arange(0, vectors.size + 1, vectors.shape[1])
    return sparse.csc_array(
        (vectors.ravel(), places.ravel(), starts), (count, len(vectors))
    )
