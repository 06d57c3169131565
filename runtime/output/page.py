"""Chapters as HTML: a self-contained report, or a fragment for a notebook."""

import base64
import io
import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache
from importlib.metadata import version
from itertools import groupby
from typing import Any

import jinja2
import matplotlib
from matplotlib.figure import Figure

from directrix.errors import ModelError, keeping_warnings, muted, noting
from directrix.progress import counted, watched
from directrix.runtime.files.document import document, summary
from directrix.runtime.frame.resolved import Frame, resolve
from directrix.runtime.numerics.tables import Table, Tabulated
from directrix.runtime.output import frame_plots
from directrix.runtime.output.blocks import (
    FOLDED,
    HALF_WIDTH,
    Chapter,
    InputTable,
    Item,
    Noted,
    Picture,
    Statement,
)
from directrix.runtime.output.canvas import figure_size
from directrix.runtime.output.chapters import chapters, stresses
from directrix.runtime.output.escaping import printable
from directrix.runtime.output.governing import ARITHMETIC, Verdict, verdict
from directrix.runtime.output.input_chapters import input_tables, inputs, load_pictures
from directrix.runtime.output.rounding import four_digits, without_round_off
from directrix.runtime.schema.contents import Contents
from directrix.runtime.schema.labels import units_in_words
from directrix.runtime.stability.mode_shapes import Mode
from directrix.runtime.statics.displaced import OnFrame, displacement_table
from directrix.runtime.statics.member_results import MemberResult
from directrix.runtime.statics.results import Result
from directrix.runtime.statics.worst_stresses import WorstStresses
from directrix.templates import new_environment

PAGE_ROWS, NOTEBOOK_ROWS = 20_000, 40
NOTEBOOK_CHAPTERS, NOTEBOOK_PICTURES = 4, 4


@watched("report")
def report(
    contents: Contents,
    results: Sequence[Tabulated],
    title: str,
    note: str | None = None,
) -> str:
    frames = [result.frame for result in results if isinstance(result, OnFrame)]
    with muted(), keeping_warnings() as said:  # the analysis has shown them already
        frame = resolve(contents) if frames or not results else None
    if frame is not None and any(_marks(each) != _marks(frame) for each in frames):
        raise ModelError(
            "a result is not of this model, or the model has changed since: analyse it again"
        )
    found = list(inputs(document(contents), frame))
    for result in results:
        found += chapters(result)
        if isinstance(result, Result):
            if not any(isinstance(other, WorstStresses) for other in results):
                found += stresses(result)
    units = units_in_words(contents.units.plain())
    facts = {
        "Model": contents.title if contents.title != title else None,
        "Units": units[:1].upper() + units[1:] or "Not stated: those of the input",
        "Date": date.today().isoformat(),
        "Program": f"Directrix {version('directrix')}",
    }
    appendix = [Chapter(each.title, each.detail) for each in found]
    return _render(
        found,
        verdict(results, [*contents.warnings, *said]),
        appendix,
        whole=True,
        title=title,
        note=note,
        facts={key: text for key, text in facts.items() if text},
    )


def fragment(result: Tabulated) -> str:
    """What governs, and the first pictures and rows of each chapter."""
    return _shortened(list(chapters(result)), verdict([result]))


def model_fragment(contents: Contents) -> str:
    """A model that is not yet complete shows its tables, and what it lacks."""
    if len(contents.members) + len(contents.loads) > PAGE_ROWS:
        return _shortened(
            [Chapter("Model", [summary(contents)])], verdict([], contents.warnings)
        )
    data, frame, lacking = document(contents), None, list[str]()
    with muted(), keeping_warnings() as said, noting(lacking, "Not ready to solve: "):
        frame = resolve(contents, "numpy")
    if frame is not None:
        items: list[Item] = [*load_pictures(frame), *input_tables(data)]
    else:
        items = [*lacking, *input_tables(data)]
    return _shortened(
        [Chapter("Model", [summary(contents), *items])],
        verdict([], [*contents.warnings, *said]),
    )


def member_fragment(member: MemberResult) -> str:
    rows = [{"quantity": k, **each._asdict()} for k, each in member.extremes.items()]
    table = Table("extremes", "Extremes", rows, True)
    return _shortened([Chapter(repr(member)[1:-1].split(";")[0], [table])], verdict([]))


def mode_fragment(mode: Mode) -> str:
    picture = Picture(
        figure_size(mode.frame), frame_plots.mode, (mode.result, mode.index)
    )
    table = displacement_table("mode", "Displacements", mode)
    return _shortened([Chapter(repr(mode)[1:-1], [picture, table])], verdict([]))


def _shortened(whole: list[Chapter], said: Verdict) -> str:
    found, cut = [], False
    for title, shown, detail in whole[:NOTEBOOK_CHAPTERS]:
        items = [*shown, *detail]
        later = [item for item in items if isinstance(item, Picture)][
            NOTEBOOK_PICTURES:
        ]
        found.append(
            Chapter(title, [i for i in items if all(i is not p for p in later)])
        )
        cut |= bool(later)
    cut |= len(whole) > len(found)
    note = "Shortened: directrix.export.report writes all of it." if cut else None
    return _render(found, said, [], whole=False, title="", note=note)


def _marks(frame: Frame) -> list[Any]:
    """One edition of a model can only grow, so the counts of its items identify it."""
    supports, loads = frame.supports, frame.loads
    return [
        id(frame.edition),
        (len(frame.nodes), len(frame.members), len(loads.specs), frame.dofs.count),
        (supports.held.tobytes(), len(supports.spring_rates)),
        (len(frame.masses.nodes), len(frame.imperfections)),
        (len(frame.links.specs), len(frame.masses.sources)),
    ]


def _render(
    found: list[Chapter], said: Verdict, appendix: list[Chapter], **context: Any
) -> str:
    rows = PAGE_ROWS if context["whole"] else NOTEBOOK_ROWS

    def laid_out(listed: list[Chapter]) -> list[dict[str, Any]]:
        each = (
            {"title": c.title, "blocks": _blocks(c.items, rows)}
            for c in counted("chapters", listed)
        )
        return [chapter for chapter in each if chapter["blocks"]]

    template = _environment().get_template("report.html.j2")
    return template.render(
        chapters=laid_out(found),
        appendix=laid_out(appendix),
        verdict=said,
        arithmetic=ARITHMETIC,
        **context,
    )


@cache
def _environment() -> jinja2.Environment:
    environment = new_environment(autoescape=True)
    environment.filters |= {"printable": printable, "four_digits": four_digits}
    return environment


def _blocks(items: Sequence[Item], rows: int) -> list[dict[str, Any]]:
    """Pictures that follow one another make one block."""
    blocks: list[dict[str, Any]] = []
    for _, run in groupby(items, type):
        pictures = []
        for item in run:
            if isinstance(item, Picture):
                pictures.append(_picture(item))
            elif isinstance(item, Statement):
                blocks.append({"kind": "statement", **item._asdict()})
            elif isinstance(item, str):
                blocks.append({"kind": "text", "text": item})
            elif item.rows:
                blocks.append({"kind": "table", **_table(item, rows)})
        if pictures:
            blocks.append({"kind": "pictures", "pictures": pictures})
    return blocks


def _picture(picture: Picture) -> dict[str, Any]:
    """Text is left to the browser, which has glyphs for names in any script."""
    style = {"svg.fonttype": "none", "svg.hashsalt": "", "text.usetex": False}
    with matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings(
            "ignore", "Glyph .* missing|Matplotlib currently does not"
        )
        figure, out = Figure(picture.size, layout="constrained"), io.BytesIO()
        ax = picture.draw(figure.add_subplot(), *picture.arguments)
        figure.savefig(out, format="svg", dpi=150, metadata={"Date": None})
    data = base64.b64encode(out.getvalue()).decode()
    alt = ax.get_title().replace("\n", " ")
    return {"data": data, "alt": alt, "half": picture.size[0] <= HALF_WIDTH}


def _table(table: Table, most: int) -> dict[str, Any]:
    given = isinstance(table, InputTable)
    rows = (without_round_off(table) if table.computed else table).rows[:most]
    columns = [k for k in table.columns if any(r.get(k) is not None for r in rows)]
    numeric = [
        any(isinstance(row.get(k), int | float | Noted) for row in rows)
        for k in columns
    ]
    return {
        "title": table.title,
        "columns": columns,
        "right": [k for k, flag in enumerate(numeric, 1) if flag],
        "rows": [[_cell(row.get(k), given) for k in columns] for row in rows],
        "count": len(table.rows),
        "folded": len(table.rows) > (FOLDED if most == PAGE_ROWS else 8),
        "flowing": columns == ["name", "value"] and len(rows) > 6,
    }


def _cell(value: Any, given: bool) -> tuple[str, str]:
    """Its text, and its small print."""
    if isinstance(value, Noted):
        return four_digits(value.value), printable(value.note)
    return _text(value, given), ""


def _text(value: Any, given: bool, nested: bool = False) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.12g}" if given else four_digits(value)
    if isinstance(value, Mapping):
        pairs = (f"{printable(k)} = {_text(v, given, True)}" for k, v in value.items())
        return ("{%s}" if nested else "%s") % ", ".join(pairs)
    if isinstance(value, list | tuple):
        return f"[{', '.join(_text(v, given, True) for v in value)}]"
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else printable(value)
