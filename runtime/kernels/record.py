"""A generated theory as one typed record. Nothing else reads a generated module."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import ModelError
from directrix.runtime.kernels.importing import Twins
from directrix.runtime.kernels.upgrade import statements
from directrix.runtime.kernels.vocabulary import STANDARD
from directrix.runtime.numerics.arrays import Array

Role = Literal["translation", "rotation", "warping", "potential", "extra"]
FamilyRole = Literal["out_of_plane", "in_plane"]
TILTS = {"uy": "rz", "uz": "ry"}
# The power of length by which a force differs from a plain one. That of an extra field
# is not known, and is taken as a bimoment's: it serves to judge round-off only.
POWERS: dict[Role, int] = {"translation": 0, "rotation": 1, "warping": 2}
POWERS |= {"potential": 2, "extra": 2}
# What a theory whose sections deform takes from one whose sections are rigid.
RIGID_KERNELS = (
    "rigid_modes",
    "shift",
    "resultants",
    "displacement",
    "weight",
    "integrands",
)


class SectionIntegral(NamedTuple):
    """The integral of weight * integrand over a part of the section."""

    weight: str  # E, G, alpha_E or rho; or a modulus of a general law, as C12
    geometric: str  # its name without the weight
    part: str
    integrand: str  # for messages only
    optional: bool  # if so, it defaults to zero
    powers: tuple[int, int] | None  # of depth and width, with which it grows
    depends: tuple[str, ...]  # the coordinates, functions and constants in it
    moment: tuple[int, int] | None  # (i, j) if the integrand is y**i * z**j


class ClosedForm(NamedTuple):
    zero: tuple[str, ...]  # the arguments that must vanish for it to hold
    polynomial: bool


class ShapeFamily(NamedTuple):
    """The shapes of a section that deforms, out of its plane or in it."""

    name: str
    load: str


class Signature(NamedTuple):
    scalars: tuple[str, ...]
    vectors: tuple[tuple[str, int], ...]
    shape: tuple[int, ...]


@dataclass(frozen=True, eq=False, repr=False)
class GeneratedTheory:
    """Comments in any generated module explain the constants that fill this record."""

    twins: Twins
    name: str
    assumption: str
    description: str
    space: bool
    fields: tuple[str, ...]
    roles: Mapping[str, Role]
    warping: Mapping[str, float]  # the multiple of omega that a warping field moves
    load_names: Mapping[str, str]  # by field: the load or reaction that works on it
    force_names: Mapping[str, str]  # by field: the internal force
    ends: tuple[str, ...]
    strains: tuple[str, ...]
    components: tuple[str, ...]
    parts: tuple[str, ...]
    functions: tuple[str, ...]
    parameters: tuple[str, ...]
    integrals: Mapping[str, SectionIntegral]
    vanishing: tuple[str, ...]
    coupled: bool
    heated: tuple[bool, ...]
    shapes: tuple[str, ...]
    forms: Mapping[str, ClosedForm]
    free: tuple[str, ...]
    followers: Mapping[str, tuple[str, ...]]
    reversal: Mapping[str, int]
    constrained: tuple[str, ...]
    hermite: tuple[int, ...]
    signatures: Mapping[str, Signature]
    # The module of its walls, if its sections deform. `fields` are then the six mean
    # motions, and each section adds shapes of its own.
    walls: Path | None = None
    families: Mapping[FamilyRole, ShapeFamily] = dataclasses.field(default_factory=dict)

    def __reduce__(self) -> tuple[Callable[[Path], "GeneratedTheory"], tuple[Path]]:
        return load_theory, (self.walls or self.twins.path,)

    @cached_property
    def nodal(self) -> tuple[str, ...]:
        """The fields that join the nodes."""
        return self.ends[: len(self.ends) // 2]

    @cached_property
    def extras(self) -> tuple[str, ...]:
        """The fields beyond the six rigid ones."""
        return tuple(name for name in self.fields if name not in STANDARD)

    @cached_property
    def family_names(self) -> tuple[str, ...]:
        return tuple(family.name for family in self.families.values())

    def shape_names(self, warps: Array) -> list[str]:
        """The family of each shape, from whether it moves out of the section's plane."""
        outward, inward = self.families["out_of_plane"], self.families["in_plane"]
        return [outward.name if each else inward.name for each in warps]

    @cached_property
    def hinged(self) -> Array:
        return np.array([name not in self.nodal for name in self.fields])

    @cached_property
    def is_bar(self) -> bool:
        """Whether a rotation is hinged at both ends, as in a truss."""
        return any(name in STANDARD for name in {*self.fields} - {*self.nodal})

    @cached_property
    def powers(self) -> Array:
        return np.array([POWERS[self.roles[name]] for name in self.fields])

    @cached_property
    def grounded(self) -> bool:
        """Whether it resists a rigid motion, and so passes force to the ground."""
        moved = {*self.fields, *(TILTS[name] for name in self.fields if name in TILTS)}
        return bool(moved & {*STANDARD} - {*self.free})

    @cached_property
    def potentials(self) -> tuple[str, ...]:
        """The fields in which the energy is a maximum."""
        return tuple(name for name in self.fields if self.roles[name] == "potential")

    @property
    def softened(self) -> bool:
        """Whether it declares a negative part of its energy."""
        return "softening" in self.signatures

    @cached_property
    def varies(self) -> bool:
        """Whether a coefficient depends on the distance along the member, or its length."""
        forms = (
            "energy",
            "system",
            "thermal",
            "mass",
            "kinetic",
            "geometric",
            "weight",
        )
        listed = (self.arguments(name) for name in forms if name in self.signatures)
        return any({"s", "length"} & {*names} for names in listed)

    @cached_property
    def states_material(self) -> bool:
        """Whether its material is graded or need not be isotropic."""
        return "_".join(filter(None, ("stress", self.parts[0]))) in self.signatures

    @cached_property
    def axial(self) -> str:
        """The weight of the integrals of the stress along x."""
        general = self.states_material and "C11" in self.arguments("material")
        return "C11" if general else "E"

    def depends(self, argument: str, name: str) -> bool:
        """Whether a kernel's argument is an integral that holds this name."""
        return argument in self.integrals and name in self.integrals[argument].depends

    def places(self, names: Sequence[str]) -> Array:
        """(names, n): picks these fields out of the theory's; zero for one it lacks."""
        return np.array(
            [[float(name == field) for field in self.fields] for name in names]
        )

    def arguments(self, kernel: str) -> tuple[str, ...]:
        """The scalar arguments of a kernel."""
        if self.walls and kernel not in self.signatures:
            raise ModelError(f"this analysis does not support theory {self.name!r}")
        return self.signatures[kernel].scalars

    def run(
        self,
        kernel: str,
        value: Callable[[str], ArrayLike],
        batch: tuple[int, ...],
        backend: str = "numpy",
    ) -> Array:
        """Call a kernel on a batch. `value` gives each argument by its name."""
        scalars, vectors, shape = self.signatures[kernel]
        arguments = [*map(value, scalars), *(value(name) for name, _ in vectors)]
        sizes = [()] * len(scalars) + [(k,) for _, k in vectors]
        of_members = "length" in scalars and not self.varies
        if backend == "numba" and not (of_members or self.twins.is_long(kernel)):
            backend = "numpy"  # the others are not worth their compiling
        return self.twins.run(kernel, arguments, sizes, batch, shape, backend)


def load_theory(path: Path) -> GeneratedTheory:
    twins = Twins(path)
    if hasattr(twins.numpy, "RIGID"):
        rigid = load_theory(path.with_name(f"{twins.numpy.RIGID}_space.py"))
        return replace(
            rigid,
            name=twins.numpy.NAME,
            assumption=twins.numpy.ASSUMPTION,
            description=twins.numpy.__doc__ or "",
            shapes=("straight",),
            forms={},
            signatures={name: rigid.signatures[name] for name in RIGID_KERNELS},
            walls=path,
            families={k: ShapeFamily(*v) for k, v in twins.numpy.FAMILIES.items()},
        )
    said = statements(twins.numpy, path)
    return GeneratedTheory(
        twins=twins,
        name=said["NAME"],
        assumption=said["ASSUMPTION"],
        description=twins.numpy.__doc__ or "",
        space=said["SPACE"],
        fields=said["FIELDS"],
        roles=said["ROLES"],
        warping=said["WARPING"],
        load_names={field: names[0] for field, names in said["FORCES"].items()},
        force_names={field: names[1] for field, names in said["FORCES"].items()},
        ends=said["ENDS"],
        strains=said["STRAINS"],
        components=said["COMPONENTS"],
        parts=said["PARTS"],
        functions=said["FUNCTIONS"],
        parameters=said["PARAMETERS"],
        integrals={k: SectionIntegral(**v) for k, v in said["INTEGRALS"].items()},
        vanishing=said["VANISHING"],
        coupled=said["COUPLED"],
        heated=said["HEATED"],
        shapes=said["SHAPES"],
        forms={k: ClosedForm(**v) for k, v in said["FORMS"].items()},
        free=said["FREE"],
        followers=said["FOLLOWERS"],
        reversal=said["REVERSAL"],
        constrained=said["CONSTRAINED"],
        hermite=said["HERMITE"],
        signatures={k: Signature(*v) for k, v in said["KERNELS"].items()},
    )
