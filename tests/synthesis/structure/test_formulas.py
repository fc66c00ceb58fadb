import pytest
from helpers import assert_registers

import revcomp


@pytest.mark.parametrize(
    ("width", "meaning", "options", "most"),
    [
        (12, lambda x: x % 64 + (x % 64 + x // 64) % 64 * 64, {}, 9),
        (10, lambda x: (x % 32 - x // 32) % 32 + x // 32 * 32, {}, 7),
        (10, lambda x: (36 * x + 9) % 1001 if x < 1001 else x, {"clean": 34}, 900),
    ],
)
def test_arithmetic_in_a_permutation(width, meaning, options, most):
    circuit = revcomp.compile([meaning(x) for x in range(1 << width)], **options)
    assert_registers(circuit, lambda x: [meaning(x)])
    assert circuit.cost.toffoli <= most and "found in a table" in circuit.summary()


def test_a_comparison_in_an_oracle():
    circuit = revcomp.compile(revcomp.oracle([int(x % 32 < x // 32) for x in range(1024)]))
    assert_registers(circuit, lambda x, y: (x, y ^ (x % 32 < x // 32)))
    assert circuit.cost.toffoli == 9
