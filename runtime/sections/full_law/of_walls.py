"""The central solution of a section of walls, each a plate of generated/section_strip.

Away from its edges a wall's fields are polynomials, which one strip holds exactly.
Narrow strips at the edges follow the boundary layer of its twisting moment.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from directrix.generated import section_continuum, section_strip
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.hierarchical import hierarchical
from directrix.runtime.numerics.motions import carry
from directrix.runtime.numerics.piecewise import gauss
from directrix.runtime.sections.body import On, Probe
from directrix.runtime.sections.full_law import fold_ties
from directrix.runtime.sections.full_law.central import (
    HEAT,
    LOADS,
    Block,
    central,
)
from directrix.runtime.sections.full_law.free_warping import FreeWarping
from directrix.runtime.sections.walls import wall_stresses
from directrix.runtime.sections.walls.network import Network

DEGREE = 6
NARROWEST = 2e-4  # of a wall: a narrower layer does not matter, and would cost digits
TIE = 1e4  # the stiffness of a fold, in widths of wall per thickness
EX, ES, GXS, KX, KS, KXS, GSN, GXN = range(8)
TILT_ALONG = section_strip.FIELDS.index("bx")


class WarpingWalls(FreeWarping):
    """A strip's unknowns are five for each polynomial. Those of its ends are the node's
    ux, uy, uz and rx, and the tilt along x, which each wall has for itself."""

    body: Network
    noise = 1e-6

    def __init__(self, body: Network) -> None:
        self.body = body
        whole = {id(s): replace(s, reduction="resultants") for s in body.laminates}
        self.stacks = [whole[id(strip.laminate)] for strip in body.strips]
        self.laws = np.array([self._law(k) for k in range(len(self.stacks))])
        self.heats = np.array([stack.heating for stack in self.stacks])
        self.heats *= ~body.panel[:, None, None]
        twist, shear = self.laws[:, KXS, KXS], self.laws[:, GXN, GXN]
        self._layers = np.sqrt(twist / shear) / body.length
        layered = ~body.panel & (self._layers > NARROWEST)
        sharp, mitres = list(fold_ties.sharp(body, layered)), np.zeros(body.ends.shape)
        for tie in sharp:
            mitres[tie.wall, tie.end] = tie.reach / body.length[tie.wall]
        self.cuts = list(map(self._cuts, self._layers, mitres))
        counts = np.array([len(cuts) - 1 for cuts in self.cuts])
        self.wall, self.first = np.repeat(np.arange(len(counts)), counts), np.cumsum(
            [0, *counts]
        )
        self.low = np.concatenate([cuts[:-1] for cuts in self.cuts])
        self.span = np.concatenate([np.diff(cuts) for cuts in self.cuts])
        self.unknowns, rigid = self._numbered()
        kinks = self._tied(fold_ties.continuing(body, twist > 0))
        blocks = [self._plates(), *self._booms(), *kinks]
        self.flexibility, self.free_strain, self.fields = central(blocks, rigid)
        if folds := self._tied(sharp):
            tied = central(blocks + folds, rigid).flexibility
            self.flexibility = fold_ties.with_tied_flexure(self.flexibility, tied)

    def _law(self, wall: int) -> Array:
        """A shear panel carries nothing else along x, but still keeps its shape."""
        law, body = self.stacks[wall].plate, self.body
        if not body.panel[wall]:
            return law
        kept = law.diagonal().copy()
        kept[[EX, GXS, KX, KXS]] = body.laws[wall].diagonal()[:4]
        return np.diag(kept)

    @staticmethod
    def _cuts(layer: float, mitres: Array) -> Array:
        """A strip ends with each mitre, where the strain jumps. The cuts move smoothly
        with the drawing, so that the law of a taper has no kink."""
        if not NARROWEST < layer < 0.2:
            return np.array([0.0, 1.0])
        most = np.array([1, 0.15, 0.35]) * (1 - mitres.sum())
        half = most * np.tanh(layer * np.array([0, 3, 12]) / most)
        first, last = (
            np.array([0, m / 2 * np.tanh(6 * layer / m), *(m + half)]) if m else half
            for m in mitres
        )
        return np.append(first, 1 - last[::-1])

    def _numbered(self) -> tuple[Array, Array]:
        """The unknowns of each strip, and all unknowns in the six rigid motions."""
        body, count = self.body, len(self.wall)
        # A wall of k strips has k + 1 edges. Those inside it are nodes of their own.
        edges = (np.arange(count) + self.wall)[:, None] + [0, 1]
        owner = np.repeat(np.arange(len(self.cuts)), np.diff(self.first) + 1)
        t = np.concatenate(self.cuts)
        inner = (t > 0) & (t < 1)
        node = body.ends[owner, t.astype(int)]
        node[inner] = len(body.points) + np.arange(inner.sum())
        places = np.vstack([body.points, self._position(owner[inner], t[inner])])
        moves = carry(np.pad(places, ((0, 0), (1, 0))))[:, :4].reshape(-1, 6)
        tilts = section_strip.rigid(0, 0, *body.direction[owner].T)[:, TILT_ALONG]
        ends = np.concatenate(
            [4 * node[edges, None] + np.arange(4), len(moves) + edges[..., None]],
            axis=2,
        )
        bubbles = np.arange(count * 5 * (DEGREE - 1)).reshape(count, -1)
        unknowns = np.hstack(
            [ends.reshape(count, -1), len(moves) + len(tilts) + bubbles]
        )
        return unknowns, np.vstack([moves, tilts, np.zeros((bubbles.size, 6))])

    def _position(self, wall: Array, t: Array) -> Array:
        first, last = self.body.points[self.body.ends[wall]].swapaxes(0, 1)
        return first + t[:, None] * (last - first)

    def _temperature(self, wall: Array, t: Array) -> Array:
        """(points, 2, 3): that of the mid-line and its slope in n, per heating."""
        first, last = self.body.wall_temperature()[wall].swapaxes(0, 1)
        return first + t[:, None, None] * (last - first)

    def _operator(self, strip: Array, local: Array) -> Array:
        """(points, 2, 8, k): the strains from v and from w in the strip's unknowns."""
        wall = self.wall[strip]
        table = hierarchical(DEGREE, local)
        table[:, 1] /= (self.span[strip] * self.body.length[wall])[:, None]
        own = np.tile(np.eye(5)[:, None], (len(strip), 1, DEGREE + 1, 1))
        own[:, :, :2, :4] = section_strip.rigid(0, 0, *self.body.direction[wall].T)[
            :, :, None, :4
        ]
        own[:, :, :2, 4] = np.eye(5)[:, TILT_ALONG, None]
        value, slope = (
            (own * table[:, k, None, :, None]).reshape(len(strip), 5, -1)
            for k in (0, 1)
        )
        plain, along, across = np.split(section_strip.strain(), 3, axis=1)
        return np.stack([along @ value, plain @ value + across @ slope], axis=1)

    def _plates(self) -> Block:
        (t, w), count = gauss(DEGREE + 1), len(self.wall)
        strip, local = np.repeat(np.arange(count), len(t)), np.tile(t, count)
        wall, strains = self.wall[strip], self._operator(strip, local)
        width = (np.tile(w, count) * self.span[strip] * self.body.length[wall])[
            :, None, None
        ]
        warmth = self._temperature(wall, self.low[strip] + local * self.span[strip])
        heat = strains.mT @ (width * self.heats[wall] @ warmth)[:, None]
        forces = (width * self.laws[wall])[:, None] @ strains
        v, u, on_v, on_u = (
            each[:, k].reshape(count, 8 * len(t), -1)
            for each in (strains, forces)
            for k in (0, 1)
        )
        heat = heat.reshape(count, len(t), 2, -1, 3).sum(axis=1)
        return Block(self.unknowns, v.mT @ on_v, v.mT @ on_u, u.mT @ on_u, heat)

    def _booms(self) -> list[Block]:
        body = self.body
        if not len(body.at):
            return []
        EA, heat = body.boom_EA[:, None, None], np.zeros((len(body.at), 2, 1, 3))
        heat[:, 0, 0] = body.boom_weights("alpha_E")[:, None] * self._warmth(
            body.points[body.at]
        )
        return [Block(4 * body.at[:, None], EA, 0 * EA, 0 * EA, heat)]

    @staticmethod
    def _warmth(points: Array) -> Array:
        return np.column_stack([np.ones(len(points)), points])

    def _tied(self, ties: Iterable[fold_ties.FoldTie]) -> list[Block]:
        """Stiff springs. Ties with as many walls, sums and strips make one block."""
        alike: dict[tuple[int, ...], list[tuple[Array, Array]]] = {}
        for tie in ties:
            owner, strip, strains = self._beside(tie)
            rows = np.einsum("ijk,jkvu->viju", tie.factors[:, owner], strains)
            each = self.laws[tie.wall, GXN, GXN] * self.body.t[tie.wall]
            rows = rows.reshape(*rows.shape[:2], -1) * np.sqrt(TIE / (1 / each).sum())
            alike.setdefault(rows.shape, []).append(
                (self.unknowns[strip].ravel(), rows)
            )
        blocks = []
        for group in alike.values():
            unknowns, rows = map(np.array, zip(*group))
            v, w = rows.swapaxes(0, 1)
            heat = np.zeros((len(v), 2, v.shape[2], 3))
            blocks.append(Block(unknowns, v.mT @ v, v.mT @ w, w.mT @ w, heat))
        return blocks

    def _beside(self, tie: fold_ties.FoldTie) -> tuple[Array, Array, Array]:
        """The strips within a tie's reach: which of its walls each is in, its number, and
        (strips, 2, 2, k) its share of that wall's two strains, from v and from w."""
        reach, end = tie.reach / self.body.length[tie.wall], tie.end[:, None]
        near = np.where(end, 1 - self.low - self.span, self.low).round(12)
        owner, strip = np.nonzero(
            (self.wall == tie.wall[:, None])
            & ((near < reach[:, None] - 1e-9) | (near == 0))
        )
        near, reach, span = near[owner, strip], reach[owner], self.span[strip]
        covered, (t, w) = np.minimum(reach - near, span), gauss(DEGREE // 2 + 1)
        local = np.abs(end[owner] - np.outer(covered / span, np.append(0, t)))
        found = self._operator(np.repeat(strip, len(t) + 1), local.ravel())
        found = found.reshape(*local.shape, *found.shape[1:])
        through = found[:, 0, :, GXN] * (near == 0)[:, None, None]
        shares = np.outer(covered / np.where(reach, reach, 1), w)
        mean = np.einsum("sp,spvk->svk", shares, found[:, 1:, :, GXS])
        return owner, strip, np.stack([through, mean], axis=1)

    def strains(self, wall: Array, t: Array) -> Array:
        """(points, 8, LOADS)."""
        keys, inverse = np.unique(
            np.column_stack([wall, t]), axis=0, return_inverse=True
        )
        wall, t = keys[:, 0].astype(int), keys[:, 1]
        strip = np.searchsorted(self.wall + self.low / 2, wall + t / 2, "right") - 1
        operator = self._operator(strip, (t - self.low[strip]) / self.span[strip])
        fields = self.fields[self.unknowns[strip]].swapaxes(1, 2)
        return (operator @ fields).sum(axis=1)[inverse.ravel()]

    def resultants(self, wall: Array, t: Array) -> Array:
        """(points, 8, LOADS): Nx, Ns, Nxs, Mx, Ms, Mxs, Qs and Qx."""
        found = self.laws[wall] @ self.strains(wall, t)
        found[:, :, HEAT] -= self.heats[wall] @ self._temperature(wall, t)
        found[:, [ES, KS, GSN]] *= ~self.body.panel[wall, None, None]
        return found

    def at(self, owner: Array, t: Array, n: Array, layer: Array) -> Probe:
        """As wall_stresses.at. Shear through a wall is taken as parabolic."""
        body, count = self.body, len(self.stacks)
        wall = np.where(owner < count, owner, 0)
        forces, warmth = self.resultants(wall, t), np.zeros((len(t), 2, LOADS))
        warmth[:, :, HEAT] = self._temperature(wall, t) * ~body.panel[wall, None, None]
        local, in_ply = np.zeros((2, len(t), 5, LOADS))
        for k in np.unique(owner[owner < count]):
            rows, stack = np.flatnonzero(owner == k), self.stacks[k]
            plies, depth, heat = layer[rows], n[rows, None, None], warmth[rows]
            strains = np.linalg.inv(stack.plate) @ (forces[rows] + stack.heating @ heat)
            local[rows, :3] = stack.plies[plies, :3, :3] @ (
                strains[:, :3] + depth * strains[:, 3:6]
            )
            local[rows, :3] -= stack.restrained[plies, :, None] * (
                heat[:, :1] + depth * heat[:, 1:]
            )
            local[rows, 3:] = (
                1.5 / stack.t * (1 - (2 * depth / stack.t) ** 2) * forces[rows, 6:]
            )
            in_ply[rows] = stack.to_ply[plies] @ local[rows]
        for k, (_, stuff) in enumerate(body.lumps.values()):
            sigma = stuff.weight("E") * self.fields[4 * body.at[k], 0]
            sigma[HEAT] -= stuff.weight("alpha_E") * np.append(
                1, body.points[body.at[k]]
            )
            local[owner == count + k, 0] = in_ply[owner == count + k, 0] = sigma
        six = np.eye(6)[:, [0, 1, 3, 5, 4]]
        return replace(
            wall_stresses.at(body, owner, t, n, layer),
            stress=(self._to_section @ six)[wall] @ local,
            in_ply=six @ in_ply,
        )

    @cached_property
    def _to_section(self) -> Array:
        """(walls, 6, 6): stress in x, y, z from stress in x, s, n."""
        axes = np.tile(np.eye(3), (len(self.stacks), 1, 1))
        axes[:, 1:, 1], axes[:, 1:, 2] = self.body.direction, self.body.normal
        return section_continuum.turned(axes.reshape(-1, 9))

    def probe(self, points: Array | None = None, on: On = None) -> Probe:
        return self.at(*wall_stresses.places(self.body, points, on))

    def rules(self) -> list[tuple[Array, Array]]:
        """For each wall, fractions of it and their weights."""
        t, w = gauss(DEGREE // 2 + 2)
        return [
            (
                (cuts[:-1, None] + np.outer(np.diff(cuts), t)).ravel(),
                np.outer(np.diff(cuts), w).ravel(),
            )
            for cuts in self.cuts
        ]

    def covering(self) -> tuple[Probe, Array]:
        places, areas = wall_stresses.rule(self.body, self.rules())
        return self.at(*places), areas
