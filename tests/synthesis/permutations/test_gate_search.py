from helpers import assert_computes, random_gates, table

import revcomp


def test_short_circuits_are_found_again():
    for seed in range(5):
        images = table(random_gates(4, 5, seed), 4)
        circuit = revcomp.compile(images, gates="mct", route="gate-search")
        assert_computes(circuit, images)
        assert circuit.cost.gates <= 6
