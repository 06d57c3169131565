"""The symbols of supports, springs, releases and masses."""

from functools import partial

import numpy as np

from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.output.canvas import FAINT, GREEN, INK, Canvas, number
from directrix.runtime.schema.entries import MemberKind
from directrix.runtime.statics.stations import Stations

# Complex numbers, in a symbol's own axes: the ground lies toward +1.
TRIANGLE = np.array([0, 1 + 0.6j, 1 - 0.6j])
BLOCK = np.array([0.8j, 0.45 + 0.8j, 0.45 - 0.8j, -0.8j])
TRACK = np.array([1.3 + 0.75j, 1.3 - 0.75j])
ZIGZAG = np.array(
    [0, 0.5, 0.7 + 0.4j, 1 - 0.4j, 1.3 + 0.4j, 1.6 - 0.4j, 1.8, 2.2, 2.2 + 0.6j]
    + [2.2 - 0.6j]
)
COIL = np.array([0, 0.2 + 0.4j, 0.6 - 0.4j, 1 + 0.4j, 1.4 - 0.4j, 1.6])
VIOLET = "#7b4fa3"
SPIRAL = np.linspace(0, 0.9, 40) * np.exp(1j * np.linspace(0, 4 * np.pi, 40))


def placed(canvas: Canvas, symbol: Array, point: Array, way: Array) -> Array:
    """A symbol at a point of the model, toward a direction in it."""
    x, y = canvas.flat(way)
    turn = np.exp(1j * np.arctan2(y, x)) if np.hypot(x, y) > 1e-6 else -1j
    outline = symbol * turn * canvas.unit
    return canvas.flat(point) + np.column_stack([outline.real, outline.imag])


def supports(
    canvas: Canvas, stations: Stations, named: bool = False, linked: str | None = None
) -> None:
    """And the links, in the colour `linked`. With `named`, a support whose symbol leaves a doubt lists what it holds."""
    frame, count = canvas.frame, 2 + canvas.frame.space
    held = frame.supports.held[: frame.dofs.regular].reshape(len(frame.points), -1)
    away = _away(stations)
    links(canvas, frame.points, VIOLET if linked is None else linked)
    solid, hollow, tracks, clamped = [], [], [], []
    for node in np.flatnonzero(held.any(axis=1) & canvas.shown_nodes):
        point, row = frame.points[node], held[node]
        if row.all():
            solid.append(placed(canvas, BLOCK, point, _squared(away[node], frame.up)))
            continue
        if row[:count].all():
            above = away[node] @ frame.up > 0.9 * np.linalg.norm(away[node]) > 0
            solid.append(placed(canvas, TRIANGLE, point, frame.up * (2 * above - 1)))
        else:
            axes = frame.supports.turned.get(int(node), np.eye(len(row)))[
                :count, :count
            ]
            for axis in np.pad(axes, ((0, 0), (0, 3 - count)))[row[:count]]:
                upright = abs(axis @ frame.up) > 0.5
                side = -axis @ frame.up if upright else axis @ away[node] or -1
                hollow.append(placed(canvas, TRIANGLE, point, axis * np.sign(side)))
                tracks.append(placed(canvas, TRACK, point, axis * np.sign(side)))
        if row[count:].any():
            clamped.append(node)
            if named and frame.space:
                fields = " ".join(np.array(frame.standard)[row])
                canvas.labels.add(canvas.flat(point), fields, GREEN, (0, -1))
    style = {"edgecolors": GREEN, "linewidths": canvas.weight, "zorder": 4}
    for symbol in (solid + hollow)[:20]:  # labels should rather cross a line
        canvas.labels.avoid(np.linspace(symbol.mean(axis=0), symbol, 12))
    canvas.patches(solid, facecolors="#9cc7ae", **style)
    canvas.patches(hollow, facecolors="white", **style)
    canvas.lines(tracks + _springs(canvas), GREEN, canvas.weight, zorder=4)
    _one_way(canvas, named)
    canvas.dots(frame.points[clamped], "s", 6 * canvas.weight, color=GREEN)


def _one_way(canvas: Canvas, named: bool) -> None:
    """Beside the support, an arrow shows the only way in which it pushes."""
    frame, lifts = canvas.frame, canvas.frame.supports.lifts
    tails, tips = [], []
    for k, (dof, sign) in enumerate(zip(frame.supports.one_way, frame.supports.signs)):
        node, way, width = frame.dofs.node[dof], np.zeros(6), frame.dofs.width
        if not canvas.shown_nodes[node]:
            continue
        way[frame.slots] = lifts[node * width : (node + 1) * width, [k]].toarray()[:, 0]
        if way[:3].any():
            tail, tip = placed(
                canvas, np.array([1.5, 0.1]) + 1.1j, frame.points[node], -way[:3]
            )
            tails.append(tail)
            tips.append(tip)
        if named and (len(frame.supports.one_way) < 8 or not way[:3].any()):
            force = frame.load_names[frame.dofs.label(dof)[1]]
            text = f"{force} {'≥' if sign > 0 else '≤'} 0"
            canvas.labels.add(canvas.flat(frame.points[node]), text, GREEN, (1, -1))
    canvas.arrows(np.array(tails), np.array(tips), GREEN, canvas.weight)


def _away(stations: Stations) -> Array:
    """At each node, the direction that leads away from its members."""
    frame = stations.frame
    out = np.zeros_like(frame.points)
    np.add.at(out, frame.ends[:, 0], -stations.frames[stations.first, 0])
    np.add.at(out, frame.ends[:, 1], stations.frames[stations.last, 0])
    return out


def _squared(way: Array, up: Array) -> Array:
    """A lone member keeps its direction; several stand on the ground."""
    return way if abs(np.linalg.norm(way) - 1) < 1e-9 else -up


def _springs(canvas: Canvas) -> list[Array]:
    frame, axes, lines = canvas.frame, canvas.frame.supports.spring_axes, []
    for start, end in zip(axes.indptr, axes.indptr[1:]):
        dofs, way = axes.indices[start:end], np.zeros(len(STANDARD))
        if not canvas.shown_nodes[frame.dofs.node[dofs[0]]]:
            continue
        if dofs[0] < frame.dofs.regular:
            way[np.array(frame.slots)[dofs % frame.dofs.width]] = axes.data[start:end]
        symbol = ZIGZAG if way[:3].any() else SPIRAL
        lines.append(
            placed(canvas, symbol, frame.points[frame.dofs.node[dofs[0]]], -way[:3])
        )
    return lines


def _end_springs(canvas: Canvas) -> None:
    """A coil for a spring in a rotation, and a zigzag for any other."""
    frame, axes, lines = canvas.frame, canvas.frame.axes, []
    for end in range(2):
        turns, others = frame.per_member(partial(_sprung, end=end)).T
        for chosen, symbol in (
            (turns, 0.5 * SPIRAL + 0.75),
            (others, 0.7 * COIL + 0.4),
        ):
            members = np.flatnonzero(chosen & canvas.shown)
            s = end * axes.length[members]
            points = axes.start[members] + axes.offsets(members, s)
            ways = (1 - 2 * end) * axes.frames(members, s)[:, 0]
            lines += [placed(canvas, symbol, *pair) for pair in zip(points, ways)]
    canvas.lines(lines, GREEN, canvas.weight, zorder=5, gid="end springs")


def _sprung(kind: MemberKind, end: int) -> tuple[bool, bool]:
    turning = [name in STANDARD[3:] for name, rate in kind.springs(end).items() if rate]
    return any(turning), not all(turning)


def links(canvas: Canvas, points: Array, colour: str = VIOLET) -> None:
    """Between these places of the nodes. A link in every field is a thick line, one in
    some is dashed, and one with springs has a zigzag."""
    frame, found = canvas.frame, canvas.frame.links
    rigid, sprung = found.summed(found.rigid), found.summed(~found.rigid) > 0
    shown = canvas.shown_nodes[found.pairs].all(axis=1)
    pairs, rigid, sprung = found.pairs[shown], rigid[shown], sprung[shown]
    lines, whole = points[pairs], rigid == frame.dofs.width
    canvas.lines(lines[whole], colour, 3.5 * canvas.weight, zorder=2, gid="links")
    partly = lines[~whole & ~sprung]
    canvas.lines(
        partly, colour, 0.9 * canvas.weight, linestyles="--", gid="partial links"
    )
    coils = []
    for leader, node in lines[sprung]:
        if np.hypot(*canvas.flat(node - leader)) < 2 * canvas.unit:
            coil = placed(canvas, 0.7 * SPIRAL, (leader + node) / 2, node - leader)
        else:
            coil = placed(canvas, COIL - 0.8, (leader + node) / 2, node - leader)
            coil = np.vstack([canvas.flat(leader), coil, canvas.flat(node)])
        coils.append(coil)
    canvas.lines(coils, colour, canvas.weight, zorder=4, gid="sprung links")
    leaders = points[np.unique(pairs[:, 0])]
    canvas.dots(leaders, "D", 5 * canvas.weight, color=colour, zorder=5)


def fittings(canvas: Canvas, stations: Stations, named: bool) -> None:
    """Released and sprung ends, the nodes of a via, beds and masses."""
    frame, axes = canvas.frame, canvas.frame.axes
    released = [(bool(k.freed(0)), bool(k.freed(1))) for k in frame.kinds]
    for end, flags in enumerate(np.array(released).T):
        members = np.flatnonzero(flags[frame.kind_of] & canvas.shown)
        length = axes.length[members]
        s = np.abs(end * length - np.minimum(0.5 * canvas.unit, length / 5))
        points = axes.start[members] + axes.offsets(members, s)
        canvas.dots(points, "o", 5 * canvas.weight, mfc="white", mec=INK)
    _end_springs(canvas)
    resting = np.flatnonzero(
        frame.per_member(lambda kind: bool(kind.bed)) & canvas.shown
    )
    below = stations.lines(stations.points - 0.3 * canvas.unit * stations.frames[:, 1])
    canvas.lines([below[k] for k in resting], GREEN, 5, linestyles=[(0, (0.2, 0.5))])
    joined = frame.ends[(frame.segments.window[:, 0] > 0) & canvas.shown, 0]
    canvas.dots(frame.points[joined], "s", 6 * canvas.weight, color=INK, gid="via")
    added = frame.per_member(lambda kind: kind.added_mass) * canvas.shown
    lines = stations.lines(stations.points)
    canvas.lines(
        [lines[k] for k in np.flatnonzero(added)],
        "#c8c8c8",
        7 * canvas.weight,
        zorder=1,
        gid="added mass",
    )
    if named:
        for k in frame.segments.first[added[frame.segments.first] > 0]:
            point = canvas.flat(lines[k][2 * len(lines[k]) // 3])
            canvas.labels.add(
                point, f"m = {number(added[k])} per length", "#666666", (0, -1)
            )
    masses = frame.masses
    points = frame.points[masses.nodes]
    shown = canvas.shown_nodes[masses.nodes]
    arms = np.stack([points, points + masses.offsets], axis=1)[shown]
    canvas.lines(arms[masses.offsets[shown].any(axis=1)], FAINT, 1)
    canvas.dots(arms[:, 1], "o", 9 * canvas.weight, color="#666666")
    if named:
        for point, mass in zip(arms[:, 1], masses.mass[shown]):
            canvas.labels.add(canvas.flat(point), f"m = {number(mass)}", "#666666")
