"""The forms of a flat wall, from a stated displacement through its thickness.

x runs along the member, s across the wall, and n = x × s. The wall's direction in the
section is (cos, sin). A jet holds the fields, then their rates in x, then those in s.
"""

from dataclasses import dataclass

import sympy as sp

from directrix.derive.stages.geometric_energy import swing
from directrix.derive.stages.kernel import Kernel
from directrix.derive.stages.rigid_motions import section_motion
from directrix.derive.symbols import s, vector, y, z

MODULE = "section_strip"
x, n, cos, sin = sp.symbols("x n cos sin", real=True)
AXES = sp.Matrix([[1, 0, 0], [0, cos, sin], [0, -sin, cos]])  # rows: x, s, n
PLACE = sp.Matrix([0, y, z]) + n * AXES[2, :].T
# Each strain is a pair of directions, and the power of n whose factor it is.
STRAINS = {
    "ex": (x, x, 0),
    "es": (s, s, 0),
    "gxs": (x, s, 0),
    "kx": (x, x, 1),
    "ks": (s, s, 1),
    "kxs": (x, s, 1),
    "gsn": (s, n, 0),
    "gxn": (x, n, 0),
}


def plate_fields(names: str) -> tuple[sp.Expr, ...]:
    """Unknown functions of x and s."""
    return tuple(sp.Function(name)(x, s) for name in names.split())


@dataclass(frozen=True)
class WallTheory:
    """`displacement` is along x, s and n, and linear in n.

    `rigid` names the theory whose kernels move the section as a rigid body. The
    section's other fields form two families, `out_of_plane` and `in_plane`. Each is given
    by its name in a model, and the name of a load on it.
    """

    name: str
    fields: tuple[sp.Expr, ...]
    displacement: tuple[sp.Expr, sp.Expr, sp.Expr]
    rigid: str
    out_of_plane: tuple[str, str]
    in_plane: tuple[str, str]
    doc: str

    @property
    def jet(self) -> list[sp.Expr]:
        rates = [field.diff(axis) for axis in (x, s) for field in self.fields]
        return [*self.fields, *rates]


def strains(theory: WallTheory, order: int) -> sp.Matrix:
    """STRAINS: the terms of first or of second order in Green's strain."""
    moved, axes = sp.Matrix(theory.displacement), [x, s, n]

    def component(a: sp.Symbol, b: sp.Symbol, power: int) -> sp.Expr:
        if order == 1:
            twice = moved[axes.index(a)].diff(b) + moved[axes.index(b)].diff(a)
        else:
            twice = moved.diff(a).dot(moved.diff(b))
        return sp.expand(twice / (2 if a == b else 1)).coeff(n, power)

    return sp.Matrix([component(*each) for each in STRAINS.values()])


def on_jet(theory: WallTheory, form: sp.Matrix) -> tuple[sp.Matrix, list[sp.Symbol]]:
    """The form with a plain symbol for each entry of the jet, and those symbols."""
    plain = [sp.Dummy() for _ in theory.jet]
    return form.xreplace(dict(zip(theory.jet, plain))), plain


def strain(theory: WallTheory) -> sp.Matrix:
    form, jet = on_jet(theory, strains(theory, 1))
    return form.jacobian(jet)


def motion(theory: WallTheory) -> sp.Matrix:
    return AXES.T * sp.Matrix(theory.displacement).jacobian(theory.fields)


def rigid(theory: WallTheory) -> sp.Matrix:
    """The fields that equal a rigid motion at every n."""
    fields = sp.Matrix(len(theory.fields), 6, lambda *_: sp.Dummy())
    own = sp.Matrix(theory.displacement).jacobian(theory.fields)
    gaps = (own * fields - AXES * section_motion(PLACE)).applyfunc(on_circle)
    equations = [c for gap in gaps for c in sp.Poly(gap, n).all_coeffs()]
    return fields.xreplace(sp.solve(equations, list(fields)))


def on_circle(expression: sp.Expr) -> sp.Expr:
    return sp.expand(sp.expand(expression).subs(sin**2, 1 - cos**2))


def mass(theory: WallTheory) -> sp.Matrix:
    shape, moments = motion(theory), vector("moments", 3)
    square = (shape.T * shape).applyfunc(on_circle)
    return square.applyfunc(lambda e: sum(e.coeff(n, k) * moments[k] for k in range(3)))


def geometric(theory: WallTheory) -> sp.Matrix:
    work, jet = on_jet(theory, vector("force", len(STRAINS)).T * strains(theory, 2))
    return sp.hessian(work[0], jet)


def end_turn() -> sp.Matrix:
    """The work of the tractions on a cut as the section swings about its origin."""
    turn, axes = sp.Matrix(sp.symbols("turn0:3")), [x, s, n]
    moved = (AXES * swing(turn, PLACE)).applyfunc(on_circle)
    work = sum(
        force * moved[axes.index(b)].coeff(n, power)
        for force, (a, b, power) in zip(vector("force", 8), STRAINS.values())
        if a == x
    )
    return sp.hessian(work, list(turn)).applyfunc(sp.expand)


def kernels(theory: WallTheory) -> list[Kernel]:
    force = (("force", len(STRAINS)),)
    return [
        Kernel("strain", "STRAINS from the jet.", strain(theory)),
        Kernel(
            "motion",
            "The displacement along x, y and z at the depth n, from FIELDS.",
            motion(theory),
        ),
        Kernel(
            "rigid",
            "FIELDS at the point (y, z) of a mid-line, in the six rigid motions of "
            "the section about its origin.",
            rigid(theory),
        ),
        Kernel(
            "mass",
            "Twice the kinetic energy per area, as a form in the rates of FIELDS. "
            "moments holds the integrals of the density times 1, n and n^2.",
            mass(theory),
            vectors=(("moments", 3),),
        ),
        Kernel(
            "geometric",
            "Twice the second-order energy per area, as a form in the jet. force "
            "holds the resultants that work on STRAINS.",
            geometric(theory),
            vectors=force,
        ),
        Kernel(
            "end_turn",
            "Twice the second-order work per width of the resultants on a cut that "
            "faces +x, as a form in the rotation vector of the section.",
            end_turn(),
            vectors=force,
        ),
    ]


def constants(theory: WallTheory) -> list[tuple[str, str, object]]:
    fields = tuple(field.name for field in theory.fields)
    return [
        ("NAME", "The theory whose walls these are.", theory.name),
        ("ASSUMPTION", "In one line.", theory.doc),
        ("RIGID", "The theory whose kernels give its six rigid fields.", theory.rigid),
        (
            "FAMILIES",
            "The section's other fields by role: their name, and that of a load on them.",
            {"out_of_plane": theory.out_of_plane, "in_plane": theory.in_plane},
        ),
        ("FIELDS", "A jet holds these, their rates in x, then those in s.", fields),
        ("STRAINS", "In the order of a laminate's A, B, D and H.", tuple(STRAINS)),
    ]


def summary(theory: WallTheory) -> str:
    moved = ", ".join(map(str, theory.displacement)).replace("(x, s)", "")
    return (
        f"The walls of the {theory.name} theory.\n\n{theory.doc}\n\n"
        "x runs along the member, s across the wall in the direction (cos, sin) of "
        f"the section, and n through it.\nDisplacement along x, s and n: ({moved})"
    )
