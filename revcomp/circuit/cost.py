"""What a circuit costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from revcomp.circuit.gate import SWAP, TDG, VT, T, X
from revcomp.circuit.gates import Gates
from revcomp.support.arrays import Array
from revcomp.support.jit import kernel


@dataclass(frozen=True)
class Cost:
    """A circuit's counts.

    `toffoli` charges a NOT with k ≥ 2 controls 2k-3, and `quantum_cost` charges it 5, 13, then 12k-22. Both treat
    a SWAP with k controls as a NOT with k+1 between two CNOTs, and a `vt` gate as a Toffoli.
    """

    gates: int
    toffoli: int
    t: int
    cx: int
    depth: int
    quantum_cost: int


def cost_of(gates: Gates) -> Cost:
    return Cost(*(measure(gates, metric) for metric in ("gates", "toffoli", "t", "cx", "depth", "quantum-cost")))


def measure(gates: Gates, metric: str) -> int:
    if metric == "gates":
        return len(gates)
    if metric == "depth":
        return _depth(gates.starts, gates.wires, int(gates.wires.max(initial=0)) + 1)
    ops, k = gates.ops, gates.sizes - 1
    if metric == "t":
        return int(np.count_nonzero((ops == T) | (ops == TDG)))
    if metric == "cx":
        return int(np.count_nonzero((ops == X) & (k == 1)))
    if metric == "toffoli":
        return int(np.maximum(2 * k - 3, 0).sum())
    each = np.where(k < 4, np.array([1, 1, 5, 13])[np.minimum(k, 3)], 12 * k - 22)
    return int(each.sum() + 2 * np.count_nonzero(ops == SWAP) + np.count_nonzero(ops == VT))


def rank(gates: Gates, metric: str) -> tuple[int, int]:
    """Orders circuits by the metric, with ties going to fewer gates."""
    return measure(gates, metric), len(gates)


@kernel
def _depth(starts: Array, wires: Array, width: int) -> int:
    level = np.zeros(width, np.int64)
    deepest = 0
    for g in range(len(starts) - 1):
        top = 0
        for i in range(starts[g], starts[g + 1]):
            top = max(top, level[wires[i]] + 1)
        for i in range(starts[g], starts[g + 1]):
            level[wires[i]] = top
        deepest = max(deepest, top)
    return deepest
