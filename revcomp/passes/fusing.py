"""Makes one update of several on the same register, when nothing between them stands in the way.

x += a; b ^= c; x += 77; x -= a        becomes        b ^= c; x += 77
x ^= a when s; x ^= b when not s       becomes        x ^= a if s else b
"""

from __future__ import annotations

from dataclasses import replace
from math import prod
from typing import NamedTuple

from revcomp.ir.expression import Bits, Const, Expr, applied, combined, provided, renumber
from revcomp.ir.operations import Op
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep, updating
from revcomp.ir.steps.modular import ModAdd, ModScale, adding, scaling
from revcomp.ir.steps.promises import ALWAYS, promises_of
from revcomp.ir.steps.updates import Add, Load, When, Xor
from revcomp.passes.parities import collected_parity
from revcomp.passes.simplifying import cost_of, simplified
from revcomp.support.arrays import mask_of


class Kind(NamedTuple):
    """Updates of one kind commute with each other. A multiplication has the `condition` that it acts under."""

    target: tuple[int, ...]
    modulus: int | None = None
    total: bool = False
    condition: Expr | None = None
    is_xor: bool = False

    @property
    def limit(self) -> int:
        return self.modulus or 1 << len(self.target)


def kind_of(part: PlacedStep) -> Kind | None:
    match part.step:
        case Add(inputs):
            return Kind(part.wires[inputs:])
        case Xor(inputs, free=None) if not isinstance(part.step, Load):
            return Kind(part.wires[inputs:], is_xor=True)
        case When(inputs, _, Add() | Xor() as body):
            return kind_of(PlacedStep(body, part.wires[inputs:]))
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
    """None if the updates are no cheaper as one."""
    if kind.condition is not None:
        return _fused_factors(kind, kind.condition, parts)
    values, width = [*map(value_of, parts)], len(kind.target)
    if kind.is_xor:
        fewer = collected_parity(apart := combined(Op.XOR, values))
        if cost_of(fewer, width) >= cost_of(apart, width):
            return None
        return one_update(kind, simplified(fewer, kind.limit), parts)
    value, target = simplified(combined(Op.ADD, values), kind.limit), Bits(kind.target)
    if cost_of(applied(Op.ADD, target, value), width) >= cost_of(applied(Op.ADD, target, *values), width):
        return None
    return one_update(kind, value, parts)


def _fused_factors(kind: Kind, condition: Expr, parts: list[PlacedStep]) -> list[PlacedStep]:
    powers = (pow(p.step.factor, -1 if p.inverse else 1, kind.limit) for p in parts if isinstance(p.step, ModScale))
    factor = prod(powers) % kind.limit
    return [] if factor == 1 else [scaling(kind.target, factor, kind.limit, condition, kind.total)]


def value_of(part: PlacedStep) -> Expr:
    """What an addition or an XOR puts into its target."""
    step = part.step
    if isinstance(step, When):
        inner = PlacedStep(step.body, part.wires[step.inputs :], part.inverse)
        return provided(renumber(step.condition, part.wires), value_of(inner))
    assert isinstance(step, Add | ModAdd | Xor)
    value = renumber(step.value, part.wires)
    return applied(Op.NEG, value) if part.inverse and not isinstance(step, Xor) else value


def one_update(kind: Kind, value: Expr, replaced: list[PlacedStep]) -> list[PlacedStep]:
    """One update in place of others, which knows the registers that they knew always to be reduced."""
    if value == Const(0):
        return []
    if kind.modulus is None:
        return [updating(Xor if kind.is_xor else Add, kind.target, value)]
    reduced = [
        Bits(tuple(part.wires[wire] for wire in promise.wires))
        for part in replaced
        for promise in promises_of(part.step)
        if promise.condition == ALWAYS
    ]
    return [adding(kind.target, value, kind.modulus, kind.total, dict.fromkeys(reduced))]
