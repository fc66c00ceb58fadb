"""The least and the most that a sum or a product can be, so that its word has no bits that are always zero.

A solver is slow to see that such a bit is zero. The compiler's own ranges are not used, since a fault in them would
then be on both sides of a proof.
"""

from __future__ import annotations

from functools import lru_cache

from revcomp.ir.expression import Apply, Bits, Const, Expr, fields
from revcomp.ir.operations import Op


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
        case Apply(Op.NEG, (inner,)) if found := extremes(inner):
            return -found[1], -found[0]
        case Apply(Op.ADD | Op.MUL as op, args) if len(known := [*filter(None, map(extremes, args))]) == len(args):
            least, most = known[0]
            for low, high in known[1:]:
                corners = [a + b if op == Op.ADD else a * b for a in (least, most) for b in (low, high)]
                least, most = min(corners), max(corners)
            return least, most
    return None
