"""Gidney's eight constructions ("Constructing Large Controlled Nots", 2015).

With k-2 ancillas they are the chain and the ladder. With fewer, one ancilla records half the controls, and each
half is a ladder that borrows the other half:

    low  ─────●─────●──
    high ──●──┼──●──┼──      dirty: all four gates, about 8k Toffolis
    a    ──●──⊕──●──⊕──      garbage: the first three; clean: the last three; burnable: the middle two
    t    ──⊕─────⊕─────
"""

from __future__ import annotations

from collections.abc import Iterator

from revcomp.circuit.gate import Gate, around, flip, inverse
from revcomp.lowering.task import Task
from revcomp.lowering.wide_nots.ladder import dirty_ladder
from revcomp.lowering.wide_nots.tree import gather


def build(task: Task) -> Iterator[list[Gate]]:
    controls, k = task.controls, len(task.controls)
    if len(task.clean) >= k - 2:
        gates, live = gather(controls, task.clean)
        yield around(gates, [flip(task.target, *live)])
    if len(task.spare) >= k - 2:
        yield dirty_ladder(controls, task.target, task.spare)
    if task.spare:
        ancilla, low, high = task.spare[0], controls[: (k + 1) // 2], controls[(k + 1) // 2 :]
        record = dirty_ladder(low, ancilla, (*high, task.target))
        act = dirty_ladder((*high, ancilla), task.target, low)
        yield ([] if task.clean else act) + record + act + ([] if ancilla in task.expendable else inverse(record))
