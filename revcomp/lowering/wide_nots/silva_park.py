"""No ancilla, linear depth (da Silva and Park, Phys. Rev. A 106, 042602, as in Nagy's note of 2023).

The same arithmetic as the phase gradient, done with controlled rotations that pack into few layers. Q flips each
control by the AND of those before it, and two fans of controlled phases onto the target surround it:

    controls ──●───Q───●───Q†──
    t        ──P───────P†──────      4k² - 4k + 2 CX in depth 28k - 38.

The order of the loops is what makes the depth linear.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from revcomp.circuit.gate import Gate, around, flip, phase
from revcomp.lowering.gadgets import as_not
from revcomp.lowering.task import Task
from revcomp.support import limits

_MOST_CONTROLS = 200
"""`auto` stops offering it here, where it has 30 times the gates of the phase gradient for 3/4 of the depth."""


def build(task: Task) -> Iterator[list[Gate]]:
    c, t, k = task.controls, task.target, len(task.controls)
    wanted = task.for_depth and len(task.spare) < 2 and k <= _MOST_CONTROLS
    if not task.any_angle or not (task.chosen or wanted):
        return
    limits.CONSTRUCTION.check(12 * k * k, "da Silva and Park's construction would take")
    halves = [Fraction(1, 2 << shift) for shift in range(k + 1)]

    def rz(i: int, j: int, sign: int) -> list[Gate]:
        wire, half = t if j == k else c[j], sign * halves[j - max(i, 1)]
        return [phase(wire, half), flip(wire, c[i]), phase(wire, -half), flip(wire, c[i])]

    def fan(order: range, sign: int) -> list[Gate]:
        return [gate for i in order for gate in (phase(c[i], sign * halves[k - max(i, 1)]), *rz(i, k, sign))]

    q = []
    for j in range(k - 1, 0, -1):
        q += as_not(c[j], [gate for i in range(j - 1, -1, -1) for gate in rz(i, j, 1)])
    for j in range(2, k):
        q += as_not(c[j], [gate for i in range(1, j) for gate in rz(i, j, -1)])
    yield as_not(t, fan(range(k - 1, -1, -1), 1) + around(q, fan(range(1, k), -1)))
