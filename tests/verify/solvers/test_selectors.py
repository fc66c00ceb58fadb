import random

import pytest

from revcomp.verify.solvers import deciding, selectors
from revcomp.verify.solvers.graph import FALSE, TRUE, Graph, value_of


def truth_table(graph, inputs, literal):
    given, mask = deciding._every_setting(inputs)
    return value_of(literal, graph.run(graph.cone([literal]), given, mask), mask)


@pytest.mark.parametrize("seed", range(30))
def test_the_cases_share_out_just_the_states_that_meet_the_goal(seed):
    graph, rng = Graph(10**5), random.Random(seed)
    literals = graph.inputs(7)
    inputs = [literal >> 1 for literal in literals]
    for _ in range(40):
        a, b = (rng.choice(literals[-12:]) ^ rng.getrandbits(1) for _ in range(2))
        literals.append(graph.both(a, b) if rng.random() < 0.4 else graph.xor(a, b))
    goal, assumed = graph.xor(literals[-1], literals[3]), graph.some(literals[-4:-1])
    cone = graph.cone([goal, assumed])
    found = 0
    for (own_goal,), own_assumption in selectors.cases(graph, rng.sample(cone, min(3, len(cone))), [goal], assumed):
        states = truth_table(graph, inputs, graph.both(own_goal, own_assumption))
        assert not states & found
        found |= states
    assert found == truth_table(graph, inputs, graph.both(goal, assumed))


def total(graph, a, b, carry=FALSE):
    bits = []
    for x, y in zip(a, b, strict=True):
        bits.append(graph.xor(graph.xor(x, y), carry))
        carry = graph.majority(x, y, carry)
    return bits, carry


def distance_in_two_ways(width):
    """|a - b| as a choice between two differences, and as a difference that is negated if it borrowed."""
    graph = Graph(10**6)
    pairs = [graph.inputs(2) for _ in range(width)]
    a, b = ([pair[i] for pair in pairs] for i in range(2))
    difference, fits = total(graph, a, [bit ^ 1 for bit in b], TRUE)
    other, _ = total(graph, b, [bit ^ 1 for bit in a], TRUE)
    chosen = [graph.choose(fits, *bits) for bits in zip(difference, other, strict=True)]
    negated, _ = total(graph, [graph.xor(bit, fits ^ 1) for bit in difference], [FALSE] * width, fits ^ 1)
    return graph, a + b, [graph.xor(*bits) for bits in zip(chosen, negated, strict=True)]


@pytest.mark.parametrize("seed", range(4))
def test_a_difference_on_one_state_is_found_in_whichever_case_it_lies(seed):
    graph, inputs, goals = distance_in_two_ways(60)
    assert any(goals) and deciding._case_by_case(graph, graph.cone(goals), goals, TRUE) is None
    rng = random.Random(seed)
    state = sorted(literal ^ rng.getrandbits(1) for literal in inputs)
    goals[17] = graph.xor(goals[17], graph.every(state))
    ones = deciding._case_by_case(graph, graph.cone(goals), goals, TRUE)
    assert ones == {literal >> 1 for literal in state if not literal & 1}
