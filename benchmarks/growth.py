"""How time and memory grow with the load cases, and with the modes of one member."""

from typing import Any

import numpy as np
from harness import measure
from scipy.optimize import brentq

import directrix as dx

E, G, RHO, A, INERTIA, L = 210e9, 81e9, 7850.0, 0.01, 1e-4, 10.0
SECTION = {"A": A, "Iz": INERTIA, "Iy": INERTIA / 4, "J": 1e-5}
KINDS: dict[str, dict[str, Any]] = {
    "point loads on one beam": {},
    "patches, each in a combination": {"patches": True},
    "point loads on 20 spans": {"spans": 20},
    "point loads on a bedded beam": {"bed": {"uy": 1e7}},
    "point loads on an arch": {"through": [L / 2, 2.0]},
}


def spanned(spans: int, space: bool = False, **options: Any) -> dx.Model:
    m = dx.Model()
    m.material("steel", E=E, G=G, density=RHO)
    m.section("s", **SECTION)
    for k in range(spans + 1):
        m.node(k, k * L, *[0.0] * (1 + space))
    for k in range(spans):
        m.member(k, k, k + 1, material="steel", section="s", **options)
    return m


def envelope(kind: str, cases: int) -> float:
    """The greatest moment, with a case for each place of a load."""
    options = dict(KINDS[kind])
    spans, patches = options.pop("spans", 1), options.pop("patches", False)
    m = spanned(spans, **options)
    for node in range(spans + 1):
        m.support(node, "pinned")
    if patches:
        m.load(gravity=9.81, case="dead")
    for k, x in enumerate((np.arange(cases) / cases * spans * L).tolist()):
        member, at = int(x // L), x % L
        if patches:
            m.load(member=member, span=[0.9 * at, 0.9 * at + 1], qy=-1e3, case=k)
            m.combination(f"with {k}", {"dead": 1.35, str(k): 1.5})
        else:
            m.load(member=member, at=at, fy=-1e3, case=k)
    return float(m.solve().envelope().extremes("Mz").max.max())


def cantilever(kind: str, count: int) -> float:
    """The greatest relative error among the frequencies, or the critical loads."""
    space, odd = "space" in kind, np.arange(count) + 0.5
    m = spanned(1, space)
    m.support(0, "fixed")
    if "buckling" in kind:
        m.load(node=1, fx=-1)
        exact = (odd * np.pi / L) ** 2 * E * INERTIA
        return float(np.abs(m.buckle(count).factors / exact - 1).max())

    def bending(x: float) -> float:  # cos x cosh x = -1
        return float(np.cos(x) + 2 * np.exp(-x) / (1 + np.exp(-2 * x)))

    roots = np.array(
        [brentq(bending, n * np.pi, (n + 1) * np.pi) for n in range(count)]
    )
    bent = (roots / L) ** 2 * np.sqrt(E * INERTIA / RHO / A)
    families = [odd * np.pi / L * np.sqrt(E / RHO), bent]
    if space:
        speed = np.sqrt(G * SECTION["J"] / RHO / (1.25 * INERTIA))
        families += [bent / 2, odd * np.pi / L * speed]
    exact = np.sort(np.concatenate(families))[:count] / (2 * np.pi)
    return float(np.abs(m.modes(count).frequencies / exact - 1).max())


if __name__ == "__main__":
    for kind in KINDS:
        for cases in (1250, 5000, 20_000)[: 3 if not KINDS[kind] else 2]:
            found = measure(envelope, kind, cases, repeats=3, warm=(kind, 30))
            print(
                f"{cases:,} cases, {kind}: {found.seconds:.2f} s, {found.megabytes:.0f} MB; "
                f"the greatest moment is {found.answer:.8g}",
                flush=True,
            )
    for kind in ("modes in a plane", "modes in space", "buckling modes"):
        for count in (50, 200, 500):
            found = measure(cantilever, kind, count, repeats=3, warm=(kind, 20))
            print(
                f"{count} {kind} of a cantilever: {found.seconds:.2f} s, "
                f"{found.megabytes:.0f} MB; the greatest error is {found.answer:.0e}",
                flush=True,
            )
