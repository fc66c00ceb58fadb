import random

import pytest
from helpers import assert_computes, checked, compiled

UPDATES = {
    "y += 1": lambda x, y: y + 1,
    "y -= 0x9E3779B9": lambda x, y: y - 0x9E3779B9,
    "y += 48": lambda x, y: y + 48,
    "y += x": lambda x, y: y + x,
    "y -= 3 * x + 7": lambda x, y: y - 3 * x - 7,
    "y += x << 2": lambda x, y: y + 4 * x,
    "y += x[0] * x[1:]": lambda x, y: y + x % 2 * (x >> 1),
    "y ^= x": lambda x, y: y ^ x,
    "y = y + 5 & 0xFFFFFFFFFFFFFFFFFF": lambda x, y: y + 5,
}


@pytest.mark.long(every=5)
@pytest.mark.parametrize("text", UPDATES)
@pytest.mark.parametrize(("n", "m"), [(2, 3), (3, 9), (20, 20), (19, 20), (7, 33), (30, 12)])
@pytest.mark.parametrize("clean", [None, 5, 40])
def test_updates(text, n, m, clean):
    circuit, rng = compiled(f"gate f(x: {n}, y: {m}) {{ {text} }}", clean=clean, effort="fast"), random.Random(m)
    states = [0, 2 ** (n + m) - 1, (2**m - 1 << n) + 1, *(rng.getrandbits(n + m) for _ in range(8))]
    assert_computes(circuit, lambda s: s % 2**n | UPDATES[text](s % 2**n, s >> n) % 2**m << n, states)


@pytest.mark.parametrize(("n", "toffoli"), [(32, 61), (1024, 2045)])
def test_the_adder_needs_no_ancilla(n, toffoli):
    circuit = compiled(f"gate f(a: {n}, b: {n}) {{ b += a }}")
    assert (circuit.cost.toffoli, circuit.ancillas) == (toffoli, 0)


@pytest.mark.parametrize(
    ("budget", "toffoli"), [({}, 370), ({"dirty": 64}, 248), ({"clean": 6}, 179), ({"clean": 61}, 123)]
)
def test_incrementer_counts(budget, toffoli):
    assert compiled("gate f(x: 64) { x += 1 }", **budget).cost.toffoli == toffoli


def test_a_short_controlled_sum_in_wide_gates_is_a_cascade():
    source = "gate f(a: 4, b: 4, c) { b += a when c }"
    assert checked(source, lambda a, b, c: (a, b + a * c, c), gates="mct").cost.gates == 10
