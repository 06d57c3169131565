"""Show on a terminal that long work goes on, and how far it is.

Work announces itself with `watching` or `watched`, which only note it. A thread of its
own draws the line, so a single long call is shown too, unless it holds Python's lock.
"""

import atexit
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache, wraps
from inspect import isfunction, isgeneratorfunction
from typing import Any, ParamSpec, TypeVar

from directrix.status_line import StatusLine, is_terminal

PATIENCE = 2.0  # seconds before anything is shown
TICK = 0.15  # seconds between drawings; parts younger than two of these are left out
BAR = 20  # characters

Given = ParamSpec("Given")
Found = TypeVar("Found")
Class = TypeVar("Class", bound=type)


class Work:
    """A piece of work that is going on."""

    __slots__ = ("began", "done", "label", "shown", "thread", "total")

    def __init__(self, label: str, total: float | None, shown: bool | None) -> None:
        self.label, self.total, self.shown = label, total, shown
        self.done: float | None = None

    def __enter__(self) -> Callable[[float], None]:
        if _BOARD.works or self.shown is not None or _audience():
            self.began, self.thread = time.monotonic(), threading.get_ident()
            _BOARD.add(self)
        return self.report

    def __exit__(self, fault: object, *_: object) -> None:
        if fault and self in _BOARD.works:  # a loop that it broke may never be closed
            works = list(_BOARD.works)
            for inner in works[works.index(self) + 1 :]:
                if inner.thread == self.thread:
                    _BOARD.remove(inner)
        _BOARD.remove(self)

    def report(self, done: float) -> None:
        self.done = done
        if self.shown and done == self.total:
            _BOARD.draw()
        elif _BOARD.works and _audience() == "notebook":
            _BOARD.draw(after=TICK)  # another thread would write to another cell

    def __str__(self) -> str:
        if self.done is None:
            return self.label
        if not self.total:
            return f"{self.label} {self.done:.6g}"
        share = min(max(self.done / self.total, 0), 1)
        return f"{self.label} [{'#' * int(BAR * share):{BAR}}] {share:.0%}"


def watching(label: str, total: float | None = None, shown: bool | None = None) -> Work:
    """A context for long work. It gives a function that takes how much is done.

    By default the work is shown on a terminal once it has taken a while. `shown` makes
    that at once and anywhere, or never, for all the work inside it too.
    """
    return Work(label, total, shown)


def counted(label: str, items: Sequence[Found]) -> Iterator[Found]:
    """The items, as the steps of a part of some watched work."""
    if len(items) < 2:
        yield from items
        return
    with watching(label, len(items)) as report:
        for done, item in enumerate(items):
            report(done)
            yield item


def watched(label: str) -> Callable[[Callable[Given, Found]], Callable[Given, Found]]:
    """Make each call of a function a piece of work."""

    def decorate(function: Callable[Given, Found]) -> Callable[Given, Found]:
        @wraps(function)
        def working(*arguments: Given.args, **options: Given.kwargs) -> Found:
            if not (_BOARD.works or _audience()):
                return function(*arguments, **options)
            with Work(label, None, None):
                return function(*arguments, **options)

        return working

    return decorate


def methods_watched(cls: Class) -> Class:
    """Watch the public methods and cached properties of a class, by their names."""
    for name, member in list(vars(cls).items()):
        if name.startswith("_"):
            continue
        watch = watched(name.replace("_", " "))
        if isinstance(member, cached_property):
            member.func = watch(member.func)
        elif isfunction(member) and not isgeneratorfunction(member):
            setattr(cls, name, watch(member))
    return cls


class Board:
    """The work of all threads, in the order in which it began. The oldest is shown.

    Quick work takes no lock: each side first sets its own flag, and then reads the other's.
    """

    def __init__(self) -> None:
        self.works: dict[Work, None] = {}
        self.line = StatusLine()
        self.showing: Work | None = None
        self.ticking = self.closed = False
        self.drawn_at = 0.0

    def add(self, work: Work) -> None:
        self.works[work] = None
        if work.shown:
            self.draw()
        if not self.ticking and (work.shown or _audience() == "terminal"):
            self._start()

    def remove(self, work: Work) -> None:
        self.works.pop(work, None)
        if self.showing is work:
            self.clear()

    def clear(self) -> None:
        with self.line.lock:
            self.line.remove()
            self.showing = None

    def draw(self, after: float = 0.0) -> None:
        with self.line.lock:
            now, works = time.monotonic(), list(self.works)
            if not works or now < self.drawn_at + after:
                return
            first, before = works[0], self.showing
            self.showing, self.drawn_at = first, now
            chain = [work for work in works if work.thread == first.thread]
            if first in self.works and self._due(chain, now):
                self.line.show(_text(chain, now))
            elif before is not None:
                self.clear()

    def _due(self, chain: list[Work], now: float) -> bool:
        if self.closed or _is_worker() or any(work.shown is False for work in chain):
            return False
        return any(work.shown for work in chain) or (
            now >= chain[0].began + PATIENCE
            and os.environ.get("DIRECTRIX_PROGRESS") != "0"
            and (is_terminal(sys.stderr) or _audience() == "notebook")
        )

    def _start(self) -> None:
        with self.line.lock, suppress(RuntimeError):  # no thread may be left to have
            if not (self.ticking or self.closed):
                threading.Thread(
                    target=self._tick, name="progress", daemon=True
                ).start()
                self.ticking = True

    def _tick(self) -> None:
        while True:
            time.sleep(TICK)
            with self.line.lock:
                self.ticking = False
                if self.closed or not self.works:
                    return
                self.ticking = True
                self.draw()

    def close(self) -> None:
        self.closed = True
        self.clear()

    def after_fork(self) -> None:
        """In the child. The line on the terminal stays the parent's."""
        self.line.forget()
        self.works.clear()
        self.showing, self.closed = None, True


def _text(chain: list[Work], now: float) -> str:
    """Such as: / 12 s  solve: case wind [####      ] 40%: factorising."""
    parts = (
        str(work)
        for work in chain
        if work is chain[0] or work.shown or now >= work.began + min(2 * TICK, PATIENCE)
    )
    seconds = now - chain[0].began
    wheel = "|/-\\"[int(seconds / TICK) % 4]
    return f"{wheel} {seconds:.0f} s  {': '.join(dict.fromkeys(parts))}"


def _audience() -> str:
    """Who sees stderr: "terminal", "notebook" or ""."""
    try:
        return _audience_of(sys.stderr)
    except TypeError:  # a stand-in that cannot be hashed
        return ""


@lru_cache(maxsize=1)
def _audience_of(stream: Any) -> str:
    if type(stream).__module__.startswith("ipykernel"):
        return "notebook"
    return "terminal" if is_terminal(stream) else ""


def _is_worker() -> bool:
    workers = sys.modules.get("multiprocessing.process")
    return bool(workers and getattr(workers, "parent_process", bool)())


_BOARD = Board()
atexit.register(_BOARD.close)
if hasattr(os, "register_at_fork"):  # never in the middle of a drawing
    os.register_at_fork(
        before=lambda: _BOARD.line.lock.acquire(),
        after_in_parent=lambda: _BOARD.line.lock.release(),
        after_in_child=_BOARD.after_fork,
    )
