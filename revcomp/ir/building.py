"""Builds operators as the language and traced Python both write them, working out constants on the way."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import reduce

from revcomp.ir.evaluate import constant
from revcomp.ir.expression import BITWISE, After, Bits, Const, Expr, Lookup, Op, fields
from revcomp.ir.ranges import bounds
from revcomp.support.errors import InputError, Place

_SAFE: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
"""Operators that cannot fail or grow large on a few small positive numbers."""


def built(name: str, args: Sequence[Expr], place: Place | None = None) -> Expr:
    numbers = [arg.value for arg in args if isinstance(arg, Const)]
    if len(numbers) == len(args):
        if name in _SAFE and len(args) == 2 and numbers[1] and max(map(abs, numbers)) < 1 << 64:
            return Const(int(reduce(_SAFE[name], numbers)))
        return Const(-numbers[0]) if name == "neg" else folded(Op(name, tuple(args), place))
    match name, args:
        case "if", (Const(test), yes, no):
            return yes if test else no
        case "%", (Op("**", (base, exponent)), Const(modulus)) if modulus and bounds(exponent).least >= 0:
            return Op("pow", (base, exponent, args[1]), place)
        case "rotl", (Bits(wires), Const(by), Const(width)) if width == len(wires):
            return Bits(wires[-by % width :] + wires[: -by % width])
    return Op(name, tuple(args), place)


def folded(expr: Op | Lookup) -> Expr:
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
        case Op("join"):
            return sum(width for _, width in fields(expr))
        case Op("signed" | "rotl", (*_, Const(width))):
            return width
        case Op("gfmul", (*_, Const(polynomial))):
            return polynomial.bit_length() - 1
        case Op("%", (_, Const(modulus))) if modulus > 1 and modulus.bit_count() == 1:
            return modulus.bit_length() - 1
        case Op(">>", (value, _)):
            return declared_width(value)
        case After():
            return declared_width(expr.value)
        case Op(name, args) if name in (*BITWISE, "if"):
            values = args[name == "if" :]
            widths = [declared_width(value) for value in values if not isinstance(value, Const)]
            if None not in widths:
                return max(filter(None, widths), default=None)
            masks = [value.value.bit_length() for value in values if isinstance(value, Const) and value.value > 0]
            return min(masks, default=None) if name == "&" else None
    return None
