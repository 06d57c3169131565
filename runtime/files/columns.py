"""Turn the rows of a table into the entries that a model file would hold."""

import json
import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from directrix.errors import ModelError, unknown, warn
from directrix.runtime.files.document import LISTS, SINGULAR, Entry, Fault
from directrix.runtime.files.numerals import Numerals, marks_shown
from directrix.runtime.files.sheets import REMARKS, Row, Sheet, UnreadCell, ValueCell
from directrix.runtime.files.spelling import FIELD_LISTS, folded
from directrix.runtime.files.titles import ENDS, FLAG, Column, Titles
from directrix.runtime.files.unit_titles import disagreement, split_unit
from directrix.runtime.schema.labels import MILLIMETRES, Units, length_unit

FLAGS = dict.fromkeys(("1", "x", "yes", "y", "true", "fixed", "held"), True)
FLAGS |= dict.fromkeys(("0", "-", "no", "n", "false", "free"), False)


class InputTable:
    """`faults` is complete once `entries` has run. A refused row has the value None."""

    def __init__(
        self, sheet: Sheet, titles: Titles, units: Units, decimal: str | None = None
    ) -> None:
        self.kind, self._sheet, self._known, self._units = (
            titles.kind,
            sheet,
            titles,
            units,
        )
        self.faults: list[Fault] = []
        self._titles = sheet.header.cells
        self._columns = titles.columns(self._titles)
        self._given = {column.key for column in self._columns if column}
        self._own_units: set[str] = set()  # those over the dimensions of profiles
        self._sound = self._check_header(sheet.header)
        self._numerals = self._choose_mark(decimal)

    def entries(self) -> Iterator[Entry]:
        self._check_cases()
        if self.kind == "combinations" and {"case", "factor"} <= self._given:
            return self._gathered()
        return self._rows()

    def _rows(self) -> Iterator[Entry]:
        ragged = len({len(row.cells) for row in self._sheet.rows}) > 1
        names = () if "name" in self._given else self._sheet.names
        for row in self._sheet.rows:
            problems = self._overflow(row.cells, ragged)
            keys = self._keys(row, problems)
            name = keys.pop("name", names[row.line - 1] if names else None)
            if name is None and self.kind not in LISTS:
                problems.append("the row has no name")
            value = self._value(keys, problems) if self._sound else None
            where = (self._sheet.origin, row.line)
            named = name is not None and self.kind not in LISTS
            label = SINGULAR[self.kind] + (f" {name!r}" if named else "")
            self.faults += [Fault(where, f"{label}: {text}") for text in problems]
            yield Entry(self.kind, name, None if problems else value, where)

    def _gathered(self) -> Iterator[Entry]:
        """Combinations that take a row for each of their cases."""
        found: dict[Any, Entry] = {}
        for row in self._rows():
            keys = row.value or {}
            case, factor = keys.pop("case", None), keys.pop("factor", None)
            whole = found.setdefault(row.name, row._replace(value={}))
            if row.value is None or whole.value is None:
                found[row.name] = whole._replace(value=None)
            elif case is None or factor is None or case in whole.value:
                text = f"{row.label}: each row needs a factor, and a case of its own"
                self.faults.append(Fault(row.where, text))
            else:
                whole.value.update({case: factor, **keys})
        yield from found.values()

    @cached_property
    def _spatial(self) -> bool:
        return any(
            cell and column and column.key == "z"
            for row in self._sheet.rows
            for cell, column in zip(row.cells, self._columns)
        )

    def _check_header(self, header: Row) -> bool:
        problems, seen = [], set()
        for title, column in zip(header.cells, self._columns):
            if column:
                if (column.key, column.part) in seen:
                    problems.append(f"the column {title!r} repeats an earlier one")
                seen.add((column.key, column.part))
                if reason := self._check_unit(title, column):
                    problems.append(f"the column {title!r} names a unit, but {reason}")
            elif title and title[0] != "#" and folded(title) not in REMARKS:
                problems.append(unknown("column", title, self._known.suggestions()))
        needed = [] if self.kind in LISTS or self._sheet.names else ["name"]
        if self.kind == "members" and self._counts("element"):
            needed = ["name"]
        if self.kind == "nodes":
            needed += ["x", "y"]
        if self.kind == "members" and "nodes" not in self._given:
            needed += ENDS
        if not problems:
            problems += [
                f"the column {k!r} is missing" for k in needed if k not in self._given
            ]
        self.faults += [Fault((self._sheet.origin, header.line), p) for p in problems]
        return not problems

    def _counts(self, key: str) -> bool:
        """Whether a column holds different whole numbers, as one of ids does."""
        places = [k for k, c in enumerate(self._columns) if c and c.key == key]
        cells = ["".join(r.cells[k : k + 1]) for k in places for r in self._sheet.rows]
        return 1 < len(cells) == len({cell for cell in cells if cell.isdecimal()})

    def _check_unit(self, title: str, column: Column) -> str | None:
        """A catalogue may have a unit of its own."""
        unit = split_unit(title)[1]
        if unit is None or self.kind == "combinations":
            return None
        if self.kind == "profiles" and length_unit(unit) in MILLIMETRES:
            self._own_units.add(length_unit(unit))
            mixed = len(self._own_units) > 1
            return "the dimensions of a profile share one" if mixed else None
        inner = column.part if column.key == "helix" else None
        return disagreement(self.kind, str(inner or column.key), unit, self._units)

    def _check_cases(self) -> None:
        """People often name a case on its first row alone, or merge its cells."""
        keys = [column and column.key for column in self._columns]
        if self.kind != "loads" or "case" not in keys:
            return
        k, rows = keys.index("case"), self._sheet.rows
        blank = [row.line for row in rows if not any(row.cells[k : k + 1])]
        if 0 < len(blank) < len(rows):
            more = f" (and {len(blank) - 1} more)" if len(blank) > 1 else ""
            warn(
                f"{self._sheet.origin.at(blank[0])}{more}: the case is blank among "
                "named ones, so the load goes to the case 'default', not to the one above"
            )

    def _choose_mark(self, stated: str | None) -> Numerals:
        """The mark that the table's numbers prove, or else that of its delimiter."""
        remedy = "under [tables], give the file with decimal = '.' or decimal = ','"
        if stated:
            return Numerals(stated, remedy, stated=True)
        shown = marks_shown(
            cell
            for row in self._sheet.rows
            for cell, column in zip(row.cells, self._columns)
            if column and column.form.number and not isinstance(cell, ValueCell)
        ) or set(self._sheet.mark)
        return Numerals(shown.pop() if len(shown) == 1 else "", remedy)

    def _overflow(self, cells: list[str], ragged: bool) -> list[str]:
        """Cells under no title. An unquoted decimal comma makes one cell too many."""
        titles = self._titles
        stray = [c for k, c in enumerate(cells) if c and not any(titles[k : k + 1])]
        split = self._sheet.delimiter == "," and len(cells) > len(titles)
        split = split and bool(re.search(r"(^|,)[-+]?\d+,\d", ",".join(cells)))
        if split and (stray or ragged or len(self._sheet.rows) == 1):
            return [
                f"the row has {len(cells)} cells for {len(titles)} columns; if a comma "
                "marks decimals, put the number in quotes or part the cells with ';'"
            ]
        return [f"the cell {cell!r:.40} is in a column with no title" for cell in stray]

    def _keys(self, row: Row, problems: list[str]) -> dict[str, Any]:
        keys: dict[str, Any] = {}
        parts: dict[str, dict[Any, Any]] = {}
        for cell, column in zip(row.cells, self._columns):
            if cell and column:
                try:
                    value = self._cell(cell, column)
                except ModelError as error:
                    problems.append(f"{column.key}: {error}")
                    value = cell
                if column.part is None:
                    keys[column.key] = value
                else:
                    parts.setdefault(column.key, {})[column.part] = value
        for key, given in parts.items():
            if key in keys:
                problems.append(f"{key} is given twice")
            elif given.keys() == {0, 1}:
                keys[key] = [given[0], given[1]]
            elif given.keys() & {0, 1}:
                problems.append(f"give both {key}_start and {key}_end")
            else:
                keys[key] = given
        return keys

    def _cell(self, cell: str, column: Column) -> Any:
        form = column.form
        if isinstance(cell, UnreadCell):
            raise ModelError(f"the cell holds {cell}")
        if isinstance(cell, ValueCell):
            if form.number or not isinstance(cell.value, int | float):
                return cell.value
            cell = str(cell)
        if form.flag:
            if cell.lower() not in FLAGS:
                raise ModelError(f"{cell!r:.40} is neither yes nor no")
            return FLAGS[cell.lower()]
        if (
            form.items is None
            or column.key == "angles"
            and re.search(r"[/±\]].|[^\]]$", cell)
            and cell[0] == "["
        ):
            return self._numerals.read(cell) if form.number else cell
        if re.match(r"\[\s*[\[{\"]", cell):
            try:
                return json.loads(cell)
            except (ValueError, RecursionError):
                raise ModelError(f"{cell!r:.40} is not a valid JSON list") from None
        if cell[0] + cell[-1] == "[]":
            cell = cell[1:-1].strip()
        elif form.number and re.search(r"\d[,;]? +[-+−]?\d", cell):
            raise ModelError(
                f"{cell!r:.40} is ambiguous: put a list in brackets, and write one "
                "number without spaces"
            )
        elif form.number:
            return self._numerals.read(cell)
        elif form.text or column.key in FIELD_LISTS or form.words and cell[0].isalpha():
            return cell
        numbers = form.items.number
        gaps = (";", r",?\s+", ",") if numbers else (";", ",", r"\s+")
        gap = next((gap for gap in gaps if re.search(gap, cell)), ";")
        items = [item.strip() for item in re.split(gap, cell) if cell]
        return [self._numerals.read(item) for item in items] if numbers else items

    def _value(self, keys: dict[str, Any], problems: list[str]) -> Any:
        if self.kind == "nodes":
            axes = "xyz" if self._spatial else "xy"
            problems += [f"{axis} is empty" for axis in axes if axis not in keys]
            return keys if "note" in keys else [keys.get(axis) for axis in axes]
        for unit in self._own_units:
            if keys.setdefault("unit", unit) != unit:
                problems.append(
                    f"unit is {keys['unit']!r}, but the titles say {unit!r}"
                )
        if self.kind == "members" and keys.keys() & ENDS:
            problems += [f"{end} is empty" for end in ENDS if end not in keys]
            if "nodes" in keys:
                problems.append("give nodes, or start and end")
            keys["nodes"] = [keys.pop(end, None) for end in ENDS]
        if self.kind == "supports":
            ticks = [c.key for c in self._columns if c and c.form is FLAG]
            if held := [field for field in ticks if keys.pop(field, False)]:
                given = keys.get("hold", [])
                keys["hold"] = [*(given if type(given) is list else [given]), *held]
        return keys
