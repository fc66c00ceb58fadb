"""Folds phases across Hadamards (Zhang and Chen, arXiv:1903.12456; second hand).

Two T gates about the same Pauli product merge into a Clifford gate, if every rotation between them commutes with it.
Only the angles change, so the circuit keeps its shape.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from revcomp.circuit.clifford_t import eighths
from revcomp.circuit.gate import EIGHTHS
from revcomp.circuit.gates import Gates
from revcomp.optimize.paulis import Frame, Pauli, is_t


def merge_rotations(gates: Gates) -> Gates:
    """Takes Clifford+T gates. A merge can free another, so it goes on until there is none."""
    while (merged := _merged_once(gates)) is not None:
        gates = merged
    return gates


def _merged_once(gates: Gates) -> Gates | None:
    frame, result, turn = Frame(int(gates.wires.max(initial=0)) + 1), [[gate] for gate in gates], 0
    live: dict[int, Pauli] = {}
    alike: dict[tuple[int, int], list[int]] = {}
    merges = 0
    for g, (gate,) in enumerate(result):
        if not is_t(gate):
            frame.follow(gate)
            continue
        axis = frame.zs[gate.targets[0]]
        earlier = alike.setdefault(axis[:2], [])
        blocker = (
            next((h for h in reversed(live) if h == earlier[-1] or not axis.commutes(live[h])), -1) if earlier else -1
        )
        if not earlier or blocker != earlier[-1]:
            live[g] = axis
            earlier.append(g)
            continue
        angle, opposite = EIGHTHS[result[blocker].pop().op], live.pop(earlier.pop()) != axis
        result[g] = eighths(gate.targets[0], EIGHTHS[gate.op] + (-angle if opposite else angle))
        turn, merges = turn + angle * opposite, merges + 1
        for clifford in result[g]:
            frame.follow(clifford)
    merged = Gates.of(gate for pieces in result for gate in pieces)
    return replace(merged, phase=(gates.phase + Fraction(turn, 4)) % 2) if merges else None
