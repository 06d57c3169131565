"""Compile quickly and keep those kernels apart from the ones that users run."""

import os
from pathlib import Path

os.environ.setdefault("NUMBA_OPT", "1")
os.environ.setdefault(
    "NUMBA_CACHE_DIR", str(Path(__file__).parent.parent / "build" / "numba")
)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already share the cores
os.environ.setdefault("MPLBACKEND", "Agg")
