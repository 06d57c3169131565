"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ModelFile = Annotated[Path, typer.Argument(help="A model file, .toml or .json.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the whole result as JSON.")]
Theories = Annotated[
    list[Path] | None,
    typer.Option("--theories", help="A folder of generated theories. May be repeated."),
]
