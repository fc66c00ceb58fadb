import numpy as np
import pytest
from helpers import gates_of, images, unitary

import revcomp
from revcomp.formats.circuits import qasm_calls

TWO, THREE = (
    'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\n',
    'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\n',
)
NOT_0 = [x ^ 1 for x in range(8)]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (TWO + "creg c[3]; x q[0]; measure q[0] -> c[0]; id q[1]; barrier q; measure q[1] -> c[1];", NOT_0),
        (THREE + "let a = q[2] ++ q[0:1]; let b = a[1:-1:0]; x b[0];", NOT_0),
        (TWO + "h q[0]; u1(1.5707963267949) q[0]; s q[0]; h q[0];", NOT_0),
        (TWO + "gate bit a { x a; } bit q[0];", NOT_0),
        (TWO + "h q[0]; u1(1/2*pi) q[0]; u1(2^-1*pi) q[0]; h q[0];", NOT_0),
        (THREE + "h q[0]; p(1/2*pi) q[0]; p(1/2*pi) q[0]; h q[0];", list(range(8))),
        (THREE + "gate g(ϕ, del) a { h a; p(ϕ + del) a; h a; } g(tau / 4, sqrt(1) * π / 2) q[-3];", NOT_0),
        (
            THREE + "gate g() a { inv @ x a; } g( ) q[0:1]; ctrl @ g q[0], q[2];",
            [x ^ 3 ^ (~x & 1) << 2 for x in range(8)],
        ),
        (
            THREE + "const int n = 2; pow(0.5) @ x q[n - 2]; sx q[0]; negctrl(2) @ x q[0], q[1], q[2];",
            [x ^ 1 ^ (x % 4 == 1) << 2 for x in range(8)],
        ),
        (THREE + "U(pi, 0, pi) q[0]; gphase(-pi / 2); barrier q;", NOT_0),
        (TWO + "z q[0]; x q[0]; z q[0]; /* x q[1]; */ // x q[2];", NOT_0),
    ],
)
def test_what_the_specifications_say(text, wanted, load):
    circuit = load("f.qasm", text)
    assert revcomp.verify(circuit, wanted).exhaustive and images(revcomp.compile(circuit)) == wanted


def test_a_global_phase_is_accepted_with_a_note(load):
    circuit = load("f.qasm", TWO + "z q[0]; x q[0]; z q[0];")
    assert (
        "global phase" in revcomp.verify(circuit, NOT_0).notes[0]
        and "global phase" in revcomp.compile(circuit).summary()
    )


LIBRARY = (
    "u3 u2 u1 cx id u p x y z h s sdg t tdg rx ry rz sx sxdg cz cy swap ch ccx cswap crx cry crz cu1 cp cu3 csx cu "
    "rxx rzz rccx rc3x c3x c3sqrtx c4x"
)


@pytest.mark.parametrize("name", LIBRARY.split())
def test_each_library_gate_has_qiskits_matrix(name, load):
    qasm2, info = pytest.importorskip("qiskit.qasm2"), pytest.importorskip("qiskit.quantum_info")
    gate = qasm_calls.callee(name, {})
    angles, wires = ",".join(["0.3", "1.1", "-0.7", "2.5"][: len(gate.parameters)]), range(gate.qubits)
    text = TWO.replace("3", str(gate.qubits)) + f"{name}({angles}) {','.join(f'q[{i}]' for i in wires)};"
    wanted = info.Operator(qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)).data
    assert np.allclose(unitary(gates_of(load("f.qasm", text)), gate.qubits), wanted)


def test_a_register_that_is_named_for_ancillas_holds_clean_ones(load):
    circuit = load("f.qasm", TWO + "qreg anc[1]; cx q[1], anc[0]; cx anc[0], q[0]; cx q[1], anc[0];")
    assert revcomp.verify(circuit, [x ^ x >> 1 & 1 for x in range(8)]).notes == ("assumed: anc at 0 to start with",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO + 'include "body.inc";', "paste that file"),
        (TWO + "barrier q\nx q[0];", "4:|5:"),
        (TWO + "creg c[1]\nx q[0];", "4:|5:"),
        ("qreg q[1]; x q[0]; OPENQASM 2.0;", "starts with"),
        (TWO + "qreg a[1]; cx a, q;", "different sizes"),
        (TWO + "x q[3];", "outside"),
        (TWO + "creg c[3]; x q[1]; measure q -> c; x q[1];", "then uses it"),
        (TWO + "creg c[1]; x q[0]; measure q[0] -> c[0]; reset q[0];", "resets"),
        (TWO + "creg c[1]; h q[0]; measure q[0] -> c[0]; if (c == 1) z q[1];", "depends on a measurement"),
        (TWO + "creg c[2]; measure q -> c;", "3 qubits into 2 bits"),
        (THREE + "x q[1:0];", "empty"),
        (THREE + "let a = q[0:1] ++ q[1:2];", "twice"),
        (TWO + "foo q;", "unknown gate"),
        (TWO + "x q[0]", "4:"),
        (THREE + "for int i in [0:2] { x q[i]; }", "4:"),
    ],
)
def test_mistakes(text, message, load):
    with pytest.raises(revcomp.InputError, match=message):
        load("f.qasm", text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (THREE + "pow(1/2) @ x q[0];", "1/2 is 0"),
        (THREE + "gate g(a) r { p(a + 5/2*pi) r; } g(0) q[0];", "5/2 is 2"),
        (THREE + "bit[3] c; c = measure q;", "measurement of 3 qubits is left out"),
    ],
)
def test_what_is_surprising_is_noted(text, note, load):
    circuit = load("f.qasm", text)
    assert note in circuit.summary() and note in revcomp.verify(circuit, list(range(8))).notes[-1]


def test_only_decimals_are_rounded_to_eighths(load):
    rounded, fine = (load("f.qasm", TWO + f"u1({angle}) q[0];") for angle in ("0.78539816339748", "pi/2^50"))
    assert "(pi/4)" in rounded.dumps("qasm2") and "pi/1125899906842624" in fine.dumps("qasm2")
