"""The model and its analyses. Each analysis is imported when it is first used."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from directrix.errors import ModelError, keeping_warnings, unknown
from directrix.keeping import results_keep_warnings, with_threads_to_suit
from directrix.keywords import Keywords
from directrix.progress import watched
from directrix.runtime.files import document, formats, reading
from directrix.runtime.kernels.library import Source
from directrix.runtime.schema.builder import Name, contents_of
from directrix.runtime.schema.contents import Contents, name_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike

    from directrix.runtime.assembly.matrices import Matrices
    from directrix.runtime.frame.resolved import Frame
    from directrix.runtime.moving.influence import InfluenceLine
    from directrix.runtime.moving.moving_load import MovingLoad
    from directrix.runtime.nonlinear.path_result import EquilibriumPath
    from directrix.runtime.plastic.bending import Interaction, MomentCurvature
    from directrix.runtime.plastic.collapse import Collapse
    from directrix.runtime.plastic.compatibility import Compatibility
    from directrix.runtime.plastic.outline import Outline
    from directrix.runtime.plastic.path import PlasticPath
    from directrix.runtime.plastic.strain_history import History
    from directrix.runtime.plastic.yielding import Yielding
    from directrix.runtime.sections.drawn import DrawnSection
    from directrix.runtime.sections.laminate_properties import LaminateProperties
    from directrix.runtime.sections.properties import SectionProperties
    from directrix.runtime.stability.critical_factors import Buckling
    from directrix.runtime.stability.signature import SignatureCurve
    from directrix.runtime.statics.results import Result
    from directrix.runtime.sweep.study import Sweep
    from directrix.runtime.vibration.natural_modes import Vibration


@results_keep_warnings
class Model(Keywords):
    """A plane or space frame. `theories` names folders of generated theories."""

    @classmethod
    @watched("reading the model")
    def from_dict(
        cls, data: Mapping[str, Any], *, theories: Source | Iterable[Source] = ()
    ) -> Model:
        """Build a model from the contents of a model file."""
        model = cls(theories=theories)
        reading.fill(model, data, _resolve)
        return model

    def to_dict(self) -> dict[str, Any]:
        """The contents of the model's file."""
        return document.document(self._contents)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as TOML or JSON, by the ending of the path."""
        formats.write(self.to_dict(), Path(path))

    def __repr__(self) -> str:
        return f"<{document.summary(self._contents)}>"

    def join_inner_nodes(self) -> dict[str, list[str]]:
        """Join every member to the nodes that lie inside it, by adding them to its `via`.

        Returns those nodes, by member.
        """
        from directrix.runtime.frame.joining import join_inner_nodes

        self._contents, found = join_inner_nodes(self._contents)
        return found

    def assemble(self, *, backend: str = "auto") -> Matrices:
        """The stiffness matrix and the load vectors, before any support acts."""
        from directrix.runtime.assembly.matrices import Matrices
        from directrix.runtime.assembly.system import System

        return Matrices(System(self._frame(backend)))

    @with_threads_to_suit
    def solve(
        self,
        second_order: bool = False,
        *,
        cases: Sequence[str] | None = None,
        backend: str = "auto",
        geometric: str = "full",
        large_rotations: bool = False,
        progress: bool | None = None,
    ) -> Result:
        """Solve every load case and combination, or those named in `cases`.

        `backend` is "numpy", "numba", or "auto", which compiles where that has paid.
        With `geometric="axial"`, only axial forces enter the second-order terms.
        With `large_rotations`, members may turn through any angle. `progress` says
        whether to show how far it is; by default, a long run in a terminal does.
        """

        if second_order not in (False, True):
            raise ModelError(f"second_order is {second_order!r}, not true or false")
        if large_rotations not in (False, True):
            raise ModelError(
                f"large_rotations is {large_rotations!r}, not true or false"
            )
        if large_rotations:
            from directrix.runtime.nonlinear import large_rotations as turning

            if second_order or geometric != "full":
                raise ModelError(
                    "large_rotations holds all second-order terms: leave out second_order and geometric"
                )
            return turning.solve(self._admitted(backend), cases, progress)
        if second_order:
            from directrix.runtime.stability import second_order as analysis

            return analysis.solve(self._frame(backend), cases, geometric)
        if geometric != "full":
            raise ModelError(f"geometric={geometric!r} needs second_order=True")
        from directrix.runtime.statics.analysis import solve

        return solve(self._frame(backend), cases)

    def equilibrium_path(
        self,
        case: Name | None = None,
        *,
        constant: Name | None = None,
        to: float | str = "critical",
        until: tuple[Name, str, float] | None = None,
        branch: int = 0,
        step: float = 0.15,
        backend: str = "auto",
        progress: bool | None = None,
    ) -> EquilibriumPath:
        """Put `constant` on, then follow the factor on `case` through large rotations.

        Args:
            to: a factor, or "critical" for the first critical point.
            until: a node, a translation and its value, at which the path ends if that
                comes first. With it, "critical" does not end the path.
            branch: the bifurcation, counted from 1, at which to leave along its mode;
                negative for the opposite side.
            step: the most that a section may turn in one step, in radians.
        """
        from directrix.runtime.nonlinear.large_rotations import trace

        frame = self._admitted(backend)
        return trace(frame, case, constant, to, until, branch, step, progress)

    @with_threads_to_suit
    def buckle(
        self,
        count: int = 1,
        *,
        case: str | None = None,
        constant: str | None = None,
        geometric: str = "full",
    ) -> Buckling:
        """The lowest critical factors on `case`, with `constant` held as it is."""
        from directrix.runtime.stability.buckling import buckle

        return buckle(self._frame(), count, case, constant, geometric)

    def signature_curve(
        self,
        section: Name,
        lengths: ArrayLike | None = None,
        N: float = 0.0,
        My: float = 0.0,
        Mz: float = 0.0,
        *,
        material: Name | None = None,
        tolerance: float | None = None,
    ) -> SignatureCurve:
        """The buckling factor of a thin-walled section against the half-wavelength.

        N, My and Mz are the internal forces to scale, so compression is negative.
        `material` is as in `section_properties`, and `tolerance` as on a member.
        """
        from directrix.runtime.stability.signature import signature_curve

        drawn = self._drawn(section, material)
        return signature_curve(drawn, lengths, N=N, My=My, Mz=Mz, tolerance=tolerance)

    @with_threads_to_suit
    def modes(
        self,
        count: int = 6,
        *,
        mass: str = "consistent",
        prestress: str | None = None,
        geometric: str = "full",
    ) -> Vibration:
        """The lowest frequencies. `prestress` names a case whose forces stiffen or soften."""
        from directrix.runtime.vibration.frequencies import modes

        return modes(self._frame(), count, mass, prestress, geometric)

    def influence_line(
        self,
        path: Name | Sequence[Name],
        quantity: str,
        *,
        node: Name | None = None,
        member: Name | None = None,
        at: float | None = None,
        side: str = "right",
    ) -> InfluenceLine:
        """One effect of a unit force that stands downward anywhere on `path`.

        `path` lists members in the order of travel. `quantity` is a reaction such as "fy"
        or a displacement of a `node`; or an internal force or a local displacement of a
        `member`, `at` a distance. At a node of its via, `side` is "left" or "right".
        """
        from directrix.runtime.moving.influence import influence_line
        from directrix.runtime.moving.responses import Responses

        responses = Responses(self._contents, self._frame(), path)
        return influence_line(responses, quantity, node, member, at, side)

    def moving_load(
        self,
        path: Name | Sequence[Name],
        axles: ArrayLike = (),
        *,
        distributed: float = 0.0,
        spans: bool = False,
        projected: bool = False,
    ) -> MovingLoad:
        """The extremes as a train crosses `path`, a list of members, in both directions.

        `axles` lists [offset behind the front, downward force]. `distributed` is a
        downward force per length that lies wherever it does harm: with `spans` on whole
        members only, and with `projected` per horizontal length. The model's own loads
        do not act.
        """
        from directrix.runtime.moving.moving_load import MovingLoad
        from directrix.runtime.moving.responses import Responses
        from directrix.runtime.moving.traffic import traffic_of

        traffic = traffic_of(axles, distributed, spans, projected)
        return MovingLoad(Responses(self._contents, self._frame(), path), traffic)

    def collapse(
        self,
        case: Name | None = None,
        constant: Name | None = None,
        *,
        interaction: str = "section",
    ) -> Collapse:
        """The factor on `case` at which a mechanism forms, with `constant` held.

        `interaction` joins axial force and moments: "section" by the section's shape
        where it has one and otherwise linearly, "linear", or "none".
        """
        from directrix.runtime.plastic.collapse import collapse

        return collapse(self._yielding(case, constant, interaction))

    def plastic_path(
        self,
        case: Name | None = None,
        constant: Name | None = None,
        *,
        to: float | str | Sequence[float | str] = "collapse",
        interaction: str = "section",
        hardening: bool = True,
    ) -> PlasticPath:
        """Put `constant` on, then take the factor on `case` through the values `to`."""
        from directrix.runtime.plastic.path import trace

        if not isinstance(hardening, bool):
            raise ModelError(f"hardening is {hardening!r}: it must be true or false")
        return trace(self._yielding(case, constant, interaction), to, hardening)

    def compatibility(self) -> Compatibility:
        """The matrix B, with the counts of self-stress states and of mechanisms."""
        from directrix.runtime.plastic.compatibility import Compatibility
        from directrix.runtime.plastic.structure import Structure

        return Compatibility(Structure(self._frame()))

    def moment_curvature(
        self,
        section: Name,
        material: Name | None = None,
        *,
        axis: str = "z",
        N: float = 0.0,
        curvatures: ArrayLike | None = None,
    ) -> MomentCurvature:
        """A section bent about an axis, beside the axial force N."""
        from directrix.runtime.plastic.bending import moment_curvature

        return moment_curvature(self._outline(section, material), axis, N, curvatures)

    def interaction(
        self,
        section: Name,
        material: Name | None = None,
        *,
        axis: str = "z",
        points: int = 81,
    ) -> Interaction:
        """The axial forces and moments that a section holds together."""
        from directrix.runtime.plastic.bending import interaction

        return interaction(self._outline(section, material), axis, points)

    def strain_history(
        self, material: Name, strains: ArrayLike, *, steps: int = 1
    ) -> History:
        """A material taken through uniaxial strains, or through rows of six."""
        from directrix.runtime.plastic.strain_history import strain_history

        return strain_history(self._contents.materials, str(material), strains, steps)

    def section_properties(
        self, name: Name, *, material: Name | None = None
    ) -> SectionProperties:
        """The properties of a drawn section.

        `material` serves where the section names none. By default it is that of the
        members that have this section, if they all have the same.
        """
        from directrix.runtime.sections.properties import SectionProperties

        return SectionProperties(self._drawn(name, material))

    def laminate_properties(self, name: Name) -> LaminateProperties:
        """A laminate's plies, its matrices A, B, D and H, and its law as a wall."""
        from directrix.runtime.sections import laminate_properties
        from directrix.runtime.sections.walls import laminate

        name, contents = name_of("laminate", name), self._contents
        if name not in contents.laminates:
            raise ModelError(unknown("laminate", name, contents.laminates))
        stack = laminate.laminate(name, contents.laminates[name], contents.materials)
        return laminate_properties.LaminateProperties(stack)

    def idealised_section(self, name: Name, *, keep: str = "Iz") -> dict[str, Any]:
        """The keys of a section of booms and shear panels that keeps Iz, Iy or A."""
        from directrix.runtime.sections.drawn import named
        from directrix.runtime.sections.walls.idealisation import idealised
        from directrix.runtime.sections.walls.network import Network

        section = self._drawn(name, None)
        with named(section.name):
            if not isinstance(section.body, Network):
                raise ModelError("only a section of walls can be idealised")
            return idealised(section.body, keep)

    def sweep(
        self,
        values: Mapping[Any, Any],
        *,
        case: str | None = None,
        extremes: str | Sequence[str] = (),
        second_order: bool = False,
        measure: Callable[[Model], Any] | None = None,
        executor: Executor | None = None,
        progress: bool | None = None,
    ) -> Sweep:
        """Solve one variant for each row of `values`; see docs/sweeps.md.

        A key is a place in the model's file, such as "sections.beam.Iz".
        """
        from directrix.runtime.sweep.study import sweep
        from directrix.runtime.sweep.variants import variants

        build = partial(Model.from_dict, theories=self._contents.library.own)
        every = variants(
            document.document(replace(self._contents, notes={})), build, values
        )
        return sweep(
            self._contents,
            every,
            case,
            extremes,
            second_order,
            measure,
            executor,
            progress,
        )

    def _yielding(
        self, case: Name | None, constant: Name | None, interaction: str
    ) -> Yielding:
        from directrix.runtime.plastic.structure import LoadedStructure
        from directrix.runtime.plastic.yielding import Yielding

        loaded = LoadedStructure(self._frame(), case, constant)
        return Yielding(loaded, interaction, dict(self._contents.materials))

    def _outline(self, section: Name, material: Name | None) -> Outline:
        from directrix.runtime.plastic.outline import Outline

        return Outline(self._drawn(section, material))

    def _drawn(self, name: Name, material: Name | None) -> DrawnSection:
        from directrix.runtime.sections.lookup import drawing_named

        return drawing_named(self._contents, name, material)

    def _admitted(self, backend: str) -> Frame:
        from directrix.runtime.nonlinear.admission import admit

        frame = self._frame(backend)
        admit(self._contents, frame)
        return frame

    def _frame(self, backend: str = "auto") -> Frame:
        return _resolve(self._contents, backend)


def _resolve(contents: Contents, backend: str = "numpy") -> Frame:
    from directrix.runtime.frame.resolved import resolve

    return resolve(contents, backend)


@watched("reading the model")
def load(
    path: str | PathLike[str],
    *,
    theories: Source | Iterable[Source] = (),
    check: bool = True,
) -> Model:
    """Read a model from a TOML or JSON file or a workbook, and from the tables that it names.

    With `check=False` the model may be incomplete, to be finished in Python.
    """
    with keeping_warnings() as said:
        model, file = Model(theories=theories), formats.ModelFile(Path(path))
    contents_of(model).warnings += said
    reading.fill(model, file.data, _resolve, file, check)
    return model
