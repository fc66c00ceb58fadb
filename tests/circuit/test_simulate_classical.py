import pytest
from helpers import random_gates, table

from revcomp.circuit.gate import VT, Gate, swap
from revcomp.circuit.gates import Gates
from revcomp.circuit.simulate_classical import run_classical
from revcomp.support.arrays import all_inputs, from_bits


@pytest.mark.parametrize("width", [4, 7, 12])
def test_it_agrees_with_one_state_at_a_time(width):
    gates = [swap(0, 1), *random_gates(width, 20, width), swap(3, 1, ~0, 2), Gate(VT, (2, 0, 3))]
    assert from_bits(run_classical(Gates.of(gates), all_inputs(width))).tolist() == table(gates, width)
