"""Thin-walled shapes and rolled profiles as walls, in the coordinates of their outlines."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.sections.body import Body
from directrix.runtime.sections.cross_section import Section
from directrix.runtime.sections.drawn import DrawnSection, named
from directrix.runtime.sections.figures import SHAPES
from directrix.runtime.sections.given import CAPACITIES
from directrix.runtime.sections.substances import UNNAMED, Substance
from directrix.runtime.sections.walls.laminate import Laminate
from directrix.runtime.sections.walls.network import Strip
from directrix.runtime.sections.walls.thin_walled import ThinWalled

PLATE = 4  # widths per thickness, from which a rectangle is a wall


class Sketch(NamedTuple):
    points: dict[str, tuple[float, float]]
    walls: list[tuple[Sequence[str], float]]  # a chain of points, and its thickness
    junctions: str = ""  # the points at which there are fillets


class MidLines(ThinWalled):
    """Walls that stand for a solid `outline`, whose torsion they are to have."""

    outline: Body
    rounded: bool
    junctions: Array  # the points at which the outline is thicker than its walls


def sketch_of(section: Section) -> tuple[Sketch, Substance]:
    shape, sizes = section.shape if isinstance(section, DrawnSection) else ("", {})
    if not isinstance(section, DrawnSection) or shape not in SKETCHES:
        raise ModelError(
            "it has no walls: give walls, a thin-walled shape or a profile"
        )
    sketch, stuff = SKETCHES[shape](**sizes), section.body.substances[0]
    if any(stuff.fibres):
        raise ModelError("fibres at an angle need walls: draw them, with a laminate")
    return sketch, stuff


def walls_of(section: Section) -> ThinWalled:
    """The section's own walls, or those on the mid-lines of its shape."""
    if isinstance(section, DrawnSection) and isinstance(section.body, ThinWalled):
        return section.body
    (points, walls, junctions), stuff = sketch_of(section)
    assert isinstance(section, DrawnSection)
    shape, sizes = section.shape
    strips = [
        Strip(a, b, Laminate(None, (stuff,), (0.0,), (t,)))
        for chain, t in walls
        for a, b in zip(chain, chain[1:])
    ]
    body = MidLines(points, strips, {})
    if junctions and sizes.get("r"):
        y, z = SHAPES[shape](**sizes)[0].T
        fillets = abs(y @ np.roll(z, 1) - z @ np.roll(y, 1)) / 2 - body.area
        if fillets > 0:
            booms = dict.fromkeys(junctions, (fillets / len(junctions), stuff))
            body = MidLines(points, strips, booms)
    body.outline, body.rounded = section.body, bool(sizes.get("r") or "d" in sizes)
    body.junctions = np.array([body.names.index(name) for name in junctions], int)
    return body


def walled(section: Section) -> DrawnSection:
    with named(section.name):
        body = walls_of(section)
        assert isinstance(section, DrawnSection)
        stated = section.given.keys() - {*section.shape[1], *CAPACITIES}
        if stated:
            raise ModelError(
                f"walls that deform decide their own {min(stated)}: remove it"
            )
        if UNNAMED in body.substances:
            raise ModelError(f"section {section.name!r} needs a material")
        body.require("G")
    found = DrawnSection(section.name, body, {})
    found.quiet = True  # what a rigid section would lose does not apply
    return found


def _mean(
    tf: float, outstand: float, slope: float = 0, tf_at: float = 0, **_: float
) -> float:
    """The mean thickness of a flange, which may slope."""
    return tf + slope * (outstand / 2 - tf_at)


def _flange(names: str, y: float, b: float) -> dict[str, tuple[float, float]]:
    return dict(zip(names, [(y, -b / 2), (y, 0.0), (y, b / 2)]))


def _i(
    h: float,
    b: float,
    tw: float,
    tf: float,
    b_bottom: float = 0,
    tf_bottom: float = 0,
    **rolled: float,
) -> Sketch:
    top, low = (_mean(t, (b - tw) / 2, **rolled) for t in (tf, tf_bottom or tf))
    points = _flange("abc", (h - top) / 2, b) | _flange(
        "def", (low - h) / 2, b_bottom or b
    )
    return Sketch(points, [("abc", top), ("be", tw), ("def", low)], "be")


def _channel(h: float, b: float, tw: float, tf: float, **rolled: float) -> Sketch:
    t = _mean(tf, b - tw, **rolled)
    y = (h - t) / 2
    points = {"a": (y, b), "b": (y, tw / 2), "c": (-y, tw / 2), "d": (-y, b)}
    return Sketch(points, [("ab", t), ("bc", tw), ("cd", t)], "bc")


def _tee(h: float, b: float, tw: float, tf: float, r: float = 0) -> Sketch:
    points = _flange("abc", (h - tf) / 2, b) | {"d": (-h / 2, 0.0)}
    return Sketch(points, [("abc", tf), ("bd", tw)], "b")


def _angle(h: float, b: float, t: float, r: float = 0) -> Sketch:
    points = {"a": (h, t / 2), "b": (t / 2, t / 2), "c": (t / 2, b)}
    return Sketch(points, [("abc", t)], "b")


def _box(h: float, b: float, t: float, r: float = 0, tf: float = 0) -> Sketch:
    """A rounded corner is two chords, such as a1-a and a-a2."""
    tf = tf or t
    half, bend = np.array([h - tf, b - t]) / 2, r - (t + tf) / 4
    signs = np.array([(1, -1), (1, 1), (-1, 1), (-1, -1)])
    if bend < t / 2 or bend > 0.999 * half.min():
        if bend >= t / 2:
            raise ModelError("its corners leave it no flat wall: draw its walls")
        points = {name: tuple(half * sign) for name, sign in zip("abcd", signs)}
        return Sketch(points, [("ab", tf), ("bc", t), ("cd", tf), ("da", t)])
    points = {}
    walls: list[tuple[Sequence[str], float]] = []
    for k, (name, sign) in enumerate(zip("abcd", signs)):
        chain, angles = (f"{name}1", name, f"{name}2"), np.pi / 4 * (
            2 * k + np.arange(-2, 1)
        )
        spokes = bend * np.column_stack([np.cos(angles), np.sin(angles)])
        points |= dict(zip(chain, map(tuple, sign * (half - bend) + spokes)))
        walls += [(chain, (t + tf) / 2), ((chain[2], f"{'bcda'[k]}1"), (tf, t)[k % 2])]
    return Sketch(points, walls)


def _tube(d: float, t: float) -> Sketch:
    """A polygon with the tube's perimeter, whose sides are shorter than a buckle."""
    radius = (d - t) / 2
    sides = 4 * int(np.clip(np.ceil(2 * np.sqrt(radius / t)), 8, 16))
    angles = 2 * np.pi / sides * np.arange(sides)
    radius *= np.pi / sides / np.sin(np.pi / sides)
    names = [f"p{k}" for k in range(sides)]
    places = zip(radius * np.cos(angles), radius * np.sin(angles))
    return Sketch(dict(zip(names, places)), [([*names, names[0]], t)])


def _rectangle(h: float, b: float) -> Sketch:
    if max(h, b) < PLATE * min(h, b):
        raise ModelError(
            f"a rectangle is a wall only if it is {PLATE} times as wide as thick"
        )
    y, z = (h / 2, 0.0) if h > b else (0.0, b / 2)
    return Sketch({"a": (-y, -z), "b": (y, z)}, [("ab", min(h, b))])


SKETCHES: dict[str, Callable[..., Sketch]] = {
    "rectangle": _rectangle,
    "tube": _tube,
    "I": _i,
    "channel": _channel,
    "T": _tee,
    "angle": _angle,
    "box": _box,
}
