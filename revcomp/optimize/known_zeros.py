"""Drops gates that a clean ancilla controls while it is still, or again, sure to be zero."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from revcomp.circuit.gate import COMPUTE, Z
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


def _unfired(gates: Gates, zeros: Sequence[int]) -> list[int]:
    if not _reads_before_writing(gates, zeros):
        return []
    untouched, found = set(zeros), []
    for g, gate in enumerate(gates):
        if not untouched:
            break
        if untouched.isdisjoint(gate.controls):
            untouched.difference_update(gate.targets if gate.op < Z else ())
        elif gate.role < COMPUTE or len(gate.controls) < 2:  # Any other may have phases that its mirror image removes.
            found.append(g)
    return found


def _reads_before_writing(gates: Gates, zeros: Sequence[int]) -> bool:
    """Whether a control may come before the first write to its wire. Mostly none does, and this is far quicker."""
    is_control = np.arange(len(gates.operands)) < np.repeat(gates.starts[:-1] + gates.control_counts, gates.sizes)
    counts = np.flatnonzero(is_control | np.repeat(gates.ops < Z, gates.sizes))
    operands, firsts = np.unique(gates.operands[counts], return_index=True)
    return bool(np.isin(operands[is_control[counts[firsts]]], zeros).any())
