"""Modes and buckling factors of the 6,820-member frame, against its static solve."""

from typing import Any

from building import DOWN, SIDEWAYS, directrix_frame, grid
from harness import measure


def analyse(kind: str, jitter: float, storeys: int = 20) -> Any:
    frame = grid(10, storeys, jitter)
    m = directrix_frame(frame)
    m.load(node=frame.free.tolist(), fx=SIDEWAYS, fy=DOWN)
    if kind == "static":
        return m.solve().displacements()[-1, 0]
    if kind == "second order":
        return m.solve(second_order=True).displacements()[-1, 0]
    return m.modes(10).frequencies[0] if kind == "ten modes" else m.buckle(5).factors[0]


if __name__ == "__main__":
    second = measure(
        analyse, "second order", 0.0, repeats=1, warm=("second order", 0.0, 1)
    )
    print(f"second order: {second.seconds:.0f} s")
    for title, jitter in (("regular", 0.0), ("no two members alike", 0.2)):
        static = measure(analyse, "static", jitter).seconds
        for kind in ("ten modes", "five factors"):
            found = measure(analyse, kind, jitter, repeats=3, warm=(kind, jitter, 1))
            print(
                f"{kind}, {title}: {found.seconds:.2f} s, {found.seconds / static:.1f}x the static "
                f"{static:.2f} s; the first is {found.answer:.8g}"
            )
