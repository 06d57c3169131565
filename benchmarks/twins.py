"""Where the compiled twins win once they are loaded: numpy's time per that of "auto"."""

import statistics
import time
from typing import Any

import numpy as np

KINDS: dict[str, dict[str, Any]] = {
    "straight": {},
    "circular": {"rise": 0.5},
    "parabolic": {"rise": 0.5, "curve": "parabola"},
    "bedded": {"bed": {"uy": 1e6}},
    "second order": {},
    "second order with a one-way support": {},
    "large rotations": {},
}


def girder(kind: str, spans: int) -> Any:
    """A continuous girder in space, under a line load and a thrust in every span."""
    import directrix as dx

    options = dict(KINDS[kind])
    m, rise = dx.Model(), options.pop("rise", None)
    m.material("steel", E=210e9, G=81e9)
    m.section("s", A=0.01, Iy=5e-5, Iz=1e-4, J=2e-5)
    m.nodes(np.outer(np.arange(spans + 1), (6.0, 0.0, 0.0)))
    for k in range(spans):
        through = {"through": [6 * k + 3, rise, 0]} if rise else {}
        m.member(k, k, k + 1, material="steel", section="s", **options, **through)
    m.support(range(0, spans + 1, 2), "fixed")
    if "one-way" in kind:
        m.support(1, "uy", only="positive")
    m.load(member=list(range(spans)), qy=-1e3, qz=100.0)
    m.load(node=list(range(1, spans, 2)), fx=1e5)
    return m


def seconds(m: Any, kind: str, backend: str) -> float:
    start = time.process_time()
    m.solve(
        backend=backend,
        second_order="second" in kind,
        large_rotations="rotations" in kind,
    ).extremes("Mz")
    return time.process_time() - start


if __name__ == "__main__":
    for kind in KINDS:
        found = []
        for spans, repeats in ((10, 9), (1000, 3)):
            m = girder(kind, spans)
            seconds(m, kind, "numba")  # which loads the twins
            pairs = [
                [seconds(m, kind, backend) for backend in ("numpy", "auto")]
                for _ in range(repeats)
            ]
            plain, auto = map(statistics.median, zip(*pairs))
            found.append(f"{spans:,} members {auto:.3g} s, {plain / auto:.2f}x")
        print(f"{kind}: {'; '.join(found)}", flush=True)
