"""Beams whose sections resist warping."""

from directrix.derive.symbols import fields, omega, s, y, ys, z, zs
from directrix.derive.theories.space import no_shear
from directrix.derive.theory import Theory

ux, uy, uz, rx, ry, rz, warp = fields("ux uy uz rx ry rz warp")
warping_shear = rx.diff(s) - warp

bsw = Theory(
    "bsw",
    displacement=(
        ux - y * rz + z * ry + omega * warp,
        uy - (z - zs) * rx,
        uz + (y - ys) * rx,
    ),
    coupled=(
        *(field.diff(s) for field in (ux, rz, ry, warp)),
        rx.diff(s) + warp,
        *no_shear,
        warping_shear,
    ),
    shear_areas=True,
    doc="Bending, shear and warping, with a coupled law (Vargas 2011, eq. 4.6-4).",
)

oumanski = bsw.constrained(
    "oumanski",
    *no_shear,
    coupled=(),
    doc="Bernoulli bending; warping is a field of its own (Monleón 1992, eq. 60).",
)

vlasov = oumanski.constrained(
    "vlasov",
    warping_shear,
    doc="Bernoulli bending; warping follows the rate of twist.",
)
