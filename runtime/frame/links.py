"""Links between nodes. A leader carries a rigid arm, whose tip is joined to another
node in some fields, rigidly or by springs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from directrix.errors import ModelError, noting, refuse, unknown
from directrix.runtime.frame.constraints import eliminated
from directrix.runtime.frame.dofs import Dofs
from directrix.runtime.frame.layout import Layout
from directrix.runtime.frame.supports import Supports, turned_axes
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.compressed import no_rows
from directrix.runtime.numerics.motions import carry, unit
from directrix.runtime.schema.entries import Link

ALONG = 1e-3  # radians within which a spring is taken to lie along its arm


@dataclass(frozen=True, eq=False)
class Links:
    """A pair is a leader and one of its nodes. It has a row for each joined direction.

    A row's force is positive when the node has moved ahead of the arm's tip, and so
    is held back. Rigid rows are constraints: with v in the supports' axes, each gives
    one `dependent` unknown, and v = `following` @ v.
    """

    specs: tuple[Link, ...]
    pairs: Array  # (pairs, 2): the leader and the node
    arms: Array  # (pairs, 3)
    drawn: Array  # the arms without imperfections
    struts: Array  # the pairs whose only force is that of a spring along their arm
    pair_of: Array  # of each row
    directions: Array  # (rows, 6), global
    rates: Array  # of each row; infinite if it is rigid
    rows: sparse.csr_array  # (rows, unknowns): how far the node is ahead
    dependent: Array
    following: sparse.csr_array | None

    def __len__(self) -> int:
        return len(self.pairs)

    @cached_property
    def rigid(self) -> Array:
        return np.isinf(self.rates)

    def summed(self, values: Array) -> Array:
        """Over the rows of each pair."""
        out = np.zeros((len(self), *values.shape[1:]))
        np.add.at(out, self.pair_of, values)
        return out

    @cached_property
    def translations(self) -> Array:
        """How many directions of translation each pair joins."""
        return self.summed(np.any(self.directions[:, :3] != 0, axis=1) * 1.0)

    def swings(self, space: bool) -> tuple[Array, Array]:
        """For second order: the pairs whose joint turns with the leader, and
        (pairs, 3, 3) projections on the rotations under which the arms swing.

        A pair that leaves a translation free, as a diaphragm does, keeps its directions.
        Its arm swings only under the rotations that its rows feel.
        """
        whole = self.translations == 2 + space
        reach = np.linalg.norm(self.drawn, axis=1)[self.pair_of, None]
        levers = np.cross(self.drawn[self.pair_of], self.directions[:, :3])
        levers /= np.where(reach > 0, reach, 1)
        values, axes = np.linalg.eigh(self.summed(levers[:, :, None] * levers[:, None]))
        felt = (values > 1e-11) & ~self.struts[:, None] | whole[:, None]
        turning = whole | (self.translations == 0)
        return turning, (axes * felt[:, None]) @ axes.swapaxes(1, 2)


def gather_links(
    layout: Layout,
    dofs: Dofs,
    supports: Supports,
    specs: tuple[Link, ...],
    drawn: Array | None = None,
) -> Links:
    """`drawn` gives the arms of the perfect frame, if this one is imperfect."""
    if not specs:
        none, arms = np.zeros(0, dtype=int), np.zeros((0, 3))
        return Links(
            (),
            none.reshape(0, 2),
            arms,
            arms,
            none > 0,
            none,
            np.zeros((0, 6)),
            none * 1.0,
            no_rows(dofs.count),
            none,
            None,
        )
    pairs: list[list[int]] = []
    numbers, rows, problems = [], [], list[str]()
    for number, spec in enumerate(specs, 1):
        with noting(problems):
            place = f"link {number}: "
            joined, leader = _joined(layout, spec, place), spec.leader
            for name in spec.nodes:
                rows += [(len(pairs), *row) for row in joined]
                pairs.append([layout.nodes.find(n, place) for n in (leader, name)])
                numbers.append(number)
    refuse(problems)
    nodes = np.array(pairs, dtype=int).reshape(-1, 2)
    table = np.array(rows).reshape(-1, 8)
    pair_of, rates, directions = table[:, 0].astype(int), table[:, 1], table[:, 2:]
    size = max(np.ptp(layout.points, axis=0).max(), layout.axes.length.max())
    arms = layout.points[nodes[:, 1]] - layout.points[nodes[:, 0]]
    perfect, drawn = drawn is None, arms if drawn is None else drawn
    struts = _strut_rows(drawn, pair_of, directions[:, :3], rates)
    directions[struts, :3] = unit(arms[pair_of[struts]])
    tips = (directions[:, None] @ carry(arms[pair_of]))[:, 0]
    levers = np.any(directions[:, :3], axis=1, keepdims=True) & (np.arange(6) > 2)
    tips[levers & (np.abs(tips) < 1e-11 * size)] = 0  # round-off of the coordinates
    if perfect:
        link_of = np.array(numbers)[pair_of]
        _check_level(
            layout, supports, link_of, nodes[pair_of], directions, tips * levers
        )
    values = np.hstack([-tips[:, layout.slots], directions[:, layout.slots]])
    columns = nodes[pair_of, :, None] * dofs.width + np.arange(dofs.width)
    starts = np.arange(len(table) + 1) * 2 * dofs.width
    matrix = sparse.csr_array(
        (values.ravel(), columns.ravel(), starts), (len(table), dofs.count)
    )
    matrix.eliminate_zeros()
    rigid = np.flatnonzero(np.isinf(rates))
    followers = nodes[pair_of[rigid], 1]

    def fault(row: int, held: list[int]) -> ModelError:
        name = layout.nodes.names[followers[row]]
        place = f"link {numbers[pair_of[rigid[row]]]}: "
        if not held:
            return ModelError(
                f"{place}node {name!r} already follows its leader that way, through "
                "other links: leave out the node or the field"
            )
        node, field = dofs.label(
            max(held, key=lambda k: dofs.node[k] == followers[row])
        )
        return ModelError(
            f"{place}supports hold both sides of the link to node {name!r}, so nothing "
            f"tells how they share a force: free {field} at node {node!r}, or leave it "
            "out of the link"
        )

    dependent, following = np.zeros(0, dtype=int), None
    if len(rigid):
        dependent, following = eliminated(
            matrix[rigid] if supports.skew is None else matrix[rigid] @ supports.skew,
            np.where(dofs.field < 2 + layout.space, size, 1.0),
            supports.held,
            lambda row, k: dofs.node[k] == followers[row],
            fault,
        )
    return Links(
        specs,
        nodes,
        arms,
        drawn,
        np.isin(np.arange(len(arms)), pair_of[struts]),
        pair_of,
        directions,
        rates,
        matrix,
        dependent,
        following,
    )


def _check_level(
    layout: Layout,
    supports: Supports,
    link_of: Array,
    nodes: Array,
    directions: Array,
    levers: Array,
) -> None:
    """A leader that can tilt freely would let go of a node that lies off the plane of
    a diaphragm, by however little. The arrays are over the rows."""
    width = len(layout.standard)
    bends = np.array([not theory.hinged.any() for theory in layout.theories])
    firm = np.isin(
        nodes[:, 0], np.append(layout.ends[bends[layout.kind_of]], nodes[:, 1])
    )
    for number in np.unique(link_of[~firm]):
        rows = np.flatnonzero(link_of == number)
        leader, joined = nodes[rows[0], 0], np.any(directions[rows], axis=0)
        free, reach = np.zeros(6, dtype=bool), np.abs(levers[rows]).max(axis=0)
        free[layout.slots] = ~supports.held[leader * width :][:width]
        size = np.abs(layout.points[nodes[rows, 1]] - layout.points[leader]).max()
        floor = layout.space and joined[:3].sum() == 2
        tilts = free & ~joined & (reach > 0) & (floor | (reach < 0.05 * size))
        if tilts.any() and joined[:3].sum() < 2 + layout.space:
            k = tilts.argmax()
            node = nodes[rows[np.abs(levers[rows, k]).argmax()], 1]
            raise ModelError(
                f"link {number}: node {layout.nodes.names[node]!r} is {reach[k]:.3g} out of "
                f"level with the leader {layout.nodes.names[leader]!r}, which is free in "
                f"{STANDARD[k]} and so would not hold it: level them, or support the "
                f"leader in {STANDARD[k]}"
            )


def _strut_rows(arms: Array, pair_of: Array, ways: Array, rates: Array) -> Array:
    """The springs that lie along their arms, with no other translation joined."""
    moves = np.bincount(pair_of, np.any(ways, axis=1), len(arms))[pair_of]
    along = np.sum(ways * arms[pair_of], axis=1) ** 2
    aligned = along > (1 - ALONG**2) * np.sum(arms**2, axis=1)[pair_of]
    return np.flatnonzero(aligned & (moves == 1) & np.isfinite(rates))


def _joined(layout: Layout, spec: Link, place: str) -> list[tuple[float, ...]]:
    """For each joined field: its stiffness, then its six global components."""
    rigid = spec.fields
    if rigid is None:
        rigid = () if spec.springs else layout.standard
    rates = dict.fromkeys(rigid, np.inf) | spec.springs
    if strange := [name for name in rates if name not in layout.standard]:
        raise ModelError(place + unknown("field", strange[0], layout.standard))
    axes = turned_axes(layout, spec, place) @ np.eye(6)[layout.slots]
    named = zip(layout.standard, axes)
    return [(rates[name], *axis) for name, axis in named if rates.get(name)]
