"""Adds many narrow values to a wide total by counting their bits.

Each value would take a whole adder of its own. Instead, a batch of them is held on clean wires, their bits are counted
together at about two Toffolis each, and the batch is cleared. So for flags such as `a[i] == b[i]`,

    y += f + g + h + ...        becomes        t = f, g, h, ...;  y += popcount(t);  clear t

A value that is wiring needs no holding. A negative weight on a bit x becomes w + |w|·(not x).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from revcomp.ir.expression import Apply, Const, Expr, applied, combined, operands, operation_of
from revcomp.ir.operations import BITWISE, Op
from revcomp.ir.ranges import bounds
from revcomp.logic.wiring import Digit, is_wiring, negated, part_of, spelt, unsigned_digits
from revcomp.synthesis.arithmetic.sums.counting import FEWEST_FOR_A_TREE, Total
from revcomp.synthesis.arithmetic.terms import Term
from revcomp.synthesis.plans import PlanBuilder

_SHARES = (0.5, 0.625, 0.75)
"""Of the clean wires, to hold values. A half leaves each bit a full adder, and more makes fewer batches."""


def ways(terms: Sequence[Term], y: Sequence[int], empty: bool, spare: int) -> Iterator[Callable[[PlanBuilder], object]]:
    """For y += the terms, or y = them if it is `empty`."""
    narrow = [term for term in terms if _is_narrow(term, len(y))]
    if len(narrow) >= FEWEST_FOR_A_TREE and any(term.literal is None or term.weight < 0 for term in narrow):
        rest = [term.value for term in terms if not _is_narrow(term, len(y))]
        for batches in dict.fromkeys(_batches(narrow, int(share * spare)) for share in _SHARES):
            if batches:
                yield partial(_add, batches, rest, y, empty)


def as_flags(value: Expr) -> Expr | None:
    """The number of ones in a bitwise value, as a sum of flags. Those need not all be held at once."""
    if bounds(value).least < 0 or not all(map(is_wiring, _bitwise_operands(value))):
        return None
    return combined(Op.ADD, [_bit(value, position) for position in range(bounds(value).width)])


def _bitwise_operands(value: Expr) -> list[Expr]:
    if operation_of(value) in BITWISE and not is_wiring(value):
        return [leaf for operand in operands(value) for leaf in _bitwise_operands(operand)]
    return [value]


def _bit(value: Expr, position: int) -> Expr:
    if is_wiring(value) or not isinstance(value, Apply):
        return part_of(value, position, 1)
    op = Op.NOT if value.op is Op.INVERT else value.op
    return applied(op, *(_bit(operand, position) for operand in value.args))


def _unweighted(term: Term) -> Expr:
    return term._replace(weight=1).value if term.factors else term.condition


def _is_narrow(term: Term, width: int) -> bool:
    """Whether counting its bits may cost less than an adder of this width."""
    span = bounds(value := _unweighted(term))
    return bool(value.reads) and span.least >= 0 and (span.width == 1 or 2 * span.width < width)


def _batches(terms: Sequence[Term], room: int) -> tuple[tuple[Term, ...], ...]:
    """The terms in groups that each fit so many wires. There are none if the groups would be too small to gain."""
    batches, used = [list[Term]()], 0
    for term in sorted(terms, key=lambda each: abs(each.weight)):
        wires = 0 if is_wiring(value := _unweighted(term)) else bounds(value).width
        if wires > room:
            return ()
        if used + wires > room:
            batches.append([])
            used = 0
        batches[-1].append(term)
        used += wires
    return tuple(map(tuple, batches)) if len(terms) >= 2 * len(batches) else ()


def _add(
    batches: Sequence[Sequence[Term]], rest: Sequence[Expr], y: Sequence[int], empty: bool, builder: PlanBuilder
) -> None:
    total, offset = Total(y, 0 if empty else None, builder), 0
    for batch in batches:
        with builder.frame() as act:
            bits = [bit for term in batch for bit in _held_bits(term, builder)]
            act()
            offset += sum(min(weight, 0) for weight, _ in bits)
            singles = [Term(abs(weight), (), (spelt([bit if weight > 0 else negated(bit)]),)) for weight, bit in bits]
            count = combined(Op.ADD, [single.value for single in singles])
            total.add(count, bounds(count).most)
    builder.add(y, combined(Op.ADD, [*rest, Const(offset)] if offset else rest))


def _held_bits(term: Term, builder: PlanBuilder) -> list[tuple[int, Digit]]:
    """The term as weights on digits."""
    value = _unweighted(term)
    if not is_wiring(value):
        value = builder.held(value, bounds(value).width)
    word = unsigned_digits(value)
    assert word is not None
    return [(term.weight << i, digit) for i, digit in enumerate(word) if digit is not None]
