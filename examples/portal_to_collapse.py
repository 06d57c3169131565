"""A steel portal taken to collapse, and unloaded again."""

import directrix as dx

m = dx.Model()
m.material("S275", E=210e6, nu=0.3, fy=275e3)
m.section("column", profile="HEB 200", unit="m")
m.section("beam", profile="IPE 300", unit="m")
for name, point in {"A": (0, 0), "B": (0, 4), "C": (8, 4), "D": (8, 0)}.items():
    m.node(name, *point)
for name, section in {"AB": "column", "BC": "beam", "CD": "column"}.items():
    m.member(name, name[0], name[1], material="S275", section=section)
m.support("A", "fixed")
m.support("D", "fixed")
m.load(member="BC", qy=-15)
m.load(node="B", fx=50)

found, path = m.collapse(), m.plastic_path()
print(f"The bounds are {found.lower_bound:.6f} and {found.upper_bound:.6f}.")
sway = path.curve("ux", "B")
for event in path.events:
    where = f" in {event.member} at {event.at:.3f} m" if event.member else ""
    print(f"{event.factor:.4f}: {event.kind}{where}, sway {sway[event.step]:.4f} m")
print(f"Ductility {path.ductility('ux', 'B'):.2f}")
print(f"Residual moment at C: {path.residual.member('BC').at(8).Mz:.1f} kN m")
