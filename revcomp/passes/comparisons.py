"""Joins and matches conditions that compare the same two values.

A comparison of a with b is the set of signs of a - b for which it holds. So an AND, OR or XOR of two such comparisons
is that of their sets, which is one comparison again, or a constant.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from revcomp.ir.expression import Apply, Const, Expr, applied, combined, negation, truth_of
from revcomp.ir.operations import COMPARISONS, DEFINITIONS, MIRRORED, OPPOSITE, Op

SIGNS = (-1, 0, 1)
SIGNS_OF = {op: frozenset(sign for sign in SIGNS if DEFINITIONS[op].meaning(sign, 0)) for op in COMPARISONS}
_BY_SIGNS = {signs: op for op, signs in SIGNS_OF.items()}


def spellings(test: Expr) -> list[Expr]:
    """The bit, and its mirror image if it is a comparison."""
    if isinstance(test, Apply) and test.op in COMPARISONS:
        return [test, applied(MIRRORED[test.op], *test.args[::-1])]
    return [test]


def opposites(test: Expr) -> list[Expr]:
    """The plain spellings of the bit that holds just when this one does not."""
    if isinstance(test, Apply) and test.op in COMPARISONS:
        return [*spellings(applied(OPPOSITE[test.op], *test.args)), *map(negation, spellings(test))]
    return spellings(negation(test))


def joined_comparisons(op: Op, tests: Sequence[Expr]) -> list[Expr]:
    """Fewer bits with the same AND, OR or XOR: the comparisons of each two values are one."""
    found: list[Expr | tuple[Expr, ...]] = []
    signs: dict[tuple[Expr, ...], frozenset[int]] = {}
    for test in tests:
        if not isinstance(test, Apply) or test.op not in COMPARISONS:
            found.append(test)
        elif test.args in signs:
            signs[test.args] = _joined(op, signs[test.args], SIGNS_OF[test.op])
        elif test.args[::-1] in signs:
            signs[test.args[::-1]] = _joined(op, signs[test.args[::-1]], SIGNS_OF[MIRRORED[test.op]])
        else:
            found.append(test.args)
            signs[test.args] = SIGNS_OF[test.op]
    return [_comparison(each, signs[each]) if isinstance(each, tuple) else each for each in found]


def _joined(op: Op, first: frozenset[int], second: frozenset[int]) -> frozenset[int]:
    if op is Op.XOR:
        return first ^ second
    return first | second if op is Op.OR else first & second


def _comparison(sides: tuple[Expr, ...], signs: frozenset[int]) -> Expr:
    return applied(_BY_SIGNS[signs], *sides) if signs in _BY_SIGNS else Const(int(bool(signs)))


def parity_of_tests(tests: Sequence[Expr]) -> Expr:
    """The XOR of some bits, without those that cancel."""
    if len(tests) == 1:
        return tests[0]
    plain: list[Expr] = []
    for test in tests:
        plain += [Const(1), truth_of(test.args[0])] if isinstance(test, Apply) and test.op is Op.NOT else [test]
    odd = [test for test, count in Counter(joined_comparisons(Op.XOR, plain)).items() if count % 2]
    open_ = [test for test in odd if not isinstance(test, Const)]
    if Const(1) not in odd:
        return combined(Op.XOR, open_)
    return negation(combined(Op.XOR, open_)) if open_ else Const(1)
