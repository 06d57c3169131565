"""Choose between numpy and a compiled twin. Everything that has a twin asks `either`.

Work is counted in operations, one being an array's sum of two numbers, and no clock is
read. A twin that is loaded runs wherever it saves work. Each price before that is paid
once the work that was lost in numpy has reached it, which at worst doubles the cost of
the best choice in hindsight. Work counts toward starting numba within one process, and
toward compiling across all processes, since what is compiled is cached.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import NamedTuple, TypeVar

from directrix.errors import ModelError, unknown
from directrix.progress import watching

BACKENDS = ("auto", "numpy", "numba")
VARIABLE = "DIRECTRIX_BACKEND"  # of the environment: what stands in for "auto"
CALL = 650  # operations that any call of numpy costs
LOAD = 1e7  # reading one twin from numba's cache
START = 6e8  # importing numba and waking it

Found = TypeVar("Found")


class Twin(NamedTuple):
    name: str  # unique in the process
    source: Path
    price: float  # the operations that compiling it costs


def chosen(backend: str) -> str:
    """Check what a user asks for, and let the environment settle "auto"."""
    if backend not in BACKENDS:
        raise ModelError(unknown("backend", backend, BACKENDS))
    if backend == "auto":
        backend = os.environ.get(VARIABLE) or backend
    if backend not in BACKENDS:
        raise ModelError(f"{VARIABLE}: {unknown('backend', backend, BACKENDS)}")
    return backend


def either(
    backend: str,
    twin: Twin,
    saving: float,
    plain: Callable[[], Found],
    compiled: Callable[[], Found],
) -> Found:
    """Call one of the two. `saving` is the work that `compiled` would spare this time.

    Nothing may import numba before `compiled` is called.
    """
    if backend == "numpy" or backend == "auto" and saving <= 0:
        return plain()
    return POLICY.run(twin, saving, plain, compiled, insist=backend == "numba")


@dataclass
class Account:
    """Of one twin in this process."""

    lost: float = 0.0  # the work that it would have saved
    noted: float = 0.0  # how much of that the ledger has been told
    paid: bool = False  # whether it is in the cache, or worth compiling
    loaded: bool = False
    broken: bool = False


class Policy:
    def __init__(self) -> None:
        self.accounts: dict[str, Account] = {}
        self.lost, self.started = 0.0, False
        self._loading = Lock()
        self._stuck = False

    def run(
        self,
        twin: Twin,
        saving: float,
        plain: Callable[[], Found],
        compiled: Callable[[], Found],
        insist: bool,
    ) -> Found:
        account = self.accounts.setdefault(twin.name, Account())
        if account.loaded:
            return compiled()
        if self._stuck or not (insist or self._is_due(twin, account, saving)):
            return plain()
        lock = self._loading
        if lock.acquire(blocking=insist):  # no other thread need wait for a compiler
            try:
                return self._load(twin, account, compiled)
            except Exception:
                if insist:
                    raise
                account.broken = True
            finally:
                lock.release()
        return plain()

    def _is_due(self, twin: Twin, account: Account, saving: float) -> bool:
        if account.broken:
            return False
        account.lost += saving
        self.lost += saving
        if not self.started and self.lost < START:
            return False
        if not account.paid and account.lost - account.noted >= LOAD:
            total = _entered(twin, account.lost - account.noted)
            account.noted = account.lost
            account.paid = max(total, account.lost) >= twin.price
        if not account.paid or self.started:
            return account.paid
        every = list(self.accounts.values())
        return sum(each.lost for each in every if each.paid) >= START

    def _load(self, twin: Twin, account: Account, call: Callable[[], Found]) -> Found:
        with watching("compiling"):
            try:
                found = call()
            except RuntimeError as error:
                if "no locator available" not in str(error):
                    raise
                sys.modules["numba"].config.CACHE_DIR = _scratch().name  # noqa: B010
                found = call()
        if not account.paid:
            _entered(twin, twin.price)
        self.started = account.loaded = account.paid = True
        return found

    def after_fork(self) -> None:
        """A thread that was loading stayed with the parent, and keeps numba's locks."""
        self._stuck |= self._loading.locked()
        self._loading = Lock()
        for account in self.accounts.values():
            account.noted = account.lost  # the parent tells the ledger


def _entered(twin: Twin, work: float) -> float:
    """Add to the twin's page of the ledger, and give its total: zero if none is kept.

    Processes that write at once may lose an entry, which only delays the compiling.
    """
    named = map(os.environ.get, ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"))
    for folder in filter(None, (*named, os.path.expanduser("~/.cache"))):
        if folder.startswith("~"):  # there is no home
            continue
        with suppress(OSError):
            page, total = Path(folder, "directrix", "ledger", _page(twin)), work
            with suppress(FileNotFoundError, ValueError, OverflowError):
                total += max(0, int(page.read_text("ascii")))
            page.parent.mkdir(parents=True, exist_ok=True)
            page.write_text(str(int(total)), "ascii")
            return total
    return 0.0


def _page(twin: Twin) -> str:
    """Its name changes with whatever makes numba's cache stale."""
    numba = find_spec("numba")
    files = (twin.source, Path(numba and numba.origin or sys.executable))
    stamps = [(str(file), file.stat().st_mtime, file.stat().st_size) for file in files]
    key = hashlib.sha256(repr((twin.name, sys.version, stamps)).encode()).hexdigest()
    return key[:32]


@cache
def _scratch() -> TemporaryDirectory[str]:
    """For numba's cache if none of its own places can be written. It ends with the process."""
    return TemporaryDirectory(prefix="directrix-", ignore_cleanup_errors=True)


POLICY = Policy()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: POLICY.after_fork())
