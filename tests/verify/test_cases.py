import pytest

from revcomp.verify.cases import InOneCase
from revcomp.verify.solvers.graph import FALSE, TRUE, Graph


@pytest.mark.parametrize("holds", [True, False])
def test_an_and_settles_its_operands_only_where_it_holds(holds):
    graph = Graph(100)
    a, b, c, other = graph.inputs(4)
    case, test = InOneCase(graph, frozenset()), graph.every([a, b ^ 1, c])
    case.suppose(test if holds else test ^ 1)
    wanted = [TRUE, FALSE, TRUE, other] if holds else [a, b, c, other]
    assert [case.settled(wire) for wire in (a, b, c, other)] == wanted


def test_two_suppositions_settle_what_neither_does():
    graph = Graph(100)
    a, b = graph.inputs(2)
    case = InOneCase(graph, frozenset())
    case.suppose(graph.both(a, b) ^ 1)
    case.suppose(a)
    assert case.settled(b) == FALSE
