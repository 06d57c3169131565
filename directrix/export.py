"""Write results as an HTML report, as CSV, or for ParaView; see docs/output.md."""

from os import PathLike
from pathlib import Path
from typing import Any

from directrix.errors import ModelError
from directrix.model import Model
from directrix.outputs import write_outputs
from directrix.progress import watched
from directrix.runtime.numerics.tables import POINTS, Tabulated
from directrix.runtime.schema.builder import contents_of
from directrix.runtime.statics.displaced import OnFrame
from directrix.targets import Targets

__all__ = ["interactive", "report", "to_csv", "to_vtk"]


def report(
    path: str | PathLike[str],
    model: Model,
    *results: Tabulated,
    title: str | None = None,
    note: str | None = None,
) -> None:
    """One self-contained page: input, assumptions, results, plots and checks."""
    if not isinstance(model, Model):
        raise ModelError("a report needs the model, and then its results")
    title = title or contents_of(model).title or "Analysis report"
    Targets(report=Path(path)).write(model, results, title, note)


@watched("exporting")
def interactive(
    path: str | PathLike[str], source: Model | OnFrame, *given: Any, **options: Any
) -> None:
    """`plot.interactive`, with the same arguments, as a page that needs no network."""
    from directrix import plot

    Targets(report=Path(path))  # which checks the name
    figure = plot.interactive(source, *given, **options)
    config = {"displaylogo": False, "modeBarButtonsToRemove": ["sendChartToCloud"]}
    page = figure.to_html(
        config, include_plotlyjs=True, default_height="calc(100vh - 24px)"
    )
    write_outputs({Path(path): page})


def to_csv(
    folder: str | PathLike[str], *results: Tabulated, points: int = POINTS
) -> list[Path]:
    """One file for each table, which are returned. Each member gets so many `points`."""
    return Targets(csv=Path(folder)).write(None, results, points=points)


def to_vtk(
    path: str | PathLike[str], *results: Tabulated, points: int = POINTS
) -> None:
    """A .vtu file of the members as lines and deforming walls, or of one section."""
    Targets(vtk=Path(path)).write(None, results, points=points)
