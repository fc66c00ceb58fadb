"""Spells a bitwise function of three words with one AND, where one is enough.

That holds for any of degree two, such as a choice, `b & c | ~b & d`, or a majority.
"""

from __future__ import annotations

from functools import cache
from itertools import combinations

from revcomp.ir.expression import Apply, Const, Expr, applied, combined
from revcomp.ir.operations import BITWISE, DEFINITIONS, Op
from revcomp.support.arrays import ones

_COLUMNS = (0xAA, 0xCC, 0xF0, 0xFF)
"""The truth tables of the three words, and of the constant -1."""
_TALLEST = 6


def with_one_and(node: Apply) -> Expr:
    """The same value, or the node itself if it has no such spelling or needs none."""
    words, ands = dict[Expr, int](), set[Expr]()

    def table(part: Expr, height: int) -> int:
        if not isinstance(part, Apply) or part.op not in BITWISE or not height:
            return _COLUMNS[min(words.setdefault(part, len(words)), 2)]
        if part.op in (Op.BIT_AND, Op.BIT_OR):
            ands.add(part)
        return DEFINITIONS[part.op].meaning(*(table(arg, height - 1) for arg in part.args)) & 0xFF

    truth = table(node, _TALLEST)
    if len(words) > 3 or len(ands) < 2 or not all(word.reads for word in words) or truth not in _spellings():
        return node
    terms: list[Expr] = [Const(0), Const(0), Const(0), Const(-1)]
    terms[: len(words)] = words
    rest, *factors = (combined(Op.XOR, [terms[i] for i in ones(mask)]) for mask in _spellings()[truth])
    if not factors:
        return rest
    product = applied(Op.BIT_AND, *factors)
    return product if rest == Const(0) else applied(Op.XOR, rest, product)


@cache
def _spellings() -> dict[int, tuple[int, ...]]:
    """For each truth table, the masks of the words in an XOR and in two factors, with as few words as can be."""

    def parity(mask: int) -> int:
        return DEFINITIONS[Op.XOR].meaning(0, *(_COLUMNS[i] for i in ones(mask)))

    options = [(rest, a, b) for rest in range(16) for a, b in combinations(range(1, 16), 2)]
    options.sort(key=lambda masks: sum(mask.bit_count() for mask in masks), reverse=True)
    found: dict[int, tuple[int, ...]] = {parity(rest) ^ parity(a) & parity(b): (rest, a, b) for rest, a, b in options}
    return found | {parity(rest): (rest,) for rest in range(16)}
