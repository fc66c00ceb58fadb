"""What released programs and stored files rely on. These lists may grow, but nothing may leave them or change."""

import inspect
import json
import re
import shutil
from importlib import import_module
from importlib.metadata import entry_points

import numpy as np
import pytest
import typer
from helpers import FIXTURES, PRESENT, assert_computes, assert_registers
from manuals import run_examples

import revcomp
from revcomp.api.compiling import CompileOptions
from revcomp.api.loading import ReadOptions
from revcomp.circuit.gatesets import GATE_SETS, METRICS
from revcomp.cli.main import app
from revcomp.formats.registry import READABLE, WRITABLE
from revcomp.planner.names import LOWERING_NAMES, ROUTE_NAMES

V1, V2, V3 = FIXTURES / "v1", FIXTURES / "v2", FIXTURES / "v3"


def words(text):
    return set(text.split())


def members(value):
    return {name for name in dir(value) if not name.startswith("_")}


def test_the_python_interface():
    functions = {
        "compile": "function width otherwise matrix options",
        "count": "function width otherwise matrix options",
        "info": "function width otherwise matrix",
        "load": "path options",
        "mcx": "controls negated options",
        "oracle": "function inputs outputs width max_turns",
        "parse": "text options",
        "tradeoff": "function width otherwise max_ancillas matrix options",
        "fixed": "whole fraction signed",
        "verify": "circuit function width otherwise prove matrix",
    }
    classes = words("Circuit Function ImpossibleError InputError RevcompError VerificationError")
    assert set(revcomp.__all__) == functions.keys() | classes
    assert {name: " ".join(inspect.signature(getattr(revcomp, name)).parameters) for name in functions} == functions
    assert set(ReadOptions.__annotations__) == words(
        "function format encoding radix inputs count_from constants folder columns matrix truth_order"
    )
    assert set(CompileOptions.__annotations__) == words(
        "gates minimize clean dirty burnable garbage route lowering effort seed jobs restarts embed bit_order "
        "executor progress verify prove measure nested"
    )


def test_the_members_of_what_it_returns():
    circuit = revcomp.mcx(2)
    assert members(circuit) == words(
        "name gate_set wires width ancillas cost verification summary inverse dumps save to_qiskit to_cirq profile "
        "controlled then to_qualtran to_pennylane"
    )
    assert members(circuit.cost) == words("gates toffoli t cx depth quantum_cost measurements toffoli_depth t_depth")
    assert members(circuit.wires[0]) == words("name start end output ancilla modulus signed fraction")
    assert members(circuit.verification) == words("exhaustive inputs proved notes")
    assert members(revcomp.oracle([0, 1])) == words("name wires width")
    assert members(revcomp.info([0, 1])) == words(
        "parity cycle_type conservative affine normal_forms ancillas word structure"
    )


def test_the_flags():
    reading = words("--function --input-format --encoding --radix --inputs --count-from -D --define --columns --matrix")
    reading.add("--truth-order")
    own = {
        "compile": "-o --output --format --gates --minimize --clean --dirty --burnable --garbage --route --lowering "
        "--effort --seed --jobs --restarts --scheduler --embed --bit-order --measure --prove --profile --nested",
        "count": "--gates --minimize --clean --dirty --burnable --garbage --route --lowering --effort --seed --jobs "
        "--restarts --scheduler --embed --bit-order --measure --prove --nested --json --profile",
        "verify": "--bit-order --prove",
        "run": "",
        "info": "--word",
        "draw": "-o --output --max-gates --gates --clean --dirty --effort --embed --minimize --seed --jobs --burnable "
        "--garbage --measure --depth",
        "tradeoff": "-o --output --max-ancillas --gates --minimize --effort --seed --jobs --embed --measure",
    }
    commands = typer.main.get_command(app).commands
    flags = {
        name: {flag for p in command.params for flag in p.opts if flag[0] == "-"} for name, command in commands.items()
    }
    assert flags == {name: words(text) | reading for name, text in own.items()}


def test_the_choices():
    assert set(GATE_SETS) == words("mct mcf nct vt fredkin clifford+t cx+u")
    assert set(METRICS) == words("gates toffoli t cx depth quantum-cost toffoli-depth t-depth")
    assert set(READABLE) == words(
        "rev json qasm2 qasm3 real tfc pla spec csv list npy qc verilog aiger blif bristol dimacs xlsx bits bench slp"
    )
    assert set(WRITABLE) == words("json qasm2 qasm3 real tfc qc verilog svg qir")
    assert set(LOWERING_NAMES) == words(
        "auto tree maslov ladder conditional log-depth gray gradient silva-park gidney xu"
    )
    assert set(ROUTE_NAMES) == words(
        "auto exact affine arithmetic cube xag quadratic comparator esop lookup sparse conservative transformation "
        "young multiplexor recompute gate-search low-degree size-reduction t1t2 field words modular scaling "
        "network structure peeling division layers carry-save"
    )


@pytest.mark.parametrize("path", sorted(V1.glob("*.json")), ids=lambda path: path.name)
def test_a_version_1_netlist_opens_whole(path):
    stored, circuit = json.loads(path.read_text()), revcomp.load(path)
    assert json.loads(circuit.dumps()) | {"version": 1} == stored
    if circuit.name == "mcx":
        assert_computes(circuit, lambda s: s ^ 32 * (s % 32 == 31))
    else:
        assert revcomp.verify(circuit, revcomp.load(V1 / "tour.rev", function=circuit.name)).exhaustive


def test_real_numbers_keep_their_meaning():
    circuit = revcomp.load(V3 / "reals.json")
    assert revcomp.verify(circuit, revcomp.load(V3 / "reals.rev")).exhaustive
    assert circuit(x=-1.5) == {"x": -1.5, "y": 0.25}


def test_a_version_1_source_keeps_its_meaning():
    def meaning(s):
        x, k, enable = s & 255 ^ s >> 8 & 3, s >> 8 & 3, s >> 10
        x = (PRESENT[x & 15] + 16 * PRESENT.index(x >> 4) + enable) % 256 ^ 128 * (k == 3 and not enable)
        return s & ~255 | x ^ 3 * (k == 2 and x % 4 in (1, 2))

    assert_computes(revcomp.compile(revcomp.load(V1 / "tour.rev")), meaning)


def test_a_version_2_netlist_opens_whole():
    path = V2 / "measured.json"
    circuit = revcomp.load(path)
    assert json.loads(circuit.dumps()) == json.loads(path.read_text())
    assert_registers(circuit, lambda a, b: (a, (a + b) % 5))


def test_a_version_3_netlist_opens_whole():
    path = V3 / "nested.json"
    circuit = revcomp.load(path)
    assert json.loads(circuit.dumps(nested=True)) == json.loads(path.read_text())
    assert circuit.cost.toffoli == 300 * 11 + 11
    assert revcomp.verify(circuit, revcomp.load(V3 / "nested.rev")).inputs


def test_released_names_that_are_now_words_of_the_language_stay_names():
    source = "const range = 1\ngate if(for: 2, mod, sum, let, signed, import) {"
    source += "for += mod; let ^= sum; import = ~import; signed ^= range }"
    assert revcomp.compile(revcomp.parse(source))(0b0001101) == 0b1111110


@pytest.mark.parametrize(
    "page", sorted(FIXTURES.glob("v*/manual/*.md")), ids=lambda page: f"{page.parts[-3]}-{page.stem}"
)
def test_the_examples_of_a_released_manual_still_run(page, cli):
    """Those that show a circuit or its cost may differ. The ratchet keeps them from getting dearer."""
    shutil.copytree(page.parent.parent / "examples", "examples")
    run_examples(page, cli, re.compile(r"^(compile|draw|tradeoff|info|verify) |\.cost\b|\.summary\(").search)


@pytest.mark.parametrize(
    "path", sorted(FIXTURES.glob("v*/examples/*.rev")), ids=lambda path: f"{path.parts[-3]}-{path.stem}"
)
def test_a_released_example_opens(path):
    assert revcomp.load(path).width


def test_the_integrations():
    offered = {
        "qiskit": {
            "to_qiskit": "netlist",
            "BasisPermutation": "table label",
            "MCXSynthesis": "",
            "PermutationSynthesis": "",
        },
        "cirq": {"to_cirq": "netlist"},
        "dask": {"cluster": "address"},
    }
    for name, wanted in offered.items():
        pytest.importorskip(name)
        module = import_module(f"revcomp.integrations.{name}")
        assert {key: " ".join(inspect.signature(getattr(module, key)).parameters) for key in wanted} == wanted
    plugins = {point.name for point in entry_points(group="qiskit.synthesis") if point.value.startswith("revcomp.")}
    assert plugins == words("basis_permutation.default basis_permutation.revcomp mcx.revcomp")


def test_what_a_basis_permutation_offers():
    qiskit = pytest.importorskip("qiskit")
    from revcomp.integrations.qiskit import BasisPermutation

    (circuit := qiskit.QuantumCircuit(2)).append(BasisPermutation([1, 2, 3, 0], label="up"), [0, 1])
    for gate in (
        circuit.data[0].operation,
        circuit.copy().data[0].operation,
        circuit.inverse().data[0].operation.inverse(),
    ):
        assert list(gate.params[0]) == list(gate.table) == [1, 2, 3, 0]
        assert (gate.name, gate.num_qubits, np.array(gate).argmax(0).tolist()) == ("basis_permutation", 2, [1, 2, 3, 0])
        assert revcomp.verify(gate.definition, [1, 2, 3, 0]).exhaustive
    assert circuit.data[0].operation.label == "up"


def test_qiskit_reads_back_its_own_export_of_our_circuits():
    qasm2 = pytest.importorskip("qiskit.qasm2")
    for circuit in (revcomp.compile([0, 2, 1, 3]), revcomp.mcx(2), revcomp.compile(revcomp.oracle([0, 0, 0, 1]))):
        assert revcomp.verify(qasm2.loads(qasm2.dumps(circuit.to_qiskit())), circuit).exhaustive
