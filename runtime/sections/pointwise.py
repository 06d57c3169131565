"""Normal stresses from a theory's own strain field, whatever its kinematics."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.properties import Properties
from directrix.runtime.sections.state import State
from directrix.runtime.vocabulary import Array

NORMAL = ("xx", "yy", "zz")


def _kernel(name: str, part: str) -> str:
    return f"{name}_{part}" if part else name


def normal_strains(
    properties: Properties,
    state: State,
    part: str,
    points: Array,
    functions: Mapping[str, Any],
) -> tuple[Array, Array]:
    """Per modulus: the stresses xx, yy, zz (places, points, 3), and those of a unit
    expansion that is prevented (places, 1, 3). Points are in the theory's coordinates.
    """
    module, members, s = properties.theory.module, state.members, state.s
    kernel = _kernel("strain", part)
    lacking = [
        name
        for name in properties.theory.arguments(kernel)
        if name not in functions
        and any(name == f or name.rstrip("yz") == f + "_" for f in module.FUNCTIONS)
    ]
    given = dict.fromkeys(lacking, np.nan) | dict(zip("yz", points.T), **functions)
    rows = [k for k, name in enumerate(module.COMPONENTS) if name in NORMAL]
    shape = properties.call(kernel, members, s, len(points), **given)[:, :, rows]
    if np.isnan(shape).any():
        raise ModelError(
            f"the stress depends on {lacking[0]}, whose value at the point the section "
            f"does not know: add functions={{{lacking[0]!r}: ...}}"
        )
    strain = (shape @ state.strains[:, None, :, None])[..., 0]
    strain[..., 0] /= 1 - state.thickness[:, None] * points[:, 0]
    law = np.zeros((len(s), len(rows), 3))
    places = [NORMAL.index(module.COMPONENTS[k]) for k in rows]
    law[:, :, places] = properties.call("material", members, s)[:, rows][:, :, rows]
    return strain @ law, law.sum(axis=1, keepdims=True)


def part_centroid(properties: Properties, state: State, part: str) -> Array:
    """Where the theory puts a part's centroid: the point that its weight acts on."""
    theory, where = properties.theory, (state.members[:1], state.s[:1])
    masses = dict.fromkeys(theory.integrals, 0.0) | {_kernel("rhoA", part): 1.0}
    target = properties.call("weight", *where, None, **masses)[0].T
    points = np.array([[0.0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])
    point = np.zeros(2)
    for _ in range(8):
        given = dict.fromkeys(theory.module.FUNCTIONS, 0.0)
        given |= zip("yz", (point + points).T)
        h = properties.call(_kernel("displacement", part), *where, 5, **given)[0]
        slopes = ((h[1::2] - h[2::2]) / 2).reshape(2, -1)
        point += np.linalg.lstsq(slopes.T, (target - h[0]).ravel())[0]
    return point
