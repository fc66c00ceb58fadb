from helpers import random_gates, table

from revcomp.circuit.cost import measure
from revcomp.circuit.gate import flip
from revcomp.circuit.gates import Gates
from revcomp.optimize.colouring import in_layers


def test_a_ring_takes_two_layers():
    ring = [flip(8 + i, i, (i + 1) % 8) for i in range(8)]
    assert [measure(Gates.of(gates), "toffoli-depth") for gates in (ring, in_layers(ring, 3))] == [8, 2]


def test_gates_that_do_not_commute_keep_their_order():
    for seed in range(30):
        gates = random_gates(7, 25, seed)
        assert table(in_layers(gates, 3), 7) == table(gates, 7)
