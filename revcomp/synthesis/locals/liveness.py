"""Lists the statements of ordinary code that matter, each with the bits that are read after it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from revcomp.ir.expression import Bits, Expr, applied, localize, renumber, truth_of
from revcomp.ir.operations import Op
from revcomp.ir.ranges import WHOLE, demands
from revcomp.ir.statements import Branch, Store, TypedWires
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep, on_all_wires
from revcomp.ir.steps.control import Assume
from revcomp.logic.wiring import digits, wires_of
from revcomp.support.arrays import mask_of, ones

_LONGEST_BRANCH = 96
"""The sides of a longer branch both run, and their results are chosen from. That keeps each proof small."""


class Statement(NamedTuple):
    """`reads` and `live` are masks of the part's own wires: those that matter before it, and those read after it."""

    part: PlacedStep
    reads: int
    live: int


@lru_cache(maxsize=16)
def live_statements(step: Step, wanted: int) -> list[Statement]:
    """Those that the `wanted` wires depend on in the end."""
    live, found = set(ones(wanted)), []
    for part in reversed(list(_opened(on_all_wires(step), count(step.width)))):
        after = mask_of(i for i, wire in enumerate(part.wires) if wire in live)
        if after & mask_of(part.step.writes):
            found.append(Statement(part, before := needed(part.step, after), after))
            live.difference_update(part.wires)
            live.update(part.wires[i] for i in ones(before))
    return found[::-1]


@lru_cache(maxsize=1 << 12)
def needed(step: Step, live: int) -> int:
    """The wires before the step that decide the `live` ones after it."""
    if not live & mask_of(step.writes):
        return live
    if isinstance(step, Store):
        before = live & ~mask_of(step.writes)
        for target, value in zip(step.targets, step.results, strict=True):
            if wanted := [i for i, wire in enumerate(target.wires) if live >> wire & 1]:
                word = digits(value, wanted[-1] + 1)
                before |= mask_of(wires_of([word[i] for i in wanted])) if word else reads(value, wanted[-1] + 1)
        return before
    if isinstance(step, Branch):
        return reads(step.condition, WHOLE) | needed(step.yes, live) | needed(step.no, live)
    if isinstance(step, Block) and not step.is_reversible:
        for part in reversed(step.parts):
            live = before_part(part, live)
        return live
    return (1 << step.width) - 1


def before_part(part: PlacedStep, live: int) -> int:
    before = needed(part.step, seen_from(part, live))
    return live & ~mask_of(part.wires) | mask_of(part.wires[i] for i in ones(before))


def seen_from(part: PlacedStep, wires: int) -> int:
    return mask_of(i for i, wire in enumerate(part.wires) if wires >> wire & 1)


def reads(value: Expr, width: int) -> int:
    """The wires that decide the low bits of a value."""
    found = 0
    for node, count_ in demands(value, width).items():
        if isinstance(node, Bits):
            found |= mask_of(node.wires[:count_])
    return found


def _opened(part: PlacedStep, fresh: Iterator[int]) -> Iterator[PlacedStep]:
    step = part.step
    if isinstance(step, Block) and not step.is_reversible:
        for inner in step.parts:
            yield from _opened(inner.placed(part.wires), fresh)
    elif isinstance(step, Branch) and step.length > _LONGEST_BRANCH:
        yield from _both_sides(step, part.wires, fresh)
    elif not isinstance(step, Assume):
        yield part


def _both_sides(step: Branch, wires: Sequence[int], fresh: Iterator[int]) -> Iterator[PlacedStep]:
    flag = next(fresh)
    yield _storing([flag], truth_of(renumber(step.condition, wires)))
    ends = []
    for side in (step.yes, step.no):
        own = list(wires)
        for wire in side.writes:
            own[wire] = next(fresh)
        if side.writes:
            yield _storing([own[wire] for wire in side.writes], Bits(tuple(wires[wire] for wire in side.writes)))
        yield from _opened(PlacedStep(side, tuple(own)), fresh)
        ends.append(own)
    for wire in step.writes:
        yield _storing([wires[wire]], applied(Op.IF, Bits((flag,)), *(Bits((own[wire],)) for own in ends)))


def _storing(target: Sequence[int], value: Expr) -> PlacedStep:
    local, inputs = localize(value)
    wires = (*inputs, *(wire for wire in target if wire not in inputs))
    index = {wire: i for i, wire in enumerate(wires)}
    return PlacedStep(Store(len(wires), (TypedWires(tuple(index[wire] for wire in target)),), (local,)), wires)
