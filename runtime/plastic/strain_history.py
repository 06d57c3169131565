"""Plastic materials, driven through histories of strain."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import ModelError, refuse, unknown
from directrix.generated import plasticity
from directrix.progress import watched
from directrix.runtime.numerics.arrays import Array, as_keywords, frozen
from directrix.runtime.numerics.tables import Table, Tabulated, rows_of
from directrix.runtime.numerics.values import FORMAT
from directrix.runtime.schema.entries import Material, checked
from directrix.runtime.schema.layups import AnyMaterial
from directrix.runtime.sections.substances import Substance

COMPONENTS = ("xx", "yy", "zz", "yz", "xz", "xy")


@dataclass(frozen=True, eq=False)
class History(Tabulated):
    """One row for each step, after a first row for the unstrained material."""

    strain: Array
    stress: Array
    plastic_strain: Array
    accumulated: Array  # the sum of the plastic multipliers
    tangent: Array  # the consistent one of each step

    def to_dict(self) -> dict[str, Any]:
        columns = {name: values.tolist() for name, values in as_keywords(self).items()}
        return {"format": FORMAT} | columns

    def _tables(self) -> Iterator[Table]:
        columns = {}
        for name, values in as_keywords(self).items():
            if values.ndim == 1:
                columns[name] = values
            elif values.ndim == 2:
                columns |= {f"{name}_{k}": v for k, v in zip(COMPONENTS, values.T)}
        yield Table("history", "History", rows_of(columns))


def numbers(values: ArrayLike, what: str) -> Array:
    """An array of finite numbers, or a ModelError."""
    try:
        found = np.array(values, dtype=float)
    except (TypeError, ValueError):
        found = np.array(np.nan)
    if not found.size or not np.isfinite(found).all():
        raise ModelError(f"{what} must be finite numbers, not {values!r:.60}")
    return found


class _Plastic:
    """The keys are those of a model's material."""

    _update: Callable[..., Array]
    _tangent: Callable[..., Array]
    _constants: dict[str, float]

    def __init__(self, **keys: Any) -> None:
        self._material = material = checked(Material, "the material", keys)
        if material.fy is None:
            raise ModelError("the material lacks fy, its yield stress")
        self._constants = {
            "fy": material.fy,
            "K": material.isotropic_hardening,
            "H": material.kinematic_hardening,
        }

    def _call(self, kernel: Callable[..., Array], strain: Array, state: Array) -> Array:
        return kernel(**self._constants, strain=strain, state=state)

    def _run(self, corners: Array, steps: int, free: list[int]) -> list[Array]:
        if isinstance(steps, bool) or not isinstance(steps, int) or steps < 1:
            raise ModelError(f"steps is {steps!r}: it must be a whole number above 0")
        size = corners.shape[1]
        starts = np.vstack([np.zeros(size), corners[:-1]])
        legs = np.linspace(starts, corners, steps + 1, axis=1)[:, 1:]
        strains = np.vstack([np.zeros(size), legs.reshape(-1, size)])
        rows, tangents, state = [], [], np.zeros(size + 1)
        for strain in strains:
            if free:
                self._relax(strain, state, free)
            tangents.append(self._call(self._tangent, strain, state))
            rows.append(self._call(self._update, strain, state))
            state = rows[-1][size:]
        found = np.array(rows)
        if not np.isfinite(found).all():
            raise ModelError("the stresses overflow: check the strains and the units")
        parts = found[:, :size], found[:, size:-1], found[:, -1]
        return [strains, *parts, np.array(tangents)]

    def _relax(self, strain: Array, state: Array, free: list[int]) -> None:
        """Find the free strains, in place, at which their stresses vanish."""
        block = np.ix_(free, free)
        elastic = self._call(self._tangent, 0 * strain, 0 * state)
        strain[free] = state[free]
        strain[free] -= np.linalg.solve(
            elastic[block], elastic[free] @ (strain - state[:-1])
        )
        size = self._constants["fy"] + 1e-2 * np.abs(elastic @ strain).max()
        for _ in range(100):
            stress = self._call(self._update, strain, state)[free]
            if np.abs(stress).max() <= 1e-12 * size:
                return
            tangent = self._call(self._tangent, strain, state) + 1e-12 * elastic
            step, start = np.linalg.solve(tangent[block], stress), strain[free]
            for share in 0.5 ** np.arange(40):
                strain[free] = start - share * step
                left = self._call(self._update, strain, state)[free]
                if left @ left < stress @ stress:
                    break
        raise ModelError("the free stresses do not come to zero: use more steps")


class Uniaxial(_Plastic):
    """E and fy, and optionally isotropic_hardening and kinematic_hardening."""

    _update = staticmethod(plasticity.uniaxial_update)
    _tangent = staticmethod(plasticity.uniaxial_tangent)

    def __init__(self, **keys: Any) -> None:
        super().__init__(**keys)
        self._constants["E"] = self._material.E

    @watched("strain history")
    def run(self, strains: ArrayLike, *, steps: int = 1) -> History:
        """Go from zero through the strains, with `steps` equal steps to each."""
        corners = np.atleast_1d(numbers(strains, "the strains"))
        if corners.ndim != 1:
            raise ModelError(f"the strains must be a list, not shaped {corners.shape}")
        found = self._run(corners[:, None], steps, [])
        return History(*(frozen(column.ravel()) for column in found))


class VonMises(_Plastic):
    """As Uniaxial, with nu or G. Strains are xx, yy, zz and engineering yz, xz, xy."""

    _update = staticmethod(plasticity.von_mises_update)
    _tangent = staticmethod(plasticity.von_mises_tangent)

    def __init__(self, **keys: Any) -> None:
        super().__init__(**keys)
        E, G = self._material.E, Substance("given", self._material).constant("G")
        if not 3 * G > E * (1 + 1e-12):
            raise ModelError(
                "the material has no finite bulk modulus: nu must be below 0.5"
            )
        self._constants |= {"G": G, "bulk": E * G / (3 * (3 * G - E))}

    @watched("strain history")
    def run(
        self, strains: ArrayLike, *, steps: int = 1, free: Sequence[str] = ()
    ) -> History:
        """Go from zero through rows of six strains, with `steps` equal steps to each.

        The components named in `free` carry no stress, and their strains are found.
        """
        corners = np.atleast_2d(numbers(strains, "the strains"))
        if corners.shape[1:] != (6,):
            raise ModelError(f"the strains need six a row, not shape {corners.shape}")
        free = [free] if isinstance(free, str) else free
        refuse(
            [unknown("component", c, COMPONENTS) for c in free if c not in COMPONENTS]
        )
        places = sorted({COMPONENTS.index(name) for name in free})
        refuse(
            [
                f"{COMPONENTS[k]} is free, so its strain must be given as 0"
                for k in places
                if corners[:, k].any()
            ]
        )
        return History(*map(frozen, self._run(corners, steps, places)))


def strain_history(
    materials: Mapping[str, AnyMaterial], name: str, strains: ArrayLike, steps: int
) -> History:
    """A model's material taken through uniaxial strains, or through rows of six."""
    if name not in materials:
        raise ModelError(unknown("material", name, materials))
    if not isinstance(materials[name], Material):
        raise ModelError(f"material {name!r} is a ply, which does not yield")
    kind = VonMises if numbers(strains, "the strains").ndim > 1 else Uniaxial
    try:
        law = kind(**{k: v for k, v in materials[name].plain().items() if k != "note"})
    except ModelError as error:
        raise ModelError(f"material {name!r}: {error}") from None
    return law.run(strains, steps=steps)
