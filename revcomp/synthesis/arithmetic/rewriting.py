"""Rewrites an expression in the few operations that have constructions, each with a value on every input.

A branch that is not taken may divide by zero, but a circuit computes both branches. So division becomes `divmod`,
lists are padded to their indices' width, and amounts lose their sign.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, reduce
from itertools import product
from math import gcd

import numpy as np

from revcomp.algebra.primes import is_inverse
from revcomp.ir.expression import (
    After,
    Apply,
    Bits,
    Computed,
    Const,
    Cover,
    Expr,
    Lookup,
    Tabulated,
    applied,
    combined,
    is_bit,
    joined,
    low,
    operands,
    provided,
    truth_of,
    with_operands,
)
from revcomp.ir.operations import Op
from revcomp.ir.ranges import WHOLE, bounds, demands
from revcomp.ir.steps.modular import is_long_power
from revcomp.logic.bitwise import with_one_and
from revcomp.logic.wiring import digits, part_of, wires_of
from revcomp.logic.xor_and import NoLogicForm
from revcomp.support import limits
from revcomp.support.arrays import integers, ones

_WIDEST_INVERSE, _WIDEST_INVERSE_TABLE = 16, 11
"""A modular inverse can be a table up to the first width. Beyond the second, a division is cheaper if there is one."""


@lru_cache(maxsize=1 << 10)
def plain_form(expr: Expr, width: int) -> Expr:
    """An expression with the same low `width` bits."""
    new: dict[Expr, Expr] = {}
    for node, needed in demands(expr, width).items():
        own = _unguarded(node, needed, new) or with_operands(node, [new[operand] for operand in operands(node)])
        new[node] = _plain(own, needed) if own.height else own
    return new[expr]


def _unguarded(node: Expr, needed: int, new: dict[Expr, Expr]) -> Expr | None:
    """A guarded division, if the guard's other branch is what a divider gives anyway."""
    match node:
        case Apply(Op.IF, (Apply(Op.EQ, (b, Const(0))), other, division)) | Apply(
            Op.IF, (Apply(Op.NE | Op.GT, (b, Const(0))) | b, Apply(Op.FLOOR_DIV | Op.MOD) as division, other)
        ) if isinstance(division, Apply) and division.op in (Op.FLOOR_DIV, Op.MOD) and division.args[1] == b:
            a, b, other = new[division.args[0]], new[b], new[other]
            n = max(1, bounds(a).width)
            if b.reads and min(bounds(a).least, bounds(b).least) >= 0 and n <= bounds(b).width:
                if division.op == Op.MOD:
                    return new[division] if other == a else None
                all_ones = isinstance(other, Const) and (other.value + 1) % (1 << n) == 0
                if all_ones and (needed <= n or other == Const((1 << n) - 1)):
                    return new[division]
    return None


def _plain(node: Expr, needed: int) -> Expr:
    match node:
        case Cover():
            return _logic(node)
        case Tabulated() | Computed():
            return node
        case After():
            return replace(node, value=plain_form(node.value, needed))
        case Apply(Op.IF, (test, yes, no)) if yes == no or _is_constant(test):
            return yes if yes == no or any(digit is not None for digit in digits(test) or ()) else no
        case Lookup(table) if len(table) and not table.any():
            return Const(0)
        case Apply(Op.XOR, args) if Const(0) in args:
            return combined(Op.XOR, [arg for arg in args if arg != Const(0)])
        case Lookup(table, index) if len(table) and (bounds(index).least < 0 or len(table) < 1 << bounds(index).width):
            size = min(bounds(index).width, (len(table) - 1).bit_length() + (bounds(index).least < 0))
            if not size:
                return Const(int(table[0]))
            at = np.arange(1 << size)
            if bounds(index).least < 0:  # The top bit is the sign.
                at -= at >> size - 1 << size
            return Lookup(table[at % len(table)], low(index, size))
        case Apply(Op.BIT_AND | Op.BIT_OR | Op.XOR):
            return with_one_and(node)
        case Apply(Op.MIN | Op.MAX as op, args):
            return reduce(
                lambda a, b: applied(Op.IF, applied(Op.LT, a, b), *((a, b) if op == Op.MIN else (b, a))), args
            )
        case Apply(Op.MUL, args) if len(wide := [arg for arg in args if arg.reads]) > 2:
            return combined(
                Op.MUL, [*(arg for arg in args if not arg.reads), reduce(lambda a, b: applied(Op.MUL, a, b), wide)]
            )
        case Apply(Op.IF, (test, yes, no)) if not is_bit(test):
            return applied(Op.IF, truth_of(test), yes, no)
        case Apply(Op.NOT, (value,)) if not is_bit(value):
            return applied(Op.NOT, truth_of(value))
        case Apply(Op.AND, args) if not all(map(is_bit, args[:-1])):
            return _plain(applied(Op.AND, *map(truth_of, args[:-1]), args[-1]), needed)
        case Apply(Op.ABS, (value,)):
            return _magnitude(value)
        case Apply(Op.POPCOUNT, (value,)) if bounds(value).least < 0:
            return applied(Op.POPCOUNT, _magnitude(value))
        case Apply(Op.AND, args) if not is_bit(args[-1]):
            return provided(combined(Op.AND, [*map(truth_of, args[:-1])]), args[-1])
        case Apply(Op.OR, args) if not all(map(is_bit, args)):
            return reduce(lambda a, b: applied(Op.IF, truth_of(a), a, b), args)
        case Apply(Op.GF_MUL, (a, b, polynomial)):
            return applied(Op.GF_MUL, _natural(a), _natural(b), polynomial)
        case Apply(Op.SHIFT_LEFT | Op.SHIFT_RIGHT, (_, amount)) if amount.reads:
            return _shift(node, needed)
        case Apply(Op.FLOOR_DIV | Op.MOD):
            return _division(node)
        case Apply(Op.POWER, (base, exponent)):
            return _power(base, _natural(exponent), lambda a, b: _cut(applied(Op.MUL, a, b), needed))
        case Apply(Op.POW_MOD, (base, Const(by), Const(p))) if p >> _WIDEST_INVERSE_TABLE > 0 and is_inverse(by, p):
            return applied(Op.POW_MOD, base, Const(p - 2), Const(p))
        case Apply(Op.POW_MOD, (base, Const(by), Const(p))) if p >> _WIDEST_INVERSE_TABLE > 0 > by and is_inverse(
            -1, p
        ):
            return _plain(
                applied(Op.POW_MOD, applied(Op.POW_MOD, base, Const(p - 2), Const(p)), Const(-by), Const(p)), needed
            )
        case Apply(Op.POW_MOD, (base, Const(by), Const(modulus))) if is_long_power(bounds(base).width, by, modulus):
            return node
        case Apply(Op.POW_MOD, (base, exponent, divisor)) if bounds(exponent).least < 0:
            return _power_of_an_inverse(base, exponent, divisor)
        case Apply(Op.POW_MOD, (Const(base), _, Const(modulus))) if modulus > 1 and gcd(base, modulus) == 1:
            return node
        case Apply(Op.POW_MOD, (base, exponent, divisor)):
            wider = bounds(base).magnitude.bit_length() > bounds(divisor).width
            base = _division(applied(Op.MOD, base, divisor)) if wider else base
            power = _power(base, exponent, lambda a, b: _division(applied(Op.MOD, applied(Op.MUL, a, b), divisor)))
            squared = bounds(exponent).width > 1 and power != Const(1)
            return power if squared else _division(applied(Op.MOD, power, divisor))
    return node


def _is_constant(value: Expr) -> bool:
    return (word := digits(value)) is not None and not wires_of(word)


def _power_of_an_inverse(base: Expr, exponent: Expr, modulus: Expr) -> Expr:
    """A modular power whose exponent can be negative, as a table of its operands. It is 0 where there is no inverse."""
    if bounds(base).width > bounds(modulus).width:
        base = _division(applied(Op.MOD, base, modulus))
    parts = (base, exponent, modulus)
    sizes = [(bounds(part).most - bounds(part).least).bit_length() for part in parts]
    if sum(sizes) > _WIDEST_INVERSE:
        if isinstance(base, Const) and isinstance(modulus, Const) and gcd(base.value, modulus.value) == 1:
            least = bounds(exponent).least
            raised = _plain(applied(Op.POW_MOD, base, _above_least(exponent), modulus), WHOLE)
            return _division(
                applied(Op.MOD, applied(Op.MUL, Const(pow(base.value, least, modulus.value)), raised), modulus)
            )
        raise NoLogicForm(f"it takes a modular inverse of more than {_WIDEST_INVERSE} bits")
    ranges = [range(bounds(part).least, bounds(part).least + (1 << n)) for part, n in zip(parts, sizes, strict=True)]
    table = [pow(b, e, m) if m and (e >= 0 or gcd(b, m) == 1) else 0 for m, e, b in product(*reversed(ranges))]
    varying = [i for i, size in enumerate(sizes) if size]
    if not varying:
        return Const(table[0])
    index = joined([_above_least(parts[i]) for i in varying], [sizes[i] for i in varying])
    return Lookup(integers(table, bounds(modulus).width), index)


def _above_least(value: Expr) -> Expr:
    least = bounds(value).least
    return applied(Op.ADD, value, Const(-least)) if least else value


def _cut(value: Expr, needed: int) -> Expr:
    return low(value, needed) if bounds(value).width > needed else value


def _natural(value: Expr) -> Expr:
    """A value that is not negative where it matters, as one that never is."""
    return value if bounds(value).least >= 0 else low(value, max(bounds(value).most, 0).bit_length())


def _sign(value: Expr) -> Expr:
    return part_of(value, bounds(value).width - 1, 1) if bounds(value).least < 0 else Const(0)


def _inverted(value: Expr, where: Expr) -> Expr:
    return value if where == Const(0) else applied(Op.XOR, value, provided(where, Const(-1)))


def _negated(value: Expr, where: Expr) -> Expr:
    return value if where == Const(0) else applied(Op.ADD, _inverted(value, where), where)


def _magnitude(value: Expr) -> Expr:
    return (
        low(_negated(value, _sign(value)), bounds(value).magnitude.bit_length()) if bounds(value).least < 0 else value
    )


def _division(node: Apply) -> Expr:
    a, b = node.args
    if isinstance(b, Const) and b.value > 0 and b.value.bit_count() == 1:
        return (
            low(a, b.value.bit_length() - 1)
            if node.op == Op.MOD
            else applied(Op.SHIFT_RIGHT, a, Const(b.value.bit_length() - 1))
        )
    if isinstance(b, Const) and b.value > 0 and bounds(a).least >= 0:
        if bounds(a).most >= b.value:
            return node
        return a if node.op == Op.MOD else Const(0)
    if isinstance(b, Const) and b.value < 0:
        found = _division(applied(node.op, applied(Op.NEG, a), Const(-b.value)))
        return applied(Op.NEG, found) if node.op == Op.MOD else found
    turned, size, a = _sign(b), _magnitude(b), _negated(a, _sign(b))
    below, whole = _sign(a), _natural(_inverted(a, _sign(a)))  # The quotient of ~a is the complement of that of a.
    n, m = max(1, bounds(whole).width), max(1, bounds(size).width)
    if isinstance(b, Const) and b.value:
        quotient, rest = (_division(applied(op, whole, b)) for op in (Op.FLOOR_DIV, Op.MOD))
    else:
        both = applied(Op.DIVMOD, whole, size, Const(n), Const(m))
        quotient, rest = applied(Op.SHIFT_RIGHT, both, Const(m)), low(both, m)
    if node.op == Op.FLOOR_DIV:
        return _inverted(quotient, below)
    return _negated(
        rest if below == Const(0) else low(applied(Op.ADD, _inverted(rest, below), provided(below, size)), m), turned
    )


def _power(base: Expr, exponent: Expr, times: Callable[[Expr, Expr], Expr]) -> Expr:
    """Square and multiply, from the top bit down."""
    result: Expr = Const(1)
    for i in reversed(range(bounds(exponent).width)):
        bit = Const(exponent.value >> i & 1) if isinstance(exponent, Const) else part_of(exponent, i, 1)
        result = result if result == Const(1) else times(result, result)
        if bit != Const(0):
            more = base if result == Const(1) else times(result, base)
            result = more if bit == Const(1) else applied(Op.IF, bit, more, result)
    return result


def _shift(node: Apply, needed: int) -> Expr:
    """A shift by a register is a rotation of a longer word. Past the word's length, nothing of the value is left."""
    value, amount = node.args[0], _natural(node.args[1])
    sign = _sign(value) if node.op == Op.SHIFT_RIGHT else Const(0)
    size = min(needed, bounds(node).width) if node.op == Op.SHIFT_LEFT else max(1, bounds(value).width)
    count = min(bounds(amount).width, (size - 1).bit_length())
    limits.WIRES.check(size + (1 << count), "this shift takes", node.place)
    word, by, whole = low(_inverted(value, sign), size), low(amount, count), Const(size + (1 << count) - 1)
    moved = (
        low(applied(Op.ROTL, word, by if node.op == Op.SHIFT_LEFT else applied(Op.NEG, by), whole), size)
        if count
        else word
    )
    if count < bounds(amount).width:
        moved = provided(applied(Op.EQ, applied(Op.SHIFT_RIGHT, amount, Const(count)), Const(0)), moved)
    signed = node.op == Op.SHIFT_LEFT and bounds(value).least < 0 and size < needed
    return applied(Op.SIGNED, moved, Const(size)) if signed else _inverted(moved, sign)


def _logic(cover: Cover) -> Expr:
    def literal(i: int, value: int) -> Expr:
        wire = Bits((cover.source.wires[i],))
        return wire if value >> i & 1 else applied(Op.NOT, wire)

    cubes = [combined(Op.AND, [literal(i, value) for i in ones(care)]) for care, value, _ in cover.rows]
    size = max((outputs.bit_length() for *_, outputs in cover.rows), default=0)
    columns = ([cube for cube, row in zip(cubes, cover.rows, strict=True) if row[2] >> j & 1] for j in range(size))
    outputs_ = [combined(Op.XOR if cover.exclusive else Op.OR, column) for column in columns]
    return joined(outputs_, [1] * size) if size else Const(0)
