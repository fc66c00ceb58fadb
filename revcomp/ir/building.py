"""Builds operators as the language and traced Python both write them, working out constants on the way."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from revcomp.ir.evaluate import constant
from revcomp.ir.expression import After, Apply, Bits, Const, Expr, Lookup, Rounded, fields
from revcomp.ir.operations import BITWISE, COMPARISONS, DEFINITIONS, Op
from revcomp.ir.ranges import bounds
from revcomp.support import limits
from revcomp.support.errors import InputError, Place

_SAFE = (Op.ADD, Op.MUL, Op.FLOOR_DIV, Op.MOD, Op.BIT_AND, Op.BIT_OR, Op.XOR, *COMPARISONS)
"""Operators that cannot fail or grow large on a few small positive numbers."""
_SMALL_POWER = 1 << 14


def built(op: Op, args: Sequence[Expr], place: Place | None = None) -> Expr:
    numbers = [arg.value for arg in args if isinstance(arg, Const)]
    if len(numbers) == len(args):
        if op in _SAFE and len(args) == 2 and numbers[1] and max(map(abs, numbers)) < 1 << 64:
            return Const(int(DEFINITIONS[op].meaning(*numbers)))
        if op is Op.POWER and numbers[0] == 2 and 0 <= numbers[1] < _SMALL_POWER:
            return Const(1 << numbers[1])
        if op is Op.POW_MOD and numbers[1] > 0 < numbers[2] and numbers[1].bit_count() == 1:
            return Const(_squared(numbers[0], numbers[1].bit_length() - 1, numbers[2], place))
        return Const(-numbers[0]) if op == Op.NEG else folded(Apply(op, tuple(args), place))
    match op, args:
        case Op.IF, (Const(test), yes, no):
            return yes if test else no
        case Op.MOD, (Apply(Op.POWER, (base, exponent)), Const(modulus)) if modulus and bounds(exponent).least >= 0:
            return Apply(Op.POW_MOD, (base, exponent, args[1]), place)
        case Op.ROTL, (Bits(wires), Const(by), Const(width)) if width == len(wires):
            return Bits(wires[-by % width :] + wires[: -by % width])
    return Apply(op, tuple(args), place)


def _squared(base: int, times: int, modulus: int, place: Place | None) -> int:
    """A loop over an exponent's bits asks for each square in turn, so the earlier ones are kept."""
    limits.EVALUATION.check(times * modulus.bit_length(), "this power takes", place)
    squares = _squares(base, modulus)
    while len(squares) <= times:
        squares.append(squares[-1] ** 2 % modulus)
    return squares[times]


@lru_cache(maxsize=4)
def _squares(base: int, modulus: int) -> list[int]:
    return [base % modulus]


def folded(expr: Apply | Lookup) -> Expr:
    """The value of an expression of constants. One that fails is kept, as its branch may never be taken."""
    try:
        return Const(constant(expr))
    except InputError:
        return expr


def declared_width(expr: Expr) -> int | None:
    """The width of a register, of a masked value, or of a bitwise expression's widest register."""
    match expr:
        case Bits(wires):
            return len(wires)
        case Apply(Op.JOIN):
            return sum(width for _, width in fields(expr))
        case Apply(Op.SIGNED | Op.ROTL, (*_, Const(width))):
            return width
        case Apply(Op.GF_MUL, (*_, Const(polynomial))):
            return polynomial.bit_length() - 1
        case Apply(Op.MOD, (_, Const(modulus))) if modulus > 1 and modulus.bit_count() == 1:
            return modulus.bit_length() - 1
        case Apply(Op.SHIFT_RIGHT, (value, _)):
            return declared_width(value)
        case Rounded():
            return expr.rounding.outputs
        case After():
            return declared_width(expr.value)
        case Apply(op, args) if op in (*BITWISE, Op.IF):
            values = args[op == Op.IF :]
            widths = [declared_width(value) for value in values if not isinstance(value, Const)]
            if None not in widths:
                return max(filter(None, widths), default=None)
            masks = [value.value.bit_length() for value in values if isinstance(value, Const) and value.value > 0]
            return min(masks, default=None) if op == Op.BIT_AND else None
    return None
