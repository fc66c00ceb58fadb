"""Copies a control that many gates share onto clean wires, so that they need not wait for each other.

s ──●──●─────●──
0 ──⊕──┼──●──⊕──  0        Only a wire that no gate changes is copied.
a ─────×──┼─────
b ─────×──┼─────
c ────────×─────
d ────────×─────
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import cycle

from revcomp.circuit.gate import FRAME, Gate, X, around, wire_of


def with_copies(gates: Sequence[Gate], clean: Sequence[int]) -> list[Gate]:
    """The clean wires are shared out by how often each control is used. A gate and its mirror image get one copy."""
    changed = {wire for gate in gates for wire in gate.targets}
    wide = dict.fromkeys((gate.targets, gate.controls) for gate in gates if len(gate.wires) > 2)
    uses = Counter(wire for _, controls in wide for wire in map(wire_of, controls) if wire not in changed)
    wanted, spare, copying = uses.total() - len(uses), iter(clean), list[Gate]()
    turns = {}
    for wire, count in uses.items():
        holders = [wire]
        for _ in range((count - 1) * min(wanted, len(clean)) // max(1, wanted)):
            source = holders[len(holders) - (1 << len(holders).bit_length() - 1)]
            holders.append(next(spare))
            copying.append(Gate(X, (holders[-1],), (source,), FRAME))
        turns[wire] = cycle(holders)

    def on_a_copy(literal: int) -> int:
        holder = next(turns[wire_of(literal)]) if wire_of(literal) in turns else wire_of(literal)
        return holder if literal >= 0 else ~holder

    moved = {key: tuple(map(on_a_copy, key[1])) for key in wide}
    return around(copying, (gate._replace(controls=moved.get(gate[1:3], gate.controls)) for gate in gates))
