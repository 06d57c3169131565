"""The strains, forces and heating of solved members, at places along them."""

from dataclasses import dataclass, fields

import numpy as np

from directrix.runtime.elements.group import Group
from directrix.runtime.frame.member_loads import HEATING
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.piecewise import Piecewise, evaluate


@dataclass(frozen=True)
class StrainState:
    """One row for each place."""

    members: Array
    s: Array
    fraction: Array
    strains: Array  # the theory's own
    forces: Array  # N, Vy, Vz, T, My, Mz
    warping_torque: Array
    heating: Array
    thickness: Array  # the curvature, in a theory that keeps each fibre's length

    def __getitem__(self, rows: Array | slice) -> "StrainState":
        return StrainState(*(getattr(self, field.name)[rows] for field in fields(self)))


def state_at(
    group: Group, found: Piecewise, factors: Array, piece: Array, s: Array
) -> StrainState:
    """At distances s along the members that these pieces belong to."""
    properties, theory, pieces = group.properties, group.theory, found.pieces
    n, members = len(theory.fields), group.members[pieces.row[piece]]
    t = (s - pieces.start[piece]) / pieces.size[piece]
    own = evaluate(found.terms[piece], t[:, None])[:, :, None]
    forces = np.zeros((len(s), 6))
    for k, name in enumerate(STANDARD):
        if name in theory.fields:
            forces[:, k] = own[:, n + theory.fields.index(name), 0]
    middle = pieces.start[piece] + pieces.size[piece] / 2
    heating = _heating(group, factors, members, s, middle)
    fraction = group.frame.fraction(members, s)
    if theory.walls:  # the deformation of the section follows the forces
        strains = own[:, 2 * n :, 0]
        return StrainState(members, s, fraction, strains, forces, 0 * s, heating, 0 * s)
    own[:, n:] = np.linalg.solve(properties.call("resultants", members, s), own[:, n:])
    own = properties.canonical(members, s)[1] @ own

    # On a curved axis too, the straight W gives the rates that the strains are made of.
    W = properties.call("system", members, s)
    operator = properties.call("strain_operator", members, s)
    from_state = operator[:, :, n:] @ W[:, :n]
    from_state[:, :, :n] += operator[:, :, :n]
    strains, rates = from_state @ own, W @ own
    if (warm := heating.any(axis=1)).any():
        source = (
            properties.call("thermal", members[warm], s[warm]) @ heating[warm, :, None]
        )
        strains[warm] += operator[warm][:, :, n:] @ source[:, :n]
        rates[warm] += source
    # The force of a field that moves c times omega is c times the bimoment.
    c = np.array([theory.warping.get(name, 0.0) for name in theory.fields])
    torque = -rates[:, n:, 0] @ c / (c @ c) if c.any() else np.zeros(len(s))
    thick = any(theory.depends(name, "kz") for name in theory.integrals)
    return StrainState(
        members,
        s,
        fraction,
        strains[:, :, 0],
        forces,
        torque,
        heating,
        properties.value("kz", members, s) * thick,
    )


def _heating(
    group: Group, factors: Array, members: Array, s: Array, inside: Array
) -> Array:
    """`inside` is a place in the same piece, which says whether a load covers it."""
    loads, out = group.loading.distributed, np.zeros((len(s), 3))
    warm = loads.values[:, :, HEATING].any(axis=(1, 2)) & np.isin(loads.member, members)
    warm &= factors[loads.case] != 0
    for k in np.flatnonzero(warm):
        start, end = loads.start[k], loads.end[k]
        first, last = loads.values[k, :, HEATING]
        rows = (members == loads.member[k]) & (start < inside) & (inside < end)
        t = (s[rows, None] - start) / (end - start)
        out[rows] += factors[loads.case[k]] * (first + t * (last - first))
    return out
