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
    factors: dict[str, Array]  # of every case and combination, on each case
    envelopes: dict[str, tuple[str, ...]]
    shares: Array  # (cases, columns): of each of the model's cases in each column

    def under(self, factors: Array) -> "Loads":
        """The combination with these factors, as the only case."""
        column = factors[:, None]
        return replace(
            self,
            forces=self.forces @ column,
            moves=self.moves @ column,
            gravity=self.gravity @ column,
            shares=self.shares @ column,
            on_members=self.on_members.under(factors),
        )

    def acts(self, case: str, factors: Array) -> bool:
        """Whether one of the model's cases takes part, under these factors."""
        return bool(self.shares[self.cases.index(case)] @ factors)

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
        shares=np.eye(len(reader.cases)),
    )


def _combine(
    cases: list[str], contents: Contents, problems: list[str]
) -> dict[str, Array]:
    """For every case and combination, its factor on each case."""
    factors = dict(zip(cases, np.eye(len(cases))))
    for name, given in contents.combinations.items():
        place = f"combination {name!r}"
        if name in cases:
            problems.append(f"{place} has the name of a load case")
        strange = [case for case in given if case not in cases]
        problems += [f"{place}: {unknown('load case', c, cases)}" for c in strange]
        factors[name] = np.array([given.get(case, 0.0) for case in cases])
    return factors
