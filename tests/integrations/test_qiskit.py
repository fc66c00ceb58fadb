import io
import subprocess
import sys

import numpy as np
import pytest
from helpers import EXAMPLES, PRESENT, compiled, conservative, permutation_matrix, shuffled, unitary

import revcomp

pytest.importorskip("qiskit")
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.circuit import library
from qiskit.circuit.library import MCXGate, QFTGate, ZGate
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HLSConfig

from revcomp.integrations.qiskit import BasisPermutation
from revcomp.integrations.qiskit_reader import from_qiskit


@pytest.mark.parametrize("gates", ["mct", "mcf", "nct", "vt", "clifford+t", "cx+u"])
def test_to_qiskit(gates):
    images = conservative(5) if gates == "mcf" else shuffled(4, odd=True)
    circuit = revcomp.compile(images, gates=gates)
    wanted = np.kron(np.eye(1 << circuit.ancillas), permutation_matrix(images))
    assert np.allclose(Operator(circuit.to_qiskit()).data, wanted)


def holding(gate, qubits):
    circuit = QuantumCircuit(qubits)
    circuit.append(gate, range(gate.num_qubits))
    return circuit


def lowered(circuit, **options):
    return transpile(circuit, basis_gates=["cx", "u"], optimization_level=0, **options)


@pytest.mark.parametrize("spare", [0, 2])
def test_a_plain_transpile_synthesises_a_basis_permutation(spare):
    circuit = holding(BasisPermutation(PRESENT), 4 + spare)
    result = lowered(circuit, qubits_initially_zero=False)
    assert np.allclose(Operator(result).data, np.kron(np.eye(1 << spare), permutation_matrix(PRESENT)))
    assert result.count_ops()["cx"] == revcomp.compile(PRESENT, gates="cx+u", dirty=spare).cost.cx


def test_the_gate_has_a_matrix_an_inverse_and_a_controlled_form():
    gate = BasisPermutation(PRESENT)
    assert np.allclose(Operator(gate.inverse()).data, permutation_matrix(PRESENT).T)
    controlled = [2 * PRESENT[s >> 1] + 1 if s & 1 else s for s in range(32)]
    assert np.allclose(Operator(gate.control(1, annotated=False)).data, permutation_matrix(controlled))


def test_two_permutations_in_one_circuit_stay_distinct():
    circuit = holding(BasisPermutation([1, 2, 3, 0]), 2)
    circuit.append(BasisPermutation([0, 1, 3, 2]), [0, 1])
    result = transpile(circuit, basis_gates=["cx", "u"], qubits_initially_zero=False)
    assert np.allclose(Operator(result).data, permutation_matrix([1, 3, 2, 0]))


@pytest.mark.parametrize(("spare", "clean"), [(0, False), (1, False), (1, True), (3, False), (3, True)])
def test_the_mcx_plugin_keeps_to_the_ancillas_offered(spare, clean):
    circuit = holding(MCXGate(5, ctrl_state=0b10111), 6 + spare)
    result = lowered(circuit, hls_config=HLSConfig(mcx=["revcomp"]), qubits_initially_zero=clean)
    columns = 64 if clean else None
    assert np.allclose(Operator(result).data[:, :columns], Operator(circuit).data[:, :columns])
    assert result.count_ops()["cx"] == revcomp.mcx(5, gates="cx+u", **{"clean" if clean else "dirty": spare}).cost.cx


def test_qiskits_own_mcx_stays_the_default():
    assert lowered(holding(MCXGate(8), 9)).count_ops()["cx"] > revcomp.mcx(8, gates="cx+u").cost.cx


def test_loading_the_plugins_does_not_slow_other_users_with_numba():
    script = "import sys, revcomp.integrations.qiskit; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


def test_grover_search_finds_the_factors():
    oracle = revcomp.compile(revcomp.load(EXAMPLES / "grover.rev"), embed="phase", gates="clifford+t").to_qiskit()
    search, data = QuantumCircuit(oracle.num_qubits), range(6)
    search.h(data)
    for _ in range(4):
        search.compose(oracle, inplace=True)
        search.h(data)
        search.x(data)
        search.append(ZGate().control(5, annotated=False), data)
        search.x(data)
        search.h(data)
    chances = Statevector(search).probabilities(data)
    assert chances[5 | 7 << 3] + chances[7 | 5 << 3] > 0.99


def test_order_finding_for_15():
    search = QuantumCircuit(8)
    search.h(range(3))
    search.x(3)
    for bit in range(3):
        source = f"gate f(c, x: 4) {{ x = {pow(7, 2**bit, 15)} * x % 15 if x < 15 else x when c }}"
        multiplier = compiled(source, gates="clifford+t", dirty=1).to_qiskit()
        search.compose(multiplier, [bit, *range(3, 2 + multiplier.num_qubits)], inplace=True)
    search.append(QFTGate(3).inverse(), range(3))
    assert np.allclose(Statevector(search).probabilities(range(3)), [0.25, 0] * 4)  # Multiples of 8/4: the order is 4.


@pytest.mark.parametrize("budget", [{}, {"clean": 1}])
def test_qiskits_grover_operator_leaves_the_ancillas_alone(budget):
    oracle = revcomp.oracle(lambda x: x == 5, inputs=4)
    circuit = revcomp.compile(oracle, embed="phase", gates="clifford+t", **budget).to_qiskit()
    assert ([register.name for register in circuit.qregs], circuit.num_ancillas) == (["x_", "anc"], 1)
    search = circuit.copy_empty_like()
    search.h(range(4))
    assert Statevector(search.compose(library.grover_operator(circuit).power(3))).probabilities(range(4))[5] > 0.96


def test_the_mcx_plugin_declines_to_give_back_an_mcx():
    circuit = holding(MCXGate(4), 6)
    result = lowered(circuit, hls_config=HLSConfig(mcx=[("revcomp", {"gates": "mct"})]), qubits_initially_zero=False)
    assert Operator(result).equiv(Operator(circuit))


def test_basis_permutations_can_be_saved():
    circuit = holding(BasisPermutation([1, 2, 3, 0]), 2)
    circuit.append(BasisPermutation([0, 1, 3, 2]), [0, 1])
    qpy.dump(circuit, buffer := io.BytesIO())
    texts = [revcomp.parse(form.dumps(circuit), format="qasm2") for form in (qasm2, qasm3)]
    for again in (*qpy.load(io.BytesIO(buffer.getvalue())), *texts):
        assert revcomp.verify(again, [1, 3, 2, 0]).exhaustive


def test_any_qiskit_circuit_is_read_with_its_phases():
    for seed in range(8):
        circuit = random_circuit(4, 5, seed=seed)
        circuit.append(library.SXGate().inverse(annotated=True).control(2, ctrl_state=1, annotated=True), [2, 0, 3])
        circuit.append(library.PermutationGate([2, 0, 1]), [3, 1, 0])
        assert np.allclose(unitary(from_qiskit(circuit).gates, 4), Operator(circuit).data)


def test_a_routed_circuit_is_read_in_its_first_order_and_spare_qubits_are_ancillas():
    circuit = revcomp.compile(PRESENT).to_qiskit()
    routed = transpile(
        circuit,
        coupling_map=CouplingMap.from_line(5),
        initial_layout=[3, 0, 4, 1],
        basis_gates=["cx", "u"],
        seed_transpiler=0,
        optimization_level=1,
    )
    assert revcomp.verify(routed, PRESENT).exhaustive
    circuit.measure_all()
    assert "final measurement" in revcomp.verify(circuit, PRESENT).notes[-1]
    circuit.x(0)
    with pytest.raises(revcomp.InputError, match="used again"):
        revcomp.compile(circuit)


@pytest.mark.parametrize("options", [{"gates": "mct"}, {"gates": "cx+u"}, {"clean": 4, "measure": True}])
def test_any_register_name_survives_openqasm(options):
    pytest.importorskip("qiskit_qasm3_import")
    names = "x, y, p, a, t, s, u, h, cx, mcx, ccx_o1, sin, pi, qreg, bit, input, U, größe"
    source = f"gate f({names}) {{ flip x when y and not s; flip p when u and not h }}"
    circuit = revcomp.compile(revcomp.parse(source), **options).to_qiskit()
    assert [register.name for register in circuit.qregs[:4]] == ["x_", "y_", "p", "a"]
    for form in (qasm2, qasm3):
        more = {"custom_instructions": [qasm2.CustomInstruction("u", 3, 1, library.UGate, builtin=True)]}
        needs_u = form is qasm2 and options.get("gates") == "cx+u"
        assert form.loads(form.dumps(circuit), **more if needs_u else {}).num_qubits == circuit.num_qubits


def test_a_measured_circuit_comes_back():
    ours = compiled("gate f(a: 4, b: 4) { b += a }", clean=4, measure=True)
    theirs = ours.to_qiskit()
    assert ours.cost.measurements > 1
    for given in (theirs, qasm2.loads(qasm2.dumps(theirs))):
        assert revcomp.verify(given, ours).proved
    del theirs.data[next(i for i, each in enumerate(theirs.data) if each.name == "if_else")]
    with pytest.raises(revcomp.VerificationError):
        revcomp.verify(theirs, ours)


def test_gates_that_look_like_others():
    named = QuantumCircuit(1, name="delay")
    named.x(0)
    circuit = QuantumCircuit(3)
    circuit.append(named.to_gate(), [1])
    circuit.delay(5, 0)
    circuit.append(library.CUGate(1, 2, 3, 0.5).control(1, ctrl_state=0, annotated=False), [2, 0, 1])
    assert np.allclose(unitary(from_qiskit(circuit).gates, 3), Operator(circuit).data)


def test_the_matrix_of_a_permutation_is_laid_out_as_rust_needs():
    assert BasisPermutation([1, 2, 3, 0]).__array__().flags.c_contiguous


def test_a_transpiled_circuit_is_as_cheap_from_its_text():
    circuit = QuantumCircuit(16)
    for i in range(12):
        circuit.ccx(i, (5 * i + 1) % 16, (5 * i + 2) % 16)
    lowered = transpile(circuit, basis_gates=["cx", "rz", "sx", "x"], optimization_level=1)
    found = revcomp.compile(revcomp.parse(qasm2.dumps(lowered), format="qasm2"), clean=0, effort="fast")
    assert found.cost.toffoli <= 12 and revcomp.verify(found, circuit).proved
