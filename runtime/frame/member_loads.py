"""The loads on members, as one table of arrays."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from directrix.runtime.numerics.arrays import Array, count_up_to, spread

# The columns of MemberLoads.values; the extra fields follow.
ACTION, HEATING, STRAINING = slice(0, 6), slice(6, 9), slice(9, 12)
GRAVITY, EXTRA = slice(12, 15), 15


@dataclass(frozen=True)
class MemberLoads:
    """One row for each load on each member. A point load has start = end."""

    number: Array  # the position among the model's loads
    member: Array
    case: Array
    start: Array
    end: Array
    concentrated: Array
    local: Array
    projected: Array
    placed: Array  # it acts at a section point of its own
    values: Array  # (rows, 2, columns), at start and end

    @staticmethod
    def blank(count: int, extras: int) -> MemberLoads:
        """Rows of zeros, for a model with so many extra fields."""
        kinds = [int] * 3 + [float] * 2 + [bool] * 4
        columns = [np.zeros(count, kind) for kind in kinds]
        return MemberLoads(*columns, np.zeros((count, 2, EXTRA + extras)))  # type: ignore[call-arg,arg-type]

    def __len__(self) -> int:
        return len(self.member)

    def under(self, factors: Array) -> MemberLoads:
        """The loads of a combination, as one case."""
        acting = self[factors[self.case] != 0]
        values = acting.values * factors[acting.case, None, None]
        return replace(acting, case=0 * acting.case, values=values)

    def mixed(self, factors: Array) -> MemberLoads:
        """The loads of several combinations, with a case for each column of `factors`."""
        case, row = np.nonzero(factors[self.case].T)
        loads = self[row]
        values = loads.values * factors[loads.case, case, None, None]
        return replace(loads, case=case, values=values)

    def of_cases(self, cases: Array) -> MemberLoads:
        """The loads of some cases, which are counted anew. No other load is looked at."""
        order, known = self._by_case
        first = known.searchsorted(cases)
        case, k = spread(known.searchsorted(cases, "right") - first)
        return replace(self[order[first[case] + k]], case=case)

    @cached_property
    def _by_case(self) -> tuple[Array, Array]:
        order = np.argsort(self.case, kind="stable")
        return order, self.case[order]

    @cached_property
    def uniform(self) -> bool:
        return np.array_equal(self.values[:, 0], self.values[:, 1])

    def rows_with(self, columns: slice) -> Array:
        values = self.values[:, :, columns]
        return np.flatnonzero(values.any(axis=(1, 2)) if values.any() else ())

    def covering(self, members: Array, s: Array) -> tuple[MemberLoads, Array]:
        """Each pair of a distributed load and the index of a point that it covers."""
        if not len(self):
            return self, np.zeros(0, dtype=int)
        order = np.lexsort((s, members))
        first, last = (
            count_up_to(members[order], s[order], self.member, x)
            for x in (self.start, self.end)
        )
        load, k = spread(last - first)
        return self[load], order[first[load] + k]

    def __getitem__(self, rows: Array) -> MemberLoads:
        if rows.dtype == bool and np.count_nonzero(rows) == len(rows):
            return self
        return MemberLoads(*(getattr(self, f.name)[rows] for f in fields(self)))
