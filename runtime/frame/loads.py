"""Check the loads of a model and gather them in arrays."""

from dataclasses import dataclass, replace

import numpy as np

from directrix.errors import refuse, unknown
from directrix.runtime.frame.dofs import Dofs
from directrix.runtime.frame.layout import Layout
from directrix.runtime.frame.load_reader import LoadReader, load_label
from directrix.runtime.frame.masses import Masses
from directrix.runtime.frame.member_loads import (
    MemberLoads,
)
from directrix.runtime.frame.supports import Supports
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.weighted import NamedWeights, Terms, times
from directrix.runtime.schema.contents import Contents
from directrix.runtime.schema.entries import Load


@dataclass(frozen=True, eq=False)
class Loads:
    """`forces` and `moves` are (unknowns, cases); moves are in the supports' axes."""

    layout: Layout
    specs: list[Load]
    cases: list[str]
    extras: list[str]  # the extra fields, as they follow in MemberLoads.values
    forces: Array
    moves: Array
    gravity: Array  # (3, cases): what acts on the nodes' masses
    on_members: MemberLoads
    factors: NamedWeights  # of every case and combination, on each case
    envelopes: dict[str, tuple[str, ...]]
    # (cases, columns): of each of the model's cases in each column, once they are mixed
    shares: Array | None = None

    def under(self, factors: Array) -> "Loads":
        """The combination with these factors, as the only case."""
        return self.mixed(factors[:, None])

    def mixed(self, factors: Array) -> "Loads":
        """Several combinations, with a case for each column of `factors`."""
        return replace(
            self,
            forces=times(self.forces, factors),
            moves=times(self.moves, factors),
            gravity=times(self.gravity, factors),
            shares=factors if self.shares is None else self.shares @ factors,
            on_members=self.on_members.mixed(factors),
        )

    def acts(self, case: str, factors: Array) -> bool:
        """Whether one of the model's cases takes part, under these factors."""
        own = factors if self.shares is None else self.shares @ factors
        return bool(own[self.cases.index(case)])

    def label(self, number: int | np.integer, member: int | None = None) -> str:
        return load_label(self.layout, self.specs, number, member)


def gather_loads(
    layout: Layout, dofs: Dofs, supports: Supports, masses: Masses, contents: Contents
) -> Loads:
    reader = LoadReader(layout, dofs, supports, masses, contents)
    problems: list[str] = []
    on_members = reader.read(problems)
    factors = _combine(reader.cases, contents, problems)
    for name, cases in contents.envelopes.items():
        strange = [case for case in cases if case not in factors]
        problems += [
            f"envelope {name!r}: {unknown('case', c, factors)}" for c in strange
        ]
    for number, source in enumerate(contents.mass_sources, 1):
        if source.case not in factors:
            problems.append(
                f"mass source {number}: {unknown('case', source.case, factors)}"
            )
    refuse(problems)
    return Loads(
        layout=layout,
        specs=reader.specs,
        cases=reader.cases,
        extras=reader.extras,
        forces=reader.forces,
        moves=reader.moves,
        gravity=reader.gravity,
        on_members=on_members,
        factors=factors,
        envelopes=dict(contents.envelopes),
    )


def _combine(cases: list[str], contents: Contents, problems: list[str]) -> NamedWeights:
    """For every case and combination, its factor on each case."""
    number = {name: k for k, name in enumerate(cases)}
    terms: dict[str, Terms] = {name: ([k], [1.0]) for name, k in number.items()}
    for name, given in contents.combinations.items():
        place = f"combination {name!r}"
        if name in number:
            problems.append(f"{place} has the name of a load case")
        strange = [case for case in given if case not in number]
        problems += [f"{place}: {unknown('load case', c, cases)}" for c in strange]
        acting = [case for case, factor in given.items() if factor and case in number]
        terms[name] = [number[c] for c in acting], [given[c] for c in acting]
    return NamedWeights(len(cases), terms)
