import pytest
from helpers import assert_computes, shuffled

import revcomp


@pytest.mark.parametrize("width", range(1, 8))
@pytest.mark.parametrize("gates", ["mct", "nct"])
def test_random_permutations(width, gates):
    assert_computes(revcomp.compile(shuffled(width), gates=gates, route="transformation"), shuffled(width))


def test_fan_out_needs_at_most_one_wide_gate_per_row():
    circuit = revcomp.compile(shuffled(8), clean=1, route="transformation", effort="fast")
    assert circuit.cost.toffoli <= sum(max(0, 2 * row.bit_count() - 3) for row in range(256))
