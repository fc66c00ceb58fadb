"""Division that does not restore, in place. The dividend becomes the remainder, with the quotient above it.

A window of m+1 bits slides down the dividend. The divisor is subtracted from it, or added if the last step overshot,
and the window's sign stays behind as a bit of the quotient. One controlled adder mends the last remainder. For n bits
by n that is 2n² + 2n - 2 Toffolis with no ancilla, or n² + 2n - 1 with measurement and n clean wires.

For a small constant divisor, each step is instead a table, which the exact search does in a few Toffolis.
"""

from __future__ import annotations

from collections.abc import Sequence

from revcomp.ir import tables
from revcomp.ir.expression import Bits, Const, Expr, provided
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.logic.wiring import spelt
from revcomp.support.errors import show
from revcomp.synthesis.plans import PlanBuilder

_WIDEST_TABLE = 4


def divide(wires: Sequence[int], divisor: Expr, size: int, builder: PlanBuilder) -> None:
    """Divides the number on the wires by a divisor of `size` bits. Its top `size` bits must be below the divisor."""
    if isinstance(divisor, Const) and (zeros := (divisor.value & -divisor.value).bit_length() - 1):
        divide(wires[zeros:], Const(divisor.value >> zeros), size - zeros, builder)
        return
    if isinstance(divisor, Const) and size < _WIDEST_TABLE:
        rows = {x: (x % divisor.value | x // divisor.value << size, (2 << size) - 1) for x in range(2 * divisor.value)}
        step = tables.partial(size + 1, rows, show)
        for first in reversed(range(len(wires) - size)):
            builder.do(PlacedStep(step, tuple(wires[first : first + size + 1])))
        return
    fitted: Expr = Const(1)
    for first in reversed(range(len(wires) - size)):
        window = wires[first : first + size + 1]
        with builder.frame() as act:
            builder.xor(window, provided(fitted, Const(-1)))
            act()
            builder.add(window, divisor)
        builder.xor(window[-1:], Const(1))
        fitted = Bits((window[-1],))
    builder.add(wires[:size], provided(spelt([~wires[size]]), divisor))
