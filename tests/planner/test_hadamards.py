import pytest
from helpers import assert_registers, compiled, shuffled

import revcomp


def qasm(body, width=30):
    return revcomp.parse(f'OPENQASM 2.0; include "qelib1.inc"; qreg q[{width}]; {body}', format="qasm2")


def test_hadamard_pairs_and_a_ccz_at_any_width():
    circuit = revcomp.compile(
        qasm("h q; h q[29]; h q; h q[29]; h q[29]; h q[29]; h q[2]; ccz q[0], q[1], q[2]; h q[2];")
    )
    assert (circuit.cost.gates, circuit(3)) == (1, 7)


def test_v_gates():
    body = "".join(
        f"v w{i} w{i + 2}\nv w{i + 1} w{i + 2}\nt2 w{i} w{i + 1}\nv+ w{i + 1} w{i + 2}\n" for i in range(0, 30, 3)
    )
    given_ = revcomp.parse(f".variables {' '.join(f'w{i}' for i in range(30))}\n.begin\n{body}.end", format="real")
    cost = revcomp.compile(given_).cost
    assert (cost.gates, cost.toffoli, cost.cx) == (20, 10, 10)


def test_toffolis_come_back_from_clifford_t():
    source = "gate f(a: 16, b: 16) { b += a }"
    given_ = revcomp.parse(compiled(source, gates="clifford+t", effort="fast").dumps("qasm2"), format="qasm2")
    assert_registers(circuit := revcomp.compile(given_), lambda a, b: (a, a + b))
    assert circuit.cost.toffoli == 29


@pytest.mark.parametrize(("gates", "metric"), [("nct", "toffoli"), ("clifford+t", "t"), ("cx+u", "cx")])
def test_a_circuit_never_comes_back_dearer(gates, metric):
    first = revcomp.compile(shuffled(5), gates=gates)
    assert getattr(revcomp.compile(first, gates=gates, effort="fast").cost, metric) <= getattr(first.cost, metric)


def test_phases_fold_across_hadamards():
    ladder = [f"ccx q[{i}], q[{i + 9}], q[{i + 10}];" for i in range(1, 9)]
    body = "".join([*ladder[::-1], *ladder[1:], *ladder[-2::-1], *ladder[1:-1]])
    assert revcomp.compile(qasm(body, 19), gates="clifford+t").cost.t <= 100
