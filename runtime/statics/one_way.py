"""Members that carry only tension or only compression, and supports that act one way.

A slack member opens a gap that takes its mean axial force to zero. A support that
would have to pull lets its node lift off.
"""

import numpy as np
from scipy import sparse

from directrix.runtime.assembly.reduced import Reduced
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.one_sided import OneSided, Stops, Unbounded
from directrix.runtime.numerics.weighted import times


def dropouts(frame: Frame) -> str:
    """In a message: what may cease to act."""
    members = ["slack members"] * any(kind.only for kind in frame.kinds)
    supports = ["lifted supports"] * bool(len(frame.supports.one_way))
    return "the " + " and ".join(members + supports)


class OneWay:
    """A member's axial force, were it acting, is pulls.T @ u - rest @ factors.

    The one-way supports that `may_lift`, by default all, are unknowns of `reduced`.
    `places` are those of the members and then of these supports, among a case's gaps.
    """

    def __init__(self, held: Reduced, may_lift: Array | None = None) -> None:
        self.held, self.reduced, system = held, held, held.system
        supports = system.frame.supports
        lifts = (
            np.arange(len(supports.one_way))
            if may_lift is None
            else np.flatnonzero(may_lift)
        )
        if len(lifts):
            self.reduced = Reduced(
                system.lifted(lifts), held.loose, held.holding, held.propped
            )
        signs = {"tension": 1.0, "compression": -1.0, None: 0.0}
        sign = system.frame.per_member(lambda kind: signs[kind.only])
        members, pulls, rates, rest = [], [], [], []
        for group in system.groups:
            rows = np.flatnonzero(sign[group.members])
            forces = group.stiffness[rows] @ group.stretch
            values = np.einsum("kij,ki->kj", group.turn[rows], forces)
            starts = np.arange(len(rows) + 1) * values.shape[1]
            shape = (system.frame.dofs.count, len(rows))
            pulls.append(
                sparse.csc_array(
                    (values.ravel(), group.dofs[rows].ravel(), starts), shape
                )
            )
            members.append(group.members[rows])
            rates.append(forces @ group.stretch)
            rest.append(group.stretch @ group.loads[rows])
        self.members, self.rates, self.rest = map(
            np.concatenate, (members, rates, rest)
        )
        self.places = np.append(self.members, len(sign) + lifts)
        self.sign, self.pulls = sign[self.members], sparse.hstack(pulls, format="csc")
        reduced = self.reduced
        self.springs = OneSided(
            reduced.matrix,
            sparse.csc_array(reduced.basis.T @ self.pulls),
            self.rates,
            self.sign,
            reduced.factorise,
            reduced.propped,
            Stops(
                np.searchsorted(reduced.free, supports.one_way[lifts]),
                supports.signs[lifts],
            ),
        )

    def forces(self, u: Array, factors: Array) -> Array:
        """The mean axial force that each member would have, were it acting."""
        return self.pulls.T @ u - times(self.rest, factors)

    def solve(
        self, name: str, factors: Array, start: Array | None
    ) -> tuple[Array, Array]:
        """The displacements, and the gaps at `places`. `start` is near the former."""
        reduced, stops = self.reduced, self.springs.stops
        right, imposed = reduced.right(factors[:, None])[:, 0], reduced.imposed(factors)
        x, firm = np.zeros(len(right)), np.isin(reduced.free, self.held.free)
        x[firm] = self.held.solve(right[firm])  # refuses a mechanism of the whole frame
        if start is not None:
            x = reduced.unknowns(start - imposed)
        try:
            x, gaps = self.springs.minimise(right, self.forces(imposed, factors), x)
        except Unbounded as error:
            reason = f"in case {name!r}, {dropouts(reduced.frame)} leave a mechanism"
            raise reduced.mechanism(error.direction, reason) from None
        lifts = stops.sign * (reduced.scale * x)[stops.unknowns]
        return reduced.basis @ x + imposed, np.append(gaps, lifts)
