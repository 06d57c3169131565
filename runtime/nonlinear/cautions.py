"""Warnings about a state that lies outside what the analysis can vouch for."""

import numpy as np

from directrix.errors import some, warn
from directrix.runtime.nonlinear.correcting import Balanced, Solved
from directrix.runtime.nonlinear.gauges import axial_strains
from directrix.runtime.nonlinear.presenting import as_case
from directrix.runtime.stability.bars import bar_factors
from directrix.runtime.stability.preload import preload

LARGE_STRAIN = 0.1
SWING = 0.8  # radians


def _warn(message: str) -> None:
    warn(message)


def warn_of_swing(found: Solved) -> None:
    """A cable that finds its sag moves little. A frame that lacks a brace falls over."""
    mesh = found.mesh
    moved = np.abs(found.state * (mesh.weights[1] - mesh.weights[0])).max()
    if moved > SWING / 2:
        _warn(
            "the structure is a mechanism as it is drawn, and moves by "
            f"{moved * mesh.stage.size:.3g} before it carries any load"
        )


def warn_of_state(name: str, point: Balanced) -> None:
    mesh, frame = point.mesh, point.mesh.stage.frame
    for k, (batch, strains) in enumerate(
        zip(mesh.batches, axial_strains(mesh, point.state))
    ):
        cells = batch.cells
        if np.abs(strains).max() > LARGE_STRAIN:
            worst = np.abs(strains).argmax()
            _warn(
                f"case {name!r}: {frame.member_label(cells.members[worst])} has a strain "
                f"of {strains[worst]:.2g}, but its law is that of small strains"
            )
        if cells.law.twists and np.isnan(cells.stiffening).any():
            z = cells.at_points(batch.of_cells(mesh.values(point.state, k)))
            if len(lacking := np.flatnonzero(cells.lacks_stiffening(z))):
                _warn(
                    f"case {name!r}: {frame.member_label(cells.members[lacking[0]])} twists "
                    "so far that it stiffens, but its section gives no In: draw the "
                    "section, or give In"
                )
    suspects = (
        b.bar or b.cells.law.properties.shifted(b.cells.places.members).any()
        for b in mesh.batches
    )
    if any(suspects):
        bars = bar_factors(preload(name, as_case(point), "full"))
        if pushed := [bar for bar, factor in bars.items() if factor < 1]:
            _warn(
                f"case {name!r}: {some('bar', pushed)} would buckle between the ends, but "
                "a bar is taken to stay straight"
            )


def warn_of_flutter(name: str, point: Solved) -> None:
    factors = point.tangent.factors
    if not factors.symmetric and not factors.definite:
        _warn(
            f"case {name!r}: follower loads, and moments in space, have no potential. The "
            "state is in equilibrium, but only a dynamic analysis can tell if it is stable"
        )
