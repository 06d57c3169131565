"""Check the options of members against their theories."""

from collections.abc import Iterator

from directrix.errors import ModelError, refuse, unknown
from directrix.runtime.frame.layout import Topology
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.kernels.vocabulary import PLANE, STANDARD
from directrix.runtime.schema.contents import Contents
from directrix.runtime.schema.entries import Member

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
    problems, theories = [], []
    for kind, first in zip(topology.kinds, topology.first_of_kind):
        try:
            theories.append(contents.library.get(kind.theory, topology.space))
            faults = _faults(kind, theories[-1], contents)
        except ModelError as error:
            faults = [str(error)]
        problems += [f"{topology.member_label(first)}: {fault}" for fault in faults]
    for name, section in contents.sections.items():
        if section.unknown_keys(dict.fromkeys(theories)):  # only then load them all
            problems += [
                f"section {name!r}: {f}" for f in section.unknown_keys(contents.library)
            ]
    refuse(problems)
    return theories


def _faults(kind: Member, theory: GeneratedTheory, contents: Contents) -> list[str]:
    """What is wrong with a member's options, given its theory."""
    faults = [
        unknown("section", name, contents.sections)
        for name in (kind.section, kind.section_end)
        if name is not None and name not in contents.sections
    ]
    if kind.material is not None and kind.material not in contents.materials:
        faults.append(unknown("material", kind.material, contents.materials))
    # A standard field that it lacks is released anyway.
    standard: tuple[str, ...] = STANDARD if theory.space else PLANE
    if theory.walls:
        standard += theory.family_names
        faults += [
            f"theory {theory.name!r} does not support {key}"
            for key in RIGID_ONLY
            if getattr(kind, key)
            != Member.model_fields[key].get_default(call_default_factory=True)
        ]
        if kind.via and kind.diaphragms:
            faults.append("via cannot go with diaphragms: divide the member there")
    else:
        faults += [
            f"{key} is for walls that deform, which theory {theory.name!r} has not"
            for key in ("diaphragms", "tolerance")
            if getattr(kind, key)
        ]
    for key in ("release_start", "release_end", "bed"):
        faults += [
            f"{key}: {unknown('field', name, theory.fields)}"
            for name in getattr(kind, key)
            if name not in theory.fields and (key == "bed" or name not in standard)
        ]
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


def _spring_faults(kind: Member, theory: GeneratedTheory, end: int) -> Iterator[str]:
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
