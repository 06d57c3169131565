"""Results as CSV files."""

import csv
import io
import math
from collections.abc import Iterator, Sequence
from typing import Any

from directrix.errors import ModelError
from directrix.runtime.output.sampling import Inside, Stations, insides
from directrix.runtime.output.tables import Row, Table, tables
from directrix.runtime.plastic.collapse import Collapse
from directrix.runtime.plastic.path import Path
from directrix.runtime.statics.results import Result


def csv_texts(results: Sequence[Any], points: int) -> dict[str, str]:
    """By the name of the file."""
    texts: dict[str, str] = {}
    for result in results:
        for table in (*tables(result), *_along(result, points)):
            if (name := f"{table.name}.csv") in texts:
                raise ModelError(f"two results would write {name}: give each a folder")
            texts[name] = _text(table)
    return texts


def _along(result: Any, points: int) -> Iterator[Table]:
    if isinstance(result, Result):
        each = (
            (case, _stations(Inside(result, case), points)) for case in result.cases
        )
        rows = [{"case": case} | row for case, found in each for row in found]
        yield Table("members", "", rows)
    elif isinstance(result, Collapse | Path):
        name = "collapse" if isinstance(result, Collapse) else "last"
        yield Table(f"{name}_members", "", _stations(insides(result)[0], points))


def _stations(inside: Inside, points: int) -> list[Row]:
    frame = inside.frame
    stations = Stations(frame, points, inside.cuts())
    columns = {"s": stations.s} | dict(zip("XYZ"[: 2 + frame.space], stations.points.T))
    columns |= inside.at(stations)
    lists = (values.tolist() for values in columns.values())
    return [
        {"member": frame.members.names[member], **dict(zip(columns, row))}
        for member, *row in zip(stations.member, *lists)
    ]


def _text(table: Table) -> str:
    out, columns = io.StringIO(), table.columns
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC)
    if columns:
        writer.writerow(map(_cell, columns))
        writer.writerows([_cell(row.get(k)) for k in columns] for row in table.rows)
    return out.getvalue()


def _cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from taking a name for a formula."""
    if isinstance(value, str):
        risky = value.lstrip().startswith(("=", "+", "-", "@"))
        return (
            f"'{value}" if risky or value.startswith(("'", "\t", "\r", "\n")) else value
        )
    return None if isinstance(value, float) and math.isnan(value) else value
