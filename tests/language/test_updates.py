import random

import pytest
from helpers import assert_computes, compiled

import revcomp

ASSIGNMENTS = [
    "a = -a",
    "a = b - a",
    "a = 5 * a + 3",
    "a = (a * 0x9E3779B1 + b) % 2 ** 32",
    "a = a + (a << 3) - c",
    "a = -3 * a * 7",
    "a, b = a + b, b",
    "a, b = b, a + b",
    "a, b = b ^ (a & a >> 3), a",
    "a, b, c = a + b, b + c, c + 1",
    "c, b, a = a + 1, b + a, c - b",
    "a, b, c = b, c, 3 * a + b",
]


@pytest.mark.long(every=5)
@pytest.mark.parametrize("text", ASSIGNMENTS)
@pytest.mark.parametrize("n", [3, 9, 24])
def test_wide_assignments_mean_what_they_say(text, n):
    circuit, rng = compiled(f"gate f(a: {n}, b: {n}, c: {n}) {{ {text} }}", effort="fast"), random.Random(n)

    def wanted(s):
        names = {name: s >> n * i & 2**n - 1 for i, name in enumerate("abc")}
        exec(text, names)
        return sum(names[name] % 2**n << n * i for i, name in enumerate("abc"))

    assert_computes(circuit, wanted, [0, 8**n - 1, *(rng.getrandbits(3 * n) for _ in range(20))])


@pytest.mark.parametrize(
    "text", ["a = 2 * a + b", "a = a * b", "a, b = a + b, a + b", "a, b = a + b, a - b", "a = a + a * a"]
)
def test_what_is_not_reversible_is_not_taken_for_updates(text):
    with pytest.raises(revcomp.InputError, match="not reversible"):
        revcomp.parse(f"gate f(a: 9, b: 9) {{ {text} }}")
