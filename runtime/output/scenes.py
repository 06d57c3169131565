"""A structure that can be turned, zoomed and queried, as a figure of plotly."""

from collections.abc import Iterator, Mapping
from html import escape
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import to_hex

from directrix.errors import ModelError, unknown
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.moving.moving_load import MovingLoad
from directrix.runtime.nonlinear.path_result import EquilibriumPath
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.output import findings
from directrix.runtime.output.canvas import (
    BLUE,
    FAINT,
    GREEN,
    INK,
    checked_scale,
    number,
)
from directrix.runtime.output.diagrams import SIGNED, worth_drawing
from directrix.runtime.output.escaping import printable
from directrix.runtime.output.glyphs import VIOLET
from directrix.runtime.output.ordinates import ordinates
from directrix.runtime.output.sights import Sight
from directrix.runtime.output.sources import force_fields, shape
from directrix.runtime.output.wall_plots import MovedWalls
from directrix.runtime.plastic.collapse import Collapse
from directrix.runtime.plastic.deformation import Deformation
from directrix.runtime.plastic.path import PlasticPath
from directrix.runtime.stability.mode_shapes import ModalResult, Mode
from directrix.runtime.statics.displaced import Name, OnFrame
from directrix.runtime.statics.results import Result
from directrix.runtime.statics.stations import DeformedShape, Stations

Trace = dict[str, Any]
COLOURS = [[t, to_hex(SIGNED(t))] for t in np.linspace(0, 1, 5).tolist()]


class Layer(NamedTuple):
    """One choice of the menu."""

    name: str
    heading: str
    traces: list[Trace]


def scene(
    frame: Frame,
    source: OnFrame | None,
    quantity: str | None,
    case: Name | None,
    scale: float | None,
    sight: Sight,
) -> Any:
    """Without a `source`, it shows the model alone."""
    try:
        from plotly.graph_objects import Figure
    except ImportError:
        raise ImportError(
            "interactive views need plotly: pip install 'directrix[interactive]'"
        ) from None
    if source is None and (case, scale) != (None, None):
        raise ModelError("case and scale need a result, not a model")
    layers = list(_layers(source, quantity, case, scale, sight))
    layers.append(Layer("Model", "Model", [_members(frame, sight, INK, 4)]))
    names = [layer.name for layer in layers]
    if quantity is not None and quantity not in names:
        raise ModelError(unknown("quantity", quantity, names))
    first = layers[names.index(quantity) if quantity else 0]
    always = _nodes(frame, source, case, sight)

    def visible(chosen: Layer) -> list[bool]:
        own = [layer is chosen for layer in layers for _ in layer.traces]
        return [*own, *[True] * len(always)]

    def heading(layer: Layer) -> str:
        return _plain(layer.heading + sight.words)

    buttons = [
        {
            "label": _plain(layer.name),
            "method": "update",
            "args": [{"visible": visible(layer)}, {"title.text": heading(layer)}],
        }
        for layer in layers
    ]
    menu = {
        "buttons": buttons,
        "active": names.index(first.name),
        "x": 0,
        "xanchor": "left",
    }
    traces = [*(trace for layer in layers for trace in layer.traces), *always]
    layout = {
        "title": {"text": heading(first), "x": 0.5, "font": {"size": 15}},
        "updatemenus": [menu] * (len(layers) > 1),
        "scene": _space(frame, sight, traces),
        "template": "plotly_white",
        "showlegend": False,
        "modebar": {"remove": ["sendChartToCloud"]},  # a model stays on its machine
        "margin": {"l": 10, "r": 10, "t": 50, "b": 10},
    }
    return Figure([t | {"visible": v} for t, v in zip(traces, visible(first))], layout)


def _layers(
    source: OnFrame | None,
    quantity: str | None,
    case: Name | None,
    scale: float | None,
    sight: Sight,
) -> Iterator[Layer]:
    if source is None:
        return
    if isinstance(source, ModalResult | Mode):
        for mode in [source] if isinstance(source, Mode) else source:
            name, heading = f"Mode {mode.index + 1}", mode.result.label(mode.index)
            yield _moved(name, heading, shape(mode, case), scale, sight)
        return
    if isinstance(source, PlasticPath | EquilibriumPath):
        source = source.state()
    if isinstance(source, Collapse):
        heading = f"Mechanism at factor {number(source.collapse_factor)}"
        yield _moved("Mechanism", heading, shape(source, case), scale, sight)
    elif isinstance(source, Result | Deformation):
        heading = "Deformed shape"
        if isinstance(source, Result):
            heading += f" in case {source.case(case).name}"
        yield _moved("Deformed shape", heading, shape(source, case), scale, sight)
    elif scale is not None:
        raise ModelError("scale has no meaning here: an envelope has no deformed shape")
    names = worth_drawing(
        source if isinstance(source, MovingLoad) else force_fields(source, case)
    )
    asked = (
        []
        if quantity in (None, "Model", "Mechanism", "Deformed shape")
        else [str(quantity)]
    )
    for name in dict.fromkeys([*names, *asked]):
        yield _coloured(source, name, case, sight)


def _plain(text: object) -> str:
    """plotly reads some tags and entities, and TeX between dollars."""
    return escape(printable(text), quote=False).replace("$", "&#36;")


def _lines(
    stations: Stations, sight: Sight, points: Array, notes: list[str], **line: Any
) -> Trace:
    """One trace for all the members, with a gap after each."""
    kept = np.flatnonzero(sight.members[stations.member])
    order = np.insert(kept, np.flatnonzero(np.diff(stations.member[kept])) + 1, -1)
    x, y, z = np.where(order[:, None] < 0, np.nan, points[order]).T
    names, along = [*map(_plain, stations.frame.members.names)], stations.along
    text = [
        f"member {names[stations.member[k]]} at {number(along[k])}{notes[k]}"
        for k in order
    ]
    if not isinstance(line["color"], str):
        line["color"] = line["color"][np.maximum.accumulate(order)]
    place = {"x": x, "y": y, "z": z, "text": text, "hoverinfo": "text"}
    return {"type": "scatter3d", "mode": "lines", "line": line, **place}


def _members(frame: Frame, sight: Sight, colour: str, width: float) -> Trace:
    stations = Stations(frame, 5)
    theories = [frame.theories[k].name for k in frame.kind_of]
    each = [
        "".join(
            f"<br>{key}: {_plain(value)}"
            for key, value in zip(
                ("theory", "section", "material"), (theory, *frame.makeup(member))
            )
            if value
        )
        for member, theory in enumerate(theories)
    ]
    notes = [each[member] for member in stations.member]
    return _lines(stations, sight, stations.points, notes, color=colour, width=width)


def _values(frame: Frame, values: Mapping[str, float]) -> str:
    each = (
        f"{k} = {number(v)} {findings.unit(k, frame)}".rstrip()
        for k, v in values.items()
    )
    return "".join(f"<br>{_plain(text)}" for text in each)


def _moved(
    name: str, heading: str, found: DeformedShape, scale: float | None, sight: Sight
) -> Layer:
    stations, walls = found.stations, MovedWalls(found, sight.members)
    frame, shown = stations.frame, sight.members[stations.member]
    if scale is None:
        most = np.linalg.norm(found.moved[shown], axis=1).max() / (0.08 * sight.size)
        most = max(most, walls.bulge())
        as_it_is = not most or found.turns is not None and most > 0.25
        twists = (
            most < 1e-6 * np.abs(found.twist).max()
        )  # so the axis moves by round-off
        scale = 1.0 if as_it_is or twists else float(f"{1 / most:.2g}")
    scale = checked_scale(scale)
    moved = found.moved * (np.abs(found.moved) > 1e-10 * np.abs(found.moved).max())
    fields = ("ux", "uy", "uz")[: 2 + frame.space]
    notes = [
        ", global axes" + _values(frame, dict(zip(fields, row)))
        for row in moved.tolist()
    ]
    points = stations.points + scale * found.moved
    traces = [
        _members(frame, sight, FAINT, 2) | {"hoverinfo": "skip", "text": None},
        _lines(stations, sight, points, notes, color=BLUE, width=5),
    ]
    for surface, moves in zip(walls.surfaces, walls.moved):
        corners = np.vstack([surface.quads[:, :3], surface.quads[:, [0, 2, 3]]])
        mesh = dict(zip("xyzijk", [*(surface.points + scale * moves).T, *corners.T]))
        most = max(np.linalg.norm(each, axis=1).max() for each in walls.moved)
        mesh |= {
            "intensity": np.linalg.norm(moves, axis=1),
            "cmin": -0.3 * most,
            "cmax": most,
        }
        mesh |= {"colorscale": "Blues", "showscale": False, "type": "mesh3d"}
        traces.append(mesh | {"hovertemplate": "|u| = %{intensity:.4g}<extra></extra>"})
    return Layer(name, f"{heading}, × {number(scale)}", traces)


def _coloured(source: OnFrame, quantity: str, case: Name | None, sight: Sight) -> Layer:
    found, frame = ordinates(source, quantity, case), source.frame
    high, low = found.bounds[[0, -1]]
    worst, unit = np.where(high >= -low, high, low), findings.unit(quantity, frame)
    spans = (" to ".join(dict.fromkeys(map(number, pair))) for pair in zip(low, high))
    label, tail = _plain(quantity), _plain(f" {unit}".rstrip())
    notes = [f"<br>{label} = {span}{tail}" for span in spans]
    least, most = found.low[sight.members, 0].min(), found.high[sight.members, 0].max()
    top, stations = max(most, -least) or 1.0, found.stations
    bar = {"title": {"text": label}, "thickness": 14, "len": 0.7, "exponentformat": "e"}
    colours = {
        "colorscale": COLOURS,
        "cmin": -top,
        "cmax": top,
        "colorbar": bar,
        "showscale": True,
    }
    trace = _lines(
        stations, sight, stations.points, notes, color=worst, width=8, **colours
    )
    heading = f"{quantity}, {found.when}: from {number(least)} to {number(most)} {unit}"
    return Layer(quantity, heading.rstrip(), [trace])


def _nodes(
    frame: Frame, source: OnFrame | None, case: Name | None, sight: Sight
) -> list[Trace]:
    """With their supports, rigid offsets and links."""
    nodes, width = np.flatnonzero(sight.nodes), frame.dofs.width
    held = frame.supports.held[: frame.dofs.regular].reshape(-1, width)
    solved = source.case(case) if isinstance(source, Result) else None
    reactions, text = findings.reactions(solved) if solved else {}, []
    noise = (
        {name: findings.noise(solved, name) for name in frame.standard}
        if solved
        else {}
    )
    for node in nodes:
        name, point = frame.nodes.names[node], frame.points[node, : 2 + frame.space]
        words = f"node {_plain(name)} at ({', '.join(map(number, point))})"
        if held[node].any():
            words += f"<br>held: {' '.join(np.array(frame.standard)[held[node]])}"
        if solved:
            moves = solved.displacement(name).items()
            words += _values(
                frame, {k: v for k, v in moves if abs(v) > noise.get(k, 0)}
            )
        text.append(words + _values(frame, reactions.get(name, {})))
    supported = np.isin(nodes, frame.supports.nodes)
    marker = {
        "size": np.where(supported, 12, 5),
        "color": np.where(supported, GREEN, INK).tolist(),
        "symbol": np.where(supported, "square", "circle").tolist(),
    }
    dots = dict(zip("xyz", frame.points[nodes].T)) | {"text": text, "marker": marker}
    traces = [{"type": "scatter3d", "mode": "markers", "hoverinfo": "text", **dots}]
    stations, pairs = Stations(frame, 2), frame.links.pairs
    owners = np.nonzero(frame.offsets.any(axis=2))[0]
    for ends, colour in (
        (stations.links(stations.points, frame.points)[sight.members[owners]], INK),
        (frame.points[pairs[sight.nodes[pairs].all(axis=1)]], VIOLET),
    ):
        if len(ends):
            points = np.pad(ends, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
            line = {
                "line": {"color": colour, "width": 3},
                "mode": "lines",
                "hoverinfo": "skip",
            }
            traces.append(
                {
                    "type": "scatter3d",
                    **line,
                    **dict(zip("xyz", points.reshape(-1, 3).T)),
                }
            )
    return traces


def _space(frame: Frame, sight: Sight, traces: list[Trace]) -> dict[str, Any]:
    """To scale, with limits that stay as the menu changes."""
    low, high = (
        np.array([pick([pick(trace[k]) for trace in traces]) for k in "xyz"])
        + sign * 0.04 * sight.size
        for pick, sign in ((np.nanmin, -1), (np.nanmax, 1))
    )
    eye = (
        sight.onto[:, 2]
        + 1e-3 * (sight.onto[:, 2] @ frame.up > 0.999) * -sight.onto[:, 1]
    )
    camera = {"eye": dict(zip("xyz", 2.1 * eye)), "up": dict(zip("xyz", frame.up))}
    return {
        f"{k}axis": {"title": {"text": k.upper()}, "range": [a, b], "showspikes": False}
        for k, a, b in zip("xyz", low, high)
    } | {
        "aspectmode": "manual",
        "aspectratio": dict(
            zip("xyz", 1.5 * (high - low) / np.linalg.norm(high - low))
        ),
        "camera": camera,
        "dragmode": "turntable" if frame.up[2] else "orbit",
    }
