"""The driver: every stage from a declaration to its closed forms."""

from collections.abc import Callable
from os import PathLike
from time import monotonic

import sympy as sp

from directrix.derive.stages import stiffness
from directrix.derive.stages.budget import time_limit
from directrix.derive.stages.declaration import field_names
from directrix.derive.stages.derived import AxisSolution, Derivation
from directrix.derive.stages.equations import (
    StateEquations,
    equations,
    rigid_fields,
    sampled_system,
)
from directrix.derive.stages.inertia import inertia_notes
from directrix.derive.stages.integrals import Catalogue
from directrix.derive.stages.kinematics import Kinematics, kinematics
from directrix.derive.stages.material import material_of
from directrix.derive.stages.rigid_motions import Rigid, rigid, warping_fields
from directrix.derive.stages.section_law import section_law
from directrix.derive.stages.steps import Steps
from directrix.derive.stages.transfer import NoClosedForm, blocks, transfer
from directrix.derive.symbols import (
    CURVATURE,
    PLANE,
    STANDARD,
    ky,
    kz,
    length,
    s,
    ya,
    ys,
    za,
    zs,
)
from directrix.derive.theories.by_name import is_built_in, theories_named
from directrix.derive.theory import Theory
from directrix.errors import TheoryError
from directrix.progress import watching

BUDGET = 10.0  # seconds for the closed forms of one theory
PATIENCE = 120.0  # seconds for the equations, without which there is no element

AXES = {"straight": None, "arc": kz, "arc_y": ky}  # with their curvatures

Progress = Callable[[str], None]
Named = Theory | Derivation | str | PathLike[str]

_DERIVED: dict[int, Derivation] = {}


def allowance(theory: Theory, seconds: float | None) -> float | None:
    """A built-in theory is not timed, so that it comes out alike on any machine."""
    return None if is_built_in(theory) and seconds != 0 else seconds


def derive(
    theory: Theory, *, budget: float | None = BUDGET, progress: Progress | None = None
) -> Derivation:
    """Derive a theory. Closed forms not found in `budget` seconds are left out.

    A budget of 0 asks for none. With any other, a built-in theory gets them all.
    """

    def report(stage: str) -> None:
        if progress:
            progress(f"{theory.name}: {stage}")

    try:
        with (
            watching(f"equations of {theory.name}"),
            time_limit(allowance(theory, PATIENCE)),
        ):
            derivation = _derive_equations(theory, report)
    except TheoryError as error:
        raise TheoryError(f"theory {theory.name!r}: {error}") from None
    except TimeoutError:
        raise TheoryError(
            f"theory {theory.name!r}: its equations were not found in {PATIENCE:g} s. "
            "Replace long functions of y and z by section functions"
        ) from None
    with watching(f"closed forms of {theory.name}"):
        _find_closed_forms(derivation, allowance(theory, budget), report)
    return derivation


def derived(
    given: Named, *, space: bool = False, budget: float | None = BUDGET
) -> Derivation:
    """A name that has two theories means the plane one, unless `space` is set."""
    if isinstance(given, Derivation):
        return given
    if not isinstance(given, Theory):
        listed = theories_named(given)
        if len(listed) > 1 and not is_built_in(listed[0]):
            raise TheoryError(
                f"{given} declares {len(listed)} theories: name one, as in "
                f"{given}:{listed[0].name}"
            )
        given = listed[-1 if space else 0]
    if not is_built_in(given):
        return derive(given, budget=budget)
    if id(given) not in _DERIVED:
        _DERIVED[id(given)] = derive(given)
    return _DERIVED[id(given)]


def _derive_equations(theory: Theory, report: Progress) -> Derivation:
    report("strains")
    material, chosen = material_of(theory)
    found = kinematics(theory, material)
    report("section law")
    catalogue = Catalogue(theory)
    law = section_law(theory, found, material, catalogue)
    report("equations")
    stated = [law.stiffness, law.strains, found.energy, found.kinetic]
    stated += found.constraints
    names = [
        v.name for e in [*stated, *found.displacement.values()] for v in e.free_symbols
    ]
    steps = Steps(names, longest=8 if found.coupled else 40)
    system = equations(found, law, steps)
    motions = rigid(found, system, steps)
    hinged = field_names(*theory.hinged)
    indices = [i for i, name in enumerate(found.fields) if name in hinged]
    notes = [f"{k} is added as a field: {k} = {v}" for k, v in found.introduced.items()]
    notes += [f"{k} is eliminated: {k} = {v}" for k, v in found.eliminated.items()]
    shapes = _usable_shapes(theory, found, system, motions, indices, steps)
    derivation = Derivation(
        theory,
        material,
        found,
        catalogue,
        law,
        system,
        motions,
        indices,
        shapes,
        {},
        notes,
        steps,
    )
    notes += [*chosen, *law.notes, *inertia_notes(derivation)]
    notes += [
        f"{name} is taken as a warping field, as it moves the section by omega alone"
        for name in warping_fields(found)
        if name != "warp"
    ]
    return derivation


def curved_system(system: sp.Matrix, turning: sp.Matrix) -> sp.Matrix:
    """W on a curved axis: u' becomes u' + turning u in the energy."""
    return system + sp.diag(-turning, turning.T)


def _usable_shapes(
    theory: Theory,
    found: Kinematics,
    system: StateEquations,
    motions: Rigid,
    hinged: list[int],
    steps: Steps,
) -> tuple[str, ...]:
    """Which of "straight" and "curved" give the member a finite stiffness."""
    axes = {"straight": 0 * motions.turning}
    complete = set(STANDARD if found.space else PLANE) <= set(found.fields)
    if complete and theory.curvature != "straight":
        axes["curved"] = motions.turning
    if not found.constraints:
        return tuple(axes)
    # The constraints alone decide it, so a plain energy serves, free of tiny factors.
    held = [int(i in hinged and f not in STANDARD) for i, f in enumerate(found.fields)]
    W = sampled_system(sp.diag(*held, sp.eye(len(held))), system.constraints, steps)
    stuck = {
        name: rigid_fields(
            W + steps.floats(curved_system(sp.zeros(len(W)), turning)), hinged
        )
        for name, turning in axes.items()
    }
    if all(stuck.values()):
        names = ", ".join(found.fields[i] for i in stuck["straight"])
        raise TheoryError(
            f"the constraints leave no way to deform in {names}, so the member would "
            "be infinitely stiff. They contradict each other, or one is too many"
        )
    return tuple(name for name in axes if not stuck[name])


def _find_closed_forms(
    found: Derivation, budget: float | None, report: Progress
) -> None:
    deadline = None if budget is None else monotonic() + budget
    axes = ["straight"] if "straight" in found.shapes else []
    if "curved" in found.shapes:
        axes += ["arc", "arc_y"] if found.kinematics.space else ["arc"]
    for name in axes:
        report(f"closed form ({name})")
        left = None if deadline is None else deadline - monotonic()
        try:
            _check_plain(found)
            with time_limit(left):
                zero, W = _system_on(found, name)
                solution = stiffness.solve(W, found.hinged, found.steps)
            found.forms[name] = AxisSolution(zero, solution)
            continue
        except NoClosedForm as reason:
            outcome = f"no closed form ({name}), as {reason}"
        except TimeoutError:
            outcome = (
                f"the search for a closed form ({name}) ran out of its {budget:g} s; "
                "allow more with budget=, or --budget on the command line"
                if budget
                else f"no closed form ({name}) was asked for"
            )
        found.notes.append(f"{outcome}; the numerical exact member is used")


def closed_transfer(
    found: Derivation, axis: str
) -> tuple[tuple[sp.Symbol, ...], sp.Matrix]:
    """The symbols that must vanish, and exp(W s). It is sought now, if not found before."""
    if axis in found.forms:
        return found.forms[axis].zero, found.forms[axis].solution.transfer
    if ("straight" if axis == "straight" else "curved") not in found.shapes:
        raise NoClosedForm("the theory has no such members")
    _check_plain(found)
    zero, W = _system_on(found, axis)
    T = sp.zeros(W.rows)
    for block in blocks(W, found.steps):
        rows = block.fields + [W.rows // 2 + i for i in block.fields]
        for (i, j), entry in transfer(block, s, found.steps).todok().items():
            T[rows[i], rows[j]] = entry
    return zero, T


def _check_plain(found: Derivation) -> None:
    kinematics, stated = found.kinematics, found.equations
    if kinematics.coupled:
        raise NoClosedForm("the section law couples every field")
    if stated.in_matrix_form:
        raise NoClosedForm("so many fields are coupled that W is solved for in numbers")
    if found.steps.expanded(stated.energy).has(s, length) or stated.constraints.has(
        s, length
    ):
        raise NoClosedForm("its coefficients depend on s or on the length")
    if found.steps.expanded(stated.energy).has(sp.Piecewise):
        raise NoClosedForm("its coefficients are piecewise")
    if kinematics.softening != 0 or set(kinematics.potentials) & set(kinematics.fields):
        raise NoClosedForm("its energy is not positive")


def _system_on(found: Derivation, axis: str) -> tuple[tuple[sp.Symbol, ...], sp.Matrix]:
    """W on this axis, once the symbols that would bar a closed form are zero."""
    steps, W, curvature = found.steps, found.equations.system, AXES[axis]
    zero = [k for k in CURVATURE if k != curvature]
    if curvature is not None:
        W = curved_system(W, found.rigid.turning)
        zero += [ya, za, ys, zs]
    W = steps.expanded(W)
    optional = [
        symbol
        for symbol, integral in found.catalogue.used.items()
        if integral.optional and W.has(symbol)
    ]
    if curvature is not None or len(optional) > 1:
        zero += sorted(optional, key=str)
    return tuple(zero), steps.tidied(W.xreplace(dict.fromkeys(zero, sp.S.Zero)))
