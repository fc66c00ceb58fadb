"""Expressions that take no AND: those that only move and invert bits, and those that are affine over GF(2)."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from typing import TypeAlias

from revcomp.ir.expression import Bits, Const, Expr, applied, joined, low
from revcomp.ir.operations import Op
from revcomp.ir.ranges import WHOLE
from revcomp.logic.blast import word_of
from revcomp.logic.xor_and import ONE, UNIT, ZERO, NoLogicForm, Signal, XorAndGraph
from revcomp.support.arrays import mask_of

Digit: TypeAlias = int | None
"""One bit of an operand: a literal, which is a wire `w` or its complement `~w`, or None for 0, or `ON` for 1."""

ON = 1 << 40
_MOST_UNUSED_NODES = 1 << 10
"""An affine value may still build AND gates, for bits that it drops or that cancel."""


@lru_cache(maxsize=1 << 12)
def affine_word(expr: Expr, width: int = WHOLE, patient: bool = False) -> tuple[Signal, ...] | None:
    """A word whose low `width` bits are the expression's, if each is an XOR of wires. The last bit repeats."""
    graph = XorAndGraph(expr.reads.bit_length(), most_nodes=_MOST_UNUSED_NODES * patient)
    try:
        word = word_of(graph, expr, width)[:width]
    except NoLogicForm:
        return None
    return None if graph.nodes and graph.cone(word) else tuple(word)


def is_wiring(expr: Expr, width: int = WHOLE) -> bool:
    """Whether each of the low `width` bits is a literal or a constant."""
    if isinstance(expr, Const | Bits):
        return True
    word = affine_word(expr, width)
    return word is not None and all(len(bit) - (UNIT in bit) <= 1 for bit in word)


def digits(expr: Expr, width: int = WHOLE) -> list[Digit] | None:
    """Exactly `width` digits of the expression, if it is wiring. For WHOLE, all of them and then the sign."""
    if not is_wiring(expr, width) or (word := affine_word(expr, width)) is None:
        return None
    found = [_digit(bit) for bit in word]
    return found if width == WHOLE else found + found[-1:] * (width - len(found))


def _digit(signal: Signal) -> Digit:
    if signal == ZERO:
        return None
    if signal == ONE:
        return ON
    return ~max(signal) if UNIT in signal else max(signal)


def signal_of(digit: Digit) -> Signal:
    if digit is None or digit == ON:
        return ZERO if digit is None else ONE
    return frozenset([digit] if digit >= 0 else [~digit, UNIT])


def unsigned_digits(expr: Expr, width: int = WHOLE) -> list[Digit] | None:
    """The digits without the zeros on top, if the expression is wiring and either cut to a width or never negative."""
    found = digits(expr, width)
    return None if found is None or (width == WHOLE and found[-1] is not None) else trimmed(found)


def trimmed(word: Sequence[Digit]) -> list[Digit]:
    return list(word[: next((i + 1 for i in reversed(range(len(word))) if word[i] is not None), 0)])


def negated(digit: Digit) -> Digit:
    if digit is None:
        return ON
    return None if digit == ON else ~digit


def wires_of(word: Sequence[Digit]) -> list[int]:
    return [max(digit, ~digit) for digit in word if digit is not None and digit != ON]


def as_register(word: Sequence[Digit]) -> list[int] | None:
    """The digits as literals, if each is on a wire of its own."""
    return [digit for digit in word if digit is not None] if len({*wires_of(word)}) == len(word) else None


def spelt(word: Sequence[Digit]) -> Expr:
    """The unsigned number with these digits."""
    word = trimmed(word)
    flips = mask_of(i for i, digit in enumerate(word) if digit is not None and (digit < 0 or digit == ON))
    if not wires_of(word):
        return Const(flips)
    runs = [(fixed, list(run)) for fixed, run in groupby(word, lambda digit: digit is None or digit == ON)]
    value = joined(
        [Const(0) if fixed else Bits(tuple(wires_of(run))) for fixed, run in runs], [len(r) for _, r in runs]
    )
    return applied(Op.XOR, value, Const(flips)) if flips else value


def part_of(value: Expr, first: int, count: int) -> Expr:
    """`count` bits of the value, from bit `first` up, as an unsigned number."""
    if first and (word := digits(value, first + count)) is not None:
        return spelt(word[first:])
    return low(applied(Op.SHIFT_RIGHT, value, Const(first)) if first else value, count)
