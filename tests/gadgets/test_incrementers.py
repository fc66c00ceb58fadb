import random

import pytest
from helpers import run

from revcomp.gadgets import adders, incrementers


def toffolis(gates):
    return sum(max(0, 2 * len(gate.controls) - 3) for gate in gates)


def assert_increments(gates, n, clean=0, dirty=0):
    rng = random.Random(n)
    for ones in range(n + 1):
        x = (rng.getrandbits(n) << ones + 1 | (1 << ones) - 1) % (1 << n)
        for borrowed in {0, (1 << dirty) - 1, rng.getrandbits(dirty)}:
            rest = borrowed << n + clean
            assert run(gates, x | rest) == (x + 1) % (1 << n) | rest


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 33, 200])
def test_the_adder(n):
    gates, rng = adders.add(range(n), range(n, 2 * n)), random.Random(n)
    assert toffolis(gates) == 2 * n - 2
    for a, b in [(1, 2**n - 1), *((rng.getrandbits(n), rng.getrandbits(n)) for _ in range(50))]:
        assert run(gates, a | b << n) == a | (a + b) % 2**n << n


@pytest.mark.long(every=2)
@pytest.mark.parametrize("n", [*range(4, 41), 64, 128])
def test_the_incrementers(n):
    x, spare, flags = range(n), range(n, 2 * n), incrementers.flags_needed(n)
    assert_increments(gates := incrementers.increment_borrowing_many(x, spare), n, dirty=n)
    assert toffolis(gates) == 4 * n - 4
    assert_increments(gates := incrementers.increment_with_carries(x, spare), n, clean=n)
    assert toffolis(gates) == 2 * n - 5
    assert_increments(gates := incrementers.increment_with_flags(x, spare[:flags]), n, clean=flags)
    assert toffolis(gates) <= 3 * n and flags < n.bit_length()
    assert_increments(gates := incrementers.increment_with_guard(x, n), n, dirty=1)
    assert toffolis(gates) <= 7 * n
    assert_increments(gates := incrementers.increment_borrowing_one(x, n), n, dirty=1)
    assert toffolis(gates) <= 14 * n
