import numpy as np
import pytest
from helpers import PRESENT, compiled, gates_of, images, run, shuffled, unitary

import revcomp


@pytest.mark.long(every=3)
@pytest.mark.parametrize("gates", ["mct", "nct", "vt", "clifford+t", "cx+u"])
def test_calling_and_inverting(gates):
    circuit = revcomp.compile(table := shuffled(4, odd=True), gates=gates)
    undone, width = circuit.inverse(), len(circuit.wires)
    assert [circuit(x) for x in range(16)] == table
    assert np.allclose(unitary(gates_of(undone), width) @ unitary(gates_of(circuit), width), np.eye(1 << width))
    assert revcomp.parse(undone.dumps(), format="json").gate_set == gates


def test_msb_order_reverses_each_register_and_keeps_the_numbers():
    circuit = compiled("gate f(a: 2, b: 3) { b += a }", bit_order="msb")
    assert [wire.name for wire in circuit.wires] == ["a[1]", "a[0]", "b[2]", "b[1]", "b[0]"]
    assert (circuit(1), run(gates_of(circuit), 0b00010)) == (0b00101, 0b10010)


def test_verify_gives_a_counterexample():
    circuit = revcomp.compile(PRESENT)
    assert revcomp.verify(circuit, PRESENT.__getitem__).exhaustive
    with pytest.raises(revcomp.VerificationError) as caught:
        revcomp.verify(circuit, [*PRESENT[:14], *PRESENT[:13:-1]])
    assert caught.value.counterexample in (14, 15)


def test_saving_follows_the_suffix(tmp_path):
    circuit = revcomp.compile(PRESENT)
    circuit.save(tmp_path / "f.REAL")
    assert (tmp_path / "f.REAL").read_text() == circuit.dumps("real")
    assert images(revcomp.load(tmp_path / "f.REAL")) == PRESENT


def test_a_refused_format_leaves_the_file_alone(tmp_path):
    (path := tmp_path / "f.qasm").write_text("old")
    with pytest.raises(revcomp.InputError, match="write --format qasm3"):
        revcomp.mcx(5, gates="mct").save(path)
    assert path.read_text() == "old"


def test_the_summary_says_what_is_proved_and_how_it_was_checked():
    small, searched, wide = (c.summary() for c in (*map(revcomp.compile, (PRESENT, shuffled(5))), revcomp.mcx(99)))
    assert "optimal" in small and "optimal" not in searched
    assert "exhaustive" in small and "proved" in wide
