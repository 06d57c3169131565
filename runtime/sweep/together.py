"""Solve many variants of a small frame at once, as one batch of members.

This serves when only constants of sections and materials and the sizes of loads vary,
so that every variant has the same unknowns.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.elements.group import Group, elements
from directrix.runtime.elements.piecewise import Piecewise
from directrix.runtime.frame import Frame
from directrix.runtime.model.model import Model
from directrix.runtime.properties import Properties
from directrix.runtime.sections import make_section
from directrix.runtime.statics.analysis import chosen_cases
from directrix.runtime.statics.members import quantities
from directrix.runtime.statics.reduced import DOUBTFUL, Reduced
from directrix.runtime.statics.system import System
from directrix.runtime.sweep.variants import Variants
from directrix.runtime.vocabulary import DISTRIBUTED, FORCES, HEAT, STANDARD, Array

MOST_UNKNOWNS = 120
VARIED = {
    "sections": ("A", "Iy", "Iz", "J", "Cw", "Is", "Asy", "Asz"),
    "materials": ("E", "density", "alpha"),
    "loads": (*FORCES, *DISTRIBUTED, *HEAT, *STANDARD),
}


def suits(variants: Variants) -> bool:
    """Whether the variants differ only in numbers that leave the structure alike."""
    data = variants.data
    for place, column in variants.columns.items():
        if len(place) != 3 or place[2] not in VARIED.get(str(place[0]), ()):
            return False
        if column.ndim != 1 or column.dtype.kind not in "fi":
            return False
    plain = {*VARIED["sections"], "shear_centre", "Mpy", "Mpz", "Np"}
    return (
        len(data.get("nodes", ())) * 7 <= 2 * MOST_UNKNOWNS
        and all(
            section.keys() <= plain for section in data.get("sections", {}).values()
        )
        and all(
            "E" in m and not {"G", "nu"} <= m.keys()
            for m in data.get("materials", {}).values()
        )
        and not any(
            {"only", "section_end"} & m.keys() for m in data.get("members", {}).values()
        )
    )


def ordinary(variants: Variants) -> Array:
    """The variants whose values are all valid without a closer look."""
    return np.all(
        [
            np.isfinite(c) & ((c > 0) | (place[0] == "loads"))
            for place, c in variants.columns.items()
        ],
        axis=0,
    )


class Together:
    """Member k of variant v is member v * members + k of one large frame."""

    def __init__(self, variants: Variants, case: str) -> None:
        self.count = len(variants)
        model, shares = _with_unit_loads(variants, case)
        self.model, self.base = model, Frame(model._tables, "numpy")
        if any(theory.module.COUPLED for theory in self.base.properties):
            raise ModelError("a coupled law is built for one section at a time")
        [own] = chosen_cases(self.base, [case]).values()
        self.factors = np.tile(own, (self.count, 1))
        for name, (original, column) in shares.items():
            cases = self.base.loads.cases
            self.factors[:, cases.index(name)] = own[cases.index(original)] * column
        self.reduced = Reduced(System(self.base))
        self.reduced.right(np.diag(self.factors.any(axis=0) * 1.0))  # no load is loose
        self.groups = [Group(*batch) for batch in elements(self._tiled(variants))]

    def solve(self, wanted: tuple[str, ...]) -> tuple[dict[str, Array], Array]:
        """The results, and which variants are well enough conditioned to trust."""
        base, reduced, count, size = (
            self.base,
            self.reduced,
            self.count,
            self.base.dofs.count,
        )
        basis, springs = reduced.active(), base.supports.springs.toarray()
        moves = reduced.imposed(self.factors.T).T
        A = np.tile((basis.T @ springs @ basis).ravel(), (count, 1))
        nodal = self.factors @ base.loads.forces.T
        right, members = (nodal - moves @ springs) @ basis, list(self._members())
        for rows, turn, K, loads in members:
            own = turn @ basis
            touched = np.flatnonzero(np.kron(own.any(axis=0), own.any(axis=0)))
            A[_index(rows, touched)] += (
                K.reshape(len(K), -1) @ np.kron(own, own)[:, touched]
            )
            if moves.any():
                loads = loads - np.einsum("kij,kj->ki", K, moves[rows] @ turn.T)
            right[rows] += loads @ own
        x, sure = _solve(A.reshape(count, *[basis.shape[1]] * 2), right)
        u = moves + x @ basis.T
        unbalanced = u @ springs - nodal
        for rows, turn, K, loads in members:
            unbalanced[rows] += (
                np.einsum("kij,kj->ki", K, u[rows] @ turn.T) - loads
            ) @ turn
        found = {
            name: values[:, : base.dofs.regular].reshape(count, -1, base.dofs.width)
            for name, values in (
                ("displacements", u),
                ("reactions", reduced.reactions(u.T, unbalanced.T).T),
            )
        }
        for group in self.groups if wanted else ():
            group.dofs = (
                group.dofs + size * (group.members // len(base.members))[:, None]
            )
        return found | self._extremes(u, wanted), sure

    def _members(self) -> Iterator[tuple[Array | slice, Array, Array, Array]]:
        """For a member: the variants, its local values from all the unknowns, and in
        each variant its stiffness and its loads."""
        system, members = self.reduced.system, len(self.base.members)
        for group in self.groups:
            variant, member = np.divmod(group.members, members)
            present = np.flatnonzero(np.bincount(member))
            whole = len(member) == len(present) * self.count
            for place, k in enumerate(present):
                which, row = system.places[k]
                plain = system.groups[which]
                turn = plain.turn[row] @ (
                    plain.dofs[row, :, None] == np.arange(self.base.dofs.count)
                )
                mine = (
                    slice(place, None, len(present))
                    if whole
                    else np.flatnonzero(member == k)
                )
                yield slice(None) if whole else variant[mine], turn, group.stiffness[
                    mine
                ], group.loads[mine, :, 0]

    def _extremes(self, u: Array, wanted: tuple[str, ...]) -> dict[str, Array]:
        found = {
            name: np.full((self.count * len(self.base.members), 4), np.nan)
            for name in wanted
        }
        for group in self.groups if wanted else ():
            fields, places = group.fields(
                u.reshape(-1, 1), np.ones((1, 1))
            ), quantities(group)
            for name in places.keys() & wanted:
                terms = fields.terms[:, 0, places[name] or 0] * (
                    places[name] is not None
                )
                found[name][group.members] = (
                    Piecewise(fields.pieces, terms).extremes().T
                )
        return {name: rows.reshape(self.count, -1, 4) for name, rows in found.items()}

    def _tiled(self, variants: Variants) -> Frame:
        base, count, members = self.base, self.count, len(self.base.members)
        frame, rows = copy(base), np.tile(np.arange(members), count)
        frame.members = base.members.copy()
        frame.members.names *= count
        frame.ends, frame.kind_of, frame.offsets = (
            base.ends[rows],
            base.kind_of[rows],
            base.offsets[rows],
        )
        frame.axes, frame.dofs, frame.loads = (
            copy(base.axes),
            copy(base.dofs),
            copy(base.loads),
        )
        vars(frame.axes).update(
            {name: values[rows] for name, values in vars(base.axes).items()}
        )
        frame.dofs.at_ends = {
            name: ends[rows] for name, ends in base.dofs.at_ends.items()
        }
        frame.dofs.signs = {
            name: signs[rows] for name, signs in base.dofs.signs.items()
        }
        loads = base.loads.on_members
        variant, load = np.nonzero(self.factors[:, loads.case])
        loads = loads[load]
        frame.loads.forces = base.loads.forces[:, :1]
        frame.loads.on_members = replace(
            loads,
            member=loads.member + members * variant,
            case=0 * loads.case,
            values=loads.values * self.factors[variant, loads.case, None, None],
        )
        tables = copy(self.model._tables)
        tables.sections, tables.materials = dict(tables.sections), dict(
            tables.materials
        )
        for (table, name, key), column in variants.columns.items():
            if table != "loads":
                specs = getattr(tables, str(table))
                specs[name] = specs[name].model_copy(update={key: column.astype(float)})
        frame.properties = {
            t: _Varied(p, frame, tables, rows) for t, p in base.properties.items()
        }
        return frame


class _Varied(Properties):
    """The constants of its sections and materials are arrays over the variants."""

    def __init__(
        self, base: Properties, frame: Frame, tables: Any, rows: Array
    ) -> None:
        vars(self).update(vars(base), frame=frame, profile_of=base.profile_of[rows])
        self.members, self._base = np.flatnonzero(self.profile_of >= 0), base
        self._sections = {
            k: make_section(tables, kind.section, kind.material)
            for k, kind in enumerate(frame.kinds)
            if frame.theories[k] is self.theory
        }
        self._known: dict[str, Array] = {}

    def value(self, name: str, members: Array, s: Array | None = None) -> Array:
        if name not in self.theory.integrals and name != "nu":
            return super().value(name, members, s)
        size = len(self._base.profile_of)
        if name not in self._known:
            self._known[name] = np.full(
                (len(self.profile_of) // size, len(self.frame.kinds)), np.nan
            )
        table, kinds = self._known[name], self.frame.kind_of[members]
        for k in np.flatnonzero(
            np.isnan(table[0]) & (np.bincount(kinds, minlength=table.shape[1]) > 0)
        ):
            table[:, k] = self._sections[int(k)].value(self.theory, name, np.zeros(1))
        return table[members // size, kinds]


def _index(rows: Array | slice, columns: Array) -> tuple[Any, Array]:
    return (rows if isinstance(rows, slice) else rows[:, None]), columns


def _solve(A: Array, right: Array) -> tuple[Array, Array]:
    """The solutions, and whether each matrix is far from singular: a second, random
    load of the matrix's own scale must not give a huge answer."""
    root = np.sqrt(np.einsum("kii->ki", A))
    probe = root * np.random.default_rng(0).standard_normal(right.shape[1])
    x = np.linalg.solve(A, np.stack([right, probe], axis=2))
    growth = np.abs(x[:, :, 1] * root) @ np.ones(right.shape[1])
    return x[:, :, 0], (growth < 0.01 / DOUBTFUL) & np.isfinite(
        x[:, :, 0] @ np.ones(right.shape[1])
    )


def _with_unit_loads(
    variants: Variants, case: str
) -> tuple[Model, dict[str, tuple[str, Array]]]:
    """The first variant, with each varied load as a case of its own, of unit size."""
    values: dict[Any, Any] = {
        place: c[0].item()
        for place, c in variants.columns.items()
        if place[0] != "loads"
    }
    loads = [dict(load) for load in variants.data.get("loads", ())]
    shares: dict[str, tuple[str, Array]] = {}
    for (table, number, key), column in variants.columns.items():
        if table == "loads":
            load, name = loads[int(number)], f"{len(shares)} of {case} in a sweep"
            load[str(key)], shares[name] = 0.0, (load.get("case", "default"), column)
            where = {
                k: v for k, v in load.items() if k not in (*VARIED["loads"], "gravity")
            }
            if any(k.startswith(("f_", "q_", "bimoment", "warp")) for k in where):
                raise ModelError("a load on an extra field stands beside a varied one")
            loads.append(where | {"case": name, str(key): 1.0})
    return variants.changed(values | {("loads",): loads}), shares
