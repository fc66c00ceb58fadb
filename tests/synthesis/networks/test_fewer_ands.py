import random

import numpy as np
import pytest

from revcomp.ir.network import Builder
from revcomp.synthesis.networks.editable import READERS, Editable
from revcomp.synthesis.networks.fewer_ands import best_of_full_searches, optimized


def random_logic(inputs, seed):
    """Some gates can be set only by rare inputs, which is what misleads samples."""
    rng, builder, literals = random.Random(seed), Builder(inputs), list(range(2, 2 * inputs + 2))
    for _ in range(70):
        a, b, c = (rng.choice(literals[-24:]) ^ rng.getrandbits(1) for _ in range(3))
        literals.append(rng.choice([builder.both(a, b), builder.choose(a, b, c), builder.xor(a, b)]))
    return builder.logic([*literals[-5:], builder.every(literals[:inputs])])


@pytest.mark.parametrize(("inputs", "seed"), [(3, 0), (7, 1), (11, 2), (14, 3), (15, 4)])
def test_the_function_stays_and_no_and_is_added(inputs, seed):
    logic, states = (
        random_logic(inputs, seed),
        (np.arange(1 << inputs) >> np.arange(inputs)[:, None] & 1).astype(np.uint8),
    )
    better = optimized(logic, "brief", seed)
    assert np.array_equal(better.run(states), logic.run(states)) and better.ands <= logic.ands


def test_a_majority_of_plain_ands_takes_one():
    builder = Builder(3)
    majority = builder.some([builder.both(2, 4), builder.both(2, 6), builder.both(4, 6)])
    assert optimized(builder.logic([majority]), "fast", 0).ands == 1


def test_replacing_a_gate_drops_those_that_only_it_read():
    builder = Builder(3)
    shared = builder.both(2, 4)
    network = Editable(builder.logic([builder.both(builder.xor(shared, 6), 2), shared]))
    network.replace(network.outputs[0] >> 1, network.add(1, 2, 6) ^ 1)
    assert network.nodes[: network.size, READERS].tolist() == [0, 2, 1, 1, 1, 0, 0, 1]
    assert len(network.logic().table) == 2


def test_equal_logic_on_other_wires_comes_out_alike():
    small, found = random_logic(4, 0), set()
    states = (np.arange(1 << 9) >> np.arange(9)[:, None] & 1).astype(np.uint8)
    for literals in ([2, 4, 6, 8], [4, 10, 12, 18]):
        builder = Builder(9)
        logic = builder.logic(builder.include(small, literals))
        better = best_of_full_searches(logic)
        assert np.array_equal(better.run(states), logic.run(states)) and better.ands < logic.ands
        found.add((better.ands, len(better.gates)))
    assert len(found) == 1
