"""Makes one update of several on the same register, when nothing between them stands in the way.

x += a; b ^= c; x += 77; x -= a        becomes        b ^= c; x += 77
"""

from __future__ import annotations

from dataclasses import replace
from math import prod
from typing import NamedTuple

from revcomp.ir.expression import Apply, Bits, Const, Expr, applied, combined, provided, renumber
from revcomp.ir.operations import Op
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep, updating
from revcomp.ir.steps.modular import ModAdd, ModScale, adding, scaling
from revcomp.ir.steps.promises import ALWAYS, promises_of
from revcomp.ir.steps.updates import Add, When
from revcomp.passes.simplifying import cost_of, simplified
from revcomp.support.arrays import mask_of


class Kind(NamedTuple):
    """Updates of one kind commute with each other. A multiplication has the `condition` that it acts under."""

    target: tuple[int, ...]
    modulus: int | None = None
    total: bool = False
    condition: Expr | None = None


def kind_of(part: PlacedStep) -> Kind | None:
    match part.step:
        case Add(inputs):
            return Kind(part.wires[inputs:])
        case When(inputs, _, Add() as body):
            return Kind(part.wires[inputs + body.inputs :])
        case ModAdd(inputs, _, _, modulus, total):
            return Kind(part.wires[inputs:], modulus, total)
        case ModScale(inputs, _, value, modulus, total):
            return Kind(part.wires[inputs:], modulus, total, renumber(value, part.wires))
    return None


def fuse_updates(step: Step) -> Block | None:
    if not isinstance(step, Block) or not step.is_reversible:
        return None
    parts: list[list[PlacedStep]] = [[part] for part in step.parts]
    for kind, run in _runs(step):
        if (fused := _fused(kind, [step.parts[i] for i in run])) is not None:
            for i in run:
                parts[i] = []
            parts[run[-1]] = [replace(part, origin=step.parts[run[-1]].origin) for part in fused]
    result = Block(step.width, tuple(part for group in parts for part in group))
    return result if len(result.parts) < len(step.parts) else None


def _runs(step: Block) -> list[tuple[Kind, list[int]]]:
    """The positions of updates of one kind that can all move to where the last of them stands."""
    runs: list[tuple[Kind, list[int]]] = []
    open_: dict[Kind, tuple[list[int], int, int]] = {}
    """For each kind: the positions so far, the mask of its target, and that of all the wires that they touch."""
    for i, part in enumerate(step.parts):
        kind, touches, writes = kind_of(part), mask_of(part.wires), mask_of(part.writes)
        open_ = {
            other: (run, target, wires)
            for other, (run, target, wires) in open_.items()
            if other == kind or not (touches & target or writes & wires)
        }
        if kind:
            run, _, wires = open_.get(kind, ([], 0, 0))
            if not run:
                runs.append((kind, run))
            run.append(i)
            open_[kind] = run, writes, wires | touches
    return [(kind, run) for kind, run in runs if len(run) > 1]


def _fused(kind: Kind, parts: list[PlacedStep]) -> list[PlacedStep] | None:
    """None if the additions are no cheaper as one."""
    limit, width = kind.modulus or 1 << len(kind.target), len(kind.target)
    if kind.condition is not None:
        powers = (pow(p.step.factor, -1 if p.inverse else 1, limit) for p in parts if isinstance(p.step, ModScale))
        factor = prod(powers) % limit
        return [] if factor == 1 else [scaling(kind.target, factor, limit, kind.condition, kind.total)]
    together = applied(Op.ADD, Bits(kind.target), *map(addend, parts))
    value = simplified(combined(Op.ADD, [*map(addend, parts)]), limit)
    if value != Const(0) and _terms(value) >= sum(_terms(addend(part)) for part in parts):
        return None
    if cost_of(applied(Op.ADD, Bits(kind.target), value), width) >= cost_of(together, width):
        return None
    return addition(kind, value, parts)


def _terms(value: Expr) -> int:
    return sum(map(_terms, value.args)) if isinstance(value, Apply) and value.op in (Op.ADD, Op.NEG) else 1


def addend(part: PlacedStep) -> Expr:
    step = part.step
    if isinstance(step, When):
        inner = PlacedStep(step.body, part.wires[step.inputs :], part.inverse)
        return provided(renumber(step.condition, part.wires), addend(inner))
    assert isinstance(step, Add | ModAdd)
    value = renumber(step.value, part.wires)
    return applied(Op.NEG, value) if part.inverse else value


def addition(kind: Kind, value: Expr, replaced: list[PlacedStep]) -> list[PlacedStep]:
    """One addition in place of others, which knows the registers that they knew always to be reduced."""
    if value == Const(0):
        return []
    if kind.modulus is None:
        return [updating(Add, kind.target, value)]
    reduced = [
        Bits(tuple(part.wires[wire] for wire in promise.wires))
        for part in replaced
        for promise in promises_of(part.step)
        if promise.condition == ALWAYS
    ]
    return [adding(kind.target, value, kind.modulus, kind.total, dict.fromkeys(reduced))]
