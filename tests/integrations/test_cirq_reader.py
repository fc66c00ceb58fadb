import numpy as np
import pytest
from helpers import compiled, permutation_matrix, shuffled, unitary

import revcomp

cirq = pytest.importorskip("cirq")
from revcomp.integrations.cirq_reader import from_cirq  # noqa: E402

A, B, C, D = QUBITS = cirq.LineQubit.range(4)


def test_any_circuit_is_read_with_its_phases():
    for seed in range(6):
        circuit = cirq.testing.random_circuit(QUBITS, 6, 0.9, random_state=seed)
        circuit.append(
            [cirq.Y(A).controlled_by(C, D, control_values=[0, 1]), cirq.CCZ(A, B, D) ** 0.3, cirq.FSimGate(1, 2)(B, A)]
        )
        circuit.append(
            [cirq.CircuitOperation(cirq.FrozenCircuit(cirq.CSWAP(D, A, B))), cirq.global_phase_operation(1j)]
        )
        assert np.allclose(unitary(from_cirq(circuit).gates, 4), circuit.unitary(QUBITS[::-1]))


def test_compile_and_verify():
    circuit = cirq.Circuit(cirq.TOFFOLI(A, B, D), cirq.CNOT(D, C), cirq.TOFFOLI(A, B, D))
    assert "assumed: q at 0" in revcomp.verify(circuit, [0, 1, 2, 7, 4, 5, 6, 3]).notes[0]
    assert revcomp.compile(circuit).cost.toffoli == 1
    with pytest.raises(revcomp.InputError, match="no unitary gate"):
        revcomp.compile(circuit + cirq.measure(A) + cirq.X(A))


def test_a_gate_that_has_only_a_matrix():
    circuit = cirq.Circuit(cirq.MatrixGate(permutation_matrix(shuffled(4))).on(B, D, A, C))
    assert np.allclose(unitary(from_cirq(circuit).gates, 4), circuit.unitary(QUBITS[::-1]))
    with pytest.raises(revcomp.InputError, match="no permutation"):
        from_cirq(cirq.Circuit(cirq.MatrixGate(1j * np.eye(16)).on(*QUBITS)))


def test_a_measured_circuit_comes_back():
    ours = compiled("gate f(a: 4, b: 4) { b += a }", clean=4, measure=True)
    operations = list(ours.to_cirq().all_operations())
    assert revcomp.verify(cirq.Circuit(operations), ours).proved
    del operations[next(i for i, op in enumerate(operations) if op.classical_controls)]
    with pytest.raises(revcomp.VerificationError):
        revcomp.verify(cirq.Circuit(operations), ours)
