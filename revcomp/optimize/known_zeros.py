"""Drops gates that a clean ancilla controls while it is still, or again, sure to be zero."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from revcomp.circuit.gate import COMPUTE, Gate, Z
from revcomp.circuit.gates import Gates


def drop_unfired(gates: Gates, zeros: Sequence[int]) -> Gates:
    """`zeros` are zero before the gates and after them, so the same argument runs from both ends."""
    if not zeros:
        return gates
    unfired = _unfired(gates, zeros)
    backwards = gates.take(np.arange(len(gates))[::-1])
    unfired += [len(gates) - 1 - g for g in _unfired(backwards, zeros)]
    if not unfired:
        return gates
    return replace(gates.take(np.delete(np.arange(len(gates)), unfired)), phase=gates.phase)


def _unfired(gates: Iterable[Gate], zeros: Sequence[int]) -> list[int]:
    untouched, found = set(zeros), []
    for g, gate in enumerate(gates):
        if not untouched:
            break
        if untouched.isdisjoint(gate.controls):
            untouched.difference_update(gate.targets if gate.op < Z else ())
        elif gate.role < COMPUTE or len(gate.controls) < 2:  # Any other may have phases that its mirror image removes.
            found.append(g)
    return found
