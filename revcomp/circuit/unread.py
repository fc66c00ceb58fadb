"""Drops the gates whose only effect is on wires that may end as garbage."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from revcomp.circuit.gate import PLAIN, Gate, X


def drop_unread(gates: Sequence[Gate], expendable: Iterable[int]) -> list[Gate]:
    """Removes each NOT onto an expendable wire that no later gate reads.

    A gate that loses its mirror image can no longer have wrong phases, so it becomes plain.
    """
    unread = set(expendable)
    kept, dropped = [], set()
    for gate in reversed(gates):
        if gate.op == X and gate.targets[0] in unread:
            dropped.add(gate[:3])
        else:
            unread.difference_update(gate.wires)
            kept.append(gate)
    return [gate._replace(role=PLAIN) if gate[:3] in dropped else gate for gate in reversed(kept)]
