"""No ancilla, linear size: an incrementer between two phase gradients.

Gidney, "Using Quantum Gates instead of Ancilla Bits" (2015). Split the wires into a guard and an m-bit number x.
With x' = x + 1 mod 2^m, x - x' + 1 is 2^m if x is all ones and 0 otherwise, so for φ = θ / 2^m:

    guard ────●─────────────●───────────φ──
    x     ──φ·x───(+1)───-φ·x───(-1)───────      about 26k CX

Gidney's guard is one wire, which his incrementer borrows. The incrementer need only be right when the guard is all
ones, so a guard of log2(k) wires is conditionally clean and allows a much shorter one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count

from revcomp.circuit.gate import COMPUTE, PLAIN, Gate, around, flip, inverse, phase
from revcomp.gadgets.incrementers import flags_needed, increment_borrowing_one, increment_with_flags
from revcomp.lowering.gadgets import as_not, loose_and
from revcomp.lowering.task import Task
from revcomp.lowering.wide_nots.conditional import one_ancilla
from revcomp.lowering.wide_nots.gray import MOST_CONTROLS, phase_on_all_ones


def build(task: Task) -> Iterator[list[Gate]]:
    if task.any_angle and (task.chosen or not task.spare):
        yield as_not(task.target, _guarded([*task.controls, task.target], Fraction(1)))


def build_original(task: Task) -> Iterator[list[Gate]]:
    if task.any_angle and not task.spare:
        guard, *x = *task.controls, task.target
        increment = []
        for gate in increment_borrowing_one(x, guard):
            idle = min({guard, *x} - {*gate.wires}) if len(gate.controls) > 2 else None
            increment += [gate] if idle is None else one_ancilla(gate.controls, gate.targets[0], idle, clean=False)
        yield as_not(task.target, _frame([guard], x, Fraction(1), increment))


def _guarded(wires: Sequence[int], angle: Fraction) -> list[Gate]:
    if len(wires) <= MOST_CONTROLS + 1:
        return phase_on_all_ones(wires, angle)
    size = next(r for r in count(1) if flags_needed(len(wires) - r) <= r)
    guard, x = wires[:size], wires[size:]
    return _frame(guard, x, angle, around([flip(wire) for wire in guard], increment_with_flags(x, guard)))


def _frame(guard: Sequence[int], x: Sequence[int], angle: Fraction, increment: Sequence[Gate]) -> list[Gate]:
    step = angle / (1 << len(x))
    turn = [phase(wire, angle / (2 << len(x) - j)) for j, wire in enumerate(x)]
    if len(guard) == 1:
        complement = [flip(wire, guard[0]) for wire in x]
    else:
        complement = around([flip(wire, x[0]) for wire in x[1:]], loose_and(guard, x[0]))
    gradient = turn + around(complement, inverse(turn))
    monomial = [gate._replace(role=COMPUTE if len(gate.controls) == 2 else PLAIN) for gate in increment]
    opposite = inverse(turn) + around(complement, turn)
    return gradient + around(monomial, opposite) + _guarded(guard, step)
