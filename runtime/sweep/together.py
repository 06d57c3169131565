"""Solve many variants at once, as one frame with an axis over the variants.

This serves when only constants of sections and materials and the sizes of loads vary,
so that every variant has the same unknowns.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from directrix.errors import ModelError, muted
from directrix.runtime.assembly.reduced import DOUBTFUL, Reduced
from directrix.runtime.assembly.repeated import FEWEST
from directrix.runtime.assembly.resultants import whole_forces
from directrix.runtime.assembly.solution import Case, Solution
from directrix.runtime.assembly.system import System
from directrix.runtime.frame.resolved import Frame, resolve
from directrix.runtime.frame.variant_axis import with_variants
from directrix.runtime.kernels.vocabulary import (
    DISTRIBUTED,
    FORCES,
    HEAT,
    IMPOSED,
    STANDARD,
)
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.schema.builder import contents_of
from directrix.runtime.schema.contents import Contents
from directrix.runtime.schema.entries import Load
from directrix.runtime.statics.case_fields import extremes_in
from directrix.runtime.sweep.variants import Place, Variants

AT_ONCE = 15_000  # members in one frame, whose arrays then stay in the cache
VARIED = {
    "sections": ("A", "Iy", "Iz", "J", "Cw", "Is", "Asy", "Asz"),
    "materials": ("E", "density", "alpha"),
    "loads": (*FORCES, *DISTRIBUTED, *HEAT, *IMPOSED, *STANDARD),
}


def suits(variants: Variants) -> bool:
    """Whether the variants differ only in numbers that leave the structure alike."""
    data = variants.data
    for place, column in variants.columns.items():
        if len(place) != 3 or place[2] not in VARIED.get(str(place[0]), ()):
            return False
        if column.ndim != 1 or column.dtype.kind not in "fi":
            return False
    plain = {*VARIED["sections"], "shear_centre", "Mpy", "Mpz", "Np", "note"}
    return (
        all(section.keys() <= plain for section in data.get("sections", {}).values())
        and all(
            "E" in m and not {"G", "nu"} <= m.keys()
            for m in data.get("materials", {}).values()
        )
        and not any(
            {"only", "section_end", "via"} & m.keys()
            for m in data.get("members", {}).values()
        )
        and not any(
            isinstance(support, dict) and "only" in support
            for support in data.get("supports", {}).values()
        )
        and "links" not in data
    )


def ordinary(variants: Variants) -> Array:
    """The variants whose values are all valid without a closer look."""
    return np.all(
        [
            np.isfinite(c) & ((c > 0) | (place[0] == "loads"))
            for place, c in variants.columns.items()
        ],
        axis=0,
    )


def solve_together(
    variants: Variants, case: str, extremes: tuple[str, ...]
) -> tuple[dict[str, Array], Array]:
    """The results, and which variants are well enough conditioned to trust."""
    results, sure = zip(*(_solved(f, extremes) for f in _frames(variants, case)))
    found = {name: np.concatenate([r[name] for r in results]) for name in results[0]}
    return found, np.concatenate(sure)


def _solved(frame: Frame, extremes: tuple[str, ...]) -> tuple[dict[str, Array], Array]:
    count, one = frame.variants, np.ones((1, 1))
    system = System(frame)
    reduced = Reduced(system)
    # A second, random load gives a huge answer in a variant that is nearly singular.
    probe = np.random.default_rng(0).standard_normal((len(reduced.free), 1))
    x = reduced.factorise(reduced.matrix)(np.hstack([reduced.right(one), probe]))
    variant = frame.dofs.node[reduced.free] // (len(frame.nodes) // count)
    growth, size = (np.bincount(variant, np.abs(x[:, k]), count) for k in (1, 0))
    u = reduced.displacements(x[:, :1], one)
    reactions = reduced.reactions(u, system.stiffness @ u - system.loads)
    whole = whole_forces(system.groups, reactions[:, 0])
    found = {
        name: values[: frame.dofs.regular].reshape(count, -1, frame.dofs.width)
        for name, values in (("displacements", u), ("reactions", whole))
    }
    solved = Case(Solution(system, one, u, reactions), np.ones(1))
    for name in extremes:
        found[name] = extremes_in(solved, name).T.reshape(count, -1, 4)
    return found, (growth < 0.01 / DOUBTFUL) & np.isfinite(size)


def _frames(variants: Variants, case: str) -> Iterator[Frame]:
    contents, shares = _with_unit_loads(variants, case)
    with muted():  # its load cases are not the user's
        base = resolve(contents, "numpy")
    if any(theory.coupled for theory in base.properties):
        raise ModelError("a coupled law is built for one section at a time")
    if any(
        t.states_material or t.varies or t.softened or t.potentials
        for t in base.properties
    ):
        raise ModelError("such a theory is checked for one section at a time")
    own, cases = base.loads.factors[case], base.loads.cases
    factors = np.tile(own, (len(variants), 1))
    for name, (original, column) in shares.items():
        factors[:, cases.index(name)] = own[cases.index(original)] * column
    varied = replace(
        contents, sections=contents.sections.copy(), materials=dict(contents.materials)
    )
    size = max(AT_ONCE // len(base.members), FEWEST)
    for rows in np.array_split(np.arange(len(variants)), len(variants) // size or 1):
        for (table, item, key), column in variants.columns.items():
            if table != "loads":
                specs, values = getattr(varied, str(table)), column[rows].astype(float)
                specs[item] = specs[item].model_copy(update={key: values})
        yield with_variants(base, varied, factors[rows])


def _with_unit_loads(
    variants: Variants, case: str
) -> tuple[Contents, dict[str, tuple[str, Array]]]:
    """The first variant, with each varied load as a case of its own, of unit size.

    For each of those cases: the case that it came from, and its size in each variant.
    """
    values: dict[Place, Any] = {}
    loads = [dict(load) for load in variants.data.get("loads", ())]
    shares: dict[str, tuple[str, Array]] = {}
    for place, column in variants.columns.items():
        if place[0] != "loads":
            values[place] = column[0].item()
            continue
        load, key = loads[int(place[1])], str(place[2])
        name = f"{len(shares)} of {case} in a sweep"
        load[key], shares[name] = 0.0, (load.get("case", "default"), column)
        where = {k: load[k] for k in load.keys() & Load.model_fields if k != "gravity"}
        loads.append(where | {"case": name, key: 1.0})
    return contents_of(variants.changed(values | {("loads",): loads})), shares
