"""Share compiled work among the cores."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from threading import Lock
from typing import Any

import numpy as np

from directrix.runtime.numerics.arrays import Array

SMALL = (
    400  # rows of a dense matrix, below which waking threads costs more than it saves
)
SHARE = 10_000  # rows of a compiled kernel that are worth a further thread
MANY = 500  # members
_LIMITING = Lock()


def cores() -> int:
    """Those that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_threads(function: Callable[..., None], *arrays: Array) -> None:
    """Share the rows of a compiled kernel's arguments among the cores."""
    count = len(arrays[-1])
    if count < SHARE or (workers := min(cores(), 1 + count // SHARE)) == 1:
        return function(*arrays)
    function(*(array[:0] for array in arrays))  # compile once, not in every thread
    cuts = np.linspace(0, count, workers + 1).astype(int)
    shares = [[array[a:b] for array in arrays] for a, b in zip(cuts, cuts[1:])]
    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(lambda share: function(*share), shares))


@contextmanager
def threads_for(rows: int) -> Iterator[None]:
    """Keep BLAS to one thread for many operations on small matrices.

    The limit is the whole process's, so only the first caller sets and restores it.
    """
    if rows >= SMALL or not _LIMITING.acquire(blocking=False):
        yield
        return
    try:
        with _pools().limit(limits=1, user_api="blas"):
            yield
    finally:
        _LIMITING.release()


def threads_for_members(count: int) -> AbstractContextManager[None]:
    """The dense work of a large frame comes in small pieces. BLAS's threads gain nothing
    on those, and spin between them on the cores that the sparse solver needs."""
    return threads_for(0) if count >= MANY else nullcontext()


@cache
def _pools() -> Any:
    import scipy.linalg  # noqa: F401  # it has a BLAS of its own
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
