"""Choose pieces short enough for collocation to be exact in floating point."""

import numpy as np

from directrix.errors import ModelError
from directrix.generated.span_collocation import POINTS
from directrix.runtime.elements.loading import Loading
from directrix.runtime.numerics.arrays import Array, spread
from directrix.runtime.numerics.pieces import Pieces
from directrix.runtime.numerics.piecewise import lobatto, to_legendre

REACH = 1.6  # radians of turning, or of any wave, in one piece
LAYER = 2.0  # decay lengths in the piece next to an end or a load
SMOOTH = 1e-11  # the last Legendre terms of W and of the loads, per their size
MOST_PIECES = 40_000


def turning_pieces(
    loading: Loading, pieces: Pieces, smooth: float = SMOOTH, reach: float = REACH
) -> Pieces:
    """Follow the turning of the axis, and whatever varies along it."""
    axes, members = loading.frame.axes, loading.members
    rate = np.abs(axes.rate[members]) * np.isnan(axes.slope[members]) + np.abs(
        axes.twist[members]
    )
    pieces = shorter_than(loading, pieces, rate / reach)
    varying = loading.properties.varying(members)
    projected = loading.distributed[loading.distributed.projected]
    watched = varying | axes.turning[members] & np.isin(members, projected.member)
    if not watched.any():
        return pieces
    t, levers = lobatto(POINTS + 2), loading.length[:, None] ** loading.theory.powers
    tail = to_legendre(t)[:, -2:]
    for _ in range(48):
        which = np.flatnonzero(watched[pieces.row])
        row, s = pieces.points(t, which)
        W = loading.properties.system(members[row], s).reshape(len(which), len(t), -1)
        rough = _rough(W, tail, smooth) & varying[pieces.row[which]]
        # The shadow of a curve has a kink where the tangent lines up with the load.
        share = (pieces.size / pieces.length[pieces.row])[which, None]
        forces = loading.sources(pieces, t, heat=False)[which, :, loading.n :]
        values = (forces / levers[pieces.row[which], None, :, None]).reshape(
            len(which), len(t), -1
        )
        size = np.zeros(len(members))
        np.maximum.at(size, pieces.row[which], np.abs(values).max(axis=(1, 2)))
        errors = np.abs(values.swapaxes(1, 2) @ tail).max(axis=2) * share
        rough |= errors.max(axis=1) > smooth * size[pieces.row[which]]
        if not rough.any():
            break
        pieces = pieces.cut(*pieces.points(np.array([0.5]), which[rough]))
        _check_count(loading, pieces.last - pieces.first)
    return pieces


def _rough(values: Array, tail: Array, smooth: float) -> Array:
    """Whether any entry of W needs more terms, noise in the small entries aside."""
    order = int(np.sqrt(values.shape[2]))
    sizes = np.abs(values).max(axis=1).reshape(-1, order, order)
    n = order // 2
    for rows, columns in ((slice(0, n), slice(n, None)), (slice(n, None), slice(0, n))):
        roots = np.sqrt(np.einsum("kii->ki", sizes[:, rows, columns]))
        sizes[:, rows, columns] = roots[:, :, None] * roots[:, None, :]
    for block in (slice(0, n), slice(n, None)):
        sizes[:, block, block] += 1e-3 * sizes[:, block, block].max(
            axis=(1, 2), keepdims=True
        )
    errors = np.abs(values.swapaxes(1, 2) @ tail).max(axis=2)
    sizes = sizes.reshape(errors.shape)
    return ((errors > smooth * sizes) & (sizes > 0)).any(axis=1)


def graded(
    loading: Loading, pieces: Pieces, loaded: Pieces, layers: Array, waves: Array
) -> Pieces:
    """Cut for so many pieces per length: `layers` at the ends of `loaded`, `waves` all over.

    Pieces grow geometrically away from a load or an end, as a boundary layer dies out,
    so their number grows only with the logarithm of kL.
    """
    levels = np.ceil(np.log2(np.maximum(layers[loaded.row] * loaded.size, 1.0)))
    piece, level = spread(levels.astype(int))
    step = loaded.size[piece] * 0.5 ** (level + 1)
    long = (step * layers[loaded.row[piece]] > 4) & (level > 0)
    piece, step = np.append(piece, piece[long]), np.append(step, 1.5 * step[long])
    cuts = np.append(loaded.start[piece] + step, loaded.end[piece] - step)
    return shorter_than(loading, pieces.cut(np.tile(loaded.row[piece], 2), cuts), waves)


def shorter_than(loading: Loading, pieces: Pieces, density: Array) -> Pieces:
    _check_count(loading, density * pieces.length)
    counts = np.ceil(pieces.size * density[pieces.row]).astype(int)
    return pieces.divided(counts) if (counts > 1).any() else pieces


def _check_count(loading: Loading, counts: Array) -> None:
    if not (counts <= MOST_PIECES).all():
        row = np.argmin(counts <= MOST_PIECES)
        label = loading.frame.member_label(loading.members[row])
        raise ModelError(f"{label} turns or varies too quickly to be integrated")
