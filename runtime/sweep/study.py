"""Solve many variants of one model, in this process or on an executor."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import suppress
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import (
    ModelError,
    keeping_warnings,
    refuse,
    unknown,
    warn,
)
from directrix.progress import watching
from directrix.runtime.frame.resolved import resolve
from directrix.runtime.kernels.vocabulary import FORCES, PLANE, STANDARD
from directrix.runtime.numerics.arrays import Array, frozen
from directrix.runtime.numerics.caveats import Caveated
from directrix.runtime.numerics.tables import data_frame
from directrix.runtime.numerics.values import Extreme
from directrix.runtime.schema.builder import Builder, contents_of
from directrix.runtime.schema.contents import Contents
from directrix.runtime.stability import second_order
from directrix.runtime.statics import analysis
from directrix.runtime.statics.analysis import chosen_cases, scaled_case
from directrix.runtime.sweep import together
from directrix.runtime.sweep.variants import Variants

Measure = Callable[[Any], ArrayLike]  # of a Model, which the runtime does not know
TOGETHER = 50_000  # members in one batch
APART = 50  # variants in one task, at most, when each is solved alone


@dataclass(frozen=True)
class Task:
    """What to find for each variant."""

    case: str
    extremes: tuple[str, ...]
    second_order: bool
    measure: Measure | None

    def run(
        self, some: Variants, batch: bool
    ) -> tuple[list[tuple[Array, dict[str, Array]]], dict[int, str]]:
        """Rows with their results, and a message for each row that failed."""
        found, failed, waiting = [], {}, np.ones(len(some), dtype=bool)
        rows = (
            np.flatnonzero(together.ordinary(some)) if batch else np.zeros(0, dtype=int)
        )
        if len(rows) > 1:
            # Whatever the batch cannot vouch for is solved alone, with its own message.
            with suppress(ModelError, np.linalg.LinAlgError), np.errstate(all="ignore"):
                results, sure = together.solve_together(
                    some[rows], self.case, self.extremes
                )
                found.append(
                    (rows[sure], {name: v[sure] for name, v in results.items()})
                )
                waiting[rows[sure]] = False
        for row in np.flatnonzero(waiting).tolist():
            try:
                found.append((np.array([row]), self._alone(some.model(row))))
            except Exception as error:  # a user's own measure may raise anything
                failed[row] = f"{type(error).__name__}: {error}"
        return found, failed

    def run_elsewhere(self, some: Variants, batch: bool) -> tuple[Any, list[str]]:
        """With the warnings, which a worker's thread or process would keep to itself."""
        with keeping_warnings() as said:
            return self.run(some, batch), list(said)

    def _alone(self, model: Builder) -> dict[str, Array]:
        if self.measure is not None:
            return {"values": np.asarray(self.measure(model), dtype=float)[None]}
        solve = second_order.solve if self.second_order else analysis.solve
        result = solve(resolve(contents_of(model)), [self.case])
        found = {
            "displacements": result.displacements(),
            "reactions": result.reactions(),
        }
        found |= {name: np.transpose(result.extremes(name)) for name in self.extremes}
        return {name: values[None] for name, values in found.items()}


@dataclass(frozen=True)
class Sweep(Caveated):
    """Arrays with one row for each variant. Those of a failed variant are NaN."""

    nodes: tuple[str, ...]
    members: tuple[str, ...]
    ok: Array
    failed: Mapping[int, str]
    _arrays: dict[str, Array] = field(repr=False)

    @property
    def displacements(self) -> Array:
        """(variants, nodes, fields), as Result.displacements gives each."""
        return self._get("displacements")

    @property
    def reactions(self) -> Array:
        return self._get("reactions")

    @property
    def values(self) -> Array:
        """What `measure` returned."""
        return self._get("values")

    def extremes(self, quantity: str) -> Extreme:
        """Arrays of (variants, members), for a quantity that the sweep was asked for."""
        return Extreme._make(np.moveaxis(self._get(quantity), 2, 0))

    def to_pandas(self, table: str = "displacements") -> Any:
        """A row for each variant and node of "displacements" or "reactions", for each
        variant and member of an extreme such as "Mz", or for each variant of "values".
        """
        values, count = self._get(table), len(self.ok)
        if table == "values":
            return data_frame(values.reshape(count, -1)).rename_axis("variant")
        noun, names, columns = "member", self.members, list(Extreme._fields)
        if table in ("displacements", "reactions"):
            fields = PLANE if values.shape[2] == 3 else STANDARD
            words = FORCES if table == "reactions" else STANDARD
            noun, names, columns = (
                "node",
                self.nodes,
                [words[STANDARD.index(f)] for f in fields],
            )
        index = {
            "variant": np.repeat(np.arange(count), len(names)),
            noun: names * count,
        }
        return data_frame(
            index | dict(zip(columns, values.reshape(-1, len(columns)).T))
        )

    def _get(self, name: str) -> Array:
        if name not in self._arrays:
            raise ModelError(
                f"the sweep did not keep {name!r}; it has {', '.join(self._arrays)}"
            )
        return frozen(self._arrays[name])


def sweep(
    contents: Contents,
    every: Variants,
    case: str | None,
    extremes: str | Sequence[str],
    second_order: bool,
    measure: Measure | None,
    executor: Executor | None,
    progress: bool | None,
) -> Sweep:
    extremes = (extremes,) if isinstance(extremes, str) else tuple(extremes)
    if measure is not None and (case is not None or extremes or second_order):
        raise ModelError(
            "measure runs its own analysis: leave out case, extremes and second_order"
        )
    task = Task(
        "" if measure else _checked(contents, case, extremes),
        extremes,
        second_order,
        measure,
    )
    nodes, members = (tuple(every.data.get(key, ())) for key in ("nodes", "members"))
    batch = measure is None and not second_order and together.suits(every)
    size = max(
        1,
        (TOGETHER // len(members) if batch else min(APART, len(every) // 32)),
    )
    arrays: dict[str, Array] = {}
    failed: dict[int, str] = {}
    done = 0
    with watching("variants", len(every), progress) as report:
        for start, (found, faults) in _outcomes(task, every, size, batch, executor):
            failed |= {start + row: message for row, message in faults.items()}
            for rows, results in found:
                failed |= _keep(arrays, start + rows, results, len(every))
            report(done := done + min(size, len(every) - start))
    failed = dict(sorted(failed.items()))
    if failed:
        row, message = next(iter(failed.items()))
        if len(failed) == len(every):
            raise ModelError(f"every variant failed; the first with {message}")
        message = f"{len(failed)} of {len(every)} variants failed; variant {row} with {message}"
        warn(message)
    ok = frozen(~np.isin(np.arange(len(every)), list(failed)))
    return Sweep(nodes, members, ok, MappingProxyType(failed), arrays)


def _checked(contents: Contents, case: str | None, extremes: tuple[str, ...]) -> str:
    frame = resolve(contents)
    [name] = chosen_cases(frame, [scaled_case(frame, case, None)])
    fields = (*frame.standard, *frame.loads.extras)
    known = (*(frame.force_names[name] for name in fields), *fields)
    refuse(
        [
            unknown("quantity", quantity, known)
            for quantity in extremes
            if quantity not in known
        ]
    )
    return name


def _outcomes(
    task: Task, every: Variants, size: int, batch: bool, executor: Executor | None
) -> Iterator[tuple[int, Any]]:
    parts = {start: every[start : start + size] for start in range(0, len(every), size)}
    if executor is None:
        yield from ((start, task.run(part, batch)) for start, part in parts.items())
        return
    futures = {
        executor.submit(task.run_elsewhere, part, batch): start
        for start, part in parts.items()
    }
    try:
        for future in as_completed(futures):
            start = futures[future]
            try:
                outcome, said = future.result()
            except Exception as error:  # a lost worker, or a task that cannot be sent
                fault = f"{type(error).__name__}: {error}"
                outcome, said = ([], dict.fromkeys(range(len(parts[start])), fault)), []
            for text in said:
                warn(text)
            yield start, outcome
    finally:
        for future in futures:
            future.cancel()


def _keep(
    arrays: dict[str, Array], rows: Array, results: dict[str, Array], count: int
) -> dict[int, str]:
    for name, values in results.items():
        if name not in arrays:
            arrays[name] = np.full((count, *values.shape[1:]), np.nan)
        if values.shape[1:] != arrays[name].shape[1:]:
            message = (
                f"its {name} have the shape {values.shape[1:]}, unlike the others'"
            )
            return dict.fromkeys(rows.tolist(), message)
        arrays[name][rows] = values
    return {}
