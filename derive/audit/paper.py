"""An audit: the derivation of a theory as a paper, with the outcome of every check."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from os import PathLike
from typing import Any

from directrix.derive.audit.chapters.book import Book
from directrix.derive.audit.chapters.chapter_list import CHAPTERS, ChapterPlan, summary
from directrix.derive.audit.chapters.hypothesis_chapters import assumptions
from directrix.derive.audit.chapters.member_chapters import uncoupling
from directrix.derive.audit.chapters.wall_chapters import wall_chapters
from directrix.derive.audit.checklist import as_derived, staged_checks
from directrix.derive.audit.code_checks import places
from directrix.derive.audit.manuscript import (
    Block,
    Document,
    Listing,
    PaperChapter,
    Paragraph,
    Span,
    Subheading,
    TextTable,
    code,
    listed,
    say,
)
from directrix.derive.audit.outcome import Check
from directrix.derive.audit.sample_points import samples
from directrix.derive.audit.subject import installed, subject_of
from directrix.derive.audit.typesetting import Typesetter
from directrix.derive.audit.wall_checks import wall_checks
from directrix.derive.codegen import description
from directrix.derive.derivation import BUDGET, Named, Progress, allowance, derived
from directrix.derive.stages import wall_forms
from directrix.derive.stages.budget import time_limit
from directrix.derive.stages.derived import Derivation
from directrix.derive.stages.kernel import Kernel
from directrix.derive.theories.folded import folded
from directrix.derive.theory import Theory
from directrix.errors import TheoryError
from directrix.progress import watched

SOLVED = (
    "solution",
    "stiffness",
    "shape_functions",
    "load_vectors",
)  # in barred fields
PATIENCE = 15.0  # seconds to tidy one chapter for display
WALL_CHECKS = (
    "A proved claim was shown by exact algebra, for all values of the symbols. A sampled "
    "one was tested at random values."
)


@dataclass(frozen=True, repr=False)
class Audit(Document):
    """`module` names the theory, as in bernoulli_plane."""

    module: str = ""
    checks: Sequence[Check] = ()

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def summary(self) -> str:
        return _summary(self.checks)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "theory": self.module,
            "passed": self.passed,
            "checks": [asdict(check) for check in self.checks],
        }


@watched("audit")
def audit(
    theory: Named,
    *,
    generated: str | PathLike[str] | None = None,
    budget: float | None = BUDGET,
    progress: Progress | None = None,
) -> Audit:
    """Derive a theory, check every stage and its generated code, and write it up.

    `generated` is the folder to check. Without it, a built-in theory is checked
    against the installed kernels, and any other against freshly emitted ones.
    """
    if theory == folded.name:
        return _wall_audit(generated)
    it = subject_of(derived(theory, budget=budget), generated)
    found, book, ran = it.found, it.book, []
    for stage, check in staged_checks(it):
        ran.append((stage, check))
        if progress:
            progress(f"{found.module}: {check.verdict}: {check.name}")
    outcomes = as_derived(ran)
    passed = all(check.passed for check in outcomes)
    verdict = Span("verdict", "passed" if passed else "FAILED")
    lead = [*described(found.theory), Paragraph([verdict, f" {_summary(outcomes)}"])]
    lead += [Paragraph([str(check)]) for check in outcomes if not check.passed][:3]
    lead += _written(summary(book), book, passed)
    book.page.start_afresh()
    lines = places(it.files[f"{found.module}.py"])
    body = [
        PaperChapter(plan.title, blocks + _became(plan, found, it.kernels, lines))
        for plan in CHAPTERS.values()
        if (blocks := _written(plan.write(book), book, passed))
    ]
    body.append(PaperChapter("Checks", list(_checks(outcomes))))
    if listings := _listings(book, passed):
        body.append(PaperChapter("Long listings", listings, appendix=True))
    blocks = list(_kernels(it.kernels, it.files, it.origin))
    body.append(PaperChapter("Kernels", blocks, appendix=True))
    where = "in space" if found.kinematics.space else "in a plane"
    title = f"The {found.theory.name} theory {where}"
    return Audit(title, lead, body, found.module, tuple(outcomes))


def _wall_audit(folder: str | PathLike[str] | None) -> Audit:
    kernels = {kernel.name: kernel for kernel in wall_forms.kernels(folded)}
    files, origin = installed(wall_forms.MODULE, folder)
    outcomes = tuple(wall_checks(folded, kernels, files))
    verdict = "passed" if all(check.passed for check in outcomes) else "FAILED"
    lead = [
        say(folded.doc),
        Paragraph([Span("verdict", verdict), f" {_summary(outcomes)}"]),
    ]
    body = [
        *wall_chapters(folded, kernels),
        PaperChapter("Checks", [say(WALL_CHECKS), *list(_checks(outcomes))[1:]]),
        PaperChapter("Kernels", list(_kernels(kernels, files, origin)), appendix=True),
    ]
    return Audit(f"The {folded.name} theory", lead, body, folded.name, outcomes)


@watched("audit")
def step(theory: Named, name: str) -> Document:
    """One chapter of the audit, such as "strains" or "stiffness", with no checks run."""
    if name not in CHAPTERS:
        raise TheoryError(f"unknown step {name!r}; choose among {', '.join(CHAPTERS)}")
    found, plan = derived(theory), CHAPTERS[name]
    kernels = {kernel.name: kernel for kernel in description.kernels(found)}
    book = Book(samples(found, 1)[0], kernels)
    blocks = _written(uncoupling(book), book) if name in SOLVED else []
    blocks += _written(plan.write(book), book)
    listings = _listings(book)
    chapters = (
        [PaperChapter("Long listings", listings, appendix=True)] if listings else []
    )
    return Document(f"{plan.title}: {found.module}", blocks, chapters)


def declaration(theory: Theory) -> Document:
    """The assumptions alone, for which nothing is derived."""
    blocks = [*described(theory), *assumptions(theory, Typesetter())]
    return Document(f"The {theory.name} theory", blocks)


def index(audits: Sequence[Audit], format: str) -> Document:
    rows = [
        (
            [Span("link", one.module, f"{one.module}.{format}")],
            [Span("verdict", "passed" if one.passed else "FAILED")],
            [one.summary],
        )
        for one in audits
    ]
    return Document(
        "Audits", [TextTable(("Theory", "Verdict", "Checks"), (0.3, 0.12, 0.58), rows)]
    )


def described(theory: Theory) -> list[Block]:
    return [Paragraph([text]) for text in theory.doc.split("\n\n") if text.strip()]


def _written(blocks: Iterable[Block], book: Book, sound: bool = True) -> list[Block]:
    try:
        with time_limit(allowance(book.found.theory, PATIENCE)):
            return book.page.in_order(blocks)
    except TimeoutError:
        return [say(f"This could not be made short enough to print in {PATIENCE:g} s.")]
    except Exception:
        if sound:
            raise
        return [say("This step has no result: see the failed checks.")]


def _listings(book: Book, sound: bool = True) -> list[Block]:
    blocks: list[Block] = []
    while book.appendix:  # one may set another aside
        title = next(iter(book.appendix))
        blocks += [Subheading([title]), *_written(book.appendix[title], book, sound)]
        del book.appendix[title]
    return blocks


def _summary(outcomes: Sequence[Check]) -> str:
    count = [check.verdict for check in outcomes].count
    left = "".join(
        f" Not checked: {c.name}." for c in outcomes if c.verdict == "not checked"
    )
    outcomes = [check for check in outcomes if check.verdict != "not checked"]
    failed = f", {count('FAILED')} failed" if count("FAILED") else ""
    return f"{len(outcomes)} checks: {count('proved')} proved, {count('sampled')} sampled{failed}.{left}"


def _became(
    plan: ChapterPlan,
    found: Derivation,
    kernels: Mapping[str, Kernel],
    lines: Mapping[str, tuple[int, str]],
) -> list[Block]:
    text: list[str | Span] = []
    for name in kernels:
        bare = name.removeprefix("arc_").removeprefix("y_")
        if name in lines and bare.startswith(plan.kernels):
            text += [", ", code(name), f" (line {lines[name][0]})"]
    if not text:
        return []
    return [
        Paragraph(["In ", code(f"{found.module}.py"), ": ", *text[1:], "."], note=True)
    ]


def _kernels(
    kernels: Mapping[str, Kernel], files: Mapping[str, str], origin: str
) -> Iterator[Block]:
    yield Paragraph([*listed([*map(code, files)], " and "), f", {origin}."])
    lines = [places(text) for text in files.values()]
    rows = [
        (
            [code(name)],
            [kernel.doc],
            [" by ".join(map(str, kernel.shape))],
            [", ".join(str(at[name][0]) if name in at else "none" for at in lines)],
        )
        for name, kernel in kernels.items()
    ]
    yield TextTable(
        ("Kernel", "Gives", "Shape", "Lines"), (0.23, 0.53, 0.11, 0.13), rows
    )
    for name in kernels:
        if name in lines[0]:
            yield Listing(f"{name}, from line {lines[0][name][0]}", lines[0][name][1])


def _checks(outcomes: Sequence[Check]) -> Iterator[Block]:
    yield say(
        "A proved claim was shown by exact algebra, for all values of the symbols. A "
        "sampled one was tested on a section in numbers. The second route integrates the "
        "declared displacement over the fibres of that section, and shares no code with the "
        "derivation. Each check by that route lists the kernels that it ran."
    )
    rows = [
        (
            [c.name],
            [f"{c.claim} {c.detail} ", *listed([*map(code, c.kernels)])],
            [Span("verdict", c.verdict)],
        )
        for c in outcomes
    ]
    yield TextTable(("Check", "Claim", "Outcome"), (0.27, 0.61, 0.12), rows)
