"""One ancilla, with controls as conditionally clean workspace (Khattar and Gidney, arXiv:2407.17966).

Once the ancilla records c0 AND c1, the rest matters only when both are 1. Those two wires then have a known value,
so they can hold the AND of other controls, which frees those in turn.

    c0 ──●───────────────────●──
    c1 ──●──X──⊕──●──⊕──X────●──      Clean: 2k-3 Toffolis, or 6k-6 CX and 8k-9 T.
    c2 ──┼─────●──┼──●───────┼──      Dirty: the middle runs twice, for 4k-8 Toffolis.
    c3 ──┼─────●──┼──●───────┼──
    a  ──⊕────────●──────────⊕──
    t  ───────────⊕─────────────
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from revcomp.circuit.gate import COMPUTE, Gate, around, flip, with_role
from revcomp.gadgets.incrementers import fold
from revcomp.lowering.gadgets import late_first, loose_and
from revcomp.lowering.task import Task
from revcomp.lowering.wide_nots.tree import gather


def fold_ladder(wires: Sequence[int], goal: int = 1) -> tuple[list[Gate], list[int]]:
    """Given that the first two wires are 1, folds the AND of the others into at most `goal` live wires."""
    gates: list[Gate] = []
    live, rest = list[int](), 2
    while rest + 1 < len(wires) and len(live) + len(wires) - rest > goal:
        gates += fold(wires[rest], wires[rest + 1], wires[rest - 1])
        live.append(wires[rest - 1])
        rest += 2
    live += wires[rest:]
    while len(live) > goal:
        workspace = wires[2 * len(live) - 4]
        gates += fold(live.pop(), live.pop(), workspace)
        live.append(workspace)
    return with_role(COMPUTE, gates), live


def one_ancilla(controls: Sequence[int], target: int, ancilla: int, clean: bool, shallow: bool = False) -> list[Gate]:
    ladder, (rest,) = fold_ladder(controls)
    act = around(late_first(ladder) if shallow else ladder, [flip(target, ancilla, rest)])
    return ([] if clean else act) + around(loose_and(controls[:2], ancilla), act)


def build(task: Task) -> Iterator[list[Gate]]:
    k = len(task.controls)
    if task.clean and (len(task.clean) < k - 2 or task.chosen):
        *others, last = task.clean[: k - 2]
        gates, live = gather(task.controls, others, tree=task.for_depth)
        yield around(gates, one_ancilla(live, task.target, last, True, task.for_depth))
    elif task.dirty and not task.clean and (task.chosen or task.for_depth or task.expendable or not task.quantum):
        yield one_ancilla(task.controls, task.target, task.dirty[0], False, task.for_depth)
