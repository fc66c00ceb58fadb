"""Works out the operations whose result the form or the ranges of their operands decide."""

from __future__ import annotations

from collections.abc import Callable

from revcomp.ir.building import folded
from revcomp.ir.definedness import can_fail
from revcomp.ir.expression import Apply, Bits, Const, Expr, Lookup, combined, is_bit, truth_of
from revcomp.ir.operations import COMPARISONS, Op
from revcomp.ir.ranges import Range
from revcomp.passes.comparisons import SIGNS, SIGNS_OF, joined_comparisons, opposites


def fold(node: Expr, range_of: Callable[[Expr], Range]) -> Expr:
    """The node in a simpler form, or as it is. Its operands are folded already."""
    if not isinstance(node, Apply | Lookup):
        return node
    if not node.reads:
        return folded(node)
    least, most = range_of(node)
    if least == most:
        return Const(least)
    match node:
        case Apply(op, (a, b)) if op in COMPARISONS:
            return _comparison(node, _possible_signs(a, b, range_of))
        case Apply(Op.IF, (Const(test), yes, no)):
            return yes if test else no
        case Apply(Op.IF, (_, yes, no)) if yes == no:
            return yes
        case Apply(Op.AND | Op.OR) if all(map(is_bit, node.args)) and not can_fail(node):
            return _connective(node)
        case Apply(Op.MIN | Op.MAX | Op.BIT_AND | Op.BIT_OR as op, args) if len({*args}) < len(args):
            return combined(op, list(dict.fromkeys(args)))
        case Apply(Op.MOD, (inner, Const(modulus))) if range_of(inner).least >= 0 and range_of(inner).most < modulus:
            return inner
        case Apply(Op.MOD, (Bits(wires), Const(modulus))) if modulus > 0 and modulus.bit_count() == 1:
            return Bits(wires[: modulus.bit_length() - 1])
        case Apply(Op.BIT_AND, (Bits(wires), Const(mask))) if mask > 0 and not mask & mask + 1:
            return Bits(wires[: mask.bit_length()])
        case Apply(Op.SHIFT_RIGHT, (Bits(wires), Const(by))) if by >= 0:
            return Bits(wires[by:])
        case Apply(Op.POWER, (Const(1), _)):
            return Const(1)
    return node


def _possible_signs(a: Expr, b: Expr, range_of: Callable[[Expr], Range]) -> frozenset[int]:
    """The signs that a - b can have."""
    if a == b:
        return frozenset([0])
    least, most = range_of(a).least - range_of(b).most, range_of(a).most - range_of(b).least
    return frozenset(sign for sign, can in zip(SIGNS, (least < 0, least <= 0 <= most, most > 0), strict=True) if can)


def _comparison(node: Apply, possible: frozenset[int]) -> Expr:
    if possible <= SIGNS_OF[node.op]:
        return Const(1)
    return node if possible & SIGNS_OF[node.op] else Const(0)


def _connective(node: Apply) -> Expr:
    """An AND or an OR of bits. Comparisons of the same two values become one."""
    settling, tests = Const(int(node.op is Op.OR)), dict.fromkeys(joined_comparisons(node.op, node.args))
    open_ = [test for test in tests if not isinstance(test, Const)]
    if settling in tests or any(opposite in tests for test in open_ for opposite in opposites(test)):
        return settling
    return truth_of(combined(node.op, open_))
