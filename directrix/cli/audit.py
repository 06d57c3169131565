"""directrix audit, directrix compare and directrix check-formula."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from directrix.cli.options import AsJson
from directrix.errors import TheoryError
from directrix.outputs import write_outputs
from directrix.progress import counted

THEORY = "A built-in theory such as bernoulli_plane, or FILE.py, or FILE.py:NAME."
Theory = Annotated[str, typer.Argument(help=THEORY)]


def audit(
    theory: Annotated[str | None, typer.Argument(help=THEORY)] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="A .html, .tex or .md file; with --all, a folder."
        ),
    ] = None,
    every: Annotated[
        bool, typer.Option("--all", help="Write a file for each theory, and an index.")
    ] = False,
    format: Annotated[
        str | None, typer.Option(help="With --all: html (the default), tex or md.")
    ] = None,
    generated: Annotated[
        Path | None, typer.Option(help="The folder of generated kernels to check.")
    ] = None,
    budget: Annotated[
        float | None,
        typer.Option(
            min=0, help="Seconds for the closed forms of your own theory (10)."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Write a derivation up as a paper and check it. Exits 1 if a check fails."""
    from directrix.derive.audit import manuscript, paper
    from directrix.derive.theories import by_name
    from directrix.derive.theories.folded import folded

    if theory is None and not every:
        raise TheoryError("name a theory, or pass --all")
    if format and not (every and output and format in manuscript.FORMATS):
        raise TheoryError("--format is html, tex or md, and goes with --all -o FOLDER")
    theories: list[Any] = [*by_name.BUILT_IN, folded.name]
    if theory:
        theories = [theory] if theory == folded.name else by_name.theories_named(theory)
    if budget is not None and (
        theory == folded.name or by_name.is_built_in(theories[0])
    ):
        raise TheoryError("--budget is for a theory file; the built-in ones have none")
    ending = manuscript.format_of(output) if output and not every else format or "html"
    audits = []
    for one in counted("theories", theories):
        seconds = paper.BUDGET if budget is None else budget
        audits.append(done := paper.audit(one, generated=generated, budget=seconds))
        failed = [check for check in done.checks if not check.passed]
        for line in (
            f"{done.module}: {done.summary}",
            *(failed if output else done.checks),
        ):
            typer.echo(line, err=as_json)
    if output and every:
        pages = {one.module: one for one in audits} | {
            "index": paper.index(audits, ending)
        }
        output.mkdir(parents=True, exist_ok=True)
        write_outputs(
            {output / f"{n}.{ending}": p.text(ending) for n, p in pages.items()}
        )
    elif output:
        write_outputs({output: manuscript.rendered(audits, ending)})
    if as_json:
        print(
            json.dumps({"format": 1, "audits": [a.to_dict() for a in audits]}, indent=2)
        )
    elif output:
        print(f"wrote {output}")
    if not all(one.passed for one in audits):
        raise typer.Exit(1)


def compare(
    first: Theory,
    second: Theory,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .html, .tex or .md file.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show what differs in the assumptions, equations and stiffness of two theories."""
    from directrix.derive.audit import comparison

    result = comparison.compare(first, second)
    if output:
        result.write(output)
    if as_json:
        print(json.dumps(result.to_dict(), indent=2))
    else:
        print(f"wrote {output}" if output else result.text("md"))


def check_formula(
    theory: Theory,
    quantity: Annotated[
        str,
        typer.Argument(help="characteristic_polynomial (in lam), or a kernel's name."),
    ],
    formula: Annotated[
        str,
        typer.Argument(
            help="Such as '12*EIz/L^3'. Put one that starts with - in brackets."
        ),
    ],
    axis: Annotated[str, typer.Option(help="straight, arc or arc_y.")] = "straight",
    entry: Annotated[
        tuple[int, int] | None, typer.Option(help="A row and a column, counted from 0.")
    ] = None,
    where: Annotated[
        list[str] | None, typer.Option(help="NAME=EXPRESSION. May be repeated.")
    ] = None,
) -> None:
    """Prove a formula against the derived one, or exit 1 with a counter-example."""
    from directrix.derive.audit import claims

    pairs = [item.partition("=") for item in where or ()]
    given = {name.strip(): value for name, _, value in pairs if value}
    if len(given) != len(pairs):
        raise TheoryError("--where takes NAME=EXPRESSION, once for each name")
    verdict = claims.check_formula(
        theory, quantity, formula, axis=axis, entry=entry, where=given
    )
    print(verdict)
    if not verdict.holds:
        if verdict.derived is not None:
            print(
                f"Derived: {verdict.derived[verdict.entry] if verdict.entry else verdict.derived}"
            )
        raise typer.Exit(1)


COMMANDS = [audit, compare, check_formula]
