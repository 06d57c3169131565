"""Where reports and exports go. All are written, or none."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from directrix.errors import ModelError
from directrix.model import Model
from directrix.outputs import write_outputs
from directrix.progress import watched
from directrix.runtime.numerics.tables import POINTS, Tabulated
from directrix.runtime.schema.builder import contents_of


@dataclass(frozen=True)
class Targets:
    """Names are checked at once, so that a slip costs no analysis and no file."""

    report: Path | None = None
    csv: Path | None = None
    vtk: Path | None = None

    def __post_init__(self) -> None:
        for path, what, endings in (
            (self.report, "a report", (".html", ".htm")),
            (self.vtk, "a VTK file", (".vtu",)),
        ):
            if path and path.suffix.lower() not in endings:
                raise ModelError(
                    f"the name of {what} ends in {endings[0]}, unlike {path}"
                )
            if path and path.is_dir():
                raise ModelError(f"cannot write {path}: it is a folder")
        if self.csv and (self.csv.is_file() or self.csv.suffix.lower() == ".csv"):
            raise ModelError(f"each table is a CSV file: name a folder, not {self.csv}")
        for path in filter(None, (self.report, self.csv, self.vtk)):
            if not path.parent.is_dir() and path.parent != self.csv:
                raise ModelError(
                    f"cannot write {path}: there is no folder {path.parent}"
                )

    @watched("exporting")
    def write(
        self,
        model: Model | None,
        results: Sequence[Tabulated],
        title: str = "",
        note: str | None = None,
        points: int = POINTS,
    ) -> list[Path]:
        texts = {}
        if (self.csv or self.vtk) and not results:
            raise ModelError("there is nothing to export: give a result")
        if self.report and model:
            from directrix.runtime.output.page import report

            texts[self.report] = report(contents_of(model), results, title, note)
        if self.vtk:
            from directrix.runtime.output.vtk import vtk_text

            texts[self.vtk] = vtk_text(results, points)
        if self.csv:
            from directrix.runtime.output.spreadsheets import csv_texts

            texts |= {self.csv / k: v for k, v in csv_texts(results, points).items()}
            self.csv.mkdir(exist_ok=True)
        write_outputs(texts)
        return list(texts)
