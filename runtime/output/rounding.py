"""Numbers as they are shown: to four digits, with round-off as zero."""

from collections.abc import Mapping

from directrix.runtime.frame.resolved import Frame
from directrix.runtime.kernels.vocabulary import (
    FORCES,
    MODE_KINDS,
    STANDARD,
)
from directrix.runtime.numerics.tables import Row, Table

ROUND_OFF = 1e-10  # of the largest value of the same kind
UNROUNDED = ("at", "max_at", "min_at", "frequency", "position")
# Columns of one kind, each with the power of a length that makes them comparable.
KINDS = (
    {"elongation": 0, "rotation_y": -1, "rotation_z": -1},
    dict.fromkeys(("mass_x", "mass_y", "mass_z"), 0),
    dict.fromkeys(("participation_x", "participation_y", "participation_z"), 0),
)


def four_digits(value: float) -> str:
    """Such as 0.01235, 12350 and 1.235e6."""
    settled = float(f"{value:.12g}")  # round-off must not decide a tie
    text = f"{settled + 0.0:.4g}"
    if 1e4 <= abs(float(text)) < 1e6:
        return f"{float(text):.0f}"
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def warping_fields(frame: Frame | None) -> set[str]:
    """Those with that role in any theory, and the one that walls pass to a joint."""
    theories = frame.properties if frame is not None else ()
    found = {k for t in theories for k, role in t.roles.items() if role == "warping"}
    return found | {t.families["out_of_plane"].name for t in theories if t.walls}


def motion_powers(frame: Frame | None) -> dict[str, int]:
    """By field: the power of a length that makes it comparable with a translation."""
    standard = {name: -(k // 3) for k, name in enumerate(STANDARD)}
    return standard | dict.fromkeys(warping_fields(frame), -2)


def without_round_off(
    table: Table,
    frame: Frame | None = None,
    least: Mapping[str, float] | None = None,
    length: float | None = None,
) -> Table:
    """`least` is what is known to be round-off, by column. `length` is the arm of the
    moments, by default the longest member."""
    if length is None:
        length = 1.0 if frame is None else float(frame.axes.length.max())
    motions = motion_powers(frame)
    names = dict(zip(STANDARD, FORCES)) if frame is None else frame.load_names
    loads = {names[field]: -power for field, power in motions.items()}
    sizes = {key: _largest(table.rows, key) for key in table.columns}
    whole = max((v for k, v in sizes.items() if k not in UNROUNDED), default=0.0)
    noise = {k: 1e-13 * whole * table.computed for k in sizes if k not in UNROUNDED}
    for kind in (loads, motions, *KINDS):
        units = {key: length**power for key, power in kind.items() if key in sizes}
        size = max((sizes[key] / unit for key, unit in units.items()), default=0.0)
        noise |= {key: ROUND_OFF * size * unit for key, unit in units.items()}
    noise |= dict.fromkeys(MODE_KINDS, 5e-5)  # shares of one
    noise |= {k: max(v, noise.get(k, 0.0)) for k, v in (least or {}).items()}
    rows = [
        {
            key: 0.0 if isinstance(v, float) and abs(v) <= noise.get(key, 0.0) else v
            for key, v in row.items()
        }
        for row in table.rows
    ]
    return table._replace(rows=rows, computed=False)


def _largest(rows: list[Row], key: str) -> float:
    values = (row.get(key) for row in rows)
    return max((abs(v) for v in values if isinstance(v, float) and v == v), default=0.0)
