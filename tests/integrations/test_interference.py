"""A circuit that measures must keep a superposition whole. Without its phase corrections, these tests fail."""

import re

import numpy as np
import pytest
from helpers import compiled

import revcomp

SOURCE = "oracle f(a: 2, b: 2) -> (y) { y = a == 3 and b != 1 or a < b }"


def marks(state):
    a, b = state & 3, state >> 2
    return (a == 3 and b != 1) or a < b


@pytest.fixture(params=["nct", "clifford+t", "cx+u"], scope="module")
def twice(request):
    """The oracle and its inverse. Between Hadamards on the inputs, that gives all zeros."""
    circuit = compiled(SOURCE, gates=request.param, clean=2, measure=True, effort="fast")
    assert circuit.cost.measurements and [circuit(x) >> 4 for x in range(16)] == [marks(x) for x in range(16)]
    return circuit.then(circuit.inverse())


def without_corrections(circuit):
    return revcomp.parse(re.sub(r',\n  \{"op": "z"[^}]*"if": \d+\}', "", circuit.dumps()), format="json")


def in_pennylane(circuit):
    qml = pytest.importorskip("pennylane")

    @qml.set_shots(20)
    @qml.qnode(qml.device("default.qubit", seed=1), mcm_method="one-shot")
    def program():
        for act in (None, circuit.to_pennylane(), None):
            act() if act else [qml.H(wire) for wire in range(4)]
        return qml.sample(wires=range(len(circuit.wires)))

    return np.any(program())


def in_qdk_from_qasm(circuit):
    openqasm = pytest.importorskip("qdk.openqasm")
    hadamards = "".join(f"h q[{wire}];\n" for wire in range(4))
    text = re.sub(r"((?:bit\[1\] m\d+;\n)+)", rf"\1{hadamards}", circuit.dumps("qasm3"))
    shots = openqasm.run(f"{text}{hadamards}output bit[5] seen;\nseen = measure q;\n", shots=20)
    return "One" in str(shots)


def in_qdk_from_qir(circuit):
    simulation = pytest.importorskip("qdk.simulation")
    text, first = circuit.dumps("qir"), circuit.cost.measurements
    pointers = [f"ptr inttoptr (i64 {i} to ptr)" for i in range(first + 4)]
    hadamards = "".join(f"  call void @__quantum__qis__h__body({each})\n" for each in pointers[:4])
    ending = "".join(
        f"  call void @__quantum__qis__mz__body({qubit}, {result})\n"
        f"  call void @__quantum__rt__result_record_output({result}, ptr null)\n"
        for qubit, result in zip(pointers, pointers[first:], strict=False)
    )
    ending = "  call void @__quantum__rt__array_record_output(i64 4, ptr null)\n" + ending
    text = text.replace("entry:\n", f"entry:\n{hadamards}").replace("  ret ", f"{hadamards}{ending}  ret ")
    text = text.replace(f'"required_num_results"="{first}"', f'"required_num_results"="{first + 4}"')
    text += "declare void @__quantum__rt__result_record_output(ptr, ptr)\n"
    text += "declare void @__quantum__rt__array_record_output(i64, ptr)\n"
    return "One" in str(simulation.run_qir(text, shots=20, type="cpu", seed=1))


def in_qiskit(circuit):
    aer = pytest.importorskip("qiskit_aer")
    from qiskit import transpile

    body = circuit.to_qiskit()
    (program := body.copy_empty_like()).h(range(4))
    program.compose(body, inplace=True)
    program.h(range(4))
    program.measure_all()
    simulator = aer.AerSimulator(seed_simulator=1)
    counts = simulator.run(transpile(program, simulator, optimization_level=0), shots=20).result().get_counts()
    return any("1" in outcome.split()[0] for outcome in counts)


def in_cirq(circuit):
    cirq = pytest.importorskip("cirq")
    hadamards = cirq.Circuit(cirq.H.on_each(cirq.LineQubit.range(4)))
    program = hadamards + circuit.to_cirq() + hadamards + cirq.measure(cirq.LineQubit.range(5), key="seen")
    return cirq.Simulator(seed=1).run(program, repetitions=20).records["seen"].any()


@pytest.mark.parametrize("strays", [in_pennylane, in_qdk_from_qasm, in_qdk_from_qir, in_qiskit, in_cirq])
def test_the_branches_interfere(strays, twice):
    assert not strays(twice)
    assert strays(without_corrections(twice))
