"""Waiting times in a new process: solving, compiling and generating."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parent.parent
LARGE = "import building as b; m = b.directrix_frame(b.grid(3, 3)); m.load(gravity=9.81); m.solve(backend='numba').extremes('Mz')"
SEVEN = "from directrix.derive.theories.warping import bsw\nmine = bsw.changed('mine')"


def seconds(*words: object, **environment: str) -> float:
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, *map(str, words)],
        check=True,
        capture_output=True,
        cwd=ROOT / "benchmarks",
        env=os.environ | environment,
    )
    return time.perf_counter() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        portal = ("-m", "directrix", "solve", ROOT / "examples" / "portal_frame.toml")
        small = statistics.median(
            seconds(*portal, NUMBA_CACHE_DIR=folder) for _ in range(5)
        )
        print(f"directrix solve on a small model: {small:.2f} s")
        first, again = (seconds("-c", LARGE, NUMBA_CACHE_DIR=folder) for _ in range(2))
        print(f"the first compiled solve: {first:.1f} s, and then {again:.1f} s")
        (Path(folder) / "mine.py").write_text(SEVEN)
        generate = ("-m", "directrix", "generate")
        own = seconds(*generate, Path(folder) / "mine.py", "-o", Path(folder) / "mine")
        print(f"generating a coupled theory of seven fields: {own:.0f} s")
        print(f"generating everything: {seconds(*generate, '--check'):.0f} s")
