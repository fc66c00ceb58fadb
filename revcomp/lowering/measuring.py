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
from itertools import islice

import numpy as np

from revcomp.circuit.gate import (
    COMPUTE,
    ERASE,
    IF_Z,
    SDG,
    TDG,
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
from revcomp.support.jit import helper, kernel, lazy_kernel, scramble

_REDUCTION = 0x1B
"""x^64 + x^4 + x^3 + x + 1."""


def measure_ands(gates: Gates, width: int, first: Sequence[int], last: Sequence[int], goal: Goal) -> Gates:
    """Takes NOT gates, and Hadamard pairs around them. The wires `first` start at zero, and those `last` end so."""
    quantum, shallow = goal.gate_set.quantum, goal.metric == "t-depth"
    forward = _zeros(*gates.arrays, _start(width, first), False)
    backward = _zeros(*gates.arrays, _start(width, last), True)
    zero_before, zero_after = forward[:, 0] | backward[:, 1], forward[:, 1] | backward[:, 0]
    ends = _ends_of_runs(*gates.arrays, zero_after, np.full((2, width), -1), *np.full((2, len(gates)), -1))
    is_toffoli = quantum & (gates.control_counts == 2) & (ends < 0)
    loose = _loose_pairs(gates, (ends >= 0) | (is_toffoli & zero_before))
    chosen = np.flatnonzero((ends >= 0) | is_toffoli)
    changes = zip(gates.operands[gates.starts[1:] - 1].tolist(), zero_after.tolist(), strict=True)
    at_zero, seen, bits = set(first), 0, _Bits()
    new: dict[int, list[Gate]] = {}
    for g, gate in zip(chosen.tolist(), gates.take(chosen), strict=True):
        if ends[g] >= 0:
            new[g] = bits.erased(gate, is_last=ends[g] == g)
        elif zero_before[g]:
            new[g] = _and(gate.controls, gate.targets[0], shallow)
        elif not loose[g]:  # A loose Toffoli takes 4 T as it is.
            for wire, is_zero in islice(changes, g - seen):
                if is_zero:
                    at_zero.add(wire)
                else:
                    at_zero.discard(wire)
            seen = g
            if (spare := min(at_zero.difference(gate.wires), default=None)) is not None:
                copied = [*_and(gate.controls, spare, shallow), flip(gate.targets[0], spare)]
                new[g] = copied + bits.erased(flip(spare, *gate.controls), is_last=True)
    return replace(gates, kinds=np.where(loose, gates.kinds, gates.plain().kinds)).substituted(new)


class _Bits:
    """The classical bits that hold outcomes. The lowest that is free is used next."""

    def __init__(self) -> None:
        self.held: dict[int, int] = {}
        self.free: list[int] = []

    def erased(self, gate: Gate, is_last: bool) -> list[Gate]:
        """What takes the place of a NOT in a run. The first measures the wire."""
        (target,), measured = gate.targets, []
        if target not in self.held:
            self.held[target] = heapq.heappop(self.free) if self.free else len(self.held)
            measured = [Gate(ERASE, (target,), bit=self.held[target])]
        signs = _sign(gate.controls, self.held[target])
        if is_last:
            heapq.heappush(self.free, self.held.pop(target))
        return measured + signs


@lazy_kernel()
def _ends_of_runs(
    kinds: Array, starts: Array, operands: Array, zero_after: Array, by_wire: Array, earlier: Array, ends: Array
) -> Array:
    """For each NOT that a measurement replaces, the last of its run, and otherwise -1. The tables start at -1.

    A run starts at its first NOT with several controls.
    """
    first, latest = by_wire[0], by_wire[1]
    for g in range(len(kinds)):
        is_not, target = kinds[g] & OP_MASK == X, operands[starts[g + 1] - 1]
        for i in range(starts[g], starts[g + 1] - (1 if is_not else 0)):
            read = operands[i] ^ (operands[i] >> 31)
            first[read] = latest[read] = -1
        if is_not:
            if first[target] < 0 and starts[g + 1] - starts[g] > 2:
                first[target] = g
            earlier[g], latest[target] = latest[target], g
        if is_not and zero_after[g]:
            member = g
            while 0 <= first[target] <= member:
                ends[member] = g
                member = earlier[member]
            first[target] = latest[target] = -1
    return ends


def _loose_pairs(gates: Gates, replaced: Array) -> Array:
    """Marks the Toffolis that may keep their wrong phases, because their mirror images are kept too."""
    waiting, kept = defaultdict[tuple[object, ...], list[int]](list), np.zeros(len(gates), bool)
    marked = np.flatnonzero(gates.roles >= COMPUTE)
    for g, gate in zip(marked.tolist(), gates.take(marked), strict=True):
        if gate.role == COMPUTE:
            waiting[gate[:3]].append(g)
        elif waiting[gate[:3]]:
            mirror = waiting[gate[:3]].pop()
            kept[g] = kept[mirror] = not replaced[g] and not replaced[mirror]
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
