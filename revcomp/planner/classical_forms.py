"""Finds a classical form of a quantum circuit that is a permutation, so that it can be lowered anew.

The first way follows the Hadamards. The second collects gates until they form, on the few wires that they touch, a
permutation up to phases. The third is the whole table. All drop phases: the whole circuit has none, and the result is
verified against it.
"""

from __future__ import annotations

import contextlib

import numpy as np

from revcomp.circuit.budget import Budget
from revcomp.circuit.clifford_t import as_clifford_t
from revcomp.circuit.cost import rank
from revcomp.circuit.gate import VT, Gate, Z
from revcomp.circuit.gates import Gates
from revcomp.circuit.gatesets import GateSet
from revcomp.circuit.netlist import data_width, fits
from revcomp.circuit.simulate import simulate
from revcomp.ir.given_circuits import TOLERANCE, DataOf, GivenCircuit, permute, with_constants
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep
from revcomp.ir.steps.permutations import Partial, Table, as_table
from revcomp.optimize.cancel import cancel
from revcomp.planner.finish import LIGHT, USUAL
from revcomp.planner.hadamards import without_hadamards
from revcomp.planner.lowered_blocks import lowerings
from revcomp.planner.options import Options
from revcomp.support import limits
from revcomp.support.arrays import Array, all_inputs, from_bits
from revcomp.support.errors import ImpossibleError, InputError
from revcomp.support.wires import Wire
from revcomp.verify.samples import samples

_WIDEST_PIECE = 8
_LONGEST_PIECE = 512
_WIDEST_TABLE = 12
_MOST_SIMULATED = 1 << 26
"""Gates times states. A wider table is made as a last resort, since it may show arithmetic, as a Fourier adder does."""
_MOST_GATES_FOR_BOTH = 2000


def classical_forms(step: GivenCircuit, gate_set: GateSet) -> list[Step]:
    """The circuit in forms that can reach the gate set. Refuses one that is not a permutation.

    Following Hadamards sees through merged phases, but can split a Toffoli that a piece's table would keep whole.
    """
    small = step.width <= _WIDEST_TABLE
    states = with_constants(step.lines, all_inputs(step.width) if small else samples(step, 64))
    images = permute(step.gates, states)
    if step.gates.measures:
        raise InputError("a circuit that measures cannot be compiled again; compile the function that it came from")
    forms: list[Step] = []
    nots = without_hadamards(step.gates)
    followed = nots is not None and np.array_equal(simulate(nots, states)[0], images)
    if nots is not None and followed and not (gate_set.conservative and small):
        forms.append(GivenCircuit(step.lines, nots))
    worth_pieces = not forms or len(step.gates) <= _MOST_GATES_FOR_BOTH
    if worth_pieces and not gate_set.conservative and (pieces := _pieces(step)):
        forms.append(pieces)
    return forms or [_as_a_whole(step, gate_set, states, images)]


def _as_a_whole(step: GivenCircuit, gate_set: GateSet, states: Array, images: Array) -> Step:
    data = data_width(step.lines)
    takes_every_input = all(wire.start == "input" for wire in step.lines[:data])
    if data <= _WIDEST_TABLE and takes_every_input:
        return _table_of(step, data)
    if step.width <= _WIDEST_TABLE:
        inputs, rows = np.unique(from_bits(states), return_index=True)
        return Partial(step.width, inputs, from_bits(images)[rows], np.full(len(rows), (1 << step.width) - 1))
    if "u" in dict(gate_set.controls):
        return step
    if gate_set.quantum and (named := as_clifford_t(step.gates)) is not None:
        return GivenCircuit(step.lines, named)
    if takes_every_input and data <= limits.TABLE_WIDTH.most and len(step.gates) << data <= _MOST_SIMULATED:
        return _table_of(step, data)
    raise ImpossibleError(
        f"revcomp cannot recover {gate_set.name} gates from this quantum circuit of {step.width} wires; "
        "compile the function that it came from, or use --gates cx+u"
    )


def _table_of(step: GivenCircuit, data: int) -> Block:
    return Block(step.width, (PlacedStep(as_table(DataOf(step, data)), tuple(range(data))),))


def as_given(step: GivenCircuit, options: Options) -> Gates | None:
    """A quantum circuit's own gates in the gate set, once those that cancel have gone, if they can be put there."""
    goal, gates = options.goal, step.gates
    if gates.is_classical or not goal.gate_set.quantum or options.route != "auto" or goal.method != "auto":
        return None
    if (named := as_clifford_t(gates)) is None and "u" not in dict(goal.gate_set.controls):
        return None
    with contextlib.suppress(ImpossibleError):
        found = list(lowerings([cancel(named or gates, merge=False)], step, Budget(), goal, [LIGHT, USUAL]))
        if fits(gates, goal.gate_set):
            found.append(gates)
        return min(found, key=lambda each: rank(each, goal.metric))
    return None


def _pieces(step: GivenCircuit) -> Step | None:
    if len(step.gates) > limits.EXPANSION.most:
        return None
    parts: list[PlacedStep] = []
    tables: dict[bytes, Table] = {}
    plain: list[Gate] = []
    piece: list[Gate] = []
    wires: dict[int, int] = {}

    def close_plain() -> None:
        if plain:
            parts.append(PlacedStep(GivenCircuit((Wire(""),) * step.width, Gates.of(plain)), tuple(range(step.width))))
            plain.clear()

    for gate in step.gates:
        if wires.keys().isdisjoint(gate.wires) and (gate.op <= VT or gate.op >= Z):
            if gate.op <= VT:
                plain.append(gate)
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
                parts.append(PlacedStep(tables.setdefault(table.tobytes(), Table(table)), tuple(wires)))
                piece, wires = [], {}
    close_plain()
    return None if piece else Block(step.width, tuple(parts))
