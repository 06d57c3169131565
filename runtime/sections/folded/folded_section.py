"""The matrices of a section whose walls deform.

Its fields u are six rigid motions r, then the shapes q. A rigid motion strains nothing,
so strains are linear in the `deformation` (e, q', q), where e = r' - TILT r. Keeping
that form is what lets a long member keep its digits.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from directrix.generated import section_strip
from directrix.runtime.numerics.arrays import Array, solve_scaled
from directrix.runtime.numerics.motions import TILT
from directrix.runtime.numerics.piecewise import gauss
from directrix.runtime.sections.folded.mid_lines import MidLines
from directrix.runtime.sections.folded.outline_torsion import OutlineTorsion, made_up
from directrix.runtime.sections.folded.strip_mesh import BS, EX, GXN, GXS, KX, StripMesh
from directrix.runtime.sections.walls.laminate import Laminate
from directrix.runtime.sections.walls.network import Network

TRACE = 1e-6  # of its axial stiffness, which a shear panel keeps
TIE = 30.0  # the stiffness of a kink, in widths of wall per thickness
NORMAL = np.array([True, False, False, False, True, True])  # of the six forces


class FoldedSection:
    """`origin` is the point of the drawing that the rigid motions belong to.

    Integrals are sums over `points`: those of Gauss in the strips, then the booms, then
    the edges of the strips at gentle kinks.
    """

    def __init__(self, body: Network, mesh: StripMesh, origin: Array) -> None:
        self.body, self.mesh, self.origin, self.n = body, mesh, origin, mesh.count
        t, weights = np.hstack([gauss(p + 1) for p in mesh.tilt_degrees])
        strip = np.repeat(np.arange(len(mesh.wall)), mesh.tilt_degrees + 1)
        booms = np.array([np.argwhere(mesh.nodes == at)[0] for at in body.at], int)
        edges = np.vstack([booms.reshape(-1, 2), mesh.kinks.reshape(-1, 2)])
        self.strip, self.t = np.append(strip, edges[:, 0]), np.append(t, edges[:, 1])
        self.weights = np.pad(weights * mesh.width[strip], (0, len(edges)))
        self.booms = slice(len(strip), len(strip) + len(booms))
        self.kinks = slice(self.booms.stop, None)
        self.wall = mesh.wall[self.strip]
        self.arms = mesh.position(self.strip, self.t) - origin

    def fields_at(self, strip: Array, t: Array) -> Array:
        """(points, 2, 5, n): a wall's fields, and their rates across it, from u."""
        found = self.mesh.fields(strip, t)
        rigid = found @ self.mesh.rigid(self.origin)
        return np.concatenate([rigid, found[..., self.mesh.shapes]], axis=3)

    def motion_at(self, strip: Array, t: Array, depth: Array) -> Array:
        """(points, 3, n): the displacement along x, y and z from u."""
        cos, sin = self.mesh.direction[strip].T
        return section_strip.motion(cos, depth, sin) @ self.fields_at(strip, t)[:, 0]

    def strains_of(self, fields: Array) -> Array:
        """(points, 8, 2n - 6): the strains from the deformation."""
        own, along, across = np.split(section_strip.strain(), 3, axis=1)
        plain = own @ fields[:, 0, :, 6:] + across @ fields[:, 1, :, 6:]
        return np.concatenate([along @ fields[:, 0], plain], axis=2)

    @cached_property
    def fields(self) -> Array:
        return self.fields_at(self.strip, self.t)

    @cached_property
    def motions(self) -> Array:
        """(points, 3, n): the displacement of the mid-lines."""
        return self.motion_at(self.strip, self.t, 0 * self.t)

    @cached_property
    def outline(self) -> Array:
        """(k, n): displacements of enough points of the mid-lines to find the largest."""
        strip, t = self.mesh.samples(2)
        return self.motion_at(strip, t, 0 * t).reshape(-1, self.n)

    @cached_property
    def stacks(self) -> list[Laminate]:
        """Of each wall. A plate has no stress across it to take as zero."""
        whole = {id(s): replace(s, reduction="resultants") for s in self.body.laminates}
        return [whole[id(strip.laminate)] for strip in self.body.strips]

    @cached_property
    def laws(self) -> Array:
        """(walls, 8, 8)."""
        self.body.require("G")
        whole = np.array([stack.plate for stack in self.stacks])
        laws = whole * self.acting[:, None] * self.acting[:, :, None]
        laws[:, EX, EX] += TRACE * whole[:, EX, EX] * self.body.panel
        return laws

    @cached_property
    def acting(self) -> Array:
        """(walls, 8): zero for the axial strain of a shear panel, and otherwise one."""
        return 1.0 - np.outer(self.body.panel, np.arange(8) == EX)

    @cached_property
    def strains(self) -> Array:
        return self.strains_of(self.fields)

    @cached_property
    def _of_plates(self) -> tuple[Array, Array]:
        """`resultants` and `energy` of the walls and booms as they are drawn.

        At a gentle kink, the shear strain through the wall is made to carry on, or the
        strips of a rounded corner would twist as if they were cut apart. At a sharp fold
        it is free, as in a shell model.
        """
        strains, (strip, end) = self.strains, self.mesh.kinks.reshape(-1, 2).T
        out = self.weights[:, None, None] * self.laws[self.wall] @ strains
        out[self.booms, EX] = self.body.boom_EA[:, None] * strains[self.booms, EX]
        meeting = np.kron(np.eye(len(strip) // 2), [1, 1]) * (2 * end - 1)
        each = (self.laws[:, GXN, GXN] * self.body.t)[self.wall[self.kinks]]
        ties = meeting.T * (TIE / (np.abs(meeting) @ (1 / each))) @ meeting
        out[self.kinks, GXN] = ties @ strains[self.kinks, GXN]
        form = strains.reshape(-1, out.shape[2]).T @ out.reshape(-1, out.shape[2])
        return out, (form + form.T) / 2

    @cached_property
    def outline_torsion(self) -> OutlineTorsion:
        if not isinstance(self.body, MidLines):
            return OutlineTorsion(1.0, np.zeros(0))
        (resultants, energy), even = self._of_plates, self._even
        twisted = self._uniform(np.eye(self.n, 1, -3), energy)[:, 0]
        twisted /= twisted[3]
        flow, shear = (
            each[:, GXS, even] @ twisted for each in (resultants, self.strains)
        )
        return made_up(self.body, energy[3, even] @ twisted, flow @ shear)

    @cached_property
    def _fold_twists(self) -> Array:
        """(fillets, 2n - 6): the rate at which each one's fold turns about x."""
        points = self.body.junctions if isinstance(self.body, MidLines) else ()
        edges = [np.argwhere(self.mesh.nodes == point)[0] for point in points]
        tilts = self.fields_at(*np.array(edges, int).reshape(-1, 2).T)[:, 0, BS]
        return np.pad(tilts * tilts[:, 3:4], ((0, 0), (0, self.n - 6)))

    @cached_property
    def resultants(self) -> Array:
        """(points, 8, 2n - 6): the resultants from the deformation, times the weights."""
        found, gain = self._of_plates[0], self.outline_torsion.gain
        return found if gain == 1 else found * self.gains[:, None]

    @cached_property
    def gains(self) -> Array:
        """(8,): the factors on the resultants that `laws` gives."""
        return np.where(np.arange(8) == GXS, self.outline_torsion.gain, 1.0)

    @cached_property
    def energy(self) -> Array:
        """Twice the energy per length, as a form in the deformation."""
        (resultants, form), (gain, fillets) = self._of_plates, self.outline_torsion
        if gain != 1:
            form = form + (gain - 1) * self.strains[:, GXS].T @ resultants[:, GXS]
        if len(fillets):
            form = form + self._fold_twists.T * fillets @ self._fold_twists
        return form

    def prestress(self, deformation: Array) -> Array:
        """(places, points, 8): `resultants`, with the torque of the fillets spread as
        the walls' own is, so that all of it enters the second-order energy."""
        if (fillets := self.outline_torsion.fillets).any():
            torque, twisted = fillets @ self._fold_twists, self.central[:, 3]
            share = deformation @ torque / (1 - torque @ twisted)
            deformation = deformation + np.outer(share, twisted)
        return np.tensordot(deformation, self.resultants, (1, 2))

    @cached_property
    def elastic(self) -> Array:
        """The same in (u, u')."""
        out, n = self.energy, self.n
        for _ in range(2):  # its columns, then its rows
            out = np.vstack([-TILT.T @ out[:6], out[n:], out[:n]]).T
        return out

    @cached_property
    def mass(self) -> Array:
        moments = np.array([stack.moments("rho") for stack in self.stacks])
        moments = moments[self.wall] * self.weights[:, None]
        moments[self.booms, 0] = self.body.boom_weights("rho")
        values = self.fields[:, 0]
        momenta = section_strip.mass(moments) @ values
        return values.reshape(-1, self.n).T @ momenta.reshape(-1, self.n)

    @cached_property
    def restrained(self) -> Array:
        """(points, 8, 3): like `resultants`, what a temperature and its two gradients
        about the centroid would cause if nothing could move, with the sign lost."""
        body, mesh = self.body, self.mesh
        low, high = mesh.spans[self.strip].T
        out = self.restrained_at(self.wall, low + self.t * (high - low))
        out *= self.weights[:, None, None]
        heat = np.column_stack([np.ones(len(body.at)), body.points[body.at]])
        out[self.booms, EX] = body.boom_weights("alpha_E")[:, None] * heat
        return out

    def restrained_at(self, wall: Array, t: Array) -> Array:
        """The same per width, at the fractions t of walls."""
        body = self.body
        body.require("alpha_E")
        forces = (
            np.array([stack.heating for stack in self.stacks])
            * ~body.panel[:, None, None]
        )
        first, last = body.wall_temperature()[wall].swapaxes(0, 1)
        return forces[wall] @ (first + t[:, None, None] * (last - first))

    @cached_property
    def heat(self) -> Array:
        """(2n - 6, 3): the work of `restrained` on the deformation."""
        return np.tensordot(self.strains, self.restrained, ([0, 1], [0, 1]))

    @cached_property
    def central(self) -> Array:
        """(2n - 6, 6): the deformation under unit forces, far from any end.

        It is linear along the member (Giavotto and others 1983).
        """
        n, E, even = self.n, self.energy, self._even
        forces, rate = np.eye(n, 6), slice(6, n)
        slope = self._uniform(forces @ -TILT.T)
        forces -= E[even, rate] @ slope[6:]
        forces[6:] += E[rate, even] @ slope
        uniform = self._uniform(forces)
        return np.vstack([uniform[:6], slope[6:], uniform[6:]])

    def swelling(self, forces: Array, heating: Array) -> Array:
        """(places, n): the distortion that the normal stresses of (places, 6) forces
        and (places, 3) heating cause where nothing hinders it."""
        shapes = self.central[self.n :] @ (forces * NORMAL).T
        if heating.any():
            shapes += self._uniform(self.heat[self._even] @ heating.T)[6:]
        return np.pad(shapes.T * ~self.mesh.warps, ((0, 0), (6, 0)))

    @property
    def _even(self) -> Array:
        """The places of e and q in the deformation."""
        return np.r_[:6, self.n : 2 * self.n - 6]

    def _uniform(self, forces: Array, energy: Array | None = None) -> Array:
        """e and q under forces on them, if the shapes do not change along the member."""
        energy = (self.energy if energy is None else energy)[
            np.ix_(self._even, self._even)
        ]
        return solve_scaled(
            energy[None], forces[None], energy.diagonal()[None] ** -0.5
        )[0]

    @cached_property
    def means(self) -> Array:
        """(6, n): the motions on which the beam stresses of the six forces work.

        Normal stresses belong to N, My and Mz, and shear stresses to the others, so a
        section that is held in its plane is still free to warp.
        """
        shapes = (self.energy[6 : self.n] @ self.central).T
        return np.hstack([np.eye(6), shapes * (NORMAL[:, None] == self.mesh.warps)])

    @cached_property
    def from_means(self) -> Array:
        """u from the mean motions and the shapes."""
        out = np.eye(self.n)
        out[:6, 6:] = -self.means[:, 6:]
        return out

    @cached_property
    def _jets(self) -> sparse.csr_array:
        """The jets at all the points, from (u, u')."""
        jets = np.zeros((len(self.t), 3, 5, 2, self.n))
        jets[:, 0, :, 0] = jets[:, 1, :, 1] = self.fields[:, 0]
        jets[:, 2, :, 0] = self.fields[:, 1]
        return sparse.csr_array(jets.reshape(-1, 2 * self.n))

    def geometric(self, resultants: Array) -> sparse.csr_array:
        """Twice the second-order energy of (points, 8) resultants, in (u, u')."""
        blocks, count = section_strip.geometric(resultants), len(resultants)
        form = sparse.bsr_array(
            (blocks, np.arange(count), np.arange(count + 1))
        ).tocsr()
        form.eliminate_zeros()
        return sparse.csr_array(self._jets.T @ (form @ self._jets))

    def end_turn(self, resultants: Array) -> Array:
        """(..., 3, 3) from (..., points, 8): see the kernel of this name."""
        cos, sin = self.mesh.direction[self.strip].T
        y, z = self.arms.T
        return section_strip.end_turn(y, z, cos, sin, resultants).sum(axis=-3)

    @cached_property
    def swings(self) -> Array:
        """(6, 3, 3): `end_turn` of the beam stresses of each unit force."""
        own = NORMAL[:, None, None] == np.isin(range(8), (EX, KX))
        return self.end_turn(self.prestress(self.central.T) * own)
