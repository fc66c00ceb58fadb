"""Sums of many terms, and products, by carry-save adders (Wallace, 1964; second hand).

Every term is cut into single bits, each in the column of its weight. All the partial products are made at once. A layer
of full adders then turns each three bits of a column into two, with no carry to wait for, until two numbers are left
for one look-ahead adder.

    k numbers of n bits:   about log1.5(k/2) layers, on (k - 2)·n clean wires
    a product of n bits:   about 1 + log1.5(n/2) layers, on 2n² clean wires

Undoing the layers doubles their depth, unless they are measured.
"""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import zip_longest
from typing import TypeAlias

from revcomp.circuit.gate import wire_of
from revcomp.ir.expression import Bits, Const, Expr, applied, combined, operation_of, replaced
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.ir.steps.blocks import updating
from revcomp.ir.steps.updates import Add, Load
from revcomp.logic.prefixes import Group, two_rows
from revcomp.logic.wiring import ON, Digit, digits, spelt
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.arithmetic.rewriting import plain_form
from revcomp.synthesis.arithmetic.terms import signed_digits, terms_of, unready
from revcomp.synthesis.plans import PlanBuilder
from revcomp.synthesis.request import Offers, Request, TooFewClean

Polynomial: TypeAlias = Counter[frozenset[int]]
"""The weight of each AND of literals."""

_SUMS = (Op.ADD, Op.NEG, Op.MUL, Op.IF, Op.POPCOUNT)
_NARROWEST, _MANY_ROWS, _MANY_BITS = 4, 5, 12
"""With many rows of many bits, adding them one by one is no rival."""


def route(step: Add | Load, request: Request) -> Offers:
    if not request.for_depth or step.outputs < _NARROWEST or operation_of(step.value) not in _SUMS:
        return
    if plain_form(step.value, step.outputs) != step.value:
        return
    builder = PlanBuilder(request)
    with contextlib.suppress(ImpossibleError):  # Other routes need fewer wires, and know how many.
        if rows := _by_columns(step, builder):
            yield builder.candidate(settled=rows >= _MANY_ROWS and step.outputs >= _MANY_BITS)


def _by_columns(step: Add | Load, builder: PlanBuilder) -> int:
    """Returns the number of rows, or 0 if one adder is all that it takes."""
    y, value = list(step.writes), step.value
    terms = terms_of(value, 1 << len(y))
    operands = list(dict.fromkeys(part for term in terms for part in unready(term, len(y))))
    is_simple = all(len(term.factors) + len(term.tests) < 2 and abs(term.weight).bit_count() == 1 for term in terms)
    if value in operands or (is_simple and len(terms) <= 1 + isinstance(step, Load)):
        return 0
    with builder.frame() as act:
        held = {operand: _held(operand, len(y), builder) for operand in operands}
        polynomial = Polynomial()
        for weight, factors, tests in terms:
            words = [_weights(_with(held, part), len(y)) for part in (*factors, *tests)]
            polynomial.update(_product(weight, words, len(y), len(builder.spare)))
        columns = _columns(polynomial, len(y), builder)
        rows = [spelt(row) for row in zip_longest(*two_rows(columns, partial(_add_up, len(y), builder)))]
        act()
        if isinstance(step, Add) and len(rows) > 1:
            _add_beside(y, rows, builder)
        else:
            builder.do(updating(type(step), y, combined(Op.ADD, rows)), skip=["carry-save"])
    return max(map(len, columns))


def _add_beside(y: Sequence[int], rows: Sequence[Expr], builder: PlanBuilder) -> None:
    """Makes the sum on other wires, and clears y, whose complement is the sum's complement plus the rows."""
    old, new = Bits(tuple(y)), Bits(tuple(builder.take(len(y))))
    builder.load(new.wires, applied(Op.ADD, old, *rows))
    builder.xor([*y, *new.wires], Const(-1))
    builder.load(y, applied(Op.ADD, new, *rows), inverse=True)
    builder.xor(new.wires, Const(-1))
    builder.load(y, new)
    builder.load(new.wires, old, inverse=True)
    builder.give_back(new.wires)


def _held(operand: Expr, width: int, builder: PlanBuilder) -> Expr:
    size = min(width, bounds(operand).width)
    held = builder.held(operand, size)
    return applied(Op.SIGNED, held, Const(size)) if size and bounds(operand).least < 0 else held


def _with(held: dict[Expr, Expr], part: Expr) -> Expr:
    """A test may be the opposite of what is held."""
    if part in held:
        return held[part]
    for operand, wires in held.items():
        part = replaced(part, operand, wires)
    return part


def _weights(wiring: Expr, width: int) -> list[tuple[int, int]]:
    """Its digits that are not zero, each with its weight. The copies of a sign bit come to one, subtracted."""
    word = digits(wiring, width)
    assert word is not None
    while len(word) > 1 and word[-1] == word[-2]:
        del word[-1]
    weights = [*(1 << i for i in range(len(word) - 1)), -1 << len(word) - 1]
    return [(digit, weight) for digit, weight in zip(word, weights, strict=True) if digit is not None]


def _product(weight: int, words: Sequence[Sequence[tuple[int, int]]], width: int, spare: int) -> Polynomial:
    product = Polynomial({frozenset(): weight})
    for word in words:
        before, product = product, Polynomial()
        if len(before) * len(word) > 4 * spare + width:
            raise TooFewClean("revcomp needs more clean ancillas to hold the partial products", 1)
        for literals, first in before.items():
            for digit, second in word:
                if ~digit not in literals and first * second % (1 << width):
                    product[literals | {digit} - {ON}] += first * second
    return product


def _columns(polynomial: Polynomial, width: int, builder: PlanBuilder) -> list[list[int]]:
    """Literals with the same total, each on a wire of its own, since the adders change them."""
    constant = polynomial.pop(frozenset(), 0)
    places = {literals: signed_digits(weight, width) for literals, weight in polynomial.items()}
    ands = [sorted(literals) for literals, own in places.items() if own and len(literals) > 1]
    held = _loaded([spelt(row) for row in zip_longest(*ands, fillvalue=ON)], len(ands), builder)
    literal_of = dict(zip(map(frozenset, ands), held, strict=True))
    entries = []
    for literals, own in places.items():
        for column, sign in own:
            literal = literal_of.get(literals, min(literals))
            if sign < 0 and column < width - 1:  # -x is (not x) - 1.
                literal, constant = ~literal, constant - (1 << column)
            entries.append((column, literal))
    firsts = {wire_of(literal): i for i, (_, literal) in reversed(list(enumerate(entries)))}
    repeats = [i for i, (_, literal) in enumerate(entries) if firsts[wire_of(literal)] != i]
    copies = _loaded([spelt([entries[i][1] for i in repeats])], len(repeats), builder)
    for i, copy in zip(repeats, copies, strict=True):
        entries[i] = entries[i][0], copy
    if constant % (1 << width):  # Its zeros get wires too, so that all constants share the rest of the plan.
        entries += enumerate(_loaded([Const(constant % (1 << width))], width, builder))
    columns: list[list[int]] = [[] for _ in range(width)]
    for column, literal in entries:
        columns[column].append(literal)
    return columns


def _loaded(factors: Sequence[Expr], width: int, builder: PlanBuilder) -> list[int]:
    builder.load(wires := builder.take(width), combined(Op.BIT_AND, factors))
    return wires


def _add_up(width: int, builder: PlanBuilder, groups: list[Group[int]]) -> list[tuple[int, int]]:
    """The first bit of each group becomes its sum. The last column, whose groups come last, has no carries."""
    rows: list[list[Digit]] = [[[*bits, None][row] for _, bits in groups] for row in range(3)]
    count = sum(column < width - 1 for column, _ in groups)
    a, b, c = (spelt(row[:count]) for row in rows)
    majority = applied(Op.XOR, a, applied(Op.BIT_AND, applied(Op.XOR, a, b), applied(Op.XOR, a, c)))
    carries = _loaded([majority], count, builder)
    builder.xor([wire_of(bits[0]) for _, bits in groups], applied(Op.XOR, spelt(rows[1]), spelt(rows[2])))
    return list(zip_longest((bits[0] for _, bits in groups), carries, fillvalue=0))
