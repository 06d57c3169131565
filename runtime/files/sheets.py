"""Find the header and the rows of a table, in a text or in a grid of cells."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from directrix.errors import ModelError, warn
from directrix.runtime.files.decoding import read_text
from directrix.runtime.files.document import Origin
from directrix.runtime.schema.entries import Spec

WORKBOOKS = (".xlsx", ".xlsm")
UNREAD = (".xls", ".xlsb", ".ods")
ENDINGS = (".csv", ".tsv", ".txt", *WORKBOOKS)
DELIMITERS = ",;\t|"
MOST_TITLE_ROWS = 100
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
Score = Callable[[list[str]], int]  # how many of these titles are known


class TableFile(Spec):
    """A CSV file or a workbook, named from the folder of the model file."""

    file: str
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None


class Row(NamedTuple):
    line: int
    cells: list[str]


class ValueCell(str):
    """A cell that held a number or a list, which needs no reading."""

    value: Any


class UnreadCell(str):
    """A cell that has no value to give. Its text says why."""


class Sheet(NamedTuple):
    """`mark` is the decimal mark to presume, and `names` serve if no column has any."""

    origin: Origin
    header: Row
    rows: list[Row]
    mark: str = ""
    delimiter: str = ""
    names: Sequence[str] = ()


def cell_of(value: Any) -> str:
    """Whole numbers read as their digits, since they may be names."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, str):
        return value.strip()
    missing = value is None or type(value).__name__ in ("NAType", "NaTType")
    if missing or isinstance(value, float) and value != value:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) not in (int, float, list, tuple, dict):
        return str(value)
    cell = ValueCell(value)
    cell.value = value
    return cell


def text_sheet(path: Path, encoding: str | None, score: Score) -> Sheet | None:
    """None if it has no header."""
    if path.suffix.lower() not in ENDINGS:
        raise ModelError(
            f"the name of a table ends in {', '.join(ENDINGS)}, unlike {path}"
        )
    text, headers = _Text(path, read_text(path, encoding)), []
    for delimiter in DELIMITERS:
        if header := header_among(text.rows(delimiter, False), score):
            headers.append((-score(header.cells), header.line, delimiter))
    if not headers:
        return None
    _, line, delimiter = min(headers)
    header, *rows = text.rows(delimiter, True, line)
    sheet = _under(Origin(str(path)), header, rows, text.rows(delimiter, False))
    return sheet._replace(
        mark={",": ".", ";": ","}.get(delimiter, ""), delimiter=delimiter
    )


def grid_sheet(origin: Origin, rows: list[Row], score: Score) -> Sheet | None:
    """None if it has no header."""
    if (header := header_among(rows, score)) is None:
        return None
    return _under(origin, header, [row for row in rows if row.line > header.line], rows)


def header_among(rows: Iterable[Row], score: Score) -> Row | None:
    """The first row with two known columns."""
    return next(
        (r for r in islice(rows, MOST_TITLE_ROWS + 1) if score(r.cells) >= 2), None
    )


def _under(origin: Origin, header: Row, rows: list[Row], every: Iterable[Row]) -> Sheet:
    """Sorting a sheet can move rows above its header, where they would be lost."""
    rows = [r for r in rows if r.cells != header.cells and not _is_remark(r.cells)]
    patterns = {_pattern(row.cells) for row in rows}
    for row in every:
        if row.line >= header.line:
            break
        if sum(map(bool, row.cells)) > 1 and _pattern(row.cells) in patterns:
            raise ModelError(
                f"{origin.at(row.line)}: this row looks like data, but the header is "
                f"below it, on {origin.part} {header.line}: move the row or remove it"
            )
    if not rows:
        warn(f"{origin.name} has a header but no rows")
    return Sheet(origin, header, rows)


class _Text(NamedTuple):
    path: Path
    text: str

    def rows(self, delimiter: str, strict: bool, first: int = 1) -> Iterator[Row]:
        """The rows that are not empty, from a line on."""
        lines = islice(io.StringIO(self.text, newline="\n"), first - 1, None)
        # Spaces after a closing quote would otherwise count as broken quoting.
        padding = re.compile(rf'(?<=") +(?={re.escape(delimiter)}|$)')
        reader = csv.reader(
            (padding.sub("", line) for line in lines),
            delimiter=delimiter,
            skipinitialspace=True,
            strict=strict,
        )
        line = first
        try:
            for cells in reader:
                if any(cells := [cell.strip() for cell in cells]):
                    yield Row(line, cells)
                line = first + reader.line_num
        except csv.Error as error:
            if strict:
                raise ModelError(
                    f"{self.path}, line {line}: a quote is not closed where its cell "
                    f"ends, or the cell is too long ({error})"
                ) from None


def _is_remark(cells: list[str]) -> bool:
    return cells[0].startswith("#") and not any(cells[1:])


def _pattern(cells: list[str]) -> str:
    """Which cells are empty, numbers or text."""
    kinds = (
        (
            "0"
            if re.fullmatch(r"[-+−.,\d]+([eE][-+]?\d+)?", cell)
            else "a" if cell else " "
        )
        for cell in cells
    )
    return "".join(kinds).rstrip()
