"""A loop that keeps a sum costs what the sum does."""

import random

import pytest
from helpers import checked, compiled

import revcomp
from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Computed, walk
from revcomp.ir.model import step_of
from revcomp.passes.running_sums import as_one_expression
from revcomp.support.arrays import all_inputs

ORACLE = "oracle f(a: 24, b: 24) -> (y: 8) {{ {} }}"
OPTIONS = {"clean": 150, "effort": "fast"}
EACH = "for i in range(12)"
A, B = "a[2 * i : 2 * i + 2]", "b[2 * i : 2 * i + 2]"


def pairs(a, b):
    return [(a >> at & 3, b >> at & 3) for at in range(0, 24, 2)]


def toffolis(body, meaning):
    circuit = checked(ORACLE.format(body), lambda a, b, y: (a, b, y ^ meaning(pairs(a, b))), **OPTIONS)
    assert circuit.verification.proved
    return circuit.cost.toffoli


@pytest.mark.parametrize(
    ("code", "formula", "meaning"),
    [
        (
            f"var n: 4; {EACH} {{ if {A} == {B} {{ n += 1 }} }}; y = n",
            f"sum({A} == {B} {EACH})",
            lambda both: sum(p == q for p, q in both),
        ),
        (
            f"var n: 3; {EACH} {{ n += 3 when {A} < {B} }}; y = n > 4",
            f"sum(3 * ({A} < {B}) {EACH}) % 8 > 4",
            lambda both: sum(3 * (p < q) for p, q in both) % 8 > 4,
        ),
        (
            f"var n = 0; {EACH} {{ if {A} == {B} {{ n += 1 }} else {{ n -= {A} }} }}; y = n > -9",
            f"sum(1 if {A} == {B} else -{A} {EACH}) > -9",
            lambda both: sum(1 if p == q else -p for p, q in both) > -9,
        ),
        (
            f"var n = 0; {EACH} {{ var d = {A} - {B}; if d < 0 {{ n -= d }} else {{ n += d }} }}; y = n",
            f"sum(abs({A} - {B}) {EACH})",
            lambda both: sum(abs(p - q) for p, q in both),
        ),
    ],
)
def test_code_and_its_formula(code, formula, meaning):
    assert toffolis(code, meaning) <= 1.1 * toffolis(f"y = {formula}", meaning)


def test_a_sum_that_its_conditions_read_stays_code():
    def meaning(both):
        total = 0
        for p, _ in both:
            total += p + (total + p > 9)
        return total

    toffolis(f"var n = 0; {EACH} {{ n += {A}; n += 1 when n > 9 }}; y = n", meaning)


def test_a_signed_variable_whose_bits_are_read():
    code = f"var n: signed 5; {EACH} {{ n -= {A} when b[i] }}; y = n[:] + (n < 0)"

    def meaning(a, b, y):
        low = -sum(p for i, (p, _) in enumerate(pairs(a, b)) if b >> i & 1) % 32
        return a, b, y ^ low + (low >= 16)

    checked(ORACLE.format(code), meaning, **OPTIONS)


def test_a_count_in_python_costs_what_popcount_does():
    def ones(x):
        count = 0
        for i in range(32):
            if x >> i & 1:
                count += 1
        return count

    circuit = revcomp.compile(revcomp.oracle(ones, 32, 6), **OPTIONS)
    plain = compiled("oracle f(x: 32) -> (y: 6) { y = popcount(x) }", **OPTIONS)
    assert (circuit.cost.toffoli, circuit.verification.proved) == (plain.cost.toffoli, True)
    assert circuit(x=0xF0F0_0001)["y"] == 9


def random_code(rng):
    def term():
        plain = ["a", "b", "s", "1", "5", "a[0]", "a * b", "(a - b)", "abs(s)", "(a < b)"]
        return rng.choice(plain if rng.random() < 0.95 else ["u", "t", "-t"])

    def statement(depth):
        if depth and rng.random() < 0.5:
            test = rng.choice(["a[1]", "a == b", "s < 0", "b != 0", "not b[0]", "u > 2"])
            yes, no = ("; ".join(statement(depth - 1) for _ in range(rng.randint(least, 2))) for least in (1, 0))
            return f"if {test} {{ {yes} }}" + (f" else {{ {no} }}" if no else "")
        return f"{rng.choice('ttu')} {rng.choice(['+=', '-=']) if rng.random() < 0.97 else '='} {term()}"

    kinds = [rng.choice(["", "", ": 3", ": 9", ": signed 4", ": signed 9"]) for _ in "tu"]
    body = "; ".join(statement(2) for _ in range(rng.randint(8, 14)))
    result = rng.choice(["t", "t - u", "t > u", "t >> 1", "t & 7", "t % 5", "t * u"])
    declared = f"var t{kinds[0]} = {rng.randint(-2, 2)}; var u{kinds[1]} = 0"
    return f"oracle f(a: 3, b: 3, s: signed 3) -> (y: 10) {{ {declared}; {body}; y = {result} }}"


def test_random_code_keeps_its_value(first=0, count=150):
    rewritten = 0
    for source in (random_code(random.Random(seed)) for seed in range(first, first + count)):
        for code in walk(step_of(revcomp.parse(source)).value):
            if isinstance(code, Computed) and (formula := as_one_expression(code)):
                rewritten += 1
                assert (evaluate(formula, all_inputs(9)) == evaluate(code, all_inputs(9))).all(), source
    assert rewritten > count // 8
