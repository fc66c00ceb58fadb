"""Turns a branch into steps under its condition, or lets its two sides share the work that they have in common."""

from __future__ import annotations

from dataclasses import replace

from revcomp.ir.definedness import total_form
from revcomp.ir.expression import Const, Expr, applied, negation
from revcomp.ir.operations import Op
from revcomp.ir.statements import Branch
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep, gathered
from revcomp.passes.conditioning import conditioned
from revcomp.passes.fusing import kind_of, one_update, value_of
from revcomp.passes.simplifying import simplified


def condition_each_side(step: Step) -> Block | None:
    if not isinstance(step, Branch) or not step.is_reversible:
        return None
    condition = total_form(step.condition, step.bounded)
    return Block(step.width, tuple(_under(condition, list(step.yes.parts), list(step.no.parts))))


def merge_sides(step: Step) -> Block | None:
    """What both sides start or end with needs no condition, and two like updates of one register are one update."""
    if not isinstance(step, Branch) or not step.is_reversible:
        return None
    condition, yes, no = simplified(step.condition, 0, step.bounded), list(step.yes.parts), list(step.no.parts)
    if isinstance(condition, Const):
        return step.yes if condition.value else step.no
    condition, first, last = total_form(condition, step.bounded), list[PlacedStep](), list[PlacedStep]()
    while yes and no and _same(yes[0], no[0]):
        first.append(yes.pop(0))
        del no[0]
    while yes and no and _same(yes[-1], no[-1]):
        last.insert(0, yes.pop())
        del no[-1]
    kind = kind_of(yes[0]) if len(yes) == len(no) == 1 else None
    if kind and kind == kind_of(no[0]) and kind.condition is None:
        value = simplified(applied(Op.IF, condition, value_of(yes[0]), value_of(no[0])), kind.limit)
        return Block(step.width, (*first, *one_update(kind, value, [*yes, *no]), *last))
    return Block(step.width, (*first, *_under(condition, yes, no), *last))


def _same(a: PlacedStep, b: PlacedStep) -> bool:
    return replace(a, origin=None) == replace(b, origin=None)


def _under(condition: Expr, yes: list[PlacedStep], no: list[PlacedStep]) -> list[PlacedStep]:
    sides = ((condition, yes), (negation(condition), no))
    return [conditioned(holds, gathered(parts)) for holds, parts in sides if parts]
