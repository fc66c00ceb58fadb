import re

from helpers import compiled

SHIFT = "oracle f(a: 32, n: 5) -> (y: 32) { y = a >> n }"


def test_the_summary_names_a_budget_that_cuts_the_cost_to_a_third():
    fewest = compiled(SHIFT, effort="fast")
    clean = int(re.search(r"--clean (\d+) would bring Toffoli down", fewest.summary())[1])
    granted = compiled(SHIFT, clean=clean, effort="fast")
    assert clean <= fewest.width and 3 * granted.cost.toffoli <= fewest.cost.toffoli
    assert "would bring" not in granted.summary()


def test_it_is_silent_where_ancillas_gain_little():
    assert "would bring" not in compiled("gate f(a: 32, b: 32) { b += a }").summary()
