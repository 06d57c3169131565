"""The names of a model's units. They label its output, and nothing is converted."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, StringConstraints

from directrix.runtime.kernels.vocabulary import INTERNAL, STANDARD

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
SPELT_OUT = {"inch": "in", "inches": "in", "foot": "ft", "feet": "ft"} | {
    f"{prefix}{metre}{plural}": short
    for prefix, short in (("milli", "mm"), ("centi", "cm"), ("", "m"))
    for metre in ("metre", "meter")
    for plural in ("", "s")
}
Label = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


class Units(BaseModel):
    """Such as force = "kN" and length = "m"."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    force: Label | None = None
    length: Label | None = None

    def plain(self) -> dict[str, str]:
        both = {"force": self.force, "length": self.length}
        return {kind: label for kind, label in both.items() if label}


NO_UNITS = Units.model_construct()


def length_unit(label: str) -> str:
    """Its symbol, if it is a known unit."""
    word = SPELT_OUT.get(label.lower(), label.lower())
    return word if word in MILLIMETRES else label


def units_in_words(units: dict[str, str]) -> str:
    """Such as "forces in kN, lengths in m"."""
    return ", ".join(f"{kind}s in {label}" for kind, label in units.items())


def unit_of(quantity: str, units: dict[str, str]) -> str:
    """That of a standard force or displacement; empty if it is not known."""
    force, length = units.get("force", ""), units.get("length", "")
    moment, angle = force and length and f"{force}·{length}", "rad" * bool(units)
    labels = [force] * 3 + [moment] * 3 + [length] * 3 + [angle] * 3
    return dict(zip(INTERNAL + STANDARD, labels)).get(quantity, "")
