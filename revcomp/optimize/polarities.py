"""Moves NOT gates into the polarities of controls."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from revcomp.circuit.gate import X
from revcomp.circuit.gates import Gates
from revcomp.circuit.nots import move_nots


def absorb_nots(gates: Gates) -> Gates:
    """Leaves a NOT only at the end of a wire that no CNOT targets: a CNOT with a negative control includes one."""
    if not ((gates.sizes == 1) & (gates.ops == X)).any():
        return gates
    gates = move_nots(gates, positive=False)
    if not gates.is_classical or gates.has_loose_gates or not len(gates):
        return gates
    targets = gates.operands[gates.starts[1:] - 1]
    nots, cnots = (np.flatnonzero((gates.sizes == size) & (gates.ops == X)) for size in (1, 2))
    last_cnot = np.full(int(gates.wires.max()) + 1, -1)
    last_cnot[targets[cnots]] = cnots
    hosts = np.unique(last_cnot[targets[nots]])
    hosts = hosts[hosts >= 0]
    if not len(hosts):
        return gates
    # Negate each host's control and put a NOT after it. That NOT then travels on and meets the one at the end.
    operands = gates.operands.copy()
    operands[gates.starts[hosts]] ^= -1
    extra = Gates(np.zeros(len(hosts), np.int32), np.arange(len(hosts) + 1), targets[hosts])
    order = np.argsort(np.concatenate([np.arange(len(gates)), hosts]), kind="stable")
    moved = move_nots(Gates.join([replace(gates, operands=operands), extra]).take(order), positive=False)
    return moved if len(moved) < len(gates) else gates
