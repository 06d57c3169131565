"""The vocabulary of a model: one definition for files and for the builder."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WithJsonSchema,
    model_validator,
)

from directrix.errors import ModelError, unknown
from directrix.runtime.numerics.american import british
from directrix.runtime.schema.forms import Form, further_form, keys_of

FORMAT = 1
MOST_DIVISIONS = 10_000
HIGHEST_ORDER = 12


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        raise ValueError("a number is needed, not true or false")
    return value


def as_name(value: Any) -> str:
    """Names are text; an integer stands for its digits."""
    if isinstance(value, str) and value:
        return str(value)
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return str(value)
    raise ModelError(f"a name must be text or an integer, not {value!r}")


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | int | np.integer) else value


def as_note(value: Any) -> str:
    """A number stands for its digits."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("a note must be text")
    return str(value).strip()


Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_not_boolean)]
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Tolerance = Annotated[Number, Field(ge=1e-12, le=0.1)]
_NAME = {"type": ["string", "integer"], "minLength": 1}
_NAMES = {"anyOf": [_NAME, {"type": "array", "items": _NAME}]}
Name = Annotated[str, BeforeValidator(as_name), WithJsonSchema(_NAME)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_listed), WithJsonSchema(_NAMES)]
Pair = tuple[Number, Number]
Vector = Annotated[tuple[Number, ...], Field(min_length=2, max_length=3)]


def _american(keys: dict[Any, Any]) -> bool:
    text = " ".join([w for pair in keys.items() for w in pair if type(w) is str])
    return "center" in text or "fiber" in text


class Spec(BaseModel):
    """A checked, immutable entry of a model."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    note: Annotated[str, BeforeValidator(as_note)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _in_british(cls, keys: Any) -> Any:
        if not isinstance(keys, dict) or not _american(keys):
            return keys
        forms, found = keys_of(cls), {}
        for key, value in keys.items():
            if (word := british(str(key))) in forms:
                if word != key and word in keys:
                    raise ValueError(f"{word} is given twice, also as {key}")
                key = word
                if isinstance(value, str) and british(value) in forms[key].words:
                    value = british(value)
            found[key] = value
        return found

    def plain(self) -> dict[str, Any]:
        """The keys that were given, as JSON and TOML can hold them."""
        keys = self.model_dump(mode="json", exclude_unset=True, exclude_none=True)
        if "note" in keys:
            keys["note"] = keys.pop("note")  # last
        return keys


class OpenSpec(Spec):
    """An entry with further keys, which depend on the theories in use."""

    model_config = ConfigDict(extra="allow")

    @property
    def extra(self) -> dict[str, Any]:
        return self.__pydantic_extra__ or {}


class Material(Spec):
    E: Positive
    nu: Annotated[Number, Field(gt=-1, le=0.5)] | None = None
    G: Positive | None = None
    density: NotNegative | None = None
    alpha: Number | None = None
    fy: Positive | None = None
    isotropic_hardening: NotNegative = 0.0
    kinematic_hardening: NotNegative = 0.0


class Helix(Spec):
    centre: Vector
    angle: Number
    direction: Vector | None = None


class MemberKind(Spec):
    """The options of a member, which many members may share."""

    theory: Name = "bernoulli"
    release_start: Names = ()
    release_end: Names = ()
    spring_start: dict[str, NotNegative] = Field(default_factory=dict)
    spring_end: dict[str, NotNegative] = Field(default_factory=dict)
    via: Names = ()
    added_mass: NotNegative = 0.0
    offset_start: Vector | None = None
    offset_end: Vector | None = None
    only: Literal["tension", "compression"] | None = None
    through: Vector | None = None
    curve: Literal["circle", "parabola"] | None = None
    helix: Helix | None = None
    twist: Number = 0.0
    section_end: Name | None = None
    taper: dict[str, Positive] = Field(default_factory=dict)
    bed: dict[str, NotNegative] = Field(default_factory=dict)
    axis: Literal["centroid", "shear_centre"] | Pair = "centroid"
    element: (
        Literal["exact", "linear", "quadratic", "cubic", "hermite"]
        | Annotated[int, Field(ge=1, le=HIGHEST_ORDER), BeforeValidator(_not_boolean)]
    ) = "exact"
    integration: Literal["full", "reduced"] = "full"
    divisions: Annotated[
        int, Field(ge=1, le=MOST_DIVISIONS), BeforeValidator(_not_boolean)
    ] = 1
    diaphragms: tuple[Number, ...] = ()
    tolerance: Tolerance | None = None

    @model_validator(mode="after")
    def _consistent(self) -> "MemberKind":
        if self.curve and self.through is None:
            raise ValueError("curve needs a third point, given as through")
        if self.helix and self.through:
            raise ValueError("give helix or through, not both")
        if self.taper and self.section_end is None:
            raise ValueError("taper needs a section_end")
        if self.integration == "reduced" and self.element in ("exact", "hermite"):
            raise ValueError(
                f"reduced integration is for Lagrange elements, not {self.element} ones"
            )
        if self.only and (self.through or self.helix or self.bed):
            raise ValueError(
                f"only = {self.only!r} needs a straight member with no bed"
            )
        if len({*self.via}) < len(self.via):
            raise ValueError("via names a node twice")
        if self.only and "ux" in self.freed(0) + self.freed(1):
            raise ValueError(f"only = {self.only!r} has no meaning with ux released")
        return self

    def springs(self, end: int) -> dict[str, float]:
        return self.spring_end if end else self.spring_start

    def freed(self, end: int) -> tuple[str, ...]:
        """The fields that pass no force at an end: a spring of zero is a release."""
        released = self.release_end if end else self.release_start
        if not (springs := self.springs(end)):
            return released
        return (*released, *(name for name, rate in springs.items() if not rate))


class _MadeOf(Spec):
    section: Name
    material: Name | None = None


class Member(MemberKind, _MadeOf):
    """Everything about a member but its nodes and its roll."""


class Turned(Spec):
    """Axes of its own: an angle from X toward Y, or the directions of x and y."""

    angle: Number | None = None
    axes: tuple[Vector, Vector] | None = None

    @model_validator(mode="after")
    def _one_way(self) -> "Turned":
        if self.angle is not None and self.axes is not None:
            raise ValueError("give angle or axes, not both")
        return self


Sign = Literal["positive", "negative"]


class Support(Turned):
    hold: Annotated[Names, Field(min_length=1)]
    only: Sign | dict[str, Sign] | None = None

    def __hash__(self) -> int:
        return hash((self.hold, self.angle, self.axes))


class Link(Turned):
    """Nodes that follow a leader as a rigid body: in `fields`, or through `springs`."""

    leader: Name
    nodes: Annotated[Names, Field(min_length=1)]
    fields: Names | None = None
    springs: dict[str, NotNegative] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _consistent(self) -> "Link":
        if self.leader in self.nodes:
            raise ValueError(f"the leader {self.leader!r} cannot be one of its nodes")
        if len({*self.nodes}) < len(self.nodes):
            raise ValueError("nodes names a node twice")
        if self.fields == () and not self.springs:
            raise ValueError("it joins nothing: give fields or springs")
        if both := [name for name in self.fields or () if name in self.springs]:
            raise ValueError(f"{both[0]} is among fields, which are rigid, and springs")
        return self


class Spring(Turned, OpenSpec):
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, NotNegative]


class Joint(OpenSpec):
    __pydantic_extra__: dict[str, Literal["shared", "free", "held"]]


class Mass(Spec):
    """A rigid body on a node. Its inertias are about its own centre, in global axes."""

    mass: NotNegative = 0.0
    offset: Vector | None = None
    Ix: NotNegative = 0.0
    Iy: NotNegative = 0.0
    Iz: NotNegative = 0.0


class MassSource(Spec):
    """The downward loads of a case, times `factor` and over `gravity`, as mass."""

    case: Name = "default"
    gravity: Positive
    factor: Positive = 1.0


class Imperfection(Spec):
    """A sway of the whole frame, or a bow of some members."""

    sway: Number | Vector | None = None
    member: Name | tuple[Name, ...] | None = None
    bow: Number | Pair | None = None
    shape: Literal["sine", "parabola"] | None = None
    cases: Names | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> "Imperfection":
        if (self.sway is None) == (self.bow is None):
            raise ValueError("give either sway or bow")
        if self.bow is not None and self.member is None:
            raise ValueError("bow needs a member")
        if self.sway is not None and self.shape:
            raise ValueError("shape belongs to a bow")
        return self


class Factors(BaseModel):
    """Any word may be the name of a load case, so it has no key of its own."""

    model_config = ConfigDict(frozen=True, extra="allow", defer_build=True)
    __pydantic_extra__: dict[str, Number]


class Load(OpenSpec):
    """Forces, displacements and temperatures are the further keys."""

    __pydantic_extra__: dict[str, Number | Pair]
    case: Name = "default"
    node: Name | tuple[Name, ...] | None = None
    member: Name | tuple[Name, ...] | None = None
    at: Number | None = None
    span: Pair | None = None
    axes: Literal["global", "local"] | None = None
    projected: bool = False
    follower: bool = False
    gravity: Number | Vector | None = None
    point: Literal["centroid", "shear_centre"] | Pair | None = None
    wall: tuple[Name, Name] | None = None
    pressure: Number | Pair | None = None
    part: Name | None = None
    functions: dict[str, Number] = Field(default_factory=dict)


Kind = TypeVar("Kind", bound=BaseModel)


def checked(kind: type[Kind], place: str, keys: Any, also: Iterable[str] = ()) -> Kind:
    """Validate an entry, or raise a ModelError with one line for each bad key.

    `also` names keys that the caller has taken out, as suggestions for unknown ones.
    For an open entry it names all the further keys, and is read only after a fault.
    """
    try:
        return kind.model_validate(keys)
    except ValidationError as error:
        lines = _explain(kind, [dict(fault) for fault in error.errors()], tuple(also))
        raise ModelError("\n".join(f"{place}: {line}" for line in lines)) from None


def _explain(
    kind: type[BaseModel], faults: list[dict[str, Any]], also: tuple[str, ...] = ()
) -> list[str]:
    by_key: dict[Any, list[dict[str, Any]]] = {}
    for fault in faults:
        by_key.setdefault(fault["loc"][0] if fault["loc"] else "", []).append(fault)
    lines = []
    for key, found in by_key.items():
        form = keys_of(kind).get(key) or further_form(kind) or Form()
        inner: dict[tuple[str, type[BaseModel]], list[dict[str, Any]]] = {}
        for fault in found:
            if nested := _nested(form, fault["loc"]):
                label, spec, rest = nested
                inner.setdefault((label, spec), []).append(fault | {"loc": rest})
        for (label, spec), own in inner.items():
            lines += [
                f"{label}: {line}"
                for line in _explain(spec, own, also if further_form(spec) else ())
            ]
        if key and also and further_form(kind) and key not in (*keys_of(kind), *also):
            lines.append(unknown("key", key, dict.fromkeys([*keys_of(kind), *also])))
        elif not inner:
            lines.append(_reason(found[0], [*kind.model_fields, *also], form.words))
    return lines


def _nested(form: Form, at: tuple) -> tuple[str, type[BaseModel], tuple] | None:
    """The entry inside an entry that a fault lies in, and the rest of its location."""
    if form.spec and len(at) > 1:
        return at[0], form.spec, at[1:]
    if form.items and form.items.spec and len(at) > 1:
        return f"{at[0][:-1]} {at[1] + 1}", form.items.spec, at[2:]
    if form.values and form.values.spec and len(at) > 3:
        return f"{at[0][:-1]} {at[1]!r}", form.values.spec, at[3:]
    return None


def _reason(fault: dict[str, Any], keys: list[str], words: tuple[str, ...]) -> str:
    # Past the key, a location may also name the branch of a union that was tried.
    path = [str(step) for step in fault["loc"][:1]]
    path += [s for s in fault["loc"][1:] if isinstance(s, str) and s.isidentifier()]
    key = ".".join(path[:1] + [s for s in path[1:] if s not in ("float", "int", "str")])
    reason = fault["msg"].removeprefix("Value error, ")
    if reason.startswith(("Input", "Tuple")):
        reason = reason[0].lower() + reason[1:].replace("valid tuple", "list")
    if fault["type"] == "extra_forbidden":
        return unknown("key", key, keys)
    if fault["type"] == "missing":
        short = len(fault["loc"]) > 1 and isinstance(fault["loc"][-1], int)
        return f"{key} has too few values" if short else f"{key} is missing"
    if isinstance(fault["input"], str):
        close = get_close_matches(fault["input"].lower(), words, n=1)
        reason += "".join(f"; did you mean {word!r}?" for word in close)
    return f"{key} is {fault['input']!r:.80}: {reason}" if key else reason
