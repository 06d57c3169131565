"""Supports and springs as arrays over the unknowns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from directrix.errors import ModelError, noting, refuse, unknown
from directrix.runtime.frame.dofs import Dofs
from directrix.runtime.frame.layout import Layout
from directrix.runtime.frame.shape_dofs import held_shapes
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.compressed import no_rows
from directrix.runtime.numerics.motions import twice, unit
from directrix.runtime.schema.contents import Contents
from directrix.runtime.schema.entries import Joint, Spring, Support, Turned

SpringRow = tuple[float, list[int], Array]  # a stiffness, its unknowns, their weights


@dataclass(frozen=True, eq=False)
class Supports:
    """`held` is in the supports' own axes, which `skew` turns into global ones."""

    held: Array
    turned: dict[int, Array]  # by node; rows are the support's axes
    spring_axes: sparse.csr_array  # each row is the direction of a spring
    spring_rates: Array
    nodes: Array  # those that have a reaction
    one_way: Array  # the held unknowns whose reactions may take only one sign
    signs: Array  # that sign

    @cached_property
    def springs(self) -> sparse.csr_array:
        """Their stiffness over the unknowns."""
        axes = self.spring_axes
        return sparse.csr_array(axes.T @ (axes * self.spring_rates[:, None]))

    @cached_property
    def lifts(self) -> sparse.csc_array:
        """(unknowns, one-way supports): the global direction in which each one acts."""
        count = len(self.one_way)
        own = sparse.csc_array(
            (self.signs, self.one_way, np.arange(count + 1)), (len(self.held), count)
        )
        return own if self.skew is None else sparse.csc_array(self.skew @ own)

    @cached_property
    def skew(self) -> sparse.csr_array | None:
        if not self.turned:
            return None
        axes, plain = np.array(list(self.turned.values())), np.ones(len(self.held))
        width, shape = axes.shape[1], (len(plain), len(plain))
        blocks = np.array(list(self.turned))[:, None] * width + np.arange(width)
        plain[blocks] = 0
        columns, rows = np.broadcast_arrays(blocks[:, :, None], blocks[:, None, :])
        turned = (axes.ravel(), (rows.ravel(), columns.ravel()))
        return sparse.csr_array(
            sparse.coo_array(turned, shape) + sparse.diags_array(plain)
        )


def gather_supports(layout: Layout, dofs: Dofs, contents: Contents) -> Supports:
    held = np.zeros(dofs.count, dtype=bool)
    reacting = np.zeros(len(layout.nodes), dtype=bool)
    turned: dict[int, Array] = {}
    springs: list[SpringRow] = []
    signs = np.zeros(dofs.count)
    problems: list[str] = []
    for spec, names in _alike(contents.supports).items():
        with noting(problems):
            nodes = layout.nodes.find_all(names)
            reacting[nodes] = held[_held(dofs, spec, nodes)] = True
            for field, sign in _signs(layout, spec, f"support {names[0]!r}: ").items():
                signs[nodes * dofs.width + layout.standard.index(field)] = sign
            if spec.angle is not None or spec.axes is not None:
                axes = turned_axes(layout, spec, f"support {names[0]!r}: ")
                turned |= dict.fromkeys(nodes.tolist(), axes)
    for name, spring in contents.springs.items():
        with noting(problems):
            springs += _spring_rows(dofs, name, spring)
            reacting[layout.nodes.index[name]] = True
    for name, joint in contents.joints.items():
        with noting(problems):
            held[_held_at_joint(dofs, name, joint)] = True
    refuse(problems)
    reacting[dofs.node[held]] = True
    held[held_shapes(dofs.shapes, held, turned)] = True
    rates = np.array([rate for rate, _, _ in springs])
    directions = _directions(springs, dofs.count)
    one_way = signs.nonzero()[0]
    return Supports(
        held,
        turned,
        directions,
        rates,
        reacting.nonzero()[0],
        one_way,
        signs[one_way],
    )


def _alike(supports: dict[str, Support]) -> dict[Support, list[str]]:
    """The nodes of each kind of support. Identity is far quicker to test than equality."""
    alike: dict[Support, list[str]] = {}
    by_identity: dict[int, list[str]] = {}
    for name, spec in supports.items():
        if id(spec) not in by_identity:
            by_identity[id(spec)] = alike.setdefault(spec, [])
        by_identity[id(spec)].append(name)
    return alike


def _words(layout: Layout, every: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
    return {
        "fixed": every,
        "pinned": layout.standard[: 2 + layout.space],
        "roller": ("uz" if layout.up[2] else "uy",),
    }


def _held(dofs: Dofs, spec: Support, nodes: Array) -> Array:
    """The unknowns that one kind of support holds, at all of its nodes."""
    layout, found, standard = dofs.layout, [], []
    names = layout.nodes.names
    words = _words(layout, dofs.fields)
    for word in spec.hold:
        if word not in (*words, *dofs.fields):
            raise ModelError(
                f"support {names[nodes[0]]!r}: give 'fixed', 'pinned', 'roller' or fields: "
                + unknown("field", word, [*dofs.fields, *words])
            )
        for field in words.get(word, [word]):
            if field in layout.standard:
                standard.append(dofs.fields.index(field))
                continue
            for node in nodes.tolist():  # "fixed" holds a field only where there is one
                place = f"support {names[node]!r}: " if word == field else ""
                found.append(np.array(dofs.held_by(node, field, place), dtype=int))
    places = nodes[:, None] * dofs.width + np.array(standard, dtype=int)
    return np.concatenate([places.ravel(), *found])


def _signs(layout: Layout, spec: Support, place: str) -> dict[str, float]:
    """By field: the only sign that its reaction may take."""
    if spec.only is None:
        return {}
    words = _words(layout, layout.standard)
    held = list(dict.fromkeys(f for word in spec.hold for f in words.get(word, [word])))
    if isinstance(spec.only, str) and len(held) > 1:
        [field] = words["roller"]
        raise ModelError(
            f"{place}it holds several fields, so say which acts one way, as in "
            f'only = {{{field if field in held else held[0]} = "{spec.only}"}}'
        )
    given = {held[0]: spec.only} if isinstance(spec.only, str) else spec.only
    for field in given:
        if field not in layout.standard:
            raise ModelError(f"{place}only: {unknown('field', field, layout.standard)}")
        if field not in held:
            raise ModelError(f"{place}only names {field}, which it does not hold")
    return {f: 1.0 if word == "positive" else -1.0 for f, word in given.items()}


def _spring_rows(dofs: Dofs, name: str, spec: Spring) -> list[SpringRow]:
    node, place = dofs.layout.nodes.index[name], f"spring {name!r}: "
    axes, rows = turned_axes(dofs.layout, spec, place), []
    for field, rate in spec.extra.items():
        if not rate and field in STANDARD:  # even out of the plane
            continue
        found = dofs.of(node, field, place)
        if len(found) != 1:
            raise ModelError(f"{place}the members there do not share one {field}")
        if rate and field in dofs.layout.standard:
            row = axes[dofs.fields.index(field)]
            columns = np.flatnonzero(row)
            rows.append((rate, (node * dofs.width + columns).tolist(), row[columns]))
        elif rate:
            rows.append((rate, found, np.ones(1)))
    return rows


def _held_at_joint(dofs: Dofs, name: str, spec: Joint) -> list[int]:
    place, held = f"joint {name!r}: ", []
    for field, choice in spec.extra.items():
        if field in dofs.layout.standard:
            raise ModelError(f"{place}{field} is always shared; release it in a member")
        found = dofs.held_by(dofs.layout.nodes.index[name], field, place)
        if choice == "held":
            held += found
    return held


def turned_axes(layout: Layout, spec: Turned, place: str) -> Array:
    """Over the standard fields: components in the item's axes from global ones."""
    axes = np.eye(3)
    if spec.angle is not None:
        cos, sin = np.cos(np.radians(spec.angle)), np.sin(np.radians(spec.angle))
        axes[:2, :2] = (cos, sin), (-sin, cos)
        axes[np.abs(axes) < 1e-15] = 0
    if spec.axes is not None:
        x, y = (layout.vector(axis, f"{place}an axis") for axis in spec.axes)
        z = np.cross(x, y)
        if not np.linalg.norm(z) > 1e-9 * np.linalg.norm(x) * np.linalg.norm(y):
            raise ModelError(f"{place}its axes are parallel, or one is zero")
        axes = unit(np.array([x, np.cross(z, x), z]))
    return twice(axes)[np.ix_(layout.slots, layout.slots)]


def _directions(springs: list[SpringRow], count: int) -> sparse.csr_array:
    if not springs:
        return no_rows(count)
    starts = np.cumsum([0, *(len(dofs) for _, dofs, _ in springs)])
    columns = np.array([dof for _, dofs, _ in springs for dof in dofs], dtype=int)
    values = np.concatenate([np.zeros(0), *(weights for _, _, weights in springs)])
    return sparse.csr_array((values, columns, starts), shape=(len(springs), count))
