"""Replaces the gates in a window of a few wires by the best circuit for what they compute."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from revcomp.circuit.gate import COMPUTE, Gate, X, wire_of
from revcomp.circuit.gates import Gates

Improve = Callable[[tuple[int, ...], Sequence[Gate]], Sequence[Gate] | None]
"""Given a permutation and gates that compute it, returns cheaper gates or None."""

_REACH = 40


def resynthesize_windows(gates: Gates, size: int, improve: Improve) -> Gates:
    """Windows have `size` wires. A window passes over the gates that it commutes with."""
    listed: list[Gate | None] = list(gates)
    wires = [frozenset(gate.wires) for gate in gates]
    done: list[Gate] = []
    covered: set[int] = set()
    for first in range(len(listed)):
        if (gate := listed[first]) is None:
            continue
        members, inside = _window(listed, wires, first, size)
        better = None
        if len(members) > 2 and len(inside) == size and not covered.issuperset(members):
            covered = set(members)
            local = _placed([g for m in members if (g := listed[m])], {w: i for i, w in enumerate(inside)})
            better = improve(_permutation(local, size), local)
        if better is None:
            done.append(gate)
            continue
        done += _placed(better, dict(enumerate(inside)))
        for member in members:
            listed[member] = None
    return replace(Gates.of(done), phase=gates.phase)


def _window(
    gates: list[Gate | None], wires: list[frozenset[int]], first: int, size: int
) -> tuple[list[int], list[int]]:
    """The gates that can be moved back to position `first`, and their wires."""
    members: list[int] = []
    inside: frozenset[int] = frozenset()
    read: set[int] = set()  # By the gates passed over.
    written: set[int] = set()
    for i in range(first, min(first + _REACH, len(gates))):
        if (gate := gates[i]) is None:
            continue
        exact = gate.op == X and (gate.role < COMPUTE or len(gate.controls) < 2)
        controls = wires[i] - {gate.targets[0]}
        if exact and len(inside | wires[i]) <= size and written.isdisjoint(controls) and gate.targets[0] not in read:
            members.append(i)
            inside |= wires[i]
            continue
        read |= controls if exact else wires[i]
        written.update(gate.targets)
        if not members or (len(inside) == size and (inside <= read or inside <= written)):
            break
    return members, sorted(inside)


def _placed(gates: Sequence[Gate], wire: dict[int, int]) -> list[Gate]:
    return [Gate(X, (wire[g.targets[0]],), tuple(wire[c] if c >= 0 else ~wire[~c] for c in g.controls)) for g in gates]


def _permutation(gates: Sequence[Gate], size: int) -> tuple[int, ...]:
    images = list(range(1 << size))
    for gate in gates:
        care = sum(1 << wire_of(c) for c in gate.controls)
        value = sum(1 << c for c in gate.controls if c >= 0)
        images = [y ^ 1 << gate.targets[0] if y & care == value else y for y in images]
    return tuple(images)
