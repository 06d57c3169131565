"""What the walls that meet at a fold have in common.

In the solid of a fold, the shear strain (xy, xz) is one vector. Each wall's shear strain
through its thickness, at its edge, is the component along its normal. The vector is the
best fit to the shear strains in the planes of the walls, over the length of the mitre.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from directrix.runtime.numerics.arrays import Array
from directrix.runtime.sections.folded.strip_mesh import GENTLE
from directrix.runtime.sections.full_law.centred import CentredLaw
from directrix.runtime.sections.walls.network import Network

IN_LINE = 1e-3  # the sine of the angle between two walls


class FoldTie(NamedTuple):
    """Sums of strains that are zero. For each wall there are two factors: on the strain
    through its edge, and on the mean strain in its plane within `reach` of that edge.
    """

    wall: Array
    end: Array
    reach: Array
    factors: Array  # (sums, walls, 2)


def _meetings(
    body: Network, taking_part: Array
) -> Iterator[tuple[Array, Array, Array]]:
    """For each point: its walls, their ends, and the sines of the angles between them."""
    for point in np.flatnonzero(np.bincount(body.ends[taking_part].ravel()) > 1):
        wall, end = np.nonzero((body.ends == point) & taking_part[:, None])
        yield wall, end, np.abs(body.direction[wall] @ body.normal[wall].T)


def _is_gentle(body: Network, wall: Array, end: Array) -> bool:
    inward = body.direction[wall] * (2 * end[:, None] - 1)
    return len(wall) == 2 and -inward[0] @ inward[1] > GENTLE


def continuing(body: Network, taking_part: Array) -> Iterator[FoldTie]:
    """Where walls meet in line or at a gentle kink, the strain through them carries on."""
    for wall, end, sines in _meetings(body, taking_part):
        gentle = _is_gentle(body, wall, end)
        for pair in map(list, combinations(range(len(wall)), 2)):
            if gentle or len(wall) > 2 and sines[*pair] < IN_LINE:
                factors = np.outer(2 * end[pair] - 1, [1.0, 0])
                yield FoldTie(wall[pair], end[pair], np.zeros(2), factors[None])


def sharp(body: Network, taking_part: Array) -> Iterator[FoldTie]:
    for wall, end, sines in _meetings(body, taking_part):
        if _is_gentle(body, wall, end) or sines.max() < IN_LINE:
            continue
        inward = body.direction[wall] * (2 * end[:, None] - 1)
        mitres = sines / np.maximum(1 - inward @ inward.T, IN_LINE**2)  # tan(turn / 2)
        reach = (mitres * body.t[wall]).max(axis=1)
        reach = np.minimum(reach, body.length[wall] / 3)  # apart from the far end's
        root = np.sqrt(reach * body.t[wall])
        fit = np.linalg.pinv(body.direction[wall] * root[:, None]) * root
        factors = np.stack([np.eye(len(wall)), -body.normal[wall] @ fit], axis=2)
        factors /= np.abs(factors).max(axis=(1, 2), keepdims=True)
        yield FoldTie(wall, end, reach, factors)


def with_tied_flexure(free: Array, tied: Array) -> Array:
    """The flexibility `tied`, but that of `free` under axial force and torque alone.

    So torsion stays Bredt's, as in J. A tie only stiffens, and what is added is positive
    semi-definite. The forces act at the section's own centres, not at its origin.
    """
    own = CentredLaw(tied, np.zeros(2)).from_own
    unbent = own * [1, 0, 0, 1, 0, 0] @ np.linalg.inv(own)
    return tied + unbent.T @ (free - tied) @ unbent
