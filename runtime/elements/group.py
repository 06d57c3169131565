"""Members that are solved together, and how they meet the nodes."""

from collections.abc import Iterator
from copy import copy
from functools import cached_property

import numpy as np

from directrix.errors import MechanismError, ModelError
from directrix.runtime.elements.case_batches import (
    alike,
    batch_size,
    matrices_in_batches,
)
from directrix.runtime.elements.connection import Connection, WallConnection
from directrix.runtime.elements.element import Element
from directrix.runtime.elements.exact import Exact
from directrix.runtime.elements.loading import Loading
from directrix.runtime.elements.polynomial import Polynomial
from directrix.runtime.elements.releases import EVERY, Releases, cleaned
from directrix.runtime.elements.ritz import FiniteElements, degrees_of
from directrix.runtime.frame.member_properties import Properties
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.piecewise import Piecewise, evaluate, lobatto, through

PREFIXES = {"straight": "", "arc": "arc_", "arc_y": "arc_y_"}


class Group:
    """`stiffness` and `loads` are local, with the releases condensed out.

    `released` replaces the members' own releases, and `joints` is the second-order
    energy of those, as Prestress gives it.
    """

    def __init__(
        self,
        loading: Loading,
        element: Element,
        released: Array | None = None,
        joints: Array | None = None,
    ) -> None:
        self.loading, self.element, self.members = loading, element, loading.members
        self.properties, self.theory = loading.properties, loading.theory
        connection = WallConnection if self.theory.walls else Connection
        self.frame = loading.frame
        self.connection = connection(self.frame, self.theory, self.members)
        self.batch_size = batch_size(loading)
        self.batched = self.batch_size < loading.cases  # `element` then has no loads
        if self.batched:
            found = matrices_in_batches(loading, element, self.batch_size)
            self.element, stiffness, loads = found
        else:
            stiffness, loads = element.matrices()
        self.released = self.connection.released() if released is None else released
        if len(loading.outer):
            loads = loads + loading.on_ends()
        self.loaded = bool(loads.any())
        if not np.isfinite(
            np.einsum("kii->", stiffness) + (self.loaded and loads.sum())
        ):
            row = np.argmin(
                np.isfinite(stiffness.sum(axis=(1, 2)) + loads.sum(axis=(1, 2)))
            )
            raise ModelError(
                f"{self.frame.member_label(self.members[row])}: its stiffness or load overflows"
            )
        self.springs = self.connection.springs()
        self.releases = Releases(
            stiffness, loads, self.released, self.refuse_loose, joints, self.springs
        )
        self.stiffness, self.loads = self.releases.stiffness, self.releases.loads

    @cached_property
    def dofs(self) -> Array:
        return self.connection.dofs()

    @cached_property
    def turn(self) -> Array:
        return self.connection.turn()

    @cached_property
    def slipping(self) -> Array:
        """(members, ENDS): the values that are released, or held by a spring."""
        found = self.released.copy()
        if self.springs is not None:
            found[self.springs.rows] |= self.springs.rates > 0
        return found

    @cached_property
    def stretch(self) -> Array:
        """(ENDS,): a unit lengthening, shared between both ends."""
        return np.kron([-0.5, 0.5], np.array(self.connection.nodal) == "ux")

    def slackened(self, slack: Array, trace: float) -> "Group":
        """For eigenproblems: slack members keep only a trace of their axial stiffness."""
        group, rows = copy(self), np.flatnonzero(slack)
        K = self.stiffness[rows]
        pull = K @ self.stretch
        lost = (
            pull[:, :, None] * pull[:, None, :] / (pull @ self.stretch)[:, None, None]
        )
        group.stiffness = np.array(self.stiffness)
        group.stiffness[rows] = cleaned(K - (1 - trace) * lost, np.einsum("kii->ki", K))
        return group

    def end_axes(self) -> Array:
        """(members, 2, 3, 3): the local axes at the start and at the end."""
        axes, length = self.frame.axes, self.loading.length
        return np.stack([axes.frames(self.members, s) for s in (0 * length, length)], 1)

    def resultants(self, forces: Array) -> Array:
        """(members, 2, 6): the local force and moment that forces on ENDS amount to."""
        forces, nodal = forces.reshape(len(forces), 2, 1, -1), ~self.theory.hinged
        modes = [
            self.properties.call("rigid_modes", self.members, s)[:, nodal]
            for s in (0 * self.loading.length, self.loading.length)
        ]
        return (forces @ np.stack(modes, axis=1))[:, :, 0]

    def ends(self, u: Array, gaps: Array | None) -> Array:
        """(members, ENDS, columns), less the gaps that slack members leave open."""
        ends = self.turn @ u[self.dofs]
        return (
            ends
            if gaps is None
            else ends - self.stretch[:, None] * gaps[self.members, None]
        )

    def fields(
        self,
        u: Array,
        factors: Array,
        gaps: Array | None = None,
        cases: Array | slice = EVERY,
    ) -> Piecewise:
        """(pieces, columns, 2n, terms): the node line's fields, then internal forces.

        If the group is `batched`, `factors` may be those of some load `cases` alone.
        """
        return self.fields_between(self.ends(u, gaps), factors, cases)

    def fields_between(
        self, ends: Array, factors: Array, cases: Array | slice = EVERY
    ) -> Piecewise:
        """The same from each member's own end values, (members, ENDS, columns)."""
        ends, element = self.releases.complete(ends, factors, cases), self.element
        if self.batched:
            loading = self.loading
            loading = loading if isinstance(cases, slice) else loading.of_cases(cases)
            element = alike(element, loading.mixed(factors))
            factors = np.eye(factors.shape[1])
        state = element.fields(ends, factors)
        pieces, n = state.pieces, len(self.theory.fields)
        if (
            not self.theory.followers
            and not self.properties.shifted(self.members).any()
        ):
            return state
        if not self.properties.tapered(self.members).any():
            change = self.properties.call("resultants", self.members[pieces.row])
            forces = state.terms[:, :, n : 2 * n]
            forces[...] = change[:, None] @ forces
            return state
        t = lobatto(state.terms.shape[-1])
        row, s = pieces.points(t)
        change = self.properties.call("resultants", self.members[row], s).reshape(
            -1, len(t), n, n
        )
        values = evaluate(state.terms[:, :, n:, None], t)
        state.terms[:, :, n:] = through(np.einsum("ptij,pcjt->pcit", change, values), t)
        return state

    def refuse_loose(self, row: int, value: int) -> None:
        end, index = divmod(value, len(self.connection.nodal))
        node = self.frame.nodes.names[self.frame.ends[self.members[row], end]]
        field = self.connection.nodal[index]
        raise MechanismError(
            f"{self.frame.member_label(self.members[row])} is loose between its releases, "
            f"at node {node!r} in local {field}, and is loaded that way: remove a release",
            node,
            field,
        )


def closed_forms(properties: Properties, members: Array) -> dict[str, Array]:
    """The members for which each closed form holds, and under "" the rest."""
    theory, found = properties.theory, {}
    plain = ~properties.varying(members)
    if properties.bedded:
        plain &= ~properties.bed(members).any(axis=1)
    if theory.hinged.any():
        plain &= ~properties.shifted(members)
    rest, members = members[~plain], members[plain]
    for name, form in theory.forms.items():
        if not len(members):
            break
        holds = np.ones(len(members), dtype=bool)
        for argument in form.zero:
            if not properties.vanishes(argument) and holds.any():
                holds[holds] = properties.value(argument, members[holds]) == 0
        found[name], members = members[holds], members[~holds]
    return {"": np.union1d(rest, members) if len(members) else rest} | found


def elements(frame: Frame) -> Iterator[tuple[Loading, Element]]:
    """Split the members into batches, each with the quickest method that is right."""
    methods = [(kind.element, kind.integration) for kind in frame.kinds]
    for theory, properties in frame.properties.items():
        if theory.walls:
            yield from _folded(frame, properties)
            continue
        for element, integration in (used := dict.fromkeys(methods)):
            members = properties.members
            if len(used) > 1:
                mine = np.array([each == (element, integration) for each in methods])
                members = members[mine[frame.kind_of[members]]]
            if element == "exact":
                yield from _exact(frame, properties, members)
            elif len(members):
                loading = Loading(frame, properties, members)
                yield loading, FiniteElements(
                    loading, degrees_of(theory, element), integration == "reduced"
                )


def _exact(
    frame: Frame, properties: Properties, members: Array
) -> Iterator[tuple[Loading, Element]]:
    for name, chosen in closed_forms(properties, members).items():
        if not len(chosen):
            continue
        if name == "straight" and properties.theory.forms[name].polynomial:
            loading = Loading(frame, properties, chosen)
            yield loading, Polynomial(loading)
            continue
        loaded = np.isin(chosen, frame.loads.on_members.member)
        kind = loaded if name else properties.varying(chosen)
        for batch in filter(len, (chosen[kind], chosen[~kind])):
            loading = Loading(frame, properties, batch)
            yield loading, Exact(
                loading, f"{PREFIXES[name]}stiffness" if name else None
            )


def _folded(frame: Frame, properties: Properties) -> Iterator[tuple[Loading, Element]]:
    from directrix.runtime.elements.folded_member import FoldedMembers
    from directrix.runtime.elements.wall_loading import WallLoading

    for profile in range(len(properties.profiles)):
        members = np.flatnonzero(properties.profile_of == profile)
        loading = WallLoading(frame, properties, members)
        yield loading, FoldedMembers(loading)
