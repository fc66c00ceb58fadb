import random

import pytest
from helpers import run

from revcomp.circuit.cost import measure
from revcomp.circuit.gates import Gates
from revcomp.gadgets.layers import Ending, by_layers
from revcomp.ir.expression import applied, bits
from revcomp.ir.interpreter import value_of
from revcomp.ir.operations import Op
from revcomp.logic.blast import blast
from revcomp.logic.xor_and import XorAndGraph

A, B = bits(6), bits(6, 6)


@pytest.mark.parametrize("ending", Ending)
@pytest.mark.parametrize("clean", [70, 300])
@pytest.mark.parametrize("op", [Op.ADD, Op.MUL, Op.LT])
def test_outputs_and_depth(op, clean, ending):
    graph, value, rng = XorAndGraph(12, binary=True), applied(op, A, B), random.Random(clean)
    outputs = dict(enumerate(blast(graph, value, 6), 12))
    gates, inner, last = by_layers(graph, outputs, range(18, 18 + clean), ending)
    for state in (rng.getrandbits(18) for _ in range(100)):
        assert run(gates, state) == state ^ value_of(value, [state >> i & 1 for i in range(12)]) % 64 << 12
    if ending is Ending.ONCE:
        assert measure(Gates.of(gates), "toffoli-depth") <= 2 * inner + last
    assert clean < 300 or inner < graph.depth(graph.cone(outputs.values()))


def test_too_few_wires():
    graph = XorAndGraph(12, binary=True)
    assert by_layers(graph, dict(enumerate(blast(graph, applied(Op.MUL, A, B), 6), 12)), range(18, 21)) is None
