"""Dirty ancillas in a quantum gate set (Maslov, arXiv:1508.03273), joined with conditionally clean controls.

A monomial F flips an ancilla by the AND of some controls. A diagonal D gives a sign by that ancilla, the other
controls and the target. The two signs differ exactly when F flipped it:

    some controls ─────●─────●─────────
    ancilla       ─────F──●──F†──●─────      With ⌈(k-2)/2⌉ ancillas: 8k-12 CX and 8k-8 T.
    the others    ────────D──────D†────      With one: 12k-44 CX (k ≥ 8) and 16k-40 T.
    t             ──H─────●──────●───H─

Each further ancilla lets F take two more controls at half the price.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from revcomp.circuit.gate import TDG, Gate, T, around, flip, inverse, on
from revcomp.lowering.gadgets import as_not, half_toffoli, loose_and, loose_sign, tilt
from revcomp.lowering.task import Task
from revcomp.lowering.wide_nots.conditional import fold_ladder


def build(task: Task) -> Iterator[list[Gate]]:
    if not task.quantum or not task.spare or (task.clean and not task.chosen):
        return
    controls, k = task.controls, len(task.controls)
    inner = min(3, k - 1)
    absorbed = min(k - 1 - inner, 2 * (len(task.spare) - 1))
    inner = min(5, k - 1 - absorbed)
    toggle, ancilla = _toggle(controls[:inner], controls[inner : inner + absorbed], task.spare)
    ladder, live = fold_ladder([*controls[:2], *controls[inner + absorbed :]], goal=3)
    sign = around(ladder, loose_sign([*live, task.target], ancilla))
    yield as_not(task.target, around(toggle, sign) + inverse(sign))


def _toggle(inner: Sequence[int], absorbed: Sequence[int], dirty: Sequence[int]) -> tuple[list[Gate], int]:
    """Flips one ancilla by the AND of all these controls, and leaves garbage on those before it."""
    layers = []
    for i in range(0, len(absorbed), 2):
        before, y = dirty[i // 2], dirty[i // 2 + 1]
        if i + 1 < len(absorbed):
            read = flip(y, before)
            layers.append([*tilt(absorbed[i + 1], y), read, on(T, y), flip(y, absorbed[i]), on(TDG, y), read])
        else:
            layers.append([*half_toffoli(absorbed[i], y), flip(y, before)])
    outer = [gate for layer in reversed(layers) for gate in layer]
    return around(outer, loose_and(inner, dirty[0])), dirty[len(layers)]
