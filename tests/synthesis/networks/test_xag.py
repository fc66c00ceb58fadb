import random

import pytest
from helpers import assert_computes, compiled, compiled_as_advised

import revcomp

EXPRESSIONS = {
    "a + b": lambda a, b: a + b,
    "a & b | a >> 3 & ~b": lambda a, b: a & b | a >> 3 & ~b,
    "a + 5 < b": lambda a, b: a + 5 < b,
    "a - b if a >= b else b - a": lambda a, b: abs(a - b),
    "popcount(a ^ b) > 49": lambda a, b: (a ^ b).bit_count() > 49,
    "a[0:4] * b[0:4]": lambda a, b: a % 16 * (b % 16),
}


@pytest.mark.long(every=2)
@pytest.mark.parametrize("text", EXPRESSIONS)
def test_wide_expressions_say_how_many_ancillas_they_need(text):
    source, rng = f"oracle f(a: 100, b: 100) -> (y: 100) {{ y = {text} }}", random.Random(0)
    circuit = compiled_as_advised(source)
    states = [0, 2**200 - 1, *(rng.getrandbits(300) for _ in range(6))]
    assert_computes(circuit, lambda s: s ^ EXPRESSIONS[text](s % 2**100, s >> 100 & 2**100 - 1) % 2**100 << 200, states)


def test_the_advice_covers_the_hungriest_statement():
    source = "gate f(a: 40, b: 40, y) { y ^= popcount(a[0:30]) > 9; y ^= popcount(a ^ b) > 9 }"
    with pytest.raises(revcomp.ImpossibleError, match="grant --clean"):
        compiled(source, clean=1)
    assert compiled_as_advised(source, clean=1).ancillas == 6
