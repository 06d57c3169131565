"""The walls between the two ends of a tapered member."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from directrix.errors import ModelError

if TYPE_CHECKING:
    from directrix.runtime.sections.walls.network import Network


def blended(start: Network, other: Network, t: float) -> tuple[Any, Any, Any]:
    """The points, walls and booms at the fraction t of the way."""

    def layout(body: Network) -> Any:
        walls = {
            (s.start, s.end): (s.shear_only, s.part, *s.laminate.layup)
            for s in body.strips
        }
        return walls, {name: stuff for name, (_, stuff) in body.lumps.items()}

    if layout(start) != layout(other):
        raise ModelError(
            "they need the same walls and booms between points of the same names, "
            "with the same materials and ply angles"
        )
    far = {(strip.start, strip.end): strip.laminate for strip in other.strips}
    return (
        {
            name: np.add(point, t * np.subtract(other.drawn[name], point))
            for name, point in start.drawn.items()
        },
        [
            replace(s, laminate=s.laminate.blend(far[s.start, s.end], t))
            for s in start.strips
        ],
        {
            name: (area + t * (other.lumps[name][0] - area), stuff)
            for name, (area, stuff) in start.lumps.items()
        },
    )
