"""Collects and cancels the terms of an XOR.

Each term is a value under a guard. Equal values are written once, under the XOR of their guards. Values under opposite
guards become the two sides of a choice.

(a + b if s else 0) ^ (b + a if t else 0)        becomes        a + b if s ^ t else 0
(a if s else 0) ^ (b if not s else 0)            becomes        a if s else b
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from revcomp.ir.definedness import can_fail
from revcomp.ir.expression import Apply, Const, Expr, applied, combined, is_bit, provided, truth_of
from revcomp.ir.operations import Op
from revcomp.ir.steps.promises import ALWAYS
from revcomp.passes.comparisons import opposites, parity_of_tests
from revcomp.passes.sums import Sums, TooLong


def collected_parity(parity: Expr) -> Expr:
    """An equal expression with fewer terms, or the same one."""
    if can_fail(parity):
        return parity
    terms = list(_guarded_terms(parity))
    values: dict[Expr, list[Expr]] = {}
    for value, own in _guards_of_each_value(terms):
        if (guard := parity_of_tests(own)) != Const(0):
            values.setdefault(guard, []).append(value)
    left = list(_written({guard: combined(Op.XOR, own) for guard, own in values.items()}))
    return combined(Op.XOR, left) if len(left) < len(terms) else parity


def _guarded_terms(value: Expr) -> Iterator[tuple[Expr, Expr]]:
    """A bit guards the value 1, so that all the bits meet in one guard."""
    match value:
        case Apply(Op.XOR, args):
            for arg in args:
                yield from _guarded_terms(arg)
        case Apply(Op.IF, (test, yes, Const(0))):
            yield truth_of(test), yes
        case _ if value.reads and is_bit(value):
            yield value, Const(1)
        case _:
            yield ALWAYS, value


def _guards_of_each_value(terms: list[tuple[Expr, Expr]]) -> list[tuple[Expr, list[Expr]]]:
    """Values are equal if they multiply out to the same sum."""
    sums, found = Sums(), dict[Hashable, tuple[Expr, list[Expr]]]()
    for guard, value in terms:
        try:
            key: Hashable = frozenset(sums.expanded(value).items())
        except TooLong:
            key = value
        found.setdefault(key, (value, []))[1].append(guard)
    return list(found.values())


def _written(values: dict[Expr, Expr]) -> Iterator[Expr]:
    """The terms, from the value under each guard."""
    while values:
        guard = next(iter(values))
        value = values.pop(guard)
        if guard == ALWAYS:
            yield from value.args if isinstance(value, Apply) and value.op is Op.XOR else [value]
        elif opposite := next((other for other in opposites(guard) if other in values), None):
            yield applied(Op.IF, guard, value, values.pop(opposite))
        else:
            yield guard if value == Const(1) else provided(guard, value)
