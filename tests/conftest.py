"""Compile quickly and keep those kernels apart from the ones that users run."""

import os
from pathlib import Path

import pytest

os.environ.setdefault("NUMBA_OPT", "1")
os.environ.setdefault(
    "NUMBA_CACHE_DIR", str(Path(__file__).parent.parent / "build" / "numba")
)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already share the cores
os.environ["DIRECTRIX_BACKEND"] = "numpy"  # no test inherits what another has loaded
os.environ.setdefault("MPLBACKEND", "Agg")


class StoppedTimer:
    """A limit of under a second has run out already, and a longer one never does."""

    def __init__(self, seconds, interrupt):
        self.seconds, self.interrupt = seconds, interrupt

    def start(self):
        if self.seconds < 1:
            self.interrupt()

    def cancel(self):
        pass


@pytest.fixture(scope="session", autouse=True)
def stopped_clock():
    """No time limit on algebra makes a test depend on the machine's speed."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("directrix.derive.stages.budget.Timer", StoppedTimer)
        patch.setattr("directrix.derive.derivation.monotonic", lambda: 0.0)
        yield
