"""Statements in a row that each act for another value of one index, as `a[i] += v` comes to.

They are visited by unary iteration (Babbush et al., arXiv:1805.03662): a tree of flags on the index's bits, in which
one AND serves both children. N cases then take N - 2 ANDs, and each acts under a single wire.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

from revcomp.ir.expression import Apply, Bits, Const, Expr, applied, combined, low, negation, reads_of, renumber
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.ir.steps.blocks import PlacedStep, touched_by, updating
from revcomp.ir.steps.updates import Add, Load, When, Xor
from revcomp.logic.wiring import is_wiring
from revcomp.passes.conditioning import conditioned
from revcomp.support.arrays import mask_of
from revcomp.synthesis.plans import PlanBuilder

_FEWEST_CASES = 3


Holder = Callable[[Expr, PlanBuilder], Expr]
"""Gives a value as wiring, within a frame."""


class _Case(NamedTuple):
    """The `body` acts if `index` is `value`, and all the `guards` hold."""

    guards: tuple[Expr, ...]
    subject: Expr
    value: int
    body: PlacedStep


def ways(parts: Sequence[PlacedStep], hold_in_place: Holder) -> list[Callable[[PlanBuilder], None]]:
    """An index that takes work is loaded, or made on its own operands, which spares doing that work twice."""
    if len(parts) < _FEWEST_CASES or not (runs := [cases for _, cases in _runs(parts) if cases]):
        return []
    holders = [None, hold_in_place] if any(map(_can_be_made_in_place, runs)) else [None]
    return [partial(_in_order, parts, holder) for holder in holders]


def _can_be_made_in_place(cases: Sequence[_Case]) -> bool:
    guards, index = cases[0].guards, cases[0].subject
    others = reads_of(*guards) | touched_by([case.body for case in cases])
    return not is_wiring(index) and not index.reads & others


def _in_order(parts: Sequence[PlacedStep], hold_in_place: Holder | None, builder: PlanBuilder) -> None:
    for run, cases in _runs(parts):
        if not cases:
            for part in run:
                builder.do(part, statement=True)
            continue
        guards, index = cases[0].guards, cases[0].subject
        with builder.frame() as act:
            width = bounds(index).width
            if hold_in_place and _can_be_made_in_place(cases):
                index = low(hold_in_place(index, builder), width)
            held = index if isinstance(index, Bits) else builder.held(index, width)
            act()
            assert isinstance(held, Bits)
            _visit([*guards], cases, held.wires, 0, builder)


def _runs(parts: Sequence[PlacedStep]) -> Iterator[tuple[list[PlacedStep], list[_Case]]]:
    """Neighbours, with their cases if those are of one index and exclude each other."""
    for _, group in groupby(((part, _as_case(part, ())) for part in parts), lambda each: each[1] and each[1][:2]):
        run, cases = list[PlacedStep](), list[_Case]()
        for part, case in group:
            if case and any(other.value == case.value for other in cases):
                yield run, cases if len(cases) >= _FEWEST_CASES else []
                run, cases = [], []
            run.append(part)
            if case:
                cases.append(case)
        yield run, cases if len(cases) >= _FEWEST_CASES else []


def _as_case(part: PlacedStep, guards: tuple[Expr, ...]) -> _Case | None:
    step, wires = part.step, part.wires
    match step:
        case When(inputs, test, body):
            inner = replace(part, step=body, wires=wires[inputs:])
        case Xor(inputs, _, Apply(Op.IF, (test, value, Const(0))), None) | Add(
            inputs, _, Apply(Op.IF, (test, value, Const(0)))
        ):
            if isinstance(step, Load):
                return None
            inner = replace(
                updating(type(step), wires[inputs:], renumber(value, wires), part.inverse), origin=part.origin
            )
        case _:
            return None
    match test := renumber(test, wires):
        case Apply(Op.EQ, (index, Const(value_))) if 0 <= bounds(index).least <= value_ <= bounds(index).most:
            is_apart = not index.reads & mask_of(inner.writes) and bounds(index).most > 1
            return _Case(guards, index, value_, inner) if is_apart else None
        case Bits((_,)) if not guards:
            return _as_case(inner, (test,))
    return None


def _visit(tests: list[Expr], cases: Sequence[_Case], wires: Sequence[int], bit: int, builder: PlanBuilder) -> None:
    """The cases agree on the index's bits below this one, and the tests say that the index does too."""
    if bit == len(wires) or len(cases) < 2:
        for case in cases:
            rest = [_literal(wires[i], case.value >> i & 1) for i in range(bit, len(wires))]
            builder.do(conditioned(combined(Op.AND, [*tests, *rest]), case.body), statement=True)
        return
    zeros, ones = ([case for case in cases if case.value >> bit & 1 == side] for side in (0, 1))
    off, on = _literal(wires[bit], 0), _literal(wires[bit], 1)
    if len(tests) != 1 or not builder.spare or not zeros or not ones:
        _visit([*tests, off], zeros, wires, bit + 1, builder)
        _visit([*tests, on], ones, wires, bit + 1, builder)
        return
    builder.load(flag := builder.take(1), applied(Op.AND, *tests, off))
    _visit([Bits(tuple(flag))], zeros, wires, bit + 1, builder)
    builder.xor(flag, tests[0])
    _visit([Bits(tuple(flag))], ones, wires, bit + 1, builder)
    builder.load(flag, applied(Op.AND, *tests, on), inverse=True)
    builder.give_back(flag)


def _literal(wire: int, value: int) -> Expr:
    return Bits((wire,)) if value else negation(Bits((wire,)))
