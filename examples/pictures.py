"""A tied arch and a cold-formed channel, as the README shows them.

Give the name of an image file to save the picture:
    python examples/pictures.py docs/images/overview.png
"""

import io
import sys
from pathlib import Path

from matplotlib.figure import Figure

import directrix as dx
from directrix import plot

bridge = dx.Model()  # in kN and m
bridge.material("steel", E=210e6, nu=0.3)
bridge.section("rib", A=0.03, Iz=4e-3)
bridge.section("deck", A=0.04, Iz=1.5e-3)
bridge.section("hanger", A=1.5e-3)


def rib(x):
    return [x, 8 * (1 - (x / 20 - 1) ** 2)]


deck, arch = list("ABCDEF"), ["A", "b", "c", "d", "e", "F"]
for k, (below, above) in enumerate(zip(deck, arch)):
    bridge.node(below, 8 * k, 0)
    if above != below:
        bridge.node(above, *rib(8 * k))
        bridge.member(
            below + above,
            below,
            above,
            material="steel",
            section="hanger",
            theory="truss",
        )
for k in range(5):
    curved = {"through": rib(8 * k + 4), "curve": "parabola"}
    for (a, b), keys in (
        (deck[k : k + 2], {"section": "deck"}),
        (arch[k : k + 2], {"section": "rib", **curved}),
    ):
        bridge.member(a + b, a, b, material="steel", **keys)
bridge.support("A", "pinned")
bridge.support("F", ["uy"])
bridge.load(case="traffic", member=["AB", "BC"], qy=-40)
bridge.load(case="traffic", member="CD", at=4, fy=-300)

corners = {"a": [70, 75], "b": [100, 75], "c": [100, 0]}  # in mm
corners |= {"d": [-100, 0], "e": [-100, 75], "f": [-70, 75]}
bridge.section("channel", points=corners, walls=[{"points": list("abcdef"), "t": 8}])
channel = bridge.section_properties("channel")
result, buckling = bridge.solve(), bridge.buckle()

figure = Figure((11, 6.4), layout="constrained")
left, right = figure.subfigures(1, 2, width_ratios=(7, 4))
top, middle, bottom = left.subplots(3)
plot.model(bridge, names=False, ax=top)
plot.diagram(result, "Mz", ax=middle)
plot.mode(buckling, ax=bottom)
upper, lower = right.subfigures(2)
plot.section(channel, ax=upper.add_subplot())
plot.warping(channel, ax=lower.add_subplot()).set_title("Warping function", size=10)
figure.savefig(Path(sys.argv[1]) if len(sys.argv) == 2 else io.BytesIO(), dpi=110)
print(f"The arch buckles at {buckling.factors[0]:.4g} times the traffic.")
print(f"The channel's shear centre is at z = {channel.shear_centre[1]:.4g} mm.")
