"""What a circuit costs."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from revcomp.circuit.gate import ERASE, IF_Z, SWAP, TDG, VT, T, X
from revcomp.circuit.gates import ANGLE_SHIFT, Gates
from revcomp.circuit.module import QUICK_TO_FLATTEN, AnyGates, Module, definitions, flatten
from revcomp.support.arrays import Array
from revcomp.support.jit import lazy_kernel


@dataclass(frozen=True)
class Cost:
    """A circuit's counts.

    `toffoli` charges a NOT with k ≥ 2 controls 2k-3, and `quantum_cost` charges it 5, 13, then 12k-22. Both treat
    a SWAP with k controls as a NOT with k+1 between two CNOTs, and a `vt` gate as a Toffoli. A Z that depends on a
    measurement always counts, as a NOT with its controls would. `toffoli_depth` and `t_depth` count the layers of
    those gates alone.
    """

    gates: int
    toffoli: int
    t: int
    cx: int
    depth: int
    quantum_cost: int
    measurements: int = 0
    toffoli_depth: int = 0
    t_depth: int = 0


def cost_of(gates: AnyGates) -> Cost:
    gates = flatten(gates) if gates.size <= QUICK_TO_FLATTEN else gates
    return Cost(*(measure(gates, field.name.replace("_", "-")) for field in fields(Cost)))


def measure(gates: AnyGates, metric: str) -> int:
    """The depth of a nested circuit of millions of gates is an upper bound. Every other figure is exact."""
    if metric == "gates":
        return gates.size
    if not metric.endswith("depth"):
        return _total(gates, metric) if isinstance(gates, Module) else int(_each(gates, metric).sum())
    if isinstance(gates, Module) and gates.size > QUICK_TO_FLATTEN:
        return depth_bound(gates, metric)
    gates = flatten(gates)
    level = np.zeros(gates.wires.max(initial=0) + 2, np.int64)
    _raise_levels(gates, metric, level)
    return int(level.max())


def _total(root: Module, metric: str) -> int:
    totals: dict[Module, int] = {}
    for module in definitions(root):
        totals[module] = sum(
            measure(item, metric) if isinstance(item, Gates) else totals[item.module] * item.times
            for item in module.body
        )
    return totals[root]


def depth_bound(root: AnyGates, metric: str) -> int:
    """The depth if each call waited for all of its wires, and held them all until its end."""
    if isinstance(root, Gates):
        return measure(root, metric)
    if not _total(root, metric.removesuffix("depth").rstrip("-") or "gates"):
        return 0
    depths: dict[Module, int] = {}
    for module in definitions(root):
        level = np.zeros(module.wires.max(initial=0) + 1, np.int64 if module.size < 1 << 62 else object)
        for item in module.body:
            if isinstance(item, Gates):
                wires, depth = module.wires if module.own_bits else item.wires, measure(item, metric)
            else:
                wires, depth = item.wires, depths[item.module] * item.times
            wires = wires.astype(np.intp)  # Or each of the two uses would convert them.
            level[wires] = level[wires].max(initial=0) + depth
        depths[module] = int(level.max())
    return depths[root]


def _raise_levels(gates: Gates, metric: str, level: Array) -> None:
    weights = _each(gates, metric.removesuffix("depth").rstrip("-")).astype(np.int64)
    bits = np.where((gates.ops == ERASE) | (gates.ops == IF_Z), gates.kinds >> ANGLE_SHIFT, -1)
    if weights.any():
        known = np.zeros(bits.max(initial=0) + 2, np.int64)
        _depth(gates.starts, gates.wires, weights, bits, gates.ops == ERASE, level, known)


def _each(gates: Gates, metric: str) -> Array:
    ops, k = gates.ops, gates.sizes - 1
    match metric:
        case "t":
            return np.asarray((ops == T) | (ops == TDG))
        case "cx":
            return np.asarray(((ops == X) | (ops == IF_Z)) & (k == 1))
        case "toffoli":
            return np.asarray(np.maximum(2 * k - 3, 0))
        case "measurements":
            return np.asarray(ops == ERASE)
        case "quantum-cost":
            each = np.where(k < 4, np.array([1, 1, 5, 13])[np.minimum(k, 3)], 12 * k - 22)
            return np.asarray(each + 2 * (ops == SWAP) + (ops == VT))
    return np.ones(len(gates), np.int64)


def rank(gates: AnyGates, metric: str) -> tuple[int, int]:
    """Orders circuits by the metric, with ties going to fewer gates."""
    return measure(gates, metric), gates.size


@lazy_kernel()
def _depth(
    starts: Array, wires: Array, weights: Array, bits: Array, measured: Array, level: Array, known: Array
) -> None:
    """Raises each wire's `level`. A gate that depends on a bit also waits until that is `known`."""
    for g in range(len(starts) - 1):
        top = 0 if measured[g] else known[bits[g]]
        for i in range(starts[g], starts[g + 1]):
            top = max(top, level[wires[i]])
        for i in range(starts[g], starts[g + 1]):
            level[wires[i]] = top + weights[g]
        if measured[g]:
            known[bits[g]] = top + weights[g]
