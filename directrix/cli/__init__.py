"""The command line. Exit 0 on success, 1 when a check fails, 2 on bad input."""

import atexit
import gc
import io
import sys
import warnings
from typing import Annotated

import typer

import directrix
from directrix.cli import (
    audit,
    collapse,
    generate,
    moving,
    path_command,
    schema,
    section,
    solve,
    stability,
)
from directrix.errors import ModelError, TheoryError
from directrix.progress import watched

app = typer.Typer(
    help="Beams, arches and frames: from a kinematic hypothesis to a solver.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
for module in (
    solve,
    stability,
    path_command,
    moving,
    collapse,
    section,
    generate,
    schema,
    audit,
):
    for command in module.COMMANDS:
        app.command()(watched(command.__name__.replace("_", " "))(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"directrix {directrix.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_print_version,
            is_eager=True,
            help="Print the version.",
        ),
    ] = False,
) -> None:
    pass


def main() -> None:
    # Searching the imported modules for garbage costs a tenth of a short run.
    gc.freeze()
    atexit.register(gc.freeze)
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may lack a name's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="directrix")
    except (ModelError, TheoryError, OSError) as error:
        for line in str(error).splitlines():
            print(f"error: {line}", file=sys.stderr)
        sys.exit(2)
