"""Which of the checks that are at their limit flow, and how fast.

Flow on a check leaves a self-stress. With those as the columns of a matrix S, in the
norm of energy, the rates obey w = c - SᵀS μ <= 0, μ >= 0 and w μ = 0. This is solved
by the dual active-set method of Goldfarb and Idnani (1983) on a QR factorisation of
S, which is kept from one event to the next. A column that depends on the others is
a mechanism.
"""

from collections.abc import Callable

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.plastic.self_stresses import SelfStresses

DEPENDENT = 1e-9  # the self-stress that is left of a unit flow in a mechanism


class ActiveSet:
    """`project` takes away the part of a deformation that the nodes can follow."""

    def __init__(self, size: int, project: Callable[[Array], Array]) -> None:
        self._factors, self._keys = SelfStresses(size, project), np.zeros(0, dtype=int)
        self._active = np.zeros(0, dtype=int)  # among the keys, in the factors' order

    def solve(
        self,
        keys: Array,
        rows: tuple[Array, Array],
        c: Array,
        free: Array,
        noise: float,
    ) -> tuple[Array, Array | None, Array]:
        """The rates μ, their self-stress (None in a mechanism), and where w is zero.

        `keys` are ascending names of the checks, and `rows` the places and values of
        their deformations. Those that are `free` may flow backward, and w counts as
        zero below `noise`.
        """
        factors, (places, values) = self._factors, rows
        norms = np.sqrt(np.einsum("kc,kc->k", values, values))
        norms[norms == 0] = 1
        units, aims, bound = values / norms[:, None], c / norms, ~free
        self._rename(keys)
        if free.any():
            for j in np.setdiff1d(np.flatnonzero(free), self._active).tolist():
                share, left = factors.split(places[j], units[j])
                if np.linalg.norm(left) > DEPENDENT:
                    self._take(j, share, left)
        for _ in range(50 + 20 * len(keys)):
            active = self._active
            along = factors.back(aims[active], transposed=True)
            rates = factors.back(along)
            backward, sizes = rates * bound[active], np.abs(rates)
            if backward.min(initial=0) < -1e-9 * sizes.max(initial=0):
                self._drop(int(backward.argmin()))
                continue
            stress = factors.combined(along)
            excess = c - np.einsum("kc,kc->k", values, stress[places])
            excess[active], out = 0, np.zeros(len(keys))
            # Near a mechanism the rates are large, and so is their round-off.
            doubt = noise + 1e-14 * sizes.sum() * norms
            if (excess <= doubt).all():
                out[active] = rates
                return out / norms, stress[:-1], excess >= -10 * doubt
            j = int((excess - doubt).argmax())
            row = places[j], units[j]
            ray = self._enter(j, row, excess[j] / norms[j], rates, bound)
            if ray is not None:
                out[self._active], out[j] = ray, 1
                return out / norms, None, np.ones(len(keys), dtype=bool)
        raise ModelError("the path cannot tell which hinges turn and which unload")

    def _rename(self, keys: Array) -> None:
        """Find the active checks among new keys, and drop those that are not there."""
        known = self._keys[self._active]
        self._keys, self._active = keys, keys.searchsorted(known)
        gone = keys.searchsorted(known, "right") == self._active
        for place in gone.nonzero()[0][::-1].tolist():
            self._drop(place)

    def _enter(
        self,
        j: int,
        row: tuple[Array, Array],
        excess: float,
        rates: Array,
        bound: Array,
    ) -> Array | None:
        """Let a check flow until it holds. If nothing stops it, return the others."""
        while True:
            share, left = self._factors.split(*row)
            falls, stiffness = self._factors.back(share), float(left.dot(left))
            most = np.abs(falls).max(initial=1)
            if stiffness <= (DEPENDENT * most) ** 2:
                stiffness = 0.0
            stopping = ((falls > 1e-9 * most) & bound[self._active]).nonzero()[0]
            steps = np.maximum(rates[stopping], 0) / falls[stopping]
            step = steps.min(initial=np.inf)
            if stiffness and excess <= stiffness * step:
                self._take(j, share, left)
                return None
            if not len(stopping):
                return -falls * (np.abs(falls) > 1e-9 * most)
            place = int(stopping[steps.argmin()])
            rates = _without(rates - step * falls, place)
            excess -= step * stiffness
            self._drop(place)

    def _take(self, j: int, share: Array, left: Array) -> None:
        self._factors.take(share, left)
        self._active = np.concatenate([self._active, [j]])

    def _drop(self, place: int) -> None:
        self._factors.drop(place)
        self._active = _without(self._active, place)


def _without(values: Array, place: int) -> Array:
    return np.concatenate([values[:place], values[place + 1 :]])
