"""State a theory, and generate its kernels. See docs/theories.md."""

from directrix.derive.package import generate
from directrix.derive.symbols import (
    fields,
    omega,
    parameters,
    s,
    section_functions,
    y,
    ys,
    z,
    zs,
)
from directrix.derive.theory import Part, Theory

__all__ = [
    "Part",
    "Theory",
    "fields",
    "generate",
    "omega",
    "parameters",
    "s",
    "section_functions",
    "y",
    "ys",
    "z",
    "zs",
]
