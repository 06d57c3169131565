"""A section that is drawn: it works out whatever its member's theory asks for."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from directrix.errors import ModelError
from directrix.generated import section_geometry
from directrix.runtime.kernels.record import GeneratedTheory, SectionIntegral
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.schema.contents import Contents
from directrix.runtime.schema.drawings import Drawing
from directrix.runtime.schema.entries import Material
from directrix.runtime.sections import coupling, parts
from directrix.runtime.sections.body import Body, On, Probe, Torsion
from directrix.runtime.sections.cross_section import Section
from directrix.runtime.sections.figures import shape_of
from directrix.runtime.sections.from_drawing import read_body
from directrix.runtime.sections.given import CAPACITIES, LAW_ENTRY
from directrix.runtime.sections.moduli import modulus
from directrix.runtime.sections.quadrature import Quadrature
from directrix.runtime.sections.substances import NEEDS, UNNAMED
from directrix.runtime.sections.walls import wall_stresses
from directrix.runtime.sections.walls.network import Network

if TYPE_CHECKING:
    from shapely import Polygon

SOLVED = ("GJ", "GIs", "ECw", "GAsy", "GAsz")
# By name and powers of y and z: the place in Body.bending.
BENDING = {("EIz", (2, 0)): (0, 0), ("EIyz", (1, 1)): (0, 1), ("EIy", (0, 2)): (1, 1)}


@contextmanager
def named(name: str) -> Iterator[None]:
    """Put the section's name before any fault."""
    try:
        yield
    except ModelError as error:
        if str(error).startswith(f"section {name!r}"):
            raise
        raise ModelError(f"section {name!r}: {error}") from None


def drawn_section(
    contents: Contents, name: str, spec: Drawing, material: str | None
) -> DrawnSection:
    given = {
        key: value
        for key, value in spec
        if isinstance(value, float)
        and key not in ("tolerance", "fibre_angle", "fibre_plane")
    }
    with named(name):
        section = DrawnSection(name, read_body(contents, name, spec, material), given)
        section.shape = shape_of(spec, contents)
    return section


class DrawnSection(Section):
    """`given` holds parameters, and constants that replace the drawing's own."""

    is_drawn = True

    costly_centroid = False

    def __init__(self, name: str, body: Body, given: dict[str, float]) -> None:
        self.name, self.body, self.given = name, body, given
        self.quiet = False  # inside a taper, whose ends have been checked
        self.shape: tuple[str, dict[str, float]] = "", {}  # with its dimensions
        self._rules: dict[tuple[GeneratedTheory, str, float], Quadrature] = {}
        self._parts = {"": body}
        self._checked: set[GeneratedTheory] = set()
        self._known: dict[tuple[GeneratedTheory, str, float], Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        """The rules hold closures, and are made again when they are needed."""
        return vars(self) | {"_rules": {}}

    def centroid(self) -> tuple[float, float]:
        return float(self.body.centroid[0]), float(self.body.centroid[1])

    def function(self, name: str, part: str, y: float, z: float) -> float | None:
        """Outside the material there is no warping, but the shear centre has none."""
        if name != "omega":
            return None
        with named(self.name):
            body = self.part(part)
            point = np.array([y, z]) + self.body.centroid - body.centroid
            centre = self.torsion(body).shear_centre
        try:
            return float(body.probe(point[None]).warping[0, 0])
        except ModelError:
            return 0.0 if np.abs(point - centre).max() < 1e-9 * body.size else None

    def capacities(self) -> dict[str, float]:
        found: dict[str, float] = {}
        carrying = [material for _, material in self.body.pieces()]
        carrying += [material for _, _, material in self.body.booms()]
        if all(material.fy for material in carrying):
            found = dict(zip(CAPACITIES, self._yielded))
            found["Np"] *= self.given.get("A", self.body.area) / self.body.area
        return found | {key: self.given[key] for key in CAPACITIES if key in self.given}

    def twist_stiffening(self, theory: GeneratedTheory) -> float | None:
        if "In" in self.given:
            return self.given["In"] * self.body.EA / self.body.area
        if theory.states_material:
            return None
        with named(self.name):
            samples = self.body.samples(4, bool(theory.warping))
        (y, z), weights = samples.points.T / self.body.size, samples.weights("E")
        shapes = [y**0, y, z]
        if theory.warping and samples.warping is not None:
            shapes.append(samples.warping[:, 0] / self.body.size**2)
        H, square = np.column_stack(shapes), y**2 + z**2
        weighted = H.T * weights
        taken = np.linalg.lstsq(weighted @ H, weighted @ square, rcond=1e-12)[0]
        return max(float(weights @ (square - H @ taken) ** 2), 0.0) * self.body.size**4

    @cached_property
    def _yielded(self) -> list[float]:
        return self.body.plastic(lambda material: material.fy or 0.0)

    @cached_property
    def sampled(self) -> Probe:
        return self.probe()

    def probe(self, points: Array | None = None, on: On = None) -> Probe:
        return self.body.probe(points, on)

    def in_walls(self, places: wall_stresses.Places) -> Probe:
        assert isinstance(self.body, Network)
        return wall_stresses.at(self.body, *places)

    def shapes(self) -> list[tuple[Polygon, Material]]:
        import shapely

        self.need_material()
        found = [
            (shapely.Polygon(rings[0], rings[1:]), material)
            for rings, material in self.body.pieces()
        ]
        found = [
            (shapely.remove_repeated_points(shape, 1e-12 * self.body.size), material)
            for shape, material in found
        ]
        for place, area, material in self.body.booms():
            half = area**0.5 / 2
            found.append((shapely.box(*place - half, *place + half), material))
        return found

    def value(self, theory: GeneratedTheory, name: str, kz: Array) -> float | Array:
        if not theory.depends(name, "kz"):
            return self._remembered(theory, name, 0.0)
        return np.vectorize(lambda k: self._remembered(theory, name, k), [float])(kz)

    def accuracy(self, theory: GeneratedTheory, name: str) -> float:
        """How far a value may stray from a smooth function of the dimensions."""
        integral = theory.integrals.get(name)
        if integral and "omega" not in integral.depends:
            if _key(integral) not in SOLVED:
                return 0.0
        return self.body.tolerance

    def part(self, name: str) -> Body:
        if name not in self._parts:
            if name not in self.body.parts:
                raise ModelError(
                    f"its theory has the part {name!r}: mark regions or walls with "
                    f"part = {name!r}"
                )
            self._parts[name] = self.body.part(name)
        return self._parts[name]

    def stated_centroid(self, theory: GeneratedTheory, part: str) -> Array:
        return parts.stated_centroid(
            theory, part, lambda key: self._remembered(theory, key, 0.0), self.body.size
        )

    def torsion(self, body: Body) -> Torsion:
        if not body.uniform or any(stuff.turned for stuff in body.substances):
            body.require("G")
        return body.torsion

    def _remembered(self, theory: GeneratedTheory, name: str, kz: float) -> Any:
        if (theory, name, kz) not in self._known:
            with named(self.name):
                if theory not in self._checked:
                    self._checked.add(theory)  # the check itself asks for values
                    try:
                        self._check(theory)
                    except BaseException:
                        self._checked.remove(theory)
                        self._known.clear()
                        raise
                self._known[theory, name, kz] = self._value(theory, name, kz)
        return self._known[theory, name, kz]

    def need_material(self) -> None:
        if UNNAMED in self.body.substances:
            raise ModelError(f"section {self.name!r} needs a material")

    def _check(self, theory: GeneratedTheory) -> None:
        self.need_material()
        if self.quiet:
            return
        turned = [stuff for stuff in self.body.substances if stuff.turned]
        if turned and theory.axial == "E":
            raise ModelError(
                f"the fibres of {turned[0].name!r} do not run along the member, which "
                f"theory {theory.name!r} leaves out: use theory 'anisotropic', or "
                "declare your own with material='orthotropic' or 'anisotropic'"
            )
        if "" not in theory.parts:
            self._check_parts(theory)
        for name in theory.vanishing:
            self._check_vanishes(theory, name)
        if isinstance(self.body, Network):
            if self.by_walls(theory):
                coupling.check_restraint(self.body, self.name)
            elif theory.axial == "E":
                coupling.check_uncoupled(self.body, self.name, theory)

    def _check_parts(self, theory: GeneratedTheory) -> None:
        drawn = np.array([self.part(part).centroid for part in theory.parts])
        if stray := [part for part in self.body.parts if part not in theory.parts]:
            raise ModelError(
                f"every region or wall needs one of the parts of theory {theory.name!r} "
                f"({', '.join(theory.parts)}), but one has {stray[0]!r}"
            )
        stated = np.array([self.stated_centroid(theory, p) for p in theory.parts])
        parts.check_centroids(self.name, theory.parts, stated, drawn, self.body.size)

    def _check_vanishes(self, theory: GeneratedTheory, name: str) -> None:
        integral = theory.integrals[name]
        if _undrawn(theory, integral):
            return
        if self._quadrature(theory, integral.part, 0.0).integrate(name, 1e-4):
            raise ModelError(
                f"theory {theory.name!r} takes the integral of {integral.integrand} as "
                "zero, but on this drawing it is not"
            )

    def by_walls(self, theory: GeneratedTheory) -> bool:
        """Whether the law is integrated over the walls, not made of constants."""
        if not theory.coupled or not isinstance(self.body, Network):
            return False
        stiff = (i for i in theory.integrals.items() if i[1].weight in ("E", "G"))
        if any({name, entry.geometric} & self.given.keys() for name, entry in stiff):
            return False
        return coupling.section_strains(theory) is not None

    def _value(self, theory: GeneratedTheory, name: str, kz: float) -> Any:
        if name in ("ys", "zs"):
            return float(self.torsion(self.body).shear_centre[int(name == "zs")])
        if name == "kz":
            return kz
        if name == "nu":
            ratios = {stuff.constant("nu") for stuff in self.body.substances}
            if len(ratios) > 1:
                raise ModelError(
                    f"theory {theory.name!r} needs one nu for all materials: declare it "
                    "with material='orthotropic' to let them differ"
                )
            return ratios.pop()
        if name in theory.integrals:
            return self._integral(theory, name, kz)
        if theory.coupled and name in ("D", "H"):
            return self._law(theory) if name == "D" else self._heat(theory)
        if theory.coupled and (entry := LAW_ENTRY.fullmatch(name)):
            matrix = self._remembered(theory, entry[1], kz)
            return float(matrix[int(entry[2]) - 1, int(entry[3]) - 1])
        if name not in self.given:
            raise ModelError(
                f"section {self.name!r} lacks {name}, which theory {theory.name!r} needs"
            )
        return self.given[name]

    def _law(self, theory: GeneratedTheory) -> Array:
        change = coupling.section_strains(theory)
        if self.by_walls(theory):
            assert isinstance(self.body, Network) and change is not None
            self.body.require("G")
            return change.T @ self.body.law @ change
        return theory.run("section_law", lambda k: self._remembered(theory, k, 0.0), ())

    def _heat(self, theory: GeneratedTheory) -> Array:
        body, change = self.body, coupling.section_strains(theory)
        body.require("alpha_E")
        if self.by_walls(theory):
            assert isinstance(body, Network) and change is not None
            return change.T @ body.heat
        alphas = {stuff.constant("alpha") for stuff in body.substances}
        if len(alphas) == 1 and not any(stuff.ply for stuff in body.substances):
            free = theory.run("free_strain", lambda k: self._value(theory, k, 0.0), ())
            return alphas.pop() * self._remembered(theory, "D", 0.0) @ free
        if change is None:
            raise ModelError(
                f"theory {theory.name!r} needs one alpha for all materials"
            )
        samples = body.samples(4, True)
        assert samples.warping is not None
        (y, z), omega = samples.points.T, samples.warping[:, 0]
        strain = section_geometry.section_strain(y, z, omega, 0, 0, 0, 0)[:, 0] @ change
        return strain.T * samples.weights("alpha_E") @ np.column_stack([y**0, y, z])

    def _integral(self, theory: GeneratedTheory, name: str, kz: float) -> float:
        integral = theory.integrals[name]
        weight, geometric = integral.weight, integral.geometric
        if name in self.given:
            return self.given[name]
        body, key = self.part(integral.part), _key(integral)
        if weight in NEEDS:
            body.require(weight)
        stated = geometric
        if stated not in self.given and weight == "alpha_E":
            stated = f"E{geometric}"
        if stated in self.given:
            if not body.uniform:
                raise ModelError(
                    f"it has several materials, so {stated} does not give {name}: "
                    f"give {name} instead"
                )
            stuff = body.substances[0]
            given = self.given[stated] / (
                1 if stated == geometric else stuff.material.E
            )
            return given * modulus(stuff, theory, weight)
        if key in ("C66Asy", "C55Asz"):
            return self._shear_area(theory, integral)
        if key in SOLVED:
            found = self.torsion(body)._asdict()
            return found[key] if key in found else body.shear_stiffness[key]
        if key == "EA" and integral.moment == (0, 0):
            return body.EA
        if integral.moment and (place := BENDING.get((key, integral.moment))):
            return float(body.bending[place])
        if lacking := _undrawn(theory, integral):
            raise ModelError(
                f"section {self.name!r} lacks {geometric} (or {name}), the integral of "
                f"{integral.integrand}: a drawing does not know {min(lacking)}"
            )
        if "omega" in integral.depends:
            self.torsion(body)
        if "kz" in integral.depends and (kz * body.vertices()[:, 0]).max() >= 1:
            raise ModelError(
                f"it reaches past the centre of an arch of radius {1 / abs(kz):g}"
            )
        return self._quadrature(theory, integral.part, kz).integrate(name)

    def _quadrature(self, theory: GeneratedTheory, part: str, kz: float) -> Quadrature:
        rule = self._rules.get((theory, part, kz)) or Quadrature(
            self.part(part), theory, lambda key: self._value(theory, key, kz)
        )
        if not kz:  # an arch's curvature may differ at every point
            self._rules[theory, part, kz] = rule
        return rule

    def _shear_area(self, theory: GeneratedTheory, integral: SectionIntegral) -> float:
        """The whole shear stiffness, times the shear factor of the drawing."""
        body = self.part(integral.part)
        factor = body.shear_stiffness[f"G{integral.geometric[:3]}"]
        factor /= body.shear_modulus * body.area
        rule = self._quadrature(theory, integral.part, 0.0)
        return factor * rule.weights(body.samples(2, False), integral.weight).sum()


def _key(integral: SectionIntegral) -> str:
    """The integral's name without its part."""
    stem = integral.geometric
    part = integral.part
    return integral.weight + (stem.removesuffix(f"_{part}") if part else stem)


def _undrawn(theory: GeneratedTheory, integral: SectionIntegral) -> set[str]:
    """The section functions in an integral that no drawing knows."""
    return {*integral.depends} & {*theory.functions} - {"omega"}
