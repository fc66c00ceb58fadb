import pytest
from helpers import images, shuffled

import revcomp


def test_a_circuit_with_phase_gates(load):
    text = ".v a b c\n.i a b\nBEGIN\nH c\nZ a b c\nH c\ntof a b\nT a\nT* a\nX a\nEND\n"
    assert images(revcomp.compile(load("f.qc", text)))[:4] == [1, 2, 3, 4]


@pytest.mark.parametrize("gates", ["nct", "mct", "clifford+t"])
def test_what_is_written_is_read(gates, load):
    assert revcomp.verify(
        load("f.qc", revcomp.compile(shuffled(4, odd=True), gates=gates).dumps("qc")), shuffled(4, odd=True)
    ).exhaustive


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (".v a\nBEGIN\nQ a\nEND\n", "unknown gate"),
        (".v a\nBEGIN\nX a\n", "END"),
        (".v a\nBEGIN\nX b\nEND\n", "unknown wire"),
    ],
)
def test_mistakes(text, message, load):
    with pytest.raises(revcomp.InputError, match=message):
        load("f.qc", text)
