"""Rigid masses on nodes."""

import numpy as np
from scipy import sparse

from directrix.errors import ModelError
from directrix.generated import stability
from directrix.runtime.assembly.solution import Case
from directrix.runtime.frame.member_loads import ACTION
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.compressed import scatter
from directrix.runtime.numerics.motions import carry


def nodal_mass(frame: Frame) -> sparse.csr_array:
    masses, motion = frame.masses, carry(frame.masses.offsets)
    own = np.hstack([np.repeat(masses.mass[:, None], 3, axis=1), masses.inertias])
    return _on_nodes(frame, motion.swapaxes(1, 2) @ (own[:, :, None] * motion))


def weighing(frame: Frame) -> Array:
    """The factors on the load cases with which the mass sources' weights are masses."""
    loads, total = frame.loads, np.zeros(len(frame.loads.cases))
    for number, source in enumerate(frame.masses.sources, 1):
        factors = loads.factors[source.case]
        along = loads.on_members.under(factors)
        vertical = np.where(along.local[:, None], 1, frame.up)[:, None]
        if (
            not (along.values[:, :, ACTION][:, :, :3] * vertical).any()
            and not weights_on_nodes(frame, factors).any()
        ):
            raise ModelError(
                f"mass source {number}: case {source.case!r} has no downward load. "
                "Self-weight does not count, as density gives that mass already"
            )
        total += factors * source.factor / source.gravity
    return total


def weights_on_nodes(frame: Frame, factors: Array) -> Array:
    """The downward load on each node, less the weight of its own mass."""
    axis, loads = int(frame.up.argmax()), frame.loads
    found = -(loads.forces[axis : frame.dofs.regular : frame.dofs.width] @ factors)
    noise = 1e-12 * np.abs(found)
    found[frame.masses.nodes] += frame.masses.mass * (loads.gravity[axis] @ factors)
    if (lifted := found < -noise).any():
        raise ModelError(
            f"the load on node {frame.nodes.names[lifted.argmax()]!r} acts upward, so it "
            "cannot be a source of mass"
        )
    return found * (found > noise)


def weight_levers(case: Case) -> sparse.csr_array:
    """The geometric stiffness of the weight of masses that lie off their nodes."""
    frame = case.solution.system.frame
    masses = frame.masses
    blocks = np.zeros((len(masses.mass), 6, 6))
    weights = np.outer(masses.mass, frame.loads.gravity @ case.factors)
    blocks[:, 3:, 3:] = stability.lever(weights, masses.offsets)
    return _on_nodes(frame, blocks)


def _on_nodes(frame: Frame, blocks: Array) -> sparse.csr_array:
    dofs = frame.masses.nodes[:, None] * frame.dofs.width + np.arange(frame.dofs.width)
    return scatter(blocks[:, frame.slots][:, :, frame.slots], dofs, frame.dofs.count)
