import re

import pytest
from helpers import checked, compiled

import revcomp

EXPRESSIONS = {
    "a < b and b < c": lambda a, b, c: a < b < c,
    "min(a, b)": lambda a, b, c: min(a, b),
    "max(a, b, c)": lambda a, b, c: max(a, b, c),
    "abs(a - b)": lambda a, b, c: abs(a - b),
    "a << c[0:3]": lambda a, b, c: a << c % 8,
    "a >> c[0:4]": lambda a, b, c: a >> c % 16,
    "rotl(a, c[0:3])": lambda a, b, c: a << c % 8 | a >> 12 - c % 8,
    "(a + b) * c >> 5": lambda a, b, c: (a + b) * c >> 5,
    "a * b % 221 < 99": lambda a, b, c: a * b % 221 < 99,
    "a + 7 if b > c else a ^ c": lambda a, b, c: a + 7 if b > c else a ^ c,
}


@pytest.mark.long(every=7)
@pytest.mark.parametrize("options", [{}, {"clean": 90}, {"clean": 90, "measure": True, "embed": "fresh"}])
@pytest.mark.parametrize("text", EXPRESSIONS)
def test_expressions_on_any_budget(text, options):
    source = f"oracle f(a: 12, b: 12, c: 12) -> (y: 12) {{ y = {text} }}"
    checked(source, lambda a, b, c, y: (a, b, c, y ^ EXPRESSIONS[text](a, b, c)), effort="fast", **options)


PRODUCT = "oracle f(a: 14, b: 14) -> (y) { y = a * b == 1001 }"


def test_a_refusal_names_the_least_budget_that_works():
    with pytest.raises(revcomp.ImpossibleError, match="grant --clean") as caught:
        compiled(PRODUCT, clean=2)
    least = int(re.search(r"--clean (\d+)", str(caught.value))[1])
    assert compiled(PRODUCT, clean=least).ancillas == compiled(PRODUCT).ancillas == least
    assert "not proved to be the least" in compiled(PRODUCT).summary()
    with pytest.raises(revcomp.ImpossibleError):
        compiled(PRODUCT, clean=least - 1)


def test_the_front_of_a_program():
    front = revcomp.tradeoff(revcomp.parse("oracle f(a: 16, b: 16, c: 16) -> (y) { y = a < b < c }"), max_ancillas=4)
    costs = [circuit.cost.toffoli for circuit in front]
    assert len(costs) > 1 and costs == sorted(costs, reverse=True)
