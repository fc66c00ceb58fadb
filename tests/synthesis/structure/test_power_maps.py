import numpy as np
import pytest
from helpers import assert_registers, field_power, field_product, random_affine, shuffled

import revcomp
from revcomp.synthesis.structure.power_maps import power_map

FIELDS = {5: 0x25, 6: 0x43, 7: 0x83, 8: 0x11D, 10: 0x409}


def disguised(width, exponent):
    before, after = random_affine(width, exponent), random_affine(width, -exponent - 1)
    return [after[field_power(x, exponent, FIELDS[width])] for x in before]


@pytest.mark.parametrize(
    ("width", "exponent"), [(5, 30), (6, 62), (6, 5), (7, 126), (7, 9), (8, 254), (8, 7), (10, 1022)]
)
def test_the_maps_and_the_exponent_are_found(width, exponent):
    found = power_map(np.array(table := disguised(width, exponent)))
    assert found.after[found.field.power(found.before, found.exponent)].tolist() == table
    assert f"GF(2^{width})" in revcomp.info(table).structure


def test_a_random_table_and_a_near_miss_are_none():
    near = disguised(8, 254)
    near[:2] = near[1::-1]
    assert power_map(np.array(near)) is power_map(np.array(shuffled(8))) is revcomp.info(shuffled(8)).structure is None


@pytest.mark.long(every=2)
@pytest.mark.parametrize(("width", "exponent", "most"), [(6, 62, 50), (8, 254, 99), (8, 7, 220), (10, 1022, 260)])
def test_in_place_by_halves(width, exponent, most):
    circuit = revcomp.compile(table := disguised(width, exponent), clean=1)
    assert_registers(circuit, lambda x: [table[x]])
    assert circuit.cost.toffoli <= most


def test_by_the_tower():
    table = disguised(8, 254)
    assert_registers(circuit := revcomp.compile(table, clean=5), lambda x: [table[x]])
    assert circuit.cost.toffoli <= 58
    for options, most in (({"clean": 6}, 52), ({"clean": 40, "measure": True}, 36)):
        circuit = revcomp.compile(revcomp.oracle(table), **options)
        assert_registers(circuit, lambda x, y: (x, y ^ table[x]), [(x, x * 7 % 256) for x in range(256)])
        assert circuit.cost.toffoli <= most


def sm4():
    """An inversion modulo 0x1F5, with the same circulant affine map before and after it."""

    def affine(x):
        return sum(((0xA7 << i | 0xA7 >> 8 - i) & x).bit_count() % 2 << i for i in range(8)) ^ 0xD3

    return [affine(field_power(affine(x), 254, 0x1F5)) for x in range(256)]


def camellia():
    """h(g(f(x ^ 0xC5))) ^ 0x6E, where g inverts in a basis of the field modulo 0x169. Bit 1 is the highest."""

    def linear(rows, x):
        return int("".join(str(sum(x >> 8 - int(i) & 1 for i in row) % 2) for row in rows.split()), 2)

    elements, alpha = [0], field_power(2, 238, 0x169)
    for vector in [field_product(field_power(alpha, i, 0x169), beta, 0x169) for beta in (1, 2) for i in range(4)]:
        elements += [element ^ vector for element in elements]
    inner = (elements[linear("62 71 853 83 74 52 81 64", x ^ 0xC5)] for x in range(256))
    return [linear("562 62 74 82 73 81 51 63", elements.index(field_power(x, 254, 0x169))) ^ 0x6E for x in inner]


@pytest.mark.parametrize(("build", "first"), [(sm4, [0xD6, 0x90, 0xE9, 0xFE]), (camellia, [112, 130, 44, 236])])
def test_other_ciphers_cost_what_aes_does(build, first):
    table = build()
    assert table[:4] == first
    assert_registers(circuit := revcomp.compile(table, clean=1), lambda x: [table[x]])
    assert circuit.cost.toffoli < 100 and "inversion in GF(2^8)" in circuit.summary()
