"""Proves a product in a binary field by linear algebra, where a graph of its millions of CNOTs would be too large.

Each wire holds a sum of inputs and of Toffolis' products. If every product is of a parity of a and a parity of b, the
circuit is bilinear. It is then right if it is right on each pair of one bit of a and one bit of b.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from revcomp.circuit.gate import X
from revcomp.circuit.gates import Gates
from revcomp.ir.expression import Apply, Bits, Const
from revcomp.ir.operations import Op
from revcomp.ir.step import Step
from revcomp.ir.steps.updates import Xor
from revcomp.support.arrays import Array, mask_of


def is_field_product(gates: Gates, step: Step, width: int) -> bool:
    """Whether the gates, on so many wires, are shown to do a step y ^= gfmul(a, b, p) and nothing else."""
    if not isinstance(step, Xor) or gates.phase or (gates.ops != X).any() or (gates.operands < 0).any():
        return False
    match step.value:
        case Apply(Op.GF_MUL, (Bits(a), Bits(b), Const(polynomial))) if len({*a, *b}) == len(a) + len(b):
            found = _sums_of_products(gates, width, mask_of(a), mask_of(b))
        case _:
            return False
    if not found:
        return False
    sums, lefts, rights = found
    rests = [total ^ 1 << wire for wire, total in enumerate(sums)]
    if any(rest % (1 << width) or (rest and wire not in step.writes) for wire, rest in enumerate(rests)):
        return False
    flipped = _matrix([rests[wire] >> width for wire in step.writes], len(lefts)).T
    of_a, of_b = _matrix(lefts, width)[:, a], _matrix(rights, width)[:, b]
    powers = _matrix(_powers_of_x(len(a) + len(b), polynomial), max(step.outputs, polynomial.bit_length()))
    for i in range(len(a)):
        fired = of_a[:, i] == 1
        counts = (of_b[fired].T @ flipped[fired]).astype(np.int32)
        if not np.array_equal(counts & 1, powers[i : i + len(b), : step.outputs]):
            return False
    return True


def _sums_of_products(gates: Gates, width: int, a: int, b: int) -> tuple[list[int], list[int], list[int]] | None:
    """Each wire's sum, as a mask in which product k is bit `width` + k, and each product's parities of a and of b."""
    sums, lefts, rights = [1 << wire for wire in range(width)], list[int](), list[int]()
    for _, (target,), controls, *_ in gates:
        if len(controls) == 1:
            sums[target] ^= sums[controls[0]]
            continue
        if len(controls) != 2 or len(lefts) >> 20:  # Counts beyond that might not be exact as floats.
            return None
        left, right = sorted((sums[wire] for wire in controls), key=lambda parity: parity & b)
        if left & ~a or right & ~b:
            return None
        sums[target] ^= 1 << width + len(lefts)
        lefts.append(left)
        rights.append(right)
    return (sums, lefts, rights) if lefts else None


def _powers_of_x(count: int, polynomial: int) -> list[int]:
    powers = [min(1, 1 ^ polynomial)]
    while len(powers) < count:
        powers.append(min(powers[-1] << 1, powers[-1] << 1 ^ polynomial))
    return powers


def _matrix(masks: Sequence[int], columns: int) -> Array:
    """One row of bits for each mask, as floats, which multiply fastest."""
    size = -(-columns // 8)
    packed = np.frombuffer(b"".join(mask.to_bytes(size, "little") for mask in masks), np.uint8).reshape(-1, size)
    return np.unpackbits(packed, axis=1, count=columns, bitorder="little").astype(np.float32)
