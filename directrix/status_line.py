"""One line on stderr that steps aside for all other output, and leaves no trace."""

import os
import sys
from contextlib import suppress
from threading import RLock
from typing import Any

# Save the cursor, write without wrapping, and go back: what stands before it is kept.
AT_CURSOR = "\x1b7\x1b[?7l\x1b[K{}\x1b[?7h\x1b8"
TO_LINE_END = "\x1b[K"
FAULTS = (AttributeError, OSError, ValueError)  # of a stream that is odd or closed


class StatusLine:
    """Callers hold `lock`. While the line is up, writing to stdout or stderr wipes it."""

    def __init__(self) -> None:
        self.lock = RLock()
        self._stream: Any = None
        self._wiping = ""  # the characters that wipe what is drawn
        self._guarded: list[tuple[Any, Any]] = []

    def show(self, text: str) -> None:
        if self._stream is not sys.stderr:
            self.remove()
            self._stream = sys.stderr
            for stream in (sys.stderr, sys.stdout):
                self._guard(stream)
        if _taken(self._stream):
            return
        text = "".join(c if c.isprintable() else "?" for c in text)
        if _takes_escapes(self._stream):
            self._wiping = TO_LINE_END
            self._write(AT_CURSOR.format(text))
        else:
            text = text[: _width(self._stream) - 1]
            before, self._wiping = self._wiping, f"\r{' ' * len(text)}\r"
            self._write(f"{before}{text}" if before else f"\r{text}")

    def remove(self) -> None:
        self._wipe()
        self._let_go()

    def forget(self) -> None:
        """Let go of the streams without writing, as a forked process must."""
        self.lock, self._wiping = RLock(), ""
        self._let_go()

    def _let_go(self) -> None:
        while self._guarded:
            stream, own = self._guarded.pop()
            with suppress(*FAULTS):
                if own is None:
                    del stream.write
                else:
                    stream.write = own
        self._stream = None

    def _guard(self, stream: Any) -> None:
        """On the stream itself and not in `sys`, since a logger keeps the stream."""
        with suppress(*FAULTS, TypeError):
            plain, own = stream.write, vars(stream).get("write")

            def write(text: str) -> Any:
                with self.lock:
                    self._wipe()
                    return plain(text)

            stream.write = write
            self._guarded.append((stream, own))

    def _wipe(self) -> None:
        if self._wiping:
            self._write(self._wiping)
            self._wiping = ""

    def _write(self, text: str) -> None:
        wiping, self._wiping = self._wiping, ""  # this passes the guard too
        try:
            with suppress(*FAULTS):
                self._stream.write(text)
                self._stream.flush()
        finally:
            self._wiping = wiping


def is_terminal(stream: Any) -> bool:
    with suppress(*FAULTS):
        return bool(stream.isatty())
    return False


def _takes_escapes(stream: Any) -> bool:
    if os.name == "nt" and "WT_SESSION" not in os.environ:
        return False
    return is_terminal(stream) and os.environ.get("TERM") != "dumb"


def _width(stream: Any) -> int:
    with suppress(*FAULTS):
        return os.get_terminal_size(stream.fileno()).columns or 80
    return 80


def _taken(stream: Any) -> bool:
    """Whether a pager or a prompt has the terminal, or this is a job in the background."""
    if sys.platform == "win32" or not is_terminal(stream):
        return False
    import termios

    with suppress(*FAULTS, termios.error):
        if not termios.tcgetattr(stream)[3] & termios.ICANON:
            return True
        return os.tcgetpgrp(stream.fileno()) not in (0, os.getpgrp())
    return False
