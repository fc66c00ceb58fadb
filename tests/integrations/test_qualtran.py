import numpy as np
import pytest
from helpers import compiled

import revcomp

qualtran = pytest.importorskip("qualtran")
counting = pytest.importorskip("qualtran.resource_counting")
SOURCE = """
gate step(a: signed 8, k[2]: 8) { a += k[0]; k[1] ^= a[:] & k[0] }
gate f(a: signed 8, k[2]: 8, on) {
  for i in range(TURNS) { step(a, k) }; inverse step(a, k); swap k[0], k[1] when on }"""


def counts_of(bloq):
    found = counting.get_cost_value(bloq, counting.QECGatesCost())
    return found.toffoli, found.t, found.measurement, counting.get_cost_value(bloq, counting.QubitCount())


@pytest.mark.parametrize("options", [{}, {"gates": "mct"}, {"gates": "clifford+t"}, {"measure": True, "nested": True}])
def test_the_counts_and_the_action_are_ours(options):
    circuit = compiled(SOURCE.replace("TURNS", "3"), clean=8, effort="fast", **options)
    bloq, cost = circuit.to_qualtran(), circuit.cost
    assert counts_of(bloq) == (cost.toffoli, cost.t, cost.measurements, len(circuit.wires))
    assert [(each.name, each.dtype, each.shape) for each in bloq.signature] == [
        ("a", qualtran.QInt(8), ()),
        ("k", qualtran.QUInt(8), (2,)),
        ("on", qualtran.QBit(), ()),
    ]
    a, k, on = bloq.call_classically(a=-100, k=np.array([200, 7]), on=1)
    assert {"a": a, "k": k.tolist(), "on": on} == circuit(a=-100, k=[200, 7], on=1)


def test_a_fresh_output_is_allocated_and_a_bloq_composes():
    bloq = compiled("oracle f(a: 4) -> (y: 8) { y = a * a }", embed="fresh", clean=9).to_qualtran()
    builder = qualtran.BloqBuilder()
    a, y = builder.add(bloq, a=builder.add_register_from_dtype("a", qualtran.QUInt(4)))
    assert builder.finalize(a=a, y=y).call_classically(a=13) == (13, 169)


def test_counts_keep_their_call_graph():
    counts = revcomp.count(revcomp.parse(SOURCE.replace("TURNS", "10 ** 9")), clean=8, measure=True)
    bloq = counts.to_qualtran()
    assert counts_of(bloq) == (counts.toffoli, 0, counts.measurements, counts.wires)
    assert "step" in map(str, bloq.call_graph()[0].nodes)
    with pytest.raises(revcomp.InputError, match="only counted"):
        bloq.call_classically(a=0, k=np.array([0, 0]), on=0)
