"""The model and its analyses. Each analysis is imported when it is first used."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from directrix.errors import ModelError
from directrix.runtime.model import document, formats, reading
from directrix.runtime.model.plastic_analyses import PlasticAnalyses
from directrix.runtime.model.section_analyses import SectionAnalyses
from directrix.runtime.model.studies import Studies
from directrix.runtime.theories import Source

if TYPE_CHECKING:
    from directrix.runtime.stability.buckling import Buckling
    from directrix.runtime.stability.vibration import Vibration
    from directrix.runtime.statics.matrices import Matrices
    from directrix.runtime.statics.results import Result


class Model(SectionAnalyses, PlasticAnalyses, Studies):
    """A plane or space frame. `theories` names folders of generated theories."""

    @classmethod
    def from_dict(
        cls, data: Mapping[str, Any], *, theories: Source | Iterable[Source] = ()
    ) -> Model:
        """Build a model from the contents of a model file."""
        model = cls(theories=theories)
        reading.fill(model, data)
        return model

    def to_dict(self) -> dict[str, Any]:
        """The contents of the model's file."""
        return document.document(self._tables)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as TOML or JSON, by the ending of the path."""
        formats.write(self.to_dict(), Path(path))

    def assemble(self, *, backend: str = "auto") -> Matrices:
        """The stiffness matrix and the load vectors, before any support acts."""
        from directrix.runtime.frame import Frame
        from directrix.runtime.statics.matrices import Matrices
        from directrix.runtime.statics.system import System

        return Matrices(System(Frame(self._tables, backend)))

    def solve(
        self,
        second_order: bool = False,
        *,
        cases: Sequence[str] | None = None,
        backend: str = "auto",
    ) -> Result:
        """Solve every load case and combination, or those named in `cases`.

        `backend` is "numpy", "numba", or "auto", which compiles for large models.
        """
        from directrix.runtime.frame import Frame

        if second_order not in (False, True):
            raise ModelError(f"second_order is {second_order!r}, not true or false")
        if second_order:
            from directrix.runtime.stability.second_order import solve
        else:
            from directrix.runtime.statics.analysis import solve
        return solve(Frame(self._tables, backend), cases)

    def buckle(
        self, count: int = 1, *, case: str | None = None, constant: str | None = None
    ) -> Buckling:
        """The lowest critical factors on `case`, with `constant` held as it is."""
        from directrix.runtime.frame import Frame
        from directrix.runtime.stability.buckling import buckle

        return buckle(Frame(self._tables), count, case, constant)

    def modes(
        self, count: int = 6, *, mass: str = "consistent", prestress: str | None = None
    ) -> Vibration:
        """The lowest frequencies. `prestress` names a case whose forces stiffen or soften."""
        from directrix.runtime.frame import Frame
        from directrix.runtime.stability.vibration import modes

        return modes(Frame(self._tables), count, mass, prestress)


def load(
    path: str | PathLike[str],
    *,
    theories: Source | Iterable[Source] = (),
    check: bool = True,
) -> Model:
    """Read a model from a TOML or JSON file, and from the tables that it names.

    With `check=False` the model may be incomplete, to be finished in Python.
    """
    model, file = Model(theories=theories), formats.ModelFile(Path(path))
    reading.fill(model, file.data, file, check)
    return model
