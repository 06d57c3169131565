"""The matrices of a model, for use in other programs."""

import numpy as np
from scipy import sparse

from directrix.errors import ModelError
from directrix.runtime.assembly.system import System
from directrix.runtime.elements.exact import Exact
from directrix.runtime.elements.group import PREFIXES, closed_forms
from directrix.runtime.elements.loading import Loading
from directrix.runtime.numerics.arrays import Array, frozen
from directrix.runtime.numerics.caveats import Caveated
from directrix.runtime.numerics.weighted import times


class Matrices(Caveated):
    """K and the load vectors over every unknown, in global axes. Each is a copy."""

    def __init__(self, system: System) -> None:
        self._system, self._frame = system, system.frame

    @property
    def stiffness(self) -> sparse.csr_array:
        """K of the members and springs."""
        return self._system.stiffness.sorted_indices()

    @property
    def loads(self) -> dict[str, Array]:
        """For each case and combination, nodal loads plus those of the members."""
        return {
            name: times(self._system.loads, f)
            for name, f in self._frame.loads.factors.items()
        }

    @property
    def dofs(self) -> list[tuple[str, str]]:
        """The node and the field of each row."""
        return [self._frame.dofs.label(dof) for dof in range(self._frame.dofs.count)]

    @property
    def held(self) -> Array:
        """Which rows a support holds, after `support_axes` has turned them."""
        return self._frame.supports.held.copy()

    @property
    def support_axes(self) -> sparse.csr_array:
        """Global displacements from those in the axes of skew supports."""
        skew = self._frame.supports.skew
        return (
            sparse.eye_array(self._frame.dofs.count, format="csr")
            if skew is None
            else skew.copy()
        )

    @property
    def constraints(self) -> sparse.csr_array:
        """C, with C @ u = 0: a row for each rigid field of each linked node."""
        links = self._frame.links
        return links.rows[np.flatnonzero(links.rigid)].sorted_indices()

    def member(self, name: str | int) -> "MemberMatrices":
        return MemberMatrices(self._system, self._frame.members.find(name))


class MemberMatrices:
    """One member in its local axes, on its node line."""

    def __init__(self, system: System, member: int) -> None:
        group, self._row = system.places[member]
        self._group, self._member = system.groups[group], np.array([member])

    @property
    def fields(self) -> tuple[str, ...]:
        """The fields u. The state is u, then the forces that work on them."""
        return self._group.theory.fields

    @property
    def ends(self) -> tuple[str, ...]:
        """The rows of `stiffness`: fields at the start, then at the end."""
        return 2 * self._group.connection.nodal

    @property
    def stiffness(self) -> Array:
        """With the member's releases condensed out."""
        return frozen(self._group.stiffness[self._row])

    @property
    def loads(self) -> dict[str, Array]:
        """Equivalent end forces for each case and combination."""
        factors = self._group.frame.loads.factors
        return {name: self._group.loads[self._row] @ f for name, f in factors.items()}

    @property
    def transfer(self) -> Array:
        """The exact state at the end from that at the start, with no load between."""
        properties, member = self._group.properties, self._member
        if properties.theory.walls:
            label = properties.layout.member_label(member[0])
            raise ModelError(
                f"{label}: theory {properties.theory.name!r} has no transfer matrix"
            )
        [form] = [k for k, v in closed_forms(properties, member).items() if len(v)]
        with np.errstate(all="ignore"):
            if form:
                length = properties.value("length", member)
                forward, back = properties.canonical(member)
                found = (
                    forward
                    @ properties.call(f"{PREFIXES[form]}transfer", member, s=length)
                    @ back
                )
            else:
                found = Exact(Loading(self._group.frame, properties, member)).transfer()
        if not np.isfinite(found).all():
            label = properties.layout.member_label(member[0])
            raise ModelError(
                f"the transfer matrix of {label} overflows; use its stiffness"
            )
        return frozen(found[0])
