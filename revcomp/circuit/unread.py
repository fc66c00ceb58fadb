"""Drops the gates whose only effect is on wires that may end as garbage."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from revcomp.circuit.gate import PLAIN, Gate, X


def drop_unread(gates: Sequence[Gate], expendable: Iterable[int]) -> list[Gate]:
    """Removes each NOT onto an expendable wire that no later gate reads.

    A gate that loses its mirror image can no longer have wrong phases, so it becomes plain. The two have the same
    wires, but their controls may differ in polarity.
    """
    unread = set(expendable)
    kept, dropped = [], set()
    for gate in reversed(gates):
        if gate.op == X and gate.targets[0] in unread:
            dropped.add(_outline(gate))
        else:
            unread.difference_update(gate.wires)
            kept.append(gate)
    return [gate._replace(role=PLAIN) if _outline(gate) in dropped else gate for gate in reversed(kept)]


def _outline(gate: Gate) -> tuple[tuple[int, ...], frozenset[int]]:
    return gate.targets, frozenset(gate.wires)
