import pytest
from helpers import random_gates, table

from revcomp.circuit.gate import flip, wire_of
from revcomp.circuit.gates import Gates
from revcomp.optimize.cnot_runs import shorten_cnot_runs


@pytest.mark.parametrize("seed", range(20))
def test_runs_with_negative_controls_keep_their_meaning(seed):
    run = [gate for gate in random_gates(4, 60, seed, most_controls=1) if gate.controls]
    gates = [*run, flip(0, 1, 2), *run[::2]]
    result = shorten_cnot_runs(Gates.of(gates))
    assert table(result, 4) == table(gates, 4)
    assert len(result) <= len(gates)


@pytest.mark.parametrize("seed", range(5))
def test_a_long_run_of_positive_cnots_shrinks_to_a_few(seed):
    run = [flip(g.targets[0], wire_of(*g.controls)) for g in random_gates(4, 90, seed, most_controls=1) if g.controls]
    result = shorten_cnot_runs(Gates.of(run))
    assert table(result, 4) == table(run, 4)
    assert len(result) <= 10
