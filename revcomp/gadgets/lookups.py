"""A look-up whose cost does not depend on its table, so that it is planned and lowered once for its shape.

Each output bit is an XOR of products of address bits. The products are visited one after another on a stack of flags,
as in unary iteration (Babbush et al., arXiv:1805.03662), and each flips the outputs that have it:

    a0 ──────●────────●──●──       For N entries that is N ANDs with measurement, and 1.5 N Toffolis without.
    a1 ──●───●────────●──┼──
     0 ──┼───⊕───●────⊕──┼── 0     To clear an entry by measurement, each flip becomes a CZ between a product of the
     y ──⊕───────⊕───────⊕──       high bits and one of the low bits. That takes only about 2√N ANDs.

The *outline* is the circuit for one output that has every product. `filled` copies its gates onto the real outputs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from revcomp.circuit.gate import ERASE, FRAME, IF_Z, Gate, around, flip, with_role, within
from revcomp.circuit.gates import ANGLE_SHIFT, Gates
from revcomp.logic.facts import normal_form
from revcomp.support.arrays import Array, ones

_NONE = -1


class Shape(NamedTuple):
    """The wires are the `address` bits, one control if it is `controlled`, the output, and then clean ones.

    The products of the `low` address bits are all held at once. With `paired`, each flag is made and then undone, which
    suits measurement and relative phases. If `entries` is given, no product whose mask is that or more occurs.
    """

    address: int
    controlled: bool
    low: int
    paired: bool
    entries: int | None = None

    @property
    def products(self) -> int:
        return self.entries or 1 << self.address

    @property
    def inputs(self) -> int:
        return self.address + self.controlled

    @property
    def flags(self) -> int:
        return max(0, self.inputs - self.low - 1)

    @property
    def clean(self) -> int:
        return self.flags + (1 << self.low) - self.low - 1

    @property
    def ands(self) -> int:
        high = self.address - self.low
        return (self.products - 1 >> self.low) - (0 if self.controlled else high) + (1 << self.low) - self.low - 1


class Outline(NamedTuple):
    gates: Gates
    products: Array
    """For each gate on the output, the mask of the address bits that it multiplies."""


@dataclass(frozen=True, eq=False)
class LookUp:
    """`columns` works out the table when it is wanted: a row of bits for each of the `outputs`."""

    shape: Shape
    outputs: int
    columns: Callable[[], Array]

    @property
    def most_gates(self) -> int:
        return len(outline(self.shape).gates) + (self.outputs - 1 << self.shape.address)


@lru_cache(maxsize=64)
def outline(shape: Shape) -> Outline:
    y, products = shape.inputs, list[int]()
    flags = range(y + 1, y + 1 + shape.flags)
    held = {1 << i: i for i in range(shape.low)}
    compute: list[Gate] = []
    for product in (m for m in range(1 << shape.low) if m.bit_count() > 1):
        held[product] = flags.stop + len(compute)
        compute.append(flip(held[product], held[product & product - 1], held[product & -product]))

    def visit(high: int, flag: list[int], level: int) -> Iterator[Gate]:
        for product in range(1 << shape.low):
            products.append(high | product)
            yield flip(y, *flag, *([held[product]] if product else []))
        below = range(shape.low, ones(high)[0] if high else shape.address)
        children = [bit for bit in below if high | 1 << bit < shape.products]
        if not flag:
            yield from (gate for bit in children for gate in visit(high | 1 << bit, [bit], level))
        elif shape.paired:
            for bit in children:
                make = within([flip(flags[level], *flag, bit)], [])
                yield from (make[0], *visit(high | 1 << bit, [flags[level]], level + 1), make[1])
        elif children:  # One Toffoli turns a child's flag into the next child's.
            for before, bit in pairwise([_NONE, *children, _NONE]):
                change = [] if _NONE in (before, bit) else [flip(bit, before)]
                yield from with_role(FRAME, around(change, [flip(flags[level], *flag, max(bit, before))]))
                if bit != _NONE:
                    yield from visit(high | 1 << bit, [flags[level]], level + 1)

    gates = within(compute, list(visit(0, [shape.address] if shape.controlled else [], 0)))
    return Outline(Gates.of(gates), np.array(products))


def on_the_output(gates: Gates, y: int) -> Array:
    """Which gates flip the output, or measure it, or mend the sign that measuring it left."""
    own = gates.operands[gates.starts[1:] - 1] == y
    for at in np.flatnonzero(own & (gates.ops == ERASE)):
        same_bit = gates.kinds >> ANGLE_SHIFT == gates.kinds[at] >> ANGLE_SHIFT
        measurements = np.cumsum(same_bit & (gates.ops == ERASE))
        own |= same_bit & (gates.ops == IF_Z) & (measurements == measurements[at])
    return np.asarray(own)


def filled(gates: Gates, look_up: LookUp, has: Array | None = None) -> Gates:
    """The look-up's gates, from its outline as it is or once lowered. `has` says which outputs have each product."""
    y, outputs = look_up.shape.inputs, look_up.outputs
    if has is None:
        has = normal_form(look_up.columns()).T[outline(look_up.shape).products]
    own = on_the_output(gates, y)
    copies = np.zeros((len(gates), outputs), bool)
    copies[~own, 0] = True
    copies[own & (gates.ops == ERASE)] = True
    copies[own & (gates.ops != ERASE)] = has
    sources, columns = np.nonzero(copies)
    spread = gates.placed([*range(y + 1), *range(y + outputs, y + outputs + look_up.shape.clean)]).take(sources)
    own = own[sources]
    flips, has_bit = own & (spread.ops != IF_Z), own & ((spread.ops == IF_Z) | (spread.ops == ERASE))
    spread.operands[spread.starts[1:][flips] - 1] += columns[flips].astype(np.int32)
    spread.kinds[has_bit] = spread.ops[has_bit] | gates.bits + columns[has_bit] << ANGLE_SHIFT
    return Gates(*spread.arrays, gates.angles, gates.phase)
