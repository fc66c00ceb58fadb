import pytest
from helpers import PRESENT, assert_computes, random_gates, shuffled, table

import revcomp

GIFT = [1, 10, 4, 12, 6, 15, 3, 9, 2, 13, 11, 7, 5, 0, 8, 14]
PRINCE = [11, 15, 3, 2, 10, 12, 9, 1, 6, 7, 8, 0, 14, 5, 13, 4]


@pytest.mark.parametrize(("images", "toffoli"), [(PRESENT, 4), (GIFT, 4), (PRINCE, 5)])
def test_s_boxes(images, toffoli):
    circuit = revcomp.compile(images)
    assert_computes(circuit, images)
    assert (circuit.cost.toffoli, circuit.ancillas) == (toffoli, 0)
    assert "optimal in Toffoli" in circuit.summary()


@pytest.mark.parametrize("seed", range(20))
def test_no_circuit_has_fewer_toffolis(seed):
    gates = random_gates(4, 4 + seed, seed, most_controls=2)
    circuit = revcomp.compile(table(gates, 4), effort="fast")
    assert_computes(circuit, table(gates, 4))
    assert circuit.cost.toffoli <= min(7, sum(len(gate.controls) == 2 for gate in gates))


@pytest.mark.parametrize("seed", range(4))
def test_odd_permutations_are_not_called_optimal(seed):
    circuit = revcomp.compile(images := shuffled(4, seed, odd=True))
    assert_computes(circuit, images)
    assert circuit.cost.toffoli <= 9
    assert "optimal" not in circuit.summary()


def test_optimal_is_claimed_only_for_the_metric_that_was_proved():
    assert "optimal in gates" in revcomp.compile([7, 1, 4, 3, 0, 2, 6, 5], minimize="gates").summary()
    assert "optimal" not in revcomp.compile(PRESENT, minimize="gates", effort="fast").summary()
    assert "optimal" not in revcomp.compile(PRESENT, gates="clifford+t").summary()
