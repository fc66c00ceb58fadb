"""Loads what revcomp writes in other tools. Each test is skipped if its tool is absent."""

import json
import shutil
import subprocess
from importlib import import_module

import numpy as np
import pytest
from helpers import conservative, gates_of, run, shuffled

import revcomp

AWKWARD = ["x", "t", "größe", 'in"\n*/ i 1 0']


def turned(state, width):
    return int(f"{state:0{width}b}"[::-1], 2)


def qiskit(text):
    pytest.importorskip("qiskit")
    version = "qasm3" if text.startswith("OPENQASM 3") else "qasm2"
    if version == "qasm3":
        pytest.importorskip("qiskit_qasm3_import")
    circuit = import_module(f"qiskit.{version}").loads(text, **{"strict": True} if version == "qasm2" else {})
    return import_module("qiskit.quantum_info").Operator(circuit).reverse_qargs().data


def cirq(text):
    pytest.importorskip("ply")
    return pytest.importorskip("cirq.contrib.qasm_import").circuit_from_qasm(text).unitary()


def pytket(text):
    return pytest.importorskip("pytket.qasm").circuit_from_qasm_str(text).get_unitary()


def pyzx(text):
    circuit = pytest.importorskip("pyzx").Circuit
    return (circuit.from_qasm if text.startswith("OPENQASM") else circuit.from_qc)(text).to_matrix()


def wanted(images, circuit, order):
    """The matrix with wire 0 as the highest bit. Under msb order that is the permutation as written."""
    n, idle = circuit.width, np.eye(1 << circuit.ancillas)
    images = images if order == "msb" else [turned(images[turned(x, n)], n) for x in range(1 << n)]
    return np.kron(np.eye(1 << n)[:, images], idle)


def renamed(circuit):
    document = json.loads(circuit.dumps())
    for wire, name in zip(document["wires"], AWKWARD, strict=False):
        wire["name"] = name
    return revcomp.parse(json.dumps(document | {"name": AWKWARD[-1]}), format="json")


CASES = {
    "nct": shuffled(4, odd=True),
    "vt": shuffled(3),
    "fredkin": conservative(3, seed=1),
    "clifford+t": [x ^ 8 * (x % 8 == 5) for x in range(16)],
    "cx+u": shuffled(4, odd=True),
    "mct": [x ^ x >> 2 & 1 for x in range(16)],
}


@pytest.mark.parametrize("order", ["lsb", "msb"])
@pytest.mark.parametrize("gates", CASES)
@pytest.mark.parametrize("reader", [qiskit, cirq, pytket, pyzx])
def test_openqasm_2(reader, gates, order):
    circuit = revcomp.compile(CASES[gates], gates=gates, bit_order=order)
    assert np.allclose(reader(renamed(circuit).dumps("qasm2")), wanted(CASES[gates], circuit, order))


@pytest.mark.parametrize("gates", [*CASES, "mcf"])
def test_openqasm_3(gates):
    images = {"mct": shuffled(4), "mcf": conservative(5)}.get(gates) or CASES[gates]
    circuit = revcomp.compile(images, gates=gates)
    assert np.allclose(qiskit(renamed(circuit).dumps("qasm3")), wanted(images, circuit, "lsb"))


@pytest.mark.parametrize("gates", ["nct", "vt", "fredkin", "clifford+t"])
def test_qc(gates):
    circuit = revcomp.compile(CASES[gates], gates=gates)
    assert np.allclose(pyzx(renamed(circuit).dumps("qc")), wanted(CASES[gates], circuit, "lsb"))


@pytest.mark.skipif(not shutil.which("iverilog"), reason="Icarus Verilog is not installed")
@pytest.mark.parametrize("gates", ["mct", "mcf", "nct", "vt", "fredkin"])
def test_verilog(gates, tmp_path):
    images = conservative(5) if "f" in gates else shuffled(5)
    circuit = revcomp.compile(images, gates=gates, effort="fast")
    text, n = renamed(circuit).dumps("verilog"), len(circuit.wires)
    module = text.partition("\nmodule ")[2].split()[0]
    bench = f"""module bench; reg [{n - 1}:0] x; wire [{n - 1}:0] y; integer i; {module} it (x, y);
        initial for (i = 0; i < {1 << n}; i = i + 1) begin x = i; #1 $display("%d", y); end endmodule"""
    (tmp_path / "f.v").write_text(text + bench, "utf-8")
    subprocess.run(["iverilog", "-o", "f.out", "f.v"], cwd=tmp_path, check=True)
    printed = [*map(int, subprocess.check_output(["vvp", "f.out"], cwd=tmp_path).split())]
    assert printed[:32] == images
    assert printed == [run(gates_of(circuit), s) for s in range(1 << n)]
