"""Studies of many variants of a model."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

from directrix.runtime.model.builder import Builder

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from directrix.runtime.model.model import Model
    from directrix.runtime.sweep.study import Sweep


class Studies(Builder):
    def sweep(
        self,
        values: Mapping[Any, Any],
        *,
        case: str | None = None,
        extremes: str | Sequence[str] = (),
        second_order: bool = False,
        measure: Callable[[Model], Any] | None = None,
        executor: Executor | None = None,
        progress: bool | None = None,
    ) -> Sweep:
        """Solve one variant for each row of `values`; see docs/sweeps.md.

        A key is a place in the model's file, such as "sections.beam.Iz".
        """
        from directrix.runtime.sweep.study import sweep

        model = cast("Model", self)
        return sweep(
            model, values, case, extremes, second_order, measure, executor, progress
        )
