"""The load vectors of members with a constant W, from their stiffness.

By Betti's theorem, each entry is the work of the loads on the unloaded state that one
unit end value gives. That state is exp(W s) times the one at the start, which the
stiffness holds. So nothing is solved, and a whole arc needs only one Gauss rule.
"""

import numpy as np

from directrix.generated.span_collocation import WEIGHTS, T
from directrix.generated.span_mixed import root_rates
from directrix.runtime.elements.loading import Loading
from directrix.runtime.elements.meshing import turning_pieces
from directrix.runtime.numerics.arrays import Array

LONGEST = 6.5  # radians or decay lengths in a member, which cost three digits
TERMS = 44  # 6.5 ** 44 / 44! is 2e-19, which leaves room for W's nilpotent part


def by_reciprocity(loading: Loading, stiffness: Array) -> Array | None:
    """(members, ENDS, cases). None if a state grows too much along a member, or if the
    ends are hinged, and so do not give the state."""
    n, length = loading.n, loading.length
    W, every = loading.properties.system(loading.members), np.arange(len(length))
    if loading.theory.hinged.any():
        return None
    if (root_rates(W, every, length, LONGEST)[0] * length > LONGEST).any():
        return None
    pieces = turning_pieces(loading, loading.pieces(), reach=LONGEST)
    sources = (
        loading.sources(pieces, T) * np.outer(pieces.size, WEIGHTS)[..., None, None]
    )
    # What works on (u, f): at the start of each piece, and then at its Gauss points.
    work = np.zeros((len(pieces), 1 + len(T), 2 * n, loading.cases))
    work[:, 0, :n] = loading.jumps(pieces)
    work[:, 1:, :n], work[:, 1:, n:] = -sources[:, :, n:], sources[:, :, :n]
    W = W[pieces.row]
    work = _carried_back(W, pieces.size, np.append(0.0, T), work)
    if len(pieces) > len(length):
        work = _carried_back(W, pieces.start, np.ones(1), work[:, None])
        work = np.add.reduceat(work, pieces.first)
    loads = -stiffness[:, :, :n] @ work[:, n:]
    loads[:, :n] += work[:, :n]
    return loads


def _carried_back(W: Array, size: Array, t: Array, work: Array) -> Array:
    """(pieces, 2n, cases): the sum of exp(Wᵀ size t) work over the fractions t."""
    shares = np.cumprod([t**0, *(t / np.arange(1, TERMS)[:, None])], axis=0)
    moments = np.tensordot(shares, work.transpose(1, 2, 3, 0), 1)
    W, total = np.multiply(W.transpose(1, 2, 0), size, order="C"), moments[-1]
    for moment in moments[-2::-1]:
        total = np.einsum("jip,jcp->icp", W, total) + moment
    return total.transpose(2, 0, 1)
