"""The capacities of members in (N, My, Mz), and their yield surfaces."""

import itertools

import numpy as np
from numpy.polynomial import chebyshev

from directrix.errors import ModelError, unknown
from directrix.progress import counted
from directrix.runtime.frame.member_properties import Properties
from directrix.runtime.frame.profile import Profile
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.piecewise import lobatto
from directrix.runtime.plastic.outline import Outline
from directrix.runtime.schema.entries import Material
from directrix.runtime.schema.layups import AnyMaterial
from directrix.runtime.sections.cross_section import Section

FIELDS, CAPACITIES = ("ux", "ry", "rz"), ("Np", "Mpy", "Mpz")
INTERACTIONS = ("section", "linear", "none")
INSIDE = {2: 1e-3, 3: 1e-2}  # how far facets lie within the true surface, by dimension


class Strength:
    """A section holds while facets @ (forces / capacities) <= 1.

    `ends` is (members, 2, 3): one over each capacity, so zero where it is unlimited.
    A `bar` is a member that can yield only along its axis.
    """

    def __init__(
        self, frame: Frame, interaction: str, materials: dict[str, AnyMaterial]
    ) -> None:
        if interaction not in INTERACTIONS:
            raise ModelError(unknown("interaction", interaction, INTERACTIONS))
        self.frame, self.interaction, self._materials = frame, interaction, materials
        self.ends = np.zeros((len(frame.members), 2, 3))
        self.surface_of = np.zeros(len(frame.members), dtype=int)
        self.surfaces: list[Array] = []
        self._known: dict[bytes, int] = {}
        self._drawn: dict[Profile, Array] = {}  # series for the logarithms of `inverse`
        for theory, properties in frame.properties.items():
            # A hinged field belongs to a bar that stays straight, and cannot yield.
            carried = np.isin(FIELDS, theory.nodal)
            for k, profile in enumerate(counted("yield surfaces", properties.profiles)):
                members = np.flatnonzero(properties.profile_of == k)
                try:
                    self._add(members, profile, carried)
                except ModelError as error:
                    label = frame.member_label(members[0])
                    raise ModelError(f"{label}: {error}") from None
        self.limited: Array = self.ends[:, 0].sum(axis=1) > 0
        self.bar: Array = self.limited & ~self.ends[:, 0, 1:].any(axis=1)
        # (surfaces, 3, facets), padded with facets of zeros, which always hold.
        self.table = np.zeros((len(self.surfaces), 3, max(1, *map(len, self.surfaces))))
        for padded, facets in zip(self.table, self.surfaces):
            padded[:, : len(facets)] = facets.T

    def inverse(self, properties: Properties, members: Array, s: Array) -> Array:
        """(k, 3): one over the capacities. A taper of constants stretches its shape."""
        out, segments = self.ends[members, 0], self.frame.segments
        stretched = properties.between_sections(members)
        for k in np.unique(properties.profile_of[members[stretched]]):
            if (series := self._drawn.get(properties.profiles[k])) is not None:
                rows = properties.profile_of[members] == k
                found = chebyshev.chebval(
                    2 * self.frame.fraction(members[rows], s[rows]) - 1, series
                ).T
                out[rows], stretched[rows] = np.exp(found) * (out[rows] > 0), False
        for k in range(3):
            rows = np.flatnonzero(stretched & (out[:, k] > 0))
            if len(rows):
                some = members[rows]
                t, whole = self.frame.fraction(some, s[rows]), segments.owner[some]
                first, last, here = (
                    _size(
                        properties,
                        k,
                        *segments.locate(whole, x * segments.length[whole]),
                    )
                    for x in (0, 1, t)
                )
                start, end = 1 / self.ends[some, :, k].T
                out[rows, k] = 1 / (here * (start / first * (1 - t) + end / last * t))
        return out

    def materials(self, member: int, profile: Profile) -> list[Material]:
        """What a member is made of."""
        if shapes := profile.sections[0].shapes():
            return [material for _, material in shapes]
        name = self.frame.makeup(member)[1]
        found = self._materials.get(name or "")
        return [found] if isinstance(found, Material) else []

    def _add(self, members: Array, profile: Profile, carried: Array) -> None:
        ends = np.array([_inverses(profile.sections[i]) for i in (0, -1)]) * carried
        limited = ends[0] > 0
        if (odd := limited != (ends[1] > 0)).any():
            k = odd.argmax()
            raise ModelError(f"only one of its two sections has {CAPACITIES[k]}")
        if profile.taper and profile.taper.blend and not profile.taper.exponents:
            t = lobatto(17)
            along = np.array([_inverses(profile.taper.blend.at(x)) for x in t])
            if (odd := limited & ~along.all(axis=0)).any():
                k = odd.argmax()
                raise ModelError(f"only one of its two sections gives {CAPACITIES[k]}")
            logarithms = np.log(np.where(limited, along, 1))
            self._drawn[profile] = chebyshev.chebfit(2 * t - 1, logarithms, len(t) - 1)
        facets = np.vstack([self._facets(s, limited) for s in profile.sections])
        facets = facets[np.unique(facets.round(10) + 0.0, axis=0, return_index=True)[1]]
        if facets.tobytes() not in self._known:
            self._known[facets.tobytes()] = len(self.surfaces)
            self.surfaces.append(facets)
        self.ends[members], self.surface_of[members] = (
            ends,
            self._known[facets.tobytes()],
        )

    def _facets(self, section: Section, limited: Array) -> Array:
        axes = np.eye(3)[limited]
        if len(axes) < 2 or self.interaction == "none":
            return np.vstack([axes, -axes])
        shapes = section.shapes() if self.interaction == "section" else None
        if shapes and all(material.fy for _, material in shapes):
            return inscribed(Outline(section), axes) @ axes
        return np.array(list(itertools.product((1.0, -1.0), repeat=len(axes)))) @ axes


def inscribed(outline: Outline, axes: Array) -> Array:
    """Facets through points of the true surface, pure bending among them.

    A facet's normal is a strain plane, which gives the farthest point behind it.
    """
    from scipy.spatial import ConvexHull

    bent = outline.at_force(outline.plastic, np.eye(3)[1:] / outline.extent, 0.0)
    pure = outline.plastic(np.vstack([(1, 0, 0), bent]))
    units = pure.diagonal()
    seeds = np.array(list(itertools.product((1.0, -1.0), repeat=len(axes))))
    points = np.vstack([axes @ pure, outline.plastic(seeds @ axes / units)])
    points = points / units @ axes.T
    while True:
        sides = ConvexHull(np.vstack([points, -points])).equations
        facets = -sides[:, :-1] / sides[:, -1:]
        half = facets[facets @ np.pi ** np.arange(len(axes)) > 0]
        farthest = outline.plastic(half @ axes / units) / units @ axes.T
        beyond = (farthest * half).sum(axis=1) > 1 + INSIDE[len(axes)]
        if not beyond.any():
            return np.where(np.abs(facets) > 1e-12, facets, 0.0)
        points = np.vstack([points, farthest[beyond]])


def _inverses(section: Section) -> list[float]:
    given = section.capacities()
    return [1 / (given.get(name) or np.inf) for name in CAPACITIES]


def _size(properties: Properties, k: int, members: Array, s: Array) -> Array:
    """What a capacity grows with: the area, or the area times a radius of gyration."""
    names = "EA", ("EA", "EIy", "EIz")[k]
    if not {*names} <= properties.theory.integrals.keys():
        raise ModelError(
            f"{properties.layout.member_label(members[0])} is tapered, and theory "
            f"{properties.theory.name!r} has no {names[1]} for {CAPACITIES[k]} to follow"
        )
    first, second = (properties.value(name, members, s) for name in names)
    return np.sqrt(first * second)
