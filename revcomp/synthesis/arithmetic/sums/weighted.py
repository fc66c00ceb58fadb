"""Adds many bits that each have a weight, by the binary digits of the weights.

Adding a weight under a control costs a whole adder. But write each bit into column j wherever its weight has a 1 there.
Then each column only needs counting, at a few Toffolis a bit. Or, with no clean wire for that, one bit from every
column makes a number for a plain adder. A negative weight becomes w + |w|·(not x).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from revcomp.ir.expression import Const, Expr, combined
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.logic.wiring import Digit, spelt, wires_of
from revcomp.synthesis.arithmetic.terms import Term
from revcomp.synthesis.plans import PlanBuilder

_FEWEST = 6

Columns = Sequence[Sequence[Digit]]
Addends = Iterable[tuple[int, Expr]]
"""Values, each with the bit at which it is added."""


def ways(terms: Sequence[Term], y: Sequence[int], empty: bool) -> Iterator[Callable[[PlanBuilder], object]]:
    """For y += the terms, or y = them if it is `empty`."""
    singles = {term: bit if term.weight > 0 else ~bit for term in terms if (bit := term.literal) is not None}
    sizes = {abs(term.weight) for term in singles} - {1}
    if len(singles) >= _FEWEST and sum(size.bit_count() for size in sizes) > 1:
        columns = [[digit for term, digit in singles.items() if abs(term.weight) >> j & 1] for j in range(len(y))]
        offset = sum(min(term.weight, 0) for term in singles)
        rest = [*(term.value for term in terms if term not in singles), *([Const(offset)] if offset else [])]
        yield from (partial(_add, list(split(columns)), rest, y, empty) for split in (_counts, _rows))


def _counts(columns: Columns) -> Addends:
    return ((j, combined(Op.ADD, [spelt([digit]) for digit in column])) for j, column in enumerate(columns) if column)


def _rows(columns: Columns) -> Addends:
    """An adder changes its operand while it works, so no wire comes twice in a row."""
    left = [list(column) for column in columns]
    while any(left):
        row, used = list[Digit](), set[int]()
        for column in left:
            at = next((i for i, digit in enumerate(column) if used.isdisjoint(wires_of([digit]))), None)
            row.append(None if at is None else column.pop(at))
            used.update(wires_of(row[-1:]))
        first = next(j for j, digit in enumerate(row) if digit is not None)
        yield first, spelt(row[first:])


def _add(addends: Addends, rest: Sequence[Expr], y: Sequence[int], empty: bool, builder: PlanBuilder) -> None:
    most = 0
    for j, value in addends:
        add = builder.load if empty and not most else builder.add
        most += bounds(value).most << j
        add(y[j : most.bit_length() if empty else None], value)
    if rest:
        builder.add(y, combined(Op.ADD, rest))
