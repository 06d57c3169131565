"""What changes from one theory to another."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import numpy as np
import sympy as sp

from directrix.derive.audit import reference
from directrix.derive.audit.chapters import member_chapters
from directrix.derive.audit.chapters.book import Book, new_page
from directrix.derive.audit.chapters.closed_forms import Factored
from directrix.derive.audit.chapters.equation_chapters import governing_equations
from directrix.derive.audit.chapters.hypothesis_chapters import assumption_rows
from directrix.derive.audit.manuscript import (
    Block,
    Document,
    EquationBlock,
    PaperChapter,
    Paragraph,
    Subheading,
    TextTable,
    code,
    listed,
    math,
    say,
)
from directrix.derive.audit.sample_points import Sample, mp, samples
from directrix.derive.derivation import Named, derived
from directrix.derive.symbols import jet, length
from directrix.progress import watched

MARKS = (r"\mathrm{A}", r"\mathrm{B}")
TOLERANCE = 1e-9
End = tuple[str, int]


@dataclass(frozen=True, repr=False)
class Comparison(Document):
    """`changes` names the assumptions, equations and stiffness entries that differ."""

    changes: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            **{key: list(names) for key, names in self.changes.items()},
        }


@watched("compare")
def compare(first: Named, second: Named) -> Comparison:
    """Set two theories side by side. Constants of one name are taken to be equal."""
    a, b = derived(first), derived(second)
    if a.kinematics.space != b.kinematics.space:
        a, b = (
            derived(t, space=True) if isinstance(t, str) else d
            for t, d in ((first, a), (second, b))
        )
    page = new_page(a, b)
    points = [samples(found, 1)[0].but(isotropic=True) for found in (a, b)]
    books = [Book(point, {}, page) for point in points]
    points, plain = _alike(points), _alike([book.sample for book in books])
    for book, sample in zip(books, plain):
        book.sample = sample
    changes: dict[str, list[str]] = {
        "assumptions": [],
        "equations": [],
        "stiffness": [],
    }
    body = [
        PaperChapter(title, page.in_order(blocks))
        for title, blocks in (
            ("Assumptions", _assumptions(books, changes["assumptions"])),
            ("Equations", _equations(books, points, changes["equations"])),
            ("Stiffness", _stiffness(books, points, changes["stiffness"])),
            ("The sample member", _data(books)),
        )
    ]
    rows = [
        (
            [mark],
            [code(found.module)],
            [found.theory.doc],
            [", ".join(found.kinematics.fields)],
        )
        for mark, found in zip("AB", (a, b))
    ]
    header = ("", "Theory", "Description", "Fields")
    lead = [TextTable(header, (0.04, 0.26, 0.45, 0.25), rows)]
    frozen = MappingProxyType({key: tuple(names) for key, names in changes.items()})
    return Comparison(f"{a.module} against {b.module}", lead, body, frozen)


def _alike(points: Sequence[Sample]) -> list[Sample]:
    """With one value for each name, in few enough digits to be printed."""
    given = {"length": f"{5 * min(point.body.reach for point in points):.1g}"}
    for point in points:
        found = point.found
        for name in (
            *point.body.specimen.constants,
            *map(str, found.catalogue.used),
            "ky",
        ):
            given.setdefault(name, f"{round(float(point.named(name)), 13):.4g}")
    return [point.but({k: mp.mpf(v) for k, v in given.items()}) for point in points]


def _differ(first: Any, second: Any) -> bool:
    return bool(abs(first - second) > TOLERANCE * (1 + abs(first)))


def _number(value: Any) -> str:
    return f"{float(mp.chop(value, TOLERANCE)):.6g}"


def _assumptions(books: Sequence[Book], changed: list[str]) -> Iterator[Block]:
    first, second = (assumption_rows(book.found.theory, book.page) for book in books)
    changed += [key for key in first | second if first.get(key) != second.get(key)]
    rows = [([k], first.get(k, ["None."]), second.get(k, ["None."])) for k in changed]
    if rows:
        yield TextTable(("Assumption", "A", "B"), (0.26, 0.37, 0.37), rows)
    yield say(f"{'All other' if rows else 'All'} assumptions are the same.")


def _rates(sample: Sample) -> dict[str, dict[str, Any]]:
    names = reference.state_names(sample.found)
    W = reference.in_doubles(reference.point(sample, "straight"), "straight").at(
        np.ones(1)
    )[0]
    return {v: dict(zip(names, row)) for v, row in zip(names, W.tolist())}


def _equations(
    books: Sequence[Book], points: Sequence[Sample], changed: list[str]
) -> Iterator[Block]:
    first, second = map(_rates, points)
    for name in first | second:
        a, b = first.get(name), second.get(name)
        if (
            a is None
            or b is None
            or any(_differ(a.get(v, 0), b.get(v, 0)) for v in a | b)
        ):
            changed.append(name)
    if not changed:
        yield say("All equations of the straight member are the same.")
        return
    page = books[0].page
    rates = listed([math(page.tex(jet(name, 1))) for name in changed])
    yield Paragraph(
        ["On a straight axis, the first-order equations differ in ", *rates, " only."]
    )
    both = [governing_equations(book).rows for book in books]
    for mark, own, other in zip("AB", both, both[::-1]):
        broken = not all(right for _, right in own)
        if rows := [row for row in own if broken or row not in other]:
            yield say(f"The governing equations that are {mark}'s own:")
            yield EquationBlock(rows)


def _formula(book: Book, row: End, column: End) -> sp.Expr | None:
    """An entry of the straight member's K, in groups."""
    for block in book.blocks:
        ends = [(book.fields[i], end) for end in (1, 2) for i in block.fields]
        ends = [ends[k] for k in block.nodal]
        plain = all(book.barred[i] == book.state[i] for i in block.fields)
        if (
            row in ends
            and column in ends
            and plain
            and isinstance(block.stiffness, Factored)
        ):
            return block.stiffness.whole[ends.index(row), ends.index(column)]
    return None


def _in_groups(books: Sequence[Book], axis: str, fields: set[str]) -> Iterator[Block]:
    """The blocks that hold these fields: K if straight, and else the change in F."""
    if axis == "straight":
        for mark, book in zip("AB", books):
            if blocks := [
                b for b in book.blocks if fields & {book.fields[i] for i in b.fields}
            ]:
                yield say(f"In theory {mark}:")
                yield from member_chapters.uncoupling(book)
                yield from member_chapters.straight_stiffness(book, blocks)
        return
    page = books[0].page
    first, second = (
        {tuple(book.fields[i] for i in b.fields): b for b in book.arcs(axis)}
        for book in books
    )
    for names in (names for names in first if names in second and fields & {*names}):
        a, b = first[names].flexibility, second[names].flexibility
        if a and b:
            sums = {k: v for k, v in page.definitions.items() if k.name in ("f", "h")}
            change = second[names].drawn_out((b.whole - a.whole).xreplace(sums))
            labels = [f"{name}(L)" for name in books[0].names(names)]
            yield say("The flexibility of the cantilever changes by")
            name = rf"\mathbf{{F}}_{{{MARKS[1]}}} - \mathbf{{F}}_{{{MARKS[0]}}}"
            yield page.matrix(name, change.matrix, labels, labels, change.factor)


def _stiffness(
    books: Sequence[Book], points: Sequence[Sample], changed: list[str]
) -> Iterator[Block]:
    page, founds = books[0].page, [book.found for book in books]
    ends = [reference.ends(found) for found in founds]
    shared = [end for end in ends[0] if end in ends[1]]
    pairs = [(row, column) for k, row in enumerate(shared) for column in shared[k:]]
    if ends[0] != ends[1]:
        yield say("End values that only one theory has are held at zero.")
    for axis in [
        x for x in reference.axes(founds[0]) if x in reference.axes(founds[1])
    ]:
        yield Subheading([reference.TITLES[axis].capitalize()])
        zero = {name: 0 for found in founds for name in reference.zeros(found, axis)}
        general, plain = (
            _differences([sample.but(zero) for sample in listed], axis, pairs)
            for listed in (points, [book.sample for book in books])
        )
        changed += [f"{axis}: {r[0]}{r[1]} {c[0]}{c[1]}" for r, c in general]
        yield from _in_groups(books, axis, {row[0] for row, _ in plain})
        rows = []
        for pair, (a, b) in plain.items():
            label = ", ".join(
                f"{page.tex(jet(name))}({'0L'[end - 1]})" for name, end in pair
            )
            ratio: list[Any] = [_number(b / a)] if _differ(a, 0) else []
            formulas = [_formula(book, *pair) for book in books if axis == "straight"]
            if formulas and formulas[0] and formulas[1]:
                ratio = [
                    math(page.tex(sp.factor(formulas[1] / formulas[0]))),
                    " = ",
                    *ratio,
                ]
            rows.append(([math(f"K[{label}]")], [_number(a)], [_number(b)], ratio))
        if rows:
            yield say(
                "These entries differ. The numbers are those of the sample member below."
            )
            yield TextTable(
                ("Entry", "A", "B", "B over A"), (0.26, 0.16, 0.16, 0.42), rows
            )
        if more := len(general.keys() - plain.keys()):
            yield say(
                f"{more} more differ where a section is not of one material on its principal axes."
            )
        yield say(
            f"All {'other ' if general else ''}entries that they share agree, by sampling."
        )


def _differences(
    points: Sequence[Sample], axis: str, pairs: list[tuple[End, End]]
) -> dict[tuple[End, End], list[Any]]:
    both = [
        (reference.in_doubles(at, axis).stiffness(), reference.ends(at.found))
        for at in points
    ]
    values = {
        (r, c): [K[ends.index(r), ends.index(c)] for K, ends in both] for r, c in pairs
    }
    return {pair: found for pair, found in values.items() if _differ(*found)}


def _data(books: Sequence[Book]) -> Iterator[Block]:
    page = books[0].page
    values: dict[sp.Symbol, Any] = {}
    for book in books:
        said = book.found.kinematics
        used = book.found.law.isotropic.free_symbols | sp.S(said.energy).free_symbols
        used |= sp.Matrix([*book.found.law.strains, *said.constraints]).free_symbols
        used -= {*said.values, *said.rates, *book.optional, *map(jet, said.eliminated)}
        bends = [reference.CURVATURES[axis] for axis in reference.axes(book.found)]
        own = [length, *sorted(used, key=str), *(jet(k) for k in bends if k)]
        values |= {symbol: book.sample(symbol) for symbol in own}
    groups = {v: page.expanded(v) for v in page.definitions if v in page.defined}
    found = {
        v: e.xreplace(values)
        for v, e in groups.items()
        if e.free_symbols <= values.keys()
    }
    for text, numbers in (
        ("In any consistent units, its data are ", values),
        ("Its groups are then ", found),
    ):
        items = [
            math(f"{page.tex(v)} = {float(number):.4g}")
            for v, number in numbers.items()
        ]
        if items:
            yield Paragraph([text, *listed(items), "."])
    yield say(
        "Its other integrals are zero, and on an arc its shear centre is at the centroid."
    )
