"""A paper as plain records, and its three formats. Plain strings are always text."""

import re
import unicodedata
from base64 import b64encode
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count
from os import PathLike
from pathlib import Path
from string import ascii_uppercase

import jinja2
from markupsafe import Markup

from directrix.errors import TheoryError
from directrix.outputs import write_outputs
from directrix.progress import watched
from directrix.templates import new_environment

FORMATS = ("html", "tex", "md")


@dataclass(frozen=True)
class Span:
    """Mathematics in LaTeX, a name in code, a verdict, or a link."""

    kind: str  # math, code, verdict or link
    text: str
    target: str = ""


Text = Sequence[str | Span]


def math(tex: str) -> Span:
    return Span("math", tex)


def code(name: str) -> Span:
    return Span("code", name)


def words(text: str) -> list[str | Span]:
    """Our own prose, with mathematics between dollars. Never for a user's text."""
    return [math(p) if k % 2 else p for k, p in enumerate(text.split("$")) if p]


@dataclass(frozen=True)
class Paragraph:
    text: Text
    note: bool = False


def say(text: str, note: bool = False) -> Paragraph:
    return Paragraph(words(text), note)


def listed(items: Sequence[Span], between: str = ", ") -> list[str | Span]:
    pieces: list[str | Span] = [p for item in items for p in (between, item)]
    return pieces[1:]


@dataclass(frozen=True)
class Subheading:
    text: Text


@dataclass(frozen=True)
class EquationBlock:
    """Rows of (left, right). A row with no left side continues the one above."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Definitions:
    """Rows of (name, value, meaning in words)."""

    rows: Sequence[tuple[str, str, str]]


@dataclass(frozen=True)
class Grid:
    """A matrix in brackets, after its name and any factor, with labels."""

    lead: str
    rows: Sequence[str]
    columns: Sequence[str]
    cells: Sequence[Sequence[str]]


@dataclass(frozen=True)
class TextTable:
    header: Sequence[str]
    shares: Sequence[float]  # of the width of the page
    rows: Sequence[Sequence[Text]]


@dataclass(frozen=True)
class Plot:
    """Labelled curves in the unit square, and the height and value of each tick."""

    title: str
    curves: Sequence[tuple[str, Sequence[tuple[float, float]]]]
    ticks: Sequence[tuple[float, str]]


@dataclass(frozen=True)
class Plots:
    plots: Sequence[Plot]


@dataclass(frozen=True)
class SectionSketch:
    """Lines in the unit square: a section at rest, and moved."""

    title: str
    rest: Sequence[Sequence[tuple[float, float]]]
    moved: Sequence[Sequence[tuple[float, float]]]


@dataclass(frozen=True)
class Sketches:
    sketches: Sequence[SectionSketch]


@dataclass(frozen=True)
class Listing:
    """Source code, which only HTML has room for."""

    title: str
    text: str


Block = (
    Paragraph
    | Subheading
    | EquationBlock
    | Definitions
    | Grid
    | TextTable
    | Plots
    | Sketches
    | Listing
)


@dataclass(frozen=True)
class PaperChapter:
    title: str
    blocks: Sequence[Block]
    appendix: bool = False


@dataclass(frozen=True, repr=False)
class Document:
    """It displays itself in a notebook."""

    title: str
    lead: Sequence[Block]
    chapters: Sequence[PaperChapter] = ()

    @property
    def numbers(self) -> list[str]:
        """Of the chapters: 1, 2, and so on, and A, B for the appendices."""
        digits, letters = map(str, count(1)), iter(ascii_uppercase)
        return [next(letters if c.appendix else digits) for c in self.chapters]

    def text(self, format: str = "html") -> str:
        """The whole file, as "html", "tex" or "md"."""
        return rendered([self], format)

    def write(self, path: str | PathLike[str]) -> Path:
        """Write a file whose ending, .html, .tex or .md, chooses the format."""
        write_outputs({Path(path): self.text(format_of(Path(path)))})
        return Path(path)

    def _repr_html_(self) -> str:
        return rendered([self], "html", whole=False)

    def _repr_markdown_(self) -> str:
        return self.text("md")

    def __repr__(self) -> str:
        return f"<{self.title}>"


def format_of(path: Path) -> str:
    ending = path.suffix.lower().removeprefix(".")
    if ending not in FORMATS:
        raise TheoryError(f"{str(path)!r} must end in .html, .tex or .md")
    return ending


@watched("typesetting")
def rendered(documents: Sequence[Document], format: str, whole: bool = True) -> str:
    if format not in FORMATS:
        raise TheoryError(f"the format is {format!r}, not 'html', 'tex' or 'md'")
    template = _environment(format).get_template(f"audit.{format}.j2")
    title = "; ".join(document.title for document in documents)
    return template.render(documents=documents, title=title, whole=whole)


@cache
def _mathml(tex: str, large: bool = True) -> Markup:
    from latex2mathml.converter import convert

    tex = re.sub("'+", lambda primes: "^{" + r"\prime" * len(primes[0]) + "}", tex)
    text = re.sub(
        r"^<math[^>]*>", f'<math displaystyle="{str(large).lower()}">', convert(tex)
    )
    return Markup(text.replace("<mover>", '<mover accent="true">'))


TEX = {c: f"\\{c}" for c in "&%$#_{}"} | {c: f"{{{c}}}" for c in "[]-*!?,"}
TEX |= {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
}
TEX |= {'"': r"\textquotedbl{}", "`": r"\textasciigrave{}", "'": r"\textquotesingle{}"}
TEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
TEX |= {"ᵀ": r"$^\mathsf{T}$", "′": "$'$", "∫": r"$\int$", "−": "$-$", "∞": r"$\infty$"}
TEX |= {
    "⁴": "$^4$",
    "²": "$^2$",
    "³": "$^3$",
    "–": "--",
    "—": "---",
    "’": "'",
    "“": "``",
    "”": "''",
}
BREAKS = dict.fromkeys("_*", r"\allowbreak{}")
GREEK = "α β γ δ ε ζ η θ κ λ μ ν ξ π ρ σ τ φ χ ψ ω Γ Δ Θ Λ Ξ Π Σ Φ Ψ Ω".split()


def _tex_character(c: str) -> str:
    if c in TEX:
        return TEX[c]
    if c in GREEK:
        name = unicodedata.name(c).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.title() if c.isupper() else name}$"
    if c.isspace() or not c.isprintable():
        return " "
    accented = len(unicodedata.normalize("NFD", c)) == 2 or c in "ßæÆøØłŁ"
    return c if c.isascii() or (accented and c < "ſ") else f"{{[}}U+{ord(c):04X}{{]}}"


def _tex(text: str) -> str:
    """Text that pdflatex sets as it stands, with places to break a long name."""
    return "".join(_tex_character(c) + BREAKS.get(c, "") for c in text)


def _markdown(text: str) -> str:
    """Also no list, however the text begins."""
    escaped = re.sub(r"([\\`*_\[\]<>&$#|~])", r"\\\1", re.sub(r"\s+", " ", text))
    return re.sub(r"^ ?(?=[-+])|^ ?\d+(?=[.)] )", r"\g<0>\\", escaped)


def _picture(svg: str) -> str:
    return "data:image/svg+xml;base64," + b64encode(svg.encode()).decode()


@cache
def _environment(format: str) -> jinja2.Environment:
    environment = new_environment(autoescape=format == "html")
    if format == "tex":  # LaTeX has its own use for braces
        environment.block_start_string, environment.block_end_string = "<%", "%>"
        environment.variable_start_string, environment.variable_end_string = "<<", ">>"
        environment.comment_start_string, environment.comment_end_string = "<#", "#>"
    filters: dict[str, Callable] = {
        "kind": lambda block: type(block).__name__,
        "mathml": _mathml,
        "tex": _tex,
        "markdown": _markdown,
        "picture": _picture,
    }
    environment.filters.update(filters)
    return environment
