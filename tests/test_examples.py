import pytest
from helpers import EXAMPLES, PRESENT, assert_computes, near_all_ones

import revcomp


def times(a, b):
    """The product in AES's field."""
    return b and b % 2 * a ^ times(a << 1 ^ 0x11B * (a >> 7), b >> 1)


def aes(x):
    inverse = next((y for y in range(256) if times(x, y) == 1), 0)
    spread = inverse ^ inverse << 1 ^ inverse << 2 ^ inverse << 3 ^ inverse << 4
    return (spread ^ spread >> 8 ^ 0x63) & 255


MEANINGS = {
    "aes_sbox": aes,
    "fredkin": lambda s: {3: 5, 5: 3}.get(s, s),
    "full_adder": lambda s: s ^ (s & 7).bit_count() << 3,
    "grover": lambda s: s ^ (s % 8 * (s >> 3 & 7) == 35) << 6,
    "mcx100": lambda s: s ^ (s % 2**100 == 2**100 - 1) << 100,
    "present_sbox": PRESENT,
    "times7_mod15": lambda x: 7 * x % 15 if x < 15 else x,
    "toffoli": lambda s: s ^ (s % 4 == 3) << 2,
}


@pytest.mark.parametrize("path", [p for p in sorted(EXAMPLES.iterdir()) if p.stem != "tour"], ids=lambda p: p.stem)
def test_each_example_means_what_it_says(path):
    circuit = revcomp.compile(revcomp.load(path))
    assert_computes(circuit, MEANINGS[path.stem], near_all_ones(101) if circuit.width > 8 else None)


def test_the_aes_sbox_in_clifford_t_phases_included():
    circuit = revcomp.compile(revcomp.load(EXAMPLES / "aes_sbox.rev"), gates="clifford+t", clean=1)
    assert_computes(circuit, [aes(x) for x in range(256)])
    assert circuit.cost.t < 2400
