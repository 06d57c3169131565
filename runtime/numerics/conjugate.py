"""Conjugate gradients on (K + G) x = r, where only K⁻¹ and G can be applied."""

from collections.abc import Callable, Iterator

import numpy as np

from directrix.runtime.numerics.arrays import Array

Linear = Callable[[Array], Array]


def descent(
    yielding: Linear, added: Linear, residual: Array
) -> Iterator[tuple[Array, float, float]]:
    """At the start and after each step: K x + residual, the residual's energy in K⁻¹,
    and the largest ratio so far of the energy in K + G to that in K.

    It ends if it meets a direction in which K + G is not positive. Until then, the part
    of the residual along any such eigenvector can only have grown.
    """
    load, motion = np.zeros_like(residual), yielding(residual)
    direction, pull, energy, stiffest = motion, residual, residual @ motion, 1.0
    while True:
        yield load + residual, float(abs(energy)), stiffest
        push = pull + added(direction)
        curvature = direction @ push
        if not (curvature > 0 and energy > 0):
            return
        stiffest = max(stiffest, curvature / energy)
        load += energy / curvature * pull
        residual = residual - energy / curvature * push
        motion = yielding(residual)
        before, energy = energy, residual @ motion
        direction = motion + energy / before * direction
        pull = residual + energy / before * pull
