"""How near to yield every point of every member is, as polynomials."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.pieces import Pieces
from directrix.runtime.numerics.piecewise import (
    Piecewise,
    bernstein,
    derivative,
    evaluate,
    lobatto,
    through,
    turning_points,
)
from directrix.runtime.plastic.basic import Basic
from directrix.runtime.plastic.strength import FIELDS, Strength
from directrix.runtime.plastic.structure import LoadedStructure, columns
from directrix.runtime.schema.layups import AnyMaterial

BATCH = 50_000  # values of facets that are formed at once


@dataclass(frozen=True)
class YieldChecks:
    """Facets of the yield surface, each at the fraction t of a piece."""

    piece: Array
    t: Array
    normal: Array

    def __len__(self) -> int:
        return len(self.piece)

    def __getitem__(self, rows: Array) -> "YieldChecks":
        return YieldChecks(self.piece[rows], self.t[rows], self.normal[rows])

    @staticmethod
    def grid(piece: Array, t: Array, facets: Array) -> "YieldChecks":
        """Every facet at every fraction of every piece."""
        i, j, k = np.indices((len(piece), len(t), len(facets))).reshape(3, -1)
        return YieldChecks(piece[i], t[j], facets[k])

    @staticmethod
    def join(*parts: "YieldChecks") -> "YieldChecks":
        parts = (YieldChecks(np.zeros(0, int), np.zeros(0), np.zeros((0, 3))), *parts)
        columns = zip(*((part.piece, part.t, part.normal) for part in parts))
        return YieldChecks(*map(np.concatenate, columns))


class Yielding:
    """`terms` is (pieces, columns, 3, powers): (N, My, Mz) over their capacities.

    The columns are a member's own forces, then the two loads. A `state` is the vector
    (Q, shares). One-way members, and then one-way supports, hold while
    `ties` @ state <= 0.
    """

    def __init__(
        self,
        loaded: LoadedStructure,
        interaction: str,
        materials: dict[str, AnyMaterial],
    ) -> None:
        self.loaded, self.structure = loaded, loaded.structure
        self.frame = frame = loaded.frame
        self.strength = Strength(frame, interaction, materials)
        basics, found = self.structure.basics, loaded.fields
        member = np.concatenate(
            [b.members[f.pieces.row] for b, f in zip(basics, found)]
        )
        start = np.concatenate([f.pieces.start for f in found])
        self.pieces = Pieces(frame.axes.length, member, start)
        parts = [self._normalised(*pair) for pair in zip(basics, found)]
        powers = max(part.shape[-1] for part in parts)
        terms = np.concatenate(
            [np.pad(p, [(0, 0)] * 3 + [(0, powers - p.shape[-1])]) for p in parts]
        )[np.lexsort((start, member))]
        present = terms.any(axis=(1, 2))
        self.degree = (present * np.arange(powers)).max(axis=1)
        self.terms = terms[..., : max(self.degree.max(), 2) + 1]
        self.member = self.pieces.row
        self.surface = self.strength.surface_of[self.member]
        self.limited = np.flatnonzero(self.strength.limited[self.member])
        signs = {"tension": -1.0, "compression": 1.0, None: 0.0}
        sign = frame.per_member(lambda kind: signs[kind.only])
        self.tied = np.flatnonzero(sign)
        self.refused, lifts = sign[self.tied], self.structure.lifts
        pulling = lifts.T @ sparse.hstack([-self.structure.B.T, loaded.loads])
        self.ties = sparse.vstack([self._ties(sign), pulling], "csr")
        # The force that the strongest member resists, against which loads are judged.
        inverse = self.strength.ends[:, 0] * frame.axes.length[:, None] ** (0, 1, 1)
        self.strongest = 1 / inverse[inverse > 0].min(initial=np.inf)

    def polynomials(self, state: Array, which: Array | slice = slice(None)) -> Array:
        """(pieces, 3, powers)."""
        slots = self.structure.slots.take(self.member[which], axis=0)
        weights, terms = columns(slots, state[:-2], state[-2:]), self.terms[which]
        count, width, _, powers = terms.shape
        found = weights[:, None] @ terms.reshape(count, width, 3 * powers)
        return found.reshape(count, 3, powers)

    def along(self, checks: YieldChecks, state: Array) -> Array:
        """(checks, powers): the value of each check's facet along its piece."""
        terms = self.polynomials(state, checks.piece)
        return np.einsum("kqt,kq->kt", terms, checks.normal)

    def entries(self, checks: YieldChecks) -> tuple[Array, Array]:
        """(checks, columns) places in a state, and the polynomials that multiply them."""
        count, slots = self.structure.count, self.structure.slots
        places = np.hstack([slots, np.tile([count, count + 1], (len(slots), 1))])
        terms = np.einsum("kq,kcqt->kct", checks.normal, self.terms[checks.piece])
        return places[self.member[checks.piece]], terms

    def rows(self, checks: YieldChecks, order: int = 0) -> sparse.csr_array:
        """rows @ state is the value of each check, or a derivative of it by t."""
        (places, terms), count = self.entries(checks), self.structure.count
        sizes = np.einsum("kct->kc", np.abs(terms))
        for _ in range(order):
            terms = derivative(terms)
        values = evaluate(terms, checks.t[:, None])
        row, column = np.nonzero(np.abs(values) > 1e-14 * sizes)
        entries = values[row, column], (row, places[row, column])
        return sparse.csr_array(entries, (len(checks), count + 2))

    def by_surface(self, piece: Array) -> Iterator[tuple[Array, Array]]:
        """For each surface, the places in `piece` that have it, and its facets."""
        surface = self.surface[piece]
        for k in np.unique(surface):
            if len(facets := self.strength.surfaces[k]):
                yield np.flatnonzero(surface == k), facets

    def heights(self, piece: Array, forces: Array) -> Array:
        """(k, facets): the highest value of each facet on some forces (k, several, 3)."""
        table, surface = self.strength.table, self.surface[piece]
        out = np.empty((len(piece), table.shape[2]))
        batch = 1 + BATCH // (forces.shape[1] * table.shape[2])
        for first in range(0, len(piece), batch):
            part = slice(first, first + batch)
            (forces[part] @ table[surface[part]]).max(axis=1, out=out[part])
        return out

    def normals(self, piece: Array, facet: Array) -> Array:
        return self.strength.table[self.surface[piece], :, facet]

    def peaks(
        self, terms: Array, piece: Array, above: float, ends: bool
    ) -> tuple[YieldChecks, Array]:
        """The local maxima above a value, of polynomials on these pieces."""
        row, normal, flat = self._passing(terms, piece, above)
        t, slope = turning_points(flat), derivative(flat)
        values = evaluate(flat[:, None], t)
        bent = evaluate(derivative(slope)[:, None], t) < 0
        level = np.abs(evaluate(slope[:, None], t))
        level = level <= 1e-8 * np.abs(flat).sum(axis=1, keepdims=True)
        kept = np.where((t > 0) & (t < 1), bent & level, ends) & (values > above)
        kept[:, 1:] &= t[:, 1:] > t[:, :-1]
        k, place = np.nonzero(kept)
        return YieldChecks(piece[row[k]], t[k, place], normal[k]), values[k, place]

    def utilisation(self, state: Array) -> Array:
        """For each member, the most that it uses of its yield surface."""
        terms, piece = self.polynomials(state), np.arange(len(self.pieces))
        samples = evaluate(terms[:, None], np.linspace(0, 1, 5)[:, None])
        used = self.heights(piece, samples).max(axis=1)
        row, _, flat = self._passing(terms, piece, used)
        values = evaluate(flat[:, None], turning_points(flat))
        np.maximum.at(used, row, values.max(axis=1))
        return np.maximum.reduceat(used, self.pieces.first) + 0.0

    def _passing(
        self, terms: Array, piece: Array, above: float | Array
    ) -> tuple[Array, Array, Array]:
        """The facets that may pass a value: their rows, normals and polynomials."""
        count, above = terms.shape[-1], above + np.zeros(len(piece))
        bounds = bernstein(count) @ terms.swapaxes(1, 2)
        row, facet = np.nonzero(self.heights(piece, bounds) > above[:, None])
        normal = self.normals(piece[row], facet)
        flat = np.einsum("kq,kqt->kt", normal, terms.take(row, axis=0))
        closer = (bernstein(count, 6) @ flat.T).max(axis=0)
        kept = (closer > above[row]).nonzero()[0]
        return row[kept], normal.take(kept, axis=0), flat.take(kept, axis=0)

    def lifted(self, gaps: Array) -> Array:
        """What the gaps of the ties add to the displacements, at one-way supports."""
        return self.structure.lifts @ gaps[len(self.tied) :]

    def distance(self, piece: Array, t: Array) -> Array:
        return self.pieces.start[piece] + t * self.pieces.size[piece]

    def physical(self, piece: Array, t: Array, flow: Array) -> Array:
        """(k, 3): elongation and rotations, from what works on the normalised forces."""
        member, s, out = self.member[piece], self.distance(piece, t), flow.copy()
        for properties in self.frame.properties.values():
            rows = np.flatnonzero(properties.profile_of[member] >= 0)
            out[rows] *= self.strength.inverse(properties, member[rows], s[rows])
        return out

    def _normalised(self, basic: Basic, found: Piecewise) -> Array:
        properties, names = basic.group.properties, basic.group.theory.fields
        pieces, width = found.pieces, basic.used.shape[1]
        members, powers = basic.members[pieces.row], max(found.terms.shape[-1], 3)
        terms = np.zeros((len(pieces), self.structure.slots.shape[1] + 2, 3, powers))
        places = [*range(width), -2, -1]
        for k, name in enumerate(FIELDS):
            if name in names:
                own = found.terms[:, :, len(names) + names.index(name)]
                terms[:, places, k, : own.shape[-1]] = own
        # Round-off is judged by the largest force in its column, fixed-end ones too.
        levers = (
            basic.length[pieces.row, None, None, None] ** np.array([0, 1, 1])[:, None]
        )
        sizes = np.abs(terms / levers).max(axis=(2, 3))
        fixed = np.abs(basic.fixed @ self.loaded.factors)[pieces.row]
        sizes[:, -2:] += np.einsum("pc,pcl->pl", sizes[:, :width], fixed)
        terms[np.abs(terms / levers) < 1e-14 * sizes[:, :, None, None]] = 0
        if not properties.tapered(members).any():
            return terms * self.strength.ends[members, 0][:, None, :, None]
        t = lobatto(16)
        row, s = pieces.points(t)
        inverse = self.strength.inverse(properties, basic.members[row], s)
        inverse = inverse.reshape(-1, 1, len(t), 3).swapaxes(2, 3)
        return through(evaluate(terms[..., None, :], t) * inverse, t)

    def _ties(self, sign: Array) -> sparse.csr_array:
        """Each row is the mean axial force of a member, in the sense that it refuses."""
        structure, tied = self.structure, self.tied
        out = sparse.lil_array((len(tied), structure.count + 2))
        for basic in structure.basics:
            for row in np.flatnonzero(sign[basic.members]):
                member, stretch = basic.members[row], basic.group.stretch
                own, used = basic.A[row] @ stretch, basic.used[row]
                rest = stretch @ basic.group.loads[row] + own @ basic.fixed[row]
                gross = np.abs(stretch) @ np.abs(basic.group.loads[row])
                rest = rest * (np.abs(rest) > 1e-13 * gross)
                places = [*structure.slots[member, : used.sum()], -2, -1]
                values = np.append(own[used], -rest @ self.loaded.factors)
                out[np.searchsorted(tied, member), places] = sign[member] * values
        return sparse.csr_array(out)
