from helpers import assert_computes, compiled

import revcomp


def test_a_table_that_is_affine_needs_no_toffoli():
    images = [x ^ x >> 1 ^ 0b101 for x in range(1 << 10)]
    circuit = revcomp.compile(images)
    assert_computes(circuit, images)
    assert (circuit.cost.toffoli, circuit.cost.cx) == (0, 9)


def test_wide_linear_maps_and_rotations():
    assert compiled("gate f(x: 300) { x = x ^ x >> 7 }")(1 << 299) == 1 << 299 | 1 << 292
    rotation = compiled("gate f(x: 300) { x = rotl(x, 7) }", gates="mcf")
    assert (rotation(1 << 299), rotation.cost.gates) == (1 << 6, 299)
