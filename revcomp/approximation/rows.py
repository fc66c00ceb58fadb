"""A product without the partial products that cannot matter, and with no AND but those of its adders.

One factor is read as digits ±1: bit 1 is +1 and bit 0 is -1, with the weights 1/2, 1/4 and so on. Each row is then
the other factor, shifted down and cut at the last place, or else the complement of that:

              h₃ h₂ h₁  ⊕ ¬u₀          The rows are added shortest first, so each adder is only as long as
                 h₃ h₂  ⊕ ¬u₁          its row. For w bits that is w²/2 ANDs, and a row is off by less than
                    h₃  ⊕ ¬u₂          half a unit.

Numbers are held *centred*: w bits that spell H stand for H - (2^w - 1)/2, so that their complement is the negative.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from revcomp.ir.expression import Bits, Computed, Const, Expr, applied, bits, negation, provided
from revcomp.ir.operations import Op
from revcomp.ir.statements import TypedWires
from revcomp.ir.steps.blocks import Block
from revcomp.routines.routine import Routine


class Row(NamedTuple):
    """The factor over 2^shift, added if the `digit` is 1 and subtracted otherwise."""

    digit: Expr
    shift: int


def centre(width: int) -> Fraction:
    return Fraction((1 << width) - 1, 2)


def bias(width: int, shifts: Sequence[int]) -> Fraction:
    """What the rows add beyond the product, since each is centred."""
    return sum((centre(width - shift) for shift in shifts), Fraction(0))


def stored(routine: Routine, value: Expr, width: int) -> Bits:
    routine.store([TypedWires(wires := routine.fresh(width))], [value])
    return Bits(wires)


def plus_rows(routine: Routine, start: Expr, width: int, factor: Bits, rows: Sequence[Row], apart: bool) -> Bits:
    """The low bits of `start` plus the rows. Summing them `apart` takes wires, but spares each row a long carry."""
    total, most = start if not apart else Const(0), 0
    for digit, shift in sorted(rows, key=lambda row: -row.shift):
        ones = (1 << len(factor.wires) - shift) - 1
        flips = (
            Const(0 if digit.value else ones) if isinstance(digit, Const) else provided(negation(digit), Const(ones))
        )
        row = applied(Op.XOR, Bits(factor.wires[shift:]), flips)
        value = row if total == Const(0) else applied(Op.ADD, total, row)
        total = stored(routine, value, (most := most + ones).bit_length() if apart else width)
    return stored(routine, applied(Op.ADD, start, total) if apart else total, width)


def ands_of(width: int, factor: int, shifts: Sequence[int], apart: bool) -> int:
    return sum(factor - shift for shift in shifts) + width if apart else len(shifts) * (width - 1)


def result_of(routine: Routine, value: Expr) -> Expr:
    return Computed(bits(routine.inputs), Block(routine.width, tuple(routine.parts)), value)
