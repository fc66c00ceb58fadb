"""The recursive constructions of Xu's thesis ("Reversible Logic Synthesis with Minimal Usage of Ancilla Bits", 2015).

They use the fewest ancillas possible and exponentially many gates. A NOT with k controls (§2.4.3):

    c0 ... ──●─────●─────
    last   ──┼──●──┼──●──      3·2^(k-2) - 2 Toffolis. The inner gates borrow the target.
    dirty  ──⊕──●──⊕──●──
    t      ─────⊕─────⊕──
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from revcomp.circuit.gate import Gate, flip, swap
from revcomp.lowering.task import Task
from revcomp.support import limits


def build(task: Task) -> Iterator[list[Gate]]:
    if task.spare:
        limits.CONSTRUCTION.check((3 << len(task.controls) - 2) - 2, "Xu's construction would take")
        yield controlled_not(task.controls, task.target, task.spare[0])


def controlled_not(controls: Sequence[int], target: int, dirty: int) -> list[Gate]:
    if len(controls) <= 2:
        return [flip(target, *controls)]
    return [*controlled_not(controls[:-1], dirty, target), flip(target, controls[-1], dirty)] * 2


def swap_with_pair(controls: Sequence[int], a: int, b: int, x: int, y: int) -> list[Gate]:
    """§4.2.2: a controlled SWAP if the borrowed wires x and y differ, and nothing if they are equal."""
    if len(controls) == 1:
        return [swap(a, b, *controls)]
    gates = []
    for one, other in ((x, y), (y, x)):
        inner = swap_with_pair(controls[:-1], controls[-1], one, a, b)
        mask = swap(controls[0], other, one)
        gates += [mask, *inner, swap(a, b, controls[-1]), *inner, mask]
    return gates


def swap_with_ancilla(controls: Sequence[int], a: int, b: int, clean: int) -> list[Gate]:
    """§4.2.1 and §4.2.3: 6·4^(k-2) - 3 Fredkin gates. The targets are the inner gates' borrowed pair."""
    limits.CONSTRUCTION.check((6 << 2 * len(controls) - 4) - 3, "Xu's construction would take")
    inner = swap_with_pair(controls[:-1], controls[-1], clean, a, b)
    return [*inner, swap(a, b, clean), *inner]
