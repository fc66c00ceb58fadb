"""Sums of many terms, and of many single bits: Hamming weights and weighted sums.

Bits of one weight are counted by full adders, each of which turns three bits into two at one Toffoli and one clean
wire. They are counted in batches that fit the clean wires. With none, two bits share each pass over the total.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Sequence
from typing import NamedTuple

from revcomp.ir.expression import Const, Expr, applied
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.logic.wiring import Digit, digits, spelt, wires_of
from revcomp.support.arrays import ones
from revcomp.synthesis.arithmetic.costs import adder_cost
from revcomp.synthesis.arithmetic.terms import Term
from revcomp.synthesis.plans import PlanBuilder

FEWEST_FOR_A_TREE = 3

Single = tuple[Term, Digit]
"""A term that is one bit times a weight, and that bit."""


def add_terms(terms: Sequence[Term], y: Sequence[int], most: int | None, builder: PlanBuilder) -> None:
    """y += the terms. If y is known to be at `most` some value, the bits that the sum cannot reach are left out."""
    total = Total(y, most, builder)
    singles = [
        (term, word[0]) for term in terms if not term.factors and term.tests and (word := digits(term.condition, 1))
    ]
    wide = [term for term in terms if term not in dict(singles)]
    units = [term for term, _ in singles if term.weight == 1]
    for term in sorted(wide, key=lambda each: (each.weight < 0, len(each.factors) < 2)):
        carry = [units.pop()] if units and term.weight == 1 and len(term.factors) == 1 and not term.tests else []
        singles = [each for each in singles if each[0] not in carry]
        if carry and len(terms) > 2:
            total.add(applied(Op.ADD, term.value, carry[0].value))
        else:
            for each in (term, *carry):
                total.add(each.value)
    batches = deque(_cheapest_batches(singles, total))
    while batches:
        batch = batches.popleft()
        term = batch[0][0]
        if len(batch) >= FEWEST_FOR_A_TREE:
            _by_tree(batch, total, builder)
        elif batches and len(batches[0]) == 1 and batches[0][0][0].weight == term.weight == 1 and len(terms) > 2:
            total.add(applied(Op.ADD, term.value, batches.popleft()[0][0].value))
        else:
            total.add(term.value)


class _Batch(NamedTuple):
    """Terms that one tree counts, on so many clean `wires`."""

    terms: Sequence[Single]
    wires: int


def _cheapest_batches(singles: Sequence[Single], total: Total) -> list[Sequence[Single]]:
    """A fuller tree leaves fewer wires to the adder that takes its count, so smaller trees compete."""
    spare, measure, width = len(total.builder.spare), total.builder.request.measure, len(total.y)

    def cost(batches: Sequence[_Batch]) -> float:
        toffolis, most, per_and = 0.0, total.most, 1 if measure else 2
        if most is not None:  # A sum that is loaded is later undone, and then the last tree is paid for once.
            toffolis -= batches[-1].wires * per_and / 2
        for terms, wires in batches:
            count = sum(term.weight for term, _ in terms)
            toffolis += wires * per_and
            if most != 0:
                reached = width if most is None else min(width, (most + count).bit_length())
                toffolis += adder_cost(reached, spare - wires, measure, count.bit_length())
            most = None if most is None else most + count
        return toffolis

    fullest = _batches(singles, width, spare)
    if not singles or any(term.weight < 0 for term, _ in singles) or total.builder.request.for_depth:
        return [batch.terms for batch in fullest]
    most = max(batch.wires for batch in fullest)
    smaller = (_batches(singles, width, wires) for wires in range(most - 1, max(0, most - 1 - 2 * width), -1))
    return [batch.terms for batch in min([fullest, *smaller], key=cost)]


def _batches(singles: Sequence[Single], width: int, spare: int) -> list[_Batch]:
    """The last is the fullest."""
    batches, rest = [], singles[::-1]
    while rest:
        count, wires = _batch(rest, width, spare)
        batches.append(_Batch(rest[:count][::-1], wires))
        rest = rest[count:]
    return batches[::-1]


class Total:
    """A register that values are added to, and the `most` that it may hold by now, if that is known."""

    def __init__(self, y: Sequence[int], most: int | None, builder: PlanBuilder) -> None:
        self.y, self.most, self.builder = y, most, builder

    def add(self, value: Expr, most: int | None = None) -> None:
        empty, (least, plainly) = self.most == 0, bounds(value)
        self.most = None if self.most is None or least < 0 else self.most + (plainly if most is None else most)
        wires = self.y[: None if self.most is None else self.most.bit_length()]
        if empty and least >= 0 and most is not None:
            self.builder.load(wires, value)
        else:
            self.builder.add(wires, value)


def _batch(singles: Sequence[Single], width: int, spare: int) -> tuple[int, int]:
    """How many of the first terms one tree can count, or else 1, and on how many clean wires."""
    heights, count, wires, seen = [0] * width, 0, 0, set[tuple[int, ...]]()
    for term, digit in singles[: 2 * spare + 2]:
        for i in ones(term.weight % (1 << width)):
            heights[i] += 1
        needed = carries = 0
        for height in heights:
            carries = (height + carries) // 2
            needed += carries
        if term.weight.bit_count() != 1 or term.weight < 0 or needed > spare or (own := (*wires_of([digit]),)) in seen:
            break
        count, wires = count + 1, needed
        seen.add(own)
    return (count, wires) if count >= FEWEST_FOR_A_TREE else (1, 0)


def _by_tree(batch: Sequence[Single], total: Total, builder: PlanBuilder) -> None:
    columns: dict[int, deque[Digit]] = defaultdict(deque)
    for term, digit in batch:
        columns[term.weight.bit_length() - 1].append(digit)
    word: list[Digit] = []
    with builder.frame() as act:
        for i in range(len(total.y)):
            while len(column := columns[i]) > 1:
                last, *others = (column.popleft() for _ in range(min(3, len(column))))
                host, rest = spelt([last]), [spelt([digit]) for digit in others]
                both = [applied(Op.XOR, host, each) for each in rest]
                carry = (
                    applied(Op.XOR, host, applied(Op.BIT_AND, *both))
                    if len(rest) > 1
                    else applied(Op.BIT_AND, host, rest[0])
                )
                if i + 1 < len(total.y):
                    columns[i + 1].append(wires_of(digits(builder.held(carry, 1), 1) or [])[0])
                builder.xor(wires_of([last]), applied(Op.XOR, *rest, Const(0)))
                column.appendleft(last)
            word.append(columns[i][0] if columns[i] else None)
        act()
        total.add(spelt(word), sum(term.weight for term, _ in batch))
