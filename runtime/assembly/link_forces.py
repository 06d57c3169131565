"""The forces in links, and the geometric stiffness that they give."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from directrix.generated import stability
from directrix.runtime.assembly.solution import Case
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.compressed import scatter
from directrix.runtime.numerics.motions import carry, cross_matrix


def link_forces(frame: Frame, u: Array, unbalanced: Array) -> Array | None:
    """(pairs, 6, columns): on each linked node. Rigid rows supply what K u less the
    loads leaves unbalanced."""
    links, skew = frame.links, frame.supports.skew
    if not len(links):
        return None
    forces = np.where(links.rigid, 0, links.rates)[:, None] * (links.rows @ u)
    if len(rigid := np.flatnonzero(links.rigid)):
        rows = links.rows[rigid]
        if skew is not None:
            rows, unbalanced = rows @ skew, skew.T @ unbalanced
        square = sparse.csc_array(rows.T.tocsr()[links.dependent])
        forces[rigid] = -splu(square).solve(unbalanced[links.dependent])
    return -links.summed(links.directions[:, :, None] * forces[:, None])


def link_levers(frame: Frame, actions: Array, axial: bool) -> sparse.csr_array:
    """Over the unknowns, from the force and the moment on the node of each pair."""
    return scatter(*_blocks(frame, actions, axial), frame.dofs.count)


def with_turned_links(case: Case, actions: Array, axial: bool) -> Case:
    """A case that was solved with `link_levers`, whose part its link forces then hold."""
    solution, frame = case.solution, case.solution.system.frame
    if solution.linking is None:
        return case
    blocks, dofs = _blocks(frame, actions, axial)
    linking = solution.linking.copy()
    linking[:, frame.slots] -= (
        blocks[:, frame.dofs.width :] @ solution.displacements[dofs]
    )
    return Case(replace(solution, linking=linking), case.weights)


def _blocks(frame: Frame, actions: Array, axial: bool) -> tuple[Array, Array]:
    """For each pair: the stiffness on the leader's unknowns and the node's, and those.

    A link is the joint of a member's end, with the node in the place of that end. With
    `axial`, moments are left out, and an arm feels only the force along it.
    """
    links, arms = frame.links, frame.links.arms
    turning, swings = links.swings(frame.space)
    squares = np.sum(arms**2, axis=1, keepdims=True)
    inverse = arms / np.where(squares > 0, squares, 1)
    pulls = -actions[:, :3]
    if axial:
        pulls = inverse * np.sum(pulls * arms, axis=1, keepdims=True)
        actions = actions * (np.arange(6) < 3)
    # In the motions of the leader and then the node: how the arm turns, and the slip.
    swing = np.zeros((len(links), 3, 12))
    swing[:, :, 3:6] = swings
    chord = cross_matrix(inverse) * links.struts[:, None, None]
    swing[:, :, :3], swing[:, :, 6:9] = -chord, chord
    joint = np.zeros((len(links), 9, 12))
    joint[:, :3, 3:6], joint[:, 3:, :6], joint[:, 3:, 6:] = (
        np.eye(3),
        -carry(arms),
        np.eye(6),
    )
    blocks = swing.swapaxes(1, 2) @ stability.lever(pulls, arms) @ swing
    blocks += (
        joint.swapaxes(1, 2) @ stability.release(actions * turning[:, None]) @ joint
    )
    slots = np.append(frame.slots, np.add(frame.slots, 6))
    dofs = links.pairs[:, :, None] * frame.dofs.width + np.arange(frame.dofs.width)
    return blocks[:, slots][:, :, slots], dofs.reshape(len(links), -1)
