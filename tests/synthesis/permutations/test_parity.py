import pytest
from helpers import assert_computes, compiled, random_gates, shuffled, table

import revcomp
from revcomp.circuit.gates import Gates
from revcomp.synthesis.permutations.parity import pair_full_gates


@pytest.mark.parametrize("seed", range(30))
def test_at_most_one_full_gate_is_left(seed):
    gates = random_gates(4, 20, seed)
    paired = pair_full_gates(Gates.of(gates), 4)
    assert table(paired, 4) == table(gates, 4)
    assert sum(len(g.controls) == 3 for g in paired) == sum(len(g.controls) == 3 for g in gates) % 2


@pytest.mark.parametrize("route", ["auto", "transformation", "young", "sparse", "size-reduction"])
@pytest.mark.parametrize("gates", ["nct", "vt", "clifford+t"])
@pytest.mark.parametrize("odd", [False, True])
def test_only_odd_functions_take_an_ancilla(route, gates, odd):
    for width in (5, 6, 7) if route == "auto" else (5,):
        images = shuffled(width, odd=odd)
        circuit = revcomp.compile(images, gates=gates, route=route, effort="fast")
        assert_computes(circuit, images)
        assert [wire.ancilla for wire in circuit.wires[width:]] == ["dirty"] * odd


def test_two_odd_statements_need_none():
    circuit = compiled("gate f(x: 20) { x += 1; flip x[0] when all(x[1:]) }")
    assert circuit.ancillas == 0
    assert [circuit(x) for x in (5, 2**20 - 3, 2**20 - 2, 2**20 - 1)] == [6, 2**20 - 1, 2**20 - 2, 0]
