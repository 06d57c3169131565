"""Find the nodes that lie on the axis of a member, between its ends."""

from collections.abc import Callable

import numpy as np

from directrix.runtime.frame.layout import Layout
from directrix.runtime.numerics.arrays import Array

NEAR = 2e-4  # of a member's length, so that rounded coordinates count as on its axis
ALL_PAIRS = 100_000  # up to so many distances cost less than importing a search tree
AT_ONCE = 20_000  # distances, which keeps the temporary arrays small
AXES = np.arange(3)


def unjoined_nodes(layout: Layout, linked: Array) -> Array:
    """As `inner_nodes`, less those that only lead links, as the middle of a floor does,
    and those that a link ties to an end of the member. `linked` holds
    pairs of a leader and a node."""
    pairs = inner_nodes(layout)
    if not len(pairs) or not len(linked):
        return pairs
    leaders = np.setdiff1d(linked[:, 0], np.append(layout.ends, linked[:, 1]))
    ties = {*map(tuple, np.vstack([linked, linked[:, ::-1]]).tolist())}
    tied = [any((node, end) in ties for end in layout.ends[m]) for m, node in pairs]
    return pairs[~np.isin(pairs[:, 1], leaders) & ~np.array(tied)]


def inner_nodes(layout: Layout) -> Array:
    """(pairs, 2): a member, and a node inside it that is not one of its ends.

    No other node is nearer to the middle of a stretch than the nearest one. That clears
    most stretches whole, and leaves a shorter one on either side of the others.
    """
    axes, member = layout.axes, _suspects(layout)
    found = [np.zeros((0, 2), dtype=np.int64)]
    if not len(member):
        return found[0]
    dimension = 2 + layout.space
    nearest = _search(layout.points[:, :dimension], len(member))
    low, high = np.outer((3 * NEAR, 1 - 3 * NEAR), axes.length[member])
    while len(member):
        middle, near = (low + high) / 2, NEAR * axes.length[member]
        places = axes.start[member] + axes.offsets(member, middle)
        distance, node = nearest(places[:, :dimension], layout.ends[member])
        found.append(np.column_stack([member, node])[distance <= 2 * near])
        clear = np.maximum(distance - near, near)
        low, high = np.append(low, middle + clear), np.append(middle - clear, high)
        left = low < high
        member, low, high = np.tile(member, 2)[left], low[left], high[left]
    return np.unique(np.concatenate(found), axis=0) if len(found) > 1 else found[0]


def _suspects(layout: Layout) -> Array:
    """All but the straight members that join neighbouring planes of nodes."""
    points, ends = layout.points, layout.ends
    order = points.argsort(axis=0)
    steps = np.zeros(points.shape, dtype=int)
    ordered = points[order, AXES]
    steps[1:] = ordered[1:] != ordered[:-1]
    rank = np.empty_like(steps)  # of each node's plane, along each axis
    rank[order, AXES] = steps.cumsum(axis=0)
    start, end = ends[:, 0], ends[:, 1]
    steep = np.abs(points[end] - points[start]) > layout.axes.length[:, None] / 2
    clear = (steep & (np.abs(rank[end] - rank[start]) == 1)).any(axis=1)
    if layout.has_offsets:
        clear &= ~layout.offsets.any(axis=(1, 2))
    return (~clear | (layout.axes.rate != 0)).nonzero()[0]


def _search(points: Array, count: int) -> Callable[[Array, Array], tuple[Array, Array]]:
    """For about `count` places at a time, each with two nodes that do not count: the
    distance and the number of the nearest other node."""

    def by_pairs(places: Array, ends: Array) -> tuple[Array, Array]:
        if len(places) > 1 and len(places) * len(points) > AT_ONCE:
            halves = map(by_pairs, np.array_split(places, 2), np.array_split(ends, 2))
            distances, nodes = map(np.concatenate, zip(*halves))
            return distances, nodes
        squares = np.zeros((len(places), len(points)))
        for along, others in zip(places.T, points.T.copy()):
            gaps = along[:, None] - others
            squares += np.square(gaps, out=gaps)
        rows = np.arange(len(places))
        squares[rows[:, None], ends] = np.inf
        node = squares.argmin(axis=1)
        return np.sqrt(squares[rows, node]), node

    if count * len(points) <= ALL_PAIRS:
        return by_pairs
    from scipy.spatial import KDTree

    tree = KDTree(points, balanced_tree=False)

    def by_tree(places: Array, ends: Array) -> tuple[Array, Array]:
        distances, nodes = tree.query(places, 3)
        other = ((nodes != ends[:, :1]) & (nodes != ends[:, 1:])).argmax(axis=1)
        rows = np.arange(len(places))
        return distances[rows, other], nodes[rows, other]

    return by_tree
