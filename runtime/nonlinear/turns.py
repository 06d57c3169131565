"""Finite rotations as unit quaternions, and the chain rule for their generated jets."""

from dataclasses import dataclass

import numpy as np

from directrix.generated import finite_rotations
from directrix.runtime.kernels.importing import BUILT_IN, Twins
from directrix.runtime.numerics.arrays import Array

TWINS = Twins(BUILT_IN / "finite_rotations.py")
UNTURNED = np.array([1.0, 0.0, 0.0, 0.0])
INVERSE = np.array([1.0, -1.0, -1.0, -1.0])  # a quaternion times this is its inverse
ALIGNED = 1e-7  # the sine within which two rotations have one axis


class Kernels:
    """Call a generated kernel on arrays (k, size). Its result has the given shape."""

    def __init__(self, backend: str) -> None:
        self._backend = backend

    def __call__(self, name: str, shape: tuple[int, ...], *arguments: Array) -> Array:
        sizes, batch = [each.shape[1:] for each in arguments], (len(arguments[0]),)
        return TWINS.run(name, arguments, sizes, batch, shape, self._backend)

    def after(self, base: Array, psi: Array) -> Array:
        """The quaternion that is psi away from a base."""
        return self("product", (4,), base, self("quaternion", (4,), psi))

    def between(self, base: Array, q: Array) -> Array:
        return self("product", (4,), base * INVERSE, q)


@dataclass(frozen=True)
class Jet:
    """k functions of z variables, each with m components, to second order."""

    value: Array  # (k, m)
    first: Array  # (k, m, z)
    second: Array  # (k, m, z, z)

    @classmethod
    def of(cls, table: Array) -> "Jet":
        """From a generated jet."""
        z = int(np.sqrt(table.shape[2] - 1))
        second = table[:, :, 1 + z :].reshape(*table.shape[:2], z, z)
        return cls(table[:, :, 0], table[:, :, 1 : 1 + z], second)

    @classmethod
    def variables(cls, values: Array) -> "Jet":
        k, z = values.shape
        return cls(values, np.zeros((k, z, z)) + np.eye(z), np.zeros((k, z, z, z)))

    def constant(self, values: Array) -> "Jet":
        """Values that do not depend on this one's variables."""
        z = self.first.shape[2]
        return Jet(
            values, np.zeros((*values.shape, z)), np.zeros((*values.shape, z, z))
        )

    def __getitem__(self, part: slice) -> "Jet":
        return Jet(self.value[:, part], self.first[:, part], self.second[:, part])

    def __add__(self, other: "Jet") -> "Jet":
        return Jet(
            self.value + other.value,
            self.first + other.first,
            self.second + other.second,
        )

    def mapped(self, matrix: Array) -> "Jet":
        """matrix @ this, for a constant (k, rows, m)."""
        k, m, z = self.first.shape
        second = (matrix @ self.second.reshape(k, m, z * z)).reshape(k, -1, z, z)
        return Jet(
            (matrix @ self.value[:, :, None])[:, :, 0], matrix @ self.first, second
        )

    def after(self, inner: "Jet") -> "Jet":
        """The chain rule, where this one's variables are the values of `inner`."""
        carried, rates = inner.mapped(self.first), inner.first[:, None]
        bent = rates.swapaxes(2, 3) @ self.second @ rates
        return Jet(self.value, carried.first, carried.second + bent)

    def weighed(self, forces: Array) -> Array:
        """(k, z, z): the Hessian of the work of these forces (k, m)."""
        return np.einsum("km,kmij->kij", forces, self.second)


def stacked(*jets: Jet) -> Jet:
    parts = zip(*((jet.value, jet.first, jet.second) for jet in jets))
    return Jet(*(np.concatenate(part, axis=1) for part in parts))


def composed(kernel: str, *arguments: Jet) -> Jet:
    """A generated function of jets."""
    table = getattr(finite_rotations, f"{kernel}_jet")(*(a.value for a in arguments))
    return Jet.of(table).after(stacked(*arguments))


def rotation_vectors(q: Array, near: Array) -> Array:
    """(k, points, 3) from quaternions (k, points, 4) that lie close together.

    Those about one fixed axis count whole turns, starting from the vectors `near`.
    Any others take the shorter way round to their middle point.
    """
    length = np.linalg.norm(near, axis=1)[:, None]
    axis = near / np.where(length > 0, length, 1)
    along = np.einsum("kpi,ki->kp", q[..., 1:], axis)
    off = np.abs(q[..., 1:] - along[..., None] * axis[:, None]).max(axis=(1, 2))
    counted = 2 * np.arctan2(along, q[..., 0])
    counted += 4 * np.pi * np.round((length - counted) / (4 * np.pi))
    q = q * np.where(q[:, q.shape[1] // 2, 0] < 0, -1.0, 1.0)[:, None, None]
    sine = np.linalg.norm(q[..., 1:], axis=2, keepdims=True)
    short = 2 * np.arctan2(sine, q[..., :1]) / np.where(sine > 0, sine, 1) * q[..., 1:]
    fixed = (off < ALIGNED) & (length[:, 0] > 1)
    return np.where(fixed[:, None, None], counted[..., None] * axis[:, None], short)
