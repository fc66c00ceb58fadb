"""Circuits that stay nested, from the compiler to the files and the SDKs."""

import json
import random

import numpy as np
import pytest
from generator.simulation import opened
from helpers import assert_registers, compiled, run_netlist

import revcomp
from revcomp.circuit.gate import flip
from revcomp.circuit.gates import Gates
from revcomp.circuit.module import Call, Module, first_gates, flatten

ROUNDS = """
gate mix(a: {n}, b: {n}) {{ a += b; b ^= rotl(a, 1) }}
gate f(a: {n}, b: {n}) {{
  for i in range({turns}) {{ mix(a, b) }}
  inverse mix(b, a)
}}"""


def after_rounds(turns, a, b):
    def rotated(value):
        return (value << 1 | value >> 11) % 4096

    for _ in range(turns):
        a = (a + b) % 4096
        b ^= rotated(a)
    a ^= rotated(b)
    return a, (b - a) % 4096


def test_flattening_follows_wires_repeats_and_direction():
    pair = Module("pair", (Gates.of([flip(0), flip(1, 0)]),))
    root = Module("root", (Call(pair, np.array([2, 0]), times=2), Call(pair, np.array([1, 2]), inverse=True)))
    wanted = [flip(2), flip(0, 2)] * 2 + [flip(2, 1), flip(1)]
    assert (list(flatten(root)), root.size) == (wanted, 6)
    assert list(first_gates(root, 3)) == wanted[:3]


@pytest.mark.long(every=2)
@pytest.mark.parametrize("options", [{}, {"clean": 4, "measure": True}, {"gates": "mct"}])
def test_a_nested_file_means_and_costs_what_the_flat_one_does(options):
    circuit = compiled(ROUNDS.format(turns=700, n=12), nested=True, **options)
    text = circuit.dumps()
    document = json.loads(text)
    assert document["version"] == 3 and len(text) < 40_000
    assert circuit.verification.proved
    again = revcomp.parse(text, format="json")
    assert again.dumps() == text and again.cost == circuit.cost
    assert len(opened(document)["gates"]) == circuit.cost.gates
    assert_registers(again, lambda a, b: after_rounds(700, a, b), [(0, 1), (9, 14), (15, 15)])


@pytest.mark.parametrize("version", ["qasm2", "qasm3"])
def test_nested_openqasm_names_the_users_gates_and_loads_in_qiskit(version):
    reader = pytest.importorskip(f"qiskit.{version}")
    text = compiled(ROUNDS.format(turns=700, n=12), nested=True).dumps(version)
    assert "gate g_mix" in text and len(text) < 10_000
    assert reader.loads(text).num_qubits == 24
    assert_registers(revcomp.parse(text, format=version), lambda a, b: after_rounds(700, a, b), [(3, 5), (15, 2)])


def test_qiskit_gets_definitions_as_gates():
    operator = pytest.importorskip("qiskit.quantum_info").Operator
    circuit = compiled(ROUNDS.format(turns=3, n=4), nested=True)
    nested = circuit.to_qiskit(nested=True)
    assert any(name.startswith("g_") for name in nested.count_ops())
    assert operator(nested) == operator(circuit.to_qiskit())


def test_cirq_gets_calls_as_circuit_operations():
    cirq = pytest.importorskip("cirq")
    circuit = compiled(ROUNDS.format(turns=3, n=4), nested=True)
    nested = circuit.to_cirq(nested=True)
    assert any(isinstance(each, cirq.CircuitOperation) for each in nested.all_operations())
    assert np.allclose(cirq.unitary(nested), cirq.unitary(circuit.to_cirq()))


def test_a_billion_turns_are_proved_and_written_but_not_flattened():
    source = ROUNDS.format(turns=10**9, n=12)
    circuit = compiled(source, nested=True)
    assert circuit.verification.proved and circuit.cost.toffoli == 21 * (10**9 + 1)
    assert len(circuit.dumps("qasm2")) < 20_000
    for flat in (lambda: compiled(source), lambda: circuit.dumps(nested=False), lambda: circuit.dumps("real")):
        with pytest.raises(revcomp.RevcompError, match=r"--nested|nested=True"):
            flat()


def test_a_narrow_loop_becomes_the_table_of_its_power():
    circuit = compiled(ROUNDS.format(turns=10**9, n=3), nested=True, effort="fast")
    assert circuit.verification.exhaustive and circuit.cost.gates < 1000


def nested_file(definitions, gates):
    document = json.loads(revcomp.mcx(1).dumps())
    listed = [{"name": f"d{i}", "wires": 2, "gates": each} for i, each in enumerate(definitions)]
    return json.dumps(document | {"version": 3, "definitions": listed, "gates": gates})


def call(definition, **more):
    return {"op": "call", "definition": definition, "targets": [0, 1]} | more


CX, ERASE = {"op": "x", "targets": [1], "controls": [0]}, {"op": "erase", "targets": [1], "bit": 0}


@pytest.mark.parametrize(
    ("definitions", "gates", "message"),
    [
        ([[call(0)]], [call(0)], "earlier"),
        ([[call(1)], [call(0)]], [call(1)], "earlier"),
        ([[CX]], [call(1)], "definition"),
        ([[CX]], [call(0, targets=[0])], "2 wires"),
        ([[CX]], [call(0, targets=[1, 1])], "twice|distinct"),
        ([[CX]], [call(0, times=-1)], "times"),
        ([[CX | {"targets": [2]}]], [call(0)], "wire"),
        ([[ERASE]], [call(0, inverse=True)], "backwards"),
        ([[CX], *([call(i)] for i in range(400))], [call(400)], "depth"),
    ],
)
def test_a_bad_nested_file_is_refused(definitions, gates, message):
    with pytest.raises(revcomp.InputError, match=message):
        revcomp.parse(nested_file(definitions, gates), format="json")


def test_a_file_that_is_too_long_to_run_says_so():
    doubling = [[CX], *([call(i), CX, call(i)] for i in range(90))]
    circuit = revcomp.parse(nested_file(doubling, [call(90)]), format="json")
    assert circuit.cost.cx == 2**91 - 1
    with pytest.raises(revcomp.InputError, match="limit"):
        circuit(1)


def test_a_wide_multiplier_is_proved_from_its_blocks():
    modulus, factor = 2**61 - 1 - 2**33, 0x123456789ABCDE5
    source = f"gate f(c, x: mod {modulus}) {{ x *= {factor} when c }}"
    circuit = compiled(source, clean=200, measure=True, nested=True)
    assert circuit.verification.proved
    values = [0, 1, modulus - 1, *(random.Random(seed).randrange(modulus) for seed in range(9))]
    reached, signs = run_netlist(opened(json.loads(circuit.dumps())), [1 + 2 * x for x in values])
    assert reached == [1 + 2 * (x * factor % modulus) for x in values] and signs in (0, 2 ** len(values) - 1)
