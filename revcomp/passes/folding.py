"""Works out the operations whose result the form or the ranges of their operands decide."""

from __future__ import annotations

from collections.abc import Callable

from revcomp.ir.building import folded
from revcomp.ir.definedness import can_fail
from revcomp.ir.expression import Apply, Bits, Const, Expr, Lookup, applied, combined, is_bit, negation, truth_of
from revcomp.ir.operations import COMPARISONS, DEFINITIONS, MIRRORED, Op
from revcomp.ir.ranges import Range

_SIGNS = (-1, 0, 1)
_BY_SIGNS = {frozenset(sign for sign in _SIGNS if DEFINITIONS[op].meaning(sign, 0)): op for op in COMPARISONS}
"""Each comparison, by the signs of the difference for which it holds."""

_SIGNS_OF = {op: signs for signs, op in _BY_SIGNS.items()}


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
    return frozenset(sign for sign, can in zip(_SIGNS, (least < 0, least <= 0 <= most, most > 0), strict=True) if can)


def _comparison(node: Apply, possible: frozenset[int]) -> Expr:
    if possible <= _SIGNS_OF[node.op]:
        return Const(1)
    return node if possible & _SIGNS_OF[node.op] else Const(0)


def _connective(node: Apply) -> Expr:
    """An AND or an OR of bits. Comparisons of the same two values become one."""
    settling = Const(int(node.op is Op.OR))
    tests: dict[Expr | tuple[Expr, ...], Expr] = {}
    for test in node.args:
        if isinstance(test, Apply) and test.op in COMPARISONS:
            if test.args[::-1] in tests:
                test = applied(MIRRORED[test.op], *test.args[::-1])
            tests[test.args] = _joined(node.op, tests.get(test.args, test), test)
        else:
            tests[test] = test
    open_ = [test for test in tests.values() if not isinstance(test, Const)]
    if settling in tests.values() or any(negation(test) in tests for test in open_):
        return settling
    return truth_of(combined(node.op, open_))


def _joined(op: Op, earlier: Expr, test: Apply) -> Expr:
    before = frozenset(_SIGNS if earlier == Const(1) else ())
    if isinstance(earlier, Apply):
        before = _SIGNS_OF[earlier.op]
    signs = before | _SIGNS_OF[test.op] if op is Op.OR else before & _SIGNS_OF[test.op]
    return applied(_BY_SIGNS[signs], *test.args) if signs in _BY_SIGNS else Const(int(bool(signs)))
