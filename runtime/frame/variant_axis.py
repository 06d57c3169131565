"""Give a frame an axis over variants that differ in their constants and loads.

The nodes, the members and the unknowns each run over the variants as their slowest
axis. No variant is joined to another, so the usual assembly solves them all at once.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from directrix.runtime.frame.axes import Axes
from directrix.runtime.frame.dofs import Dofs
from directrix.runtime.frame.layout import Layout
from directrix.runtime.frame.links import gather_links
from directrix.runtime.frame.loads import Loads
from directrix.runtime.frame.masses import Masses
from directrix.runtime.frame.member_properties import unchecked_properties
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.frame.segments import Segments
from directrix.runtime.frame.supports import Supports
from directrix.runtime.numerics.arrays import Array, as_keywords
from directrix.runtime.schema.contents import Contents


def with_variants(base: Frame, contents: Contents, factors: Array) -> Frame:
    """A frame with one load case, for factors of the shape (variants, cases).

    A constant of a section or a material in `contents` may be an array over the variants.
    """
    count, dofs = len(factors), base.dofs
    layout = _layout(dofs.layout, count)
    # (variants, unknowns of one): the standard fields of all variants come first.
    sizes = dofs.regular, dofs.count - dofs.regular
    parts = np.split(np.arange(count * dofs.count), [count * dofs.regular])
    number = np.hstack([part.reshape(count, size) for part, size in zip(parts, sizes)])
    masses, every = base.masses, _dofs(dofs, layout, number)
    supports = _supports(base.supports, len(base.nodes), number)
    assert not (len(base.links) or base.acts_one_way or base.segments.divided)
    return Frame(
        units=base.units,
        edition=base.edition,
        **as_keywords(layout),
        properties={
            t: unchecked_properties(layout, contents, t) for t in base.properties
        },
        dofs=every,
        supports=supports,
        links=gather_links(layout, every, supports, ()),
        masses=Masses(
            _shifted(masses.nodes, len(base.nodes), count),
            _tiled(masses.mass, count),
            _tiled(masses.inertias, count),
            _tiled(masses.offsets, count),
        ),
        imperfections=base.imperfections,
        loads=_loads(base.loads, layout, number, factors),
    )


def _tiled(values: Array, count: int) -> Array:
    return np.tile(values, (count, *[1] * (values.ndim - 1)))


def _shifted(indices: Array, step: int, count: int) -> Array:
    """Indices into an axis of this length, for every variant in turn."""
    steps = step * np.arange(count).reshape(-1, *[1] * indices.ndim)
    return (steps + indices).reshape(-1, *indices.shape[1:])


def _placed(values: Array, number: Array) -> Array:
    """Values over (variants, unknowns of one), as a vector over all the unknowns."""
    out = np.empty(number.size, dtype=values.dtype)
    out[number] = values
    return out


def _layout(base: Layout, count: int) -> Layout:
    members = base.members.copy(count)
    return replace(
        base,
        nodes=base.nodes.copy(count),
        members=members,
        segments=Segments.undivided(members, _tiled(base.axes.length, count)),
        points=_tiled(base.points, count),
        ends=_shifted(base.ends, len(base.nodes), count),
        kind_of=_tiled(base.kind_of, count),
        makeup_of=_tiled(base.makeup_of, count),
        axes=Axes(**{k: _tiled(v, count) for k, v in as_keywords(base.axes).items()}),
        offsets=_tiled(base.offsets, count),
        variants=count,
    )


def _dofs(base: Dofs, layout: Layout, number: Array) -> Dofs:
    count = len(number)
    node = _shifted(base.node, len(base.layout.nodes), count).reshape(number.shape)
    at_ends = {
        name: np.where(ends < 0, -1, number[:, ends]).reshape(-1, 2)
        for name, ends in base.at_ends.items()
    }
    signs = {name: _tiled(sign, count) for name, sign in base.signs.items()}
    field = _placed(base.field, number)
    return Dofs(layout, base.fields, _placed(node, number), field, at_ends, signs)


def _supports(base: Supports, nodes: int, number: Array) -> Supports:
    count = len(number)
    springs = sparse.csr_array(sparse.kron(sparse.eye_array(count), base.spring_axes))
    turned = {
        node + nodes * variant: axes
        for node, axes in base.turned.items()
        for variant in range(count)
    }
    return Supports(
        held=_placed(base.held, number),
        turned=turned,
        spring_axes=sparse.csr_array(
            (springs.data, number.ravel()[springs.indices], springs.indptr),
            springs.shape,
        ),
        spring_rates=_tiled(base.spring_rates, count),
        nodes=_shifted(base.nodes, nodes, count),
        one_way=base.one_way,
        signs=base.signs,
    )


def _loads(base: Loads, layout: Layout, number: Array, factors: Array) -> Loads:
    acting = base.on_members.values.any(axis=(1, 2))
    variant, row = np.nonzero(factors[:, base.on_members.case] * acting)
    loads = base.on_members[row]  # a copy
    loads.values[...] *= factors[variant, loads.case, None, None]
    return replace(
        base,
        layout=layout,
        forces=_placed(factors @ base.forces.T, number)[:, None],
        moves=_placed(factors @ base.moves.T, number)[:, None],
        gravity=base.gravity @ factors[0, :, None],
        on_members=replace(
            loads,
            member=loads.member + len(base.layout.members) * variant,
            case=np.zeros_like(loads.case),
        ),
    )
