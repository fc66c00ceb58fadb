import pytest
from helpers import random_gates, table

from revcomp.circuit.gate import flip
from revcomp.circuit.gates import Gates
from revcomp.optimize.cnot_runs import shorten_cnot_runs


@pytest.mark.parametrize("seed", range(20))
def test_runs_get_shorter(seed):
    run = [gate for gate in random_gates(4, 60, seed, most_controls=1) if gate.controls]
    gates = [*run, flip(0, 1, 2), *run[::2]]
    result = shorten_cnot_runs(Gates.of(gates))
    assert table(result, 4) == table(gates, 4)
    assert len(result) < len(gates)
