"""Toffolis with wrong phases, and other small Clifford+T pieces (Maslov, arXiv:1508.03273).

A circuit is *monomial* if it sends each basis state to one basis state times a phase. If S is monomial and D is
diagonal, then S, D, S† is diagonal and the phases of S cancel. So S may use these cheaper gates.
"""

from __future__ import annotations

from collections.abc import Sequence

from revcomp.circuit.gate import COMPUTE, TDG, Gate, H, T, around, flip, inverse, on


def half_toffoli(control: int, target: int) -> list[Gate]:
    """One CX and two T.

    control ────────●─────
    target  ──H──T──⊕──T†─
    """
    return [on(H, target), on(T, target), flip(target, control), on(TDG, target)]


def tilt(control: int, target: int) -> list[Gate]:
    """A half Toffoli and H. It does nothing if the control is 0."""
    return [*half_toffoli(control, target), on(H, target)]


def loose_toffoli(late: int, early: int, target: int) -> list[Gate]:
    """A monomial Toffoli that is its own inverse: 3 CX and 4 T.

    late   ───────────────●───────────────
    early  ────────●──────┼─────●─────────
    target ──H──T──⊕──T†──⊕──T──⊕──T†──H──
    """
    return around(half_toffoli(early, target), [flip(target, late)])


def loose_and(controls: Sequence[int], target: int) -> list[Gate]:
    """A monomial NOT with no ancilla. For 2 to 5 controls: 3, 6, 10, 14 CX and 4, 8, 16, 24 T."""
    if len(controls) <= 2:
        return [flip(target, *controls)._replace(role=COMPUTE if len(controls) == 2 else 0)]
    edge = tilt(controls[-1], target)
    return edge + loose_sign(controls[:-1], target) + edge


def loose_sign(controls: Sequence[int], target: int) -> list[Gate]:
    """The sign -1 when the target and all controls are 1, times a phase that depends on the controls alone.

    For 2 to 5 controls: 4, 8, 12, 18 CX and 4, 12, 20, 28 T.
    """
    half = (len(controls) + 1) // 2
    u, v = loose_and(controls[:half], target), loose_and(controls[half:], target)
    t, tdg = on(T, target), on(TDG, target)
    return [*u, t, *v, tdg, *inverse(u), t, *inverse(v), tdg]


def as_not(target: int, core: Sequence[Gate]) -> list[Gate]:
    """Turns a sign on the all-ones state into a controlled NOT."""
    return around([on(H, target)], core)


def late_first(gates: Sequence[Gate]) -> list[Gate]:
    """Orders each Toffoli's controls so that the one that is ready later is the one read only in the middle."""
    ready: dict[int, int] = {}
    ordered = []
    for gate in gates:
        if len(gate.controls) == 2:
            late, early = sorted(gate.controls, key=lambda wire: -ready.get(wire, 0))
            middle = max(ready.get(late, 0), ready.get(early, 0) + 2, ready.get(gate.targets[0], 0) + 2) + 1
            ready.update({late: middle, early: middle + 2, gate.targets[0]: middle + 3})
            gate = gate._replace(controls=(late, early))
        ordered.append(gate)
    return ordered
