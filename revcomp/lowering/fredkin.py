"""A SWAP with k controls from Fredkin gates and one clean ancilla, in linear size.

While no target acts as a control, Fredkin gates just permute the contents of wires, so a commutator of two
controlled permutations is controlled by the AND of both. That moves one control onto the ancilla z exactly when
all the others are 1:

    others ──●─────●───
    a      ──×─────×───      3, 9 and 17 gates for k = 2, 3 and 4, then 16k - 47.
    z = 0  ──×──●──×───      Each further clean ancilla takes one control for two gates, down to 2k - 1.
    t1, t2 ─────×──────
"""

from __future__ import annotations

from collections.abc import Sequence

from revcomp.circuit.gate import Gate, around, inverse, swap
from revcomp.circuit.gates import Gates
from revcomp.lowering.task import Goal, Workspace
from revcomp.lowering.wide_nots import xu
from revcomp.support import limits
from revcomp.support.errors import ImpossibleError


def to_fredkin(gates: Gates, space: Workspace, goal: Goal) -> Gates:
    if goal.method not in ("auto", "xu") and gates.control_counts.max(initial=0) > 1:
        raise ImpossibleError(f"--lowering {goal.method} builds NOT gates, not SWAP gates; use auto or xu")
    lowered: list[Gate] = []
    for gate in gates:
        a, b = gate.targets
        lowered += _controlled_swap(gate.controls, a, b, space.clean[: len(gate.controls)], goal)
        limits.CONSTRUCTION.check(len(lowered), "the Fredkin circuit would have over")
    return Gates.of(piece for gate in lowered for piece in _positive(gate))


def _positive(gate: Gate) -> list[Gate]:
    if gate.controls and gate.controls[0] < 0:
        return [swap(*gate.targets), swap(*gate.targets, ~gate.controls[0])]
    return [gate]


def _controlled_swap(controls: Sequence[int], a: int, b: int, clean: Sequence[int], goal: Goal) -> list[Gate]:
    if len(controls) <= 1:
        return [swap(a, b, *controls)]
    if not clean:
        raise ImpossibleError(f"a SWAP with {len(controls)} controls needs a clean ancilla; grant one with --clean 1")
    if max(controls) < 0:  # No 1 to move: swap always, and swap back by the first control that is 1.
        limits.CONSTRUCTION.check(8 * len(controls) ** 2, "a SWAP whose controls are all negative would take")
        cases = [[~controls[i], *controls[:i]] for i in range(len(controls))]
        return [swap(a, b), *(gate for case in cases for gate in _controlled_swap(case, a, b, clean, goal))]
    if goal.method == "xu" and min(controls) >= 0:
        return xu.swap_with_ancilla(controls, a, b, clean[0])
    carried, *others = sorted(controls, key=lambda literal: literal < 0)
    chain = []
    for ancilla in clean[1 : len(others)]:
        chain.append(swap(carried, ancilla, others.pop()))
        carried = ancilla
    return around(chain, _one_ancilla(others, carried, a, b, clean[0]))


def _one_ancilla(others: Sequence[int], carried: int, a: int, b: int, z: int) -> list[Gate]:
    if len(others) == 1:
        return around([swap(carried, z, others[0])], [swap(a, b, z)])
    if len(others) <= 3:
        return around(rotate(others, carried, z, a, [b]), [swap(carried, b, z)])
    low, high = others[: len(others) // 2], others[len(others) // 2 :]
    u = rotate(low, carried, z, a, [max(c, ~c) for c in high])
    v = rotate(high, carried, z, b, [max(c, ~c) for c in low])
    return around(u + v + inverse(u) + inverse(v), [swap(a, b, z)])


def rotate(controls: Sequence[int], p: int, q: int, r: int, dirty: Sequence[int]) -> list[Gate]:
    """Moves the content of p to q, of q to r and of r to p if all m ≥ 2 controls fire: 4m - 4 gates, m - 2 borrowed."""
    path = [p, *dirty[: len(controls) - 2]]
    walk = [swap(path[i], path[i + 1], controls[i]) for i in range(len(path) - 1)]
    return [swap(p, r, controls[-1]), *around(walk, [swap(path[-1], q, controls[-2])])] * 2
