"""The least and the most that a sum or a product can be, so that its word has no bits that are always zero.

A solver is slow to see that such a bit is zero. The compiler's own ranges are not used, since a fault in them would
then be on both sides of a proof.
"""

from __future__ import annotations

from functools import lru_cache

from revcomp.ir.expression import Apply, Bits, Const, Expr, fields
from revcomp.ir.operations import COMPARISONS, Op


@lru_cache(maxsize=1 << 12)
def extremes(expr: Expr) -> tuple[int, int] | None:
    match expr:
        case Const(value):
            return value, value
        case Bits(wires):
            return 0, (1 << len(wires)) - 1
        case Apply(Op.JOIN):
            return 0, (1 << sum(size for _, size in fields(expr))) - 1
        case Apply(Op.SIGNED, (_, Const(size))):
            return -1 << size - 1, (1 << size - 1) - 1
        case Apply(Op.MOD, (_, Const(modulus))) if modulus > 0:
            return 0, modulus - 1
        case Apply(op) if op is Op.NOT or op in COMPARISONS:
            return 0, 1
        case Apply(op, args):
            values = args[1:] if op is Op.IF else args
            known = [*filter(None, map(extremes, values))]
            return _from_operands(op, known) if len(known) == len(values) else None
    return None


def _from_operands(op: Op, operands: list[tuple[int, int]]) -> tuple[int, int] | None:
    least, most = min(low for low, _ in operands), max(high for _, high in operands)
    match op:
        case Op.IF | Op.AND | Op.OR | Op.MIN | Op.MAX:  # Each gives one of its operands.
            return least, most
        case Op.BIT_AND | Op.BIT_OR | Op.XOR if least >= 0:
            return 0, (1 << most.bit_length()) - 1
        case Op.NEG:
            return -most, -least
        case Op.ABS:
            return 0, max(most, -least)
        case Op.POPCOUNT:
            return 0, max(most, -least).bit_length()
        case Op.ADD | Op.MUL:
            least, most = operands[0]
            for low, high in operands[1:]:
                corners = [a + b if op == Op.ADD else a * b for a in (least, most) for b in (low, high)]
                least, most = min(corners), max(corners)
            return least, most
    return None
