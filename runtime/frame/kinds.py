"""Check the options of members against their theories."""

from collections.abc import Iterator

import numpy as np

from directrix.errors import ModelError, refuse, unknown
from directrix.runtime.frame.layout import Topology
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.kernels.vocabulary import PLANE, STANDARD
from directrix.runtime.numerics.arrays import distinct
from directrix.runtime.schema.constants import Constants
from directrix.runtime.schema.contents import Contents
from directrix.runtime.schema.entries import MemberKind

RIGID_ONLY = (
    "section_end",
    "bed",
    "only",
    "element",
    "divisions",
    "spring_start",
    "spring_end",
    "added_mass",
)


def theories_of(topology: Topology, contents: Contents) -> list[GeneratedTheory]:
    """The theory of each kind of member."""
    theories, faults = [], []
    for kind in topology.kinds:
        try:
            theories.append(contents.library.get(kind.theory, topology.space))
            faults.append(_faults(kind, theories[-1], contents))
        except ModelError as error:
            faults.append([str(error)])
    problems: list[str] = []
    if any(faults) or not _all_named(topology, contents):
        problems += _member_problems(topology, contents, faults)
    problems += _section_problems(contents, list(dict.fromkeys(theories)))
    refuse(problems)
    return theories


def _all_named(topology: Topology, contents: Contents) -> bool:
    sections, materials = {*contents.sections}, {None, *contents.materials}
    return all(s in sections and m in materials for s, m in topology.makeups)


def _member_problems(
    topology: Topology, contents: Contents, faults: list[list[str]]
) -> Iterator[str]:
    """Of members that are alike in all, only the first is named."""
    alike = topology.kind_of * len(topology.makeups) + topology.makeup_of
    for member in np.sort(distinct(alike)[1]).tolist():
        section, material = topology.makeup(member)
        own = []
        if section not in contents.sections:
            own.append(unknown("section", section, contents.sections))
        if material is not None and material not in contents.materials:
            own.append(unknown("material", material, contents.materials))
        for fault in own + faults[topology.kind_of[member]]:
            yield f"{topology.member_label(member)}: {fault}"


def _section_problems(
    contents: Contents, theories: list[GeneratedTheory]
) -> Iterator[str]:
    sound: set[tuple[str, ...]] = {()}  # the further keys of sections of constants
    for name, section in contents.sections.validated():
        plain = type(section) is Constants and not section.materials
        if plain and tuple(section.extra) in sound:
            continue
        if section.unknown_keys(theories):  # only then load them all
            for fault in section.unknown_keys(contents.library):
                yield f"section {name!r}: {fault}"
        elif plain:
            sound.add(tuple(section.extra))


def _faults(kind: MemberKind, theory: GeneratedTheory, contents: Contents) -> list[str]:
    """What is wrong with a member's options, given its theory."""
    faults = []
    if kind.section_end is not None and kind.section_end not in contents.sections:
        faults.append(unknown("section", kind.section_end, contents.sections))
    # A standard field that it lacks is released anyway.
    standard: tuple[str, ...] = STANDARD if theory.space else PLANE
    if theory.walls:
        standard += theory.family_names
        faults += [
            f"theory {theory.name!r} does not support {key}"
            for key in RIGID_ONLY
            if getattr(kind, key)
            != MemberKind.model_fields[key].get_default(call_default_factory=True)
        ]
        if kind.via and kind.diaphragms:
            faults.append("via cannot go with diaphragms: divide the member there")
    else:
        for key in ("diaphragms", "tolerance"):
            if getattr(kind, key):
                faults.append(
                    f"{key} is for walls that deform, which theory {theory.name!r} has not"
                )
    for key in ("release_start", "release_end", "bed"):
        for name in getattr(kind, key):
            if name not in theory.fields and (key == "bed" or name not in standard):
                faults.append(f"{key}: {unknown('field', name, theory.fields)}")
    if kind.spring_start or kind.spring_end:
        faults += [*_spring_faults(kind, theory, 0), *_spring_faults(kind, theory, 1)]
    if not theory.space and (kind.twist or kind.helix):
        faults.append("twist and helix need a space model")
    shape = "curved" if kind.through or kind.helix or kind.twist else "straight"
    if shape not in theory.shapes:
        kinds = "curved or twisted" if shape == "curved" else shape
        faults.append(f"theory {theory.name!r} has no {kinds} members")
    if kind.only and "ux" not in theory.nodal:
        faults.append(f"only = {kind.only!r} needs a theory with the field ux")
    lagrange = kind.element not in ("exact", "hermite")
    if lagrange and theory.constrained and not theory.is_bar:
        faults.append(
            f"theory {theory.name!r} has constraints that Lagrange elements cannot keep: "
            "use element = 'hermite'"
        )
    if kind.element == "hermite" and not theory.constrained:
        faults.append(
            f"theory {theory.name!r} has no slope for Hermite elements to match: "
            "use element = 'cubic'"
        )
    return faults


def _spring_faults(
    kind: MemberKind, theory: GeneratedTheory, end: int
) -> Iterator[str]:
    key = ("spring_start", "spring_end")[end]
    released = kind.release_end if end else kind.release_start
    released += tuple(f for n in kind.freed(end) for f in theory.followers.get(n, ()))
    for name in kind.springs(end):
        if theory.is_bar and name != "ux" and name in (*STANDARD, *theory.fields):
            yield f"{key}: theory {theory.name!r} has hinged ends, and takes only ux"
        elif name not in theory.nodal:
            yield f"{key}: {unknown('field', name, theory.nodal)}"
        elif name in released:
            yield f"{key}: {name} is released there: give the spring or the release"
