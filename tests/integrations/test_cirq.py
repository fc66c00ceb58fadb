import sys

import numpy as np
import pytest
from helpers import conservative, permutation_matrix, shuffled

import revcomp


@pytest.mark.parametrize("gates", ["mct", "mcf", "nct", "vt", "clifford+t", "cx+u"])
def test_to_cirq(gates):
    pytest.importorskip("cirq")
    images = conservative(5) if gates == "mcf" else shuffled(4, odd=True)
    circuit = revcomp.compile(images, gates=gates, bit_order="msb")
    wanted = np.kron(permutation_matrix(images), np.eye(1 << circuit.ancillas))
    assert np.allclose(circuit.to_cirq().unitary(), wanted)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "cirq", None)
    monkeypatch.delitem(sys.modules, "revcomp.integrations.cirq", raising=False)
    with pytest.raises(revcomp.RevcompError, match='pip install "cirq-core"'):
        revcomp.mcx(2).to_cirq()
