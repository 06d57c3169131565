"""The buckling of a bar between its own ends, which its theory does not see."""

from contextlib import suppress
from functools import cache

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.elements.prestress import Prestress
from directrix.runtime.frame.profile import Profile
from directrix.runtime.kernels.library import Library
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.piecewise import gauss
from directrix.runtime.schema.entries import MemberKind
from directrix.runtime.stability.preload import Preload

T, WEIGHTS = gauss(40)
WAVES = np.pi * np.arange(1, 11)  # of the sines that make the mode
SLOPES = WAVES * np.cos(np.outer(T, WAVES))
BENDS = WAVES**2 * np.sin(np.outer(T, WAVES))


def bar_factors(
    scaled: Preload, constant: Preload | None = None, below: float = np.inf
) -> dict[str, float]:
    """For each bar whose section has inertias: the factor at which it buckles as a
    pinned column, if that is `below` this one. The lowest comes first."""
    found: dict[str, float] = {}
    for k, prestress in enumerate(scaled.groups):
        theory, frame = prestress.theory, prestress.group.frame
        if not theory.is_bar or "ux" not in theory.fields or "EIz" in theory.integrals:
            continue
        thrust = _thrust(prestress)
        held = 0 * thrust if constant is None else _thrust(constant.groups[k])
        pushed = ((thrust > 0) | (held > 0)).any(axis=1)
        pushed &= frame.per_member(lambda kind: kind.only != "tension")[
            prestress.members
        ]
        rows = np.flatnonzero(pushed)
        EI = _bending(prestress, prestress.members[rows])
        euler = EI.min(axis=1) * (np.pi / prestress.loading.length[rows]) ** 2
        spare = (euler - held[rows].max(axis=1)) / below if below < np.inf else -np.inf
        kept = np.isfinite(EI).all(axis=1) & ~(thrust[rows].max(axis=1) < 0.99 * spare)
        rows, EI = rows[kept], EI[kept]
        K = _form(EI / prestress.loading.length[rows, None] ** 2, BENDS)
        values, vectors = np.linalg.eigh(K - _form(held[rows], SLOPES))
        white = vectors / np.sqrt(np.where(values > 0, values, 1))[:, None]
        driven = white.swapaxes(1, 2) @ _form(thrust[rows], SLOPES) @ white
        inverse = np.where(values[:, 0] > 0, np.linalg.eigvalsh(driven)[:, -1], np.inf)
        buckles = inverse > 1 / below
        for member, value in zip(prestress.members[rows][buckles], inverse[buckles]):
            name = frame.members.names[member]
            found[name] = min(float(1 / value), found.get(name, np.inf))
    return dict(sorted(found.items(), key=lambda item: item[1]))


def said_of(bars: dict[str, float]) -> str:
    name, factor = next(iter(bars.items()))
    more = f" (and {len(bars) - 1} more do later)" if len(bars) > 1 else ""
    return (
        f"bar {name!r} buckles between its own ends at a factor of {factor:.4g}{more}"
    )


def _form(values: Array, shapes: Array) -> Array:
    return (shapes.T * (values * WEIGHTS)[:, None]) @ shapes


def _thrust(prestress: Prestress) -> Array:
    """(members, points)."""
    length = prestress.loading.length
    row = np.repeat(np.arange(len(length)), len(T))
    forces = prestress.forces.at(row, np.outer(length, T).ravel())
    return -forces[:, prestress.theory.fields.index("ux")].reshape(-1, len(T))


def _bending(prestress: Prestress, members: Array) -> Array:
    """(members, points): the least bending stiffness; infinite where none is given."""
    properties, frame = prestress.properties, prestress.group.frame
    keys = np.column_stack(
        [properties.profile_of[members], frame.segments.window[members]]
    )
    _, first, inverse = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    least = np.full((len(first), len(T)), np.inf)
    for row, member in enumerate(members[first]):
        sections = properties.profiles[properties.profile_of[member]].sections
        kind, known = frame.kinds[frame.kind_of[member]], {}
        t = np.interp(T, (0, 1), frame.segments.window[member])
        for name in ("EIz", "EIy", "EIyz") if frame.space else ("EIz",):
            with suppress(ModelError):
                known[name] = Profile(_beam(frame.space), kind, sections).value(
                    name, t, 0 * T
                )
        if given := [known[name] for name in ("EIz", "EIy") if name in known]:
            mean, half = (given[0] + given[-1]) / 2, (given[0] - given[-1]) / 2
            least[row] = mean - np.hypot(half, known.get("EIyz", 0.0))
    return least[inverse.ravel()]


@cache
def _beam(space: bool) -> GeneratedTheory:
    """The default theory of a member, through which a section gives its inertias."""
    return Library().get(MemberKind.model_fields["theory"].default, space)
