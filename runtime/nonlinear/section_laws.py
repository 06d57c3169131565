"""A theory's own law, in the axes that turn with its section.

In those axes the rigid fields vanish, and their rates are the finite strains. With the
forces f as unknowns, the energy per length is then

    f · (strains - imposed) - f · flexibility f / 2 + terms in the extra fields,

where a constraint is simply a force that has no flexibility. All of it is read from W.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.frame.member_properties import Properties
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array, block_diagonal
from directrix.runtime.numerics.motions import TILT
from directrix.runtime.sections.cross_section import Section

Points = tuple[Array, Array]  # members, and distances along them


@dataclass(frozen=True, eq=False)
class TurningLaw:
    """Extra fields count here from the turned section, not from the unloaded one."""

    properties: Properties

    @cached_property
    def slots(self) -> Array:
        """The places of the theory's rigid fields among the six. They come first."""
        fields = self.properties.theory.fields
        return np.array([STANDARD.index(name) for name in fields if name in STANDARD])

    def absolute(self, members: Array, s: Array) -> Array:
        """(k, n, n): the node line's fields from those that count from the section."""
        theory, r = self.properties.theory, len(self.slots)
        out = np.zeros((len(s), 1, 1)) + np.eye(len(theory.fields))
        if theory.followers:
            modes = self.properties.call("rigid_modes", members, s)
            out[:, r:, :r] = modes[:, r:, self.slots]
        return out

    def forms(self, members: Array, s: Array) -> tuple[Array, Array]:
        """The Hessian (k, 3n, 3n) over (u, u', f), less the rigid strains and the bed;
        and the bed (k, n, n), which works on the whole displacement and rotation."""
        properties, theory = self.properties, self.properties.theory
        n, r = len(theory.fields), len(self.slots)
        W = properties.call("system", members, s)
        if properties.shifted(members).any():
            forward, back = properties.canonical(members, s)
            W = forward @ W @ back
        bed = properties.bed(members)[:, :, None] * np.eye(n)
        if theory.followers:
            T = self.absolute(members, s)
            inverse = 2 * np.eye(n) - T
            W = block_diagonal(inverse, T.swapaxes(1, 2)) @ W
            W = W @ block_diagonal(T, inverse.swapaxes(1, 2))
            bed = T.swapaxes(1, 2) @ bed @ T
        out = np.zeros((len(s), 3 * n, 3 * n))
        out[:, 2 * n :, 2 * n :] = -W[:, :n, n:]
        out[:, 2 * n :, r:n] = -W[:, :n, r:n]
        out[:, 2 * n + r :, n + r : 2 * n] = np.eye(n - r)
        out[:, : 2 * n, 2 * n :] = out[:, 2 * n :, : 2 * n].swapaxes(1, 2)
        if theory.grounded:
            self._check_ground(members, W[:, :n, :r])
            return out, bed + W[:, n:, :n]
        out[:, r:n, r:n] = W[:, n + r :, r:n]
        return out, bed

    def _check_ground(self, members: Array, rates: Array) -> None:
        """An energy of the rigid fields is a bed, unless it holds their rates."""
        tilt = self.properties.theory.places(STANDARD).T @ TILT[:, self.slots]
        if np.abs(rates - tilt).max() > 1e-12:
            raise ModelError(
                f"{self.properties.layout.member_label(members[0])}: theory "
                f"{self.properties.theory.name!r} ties its strains to the ground, so it "
                "cannot be used with large rotations"
            )

    @cached_property
    def twists(self) -> bool:
        return 3 in self.slots

    def wagner(self, members: Array, s: Array) -> Array:
        """(k, n): ∫ σ r² dA per unit of each force, as the geometric stiffness has it."""
        properties, n = self.properties, len(self.properties.theory.fields)
        if not self.twists:
            return np.zeros((len(s), n))
        inverse = 2 * np.eye(n) - self.absolute(members, s)
        units = inverse @ properties.call("resultants", members, s).swapaxes(1, 2)
        form = properties.call("geometric", members, s, columns=n, force=units)
        return form[:, :, n + 3, n + 3]

    def stiffening(self, members: Array, s: Array) -> Array:
        """(k,): EIn, or NaN where the section does not know it. In a taper it grows
        as the sixth power of the size."""
        if not self.twists:
            return np.zeros(len(s))
        first, last = self._roots[self.properties.profile_of[members]].T
        t = self.properties.layout.fraction(members, s)
        return (first + t * (last - first)) ** 6

    @cached_property
    def _roots(self) -> Array:
        theory = self.properties.theory

        def root(section: Section) -> float:
            found = section.twist_stiffening(theory)
            return np.nan if found is None else found ** (1 / 6)

        ends = ((p.sections[0], p.sections[-1]) for p in self.properties.profiles)
        return np.array([[root(first), root(last)] for first, last in ends])

    def sampled(self, members: Array, s: Array) -> tuple[Points, Array]:
        """Fewer points that have the same laws, and which of them each of these is."""
        properties = self.properties
        layout = properties.layout
        alike = layout.kind_of * len(layout.makeups) + layout.makeup_of
        keys = np.where(
            properties.varying(members),
            -1 - np.arange(len(s)),
            np.where(
                layout.axes.turning[members], alike.max() + 1 + members, alike[members]
            ),
        )
        _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
        return (members[first], s[first]), inverse
