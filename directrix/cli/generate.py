"""directrix generate and directrix theories."""

from pathlib import Path
from typing import Annotated

import typer

from directrix.cli.options import Theories
from directrix.cli.terminal import print_table
from directrix.errors import TheoryError
from directrix.runtime.kernels.importing import BUILT_IN
from directrix.runtime.kernels.library import Library


def generate(
    theory: Annotated[
        Path | None,
        typer.Argument(
            help="A Python file of theories. Without it: the built-in ones."
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The folder to write.")
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; exit 1 unless it is fresh.")
    ] = False,
    budget: Annotated[
        float | None,
        typer.Option(min=0, help="Seconds for the closed forms of each theory (10)."),
    ] = None,
) -> None:
    """Derive theories and write their kernels."""
    from directrix.derive.codegen import built_in, package

    def progress(message: str) -> None:
        typer.echo(message, err=True)

    if theory is None and budget is not None:
        raise TheoryError("--budget is for a theory file; the built-in ones have none")
    if theory is None:
        texts = built_in.built_in_sources(progress)
    elif output is None:
        raise TheoryError(f"name a folder for the kernels: generate {theory} -o FOLDER")
    else:
        texts = package.sources(
            theory, package.BUDGET if budget is None else budget, progress
        )
    folder = output or BUILT_IN
    if not check:
        package.write_package(texts, folder, prune=folder == BUILT_IN)
        print(f"wrote {len(texts)} files to {folder}")
    elif stale := package.differences(texts, folder):
        print("\n".join(stale))
        raise typer.Exit(1)
    else:
        print(f"{folder} is fresh")


def theories(theories: Theories = None) -> None:
    """List the theories that a model can name."""
    library = Library()
    for source in theories or ():
        library.add(source)
    rows = [
        {
            "theory": theory.name,
            "model": "space" if theory.space else "plane",
            "fields": " ".join(theory.nodal + theory.family_names),
            "assumption": theory.assumption,
        }
        for theory in library.every()
    ]
    print_table("Theories", rows)


COMMANDS = [generate, theories]
