"""Results inside members."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import ModelError
from directrix.runtime.elements.group import Group
from directrix.runtime.elements.piecewise import Piecewise
from directrix.runtime.loads import SNAP
from directrix.runtime.statics.solution import Case
from directrix.runtime.statics.values import Extreme, Values
from directrix.runtime.vocabulary import Array, frozen, internal_name, unknown


def quantities(group: Group) -> dict[str, int | None]:
    """Internal forces, then local displacements, and the place of each in the state.

    A standard one that the theory lacks, such as the torque of a truss bar, is zero.
    """
    fields = group.theory.fields
    places = {
        name: fields.index(name) if name in fields else None
        for name in (*group.frame.standard, *group.theory.extras)
    }
    forces = {
        internal_name(k): None if i is None else len(fields) + i
        for k, i in places.items()
    }
    return forces | places


class Interior:
    """The inside of one group's members in one case, worked out once."""

    def __init__(self, case: Case, group: int) -> None:
        self._case, self._group = case, group
        self.group = case.solution.system.groups[group]
        self.places = quantities(self.group)

    @cached_property
    def fields(self) -> Piecewise:
        """(pieces, quantities, terms)."""
        found = self._case.fields(self._group)
        terms = np.zeros((len(found.pieces), len(self.places), found.terms.shape[-1]))
        for k, place in enumerate(self.places.values()):
            terms[:, k] = 0 if place is None else found.terms[:, place]
        return Piecewise(found.pieces, terms)

    @cached_property
    def extremes(self) -> Array:
        """(members, quantities, 4)."""
        return self.fields.extremes().transpose(1, 2, 0)


class MemberResult:
    """One member in one case, in its local axes."""

    def __init__(self, interior: Interior, row: int, slack: bool = False) -> None:
        self._interior, self._row, self._slack = interior, row, slack

    @property
    def length(self) -> float:
        """The length of the flexible part, along its axis."""
        return float(self._interior.group.loading.length[self._row])

    @property
    def slack(self) -> bool:
        """Whether a tension-only or compression-only member has dropped out."""
        return self._slack

    @property
    def extremes(self) -> Values:
        """The true maximum and minimum of every quantity, with their positions."""
        rows = self._interior.extremes[self._row].tolist()
        return Values(self._interior.places, map(Extreme._make, rows))

    def at(self, s: ArrayLike, *, side: str = "right") -> Values:
        """Internal forces and displacements at a distance, or at an array of them.

        Under a point load, `side` chooses "left" or "right". At its ends a member
        gives the value just inside.
        """
        if side not in ("left", "right"):
            raise ModelError(unknown("side", side, ("left", "right")))
        group, places = self._interior.group, np.asarray(s, dtype=float)
        for off in places[~(np.abs(places / self.length - 0.5) <= 0.5 + SNAP)][:1]:
            label = group.frame.member_label(group.members[self._row])
            raise ModelError(
                f"{off} lies off {label}, whose length is {self.length:.12g}"
            )
        flat = np.clip(places.ravel(), 0, self.length)
        values = (
            self._interior.fields.at(
                np.full(flat.shape, self._row), flat, side == "left"
            ).T
            + 0.0
        )
        if places.ndim == 0:
            return Values(self._interior.places, values[:, 0].tolist())
        return Values(
            self._interior.places, frozen(values.reshape(len(values), *places.shape))
        )


def all_extremes(cases: list[Case], quantity: str) -> Array:
    """(4, members, cases) of one quantity; NaN for members whose theory lacks it."""
    system = cases[0].solution.system
    known = {name: None for group in system.groups for name in quantities(group)}
    if quantity not in known:
        raise ModelError(unknown("quantity", quantity, known))
    out = np.full((4, len(system.frame.members), len(cases)), np.nan)
    for solution in dict.fromkeys(case.solution for case in cases):
        columns = [k for k, case in enumerate(cases) if case.solution is solution]
        weights = np.array([cases[k].weights for k in columns])
        for k, group in enumerate(solution.system.groups):
            where = (slice(None), group.members[:, None], columns)
            if (place := quantities(group).get(quantity)) is not None:
                found = solution.fields(k)
                out[where] = Piecewise(
                    found.pieces, weights @ found.terms[:, :, place]
                ).extremes()
            elif quantity in quantities(group):
                out[where] = 0.0
    return out
