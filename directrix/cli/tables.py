"""Print results as text. No column is ever cut to fit the terminal."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from rich.cells import cell_len

from directrix.runtime.output.display import printable


def print_json(data: Any) -> None:
    print(json.dumps(data, indent=1, allow_nan=False))


def print_table(title: str, rows: Sequence[Mapping[str, Any]]) -> None:
    """The keys are the columns. Text is set left and numbers right."""
    columns = list(dict.fromkeys(key for row in rows for key in row))
    cells = [columns] + [[cell(row.get(key, "")) for key in columns] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells)]
    numeric = [
        any(isinstance(row.get(k), float | int) for row in rows) for k in columns
    ]
    print(f"\n{title}")
    for line in cells:
        pads = [" " * (width - cell_len(text)) for text, width in zip(line, widths)]
        placed = (p + t if right else t + p for t, p, right in zip(line, pads, numeric))
        print("  ".join(placed).rstrip())


def cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    return printable(value)


def without_noise(value: float, size: float) -> float:
    """Zero for what is only round-off beside values of this size."""
    return 0.0 if abs(value) < 1e-11 * size else value


def nonzero_extremes(
    rows: Sequence[dict[str, Any]], *beside: Sequence[dict[str, Any]]
) -> list[dict[str, Any]]:
    """The rows whose max or min is more than round-off, here and beside the others."""
    keys = ("max", "min")
    size = max(abs(row[k]) for part in (rows, *beside) for row in part for k in keys)
    rows = [row | {k: without_noise(row[k], size) for k in keys} for row in rows]
    return [row for row in rows if row["max"] or row["min"]]
