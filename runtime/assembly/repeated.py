"""Sum a group that every variant of a sweep repeats, through one variant's geometry."""

import numpy as np
from scipy import sparse

from directrix.runtime.elements.connection import Connection
from directrix.runtime.elements.group import Group
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.compressed import square

FEWEST = 100  # variants; with fewer, making the sums costs more than they save


def is_repeated(group: Group) -> bool:
    """Whether each of many variants has the same members in it, and standard fields alone."""
    frame, count = group.frame, group.frame.variants
    if (
        count < FEWEST
        or len(group.members) % count
        or frame.dofs.count > frame.dofs.regular
    ):
        return False
    steps = np.diff(group.members.reshape(count, -1), axis=0)
    return bool((steps == len(frame.members) // count).all())


def repeated_stiffness(group: Group) -> sparse.csr_array:
    """Each entry of the matrix is the same sum of the members' entries in every variant."""
    count, size = group.frame.variants, group.frame.dofs.count // group.frame.variants
    turn, dofs = _first(group)
    local = group.stiffness.reshape(count, -1)
    live = np.flatnonzero(local.any(axis=0))
    member, a, b = np.unravel_index(live, (len(turn), *group.stiffness.shape[1:]))
    weights = turn[member, a, :, None] * turn[member, b, None, :]
    entry, i, j = np.nonzero(weights)
    places = dofs[member[entry], i] * size + dofs[member[entry], j]
    places, row = np.unique(places, return_inverse=True)
    shape = (len(places), len(live))
    summing = sparse.csr_array((weights[entry, i, j], (row, entry)), shape)
    values = (summing @ local.T[live]).T.ravel()
    variant = np.arange(count, dtype=np.int32)[:, None]
    columns = (places % size).astype(np.int32) + np.int32(size) * variant
    starts = places.searchsorted(size * np.arange(size)) + len(places) * variant
    return square(values, columns.ravel(), np.append(starts, len(values)))


def repeated_loads(group: Group) -> Array:
    """(unknowns, 1): a frame with variants has one load case."""
    count, (turn, dofs) = group.frame.variants, _first(group)
    member, end, k = np.nonzero(turn)
    shape = (group.frame.dofs.count // count, turn.shape[0] * turn.shape[1])
    places = (dofs[member, k], member * turn.shape[1] + end)
    summing = sparse.csr_array((turn[member, end, k], places), shape)
    return (summing @ group.loads.reshape(count, -1).T).T.reshape(-1, 1)


def _first(group: Group) -> tuple[Array, Array]:
    members = group.members[: len(group.members) // group.frame.variants]
    connection = Connection(group.frame, group.theory, members)
    return connection.turn(), connection.dofs()
