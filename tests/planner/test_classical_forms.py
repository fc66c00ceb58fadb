import pytest
from helpers import PRESENT, assert_computes, compiled, images, near_all_ones

import revcomp


@pytest.mark.parametrize("source", ["mct", "vt", "clifford+t", "cx+u"])
@pytest.mark.parametrize("target", ["nct", "clifford+t"])
def test_a_circuit_is_lowered_anew(source, target):
    loaded = revcomp.parse(revcomp.compile(PRESENT, gates=source).dumps("qasm3"), format="qasm3")
    circuit = revcomp.compile(loaded, gates=target)
    assert circuit.gate_set == target
    assert_computes(circuit, PRESENT)


@pytest.mark.parametrize("source", ["mct", "nct", "clifford+t"])
def test_at_any_width(source):
    given = compiled("gate f(a: 20, b: 20) { b += a }", gates=source)
    circuit = revcomp.compile(revcomp.parse(given.dumps(), format="json"))
    assert_computes(circuit, lambda s: (s + (s << 20)) % 2**40, near_all_ones(40))


def test_a_circuit_is_optimised():
    text = ".variables a b c\n.begin\nt3 a b c\nt1 a\nt3 a b c\nt1 a\n.end"
    circuit = revcomp.compile(revcomp.parse(text, format="real"))
    assert (circuit.cost.gates, images(circuit)) == (1, [0, 1, 6, 7, 4, 5, 2, 3])


def test_constants_and_garbage_survive():
    text = ".variables a b c d\n.constants --10\n.garbage 1---\n.begin\nt3 a b c\nt4 a b c d\nt2 c a\n.end"
    circuit = revcomp.compile(loaded := revcomp.parse(text, format="real"))
    assert circuit.wires[:4] == loaded.wires
    assert [circuit(x) >> 1 for x in range(4)] == [0b010, 0b010, 0b011, 0b001]


@pytest.mark.parametrize("body", ["h q[0];", "t q[0];", "h q[0]; measure q[0] -> c[0];"])
def test_a_circuit_that_is_not_a_permutation_is_refused(body):
    with pytest.raises(revcomp.InputError, match="not a permutation"):
        revcomp.compile(revcomp.parse(f"OPENQASM 2.0; qreg q[2]; creg c[1]; {body}", format="qasm2"))


def fourier_adder(n):
    """Draper's b += a, with b's transform left in reverse order."""
    turn = "cu1({}pi/{}) q[{}],q[{}];".format

    def transform(sign):
        for j in reversed(range(n)):
            yield f"h q[{n + j}];"
            yield from (turn(sign, 2 ** (j - k), n + k, n + j) for k in range(j))

    adding = [turn("", 2 ** (j - k), k, n + j) for j in range(n) for k in range(j + 1)]
    body = "".join([*transform(""), *adding, *reversed([*transform("-")])])
    return revcomp.parse(f'OPENQASM 2.0; include "qelib1.inc"; qreg q[{2 * n}]; {body}', format="qasm2")


def test_a_fourier_adder_becomes_an_adder():
    circuit = revcomp.compile(fourier_adder(7), effort="fast")
    assert circuit.cost.toffoli == 11
    assert_computes(circuit, lambda s: (s + (s << 7)) % 2**14, near_all_ones(14))
    with pytest.raises(revcomp.ImpossibleError, match="cannot recover nct gates from this quantum circuit of 24 wires"):
        revcomp.compile(fourier_adder(12))
