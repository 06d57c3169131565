"""Supports and springs as arrays over the unknowns."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from directrix.errors import ModelError
from directrix.runtime.geometry import twice, unit
from directrix.runtime.model import schema
from directrix.runtime.model.tables import Tables
from directrix.runtime.vocabulary import Array, refuse, unknown

if TYPE_CHECKING:
    from directrix.runtime.frame import Frame


class Supports:
    """`held` is in the supports' own axes, which `skew` turns into global ones.

    Each row of `spring_axes` is the direction of a spring, whose stiffness is in
    `spring_rates`.
    """

    def __init__(self, frame: Frame, tables: Tables) -> None:
        self.frame, dofs = frame, frame.dofs
        self.held = np.zeros(dofs.count, dtype=bool)
        self.turned: dict[int, Array] = {}  # by node; rows are the support's axes
        self._springs: list[tuple[float, list[int], Array]] = []
        problems: list[str] = []
        alike: dict[schema.Support, list[str]] = {}
        by_identity: dict[int, list[str]] = {}
        for name, spec in tables.supports.items():
            if id(spec) not in by_identity:
                by_identity[id(spec)] = alike.setdefault(spec, [])
            by_identity[id(spec)].append(name)
        readers: list[Callable[[], None]] = [
            partial(self._support, *pair) for pair in alike.items()
        ]
        readers += [partial(self._spring, tables, name) for name in tables.springs]
        readers += [partial(self._joint, tables, name) for name in tables.joints]
        for read in readers:
            try:
                read()
            except ModelError as error:
                problems.append(str(error))
        refuse(problems)
        self.spring_rates = np.array([rate for rate, _, _ in self._springs])
        self.spring_axes = _rows([spring[1:] for spring in self._springs], dofs.count)
        self.springs = sparse.csr_array(
            self.spring_axes.T @ (self.spring_axes * self.spring_rates[:, None])
        )
        self.skew = self._skew() if self.turned else None
        reacting = np.zeros(len(frame.nodes), dtype=bool)
        reacting[dofs.node[self.held]] = reacting[
            dofs.node[self.spring_axes.indices]
        ] = True
        reacting[frame.nodes.find_all(list(tables.supports))] = True
        reacting[frame.nodes.find_all(list(tables.springs))] = True
        self.nodes = np.flatnonzero(reacting)

    def _support(self, spec: schema.Support, names: list[str]) -> None:
        """One kind of support, at all of its nodes."""
        frame, dofs = self.frame, self.frame.dofs
        nodes, place = frame.nodes.find_all(names), f"support {names[0]!r}: "
        words = {"fixed": dofs.fields, "pinned": frame.standard[: 2 + frame.space]}
        for word in spec.hold:
            if word not in (*words, *dofs.fields):
                raise ModelError(
                    f"{place}give 'fixed', 'pinned' or fields: {unknown('field', word, dofs.fields)}"
                )
            for field in words.get(word, [word]):
                if field in frame.standard:
                    self.held[nodes * dofs.width + dofs.fields.index(field)] = True
                    continue
                for node, name in zip(nodes.tolist(), names):
                    self.held[
                        dofs.of(node, field, f"support {name!r}: " * (word == field))
                    ] = True
        if spec.angle is not None or spec.axes is not None:
            self.turned |= dict.fromkeys(nodes.tolist(), self._axes(spec, place))

    def _spring(self, tables: Tables, name: str) -> None:
        dofs, node = self.frame.dofs, self.frame.nodes.index[name]
        spec, place = tables.springs[name], f"spring {name!r}: "
        axes = self._axes(spec, place)
        for field, rate in spec.extra.items():
            found = dofs.of(node, field, place)
            if len(found) != 1:
                raise ModelError(f"{place}the members there do not share one {field}")
            if rate and field in self.frame.standard:
                row = axes[dofs.fields.index(field)]
                columns = np.flatnonzero(row)
                self._springs.append(
                    (rate, list(node * dofs.width + columns), row[columns])
                )
            elif rate:
                self._springs.append((rate, found, np.ones(1)))

    def _joint(self, tables: Tables, name: str) -> None:
        place = f"joint {name!r}: "
        for field, choice in tables.joints[name].extra.items():
            if field in self.frame.standard:
                raise ModelError(
                    f"{place}{field} is always shared; release it in a member"
                )
            found = self.frame.dofs.of(self.frame.nodes.index[name], field, place)
            self.held[found] |= choice == "held"

    def _axes(self, spec: schema.Turned, place: str) -> Array:
        """Over the standard fields: components in the item's axes from global ones."""
        frame, axes = self.frame, np.eye(3)
        if spec.angle is not None:
            cos, sin = np.cos(np.radians(spec.angle)), np.sin(np.radians(spec.angle))
            axes[:2, :2] = (cos, sin), (-sin, cos)
            axes[np.abs(axes) < 1e-15] = 0
        if spec.axes is not None:
            x, y = (frame.vector(axis, f"{place}an axis") for axis in spec.axes)
            z = np.cross(x, y)
            if not np.linalg.norm(z) > 1e-9 * np.linalg.norm(x) * np.linalg.norm(y):
                raise ModelError(f"{place}its axes are parallel, or one is zero")
            axes = unit(np.array([x, np.cross(z, x), z]))
        return twice(axes)[np.ix_(frame.slots, frame.slots)]

    def _skew(self) -> sparse.csr_array:
        dofs = self.frame.dofs
        plain = np.ones(dofs.count)
        blocks = np.array(list(self.turned))[:, None] * dofs.width + np.arange(
            dofs.width
        )
        plain[blocks] = 0
        axes = np.array(list(self.turned.values()))
        columns, rows = np.broadcast_arrays(blocks[:, :, None], blocks[:, None, :])
        turned = (axes.ravel(), (rows.ravel(), columns.ravel()))
        shape = (dofs.count, dofs.count)
        return sparse.csr_array(
            sparse.coo_array(turned, shape) + sparse.diags_array(plain)
        )


def _rows(rows: list[tuple[list[int], Array]], width: int) -> sparse.csr_array:
    starts = np.cumsum([0, *(len(columns) for columns, _ in rows)])
    columns = np.array([column for row, _ in rows for column in row], dtype=int)
    values = np.concatenate([np.zeros(0), *(values for _, values in rows)])
    return sparse.csr_array((values, columns, starts), shape=(len(rows), width))
