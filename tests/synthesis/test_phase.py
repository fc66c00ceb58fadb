import numpy as np
import pytest
from helpers import compiled, gates_of, unitary

import revcomp


@pytest.mark.parametrize("gates", ["clifford+t", "cx+u"])
@pytest.mark.parametrize("value", ["0", "1", "x == 5", "x < 6", "x[0] ^ x[2]", "x % 3 == 1"])
def test_signs_without_an_output_wire(gates, value):
    circuit = compiled(f"oracle f(x: 3) -> (y) {{ y = {value} }}", gates=gates, embed="phase")
    marked = compiled(f"oracle f(x: 3) -> (y) {{ y = {value} }}", gates="mct")
    assert len(circuit.wires) == 3
    assert np.allclose(unitary(gates_of(circuit), 3), np.diag([(-1) ** (marked(x) >> 3) for x in range(8)]))


def test_classical_gates_cannot_make_a_sign():
    with pytest.raises(revcomp.ImpossibleError, match="only permute states"):
        revcomp.compile(revcomp.oracle([0, 1]), embed="phase")


def test_a_multiplexer_is_two_controlled_signs():
    assert revcomp.compile(revcomp.oracle([0, 0, 0, 1, 1, 0, 1, 1]), embed="phase", gates="cx+u").cost.cx == 2
