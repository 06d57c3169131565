"""Monleón (1992) prints the characteristic polynomial of the arch with two powers wrong."""

from directrix.derive.audit import check_formula

for formula in ("lam^4 * (lam^2 + chi^2)", "lam^2 * (lam^2 + chi^2)^2"):
    verdict = check_formula(
        "timoshenko_plane",
        "characteristic_polynomial",
        formula,
        axis="arc",
        where={"chi": "kz"},
    )
    print(f"{formula}: {verdict}")
