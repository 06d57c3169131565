"""The buckling factor of a section against the half-wavelength of its buckles."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import ModelError
from directrix.progress import counted
from directrix.runtime.kernels.vocabulary import MODE_KINDS
from directrix.runtime.numerics.arrays import Array, frozen
from directrix.runtime.numerics.tables import Table, Tabulated, rows_of
from directrix.runtime.numerics.threads import threads_for
from directrix.runtime.numerics.values import FORMAT, Values
from directrix.runtime.schema.entries import Number, Spec, Tolerance, checked
from directrix.runtime.sections.drawn import DrawnSection, named
from directrix.runtime.sections.folded.folded_section import FoldedSection
from directrix.runtime.sections.folded.mid_lines import walled, walls_of
from directrix.runtime.sections.folded.mode_kinds import kind_forms
from directrix.runtime.sections.folded.strip_mesh import TOLERANCE, StripMesh
from directrix.runtime.sections.folded.waves import WaveForm, phases, softest_wave

LONGEST = 1e5  # half-waves, per size of the section; longer ones lose their digits


class _Request(Spec):
    N: Number
    My: Number
    Mz: Number
    tolerance: Tolerance | None


class StressedWalls:
    """A section under the beam stresses of six forces about its origin, taken as the same
    all along: some that are scaled, and some that are constant."""

    def __init__(
        self, walls: FoldedSection, scaled: ArrayLike, constant: ArrayLike = (0,) * 6
    ) -> None:
        with threads_for(walls.n):
            unit = np.moveaxis(walls.prestress(walls.central.T), 0, 2)
            self.walls, self.resultants = walls, unit @ scaled
            held = walls.geometric(unit @ constant).toarray() if np.any(constant) else 0
            self._K = WaveForm(walls, walls.elastic + held)
            self._B = WaveForm(walls, -walls.geometric(self.resultants).toarray())

    def buckle(self, length: float, near: Array | None = None) -> tuple[float, Array]:
        """The factor at a half-wavelength, and the complex amplitudes of u. `near` is
        the mode at a length nearby."""
        k, phase = np.pi / length, phases(self.walls)
        K, B = self._K.at(k), self._B.at(k)
        if near is not None:
            near = (
                near / phase
                if "c" in (K.dtype.kind, B.dtype.kind)
                else (near / phase).real
            )
        with threads_for(len(K)):
            value, mode = softest_wave(K, B, near)
        return 1 / value if value > 0 else np.inf, mode * phase

    def curve(self, lengths: Array) -> tuple[Array, Array]:
        """The factors, and a row for each mode."""
        found = [self.buckle(lengths[0])]
        for length in counted("lengths", lengths[1:].tolist()):
            found.append(self.buckle(length, found[-1][1]))
        return np.array([f for f, _ in found]), np.array([mode for _, mode in found])

    def shares(self, modes: Array) -> Array:
        """(MODE_KINDS, modes), from a row for each."""
        parts = np.sum((modes.conj() @ self._kinds) * modes, axis=2).real.clip(0)
        return parts / parts.sum(axis=0)

    def minima(self, lengths: Array, factors: Array) -> list[float]:
        """The half-wavelengths of the minima that these samples bracket."""
        from scipy.optimize import minimize_scalar

        lengths, order = np.unique(lengths, return_index=True)
        f, found = factors[order], []
        for k in 1 + np.flatnonzero((f[1:-1] < f[:-2]) & (f[1:-1] <= f[2:])):
            best = minimize_scalar(
                lambda x: self.buckle(np.exp(x))[0],
                bounds=np.log(lengths[[k - 1, k + 1]]),
                options={"xatol": 1e-3},
            )
            found.append(float(np.exp(best.x) if best.fun < f[k] else lengths[k]))
        return found

    @cached_property
    def _kinds(self) -> Array:
        return kind_forms(self.walls)


def signature_curve(
    section: DrawnSection, lengths: ArrayLike | None, **keys: object
) -> "SignatureCurve":
    asked = checked(_Request, "signature_curve", keys)
    with named(section.name):
        body = walls_of(walled(section))
        mesh = StripMesh(body, asked.tolerance or TOLERANCE)
    if not (asked.N < 0 or asked.My or asked.Mz):
        raise ModelError("nothing is in compression: give a negative N, or My or Mz")
    walls = FoldedSection(body, mesh, body.centroid)
    stressed = StressedWalls(walls, (asked.N, 0, 0, 0, asked.My, asked.Mz))
    if not (stressed.resultants[:, 0] < 0).any():
        raise ModelError(
            f"these forces put no wall of section {section.name!r} in compression"
        )
    forces = Values(("N", "My", "Mz"), (asked.N, asked.My, asked.Mz))
    return SignatureCurve(section.name, stressed, forces, _lengths(lengths, body.size))


def _lengths(given: ArrayLike | None, size: float) -> Array:
    if given is None:
        return np.geomspace(size / 10, 100 * size, 60)
    try:
        lengths = np.array(given, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        lengths = np.zeros(1)
    if lengths.ndim != 1 or not len(lengths) or not (lengths > 0).all():
        raise ModelError(
            f"lengths is {given!r:.60}: give a list of positive half-wavelengths"
        )
    if lengths.max() > LONGEST * size:
        raise ModelError(
            f"the length {lengths.max():g} is over {LONGEST:g} times the section's size"
        )
    return lengths


class SignatureCurve(Tabulated):
    """The lowest factor on `forces` at each half-wavelength, in the order given."""

    def __init__(
        self, name: str, stressed: StressedWalls, forces: Values, lengths: Array
    ) -> None:
        self.section, self.forces, self._stressed = name, forces, stressed
        factors, self._modes = stressed.curve(lengths)
        if not np.isfinite(factors).all():
            length = lengths[np.isinf(factors)][0]
            raise ModelError(f"these forces buckle no wave of the length {length:g}")
        self.lengths, self.factors = frozen(lengths), frozen(factors)

    @cached_property
    def shares(self) -> Values:
        """How much of the mode at each length is global, distortional and local."""
        return Values(MODE_KINDS, frozen(self._stressed.shares(self._modes)))

    @cached_property
    def minima(self) -> tuple[Values, ...]:
        """Each has its `length`, `factor`, `kind` and shares, from short to long."""
        found = []
        for length in self._stressed.minima(self.lengths, self.factors):
            factor, mode = self._stressed.buckle(length)
            shares = self._stressed.shares(mode[None])[:, 0]
            row = (length, factor, MODE_KINDS[shares.argmax()], *shares.tolist())
            found.append(Values(("length", "factor", "kind", *MODE_KINDS), row))
        return tuple(found)

    def wall_shape(self, length: float) -> tuple[FoldedSection, Array]:
        """The section and its fields at the crest of a wave, from which plots are drawn."""
        walls = self._stressed.walls
        mode = self._stressed.buckle(_lengths(length, walls.body.size)[0])[1]
        moved = (walls.motions[:, 1:] @ mode).ravel()
        return walls, (mode / moved[np.abs(moved).argmax()]).real

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "section": self.section,
            "forces": dict(self.forces),
            "lengths": self.lengths.tolist(),
            "factors": self.factors.tolist(),
            "shares": {kind: share.tolist() for kind, share in self.shares.items()},
            "minima": [dict(minimum) for minimum in self.minima],
        }

    def _tables(self) -> Iterator[Table]:
        yield Table("signature_minima", "Minima", [dict(row) for row in self.minima])
        columns = {"length": self.lengths, "factor": self.factors, **self.shares}
        yield Table("signature_curve", "Signature curve", rows_of(columns))

    def __repr__(self) -> str:
        minima = ", ".join(f"{m.kind} {m.factor:.6g}" for m in self.minima)
        return f"<Signature curve of {self.section!r}: {minima or 'no minimum'}>"
