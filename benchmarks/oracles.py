"""Oracles beside Qiskit's BitFlipOracleGate and PhaseOracleGate: CX on the same wires, with no ancilla.

python benchmarks/oracles.py
"""

from __future__ import annotations

import random
import re
from collections.abc import Iterator, Sequence

import sympy
from common import print_table
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.circuit.library import BitFlipOracleGate, PhaseOracleGate

import revcomp


def three_sat(variables: int, clauses: int) -> str:
    rng = random.Random(variables)
    picks = (rng.sample(range(variables), 3) for _ in range(clauses))
    return " & ".join("(" + " | ".join(rng.choice(["", "~"]) + f"x{i}" for i in pick) + ")" for pick in picks)


EXPRESSIONS = {
    "AND of 2": "x0 & x1",
    "AND of 6": "x0 & ~x1 & x2 & x3 & ~x4 & x5",
    "OR of 5": "x0 | x1 | x2 | x3 | x4",
    "majority of 3": "(x0 & x1) | (x0 & x2) | (x1 & x2)",
    "parity of 6": "x0 ^ x1 ^ x2 ^ x3 ^ x4 ^ x5",
    "inner product of 8": "(x0 & x1) ^ (x2 & x3) ^ (x4 & x5) ^ (x6 & x7)",
    "multiplexer": "(x0 & x1) | (~x0 & x2)",
    "equality of 3 bits": "~(x0 ^ x3) & ~(x1 ^ x4) & ~(x2 ^ x5)",
    "3-SAT, 6 variables": three_sat(6, 12),
    "3-SAT, 10 variables": three_sat(10, 20),
}


def qiskit_cx(gate: Gate) -> int:
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    counts = transpile(circuit, basis_gates=["cx", "u"], optimization_level=2, qubits_initially_zero=False).count_ops()
    return int(counts.get("cx", 0))


def rows() -> Iterator[Sequence[object]]:
    for name, text in EXPRESSIONS.items():
        names = sorted(set(re.findall(r"x\d", text)))
        oracle = revcomp.oracle(sympy.parse_expr(text), names)
        flip, sign = (revcomp.compile(oracle, gates="cx+u", embed=embed).cost.cx for embed in ("xor", "phase"))
        yield name, flip, qiskit_cx(BitFlipOracleGate(text, names)), sign, qiskit_cx(PhaseOracleGate(text, names))


if __name__ == "__main__":
    print_table(["Expression", "Bit flip", "Qiskit", "Phase", "Qiskit"], rows())
