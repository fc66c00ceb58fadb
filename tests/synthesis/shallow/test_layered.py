from helpers import PRESENT, assert_computes

import revcomp


def test_a_box_of_degree_three_takes_two_layers():
    options = {"clean": 40, "minimize": "toffoli-depth", "measure": True, "embed": "fresh", "effort": "fast"}
    circuit = revcomp.compile(revcomp.oracle(PRESENT), **options)
    assert circuit.cost.toffoli_depth == 2 and [circuit(x) >> 4 for x in range(16)] == PRESENT


def test_without_measurement_the_inner_layers_are_undone():
    circuit = revcomp.compile(revcomp.oracle(PRESENT), clean=40, minimize="toffoli-depth", route="layers")
    assert_computes(circuit, lambda state: state ^ PRESENT[state & 15] << 4)
    assert circuit.cost.toffoli_depth <= 4


def test_t_depth_comes_from_the_same_plans():
    assert revcomp.mcx(32, gates="clifford+t", clean=31, minimize="t-depth", measure=True).cost.t_depth <= 6
