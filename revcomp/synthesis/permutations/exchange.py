"""The move that the row-by-row routes share: one wide gate that changes several bits, by CNOT fan-out.

pivot ──●──⊕──●──      A move is a row (shift, pivot, care, value, twist) of bit masks.
other ──⊕──┼──⊕──      CNOTs from the pivot to the rest of `shift`, and from `twist` to wire 0, surround a NOT on
care  ─────●─────      the pivot. So the move exchanges x with x ^ shift wherever that NOT fires.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from revcomp.circuit.gate import FRAME
from revcomp.circuit.gates import ROLE_SHIFT, Gates
from revcomp.support.arrays import Array


def as_gates(moves: Array) -> Gates:
    """The gates of some moves. Rows with no shift are skipped."""
    shift, pivot, care, value, twist = moves[moves[:, 0] != 0].astype(np.int64).T[:, :, None]
    width = int(shift.max(initial=0)).bit_length()
    wires = np.broadcast_to(np.arange(width), (len(shift), width))
    fan = np.where((shift ^ pivot) >> wires & 1, pivot, 0)
    frame = np.hstack([fan, twist])
    controls = np.hstack([frame, care, frame[:, ::-1]])
    targets = np.hstack([wires, 0 * twist, np.bitwise_count(pivot - 1), 0 * twist, wires[:, ::-1]])
    acting = np.broadcast_to(np.arange(controls.shape[1]) == width + 1, controls.shape)
    used = acting | (controls != 0)
    gates = Gates.of_cubes(targets[used], controls[used], np.where(acting, value, controls)[used])
    return replace(gates, kinds=np.where(acting[used], 0, FRAME << ROLE_SHIFT).astype(np.int32))
