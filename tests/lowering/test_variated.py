import pytest
from helpers import random_gates, table

import revcomp
from revcomp.circuit.gate import VT, Gate, flip
from revcomp.circuit.gates import Gates
from revcomp.lowering.task import Workspace
from revcomp.lowering.variated import to_vt


def test_the_gate_has_order_four_and_its_square_is_a_cnot():
    gate = Gate(VT, (0, 1, 2))
    assert table([gate] * 2, 3) == table([flip(2, 0)], 3)
    assert table([gate] * 4, 3) == list(range(8))


@pytest.mark.parametrize(("k", "count"), [(0, 4), (1, 2), (2, 5)])
def test_not_cnot_and_toffoli(k, count):
    circuit = revcomp.mcx(k, gates="vt")
    assert (circuit.cost.gates, len(circuit.wires)) == (count, 3)


@pytest.mark.parametrize("seed", range(40))
def test_any_circuit(seed):
    width = 3 + seed % 4
    gates = random_gates(width, seed, seed, most_controls=2)
    assert table(to_vt(Gates.of(gates), Workspace(width), None), width) == table(gates, width)


def test_a_toffoli_costs_far_fewer_than_five():
    circuit = revcomp.mcx(32, gates="vt")
    assert circuit.cost.gates < 3 * 120
