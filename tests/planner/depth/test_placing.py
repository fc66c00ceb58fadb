import pytest
from helpers import checked, compiled

DEPTH = {"minimize": "toffoli-depth", "effort": "fast", "prove": True}


def test_independent_sums_share_the_budget():
    one = compiled("gate f(a: 32, b: 32) { b += a }", clean=60, **DEPTH).cost.toffoli_depth
    source = "gate f(a: 32, b: 32, c: 32, d: 32) { b += a; d += c }"
    wide, narrow = (checked(source, lambda a, b, c, d: (a, a + b, c, c + d), clean=n, **DEPTH) for n in (120, 4))
    assert (wide.cost.toffoli_depth, narrow.cost.toffoli_depth) == (one, 61)


def test_the_budget_goes_to_the_critical_path():
    source = "gate f(a: 32, b: 32, c: 8, d: 8) { d += c; b += a }"
    assert checked(source, lambda a, b, c, d: (a, a + b, c, c + d), clean=53, **DEPTH).cost.toffoli_depth == 22


@pytest.mark.parametrize("sign", ["+=", "^="])
def test_updates_that_commute_pass_each_other(sign):
    def meaning(a, b, c, y):
        b = (a + b) % 2**16
        return a, b, c, y + b + c if sign == "+=" else y ^ b ^ c

    source = f"gate f(a: 16, b: 16, c: 16, y: 16) {{ b += a; y {sign} b; y {sign} c }}"
    assert checked(source, meaning, clean=0, **DEPTH).cost.toffoli_depth <= 2 * 29
