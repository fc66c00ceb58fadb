"""Clears ancillas by measuring them (Jones, arXiv:1212.5069; Gidney, arXiv:1709.06648; both second hand).

Take the last NOTs onto a wire that nothing reads in between, and after which it is zero. Before them, the wire holds
the XOR of their conditions. Measuring it in the X basis clears it, and on the outcome 1 leaves that XOR as a sign. So
each NOT becomes a Z on its own controls, and each Toffoli only a CZ:

    a ──●──       a ─────────●──      In Clifford+T, a Toffoli onto a wire at zero takes 4 T. Any other takes as many
    b ──●──   =   b ─────────Z──      with a spare clean wire: make the AND there, copy it, and measure it.
    t ──⊕── 0     t ──H──M═══╝

No route needs to say where that happens. The circuit is run once on random elements of GF(2^64), with XOR as the sum
and AND as the product, from the wires that start at zero, and again backwards from those that end so. A wire whose
polynomial is zero is zero on every input.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from revcomp.circuit.gate import (
    COMPUTE,
    ERASE,
    IF_Z,
    PLAIN,
    SDG,
    TDG,
    UNCOMPUTE,
    Gate,
    H,
    T,
    X,
    around,
    flip,
    on,
    wire_of,
)
from revcomp.circuit.gates import OP_MASK, Gates
from revcomp.lowering.task import Goal
from revcomp.support.arrays import Array
from revcomp.support.jit import helper, kernel, scramble

_REDUCTION = 0x1B
"""x^64 + x^4 + x^3 + x + 1."""


def measure_ands(gates: Gates, width: int, first: Sequence[int], last: Sequence[int], goal: Goal) -> Gates:
    """Takes NOT gates, and Hadamard pairs around them. The wires `first` start at zero, and those `last` end so."""
    quantum, shallow = goal.gate_set.quantum, goal.metric == "t-depth"
    forward = _zeros(*gates.arrays, _start(width, first), False)
    backward = _zeros(*gates.arrays, _start(width, last), True)
    listed, zero_before, zero_after = (
        list(gates),
        (forward[:, 0] | backward[:, 1]).tolist(),
        (forward[:, 1] | backward[:, 0]).tolist(),
    )
    runs = _runs(listed, zero_after)
    erased = {g: run for run in runs for g in run}
    ands = {
        g for g, gate in enumerate(listed) if quantum and len(gate.controls) == 2 and zero_before[g]
    } - erased.keys()
    at_zero, loose = set(first), _loose_pairs(listed, ands | erased.keys())
    bits, free, result = dict[int, int](), list(range(len(runs) + 1)), list[Gate]()
    for g, gate in enumerate(listed):
        target = gate.targets[0]
        if run := erased.get(g):
            if g == run[0]:
                bits[target] = heapq.heappop(free)
                result.append(Gate(ERASE, (target,), bit=bits[target]))
            result += _sign(gate.controls, bits[target])
            if g == run[-1]:
                heapq.heappush(free, bits[target])
        elif g in ands:
            result += _and(gate.controls, target, shallow)
        elif quantum and len(gate.controls) == 2 and (spare := _spare(at_zero, gate, g in loose)) is not None:
            result += [*_and(gate.controls, spare, shallow), flip(target, spare), Gate(ERASE, (spare,), bit=free[0])]
            result += _sign(gate.controls, free[0])
        else:
            result.append(gate if g in loose or not gate.role else Gate(*gate[:3], PLAIN, *gate[4:]))
        if zero_after[g]:
            at_zero.add(target)
        else:
            at_zero.discard(target)
    return replace(Gates.of(result), phase=gates.phase)


def _spare(at_zero: set[int], gate: Gate, loose: bool) -> int | None:
    """A loose Toffoli takes 4 T as it is."""
    return None if loose else min(at_zero.difference(gate.wires), default=None)


def _runs(gates: Sequence[Gate], zero_after: Sequence[bool]) -> list[list[int]]:
    runs, unread = [], defaultdict[int, list[int]](list)
    for g, gate in enumerate(gates):
        for literal in gate.controls if gate.op == X else gate.wires:
            unread.pop(literal if literal >= 0 else ~literal, None)
        if gate.op == X:
            run = unread[gate.targets[0]]
            run.append(g)
            if zero_after[g]:
                first = next((i for i, h in enumerate(run) if len(gates[h].controls) > 1), len(run))
                if first < len(run):
                    runs.append(run[first:])
                del unread[gate.targets[0]]
    return runs


def _loose_pairs(gates: Sequence[Gate], replaced: set[int]) -> set[int]:
    """The Toffolis that may keep their wrong phases, because their mirror images are kept too."""
    waiting, kept = defaultdict[tuple[object, ...], list[int]](list), set[int]()
    for g, gate in enumerate(gates):
        if gate.role == COMPUTE:
            waiting[gate[:3]].append(g)
        elif gate.role == UNCOMPUTE and waiting[gate[:3]]:
            pair = {g, waiting[gate[:3]].pop()}
            kept |= pair if replaced.isdisjoint(pair) else set()
    return kept


def _sign(controls: Sequence[int], bit: int) -> list[Gate]:
    """The sign -1 where the controls fire, up to a global one."""
    if not controls:
        return []
    *others, last = sorted(controls)
    below = _sign(others, bit) if last < 0 else []
    return [Gate(IF_Z, (wire_of(last),), tuple(others), bit=bit), *below]


def _and(controls: Sequence[int], target: int, shallow: bool) -> list[Gate]:
    """An exact Toffoli onto a wire at zero: 4 T and 3 CX. With 7 CX, only one layer of T waits for the controls."""
    x, y = map(wire_of, controls)
    if shallow:
        parities = [flip(target, x), flip(target, y), flip(x, target), flip(y, target)]
        layer = [on(TDG, x), on(TDG, y), on(T, target)]
        steps = [on(T, target), *parities, *layer, flip(y, target), flip(x, target), flip(target, y)]
    else:
        steps = [on(T, target), flip(target, y), on(TDG, target), flip(target, x)]
        steps += [on(T, target), flip(target, y), on(TDG, target)]
    return around([flip(~c) for c in controls if c < 0], [*around([on(H, target)], steps), on(SDG, target)])


def _start(width: int, zeros: Sequence[int]) -> Array:
    values = np.random.default_rng(0).integers(2, 1 << 63, width)
    values[list(zeros)] = 0
    return values


@helper
def _times(a: int, b: int) -> int:
    product = 0
    for _ in range(64):
        product ^= a & -(b & 1)
        a, b = a << 1 ^ _REDUCTION & a >> 63, b >> 1
    return product


@kernel
def _zeros(kinds: Array, starts: Array, operands: Array, values: Array, backward: bool) -> Array:
    """For each gate, whether its target is zero before and after it, in the direction of the run."""
    zeros, chance = np.zeros((len(kinds), 2), np.bool_), 1
    for step in range(len(kinds)):
        g = len(kinds) - 1 - step if backward else step
        target, fires = operands[starts[g + 1] - 1], 1
        for i in range(starts[g], starts[g + 1] - 1):
            control = values[operands[i] ^ (operands[i] >> 31)] ^ (operands[i] < 0)
            fires = control if fires == 1 else _times(fires, control)
        zeros[g, 0] = values[target] == 0
        if kinds[g] & OP_MASK != X:
            fires = chance = scramble(chance)
        values[target] ^= fires
        zeros[g, 1] = values[target] == 0
    return zeros
