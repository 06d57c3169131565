"""Comparing two theories, and checking printed formulas."""

import pytest
import sympy as sp
from typer.testing import CliRunner

from directrix import TheoryError
from directrix.cli import app
from directrix.derive.audit import check_formula, compare

ARCH = {"axis": "arc", "where": {"chi": "kz"}}


def test_the_misprinted_arch_polynomial():
    """Monleón 1992 prints λ⁴(λ² + χ²) for the circular arch."""
    quantity = "characteristic_polynomial"
    printed = check_formula("timoshenko", quantity, "λ^4*(λ^2 + chi^2)", **ARCH)
    assert not printed and printed.method == "counter-example"
    lam, chi = printed.point["lam"], printed.point["kz"]
    both = lam**4 * (lam**2 + chi**2), lam**2 * (lam**2 + chi**2) ** 2
    assert printed.values == pytest.approx(both) and "<math" in printed._repr_html_()
    lam, chi = sp.symbols("lambda chi")
    right = check_formula(
        "timoshenko", quantity, lam**2 * (lam**2 + chi**2) ** 2, **ARCH
    )
    assert right and right.method == "proved"


def test_a_formula_in_the_papers_own_symbols():
    where = {"phi": "12*E*I/(GAsy*L^2)", "EIz": "E*I"}
    formula = "(4 + phi)*E*I/((1 + phi)*L)"
    verdict = check_formula(
        "timoshenko", "stiffness", formula, entry=(2, 2), where=where
    )
    assert verdict.method == "proved"
    assert not check_formula(
        "timoshenko", "stiffness", formula, entry=(2, 5), where=where
    )


def test_hyperbolic_functions_in_another_form():
    formula = "GJ*k*sinh(k*L)/(k*L*sinh(k*L) - 2*cosh(k*L) + 2)"
    options = {"entry": (3, 3), "where": {"k": "sqrt(GJ/ECw)"}}
    assert check_formula("vlasov", "stiffness", formula, **options).method == "proved"


def test_a_whole_matrix_and_a_slight_error():
    law = "[[EA, 0], [0, {}*EIz]]"
    assert check_formula("bernoulli", "section_law", law.format(1))
    verdict = check_formula("bernoulli", "section_law", law.format(1.000000000001))
    assert not verdict and verdict.entry == (1, 1)


@pytest.mark.parametrize(
    "quantity, formula, options, message",
    [
        ("stiffness", "EA/L", {}, "choose an entry"),
        ("stiffness", "EI/L", {"entry": (2, 2)}, "holds EI"),
        ("stiffness", "EA/L", {"entry": (9, 0)}, "no entry"),
        ("stiffness", "EA/L", {"entry": (0, 0), "where": {"Ea": 1}}, "neither side"),
        (
            "stiffness",
            "a",
            {"entry": (0, 0), "where": {"a": "b+1", "b": "a"}},
            "circle",
        ),
        ("stiffness", "EA/", {"entry": (0, 0)}, "not an expression"),
        ("stiffness", "EA.func", {"entry": (0, 0)}, "not an expression"),
        ("stifness", "1", {}, "unknown quantity"),
        ("system", "1", {"axis": "helix"}, "straight, arc"),
    ],
)
def test_bad_questions(quantity, formula, options, message):
    with pytest.raises(TheoryError, match=message):
        check_formula("bernoulli", quantity, formula, **options)


def test_shear_changes_one_assumption_one_equation_and_the_bending_block():
    result = compare("bernoulli", "timoshenko")
    assert result.changes["assumptions"] == ("Constraints",)
    assert result.changes["equations"] == ("uy",)
    straight = [name for name in result.changes["stiffness"] if "straight" in name]
    assert len(straight) == 10 and not any("ux" in name for name in straight)
    assert not any(compare("bernoulli", "bernoulli").changes.values())


def test_theories_with_different_fields():
    result = compare("bernoulli", "vlasov")
    assert result.title == "bernoulli_space against vlasov_space"
    assert set(result.changes["equations"]) == {"rx", "warp", "B"}
    straight = [name for name in result.changes["stiffness"] if "straight" in name]
    assert len(straight) == 3 and all(name.count("rx") == 2 for name in straight)


def test_command_line(tmp_path):
    def run(*arguments):
        return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)

    entry = ("--entry", 1, 1, "--where", "EI=EIz")
    assert (
        run("check-formula", "bernoulli", "stiffness", "12*EI/L^3", *entry).exit_code
        == 0
    )
    done = run("check-formula", "bernoulli", "stiffness", "6*EI/L^3", *entry)
    assert done.exit_code == 1 and "Derived: 12*EIz/length**3" in done.stdout
    assert run("compare", "truss", "bernoulli", "-o", tmp_path / "c.md").exit_code == 0
    assert "Hinged at both ends" in (tmp_path / "c.md").read_text("utf-8")
