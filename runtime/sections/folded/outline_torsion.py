"""What the walls on the mid-lines of a shape lack of its solid outline's torsion."""

from typing import NamedTuple

import numpy as np

from directrix.runtime.numerics.arrays import Array
from directrix.runtime.sections.folded.mid_lines import MidLines

FOIL = 2e-3  # thickness per size; sharp folds change J by less than that share


class OutlineTorsion(NamedTuple):
    gain: float  # on the walls' stiffness against shear in their planes
    fillets: Array  # the GJ of each junction, which works on the twist of its fold


def made_up(body: MidLines, GJ: float, by_flow: float) -> OutlineTorsion:
    """From the walls' own GJ, and the part of it that their shear flow gives.

    In a cell the difference comes from the path of that flow. On the folds it would
    clamp the walls against buckling, for it is far more than their own t^3 / 3.
    """
    if (
        not body.rounded and body.t.max() < FOIL * body.size
    ):  # whose outline is slow to mesh
        return OutlineTorsion(1.0, np.zeros(0))
    lacking = body.outline.torsion.GJ - GJ
    if body.cells:
        return OutlineTorsion(1 + lacking / by_flow, np.zeros(0))
    meeting = (body.ends == body.junctions[:, None, None]).any(axis=2)
    shares = (meeting @ body.t / meeting.sum(axis=1)) ** 4
    return OutlineTorsion(1.0, max(lacking, 0) * shares / shares.sum())
