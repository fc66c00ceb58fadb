"""Recovers NOT gates from a quantum circuit that is a permutation, so that it can be lowered anew.

Gates are collected until they form, on the few wires that they touch, a permutation up to phases. The phases are
dropped: the whole circuit has none, and the result is verified against it.
"""

from __future__ import annotations

import numpy as np

from revcomp.circuit.gate import VT, Gate, P, U, Z
from revcomp.circuit.gates import Gates
from revcomp.circuit.gatesets import GateSet
from revcomp.circuit.netlist import data_width
from revcomp.circuit.simulate import simulate
from revcomp.function.recorded import TOLERANCE, DataOf, Recorded, permute, with_constants
from revcomp.function.steps import Block, Part, Partial, Step, Table
from revcomp.support import limits
from revcomp.support.arrays import all_inputs, from_bits
from revcomp.support.errors import ImpossibleError
from revcomp.support.wires import Wire
from revcomp.verify.samples import samples

_WIDEST_PIECE = 8
_LONGEST_PIECE = 512
_WIDEST_TABLE = 12


def classical_form(step: Recorded, gate_set: GateSet) -> Step:
    """The circuit in a form that can reach the gate set. Refuses one that is not a permutation."""
    small = step.width <= _WIDEST_TABLE
    states = with_constants(step.lines, all_inputs(step.width) if small else samples(step, 64))
    images = permute(step.gates, states)
    keeps_angles = "u" in dict(gate_set.controls) or not np.isin(step.gates.ops, (U, P)).any()
    constants = any(wire.start in ("zero", "one") for wire in step.lines)
    if gate_set.quantum and keeps_angles and (constants or not small):
        return step
    if not gate_set.conservative and (pieces := _pieces(step)):
        return pieces
    data = data_width(step.lines)
    if data <= _WIDEST_TABLE and all(wire.start == "input" for wire in step.lines[:data]):
        return Block(step.width, (Part(DataOf(step, data).tabulate(), tuple(range(data))),))
    if small:
        inputs, rows = np.unique(from_bits(states), return_index=True)
        return Partial(step.width, inputs, from_bits(images)[rows], np.full(len(rows), (1 << step.width) - 1))
    raise ImpossibleError(
        f"revcomp cannot recover {gate_set.name} gates from this quantum circuit of {step.width} wires; "
        "compile the function that it came from, or use --gates cx+u"
    )


def _pieces(step: Recorded) -> Step | None:
    if len(step.gates) > limits.EXPANSION.most:
        return None
    parts: list[Part] = []
    tables: dict[bytes, Table] = {}
    plain: list[Gate] = []
    piece: list[Gate] = []
    wires: dict[int, int] = {}

    def close_plain() -> None:
        if plain:
            parts.append(Part(Recorded((Wire(""),) * step.width, Gates.of(plain)), tuple(range(step.width))))
            plain.clear()

    for gate in step.gates:
        if wires.keys().isdisjoint(gate.wires) and (gate.op <= VT or gate.op >= Z):
            plain += [gate] * (gate.op <= VT)
            continue
        piece.append(gate)
        for wire in gate.wires:
            wires.setdefault(wire, len(wires))
        if len(wires) > _WIDEST_PIECE or len(piece) > _LONGEST_PIECE:
            return None
        if VT < gate.op < Z:
            local = Gates.of(piece).placed([wires.get(w, 0) for w in range(max(wires) + 1)])
            reached, amplitudes = simulate(local, all_inputs(len(wires)))
            if abs(amplitudes).min() > 1 - TOLERANCE:
                close_plain()
                table = from_bits(reached)
                parts.append(Part(tables.setdefault(table.tobytes(), Table(table)), tuple(wires)))
                piece, wires = [], {}
    close_plain()
    return None if piece else Block(step.width, tuple(parts))
