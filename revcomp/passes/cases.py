"""Splits an assignment that has no updates as a whole, and is too wide for a table, into cases that may have some.

The tests of its condition that read only other wires go outside it. Then each part that has few values, and does not
read the targets, is tried as a constant: `x *= 5 ** (a % 4)` is four multiplications, each under its value of `a % 4`.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from revcomp.ir.definedness import can_fail, can_hold
from revcomp.ir.expression import Const, Expr, applied, combined, conjuncts, reads_of, replaced, walk
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.ir.statements import Assignment
from revcomp.passes.simplifying import simplified
from revcomp.support.arrays import mask_of

_MOST_CASES, _MOST_PARTS = 32, 6
_DECIDED_BY_ITS_TABLE = 12
"""An assignment on no more wires has been tried on every state, so its refusal stands."""


class Case(NamedTuple):
    """The assignment acts if the `test` holds, which it does not change."""

    test: Expr
    assignment: Assignment


def ways_to_split(written: Assignment) -> Iterator[list[Case]]:
    """In each way, no two tests hold at once."""
    if (whole := _with_tests_outside([], written)).assignment != written:
        yield [whole]
    changed = mask_of(written.changed)
    if (changed | reads_of(written.condition, *written.values)).bit_count() <= _DECIDED_BY_ITS_TABLE:
        return
    parts = dict.fromkeys(part for value in written.values for part in walk(value))
    sizes = {part: bounds(part).most - bounds(part).least + 1 for part in parts if part.reads}
    few = [part for part, size in sizes.items() if size <= _MOST_CASES and not part.reads & changed]
    for part in sorted((part for part in few if not can_fail(part)), key=sizes.__getitem__)[:_MOST_PARTS]:
        yield list(_for_each_value(part, written))


def _for_each_value(part: Expr, written: Assignment) -> Iterator[Case]:
    least, most = bounds(part)
    ranges = [
        applied(Op.LT, each.value, Const(each.limit)) for each in written.bounded if each.value.reads & part.reads
    ]
    for number in map(Const, range(least, most + 1)):
        test = applied(Op.EQ, part, number)
        if can_hold(combined(Op.AND, [*ranges, test])):
            condition, *values = (
                simplified(replaced(each, part, number)) for each in (written.condition, *written.values)
            )
            if condition != Const(0):
                yield _with_tests_outside([test], written._replace(values=tuple(values), condition=condition))


def _with_tests_outside(outside: list[Expr], written: Assignment) -> Case:
    own, inside = mask_of(written.changed) | reads_of(*written.values), []
    for test in conjuncts(written.condition):
        if test.reads & own or can_fail(test):
            inside.append(test)
        else:
            outside = [*outside, test]
    return Case(combined(Op.AND, outside), written._replace(condition=combined(Op.AND, inside)))
