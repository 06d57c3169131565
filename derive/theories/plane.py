"""Beams and arches that move in their own plane."""

from directrix.derive.symbols import fields, s, y
from directrix.derive.theory import Theory

ux, uy, rz = fields("ux uy rz")

timoshenko = Theory(
    "timoshenko",
    displacement=(ux - y * rz, uy, 0),
    doc="Sections stay plane and turn freely against the axis (Monleón 1992, eq. 55).",
)

bernoulli = timoshenko.constrained(
    "bernoulli",
    uy.diff(s) - rz,
    doc="Sections stay plane and normal to the axis.",
)

truss = bernoulli.constrained(
    "truss",
    rz.diff(s),
    hinged=[rz],
    curvature="straight",
    doc="A bar that stays straight and is hinged at both ends.",
)

timoshenko_thick = timoshenko.changed(
    "timoshenko_thick",
    curvature="thick",
    doc="Timoshenko's arch with the length 1 - kz y of each fibre kept.",
)

bernoulli_thick = bernoulli.changed(
    "bernoulli_thick",
    curvature="thick",
    doc="Bernoulli's arch with the length 1 - kz y of each fibre kept (Winkler).",
)
