import random

import pytest

from revcomp.verify.solvers.graph import TRUE, Graph, Unsupported, value_of
from revcomp.verify.solvers.sweeping import sweep


def carries(graph, a, b, by_ors):
    carry, found = 0, []
    for x, y in zip(a, b, strict=True):
        either = graph.some([graph.both(x, y), graph.both(carry, graph.some([x, y]))])
        found.append(carry := either if by_ors else graph.majority(x, y, carry))
    return found


def miter(width):
    graph = Graph(10**6)
    a, b = graph.inputs(width), graph.inputs(width)
    return graph, a + b, graph.xor(carries(graph, a, b, True)[-1], carries(graph, a, b, False)[-1])


def test_equal_chains_are_merged():
    graph, _, differ = miter(200)
    assert differ and sweep(graph, [differ], TRUE, 1 << 22) is None


@pytest.mark.parametrize("seed", range(4))
def test_a_difference_on_one_state_is_found_unless_it_is_assumed_away(seed):
    graph, inputs, differ = miter(40)
    rng = random.Random(seed)
    state = [literal ^ rng.getrandbits(1) for literal in inputs]
    goal = graph.xor(differ, graph.every(state))
    ones = sweep(graph, [goal], TRUE, 1 << 22)
    assert value_of(goal, graph.run(graph.cone([goal]), dict.fromkeys(ones, 1), 1), 1) == 1
    assert sweep(graph, [goal], state[7] ^ 1, 1 << 22) is None


def test_a_spent_budget_is_no_answer():
    graph, inputs, differ = miter(40)
    with pytest.raises(Unsupported):
        sweep(graph, [graph.xor(differ, graph.every(literal ^ i % 2 for i, literal in enumerate(inputs)))], TRUE, 0)
