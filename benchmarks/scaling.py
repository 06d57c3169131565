"""A million members: compiled assembly against the numpy twins, and growth with size."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from building import directrix_frame, grid
from harness import measure

from directrix.runtime.schema.builder import contents_of


def assembly(backend: str, side: int) -> tuple[float, int, float]:
    """Seconds from a checked model to K, the bytes that must move, and a check sum."""
    from directrix.runtime.assembly.system import System
    from directrix.runtime.frame.resolved import resolve

    frame, times = (
        resolve(contents_of(directrix_frame(grid(side - 1, side, 0.3))), backend),
        [],
    )
    for _ in range(3):
        start = time.perf_counter()
        system = System(frame)
        times.append(time.perf_counter() - start)
        K, local = system.stiffness, system.groups[0].stiffness
        moved = (
            K.data.nbytes
            + K.indices.nbytes
            + 2 * local.nbytes
            + frame.axes.first.nbytes
        )
        check = float(np.linalg.norm(K @ np.sin(np.arange(K.shape[0]))))
        del system, K, local
    return statistics.median(times), moved, check


def bandwidth() -> float:
    """Bytes read and written per second by a copy on two threads."""
    source, target, times = np.ones((2, 2**26)), np.ones((2, 2**26)), []
    with ThreadPoolExecutor(2) as pool:
        for _ in range(5):
            start = time.perf_counter()
            list(pool.map(np.copyto, target, source))
            times.append(time.perf_counter() - start)
    return 2 * source.nbytes / statistics.median(times)


def continuous_beam(spans: int) -> Any:
    import directrix as dx

    m = dx.Model()
    m.material("steel", E=210e9)
    m.section("s", A=0.01, Iz=1e-4)
    m.nodes(np.outer(np.arange(spans + 1), (6.0, 0.0)))
    names = m.members(np.arange(spans)[:, None] + (0, 1), material="steel", section="s")
    m.support(range(spans + 1), "pinned")
    m.load(member=names, qy=-1e3)
    return m.solve().extremes("Mz").min[spans // 2]


if __name__ == "__main__":
    plain, compiled = (
        measure(assembly, b, 70, repeats=1, warm=(b, 4)).answer
        for b in ("numpy", "numba")
    )
    assert abs(plain[2] / compiled[2] - 1) < 1e-12
    rate, peak = compiled[1] / compiled[0], bandwidth()
    print(
        f"forming and assembling {len(grid(69, 70).ends):,} members: numba {compiled[0]:.2f} s, "
        f"numpy {plain[0]:.2f} s; {plain[0] / compiled[0]:.1f}x; "
        f"{rate / 1e9:.1f} GB/s, {rate / peak:.0%} of the {peak / 1e9:.0f} GB/s of a copy"
    )
    small, large = (
        measure(continuous_beam, n, repeats=3, warm=(100_000,)) for n in (10**5, 10**6)
    )
    assert abs(large.answer / -3e3 - 1) < 1e-12
    print(
        f"100,000 and 1,000,000 spans: {small.seconds:.2f} and {large.seconds:.2f} s, "
        f"{large.seconds / small.seconds:.1f}x; {small.megabytes:.0f} and {large.megabytes:.0f} MB, "
        f"{large.megabytes / small.megabytes:.1f}x"
    )
