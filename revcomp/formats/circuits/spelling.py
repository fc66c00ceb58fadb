"""Gates that several quantum formats spell in the same roundabout way."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction

from revcomp.circuit.gate import BY_EIGHTHS, Angles, Gate, H, S, around, flip, on, phase, wire_of
from revcomp.circuit.gates import Gates


def spelt_once(spell: Callable[[Angles], str]) -> Callable[[Angles], str]:
    """Remembers spellings by identity: gates share their angles, and hashes of fine fractions collide."""
    known: dict[int, tuple[str, Angles]] = {}
    return lambda angles: (known.get(id(angles)) or known.setdefault(id(angles), (spell(angles), angles)))[0]


def global_phase(angle: Fraction) -> list[Gate]:
    """Gates on wire 0 that multiply every state by exp(iπ·angle). For eighths of a turn they are Clifford gates."""
    eighths = angle * 4 % 8
    if eighths.denominator > 1:
        return [flip(0), phase(0, angle)] * 2
    even = [flip(0), on(BY_EIGHTHS[int(eighths) & 6], 0)] * 2 if eighths > 1 else []
    return even + [on(H, 0), on(S, 0)] * 3 * (int(eighths) & 1)


def with_positive_controls(gates: Gates) -> Iterator[Gate]:
    """The gates with a NOT before and after each negative control."""
    for gate in gates:
        if min(gate.controls, default=0) >= 0:
            yield gate
        else:
            yield from around(
                [flip(~c) for c in gate.controls if c < 0], [gate._replace(controls=tuple(map(wire_of, gate.controls)))]
            )
