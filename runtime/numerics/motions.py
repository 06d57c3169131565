"""Small rigid motions, as stacks of matrices."""

import numpy as np

from directrix.runtime.numerics.arrays import Array

NEXT, LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


def unit(vectors: Array) -> Array:
    return vectors / norm(vectors)[..., None]


def norm(vectors: Array) -> Array:
    return np.sqrt(np.vecdot(vectors, vectors))


def cross(a: Array, b: Array) -> Array:
    """As np.cross, whose fixed cost is five times this one's."""
    return a.take(NEXT, -1) * b.take(LAST, -1) - a.take(LAST, -1) * b.take(NEXT, -1)


def cross_matrix(v: Array) -> Array:
    """(..., 3, 3) matrices with cross_matrix(v) @ w = v × w."""
    out = np.zeros((*v.shape, 3))
    out[..., 2, 1], out[..., 0, 2], out[..., 1, 0] = v[..., 0], v[..., 1], v[..., 2]
    return out - out.swapaxes(-1, -2)


def carry(offsets: Array) -> Array:
    """(..., 6, 6): the motion of a point at an offset from that of a rigid body."""
    out = np.zeros((*offsets.shape[:-1], 6, 6)) + np.eye(6)
    out[..., :3, 3:] = -cross_matrix(offsets)
    return out


TILT = carry(np.eye(3)[0]) - np.eye(6)  # the rate along x of a rigid motion


def twice(rotations: Array) -> Array:
    """(..., 6, 6): a rotation for a translation and a turn, or a force and a moment."""
    out = np.zeros((*rotations.shape[:-2], 6, 6))
    out[..., :3, :3] = out[..., 3:, 3:] = rotations
    return out
