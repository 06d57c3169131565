"""What large rotations can analyse. Whatever is not listed here is refused by name."""

from collections.abc import Iterable

import numpy as np

from directrix.errors import refuse
from directrix.runtime.assembly.system import System
from directrix.runtime.frame.member_loads import ACTION, GRAVITY
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.kernels.vocabulary import DISTRIBUTED, HEAT, IMPOSED, STANDARD
from directrix.runtime.schema.contents import Contents
from directrix.runtime.schema.entries import MemberKind, Spec

MOST_FIELDS = 48
LEFT_OUT = "cannot be used with large rotations"
TURNED = "angle axes"
# By the attribute of Contents that holds them: the keys that this analysis acts on.
KEYS = {
    "kinds": "theory release_start release_end offset_start offset_end "
    "only through curve helix twist section_end taper bed axis divisions "
    "spring_start spring_end via added_mass",
    "supports": f"hold only {TURNED}",
    "links": f"leader nodes fields springs {TURNED}",
    "springs": TURNED,
    "masses": "mass offset Ix Iy Iz",
    "imperfections": "sway member bow shape cases",
    "loads": "case node member at span axes projected follower gravity point part "
    "functions",
}
RECORDS = "properties dofs supports links masses imperfections loads units edition"


def is_bar(theory: GeneratedTheory) -> bool:
    """Whether its members stay straight, and are hinged at both ends."""
    turns = [name for name in theory.fields if name in STANDARD[3:]]
    loose = {*theory.constrained} - {*theory.nodal}
    return bool(turns) and {*turns} <= loose and not theory.extras


def admit(contents: Contents, frame: Frame) -> None:
    problems = [
        f"{frame.member_label(first)}: {fault}"
        for kind, theory, first in zip(frame.kinds, frame.theories, frame.first_of_kind)
        for fault in (
            *_unknown(kind, "kinds"),
            *_theory_faults(frame, theory),
            *_bar_faults(kind, theory),
        )
    ]
    for table, noun in (("supports",) * 2, ("springs",) * 2, ("masses", "mass")):
        seen: dict[int, list[str]] = {}
        for name, spec in getattr(contents, table).items():
            if id(spec) not in seen:
                seen[id(spec)] = _unknown(spec, table)
            problems += [f"{noun} at {name!r}: {fault}" for fault in seen[id(spec)]]
    for table in ("imperfections", "links"):
        for number, spec in enumerate(getattr(contents, table), 1):
            problems += [
                f"{table[:-1]} {number}: {fault}" for fault in _unknown(spec, table)
            ]
    amounts = {
        *DISTRIBUTED,
        *HEAT,
        *IMPOSED,
        *frame.load_names,
        *frame.load_names.values(),
    }
    amounts |= {f"q_{name}" for name in frame.loads.extras}
    for number, load in enumerate(frame.loads.specs):
        faults = _unknown(load, "loads")
        faults += [f"{key} {LEFT_OUT}" for key in load.extra if key not in amounts]
        problems += [f"{frame.loads.label(number)}: {fault}" for fault in faults]
    problems += [
        f"the model's {name} {LEFT_OUT}"
        for name in Frame.__annotations__
        if name not in RECORDS.split() and getattr(frame, name)
    ]
    on = frame.loads.on_members
    pushed = on.member[np.union1d(on.rows_with(ACTION), on.rows_with(GRAVITY))]
    sprung = [
        is_bar(t) and bool(k.spring_start or k.spring_end)
        for k, t in zip(frame.kinds, frame.theories)
    ]
    problems += [
        f"{frame.member_label(member)}: a force along a bar that has end springs {LEFT_OUT}: load its nodes"
        for member in pushed[np.array(sprung)[frame.kind_of[pushed]]]
    ]
    refuse(problems)


def admit_releases(system: System) -> None:
    """A member that can slide or spin by itself has no one deformed shape."""
    frame, problems = system.frame, []
    for group in system.groups:
        if not group.released.any():
            continue
        rows = group.releases.loose(np.arange(len(group.members)))[0]
        problems += [
            f"{frame.member_label(member)} is loose between its releases, which large "
            "rotations cannot follow: remove one, such as rx at one end"
            for member in group.members[rows]
        ]
        problems += [
            f"{frame.member_label(member)}: a release on a bar {LEFT_OUT}"
            for member in group.members[group.released.any(axis=1)]
            if is_bar(group.theory)
        ]
    refuse(problems)


def _unknown(spec: Spec, table: str) -> list[str]:
    """A line for each key that is set, and that this analysis does not know."""
    known, declared = ["note", *KEYS[table].split()], type(spec).model_fields
    return [
        f"{key} = {getattr(spec, key)!r} {LEFT_OUT}"
        for key in sorted(
            spec.model_fields_set.intersection(declared).difference(known)
        )
        if getattr(spec, key) != declared[key].get_default(call_default_factory=True)
    ]


def _theory_faults(frame: Frame, theory: GeneratedTheory) -> Iterable[str]:
    needed = [name for name in frame.standard if name != "rx" or not is_bar(theory)]
    if lacking := [name for name in needed if name not in theory.fields]:
        yield f"theory {theory.name!r} has no field {lacking[0]}, so it {LEFT_OUT}"
    for faulty, reason in (
        (theory.walls or "geometric" not in theory.signatures, "walls that deform"),
        (theory.potentials, "potentials"),
        (theory.softened, "softening"),
        (len(theory.fields) > MOST_FIELDS, f"more than {MOST_FIELDS} fields"),
    ):
        if faulty:
            yield f"theory {theory.name!r} has {reason}, so it {LEFT_OUT}"


def _bar_faults(kind: MemberKind, theory: GeneratedTheory) -> Iterable[str]:
    springs = {*kind.spring_start, *kind.spring_end}
    if is_bar(theory) and springs and (kind.only or springs != {"ux"}):
        yield f"end springs on a bar, but for ux on one that acts both ways, {LEFT_OUT}"
