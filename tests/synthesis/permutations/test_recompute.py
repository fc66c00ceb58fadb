from helpers import assert_computes, shuffled

import revcomp


def test_a_clean_register_beats_working_in_place():
    circuit = revcomp.compile(images := shuffled(8), clean=40, effort="fast")
    assert_computes(circuit, images)
    assert "recompute" in circuit.summary()
    assert circuit.cost.toffoli <= 240
