"""Sends circuits through other tools' transpilers and exporters, and reads them back."""

import pytest
from helpers import images, random_gates, table
from hypothesis import given, settings
from hypothesis import strategies as st

import revcomp

WIDTH = 5


def through_qiskit(text, seed):
    qiskit = pytest.importorskip("qiskit")
    basis = [["cx", "u"], ["cz", "sx", "rz"], ["cx", "h", "t", "tdg", "s", "sdg", "x"]][seed % 3]
    level = seed % 2 + (seed % 3 != 2)
    circuit = qiskit.transpile(
        qiskit.qasm2.loads(text),
        basis_gates=basis,
        optimization_level=level,
        seed_transpiler=0,
        qubits_initially_zero=False,
    )
    return [circuit, *[qiskit.qasm2.dumps(circuit), qiskit.qasm3.dumps(circuit)] * (circuit.layout is None)]


def through_cirq(text, seed):
    pytest.importorskip("ply")
    cirq = pytest.importorskip("cirq")
    circuit = pytest.importorskip("cirq.contrib.qasm_import").circuit_from_qasm(text)
    circuit = cirq.optimize_for_target_gateset(circuit, gateset=cirq.CZTargetGateset()) if seed % 2 else circuit
    circuit.append(cirq.I.on_each(cirq.NamedQubit.range(WIDTH, prefix="q_")))
    return [circuit, circuit.to_qasm(precision=14), circuit.to_qasm(precision=14, version="3.0")]


def through_pytket(text, seed):
    qasm, passes = pytest.importorskip("pytket.qasm"), pytest.importorskip("pytket.passes")
    circuit = qasm.circuit_from_qasm_str(text)
    (passes.FullPeepholeOptimise(allow_swaps=False) if seed % 2 else passes.SynthesiseTket()).apply(circuit)
    return [qasm.circuit_to_qasm_str(circuit)]


def through_pyzx(text, seed):
    zx = pytest.importorskip("pyzx")
    circuit = zx.Circuit.from_qasm(text).to_basic_gates()
    if seed % 2:
        zx.full_reduce(graph := circuit.to_graph())
        circuit = zx.extract_circuit(graph).to_basic_gates()
    return [circuit.to_qasm(), circuit.to_qasm(3)]


@pytest.mark.parametrize("peer", [through_qiskit, through_cirq, through_pytket, through_pyzx])
@settings(max_examples=6)
@given(seed=st.integers(0, 999))
def test_a_permutation_comes_back_from_each_peer(peer, seed):
    gates = [gate._replace(controls=gate.wires[:-1]) for gate in random_gates(WIDTH, 8, seed, most_controls=2)]
    calls = (f"{'c' * len(gate.controls)}x {','.join(f'q[{w}]' for w in gate.wires)};\n" for gate in gates)
    wanted = table(gates, WIDTH)
    for form in peer(f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{WIDTH}];\n{"".join(calls)}', seed):
        circuit = revcomp.parse(form, format="qasm2") if isinstance(form, str) else form
        assert revcomp.verify(circuit, wanted).exhaustive
        assert images(revcomp.compile(circuit, effort="fast")) == wanted
        with pytest.raises(revcomp.VerificationError):
            revcomp.verify(circuit, [wanted[1], wanted[0], *wanted[2:]])
