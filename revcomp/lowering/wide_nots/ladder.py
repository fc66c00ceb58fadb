"""k-2 dirty ancillas: a ladder of toggle detectors (Barenco et al., 1995; Gidney, 2015).

c0 ────────●───────────●─────
c1 ────────●───────────●─────      4k-8 Toffolis.
c2 ─────●──┼──●─────●──┼──●──      On garbage wires the second half goes, leaving 2k-3.
c3 ──●──┼──┼──┼──●──┼──┼──┼──
a0 ──┼──●──⊕──●──┼──●──⊕──●──
a1 ──●──⊕─────⊕──●──⊕─────⊕──
t  ──⊕───────────⊕───────────
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from revcomp.circuit.gate import COMPUTE, Gate, around, flip, with_role
from revcomp.lowering.task import Task


def dirty_ladder(controls: Sequence[int], target: int, dirty: Sequence[int]) -> list[Gate]:
    k = len(controls)
    if k <= 2:
        return [flip(target, *controls)]
    rungs = [flip(dirty[i], dirty[i - 1], controls[i + 1]) for i in range(1, k - 2)]
    toggle = with_role(COMPUTE, [*reversed(rungs), flip(dirty[0], *controls[:2]), *rungs])
    act = flip(target, controls[-1], dirty[k - 3])
    return [act, *around(toggle, [act])]


def build(task: Task) -> Iterator[list[Gate]]:
    if len(task.spare) >= len(task.controls) - 2 and (task.chosen or task.expendable or not task.clean):
        yield dirty_ladder(task.controls, task.target, task.spare)
