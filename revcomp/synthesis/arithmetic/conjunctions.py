"""y ^= value under the AND of many tests, such as the clauses of a formula, on few wires.

With clean wires, tests go in groups. Each group's AND is loaded on a flag, by a smaller plan that clears its own
flags, and so k wires and d levels reach about C(k, d) tests at 2^d times their cost. With none, a borrowed wire does
(Ben-Or and Cleve, 1992; second hand), at n² for n tests:

    y ^= d·q;   d ^= p;   y ^= d·q;   d ^= p          comes to   y ^= p·q
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial

from revcomp.ir.expression import (
    Apply,
    Bits,
    Const,
    Expr,
    combined,
    conjuncts,
    is_bit,
    negation,
    provided,
)
from revcomp.ir.operations import Op
from revcomp.ir.steps.blocks import updating
from revcomp.ir.steps.updates import Xor
from revcomp.logic.wiring import is_wiring
from revcomp.synthesis.plans import PlanBuilder
from revcomp.synthesis.request import Request, TooFewClean

_MOST_TOGGLED = 64
"""With no budget given, more tests than this get clean wires."""


def ways(step: Xor, request: Request) -> list[Callable[[PlanBuilder], object]]:
    match step.value:
        case Apply(Op.IF, (condition, value, Const(0))):
            pass
        case Apply(Op.AND | Op.OR | Op.NOT | Op.BIT_AND) as condition if is_bit(condition) and step.outputs == 1:
            value = Const(1)
        case _:
            return []
    parts = list(dict.fromkeys(conjuncts(condition)))
    literals, tests = [part for part in parts if is_wiring(part)], [part for part in parts if not is_wiring(part)]
    if not tests:
        return []
    bare = value == Const(1) and step.outputs == 1
    if len(tests) == 1 and _is_negative(tests[0]) and (bare or not request.clean):
        return [partial(_by_complement, step, literals, tests[0], value)]
    if len(tests) == 1 and bare:
        return []
    found: list[Callable[[PlanBuilder], object]] = [partial(_by_flags, step, literals, tests, value, 0)]
    if 2 < len(request.clean) <= len(tests):
        found.append(partial(_by_flags, step, literals, tests, value, 1))
    if len(tests) > 1 << len(request.clean) or len(request.clean) < 2:
        found.append(partial(_by_toggling, step, literals, tests, value))
    return found


def _is_negative(test: Expr) -> bool:
    return isinstance(test, Apply) and test.op in (Op.NOT, Op.OR, Op.NE)


def _opposite(test: Expr) -> Expr:
    return Apply(Op.EQ, test.args) if isinstance(test, Apply) and test.op == Op.NE else negation(test)


def _under(tests: Sequence[Expr], value: Expr) -> Expr:
    return combined(Op.AND, tests) if value == Const(1) else provided(combined(Op.AND, tests), value)


def _by_complement(step: Xor, literals: Sequence[Expr], test: Expr, value: Expr, builder: PlanBuilder) -> None:
    builder.do(updating(type(step), step.writes, _under([*literals, *conjuncts(_opposite(test))], value)))
    builder.xor(step.writes, _under(literals, value))


@cache
def _reach(wires: int, levels: int) -> int:
    """How many tests can be ANDed onto a wire with this many flags."""
    if wires <= 0 or not levels:
        return 1
    return 1 + sum(_reach(left, levels - 1) for left in range(wires))


def _sizes(count: int, wires: int) -> list[int]:
    """The sizes of the groups, which leave one test over. As few as can be are in the deepest."""
    levels = next(depth for depth in range(1, wires + 2) if _reach(wires, depth) >= count or depth > wires)
    sizes = [_reach(left, max(0, levels - 2)) for left in reversed(range(wires))][: count - 1]
    for i in range(len(sizes)):
        sizes[i] = min(_reach(wires - 1 - i, levels - 1), sizes[i] + count - 1 - sum(sizes))
    return sizes


def _by_flags(
    step: Xor, literals: list[Expr], tests: list[Expr], value: Expr, reserve: int, builder: PlanBuilder
) -> None:
    """`reserve` wires are left to the tests themselves."""
    wires, bare = min(len(builder.spare) - reserve, len(tests)), value == Const(1) and step.outputs == 1
    count = len(tests) + (not bare)
    if wires < 1 or (wires < count - 1 and _reach(wires, wires) < count):
        raise TooFewClean("revcomp needs more clean ancillas to join these tests", 1)
    sizes = [1] * (count - 1) if wires >= count - 1 else _sizes(count, wires)
    if not bare and len(tests) > 1 and not isinstance(value, Const):
        sizes = [len(tests)]
    with builder.frame() as act:
        flags = []
        for size in sizes:
            flags.append(builder.held(combined(Op.AND, tests[:size]), 1))
            tests = tests[size:]
        if tests and _is_negative(tests[0]) and len(builder.spare) > reserve:
            flags, tests = [*flags, builder.held(tests[0], 1)], []
        act()
        builder.do(updating(type(step), step.writes, _under([*literals, *flags, *tests], value)))


def _by_toggling(step: Xor, literals: list[Expr], tests: list[Expr], value: Expr, builder: PlanBuilder) -> None:
    too_many = builder.request.practical and len(tests) > _MOST_TOGGLED << len(builder.spare)
    if too_many or not (wire := builder.idle([*range(step.width), *builder.spare], 1)):
        raise TooFewClean("revcomp needs another ancilla to join these tests", 1)
    half = (len(tests) + 1) // 2 if value == Const(1) and step.outputs == 1 else len(tests)
    rest = _under([Bits((wire[0],)), *tests[half:]], value)
    builder.xor(step.writes, rest)
    with builder.frame() as act:
        builder.xor(wire, combined(Op.AND, [*literals, *tests[:half]]))
        act()
        builder.xor(step.writes, rest)
