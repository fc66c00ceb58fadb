"""Ripple-carry adders. Registers list their wires lowest first.

The adder with no ancilla is by Takahashi, Tani and Kunihiro, arXiv:0910.2530.
"""

from __future__ import annotations

from collections.abc import Sequence

from revcomp.circuit.gate import FRAME, Gate, flip, with_role


def carry_chain(a: Sequence[int], b: Sequence[int]) -> list[Gate]:
    """Leaves a ^ b on each b[i] and a ^ carry on each a[i], for i ≥ 1, with n-1 Toffolis."""
    n = len(a)
    gates = [flip(b[i], a[i]) for i in range(1, n)] + [flip(a[i + 1], a[i]) for i in range(n - 2, 0, -1)]
    return with_role(FRAME, gates + [flip(a[i + 1], a[i], b[i]) for i in range(n - 1)])


def add(a: Sequence[int], b: Sequence[int], at_top: Sequence[Gate] = ()) -> list[Gate]:
    """b += a for registers of n wires each, with 2n-2 Toffolis and no ancilla.

    `at_top` runs once the carry chain is complete.
    """
    n = len(a)
    gates = [*carry_chain(a, b), *at_top]
    for i in range(n - 1, 0, -1):
        gates += [flip(b[i], a[i]), *with_role(FRAME, [flip(a[i], a[i - 1], b[i - 1])])]
    restore = [flip(a[i + 1], a[i]) for i in range(1, n - 1)] + [flip(b[i], a[i]) for i in range(1, n)]
    return [*gates, *with_role(FRAME, restore), flip(b[0], a[0])]
