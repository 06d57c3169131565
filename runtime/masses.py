"""The masses on the nodes, as arrays."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from directrix.errors import ModelError
from directrix.runtime.model.tables import Tables

if TYPE_CHECKING:
    from directrix.runtime.frame import Frame


class Masses:
    def __init__(self, frame: Frame, tables: Tables) -> None:
        specs = tables.masses
        self.nodes = np.array([frame.nodes.index[name] for name in specs], dtype=int)
        self.mass = np.array([spec.mass for spec in specs.values()])
        self.inertias, self.offsets = np.zeros((2, len(specs), 3))
        for row, (name, spec) in enumerate(specs.items()):
            self.inertias[row] = spec.Ix, spec.Iy, spec.Iz
            if spec.offset is not None:
                self.offsets[row] = frame.vector(spec.offset, f"mass {name!r}: offset")
            if not frame.space and (spec.Ix or spec.Iy):
                raise ModelError(f"mass {name!r}: Ix and Iy need a space model")
