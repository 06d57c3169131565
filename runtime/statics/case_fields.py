"""The inside of the members in many cases, a batch of those at a time."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

import numpy as np

from directrix.errors import ModelError, unknown
from directrix.progress import counted
from directrix.runtime.assembly.solution import Case, Solution, stacked
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.piecewise import Piecewise, trimmed
from directrix.runtime.stresses.interior import quantities

AT_ONCE = 40_000  # polynomials, which then stay in the processor's cache
Batch = tuple[slice, dict[int, Piecewise]]


def in_batches(cases: Sequence[Case], places: dict[int, list[int]]) -> Iterator[Batch]:
    """`places` picks from the states of some groups. Yields which of the cases, and for
    each of these groups (pieces, places, cases, terms)."""
    done = 0
    for solution, run in groupby(cases, lambda case: case.solution):
        own = list(run)
        readers = {k: _reader(solution, k, chosen) for k, chosen in places.items()}
        size = min((size for size, _ in readers.values()), default=len(own))
        for first in counted("cases", range(0, len(own), size)):
            batch = stacked(own[first : first + size])
            found = {k: read(batch) for k, (_, read) in readers.items()}
            yield slice(done, done := done + batch.weights.shape[1]), found


def _reader(
    solution: Solution, k: int, places: list[int]
) -> tuple[int, Callable[[Case], Piecewise]]:
    """How many cases suit a batch, and what reads one."""
    group = solution.system.groups[k]

    def afresh(batch: Case) -> Piecewise:
        found = batch.afresh(k)
        return Piecewise(found.pieces, found.terms[:, :, places].swapaxes(1, 2))

    if group.batched:
        return group.batch_size, afresh
    found = solution.fields(k)
    terms = trimmed(found.terms.transpose(3, 0, 2, 1)[:, :, places])
    flat = terms.reshape(-1, terms.shape[3])

    def summed(batch: Case) -> Piecewise:
        sums = batch.of(flat).reshape(*terms.shape[:3], -1)
        return Piecewise(found.pieces, sums.transpose(1, 2, 3, 0))

    return max(AT_ONCE * len(terms) // len(flat), 4), summed


def extremes_in_batches(
    cases: Sequence[Case], quantity: str
) -> Iterator[tuple[slice, Array]]:
    """Some cases, and (4, members, those cases); NaN where a theory lacks the quantity."""
    system = cases[0].solution.system
    known = [quantities(group) for group in system.groups]
    if not any(quantity in each for each in known):
        names = dict.fromkeys(name for each in known for name in each)
        raise ModelError(unknown("quantity", quantity, names))
    wanted = (each.get(quantity) for each in known)
    places = {k: [place] for k, place in enumerate(wanted) if place is not None}
    for part, fields in in_batches(cases, places):
        if len(known) == len(fields) == 1:
            out = fields[0].extremes()[:, :, 0]
        else:
            out = np.empty((4, len(system.frame.members), part.stop - part.start))
            for k, group in enumerate(system.groups):
                lacking = 0.0 if quantity in known[k] else np.nan
                found = fields[k].extremes()[:, :, 0] if k in fields else lacking
                out[:, group.members] = found
        yield part, system.frame.segments.joined_extremes(out)


def extremes_in(case: Case, quantity: str) -> Array:
    """(4, members) of one quantity."""
    [(_, found)] = extremes_in_batches([case], quantity)
    return found[:, :, 0]


def every_extreme(cases: Sequence[Case]) -> Iterator[list[Array]]:
    """For each case and group: (members, quantities, 4), as `Interior.extremes`."""
    known = [list(quantities(g).values()) for g in cases[0].solution.system.groups]
    places = {k: [p for p in each if p is not None] for k, each in enumerate(known)}
    for part, fields in in_batches(cases, places):
        tables = []
        for each, found in zip(known, fields.values()):
            shape = (part.stop - part.start, len(found.pieces.length), len(each), 4)
            tables.append(table := np.zeros(shape))
            present = [place is not None for place in each]
            table[:, :, present] = found.extremes().transpose(3, 1, 2, 0)
        yield from map(list, zip(*tables))
