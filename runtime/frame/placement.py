"""Place the axis of each member between its nodes."""

import numpy as np

from directrix.errors import ModelError, refuse
from directrix.runtime.frame.axes import (
    Axes,
    Curve,
    axes_between,
    circles,
    collinear,
    helix,
    parabola,
)
from directrix.runtime.frame.layout import Topology
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.motions import norm


def place(topology: Topology, roll: Array) -> tuple[Axes, Array]:
    """The flexible part of each member, and the rigid offsets from its nodes."""
    if not topology.space and roll.any():
        member = np.flatnonzero(roll)[0]
        raise ModelError(f"{topology.member_label(member)}: roll needs a space model")
    offsets, nodes = _offsets(topology), topology.points[topology.ends]
    start, end = (nodes + offsets).swapaxes(0, 1)
    _check_lengths(topology, nodes[:, 1] - nodes[:, 0], start, end)
    curved = any(kind.through or kind.helix for kind in topology.kinds)
    curves = _curves(topology, start, end) if curved else []
    twist = np.radians(topology.per_member(lambda kind: kind.twist))
    axes = axes_between(
        start, end, roll, twist, curves, topology.up if topology.space else None
    )
    if any(kind.helix for kind in topology.kinds):
        # A helix may miss a rounded node by a little, which a rigid offset bridges.
        helical = np.flatnonzero(topology.per_member(lambda kind: bool(kind.helix)))
        reached = axes.offsets(helical, axes.length[helical])
        offsets[helical, 1] += reached - (end - start)[helical]
    return axes, offsets


def _offsets(topology: Topology) -> Array:
    offsets = np.zeros((len(topology.kinds), 2, 3))
    for k, kind in enumerate(topology.kinds):
        for end, key in enumerate(("offset_start", "offset_end")):
            if (given := getattr(kind, key)) is not None:
                place = f"{topology.member_label(topology.first_of_kind[k])}: {key}"
                offsets[k, end] = topology.vector(given, place)
    return offsets[topology.kind_of]


def _check_lengths(topology: Topology, chord: Array, start: Array, end: Array) -> None:
    """`chord` runs between the nodes."""
    flexible = end - start
    short = norm(flexible) <= 1e-14 * norm(start)
    problems = []
    for i in (short | (np.vecdot(chord, flexible) < 0)).nonzero()[0]:
        first, second = (topology.nodes.names[node] for node in topology.ends[i])
        if chord[i].any() and not np.array_equal(chord[i], end[i] - start[i]):
            problems.append(
                f"{topology.member_label(i)}: its offsets leave it no length"
            )
        else:
            problems.append(
                f"{topology.member_label(i)} has length 0: nodes {first!r} and {second!r} coincide"
            )
    refuse(problems)


def _curves(
    topology: Topology, start: Array, end: Array
) -> list[tuple[Array | int, Curve]]:
    need = 2 + topology.space
    for kind, first in zip(topology.kinds, topology.first_of_kind):
        if kind.through and len(kind.through) != need:
            topology.vector(kind.through, f"{topology.member_label(first)}: through")
    through = np.zeros((len(topology.kinds), 3))
    through[:, :need] = [kind.through or [np.nan] * need for kind in topology.kinds]
    arcs = np.flatnonzero(np.isfinite(through[:, 0])[topology.kind_of])
    points = np.array([start[arcs], through[topology.kind_of[arcs]], end[arcs]])
    refuse(
        [
            f"{topology.member_label(i)}: its ends and the point through are collinear, so they make no arc"
            for i in arcs[collinear(*points)]
        ]
    )
    other = topology.per_member(lambda k: k.curve == "parabola" or bool(k.helix))
    circular = circles(*points[:, ~other[arcs]])
    others = [
        (i, _curve(topology, i, start[i], end[i]))
        for i in np.flatnonzero(other).tolist()
    ]
    return [(arcs[~other[arcs]], circular), *others]


def _curve(topology: Topology, member: int, start: Array, end: Array) -> Curve:
    kind = topology.kinds[topology.kind_of[member]]
    try:
        if spiral := kind.helix:
            axis = (
                topology.vector(spiral.direction, "direction")
                if spiral.direction
                else topology.up
            )
            centre = topology.vector(spiral.centre, "centre")
            return helix(start, end, centre, axis, np.radians(spiral.angle))
        through = topology.vector(kind.through or (), "through")
        return parabola(start, through, end, topology.up)
    except ModelError as error:
        raise ModelError(f"{topology.member_label(member)}: {error}") from None
