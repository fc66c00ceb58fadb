from helpers import assert_computes

import revcomp


def rotated(x, by):
    return (x >> by | x << 5 - by) & 31


def test_keccak_chi_takes_seven_toffolis():
    images = [x ^ ~rotated(x, 1) & rotated(x, 2) for x in range(32)]
    circuit = revcomp.compile(images)
    assert_computes(circuit, images)
    assert (circuit.cost.toffoli, circuit.ancillas) == (7, 0)
