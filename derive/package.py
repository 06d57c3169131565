"""Write a folder of generated modules, or check that it is fresh."""

import runpy
import traceback
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from directrix.derive.derivation import BUDGET, Progress, derive
from directrix.derive.emit import BANNER, emit_theory, render
from directrix.derive.theory import Theory
from directrix.errors import TheoryError
from directrix.files import write_files

Theories = Theory | Iterable[Theory] | str | PathLike[str]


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
    texts = {"__init__.py": render("package.py.j2")}
    for theory in [theories] if isinstance(theories, Theory) else theories:
        found = derive(theory, budget=budget, progress=progress)
        if f"{found.module}.py" in texts:
            raise TheoryError(f"two different theories are named {theory.name!r}")
        if progress:
            for note in (*found.notes, "writing kernels"):
                progress(f"{theory.name}: {note}")
        texts |= emit_theory(found)
    return texts


def built_in_sources(progress: Progress | None = None) -> dict[str, str]:
    """No budget applies, so the outcome does not depend on the machine's speed."""
    from directrix.derive import plasticity, sections, stability
    from directrix.derive.theories import BUILT_IN

    texts = sources(BUILT_IN, None, progress)
    for subject in (stability, sections, plasticity):
        texts |= subject.sources()
    return texts


def declared_in(path: Path) -> list[Theory]:
    """Run a Python file and collect its theories, less the built-in ones it imports."""
    from directrix.derive.theories import BUILT_IN

    if not path.is_file():
        raise TheoryError(f"there is no theory file {str(path)!r}")
    try:
        values = runpy.run_path(str(path)).values()
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {f.lineno}" for f in frames if f.filename == str(path)]
        place = f"{path}{lines[-1] if lines else ''}"
        raise TheoryError(f"{place}: {type(error).__name__}: {error}") from error
    found = {id(v): v for v in values if isinstance(v, Theory)}
    own = [t for key, t in found.items() if key not in map(id, BUILT_IN)]
    if not own:
        raise TheoryError(f"{path} assigns no Theory of its own to a name")
    return own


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
    for path in folder.glob("*.py") if prune else ():
        if path.name not in texts and _is_generated(path):
            path.unlink()


def _is_generated(path: Path) -> bool:
    return path.is_file() and path.read_bytes().startswith(BANNER.encode())


def _holds(path: Path, text: str) -> bool:
    return path.is_file() and path.read_bytes() == text.encode()
