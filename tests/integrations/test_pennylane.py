import numpy as np
import pytest
from helpers import conservative, gates_of, shuffled, unitary

import revcomp

qml = pytest.importorskip("pennylane")


@pytest.mark.parametrize("gates", ["mct", "mcf", "vt", "clifford+t", "cx+u"])
def test_the_unitary_is_ours(gates):
    circuit = revcomp.compile(conservative(4) if gates == "mcf" else shuffled(3), gates=gates, effort="fast")
    width = len(circuit.wires)
    matrix = qml.matrix(circuit.to_pennylane(), wire_order=range(width)[::-1])()
    assert np.allclose(matrix, unitary(gates_of(circuit), width))


def test_other_wires():
    function = revcomp.mcx(2).to_pennylane()
    assert qml.tape.make_qscript(function)(wires="abc").operations[0].wires.tolist() == ["a", "b", "c"]
    with pytest.raises(revcomp.InputError, match="3 wires"):
        function(wires=[0])
