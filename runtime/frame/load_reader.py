"""Check the loads of a model, and sum them on nodes and members. Like loads go in bulk."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from directrix.errors import ModelError, unknown
from directrix.runtime.frame.dofs import Dofs
from directrix.runtime.frame.layout import Layout
from directrix.runtime.frame.masses import Masses
from directrix.runtime.frame.member_loads import (
    EXTRA,
    GRAVITY,
    HEATING,
    STRAINING,
    MemberLoads,
)
from directrix.runtime.frame.segments import SNAP
from directrix.runtime.frame.supports import Supports
from directrix.runtime.kernels.vocabulary import (
    DISTRIBUTED,
    FORCES,
    HEAT,
    IMPOSED,
    STANDARD,
)
from directrix.runtime.numerics.arrays import Array, as_keywords
from directrix.runtime.schema.contents import Contents
from directrix.runtime.schema.entries import Load

USUAL = {*FORCES, *DISTRIBUTED, *STANDARD, *HEAT, *IMPOSED}
# The options of loads that can be read together, beside their forces.
IN_BULK = {"case", "node", "member", "note", "at", "axes", "projected"}
Rows = tuple[Any, ...]  # members, then MemberLoads' other columns, or one value for all
Sizes = dict[str, list[Any]]  # by key: the number or the pair of each load


def load_label(
    layout: Layout, specs: list[Load], number: int | np.integer, member: int | None
) -> str:
    load, label = specs[number], f"load {number + 1}"
    if member is not None:
        return f"{label} on {layout.member_label(member)}"
    if isinstance(load.member, str):
        return f"{label} on member {load.member!r}"
    return f"{label} on node {load.node!r}" if isinstance(load.node, str) else label


class LoadReader:
    def __init__(
        self,
        layout: Layout,
        dofs: Dofs,
        supports: Supports,
        masses: Masses,
        contents: Contents,
    ) -> None:
        self.layout, self.dofs, self.supports, self.masses = (
            layout,
            dofs,
            supports,
            masses,
        )
        self.specs = list(contents.loads)
        self.cases = list(dict.fromkeys(load.case for load in self.specs)) or [
            "default"
        ]
        self.extras = sorted({name for t in set(layout.theories) for name in t.extras})
        self.forces = np.zeros((dofs.count, len(self.cases)))
        self.moves = np.zeros(self.forces.shape)
        self.gravity = np.zeros((3, len(self.cases)))
        self._case = {name: k for k, name in enumerate(self.cases)}
        self._node_keys = {layout.load_names[name]: name for name in dofs.fields}

    def read(self, problems: list[str]) -> MemberLoads:
        """Sum the loads on nodes, and return those on members."""
        rows: list[Rows] = []
        alone = []
        for numbers in self._alike():
            try:
                if len(numbers) > 1:
                    rows += self._read(numbers, [self.specs[k] for k in numbers])
                    continue
            except ModelError:
                pass  # each at fault is named below
            alone += numbers
        for number in sorted(alone):
            try:
                rows += self._read(
                    [number], [self._without_idle_zeros(self.specs[number])]
                )
            except ModelError as error:
                problems.append(f"{self.label(number)}: {error}")
        return self._gather(rows, problems)

    def _alike(self) -> Iterator[list[int]]:
        """The numbers of loads that differ only in case, target, position and size."""
        groups: dict[tuple, list[int]] = {}
        for number, load in enumerate(self.specs):
            keys, targets = frozenset(load.model_fields_set), (
                type(load.node),
                type(load.member),
            )
            form = (keys, targets, load.at is None, load.axes, load.projected)
            groups.setdefault(form, []).append(number)
        for (keys, targets, *_), numbers in groups.items():
            forces = keys - IN_BULK <= {*FORCES, *DISTRIBUTED}
            if forces and {*targets} == {str, type(None)}:
                yield numbers
            else:
                yield from ([number] for number in numbers)

    def _read(self, numbers: list[int], loads: list[Load]) -> list[Rows]:
        """One load, or several that are alike and have one target each."""
        first = loads[0]
        names: Any = first.node if first.node is not None else first.member
        if isinstance(names, str):
            names = [load.node or load.member for load in loads]
        cases = [self._case[load.case] for load in loads]
        sizes = {key: [load.extra[key] for load in loads] for key in first.extra}
        if first.node is not None:
            self._on_nodes(first, names, cases, sizes)
            return []
        members, values = self._on_members(first, names, sizes)
        starts = [load.at for load in loads] if first.at is not None else None
        start, end = (starts, starts) if starts else first.span or (0.0, np.nan)
        flags = (
            first.at is not None,
            first.axes == "local",
            first.projected,
            first.point is not None,
        )
        return [(members, numbers, cases, start, end, *flags, values)]

    def label(self, number: int | np.integer, member: int | None = None) -> str:
        return load_label(self.layout, self.specs, number, member)

    def _without_idle_zeros(self, load: Load) -> Load:
        """A table may have a column for every key, and zeros where one does not apply."""
        idle = [
            k for k, value in load.extra.items() if value in (0, (0, 0)) and k in USUAL
        ]
        if not idle:
            return load
        spread = load.node is None and load.at is None
        usual = self._line_keys if spread else self._point_keys
        kept = [k for k in (DISTRIBUTED if spread else FORCES)[:3] if k in usual]
        if load.follower or load.member is None and load.node is None:
            kept = []
        keys = {k: v for k, v in load.plain().items() if k not in idle or k in kept}
        if keys.keys() <= Load.model_fields.keys() and load.gravity is None:
            keys["qy" if spread else "fy"] = 0.0
        return Load(**keys)

    @cached_property
    def _point_keys(self) -> dict[str, int]:
        """The column of each in MemberLoads.values."""
        keys = {FORCES[slot]: slot for slot in self.layout.slots}
        names = self.layout.load_names
        return keys | {names[name]: EXTRA + k for k, name in enumerate(self.extras)}

    @cached_property
    def _line_keys(self) -> dict[str, int]:
        line = {DISTRIBUTED[slot]: slot for slot in self.layout.slots}
        line |= {
            name: HEATING.start + k
            for k, name in enumerate(HEAT[: 2 + self.layout.space])
        }
        line |= {
            name: STRAINING.start + k
            for k, (name, field) in enumerate(IMPOSED.items())
            if field in self.layout.standard
        }
        return line | {f"q_{name}": EXTRA + k for k, name in enumerate(self.extras)}

    def _strange(self, key: str, known: list[str]) -> ModelError:
        spatial = (*STANDARD, *FORCES, *DISTRIBUTED, *HEAT, *IMPOSED)
        flat = {*self._node_keys, *self._node_keys.values(), *self._line_keys}
        if key in spatial and key not in flat:
            return ModelError(
                f"{key} acts out of the plane, and so needs a space model"
            )
        return ModelError(unknown("key", key, known))

    def _on_nodes(self, load: Load, names: Any, cases: list[int], sizes: Sizes) -> None:
        layout = self.layout
        for key in sorted(
            load.model_fields_set - {"node", "case", "follower", "note", *load.extra}
        ):
            value = getattr(load, key)
            if value is not None and value is not False and value not in ({}, "global"):
                raise ModelError(f"{key} belongs to member loads")
        if not load.extra:
            raise ModelError("it has no force and no displacement")
        if load.follower and not _only_forces(load):
            raise ModelError("a follower load has forces and moments alone")
        nodes, case = layout.nodes.find_all(names), np.array(cases)
        sums = []  # none is added until all are checked
        for key, values in sizes.items():
            field = self._node_keys.get(key, key)
            if field not in self.dofs.fields:
                raise self._strange(key, [*self._node_keys, *self.dofs.fields])
            if tuple in map(type, values):
                raise ModelError(f"{key} must be one number")
            dofs = self._unknowns(nodes, field, key)
            if key == field and not self.supports.held[dofs].all():
                name = names[int(self.supports.held[dofs].argmin())]
                raise ModelError(
                    f"{key} moves a support, but none holds {key} at {name!r}"
                )
            sums.append((self.moves if key == field else self.forces, dofs, values))
        for total, dofs, values in sums:
            np.add.at(total, (dofs, case), values)

    def _unknowns(self, nodes: Array, field: str, key: str) -> Array:
        layout = self.layout
        if field in layout.standard:
            return nodes * self.dofs.width + layout.standard.index(field)
        found = [self.dofs.of(node, field, f"{key}: ") for node in nodes.tolist()]
        for node, dofs in zip(nodes, found):
            if len(dofs) != 1:
                raise ModelError(
                    f"the members at {layout.nodes.names[node]!r} do not share one {field}: "
                    "load the end of a member, or share the field under joints"
                )
        return np.array(found, dtype=int).ravel()

    def _on_members(self, load: Load, names: Any, sizes: Sizes) -> tuple[Array, Array]:
        """The members, and the values (loads, 2, columns)."""
        count = max(map(len, sizes.values()), default=1)
        layout, values = self.layout, np.zeros((count, 2, EXTRA + len(self.extras)))
        whole = layout.segments.members
        _check_options(load)
        keys = self._line_keys if load.at is None else self._point_keys
        for key, given in sizes.items():
            if key not in keys and key in self._point_keys:
                line = next(
                    k for k, c in self._line_keys.items() if c == self._point_keys[key]
                )
                raise ModelError(
                    f"{key} needs at, its position; per length, use {line}"
                )
            if key not in keys and key in self._line_keys:
                raise ModelError(f"{key} is distributed: place it with span, not at")
            if key not in keys:
                raise self._strange(key, [*keys, *Load.model_fields])
            if load.at is not None and tuple in map(type, given):
                raise ModelError(f"{key} must be one number")
            values[:, :, keys[key]] = [v if type(v) is tuple else (v, v) for v in given]
        if isinstance(load.gravity, tuple):
            values[:, :, GRAVITY] = layout.vector(load.gravity, "gravity")
        elif load.gravity is not None:
            values[:, :, GRAVITY] = -load.gravity * layout.up
        if names is not None:
            return whole.find_all(names), values
        self._weigh_masses(values[0, 0, GRAVITY], self._case[load.case])
        return np.arange(len(whole)), values

    def _weigh_masses(self, gravity: Array, case: int) -> None:
        layout, masses = self.layout, self.masses
        weights = np.outer(masses.mass, gravity)
        forces = np.hstack([weights, np.cross(masses.offsets, weights)])
        dofs = masses.nodes[:, None] * self.dofs.width + np.arange(self.dofs.width)
        self.forces[dofs, case] += forces[:, layout.slots]
        self.gravity[:, case] += gravity

    def _gather(self, rows: list[Rows], problems: list[str]) -> MemberLoads:
        if not rows:
            return _none(len(self.extras))
        ends = np.cumsum([len(members) for members, *_ in rows]).tolist()
        loads = MemberLoads.blank(ends[-1], len(self.extras))
        columns = list(as_keywords(loads).values())
        for (members, numbers, *rest), start, end in zip(rows, [0, *ends], ends):
            for column, values in zip(columns, (numbers, members, *rest)):
                column[start:end] = values
        if len(rows) > 1:
            loads = loads[np.argsort(loads.number, kind="stable")]
        number = loads.number
        segments = self.layout.segments
        length = segments.length[loads.member]
        places = np.array(
            [loads.start, np.where(np.isnan(loads.end), length, loads.end)]
        )
        for row in np.flatnonzero(
            (np.abs(places / length - 0.5) > 0.5 + SNAP).any(axis=0)
        )[:50]:
            spec = self.specs[number[row]]
            where = (
                f"at = {spec.at}"
                if spec.at is not None
                else f"span = {list(spec.span or ())}"
            )
            problems.append(
                f"{self.label(number[row], segments.first[loads.member[row]])}: {where} lies off the "
                f"member, whose length is {length[row]:.12g}"
            )
        places = np.where(places > (1 - SNAP) * length, length, places)
        places = np.where(places < SNAP * length, 0.0, places)
        sliver = ~loads.concentrated & (places[1] - places[0] < SNAP * length)
        if sliver.any() and not problems:
            problems.append(
                f"{self.label(number[sliver][0])}: its span is too short; use at"
            )
        return segments.split(replace(loads, start=places[0], end=places[1]))


@cache
def _none(extras: int) -> MemberLoads:
    return MemberLoads.blank(0, extras)


def _only_forces(load: Load) -> bool:
    return {*load.extra} <= {*FORCES, *DISTRIBUTED}


def _check_options(load: Load) -> None:
    """Refuse an option that would have nothing to act on."""
    forces = any(key in (*FORCES[:3], *DISTRIBUTED[:3]) for key in load.extra)
    moments = any(key in (*FORCES[3:], *DISTRIBUTED[3:]) for key in load.extra)
    if load.member is None and (load.extra or load.gravity is None):
        raise ModelError(
            f"it needs a node or a member, beside {', '.join(load.plain())}"
        )
    if not load.extra and load.gravity is None:
        raise ModelError("it has no force and no temperature or strain")
    if load.at is not None and (
        load.span or load.projected or load.gravity is not None
    ):
        raise ModelError("a load placed with at cannot have span, projected or gravity")
    if load.span and not load.span[0] < load.span[1]:
        raise ModelError(
            f"span = {list(load.span)} must run from the start toward the end"
        )
    if load.projected and (load.axes == "local" or moments or not forces):
        raise ModelError("projected applies to qx, qy and qz in global axes")
    if load.follower and (load.axes != "local" or not _only_forces(load)):
        raise ModelError(
            'a follower load has forces and moments alone, with axes = "local"'
        )
    if load.member is None and load.span:
        raise ModelError("span needs a member")
    if load.gravity is not None and load.axes == "local":
        raise ModelError("gravity acts in global axes")
    if load.point is not None and not forces:
        raise ModelError("point places a force in the section, but the load has none")
    if load.point is None and (load.part or load.functions):
        raise ModelError("part and functions describe a section point: give point too")
