"""Resynthesises each run of CNOT gates from its matrix."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from revcomp.circuit.cnots import GREEDY_WIDTH, shortest
from revcomp.circuit.gate import X
from revcomp.circuit.gates import Gates
from revcomp.support.arrays import Array
from revcomp.support.jit import lazy_kernel


def shorten_cnot_runs(gates: Gates, tries: int = 4) -> Gates:
    """Replaces a run only by a shorter one. Negative controls stay negative controls, not NOT gates."""
    linear = (gates.ops == X) & (gates.sizes == 2)
    edges = np.flatnonzero(np.diff(linear, prepend=False, append=False)).reshape(-1, 2)
    operands, kept = gates.operands.copy(), np.ones(len(gates), bool)
    for begin, end in edges[edges[:, 1] - edges[:, 0] > 2].tolist():
        run = operands[gates.starts[begin] : gates.starts[end]].reshape(-1, 2)
        wires, matrix, constant = _matrix(run)
        if np.count_nonzero(matrix != 1 << np.arange(len(matrix))) < len(run) and len(wires):
            kept[begin + _rewrite(run, shortest(matrix, tries), wires, constant) : end] = False
    return replace(replace(gates, operands=operands).take(np.flatnonzero(kept)), phase=gates.phase)


@lazy_kernel()
def _matrix(run: Array) -> tuple[Array, Array, int]:
    """The run's wires, and its matrix and constant on them. No wires if there are too many."""
    wires, rows = np.empty(GREEDY_WIDTH, np.int64), np.empty(GREEDY_WIDTH, np.int64)
    count = constant = control = 0
    for g in range(len(run)):
        for side in range(2):
            wire, i = run[g, side] ^ (run[g, side] >> 31), 0
            while i < count and wires[i] != wire:
                i += 1
            if i == GREEDY_WIDTH:
                return wires[:0], rows[:0], 0
            if i == count:
                wires[i], rows[i], count = wire, 1 << i, count + 1
            if side:
                rows[i] ^= rows[control]
                constant ^= ((constant >> control & 1) ^ (run[g, 0] < 0)) << i
            control = i
    return wires[:count], rows[:count], constant


@lazy_kernel()
def _rewrite(run: Array, steps: Array, wires: Array, constant: int) -> int:
    """Overwrites the run with the steps, if they are fewer and can carry the constant. Returns its new length."""
    last = np.full(len(wires), -1)
    for s in range(len(steps)):
        last[steps[s, 1]] = s
    for i in range(len(wires)):
        if len(steps) >= len(run) or (constant >> i & 1 and last[i] < 0):
            return len(run)
    so_far = 0
    for s in range(len(steps)):
        control, target = steps[s]
        so_far ^= (so_far >> control & 1) << target
        negative = last[target] == s and (so_far ^ constant) >> target & 1 == 1
        so_far ^= negative << target
        run[s, 0], run[s, 1] = ~wires[control] if negative else wires[control], wires[target]
    return len(steps)
