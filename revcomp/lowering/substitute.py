"""Replaces gates by templates, so that each shape of gate is built once however often it occurs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from revcomp.circuit.gates import Gates
from revcomp.lowering.task import Workspace
from revcomp.support import limits
from revcomp.support.arrays import Array
from revcomp.support.jit import lazy_kernel

KEEP = -1


@dataclass(frozen=True)
class Template:
    """Gates on the wires of one gate with positive controls, then on `clean` wires, then on `dirty` ones."""

    gates: Gates
    clean: int = 0
    dirty: int = 0


def substitute(
    gates: Gates, choice: Array, templates: Sequence[Template], space: Workspace, spread: bool = False
) -> Gates:
    """Replaces gate g by `templates[choice[g]]`, unless that is `KEEP`.

    Dirty wires are the lowest that a gate leaves idle. With `spread`, each gate instead takes the clean and dirty
    wires after those of the last one, so that gates can run side by side.
    """
    if not templates:
        return gates
    lengths = np.array([len(t.gates) for t in templates] + [1])
    sizes = np.array([len(t.gates.operands) for t in templates] + [0])
    limits.GATES.check(count := int(lengths[choice].sum()), "the circuit would have")
    extra = 2 * int(np.count_nonzero(gates.operands < 0))
    room = int(sizes[choice].sum() + gates.sizes[choice == KEEP].sum())
    joined = Gates.join([gates, *(t.gates for t in templates)])
    firsts = len(gates) + np.cumsum(lengths) - lengths
    shapes = np.array(
        [(firsts[i], len(t.gates), t.clean, t.dirty, t.gates.is_classical) for i, t in enumerate(templates)]
    )
    clean = np.array(space.clean, np.int64)
    arrays = _expand(
        *joined.arrays, choice.astype(np.int64), shapes, clean, space.width, spread, count + extra, room + extra
    )
    return replace(joined.rebuilt(arrays), phase=gates.phase)


@lazy_kernel(lambda kinds, *others: len(kinds) + others[-1])
def _expand(
    kinds: Array,
    starts: Array,
    operands: Array,
    choice: Array,
    shapes: Array,
    clean: Array,
    width: int,
    spread: bool,
    most_gates: int,
    most_operands: int,
) -> tuple[Array, Array, Array]:
    new_kinds = np.zeros(most_gates, np.int32)
    new_starts = np.zeros(most_gates + 1, np.int64)
    new_operands = np.empty(most_operands, np.int32)
    place = np.empty(width, np.int32)
    taken_by = np.full(width, -1)
    count = at = next_clean = next_dirty = 0
    for g in range(len(choice)):
        arity = starts[g + 1] - starts[g]
        if choice[g] == KEEP:
            for i in range(arity):
                new_operands[at + i] = operands[starts[g] + i]
            new_kinds[count] = kinds[g]
            count, at = count + 1, at + arity
            new_starts[count] = at
            continue
        first, length, cleans, dirties, classical = shapes[choice[g]]
        if not spread:
            next_clean = next_dirty = 0
        for i in range(arity + cleans + dirties):
            if i < arity:
                place[i] = operands[starts[g] + i]
            elif i < arity + cleans:
                place[i] = clean[next_clean % len(clean)]
                next_clean += 1
            else:
                while taken_by[width - 1 - next_dirty % width if spread else next_dirty] == g:
                    next_dirty += 1
                place[i] = width - 1 - next_dirty % width if spread else next_dirty
            taken_by[place[i] ^ (place[i] >> 31)] = g
        # A classical template takes a negative control as a change of polarity. Any other goes between NOT gates.
        for side in range(2):
            for i in range(0 if classical else arity):
                if place[i] < 0:
                    new_operands[at] = ~place[i]
                    count, at = count + 1, at + 1
                    new_starts[count] = at
            for t in range(first, first if side else first + length):
                for i in range(starts[t], starts[t + 1]):
                    literal = place[operands[i] ^ (operands[i] >> 31)]
                    if not classical or i == starts[t + 1] - 1:
                        literal ^= literal >> 31
                    new_operands[at] = literal ^ (operands[i] >> 31)
                    at += 1
                new_kinds[count] = kinds[t]
                count += 1
                new_starts[count] = at
    return new_kinds[:count], new_starts[: count + 1], new_operands[:at]
