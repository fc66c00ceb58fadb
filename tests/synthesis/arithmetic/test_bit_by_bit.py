import pytest
from helpers import checked

SOURCE = "gate f(b: 6, y: 9) { y += abs(5 * b - 224) // 10 }"


def meaning(b, y):
    return b, y + abs(5 * b - 224) // 10


@pytest.mark.parametrize("options", [{"dirty": 1}, {"dirty": 2, "route": "arithmetic"}])
def test_a_narrow_value_needs_no_wires_to_hold_it(options):
    assert checked(SOURCE, meaning, effort="fast", **options).verification.proved


def test_it_beats_a_formula_that_only_just_fits():
    assert checked(SOURCE, meaning, clean=4, effort="fast").cost.toffoli < 200
