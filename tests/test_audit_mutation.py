"""A few planted errors are caught. `make mutation` plants them all."""

import pytest
from mutants import MUTANTS
from mutation import caught, changed_source

BY_NAME = {mutant.name: mutant for mutant in MUTANTS}


def test_every_error_can_still_be_planted():
    assert len(BY_NAME) == len(MUTANTS) >= 40
    for mutant in MUTANTS:
        before, after = changed_source(mutant)
        assert before != after


@pytest.mark.parametrize(
    "name, place",
    [
        ("the mass doubled", "mass[ux, ux]"),
        ("the geometric stiffness with a minus", "geometric[uy', uy']"),
        ("the thermal term with a minus", "thermal[ux', temperature]"),
        ("start_state with a minus", "start_state[N]"),
        ("Iy and Iz swapped", "integrands[EI"),
        ("a batch that reads its first row only", "at line"),
        ("a point load with a minus", "solve["),
    ],
)
def test_a_planted_error_fails_a_check_that_names_it(name, place):
    assert place in caught(BY_NAME[name]).detail


def test_an_error_in_the_strains_of_a_wall_is_caught():
    assert caught(BY_NAME["a wall's shear strains halved"]).name == "strains"
