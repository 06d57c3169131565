"""The result of limit analysis."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from directrix.errors import warn
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.numerics.arrays import Array, as_keywords
from directrix.runtime.numerics.tables import POINTS, Table, Tabulated, scalars
from directrix.runtime.numerics.values import FORMAT
from directrix.runtime.plastic.deformation import (
    Deformation,
    Hinge,
    hinge_table,
    hinges,
)
from directrix.runtime.plastic.events import MEET
from directrix.runtime.plastic.forces import Forces, PlasticField
from directrix.runtime.plastic.hinged_shape import HingedShape, Kinks
from directrix.runtime.plastic.limit import cannot_collapse, limit
from directrix.runtime.plastic.tracer import first_yield
from directrix.runtime.plastic.yielding import Yielding
from directrix.runtime.statics.displaced import OnFrame


@dataclass(frozen=True, eq=False)
class Collapse(OnFrame, Tabulated):
    """The mechanism is scaled so that the load, at a factor of one, does unit work.

    `error` is the worst of three: the gap between the bounds, the lack of equilibrium
    of `forces`, and the lack of compatibility of `mechanism`.
    """

    case: str
    constant: str | None
    interaction: str
    collapse_factor: float
    first_hinge_factor: float
    lower_bound: float
    upper_bound: float
    error: float
    hinges: tuple[Hinge, ...] = field(repr=False)
    mechanism: Deformation = field(repr=False)
    forces: Forces = field(repr=False)

    @property
    def frame(self) -> Frame:
        return self.forces.frame

    @property
    def ok(self) -> bool:
        """Whether both bounds hold, and meet within 1e-6."""
        return self.error < MEET

    def to_dict(self) -> dict[str, Any]:
        """Everything, as plain data; docs/plasticity.md gives the layout."""
        return {
            "format": FORMAT,
            **as_keywords(self),
            "hinges": [hinge.to_dict() for hinge in self.hinges],
            "mechanism": self.mechanism.to_dict(),
            "forces": self.forces.to_dict(),
        }

    def station_tables(self, points: int = POINTS) -> Iterator[Table]:
        yield Table(
            "collapse_members", "", self.forces.force_field.station_rows(points)
        )

    def _tables(self) -> Iterator[Table]:
        yield scalars("collapse", "Limit analysis", as_keywords(self))
        yield hinge_table(
            "mechanism", "Mechanism, for unit work of the load", self.hinges
        )
        yield from self.forces.force_field.tables("collapse", "at collapse")


def collapse(yielding: Yielding) -> Collapse:
    if (found := limit(yielding)) is None:
        raise cannot_collapse(yielding)
    motion, checks = found.motion, found.motion.checks
    lower, upper = float(found.state[-1]), motion.factor
    member, s = yielding.member[checks.piece], yielding.distance(checks.piece, checks.t)
    jumps = yielding.physical(
        checks.piece, checks.t, motion.flows[:, None] * checks.normal
    )
    kinks = Kinks(member, s, jumps, motion.gaps)
    result = Collapse(
        yielding.loaded.case,
        yielding.loaded.constant,
        yielding.strength.interaction,
        upper,
        min(first_yield(yielding, upper), upper),
        min(lower, upper),
        upper,
        float(max(abs(1 - lower / upper), found.error, motion.error)),
        hinges(yielding, *_merged(yielding, kinks, motion.flows)),
        Deformation(HingedShape(yielding, motion.u, kinks)),
        Forces(PlasticField(yielding, found.state, motion.gaps > 0)),
    )
    if not result.ok:
        warn(
            f"the bounds on the collapse factor, {lower:.9g} and {upper:.9g}, are "
            f"certain only to {result.error:.1e}"
        )
    return result


def _merged(
    yielding: Yielding, kinks: Kinks, flows: Array
) -> tuple[Array, Array, Array]:
    """One hinge for the checks at one place, and one for all those of a bar."""
    order = np.lexsort((kinks.s, kinks.member))
    member, s, flows = kinks.member[order], kinks.s[order], flows[order]
    apart = np.diff(s) > 1e-4 * yielding.frame.axes.length[member[1:]]
    turns = kinks.jumps[order, 1:]  # on the two sides of a couple, these are opposed
    apart |= (turns[1:] * turns[:-1]).sum(axis=1) < 0
    apart = (np.diff(member) > 0) | apart & ~yielding.strength.bar[member[1:]]
    first = np.flatnonzero(np.append(True, apart))
    work = np.add.reduceat(flows, first)
    base = s[first][np.cumsum(np.append(0, apart))]
    places = s[first] + np.add.reduceat(flows * (s - base), first) / work
    real = work > 1e-7 * work.max()
    jumps = np.add.reduceat(kinks.jumps[order], first)
    return member[first][real], places[real], jumps[real]
