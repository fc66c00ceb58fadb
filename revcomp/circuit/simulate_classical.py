"""Simulates NOT, SWAP and variated Toffoli gates, and the signs that measurements leave, on 64 states per word."""

from __future__ import annotations

import numpy as np

from revcomp.circuit.gate import ERASE, IF_Z, SWAP, X
from revcomp.circuit.gates import ANGLE_SHIFT, OP_MASK, Gates
from revcomp.support.arrays import Array
from revcomp.support.jit import lazy_kernel, unsigned

_WORDS = 32
BLOCK = 64 * _WORDS
"""States simulated together. A fixed length lets the compiler unroll each gate into vector instructions."""


def run_classical(gates: Gates, bits: Array) -> Array:
    """The images of the columns of `bits`, whose row i holds wire i.

    If the gates measure, each holds its outcome in place of its bit, and a last row gathers the power of -1.
    """
    width, count = bits.shape
    packed = np.zeros((width, -(-count // BLOCK) * BLOCK // 8), np.uint8)
    packed[:, : -(-count // 8)] = np.packbits(bits, axis=1)
    blocks = np.ascontiguousarray(packed.view(np.int64).reshape(width, -1, _WORDS).transpose(1, 0, 2))
    _run(*gates.arrays, blocks)
    packed = np.ascontiguousarray(blocks.transpose(1, 0, 2)).view(np.uint8).reshape(width, -1)
    return np.unpackbits(packed, axis=1, count=count)


@lazy_kernel(lambda kinds, starts, operands, blocks: len(blocks) * _WORDS * len(operands))
def _run(kinds: Array, starts: Array, operands: Array, blocks: Array) -> None:
    fires = np.empty(_WORDS, np.int64)
    for block in range(len(blocks)):
        wires = blocks[block]
        for g in range(len(kinds)):
            op, end = kinds[g] & OP_MASK, starts[g + 1]
            if op in (ERASE, IF_Z):
                for k in range(_WORDS):
                    sign = -np.int64(kinds[g] >> ANGLE_SHIFT)
                    for i in range(starts[g], end):
                        sign &= wires[operands[i] ^ (operands[i] >> 31), k] ^ (operands[i] >> 31)
                    wires[-1, k] ^= sign
                    wires[operands[end - 1], k] *= op == IF_Z
                continue
            for k in range(_WORDS):
                fires[k] = -1
            for i in range(starts[g], end - 2 if op == SWAP else end - 1):
                negate = np.int64(operands[i] >> 31)
                control = unsigned(operands[i] ^ negate)
                for k in range(_WORDS):
                    fires[k] &= wires[control, k] ^ negate
            target = unsigned(operands[end - 1])
            if op != X:
                other = unsigned(operands[end - 2])
                for k in range(_WORDS):
                    if op == SWAP:
                        fires[k] &= wires[target, k] ^ wires[other, k]
                    wires[other, k] ^= fires[k] if op == SWAP else -1
            for k in range(_WORDS):
                wires[target, k] ^= fires[k]
