import pytest

import revcomp


@pytest.mark.parametrize(
    ("name", "content", "named"),
    [
        ("f", 'Inputs: 0:Qbit, 1:Qbit\nQGate["not"](1) with controls=[+0]\nOutputs: 0:Qbit, 1:Qbit\n', "Quipper"),
        ("f.txt", "CNOT 0 1\nX 0\n", "Quil"),
        ("f.json", '{"cirq_type": "Circuit"}', "Cirq"),
        ("f.qpy", b"QISKIT\x0e\x02", "QPY"),
    ],
)
def test_a_format_that_is_not_read_is_named(name, content, named, load):
    with pytest.raises(revcomp.InputError, match=f"{named}.*does not read; save it as"):
        load(name, content)
