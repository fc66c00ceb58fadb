"""Simulates a nested circuit of NOTs, SWAPs and measurements without flattening it, for all outcomes at once.

A measurement with the outcome 1 leaves a sign, and so does each Z that depends on it. We gather those for each
classical bit. If they come to the same on every state, then no outcome can tell the states apart.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from revcomp.circuit.gate import ERASE, IF_Z, SWAP, VT
from revcomp.circuit.gates import ANGLE_SHIFT, OP_MASK, Gates
from revcomp.circuit.module import AnyGates, Module, definitions
from revcomp.support import limits
from revcomp.support.arrays import Array
from revcomp.support.jit import helper, lazy_kernel
from revcomp.support.progress import report

_CALL = OP_MASK
_MODULE, _INVERSE, _TIMES, _AT, _BASE, _WIDTH = range(6)
"""The columns of a call on the stack. A row of the table of calls has the first three."""
_FIRST, _END, _BITS = range(3)
"""The columns of the table of modules."""
_WORK_AT_ONCE = 1 << 26
"""The kernel returns after so many words, so that Ctrl-C is heard."""


def run_nested(circuit: AnyGates, bits: Array) -> tuple[Array, Array]:
    """The images of the columns of `bits`, and whether some outcomes give each another sign than the first."""
    limits.SIMULATION.check(circuit.size, "the circuit has")
    width, count = bits.shape
    modules = list(definitions(circuit)) if isinstance(circuit, Module) else [Module("", (circuit,))]
    room = {modules[0]: 0}
    for module in modules:
        room[module] = module.own_bits + max((len(call.wires) + room[call.module] for call in module.calls), default=0)
    padded = np.hstack([bits, np.repeat(bits[:, :1], -count % 64, axis=1)])
    values = np.zeros((width + room[modules[-1]], padded.shape[1] // 64), np.int64)
    values[:width] = np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<i8")
    gates, calls, spans = _tables(modules)
    stack, differs = np.zeros((len(modules), 6), np.int64), np.zeros(values.shape[1], np.int64)
    stack[0] = len(modules) - 1, 0, 1, spans[-1, _FIRST], 0, width
    depth, rounds = 0, 0
    while (depth := _walk(*gates.arrays, calls, spans, stack, depth, values, differs)) >= 0:
        report("simulating gates", (rounds := rounds + 1) * _WORK_AT_ONCE // len(differs), circuit.size)
    words = np.vstack([values[:width], differs]).astype("<i8")
    rows = np.unpackbits(words.view(np.uint8), axis=1, count=count, bitorder="little")
    return rows[:-1], rows[-1].astype(bool)


def _tables(modules: list[Module]) -> tuple[Gates, Array, Array]:
    """All the bodies as one list, in which a call is a gate that holds its row of the table of calls."""
    number = {module: i for i, module in enumerate(modules)}
    pieces, calls, spans, end = list[Gates](), [(0, 0, 0)], [], 0
    for module in modules:
        first = end
        for item in module.body:
            if isinstance(item, Gates):
                pieces.append(item)
            elif item.size:
                kind = np.array([_CALL | len(calls) << ANGLE_SHIFT], np.int32)
                pieces.append(Gates(kind, np.array([0, len(item.wires)]), item.wires.astype(np.int32)))
                calls.append((number[item.module], item.inverse, item.times))
            end += len(item) if isinstance(item, Gates) else bool(item.size)
        spans.append((first, end, module.own_bits))
    return Gates.join(pieces), np.array(calls, np.int64), np.array(spans, np.int64)


@helper
def _settle(values: Array, row: int, differs: Array) -> None:
    """Notes the states whose sign for this classical bit is not the first state's, and clears the bit."""
    first = -(values[row, 0] & 1)
    for k in range(len(differs)):
        differs[k] |= values[row, k] ^ first
        values[row, k] = 0


@helper
def _apply(kind: int, operands: Array, begin: int, end: int, base: int, signs: int, values: Array) -> None:
    op, target = kind & OP_MASK, base + operands[end - 1]
    other = base + operands[end - 2] if op in (SWAP, VT) else 0
    for k in range(values.shape[1]):
        fires = np.int64(-1)
        for i in range(begin, end - 2 if op == SWAP else end - 1):
            negate = np.int64(operands[i] >> 31)
            fires &= values[base + (operands[i] ^ negate), k] ^ negate
        if op in (ERASE, IF_Z):
            values[signs, k] ^= fires & values[target, k]
            fires = values[target, k] if op == ERASE else np.int64(0)
        elif op == SWAP:
            fires &= values[target, k] ^ values[other, k]
            values[other, k] ^= fires
        elif op == VT:
            values[other, k] ^= -1
        values[target, k] ^= fires


def _turns(kinds: Array, starts: Array, operands: Array, calls: Array, *rest: Any) -> int:
    """Calls can make any amount of work."""
    return 8 * len(operands) * len(rest[-1]) if len(calls) == 1 else 1 << 40


@lazy_kernel(_turns)
def _walk(
    kinds: Array,
    starts: Array,
    operands: Array,
    calls: Array,
    spans: Array,
    stack: Array,
    depth: int,
    values: Array,
    differs: Array,
) -> int:
    """Runs for a while, and returns the depth to go on from, or -1 at the end. A call works on a copy of its wires."""
    work, words = 0, len(differs)
    while work < _WORK_AT_ONCE:
        module, backward, g = stack[depth, _MODULE], stack[depth, _INVERSE], stack[depth, _AT]
        base, bits = stack[depth, _BASE], stack[depth, _BASE] + stack[depth, _WIDTH]
        first, end, step = spans[module, _FIRST], spans[module, _END], -1 if backward else 1
        while first <= g < end and kinds[g] & OP_MASK != _CALL:
            signs = bits + (kinds[g] >> ANGLE_SHIFT)
            if kinds[g] & OP_MASK == ERASE:
                _settle(values, signs, differs)
            _apply(kinds[g], operands, starts[g], starts[g + 1], base, signs, values)
            g, work = g + step, work + words
        if first <= g < end:
            stack[depth, _AT], call, inner = g, kinds[g] >> ANGLE_SHIFT, bits + spans[module, _BITS]
            depth, callee, backward = depth + 1, calls[call, _MODULE], backward ^ calls[call, _INVERSE]
            width = starts[g + 1] - starts[g]
            stack[depth, _MODULE], stack[depth, _INVERSE], stack[depth, _TIMES] = callee, backward, calls[call, _TIMES]
            stack[depth, _AT] = spans[callee, _END] - 1 if backward else spans[callee, _FIRST]
            stack[depth, _BASE], stack[depth, _WIDTH] = inner, width
            for i in range(width + spans[callee, _BITS]):
                for k in range(words):
                    values[inner + i, k] = values[base + operands[starts[g] + i], k] if i < width else 0
            continue
        for bit in range(spans[module, _BITS]):
            _settle(values, bits + bit, differs)
        stack[depth, _TIMES] -= 1
        stack[depth, _AT] = end - 1 if backward else first
        if stack[depth, _TIMES]:
            continue
        depth -= 1
        if depth < 0:
            return -1
        g = stack[depth, _AT]
        for i in range(starts[g + 1] - starts[g]):
            for k in range(words):
                values[stack[depth, _BASE] + operands[starts[g] + i], k] = values[base + i, k]
        stack[depth, _AT] += -1 if stack[depth, _INVERSE] else 1
    return depth
