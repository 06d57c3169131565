"""Straight prismatic members whose exact solution is a generated polynomial."""

from functools import cached_property

import numpy as np

from directrix.runtime.elements.element import closed_stiffness, to_own_ends
from directrix.runtime.elements.loading import Loading, add_to_cases
from directrix.runtime.elements.march import March
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.pieces import Pieces
from directrix.runtime.numerics.piecewise import Piecewise


class Polynomial:
    def __init__(self, loading: Loading) -> None:
        self.loading, self.members = loading, loading.members
        self.properties, self.n = loading.properties, loading.n
        self.shifted = bool(self.properties.shifted(self.members).any())

    @cached_property
    def pieces(self) -> Pieces:
        return self.loading.pieces()

    def matrices(self) -> tuple[Array, Array]:
        return self._matrices

    @cached_property
    def _matrices(self) -> tuple[Array, Array]:
        loading, call = self.loading, self.properties.call
        stiffness = closed_stiffness(self.properties, "stiffness", self.members)
        vectors = np.zeros((*stiffness.shape[:2], loading.cases))
        if len(loads := loading.distributed):
            first, last = (
                self._own(loads.member, source[:, :, None])[:, :, 0]
                for source in loading.end_sources()
            )
            forces = call(
                "distributed_load",
                loads.member,
                start=loads.start,
                end=loads.end,
                source_start=first,
                source_end=last,
            )
            add_to_cases(vectors, loading.rows(loads), loads.case, forces)
        if len(loads := loading.inner):
            state = np.pad(loading.forces(loads, loads.start), ((0, 0), (self.n, 0)))
            force = self._own(loads.member, state[:, :, None])[:, self.n :, 0]
            forces = call("point_load", loads.member, at=loads.start, force=force)
            add_to_cases(vectors, loading.rows(loads), loads.case, forces)
        if self.shifted:
            vectors = (
                to_own_ends(self.properties, self.members).swapaxes(1, 2) @ vectors
            )
        return stiffness, vectors

    def fields(self, ends: Array, factors: Array) -> Piecewise:
        march = March(self.loading, self.pieces, factors, self.shifted)
        if self.properties.theory.hinged.any():  # the ends do not give every field
            start = self.properties.call(
                "start_state",
                self.members,
                columns=ends.shape[2],
                ends=ends.swapaxes(1, 2),
                particular=march.particular().swapaxes(1, 2),
            )
            return march.fields(start.swapaxes(1, 2))
        (stiffness, vectors), n = self._matrices, self.n
        forces = vectors[:, :n] @ factors - stiffness[:, :n] @ ends
        return march.fields(np.concatenate([ends[:, :n], forces], axis=1))

    def _own(self, members: Array, states: Array) -> Array:
        """States (k, 2n, columns) of the node line, in the theory's own fields."""
        return (
            self.properties.canonical(members)[1] @ states if self.shifted else states
        )
