import random

import pytest
from helpers import assert_registers, compiled, netlist

import revcomp
from revcomp.circuit.gate import ERASE, IF_Z, Gate, flip
from revcomp.circuit.gates import Gates
from revcomp.circuit.gatesets import GATE_SETS
from revcomp.lowering.measuring import measure_ands
from revcomp.lowering.task import Goal

ADDER = "gate f(a: 4, b: 4) { b += a }"


def measured(gates="nct"):
    circuit = compiled(ADDER, clean=3, measure=True, gates=gates)
    assert circuit.cost.measurements
    return circuit


@pytest.mark.parametrize(("clean", "toffolis"), [(1, 36), (8, 29), (18, 19)])
def test_as_many_ands_as_fit_are_measured(clean, toffolis):
    source, cases = "gate f(c: 20, t) { flip t when all(c) }", [(2**20 - 1 ^ 1 << i >> 1, 0) for i in range(21)]
    assert_registers(circuit := compiled(source, clean=clean, measure=True), lambda c, t: (c, c == 2**20 - 1), cases)
    assert circuit.cost.toffoli == toffolis


def test_without_the_flag_nothing_is_measured():
    circuit = compiled(ADDER, clean=3)
    assert (circuit.cost.measurements, netlist(circuit)["version"], netlist(measured())["version"]) == (0, 1, 2)


@pytest.mark.long(every=3)
@pytest.mark.parametrize(
    ("budget", "most"), [({"clean": 7}, 254), ({"clean": 70}, 130), ({"clean": 16, "dirty": 64}, 200)]
)
def test_look_ups(budget, most):
    rng = random.Random(0)
    values = [rng.getrandbits(8) for _ in range(256)]
    circuit = revcomp.compile(revcomp.oracle(values), measure=True, **budget)
    assert_registers(circuit, lambda x, y: (x, y ^ values[x]), [(x, 255 - x) for x in range(256)])
    assert circuit.cost.toffoli <= most


@pytest.mark.parametrize("format", ["json", "qasm2", "qasm3"])
@pytest.mark.parametrize("gates", ["nct", "mct", "clifford+t", "cx+u"])
def test_what_is_written_is_read(gates, format):
    circuit = compiled(ADDER, clean=3, measure=True, gates=gates, minimize="t" if "+" in gates else "toffoli")
    again = revcomp.parse(circuit.dumps(format), format=format)
    assert (
        again.cost.measurements == circuit.cost.measurements > 0 and revcomp.verify(again, revcomp.parse(ADDER)).proved
    )


def test_what_cannot_hold_a_measurement_says_so():
    circuit = measured()
    assert "M→m" in str(circuit) and "measurements" in circuit.summary()
    for attempt in (
        revcomp.parse(circuit.dumps(), format="json").inverse,
        lambda: revcomp.compile(circuit),
        *(lambda f=f: circuit.dumps(f) for f in ("real", "tfc", "qc", "verilog")),
    ):
        with pytest.raises(revcomp.InputError, match="measure"):
            attempt()
    with pytest.raises(revcomp.InputError, match="vt has no measurement"):
        compiled(ADDER, gates="vt", measure=True)


@pytest.mark.parametrize("way", ["to_qiskit", "qasm2", "qasm3"])
@pytest.mark.parametrize("gates", ["nct", "clifford+t"])
def test_interference_in_aer(gates, way):
    """A permutation keeps the even superposition, so Hadamards bring back zero only if every phase is right."""
    aer, qiskit = pytest.importorskip("qiskit_aer"), pytest.importorskip("qiskit")
    inner = (
        measured(gates).to_qiskit() if way == "to_qiskit" else getattr(qiskit, way).loads(measured(gates).dumps(way))
    )

    def results(instructions):
        whole = inner.copy_empty_like()
        whole.h(range(8))
        for instruction in instructions:
            whole.append(instruction)
        whole.h(range(8))
        whole.measure_all()
        simulator = aer.AerSimulator(seed_simulator=1)
        counts = simulator.run(qiskit.transpile(whole, simulator, optimization_level=0), shots=64).result().get_counts()
        return {key.split()[0] for key in counts}

    assert results(inner.data) == {"0" * inner.num_qubits}
    assert len(results(each for each in inner.data if each.name != "if_else")) > 1


@pytest.mark.parametrize("way", ["to_cirq", "qasm2"])
@pytest.mark.parametrize("gates", ["nct", "clifford+t"])
def test_interference_in_cirq(gates, way):
    cirq, reader = pytest.importorskip("cirq"), pytest.importorskip("cirq.contrib.qasm_import")
    inner = measured(gates).to_cirq() if way == "to_cirq" else reader.circuit_from_qasm(measured(gates).dumps(way))
    turn = cirq.Circuit(cirq.H.on_each(sorted(inner.all_qubits())[:8]))
    for seed in range(6):
        assert abs(cirq.Simulator(seed=seed).simulate(turn + inner + turn).final_state_vector[0]) > 0.999


def test_a_run_starts_at_its_first_toffoli_and_ends_at_a_read():
    gates = [flip(3, 0), flip(3, 0, 1), flip(2, 3), flip(3, 0), flip(3, 0, 1)]
    found = list(measure_ands(Gates.of(gates), 4, [3], [3], Goal(GATE_SETS["nct"], "toffoli", True)))
    assert found == [*gates[:4], Gate(ERASE, (3,)), Gate(IF_Z, (1,), (0,))]
