"""Cut members at the nodes that their `via` names."""

from dataclasses import replace

import numpy as np

from directrix.errors import ModelError, noting, refuse
from directrix.runtime.frame.bent_axes import turned_onto
from directrix.runtime.frame.inner_nodes import NEAR
from directrix.runtime.frame.layout import Layout
from directrix.runtime.frame.segments import SNAP, SegmentNames, Segments
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.motions import unit
from directrix.runtime.schema.entries import MemberKind

OFF_AXIS = 2.5 * NEAR  # per length; every node that `inner_nodes` finds is nearer


def divided(layout: Layout) -> Layout:
    """The layout whose members are the segments between joined nodes."""
    if not any(kind.via for kind in layout.kinds):
        return layout
    member, node, t = _joined_nodes(layout)
    count = len(layout.members)
    owner = np.sort(np.append(np.arange(count), member))
    inner = np.flatnonzero(np.diff(owner) == 0)  # the segments that end at such a node
    window, ends = np.tile([0.0, 1.0], (len(owner), 1)), layout.ends[owner]
    window[inner, 1] = window[inner + 1, 0] = t
    ends[inner, 1] = ends[inner + 1, 0] = node
    segments = Segments(layout.members, layout.axes.length, owner, window)
    axes = layout.axes.between(owner, segments.begins, segments.sizes)

    # A rigid arm bridges the little by which a rounded node misses the axis.
    miss = axes.start[inner + 1] - layout.points[node]
    miss[np.linalg.norm(miss, axis=1) < SNAP * layout.axes.length[member]] = 0
    hinged = np.array([theory.is_bar for theory in layout.theories])
    bar = hinged[layout.kind_of[member]]
    offsets = layout.offsets[owner]
    offsets[inner, 1] = offsets[inner + 1, 0] = miss * ~bar[:, None]
    # A bar cannot hold the arm, and runs from node to node instead.
    kinked = inner[bar & miss.any(axis=1)]
    kinked = np.union1d(kinked, kinked + 1)
    start, end = (layout.points[ends[kinked]] + offsets[kinked]).swapaxes(0, 1)
    axes.start[kinked] = start
    axes.first[kinked] = turned_onto(axes.first[kinked], unit(end - start))

    keys = 4 * layout.kind_of[owner] + (window == (0, 1)) @ (2, 1)
    used, first_of_kind, kind_of = np.unique(
        keys, return_index=True, return_inverse=True
    )
    return replace(
        layout,
        members=SegmentNames(segments),
        ends=ends,
        kinds=[_kind(layout.kinds[k // 4], k & 2, k & 1) for k in used],
        kind_of=kind_of,
        first_of_kind=first_of_kind,
        makeup_of=layout.makeup_of[owner],
        theories=[layout.theories[k // 4] for k in used],
        axes=axes,
        offsets=offsets,
        segments=segments,
    )


def _kind(whole: MemberKind, has_start: int, has_end: int) -> MemberKind:
    """Releases and springs stay at the ends of the whole member."""
    keys: dict[str, object] = {"via": ()}
    for end, kept in (("start", has_start), ("end", has_end)):
        if not kept:
            keys |= {f"release_{end}": (), f"spring_{end}": {}}
    return whole.model_copy(update=keys)


def _joined_nodes(layout: Layout) -> tuple[Array, Array, Array]:
    """Members, nodes and their fractions of the length, in order along each member."""
    pairs, problems = [], list[str]()
    for m in np.flatnonzero(layout.per_member(lambda kind: bool(kind.via))).tolist():
        with noting(problems):
            names = layout.kinds[layout.kind_of[m]].via
            place = f"{layout.member_label(m)}: via: "
            pairs += [(m, node) for node in layout.nodes.find_all(names, place)]
    refuse(problems)
    (member, node), axes = np.array(pairs).T, layout.axes
    s, distance = axes.nearest(member, layout.points[node])
    order = np.lexsort((s, member))
    member, node, distance = member[order], node[order], distance[order]
    t = s[order] / axes.length[member]
    twin = np.append(False, (np.diff(member) == 0) & (np.diff(t) < 1e-6))
    for k, m in enumerate(member):
        name, size = layout.nodes.names[node[k]], axes.length[m]
        with noting(problems):
            place = f"{layout.member_label(m)}: via: node {name!r}"
            if distance[k] > OFF_AXIS * size:
                raise ModelError(
                    f"{place} lies {distance[k]:.3g} off the member's axis"
                )
            if not 1e-6 < t[k] < 1 - 1e-6 or node[k] in layout.ends[m]:
                raise ModelError(f"{place} lies at an end, and not inside the member")
            if twin[k]:
                other = layout.nodes.names[node[k - 1]]
                raise ModelError(f"{place} lies at the same place as {other!r}")
    refuse(problems)
    return member, node, t
