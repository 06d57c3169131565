"""Many load cases, taken a few at a time.

An element cuts its members at the loads of all its cases, and has a column for each
case on each piece. So where the cases are many, no element is given them all.
"""

from collections.abc import Iterator

import numpy as np

from directrix.progress import counted
from directrix.runtime.elements.element import Element
from directrix.runtime.elements.exact import Exact
from directrix.runtime.elements.loading import Loading
from directrix.runtime.elements.polynomial import Polynomial
from directrix.runtime.elements.ritz import FiniteElements
from directrix.runtime.numerics.arrays import Array

LEAST, MOST = 24, 128  # cases in a batch
FIELDS = 200_000  # members times cases, whose fields are held at once


def batch_size(loading: Loading) -> int:
    """How many cases to take at once: about as many as cut each member once."""
    least = LEAST // 4 if loading.theory.walls else LEAST  # which have far more fields
    if loading.cases <= least:
        return loading.cases
    members = len(loading.members)
    cuts = len(loading.pieces()) - members
    size = min((members + least) * loading.cases // max(cuts, 1), FIELDS // members)
    return min(max(size, least), MOST, loading.cases)


def alike(element: Element, loading: Loading) -> Element:
    """The same method, for another loading of some of the same members."""
    if isinstance(element, Polynomial):
        return Polynomial(loading)
    if isinstance(element, Exact):
        return Exact(loading, element.closed)
    if isinstance(element, FiniteElements):
        reduced = element.rule is not element.full
        return FiniteElements(loading, element.basis.degrees, reduced)
    return type(element)(loading)  # type: ignore[call-arg]


def loaded_batches(
    loading: Loading, size: int
) -> Iterator[tuple[Array, slice, Loading]]:
    """Some rows and cases, and the loads that lie inside those members in those cases."""
    for first in counted("load cases", range(0, loading.cases, size)):
        cases = slice(first, min(first + size, loading.cases))
        if len((part := loading.inside(cases)).members):
            yield np.searchsorted(loading.members, part.members), cases, part


def matrices_in_batches(
    loading: Loading, element: Element, size: int
) -> tuple[Element, Array, Array]:
    """The element with no load, its stiffness, and the load vectors of all the cases."""
    bare = alike(element, loading.under(np.zeros(loading.cases)))
    if isinstance(element, Polynomial):  # its vectors are found load by load
        return bare, *Polynomial(loading).matrices()
    stiffness = bare.matrices()[0]
    vectors = np.zeros((*stiffness.shape[:2], loading.cases))
    for rows, cases, part in loaded_batches(loading, size):
        vectors[rows, :, cases] = alike(element, part).matrices()[1]
    return bare, stiffness, vectors
