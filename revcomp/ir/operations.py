"""The operations on integers: how each is written, how many operands it takes, and what it means.

The meanings are on Python's own integers, and define the language. One that has no value raises ArithmeticError or
ValueError, as Python does. The batch evaluator and the prover are both tested against them.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from enum import Enum
from functools import reduce
from math import prod
from typing import NamedTuple

from revcomp.algebra import fields


class Op(Enum):
    """Each one's value is how a message spells it."""

    ADD = "+"
    NEG = "neg"
    MUL = "*"
    FLOOR_DIV = "//"
    MOD = "%"
    POWER = "**"
    SHIFT_LEFT = "<<"
    SHIFT_RIGHT = ">>"
    BIT_AND = "&"
    BIT_OR = "|"
    XOR = "^"
    INVERT = "~"
    EQ = "=="
    NE = "!="
    LT = "<"
    LE = "<="
    GT = ">"
    GE = ">="
    AND = "and"
    OR = "or"
    NOT = "not"
    IF = "if"
    MIN = "min"
    MAX = "max"
    ABS = "abs"
    POPCOUNT = "popcount"
    POW_MOD = "pow"
    GF_MUL = "gfmul"
    ROTL = "rotl"
    JOIN = "join"
    SIGNED = "signed"
    DIVMOD = "divmod"

    __hash__ = object.__hash__  # An enum's own is written in Python, and these are looked up all the time.

    def __str__(self) -> str:
        return self.value


COMPARISONS = (Op.EQ, Op.NE, Op.LT, Op.LE, Op.GT, Op.GE)
BITWISE = (Op.BIT_AND, Op.BIT_OR, Op.XOR, Op.INVERT)
OR_EQUAL = (Op.LE, Op.GE)
OPPOSITE = {Op.EQ: Op.NE, Op.NE: Op.EQ, Op.LT: Op.GE, Op.GE: Op.LT, Op.GT: Op.LE, Op.LE: Op.GT}
"""The comparison that holds just when this one does not."""

MIRRORED = {Op.EQ: Op.EQ, Op.NE: Op.NE, Op.LT: Op.GT, Op.GT: Op.LT, Op.LE: Op.GE, Op.GE: Op.LE}
"""The same comparison, with its sides exchanged."""


class Definition(NamedTuple):
    """`operands` is None for any number. IF, AND and OR look at no more operands than they need."""

    operands: int | None
    meaning: Callable[..., int]


def _power(base: int, exponent: int) -> int:
    if exponent < 0:
        raise ValueError("the exponent is negative")
    return int(base**exponent)


def _field_product(a: int, b: int, polynomial: int) -> int:
    if min(a, b) < 0:
        raise ValueError("an operand is negative")
    return fields.times(a, b, polynomial)


def _rotated(value: int, amount: int, width: int) -> int:
    value, amount = value % (1 << width), amount % width
    return (value << amount | value >> width - amount) % (1 << width)


def _joined(*values_and_widths: int) -> int:
    """The low bits of each value side by side, lowest first."""
    result, shift = 0, 0
    for value, width in zip(values_and_widths[::2], values_and_widths[1::2], strict=True):
        result |= value % (1 << width) << shift
        shift += width
    return result


def _signed(value: int, width: int) -> int:
    """That many low bits, read as two's complement."""
    half = 1 << width - 1
    return (value + half) % (2 * half) - half


def _divided(a: int, b: int, n: int, m: int) -> int:
    """For n bits of a and m bits of b: the remainder, then the quotient. Where b is 0, what a divider leaves."""
    a, b = a % (1 << n), b % (1 << m)
    quotient, rest = divmod(a, b) if b else (~(a >> m), a)
    return _joined(rest, m, quotient, n)


def _of_all(combine: Callable[[int, int], int]) -> Definition:
    return Definition(None, lambda *values: reduce(combine, values))


DEFINITIONS = {
    Op.ADD: Definition(None, lambda *terms: sum(terms)),
    Op.NEG: Definition(1, operator.neg),
    Op.MUL: Definition(None, lambda *factors: prod(factors)),
    Op.FLOOR_DIV: Definition(2, operator.floordiv),
    Op.MOD: Definition(2, operator.mod),
    Op.POWER: Definition(2, _power),
    Op.SHIFT_LEFT: Definition(2, operator.lshift),
    Op.SHIFT_RIGHT: Definition(2, operator.rshift),
    Op.BIT_AND: _of_all(operator.and_),
    Op.BIT_OR: _of_all(operator.or_),
    Op.XOR: _of_all(operator.xor),
    Op.INVERT: Definition(1, operator.invert),
    Op.EQ: Definition(2, operator.eq),
    Op.NE: Definition(2, operator.ne),
    Op.LT: Definition(2, operator.lt),
    Op.LE: Definition(2, operator.le),
    Op.GT: Definition(2, operator.gt),
    Op.GE: Definition(2, operator.ge),
    Op.AND: _of_all(lambda a, b: a and b),
    Op.OR: _of_all(lambda a, b: a or b),
    Op.NOT: Definition(1, operator.not_),
    Op.IF: Definition(3, lambda test, yes, no: yes if test else no),
    Op.MIN: _of_all(min),
    Op.MAX: _of_all(max),
    Op.ABS: Definition(1, abs),
    Op.POPCOUNT: Definition(1, int.bit_count),
    Op.POW_MOD: Definition(3, pow),
    Op.GF_MUL: Definition(3, _field_product),
    Op.ROTL: Definition(3, _rotated),
    Op.JOIN: Definition(None, _joined),
    Op.SIGNED: Definition(2, _signed),
    Op.DIVMOD: Definition(4, _divided),
}
