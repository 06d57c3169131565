"""Match the parts of a theory to those of a drawing."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import warn
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.sections.body import shown

_STENCIL = np.array([[0.0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])


def of_part(name: str, part: str) -> str:
    return f"{name}_{part}" if part else name


def stated_centroid(
    theory: GeneratedTheory, part: str, value: Callable[[str], ArrayLike], size: float
) -> Array:
    """Where the theory puts a part's centroid: the point that its weight acts on."""

    def run(kernel: str, known: dict[str, ArrayLike], batch: tuple[int, ...]) -> Array:
        for name in {*theory.arguments(kernel)} - known.keys():
            known[name] = value(name)
        return theory.run(kernel, known.__getitem__, batch)

    if "centroids" in theory.signatures:
        return run("centroids", {}, ())[theory.parts.index(part)]
    masses: dict[str, ArrayLike] = dict.fromkeys(theory.integrals, 0.0)
    masses[of_part("rhoA", part)] = 1.0
    target, point = run("weight", masses, ()).T, np.zeros(2)
    step = 1e-3 * size
    for _ in range(8):
        known: dict[str, ArrayLike] = dict.fromkeys(theory.functions, 0.0)
        known["y"], known["z"] = (point + step * _STENCIL).T
        h = run(of_part("displacement", part), known, (len(_STENCIL),))
        slopes = ((h[1::2] - h[2::2]) / (2 * step)).reshape(2, -1)
        point += np.linalg.lstsq(slopes.T, (target - h[0]).ravel())[0]
    return point


def check_centroids(
    name: str, parts: tuple[str, ...], stated: Array, drawn: Array, size: float
) -> None:
    """Warn if a theory and a drawing place the parts differently."""
    stated, drawn = stated - stated[0], drawn - drawn[0]
    # A theory may measure each part from its own centroid, and then states none.
    gaps = np.abs(stated - drawn) * (np.abs(stated) > 1e-9 * size).any(axis=0)
    if gaps.max() > 1e-3 * size:
        k = gaps.max(axis=1).argmax()
        warn(
            f"section {name!r}: its parameters put the centroid of part "
            f"{parts[k]!r} at {shown(stated[k])} from that of {parts[0]!r}, but it is "
            f"drawn at {shown(drawn[k])}"
        )
