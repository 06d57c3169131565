"""Time pieces of work, each side in a process of its own, and print the ratios."""

import multiprocessing
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np


class Timing(NamedTuple):
    seconds: float  # the median
    megabytes: float  # the peak of the whole process
    answer: Any


def _measure(
    work: Callable, arguments: tuple, repeats: int, warm: tuple | None
) -> Timing:
    work(*(arguments if warm is None else warm))  # imports and caches are not timed
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work(*arguments)
        times.append(time.perf_counter() - start)
    status = Path("/proc/self/status").read_text()  # ru_maxrss would count the parent
    peak = int(status.partition("VmHWM:")[2].split()[0]) / 1024
    return Timing(statistics.median(times), peak, answer)


def measure(
    work: Callable, *arguments: Any, repeats: int = 5, warm: tuple | None = None
) -> Timing:
    """`warm` gives smaller arguments for the first run, which is not counted."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context) as pool:
        return pool.submit(_measure, work, arguments, repeats, warm).result()


def compare(title: str, ours: Timing, peer: str, theirs: Timing, agree: float) -> None:
    """Stop unless the answers agree to within `agree` of the largest."""
    gap = (
        np.abs(np.subtract(ours.answer, theirs.answer)).max()
        / np.abs(ours.answer).max()
    )
    if not gap <= agree:
        raise SystemExit(f"{title}: the answers of {peer} differ by {gap:.1e}")
    print(
        f"{title}: {ours.seconds:.3g} s, {ours.megabytes:.0f} MB; {peer} {theirs.seconds:.3g} s, "
        f"{theirs.megabytes:.0f} MB; {theirs.seconds / ours.seconds:.3g}x; "
        f"answers differ by {gap:.0e}",
        flush=True,
    )
