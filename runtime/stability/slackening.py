"""How further loads move a solved frame whose one-way members may open and close."""

from typing import Literal

import numpy as np

from directrix.runtime.assembly.reduced import DOUBTFUL, Reduced
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.factor import Factor, softest_mode
from directrix.runtime.numerics.one_sided import Unbounded
from directrix.runtime.stability.force_forms import Unsuited
from directrix.runtime.stability.preload import Preload
from directrix.runtime.stability.standing import IDLE
from directrix.runtime.statics.one_way import OneWay

# The members that are slack now; or also those that ever were, or were at first just taut.
LeftOut = Literal["slack", "limp"]


class Slackening:
    """Loads are `right` on the unknowns of `elastic`, and `stretching` on every member.
    They are answered by what they add to those unknowns, and to every member's gap."""

    def __init__(self, elastic: Reduced, first: Preload) -> None:
        one_way, case = OneWay(elastic), first.case
        assert case.gaps is not None
        self.pulls, self.members = one_way.pulls, one_way.members
        self.first_gaps, self._x = case.gaps, np.zeros(len(elastic.free))
        self._elastic, self._springs = elastic, one_way.springs
        self._forces = one_way.forces(case.displacements, case.factors)
        largest = max(prestress.sizes().max() for prestress in first.groups)
        self._slack = self._limp = one_way.sign * self._forces <= IDLE * largest
        self._factored: tuple[Array, Factor] | None = None

    def settled(self, right: Array, stretching: Array) -> tuple[Array, Array]:
        """Each member acts or not, as the whole load has it."""
        first = self.first_gaps[self.members]
        right = right - self._springs.pulls @ first
        forces = self._forces - stretching[self.members]
        try:
            self._x, gaps = self._springs.minimise(right, forces, self._x)
        except Unbounded:
            raise Unsuited from None
        self._slack, self._limp = gaps != 0, self._limp | (gaps != 0)
        return self._x, np.bincount(self.members, gaps - first, len(stretching))

    def linear(
        self, right: Array, stretching: Array, without: LeftOut
    ) -> tuple[Array, Array]:
        """Some members stay open, and the others act."""
        springs, rest = self._springs, stretching[self.members]
        slack = self._slack if without == "slack" else self._limp
        opening = slack / springs.rates
        x = self._factor(slack)(right - springs.pulls @ (opening * rest))
        gaps = opening * (springs.pulls.T @ x - rest)
        return x, np.bincount(self.members, gaps, len(stretching))

    def _factor(self, slack: Array) -> Factor:
        """The frame must stand firmly without these members."""
        if self._factored is None or (self._factored[0] != slack).any():
            matrix = self._springs.matrix - self._springs.lost(slack)
            solve = self._elastic.factorise(matrix)
            if len(self._x) and not softest_mode(matrix, solve)[0] > 100 * DOUBTFUL:
                raise Unsuited
            self._factored = slack, solve
        return self._factored[1]
