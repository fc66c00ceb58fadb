"""What the form of an expression shows of its values: their range, and how many of their bits matter."""

from __future__ import annotations

from functools import lru_cache, reduce
from typing import NamedTuple

from revcomp.ir.expression import (
    After,
    Apply,
    Bits,
    Const,
    Cover,
    Expr,
    Lookup,
    Network,
    Rounded,
    Tabulated,
    fields,
    operands,
    walk,
)
from revcomp.ir.operations import BITWISE, COMPARISONS, Op
from revcomp.support import limits

WHOLE = 1 << 62
"""As a number of bits that matter: all of them, and the sign."""

_TOO_LONG = limits.INTEGER_SIZE.most + 1
"""Evaluation refuses a value of this many bits, so no range need reach further."""


class Range(NamedTuple):
    least: int
    most: int

    @property
    def width(self) -> int:
        """The wires that hold any such value: in two's complement if it can be negative, and else unsigned."""
        if self.least >= 0:
            return self.most.bit_length()
        return max(max(self.most, 0).bit_length(), (~self.least).bit_length()) + 1

    @property
    def magnitude(self) -> int:
        return max(-self.least, self.most)


@lru_cache(maxsize=1 << 14)
def bounds(expr: Expr) -> Range:
    """A range that holds the value wherever it is defined."""
    match expr:
        case Const(value):
            return Range(value, value)
        case Bits(wires):
            return _unsigned(len(wires))
        case Lookup(table):
            return Range(int(table.min()), int(table.max())) if len(table) else Range(0, 0)
        case Cover():
            return _unsigned(max((output.bit_length() for _, _, output in expr.rows), default=0))
        case Network():
            return _unsigned(len(expr.logic.outputs))
        case Rounded(_, rounding) if rounding.least < 0:
            return Range(-1 << rounding.outputs - 1, (1 << rounding.outputs - 1) - 1)
        case Rounded(_, rounding):
            return _unsigned(rounding.outputs)
        case Tabulated():
            return Range(0, expr.most)
        case After():
            return bounds(expr.value)
        case Apply(Op.JOIN, (value, Const(width))) if bounds(value).least >= 0 and bounds(value).width <= width:
            return bounds(value)
        case Apply(Op.JOIN):
            return _unsigned(sum(width for _, width in fields(expr)))
        case Apply(op) if op in (*COMPARISONS, Op.NOT):
            return Range(0, 1)
        case Apply(Op.SIGNED, (_, Const(width))):
            return Range(-1 << width - 1, (1 << width - 1) - 1)
        case Apply(Op.ROTL, (_, _, Const(width))):
            return _unsigned(width)
        case Apply(Op.DIVMOD, (_, _, Const(n), Const(m))):
            return _unsigned(n + m)
        case Apply(Op.GF_MUL, (a, b, Const(polynomial))):
            return _unsigned(min(polynomial.bit_length() - 1, max(0, bounds(a).width + bounds(b).width - 1)))
    return _of_operator(expr, [bounds(arg) for arg in expr.args])


def _unsigned(width: int) -> Range:
    return Range(0, (1 << width) - 1)


def _hull(*values: int) -> Range:
    least, most = min(values), max(values)
    if max(least.bit_length(), most.bit_length()) > _TOO_LONG:
        return Range(max(least, -1 << _TOO_LONG), min(most, 1 << _TOO_LONG))
    return Range(least, most)


def _of_operator(expr: Apply, ranges: list[Range]) -> Range:
    a, b, leasts, mosts = ranges[0], ranges[-1], [r.least for r in ranges], [r.most for r in ranges]
    match expr.op:
        case Op.ADD:
            return Range(sum(leasts), sum(mosts))
        case Op.MUL:
            return reduce(lambda p, q: _hull(*(x * y for x in p for y in q)), ranges)
        case Op.NEG | Op.INVERT:
            return Range(-a.most - (expr.op == Op.INVERT), -a.least - (expr.op == Op.INVERT))
        case Op.ABS:
            return Range(0, a.magnitude)
        case Op.MIN | Op.MAX:
            return Range(min(leasts), min(mosts)) if expr.op == Op.MIN else Range(max(leasts), max(mosts))
        case Op.IF:
            return _hull(*ranges[1], *ranges[2])
        case Op.AND:
            return _hull(0, *b)
        case Op.OR:
            return _hull(*leasts, *mosts)
        case Op.POPCOUNT:
            return Range(0, a.magnitude.bit_length())
        case Op.BIT_AND if max(leasts) >= 0:
            return Range(0, min(r.most for r in ranges if r.least >= 0))
        case Op.BIT_AND | Op.BIT_OR | Op.XOR:
            width = max(r.width - (r.least < 0) for r in ranges)
            return Range(-(min(leasts) < 0) << width, (1 << width) - 1)
        case Op.SHIFT_LEFT:
            return _hull(*(x << min(max(by, 0), _TOO_LONG) for x in a for by in b))
        case Op.SHIFT_RIGHT:
            return _hull(*(x >> min(max(by, 0), a.width) for x in a for by in b))
        case Op.FLOOR_DIV if b.least >= 0:
            return _hull(*(x // max(by, 1) for x in a for by in b))
        case Op.FLOOR_DIV:
            return Range(-a.magnitude, a.magnitude)
        case Op.MOD if a.least >= 0 and b.least >= 0:
            return Range(0, min(a.most, max(b.most - 1, 0)))
        case Op.MOD | Op.POW_MOD:
            return Range(min(b.least + 1, 0), max(b.most - 1, 0))
    most = max(a.magnitude ** min(max(b.most, 0), _TOO_LONG // max(a.magnitude.bit_length() - 1, 1) + 1), 1)
    return Range(0 if a.least >= 0 else -most, most)


def demands(expr: Expr, width: int) -> dict[Expr, int]:
    """How many low bits of each part decide the low `width` bits of the whole. Parts come before their users."""
    needed = dict.fromkeys(walk(expr), 0) | {expr: width}
    for node in reversed(needed):
        for operand, count in zip(operands(node), operand_demands(node, needed[node]), strict=True):
            needed[operand] = max(needed[operand], count)
    return needed


def operand_demands(node: Expr, width: int) -> list[int]:
    match node:
        case Apply(Op.BIT_AND, args):
            masks = [arg.value.bit_length() for arg in args if isinstance(arg, Const) and arg.value >= 0]
            return [min([width, *masks])] * len(args)
        case Apply(op, args) if op in (*BITWISE, Op.ADD, Op.MUL, Op.NEG):
            return [width] * len(args)
        case Apply(Op.IF):
            return [WHOLE, width, width]
        case Apply(Op.JOIN):
            counts = []
            for _, size in fields(node):
                counts += [max(0, min(size, width)), WHOLE]
                width -= size
            return counts
        case Apply(Op.SIGNED, (_, Const(size))):
            return [min(size, width), WHOLE]
        case Apply(Op.ROTL, (_, _, Const(size))):
            return [size, size.bit_length() - 1 if size.bit_count() == 1 else WHOLE, WHOLE]
        case Apply(Op.MOD, (_, Const(modulus))) if modulus > 0 and modulus.bit_count() == 1:
            return [min(width, modulus.bit_length() - 1), WHOLE]
        case Apply(Op.DIVMOD, (_, _, Const(n), Const(m))):
            return [n, m, WHOLE, WHOLE]
        case Apply(Op.SHIFT_LEFT | Op.POWER):
            return [width, WHOLE]
        case Apply(Op.SHIFT_RIGHT, (_, Const(by))):
            return [min(WHOLE, width + by), WHOLE]
    return [WHOLE] * len(operands(node))
