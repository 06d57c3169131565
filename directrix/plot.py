"""Pictures of models and results; see docs/output.md.

Each function draws on `ax`, or on a new pyplot figure, and returns the axes. A space
model is seen from `view`, an elevation and an azimuth in degrees. A picture of a structure
can be limited to some `members`, to a `floor` at a height, or to a `plane` such as {"x": 6}.
"""

from collections.abc import Callable, Iterable, Sequence
from types import UnionType
from typing import Any, Unpack

from matplotlib.axes import Axes

from directrix.errors import ModelError
from directrix.model import Model
from directrix.progress import watched
from directrix.runtime.frame.resolved import resolve
from directrix.runtime.moving.influence import InfluenceLine
from directrix.runtime.numerics.tables import Tabulated
from directrix.runtime.output import (
    curves,
    diagrams,
    frame_plots,
    moving_plots,
    scenes,
    section_plots,
    stacks,
    wall_plots,
)
from directrix.runtime.output.canvas import figure_size
from directrix.runtime.output.sights import Selection, View, sight_of
from directrix.runtime.output.sources import frame_of
from directrix.runtime.plastic.collapse import Collapse
from directrix.runtime.schema.builder import contents_of
from directrix.runtime.sections.properties import SectionProperties
from directrix.runtime.stability.critical_factors import Buckling
from directrix.runtime.stability.mode_shapes import MemberMode
from directrix.runtime.stability.signature import SignatureCurve
from directrix.runtime.statics.displaced import Name, OnFrame
from directrix.runtime.statics.member_results import MemberResult
from directrix.runtime.vibration.natural_modes import Vibration

__all__ = [
    "curve",
    "deformed",
    "diagram",
    "distortion",
    "influence",
    "interactive",
    "mechanism",
    "mode",
    "model",
    "section",
    "stacked",
    "stress",
    "warping",
]


@watched("plotting")
def model(
    model: Model,
    case: Name | None = None,
    *,
    names: bool | None = None,
    view: View | None = None,
    ax: Axes | None = None,
    **only: Unpack[Selection],
) -> Axes:
    """Members, supports, and the loads of a case: by default "default", or the first."""
    _need(model, Model, "a model")
    frame = resolve(contents_of(model))
    seen = sight_of(frame, view, only)
    return _on(
        ax, figure_size(frame, seen), frame_plots.model, frame, case, names, seen
    )


@watched("plotting")
def deformed(
    result: OnFrame,
    case: Name | None = None,
    *,
    scale: float | None = None,
    view: View | None = None,
    ax: Axes | None = None,
    **only: Unpack[Selection],
) -> Axes:
    """The shape in a static case, at the end of a plastic path, or in one of its states."""
    seen = sight_of(frame_of(result), view, only, plan=False)
    size = figure_size(result.frame, seen)
    return _on(ax, size, frame_plots.deformed, result, case, scale, seen)


@watched("plotting")
def diagram(
    result: OnFrame,
    quantity: str | None = None,
    case: Name | None = None,
    *,
    scale: float | None = None,
    style: str = "auto",
    view: View | None = None,
    ax: Axes | None = None,
    **only: Unpack[Selection],
) -> Axes:
    """An internal force or a local displacement along the members, with its peaks.

    `result` is static, an envelope, a collapse, a path or one of its states, or a moving
    load. `quantity` is by default Mz, or N for a truss. `scale` is the length drawn for
    a unit value. `style` is "diagram", "colour", or "auto". That colours large models,
    colours bars by their N, and leaves out the shears and moments of bars among beams.
    """
    seen = sight_of(frame_of(result), view, only)
    size = figure_size(result.frame, seen)
    return _on(ax, size, diagrams.diagram, result, quantity, case, scale, style, seen)


@watched("plotting")
def stacked(
    result: OnFrame,
    path: Name | Sequence[Name],
    quantities: str | Sequence[str] | None = None,
    case: Name | None = None,
    *,
    axes: Sequence[Axes] | None = None,
) -> list[Axes]:
    """The diagrams of one member, or of several that follow one another, on one base.

    `result` is as for `diagram`. By default there is one for each force that acts, and
    for each deflection. `axes` needs one for each of the `quantities`.
    """
    line = stacks.MemberLine(frame_of(result), path)
    rows = stacks.rows_of_stack(result, line, quantities, case)
    if axes is None:
        from matplotlib import pyplot

        size = stacks.WIDTH, 0.9 + stacks.ROW_HEIGHT * len(rows)
        figure = pyplot.figure(figsize=size, layout="constrained")
        axes = [*figure.subplots(len(rows), sharex=True, squeeze=False)[:, 0]]
    axes = list(axes) if isinstance(axes, Iterable) else [axes]
    if len(axes) != len(rows) or not all(isinstance(ax, Axes) for ax in axes):
        raise ModelError(f"axes must hold {len(rows)}: one each for {', '.join(rows)}")
    stacks.stacked(axes, line, rows)
    return list(axes)


@watched("plotting")
def interactive(
    source: Model | OnFrame,
    quantity: str | None = None,
    case: Name | None = None,
    *,
    scale: float | None = None,
    view: View | None = None,
    **only: Unpack[Selection],
) -> Any:
    """A plotly figure of a model or a result, to turn, zoom and query with the pointer.

    Its menu offers the deformed shape and each force, or each mode, and opens at
    `quantity`. It needs the extra `interactive`.
    """
    frame = (
        resolve(contents_of(source)) if isinstance(source, Model) else frame_of(source)
    )
    result = None if isinstance(source, Model) else source
    seen = sight_of(frame, view, only, plan=False)
    return scenes.scene(frame, result, quantity, case, scale, seen)


@watched("plotting")
def influence(line: InfluenceLine, *, ax: Axes | None = None) -> Axes:
    """An influence line over its path, with its peaks."""
    _need(line, InfluenceLine, "the result of influence_line")
    return _on(ax, moving_plots.SIZE, moving_plots.influence, line)


@watched("plotting")
def mode(
    result: Buckling | Vibration,
    index: int = 0,
    *,
    scale: float | None = None,
    view: View | None = None,
    ax: Axes | None = None,
    **only: Unpack[Selection],
) -> Axes:
    """A mode of buckling or of vibration, counted from zero."""
    _need(result, Buckling | Vibration, "the result of buckle or modes")
    seen = sight_of(result.frame, view, only, plan=False)
    size = figure_size(result.frame, seen)
    return _on(ax, size, frame_plots.mode, result, index, scale, seen)


@watched("plotting")
def mechanism(
    result: Collapse,
    *,
    scale: float | None = None,
    view: View | None = None,
    ax: Axes | None = None,
    **only: Unpack[Selection],
) -> Axes:
    """The collapse mechanism, with its hinges and its yielding bars."""
    _need(result, Collapse, "the result of collapse")
    return deformed(result, scale=scale, view=view, ax=ax, **only)


@watched("plotting")
def curve(
    result: Tabulated,
    node: Name | None = None,
    field: str | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """A plastic path, a moment-curvature, an interaction, a strain history or a
    signature curve; or a path of equilibrium, against the `field` of a `node` if given.
    """
    return _on(ax, curves.SIZE, curves.curve, result, node, field)


@watched("plotting")
def section(properties: SectionProperties, *, ax: Axes | None = None) -> Axes:
    """A section with its centroid, principal axes, shear centre and kern."""
    _need(properties, SectionProperties, "the result of section_properties")
    return _on(ax, section_plots.SIZE, section_plots.section, properties)


@watched("plotting")
def warping(properties: SectionProperties, *, ax: Axes | None = None) -> Axes:
    """Saint-Venant's warping function."""
    _need(properties, SectionProperties, "the result of section_properties")
    return _on(ax, section_plots.SIZE, section_plots.warping, properties)


@watched("plotting")
def stress(
    member: MemberResult,
    s: float,
    quantity: str = "sigma",
    *,
    side: str = "right",
    ax: Axes | None = None,
) -> Axes:
    """One of the values of `member.stress`, over the section at the distance s."""
    _need(member, MemberResult, "a member of a static result")
    return _on(ax, section_plots.SIZE, section_plots.stress, member, s, quantity, side)


@watched("plotting")
def distortion(
    source: MemberResult | MemberMode | SignatureCurve,
    s: float,
    *,
    scale: float | None = None,
    rigid: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """A section whose walls deform: at the distance s along a member of a static case
    or of a mode, or at the half-wavelength s of a signature curve.

    With `rigid=False`, its rigid motion is left out.
    """
    kinds = MemberResult | MemberMode | SignatureCurve
    _need(source, kinds, "a member of a result or of a mode, or a signature curve")
    return _on(ax, section_plots.SIZE, wall_plots.distortion, source, s, scale, rigid)


def _need(given: object, kind: type | UnionType, what: str) -> None:
    if not isinstance(given, kind):
        raise ModelError(f"this plot needs {what}, not a {type(given).__name__}")


def _on(
    ax: Axes | None,
    size: tuple[float, float],
    draw: Callable[..., Axes],
    *given: object,
) -> Axes:
    if ax is not None:
        return draw(ax, *given)
    from matplotlib import pyplot

    figure, new = pyplot.subplots(figsize=size, layout="constrained")
    try:
        return draw(new, *given)
    except BaseException:
        pyplot.close(figure)
        raise
