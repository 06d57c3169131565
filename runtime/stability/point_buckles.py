"""Buckling at a single point, where the forces have spent a section's stiffness in shear,
or in torsion with no warping stiffness.

Such a mode is arbitrarily short. So a mesh finds it only where the forces are level, and
misses it at a sharp peak, as at the end of a member or beside a point load.
"""

from typing import NamedTuple

import numpy as np

from directrix.errors import InstabilityError, warn
from directrix.runtime.elements.prestress import Prestress
from directrix.runtime.elements.ritz import FiniteElements
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.stability.preload import Preload
from directrix.runtime.stability.problem import unstable

ENDS = np.array([0.0, 1.0])
NOTABLE = 1e-3  # of a factor: a point that buckles no sooner than this is not named


class PointBuckle(NamedTuple):
    factor: float
    member: str
    at: float
    twists: bool

    def __str__(self) -> str:
        how = "torsion, as it has no warping stiffness," if self.twists else "shear"
        return (
            f"member {self.member!r} buckles in pure {how} at {self.at:.6g} from its "
            f"start, at the factor {self.factor:.4g}"
        )


def warn_of_point_buckles(
    scaled: Preload, constant: Preload | None, lowest: float
) -> None:
    if found := point_buckle(scaled, constant, (1 - NOTABLE) * lowest):
        message = f"{found}: this mode is too local to be among the factors"
        warn(message)


def check_points(loaded: Preload) -> None:
    if found := point_buckle(loaded, None, 1.0):
        raise instability_at(loaded.name, found)


def instability_at(case: str, found: PointBuckle) -> InstabilityError:
    kind = "torsional" if found.twists else "flexural"
    message = f"{unstable(case)}: {found}"
    return InstabilityError(message, (found.member,), kind, found.factor)


def point_buckle(
    scaled: Preload, constant: Preload | None, below: float
) -> PointBuckle | None:
    """The first, if its factor is `below` this one."""
    held = [None] * len(scaled.groups) if constant is None else constant.groups
    found = (_in_group(*pair, below) for pair in zip(scaled.groups, held))
    return min(filter(None, found), default=None)


def _in_group(
    scaled: Prestress, constant: Prestress | None, below: float
) -> PointBuckle | None:
    """With the compliance B of the sections and the form G in u', I + B G turns singular."""
    theory, n = scaled.theory, scaled.n
    if theory.walls or isinstance(scaled.group.element, FiniteElements):
        return None
    pieces = scaled.forces.pieces
    if constant is not None:
        others = constant.forces.pieces
        pieces = pieces.cut(others.row, others.start)
    row, s = pieces.points(ENDS)
    members, inward = scaled.members[row], np.tile(ENDS == 1, len(pieces))
    compliance = scaled.properties.system(members, s)[:, :n, n:]

    def softening(prestress: Prestress) -> Array:
        forces = prestress.forces.at(row, s, inward)
        return -compliance @ prestress.of_forces(members, s, forces)[:, n:, n:]

    spent = softening(scaled)
    if constant is not None:
        spent = np.linalg.solve(np.eye(n) - softening(constant), spent)
    # The eigenvalues are real, so the trace of the square bounds them.
    near = np.flatnonzero(np.einsum("kij,kji->k", spent, spent) * below**2 > 1)
    if not len(near):
        return None
    values, vectors = np.linalg.eig(spent[near])
    k, mode = np.unravel_index(values.real.argmax(), values.shape)
    if (largest := float(values[k, mode].real)) * below <= 1:
        return None
    point, segments = near[k], scaled.group.frame.segments
    twists = bool(np.abs(theory.places(["rx"]) @ vectors[k, :, mode]).max() > 1e-9)
    [name] = segments.names(members[[point]])
    at = segments.begins[members[point]] + s[point]
    return PointBuckle(1 / largest, name, float(at), twists)
