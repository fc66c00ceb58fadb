import random

import pytest
from helpers import assert_computes, is_odd

import revcomp


@pytest.mark.long(every=3)
@pytest.mark.parametrize("width", [5, 13, 64, 130])
@pytest.mark.parametrize("count", [2, 3, 4, 9, 20])
def test_cycles_at_any_width(width, count):
    rng = random.Random(count)
    states = list(dict.fromkeys(rng.getrandbits(width) for _ in range(count)))
    order = rng.sample(range(len(states)), len(states))
    moves = {x: states[i] for x, i in zip(states, order, strict=True)}
    circuit = revcomp.compile(moves, width=width, effort="fast")
    assert_computes(circuit, lambda x: moves.get(x, x), [*states, *(x ^ 1 << rng.randrange(width) for x in states)])
    assert circuit.ancillas == is_odd(order)


def test_exchanges_share_a_wide_gate():
    rng = random.Random(0)
    a, b = ([rng.getrandbits(64) for _ in range(8)] for _ in range(2))
    circuit = revcomp.compile(dict(zip(a + b, b + a, strict=True)), width=64, clean=1)
    assert circuit.cost.toffoli < 2 * (2 * 63 - 3)
