"""Locking and convergence of the L-, Q- and C-BSW elements (Vargas 2011, 5.4).

An I-section cantilever of glass and epoxy, with its fibres at 45 degrees, is bent
and then twisted. Each figure is the tip's movement over that of the exact member.
"""

import directrix as dx

DEPTH, WIDTH, WALL = 50.0, 50.0, 2.08  # mm
ELEMENTS = [
    (e, i) for i in ("full", "reduced") for e in ("linear", "quadratic", "cubic")
]


def tip(slenderness: float, **options: object) -> tuple[float, float]:
    """The deflection under 2 kN, and the twist under 1 kN mm."""
    flange, web = WIDTH * WALL, DEPTH * WALL
    m = dx.Model()
    m.material("glass", E=22600, G=11950)
    m.section(
        "I",
        A=2 * flange + web,
        Iz=DEPTH**2 * (flange / 2 + web / 12),
        Iy=flange * WIDTH**2 / 6,
        J=(2 * flange + web) * WALL**2 / 3,
        Cw=flange * WIDTH**2 * DEPTH**2 / 24,
        Is=flange * DEPTH**2 / 2,
        Asy=web,
        Asz=2 * flange,
    )
    m.node("root", 0, 0, 0)
    m.node("tip", slenderness * DEPTH, 0, 0)
    m.member(
        "beam", "root", "tip", material="glass", section="I", theory="bsw", **options
    )
    m.support("root", "fixed")
    m.load(node="tip", fy=2000, mx=1000)
    moved = m.solve().displacement("tip")
    return moved.uy, moved.rx


def table(title: str, studies: dict[int, tuple[float, int]]) -> None:
    print(f"\n{title:<20}" + "".join(f"{key:>14}" for key in studies))
    for element, integration in ELEMENTS:
        cells = []
        for slenderness, divisions in studies.values():
            options = {"element": element, "integration": integration}
            found, exact = tip(slenderness, divisions=divisions, **options), tip(
                slenderness
            )
            cells.append(f"{found[0] / exact[0]:8.3f}/{found[1] / exact[1]:.3f}")
        print(f"{element + ', ' + integration:<20}" + "".join(cells))


if __name__ == "__main__":
    print("bending/torsion, as a share of the exact movement")
    table("one element, L/h:", {ratio: (ratio, 1) for ratio in (1, 2, 5, 10, 20)})
    table("L/h = 20, elements:", {count: (20, count) for count in (1, 2, 4, 6, 8)})
