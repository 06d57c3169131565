"""Write a folder of generated modules, or check that it is fresh."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from directrix.derive.codegen.emit import BANNER, emit_theory, render, solver_sources
from directrix.derive.derivation import BUDGET, Progress, derive
from directrix.derive.theories.by_name import declared_in
from directrix.derive.theory import Theory
from directrix.errors import TheoryError
from directrix.files import write_files
from directrix.progress import counted, watched

Theories = Theory | Iterable[Theory] | str | PathLike[str]


@watched("generate")
def generate(
    theories: Theories,
    folder: str | PathLike[str],
    *,
    budget: float | None = BUDGET,
    progress: Progress | None = None,
) -> Path:
    """Derive theories, or those that a Python file declares, and write their modules.

    Other modules in the folder stay. Pass the folder to `Model(theories=...)`.
    """
    write_package(sources(theories, budget, progress), Path(folder), prune=False)
    return Path(folder)


def sources(
    theories: Theories, budget: float | None, progress: Progress | None
) -> dict[str, str]:
    """The text of every file of the package, by file name."""
    if isinstance(theories, str | PathLike):
        theories = declared_in(Path(theories))
    elif isinstance(theories, Theory):
        theories = [theories]
    texts = {"__init__.py": render("package.py.j2"), **solver_sources()}
    for theory in counted("theories", list(theories)):
        found = derive(theory, budget=budget, progress=progress)
        if f"{found.module}.py" in texts:
            raise TheoryError(f"two different theories are named {theory.name!r}")
        if progress:
            for note in (*found.notes, "writing kernels"):
                progress(f"{theory.name}: {note}")
        texts |= emit_theory(found)
    return texts


def differences(texts: dict[str, str], folder: Path) -> list[str]:
    """One line for each file that is changed, missing or extra."""
    present = {path.name for path in folder.glob("*")} - {"__pycache__"}
    stale = [name for name, text in texts.items() if not _holds(folder / name, text)]
    found = [f"{'changed' if name in present else 'missing'}: {name}" for name in stale]
    return found + [f"extra: {name}" for name in sorted(present - texts.keys())]


def write_package(texts: dict[str, str], folder: Path, *, prune: bool) -> None:
    """Replace only files that carry the banner; with `prune`, drop the stale ones."""
    for name in texts:
        if (folder / name).exists() and not _is_generated(folder / name):
            raise TheoryError(
                f"{folder / name} was not generated, so it will not be overwritten: "
                "choose another folder"
            )
    folder.mkdir(parents=True, exist_ok=True)
    changed = {
        folder / name: text
        for name, text in texts.items()  # an untouched file keeps its compiled cache
        if not _holds(folder / name, text)
    }
    write_files(changed)
    if prune:
        for path in folder.glob("*.py"):
            if path.name not in texts and _is_generated(path):
                path.unlink()


def _is_generated(path: Path) -> bool:
    return path.is_file() and path.read_bytes().startswith(BANNER.encode())


def _holds(path: Path, text: str) -> bool:
    return path.is_file() and path.read_bytes() == text.encode()
