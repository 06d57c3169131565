"""The linear hardening of bars, whose plastic strain is spread along them."""

import numpy as np

from directrix.errors import ModelError, warn
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.plastic.yielding import Yielding


class Hardening:
    """Each hardening bar has two variables, scaled to be roots of its stored energy.

    `roots` (bars, 2) turns them into the growth and the shift of its yield surface.
    """

    def __init__(self, yielding: Yielding, wanted: bool) -> None:
        self._count = len(yielding.frame.members)
        slopes = _slopes(yielding) if wanted else np.zeros((self._count, 2))
        self.bars = np.flatnonzero(slopes.any(axis=1))
        self.roots, self.size = np.sqrt(slopes[self.bars]), 2 * len(self.bars)
        self._bar_of = np.full(self._count, -1)
        self._bar_of[self.bars] = np.arange(len(self.bars))

    def surfaces(self, variables: Array) -> tuple[Array, Array]:
        """For every member, how far its surface has grown, and shifted along N."""
        out = np.zeros((self._count, 2))
        out[self.bars] = variables.reshape(-1, 2) * self.roots
        return out[:, 0], out[:, 1]

    def rows(self, member: Array, normal: Array) -> tuple[Array, Array]:
        """(checks, 2): the variables that a unit flow on each check adds to, and how
        much. The variable `size` is padding."""
        places = np.full((len(member), 2), self.size)
        values = np.zeros((len(member), 2))
        row = np.flatnonzero(self._bar_of[member] >= 0)
        bar = self._bar_of[member[row]]
        places[row], values[row] = 2 * bar[:, None] + (0, 1), self.roots[bar]
        values[:, 1] *= normal[:, 0]
        return places, values


def _slopes(yielding: Yielding) -> Array:
    """(members, 2): how fast a surface grows, and shifts, with plastic elongation."""
    frame, strength = yielding.frame, yielding.strength
    slopes = np.zeros((len(frame.members), 2))
    for properties in frame.properties.values():
        for k, profile in enumerate(properties.profiles):
            members = np.flatnonzero((properties.profile_of == k) & strength.limited)
            if not len(members):
                continue
            used = strength.materials(members[0], profile)
            laws = {
                (m.E, m.fy, m.isotropic_hardening, m.kinematic_hardening) for m in used
            }
            if not any(K or H for _, _, K, H in laws):
                continue
            label, (_, fy, *moduli) = frame.member_label(members[0]), min(
                laws, key=repr
            )
            if not strength.bar[members[0]] or profile.theory.hinged.sum() == 0:
                warn(
                    f"{label} has a hardening material, but only truss bars harden: "
                    "its hinges are perfectly plastic"
                )
            elif len(laws) > 1 or profile.taper or fy is None:
                raise ModelError(
                    f"{label}: a hardening bar needs one material with fy, and no "
                    "taper; or turn hardening off"
                )
            else:
                slopes[members] = np.divide(moduli, fy)
    return slopes * (strength.ends[:, 0, 0] / frame.axes.length)[:, None]
