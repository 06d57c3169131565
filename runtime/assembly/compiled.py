"""Turn and sum member matrices in one compiled pass, straight into a sparse matrix.

Each thread owns the rows of some nodes, so no two write to one place.
"""

from typing import Any

import numpy as np
from numba import njit
from scipy import sparse

from directrix.runtime.elements.group import Group
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.threads import in_threads


def assemble(group: Group) -> sparse.csr_array:
    """For a group with no extra field and no offset."""
    frame, members, nodal = group.frame, group.members, group.theory.nodal
    ends, width, count = frame.ends[members], frame.dofs.width, frame.dofs.count
    first, order, blocks = _neighbours(ends, len(frame.nodes))
    axes = [frame.axes.first[members]] * 2
    if frame.axes.turning[members].any():
        axes[1] = frame.axes.frames(members, frame.axes.length[members])
    size = int(blocks[-1]) * width**2
    index = np.int32 if size < 2**31 else np.int64
    data, columns = np.empty(size), np.empty(size, dtype=index)
    places = np.array([nodal.index(name) if name in nodal else -1 for name in STANDARD])
    shared = (
        np.require(group.stiffness, float, ["C", "W"]),
        *axes,
        ends,
        first,
        order,
        blocks,
    )
    slots = np.array(frame.slots)
    fill: Any = _rows
    in_threads(
        lambda nodes: fill(nodes, *shared, places, slots, data, columns),
        np.arange(len(frame.nodes)),
    )
    starts = np.full(count + 1, size, dtype=index)
    rows = width * (
        width * blocks[:-1, None] + np.diff(blocks)[:, None] * np.arange(width)
    )
    starts[: frame.dofs.regular] = rows.ravel()
    return sparse.csr_array((data, columns, starts), shape=(count, count))


@njit(cache=True, nogil=True)
def _neighbours(ends: Array, nodes: int) -> tuple[Array, Array, Array]:
    """The member ends at each node, by far node, and where its row of blocks starts."""
    flat, first = ends.ravel(), np.zeros(nodes + 1, np.int64)
    for node in flat:
        first[node + 1] += 1
    first = np.cumsum(first)
    order, filled = np.empty(len(flat), np.int64), first[:-1].copy()
    for end, node in enumerate(flat):
        k = filled[node]
        while k > first[node] and flat[order[k - 1] ^ 1] > flat[end ^ 1]:
            order[k] = order[k - 1]
            k -= 1
        order[k] = end
        filled[node] += 1
    blocks = np.zeros(nodes + 1, np.int64)
    for node in range(nodes):
        count, far = 1, -1
        for k in range(first[node], first[node + 1]):
            count += flat[order[k] ^ 1] != far and flat[order[k] ^ 1] != node
            far = flat[order[k] ^ 1]
        blocks[node + 1] = blocks[node] + count
    return first, order, blocks


@njit(cache=True, nogil=True)
def _rows(
    nodes: Array,
    stiffness: Array,
    at_start: Array,
    at_end: Array,
    ends: Array,
    first: Array,
    order: Array,
    blocks: Array,
    places: Array,
    slots: Array,
    data: Array,
    columns: Array,
) -> None:
    flat, width, each = ends.ravel(), len(slots), stiffness.shape[1] // 2
    local, half, own, other = np.zeros((4, 6, 6))
    turns = np.empty((2, 3, 3))
    for node in nodes:
        start, stride = (
            blocks[node] * width * width,
            (blocks[node + 1] - blocks[node]) * width,
        )
        column, diagonal = 0, -1
        own[:] = 0.0
        for k in range(first[node], first[node + 1]):
            member, end, far = order[k] >> 1, order[k] & 1, flat[order[k] ^ 1]
            for i in range(3):
                for j in range(3):
                    turns[0, i, j], turns[1, i, j] = (
                        at_start[member, i, j],
                        at_end[member, i, j],
                    )
            for side in range(2):
                for i in range(6):
                    for j in range(6):
                        if places[i] >= 0 and places[j] >= 0:
                            local[i, j] = stiffness[
                                member, end * each + places[i], side * each + places[j]
                            ]
                _add_turned(
                    local,
                    turns,
                    end,
                    side,
                    half,
                    own if side == end or far == node else other,
                )
            if far != node and (
                k + 1 == first[node + 1] or flat[order[k + 1] ^ 1] != far
            ):
                if far > node and diagonal < 0:
                    diagonal, column = column, column + width
                _write(other, far, start + column, stride, slots, data, columns)
                other[:] = 0.0
                column += width
        _write(
            own,
            node,
            start + (column if diagonal < 0 else diagonal),
            stride,
            slots,
            data,
            columns,
        )


@njit(cache=True, nogil=True, inline="always")
def _add_turned(
    local: Array, turns: Array, left: int, right: int, half: Array, out: Array
) -> None:
    """out += Rᵀ local S, where R and S each turn a translation and a rotation."""
    for j in range(3):
        a, b, c = turns[right, 0, j], turns[right, 1, j], turns[right, 2, j]
        for i in range(6):
            half[i, j] = local[i, 0] * a + local[i, 1] * b + local[i, 2] * c
            half[i, j + 3] = local[i, 3] * a + local[i, 4] * b + local[i, 5] * c
    for i in range(3):
        a, b, c = turns[left, 0, i], turns[left, 1, i], turns[left, 2, i]
        for j in range(6):
            out[i, j] += a * half[0, j] + b * half[1, j] + c * half[2, j]
            out[i + 3, j] += a * half[3, j] + b * half[4, j] + c * half[5, j]


@njit(cache=True, nogil=True, inline="always")
def _write(
    block: Array,
    node: int,
    start: int,
    stride: int,
    slots: Array,
    data: Array,
    columns: Array,
) -> None:
    width = len(slots)
    for i in range(width):
        for j in range(width):
            data[start + i * stride + j] = block[slots[i], slots[j]]
            columns[start + i * stride + j] = node * width + j
