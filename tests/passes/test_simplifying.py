"""Spellings of one value cost the same, and are proved from the source."""

import pytest
from helpers import checked, compiled

ORACLE = "oracle f(a: 16, b: 16, c: 16, s) -> (y: {}) {{ y = {} }}"


def cost(width, value):
    def meaning(a, b, c, s, y):
        return a, b, c, s, y ^ int(eval(value, {"a": a, "b": b, "c": c, "s": s}))

    circuit = checked(ORACLE.format(width, value), meaning, clean=100, effort="fast")
    assert circuit.verification.proved
    return circuit.cost.toffoli


@pytest.mark.parametrize(
    ("width", "plain", "others"),
    [
        (17, "a + b", ["a - -b", "c + a - (c - b)", "~(~a - b)"]),
        (24, "(a << 8) - a", ["a * 255", "5 * a * 51"]),
        (1, "a > b", ["a - b > 0", "b + 1 <= a", "a + c > c + b", "a >= b and a != b"]),
        (1, "a == b", ["b - a == 0", "not (a < b or a > b)", "a <= b and b <= a"]),
        (16, "a if s else b", ["s * a + (1 - s) * b", "b + s * (a - b)", "[b, a][s]"]),
        (16, "abs(a - b)", ["b - a if a <= b else a - b"]),
        (16, "abs(b - a)", ["max(a, b) - min(b, a)"]),
        (16, "max(a - b, 0)", ["a - b if a > b else 0", "a - min(a, b)"]),
        (16, "min(a, b)", ["a + b - max(a, b)", "b if a >= b else a"]),
        (17, "b + a", ["min(a, b) + max(a, b)"]),
        (16, "c + s * a", ["c + (a & -s)"]),
        (16, "a + (b if s else c)", ["a + b if s else c + a"]),
        (16, "(a - b) % 65521", ["(a % 65521 - b % 131042) % 65521"]),
        (16, "a", ["a if b < 2 ** 16 else c", "max(a, a)", "a + 0 * (b * c)", "a % 70000"]),
    ],
)
def test_equal_values(width, plain, others):
    least = cost(width, plain)
    assert {other: found for other in others if (found := cost(width, other)) > 1.1 * least + 2} == {}


@pytest.mark.parametrize(
    ("spread", "factored"),
    [("a * b + c * a", "a * (b + c)"), ("a * b if c[0] else c * a", "a * (b if c[0] else c)"), ("-(a * -b)", "a * b")],
)
def test_a_common_factor_is_taken_out(spread, factored):
    source = "oracle f(a: 6, b: 6, c: 6) -> (y: 6) {{ y = {} }}"
    costs = [compiled(source.format(e), clean=60, effort="fast").cost.toffoli for e in (spread, factored)]
    assert costs[0] <= costs[1]


def test_a_guard_is_kept_around_what_it_guards():
    source = "oracle f(a: 5, b: 3, c: 5) -> (y: 6) { y = c + a // b if b != 0 else c }"
    checked(source, lambda a, b, c, y: (a, b, c, y ^ (c + a // b if b else c)), clean=60, effort="fast")


def test_the_range_of_a_modular_register_decides_a_condition():
    assert compiled("gate f(x: mod 1000003, t) { flip t when x < 1000003 }").cost.gates == 1
