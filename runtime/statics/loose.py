"""Find the directions at each node that nothing stiffens."""

import numpy as np
from scipy import sparse

from directrix.runtime.statics.system import System, gather
from directrix.runtime.vocabulary import STANDARD, Array

UNREACHED = 1e-14  # the square of the angle within which members are in line


def loose_directions(system: System) -> sparse.csc_array:
    """(unknowns, k): unit vectors in the supports' axes, each at one node.

    The test asks which directions a member or a spring reaches, not how stiffly, so
    units and contrasts of stiffness cannot change the verdict.
    """
    frame, dofs = system.frame, system.frame.dofs
    width, reach = dofs.width, _reach(system)
    for node, axes in frame.supports.turned.items():
        reach[node] = axes @ reach[node] @ axes.T
    held = frame.supports.held[: dofs.regular].reshape(-1, width)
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
        places = nodes[row, None] * width + np.arange(width)[part]
        found.append(_columns(vectors[row, :, mode], places, dofs.count))
    extra = np.arange(dofs.regular, dofs.count)
    extra = extra[
        (system.stiffness.diagonal()[extra] == 0) & ~frame.supports.held[extra]
    ]
    found.append(_columns(np.ones((len(extra), 1)), extra[:, None], dofs.count))
    return sparse.hstack(found, format="csc")


def _reach(system: System) -> Array:
    """(nodes, width, width): Σ d dᵀ over the directions d that have stiffness."""
    frame, width = system.frame, system.frame.dofs.width
    total = np.zeros((len(frame.nodes), width * width))
    for group in system.groups:
        count, nodal = len(group.members), group.theory.nodal
        stiff = np.einsum("kii->ki", group.stiffness).reshape(count, 2, -1) != 0
        turn = group.turn.reshape(count, 2, len(nodal), 2, -1)
        moves = np.isin(nodal, STANDARD[:3])
        for end in range(2):
            rows = turn[:, end, :, end, :width] * stiff[:, end, :, None]
            rows[:, moves, 2 + frame.space :] /= group.loading.length[:, None, None]
            blocks = (rows.swapaxes(1, 2) @ rows).reshape(count, 1, -1)
            total += gather(blocks, frame.ends[group.members, end, None], len(total))
    springs = sparse.coo_array(
        frame.supports.spring_axes.T @ frame.supports.spring_axes
    )
    keep = springs.row < frame.dofs.regular
    row, column = springs.row[keep], springs.col[keep]
    total[row // width, row % width * width + column % width] += springs.data[keep]
    return total.reshape(-1, width, width)


def _columns(vectors: Array, places: Array, count: int) -> sparse.csc_array:
    starts = np.arange(0, vectors.size + 1, vectors.shape[1])
    return sparse.csc_array(
        (vectors.ravel(), places.ravel(), starts), (count, len(vectors))
    )
