import pytest
from helpers import checked, compiled

import revcomp


@pytest.mark.parametrize(
    ("source", "budgets", "measure"),
    [
        ("oracle f(a: 6, b: 6) -> (y) { y = a * b == 3127 }", (14, 20, "any"), False),
        ("gate f(x: 17) { x += 5 }", (12, 13, 14, 15), False),
        ("oracle f(a: 40) -> (y: 6) { y = popcount(a) }", (24, 33), True),
    ],
)
def test_a_larger_budget_is_no_dearer(source, budgets, measure):
    costs = [compiled(source, clean=clean, measure=measure, effort="fast").cost.toffoli for clean in budgets]
    assert costs == sorted(costs, reverse=True)


def test_naming_a_metric_makes_it_no_worse():
    source = "gate f(a: 9, b: 9, c: 9) { a += b; c ^= rotl(a, 3); b += c }"
    usual = compiled(source, clean=12, effort="fast").cost
    for metric in ("toffoli_depth", "depth", "cx"):
        assert getattr(compiled(source, clean=12, effort="fast", minimize=metric).cost, metric) <= getattr(
            usual, metric
        )


def test_a_ceiling_may_pass_the_wire_limit():
    assert [revcomp.mcx(9, clean=clean, measure=True).ancillas for clean in ("any", 10**9)] == [7, 7]
    with pytest.raises(revcomp.InputError, match='or "any"'):
        revcomp.mcx(9, clean="many")


def test_a_statement_whose_operand_is_out_of_range_owes_nothing():
    source = """gate f(a: mod 12, b: 2, c: mod 12) {
      if c[-1] == b { a = a + any(b) if not b[-1] else 5 - a; a -= c } else { a += b if b[-1] else 3 } }"""

    def meaning(a, b, c):
        if c >> 3 != b:
            return (a + (b if b >> 1 else 3)) % 12, b, c
        return (a + (b != 0) - c) % 12, b, c

    checked(source, meaning, clean=40, effort="fast")
