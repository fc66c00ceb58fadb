"""Makes a part act only when a condition holds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby

import numpy as np

from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Bits, Const, Expr, applied, localize, negation, provided, renumber, support
from revcomp.ir.operations import Op
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep, gathered, updating
from revcomp.ir.steps.control import Assume, Repeat, Scoped
from revcomp.ir.steps.modular import ModAdd, ModDivide, ModPower, ModScale, Modular, adding, dividing, scaling
from revcomp.ir.steps.permutations import Partial, Table
from revcomp.ir.steps.promises import ALWAYS
from revcomp.ir.steps.updates import Add, When, Xor
from revcomp.support import limits
from revcomp.support.arrays import all_inputs, from_bits, gather, mask_of, scatter
from revcomp.support.numbering import Numbering, moved


def conditioned(condition: Expr, part: PlacedStep) -> PlacedStep:
    """The part may read the condition's wires, but not change them.

    The condition wraps the part where it can. It goes inside a part that reads the same wires, and inside modular
    arithmetic, whose registers are in range whether it acts or not.
    """
    step, wires = part.step, part.wires
    if isinstance(step, Block) and (frame := _frame_of(step, wires, condition)):
        inner = [each.placed(wires) for each in step.parts]
        act = [conditioned(condition, gathered(inner[frame:-frame]))] if inner[frame:-frame] else []
        whole = gathered([*inner[:frame], *act, *inner[-frame:]])
        return PlacedStep(whole.step, whole.wires, part.inverse, part.origin)
    if _can_wrap(condition, part):
        local, inputs = localize(condition)
        return replace(part, step=When(len(inputs), local, step), wires=(*inputs, *wires))
    if isinstance(step, Block):
        inner = []
        for plain, group in groupby((p.placed(wires) for p in step.parts), lambda p: _can_wrap(condition, p)):
            inner += [conditioned(condition, p) for p in ([gathered(list(group))] if plain else group)]
        found = gathered(inner)
    elif isinstance(step, Assume):
        holds, read = localize(applied(Op.OR, negation(condition), renumber(step.condition, wires)))
        found = PlacedStep(replace(step, wires=len(read), condition=holds), tuple(read))
    elif isinstance(step, Scoped):
        found = _inside_a_scope(condition, step, wires)
    elif isinstance(step, ModPower):
        found = conditioned(condition, PlacedStep(step.one_by_one(), wires))
    elif isinstance(step, Repeat):
        turn = conditioned(condition, PlacedStep(step.body, wires))
        found = PlacedStep(Repeat(turn.step, step.times), turn.wires, turn.inverse)
    elif isinstance(step, When):
        both = applied(Op.AND, condition, renumber(step.condition, wires))
        found = conditioned(both, PlacedStep(step.body, wires[step.inputs :]))
    elif isinstance(step, ModScale):
        own = renumber(step.value, wires)
        both_ = condition if own == ALWAYS else applied(Op.AND, condition, own)
        found = scaling(wires[step.inputs :], step.factor, step.modulus, both_, step.total)
    elif isinstance(step, ModDivide):
        divisor = renumber(step.value, wires)
        is_its_guard = condition == applied(Op.NE, divisor, Const(0))
        found = dividing(wires[step.inputs :], divisor if is_its_guard else provided(condition, divisor), step.modulus)
    elif isinstance(step, ModAdd):
        value = provided(condition, renumber(step.value, wires))
        reduced = [replace(register, wires=tuple(wires[w] for w in register.wires)) for register in step.reduced]
        found = adding(wires[step.inputs :], value, step.modulus, step.total, reduced)
    elif isinstance(step, Xor | Add):
        found = updating(type(step), wires[step.inputs :], provided(condition, renumber(step.value, wires)))
    elif isinstance(step, Table) and len({*wires, *support(condition)}) > limits.TABLE_WIDTH.most:
        found = _case_by_case(condition, step, wires)
    else:
        found = _tabulated(condition, part)
    return PlacedStep(found.step, found.wires, found.inverse != part.inverse, part.origin or found.origin)


def _can_wrap(condition: Expr, part: PlacedStep) -> bool:
    return not condition.reads & mask_of(part.wires) and not is_modular(part.step) and not _has_frames(part.step)


def _frame_of(step: Block, wires: Sequence[int], condition: Expr) -> int:
    """How many of the first parts the last ones undo. Those need no condition."""
    parts, count = step.parts, 0
    while count < len(parts) // 2 and _undoes(parts[-1 - count], parts[count]):
        if condition.reads & mask_of(parts[count].placed(wires).writes) or _assumes(parts[count].step):
            break
        count += 1
    return count


def _undoes(last: PlacedStep, first: PlacedStep) -> bool:
    return last.inverse != first.inverse and (last.step, last.wires) == (first.step, first.wires)


@lru_cache(maxsize=1 << 10)
def _assumes(step: Step) -> bool:
    return isinstance(step, Assume) or any(map(_assumes, step.inner))


@lru_cache(maxsize=1 << 10)
def _has_frames(step: Step) -> bool:
    """Whether it has a `with` or a `var`, which gain from the condition going inside."""
    if isinstance(step, Block):
        return (len(step.parts) > 2 and _undoes(step.parts[-1], step.parts[0])) or any(map(_has_frames, step.inner))
    return isinstance(step, Scoped)


def _inside_a_scope(condition: Expr, step: Scoped, wires: tuple[int, ...]) -> PlacedStep:
    index = {wire: i for i, wire in enumerate(dict.fromkeys([*wires, *support(condition)]))}
    own = range(len(index), len(index) + step.body.width - step.width)
    body = conditioned(renumber(condition, index), PlacedStep(step.body, (*range(step.width), *own)))
    parts = [each.placed(body.wires) for each in body.step.parts] if isinstance(body.step, Block) else [body]
    return PlacedStep(replace(step, wires=len(index), body=Block(own.stop, tuple(parts))), tuple(index))


@lru_cache(maxsize=1 << 10)
def is_modular(step: Step) -> bool:
    """Whether the step does modular arithmetic anywhere."""
    if isinstance(step, Block | Repeat):
        return any(map(is_modular, step.inner))
    return isinstance(step, Modular) and not (isinstance(step, ModScale) and step.wraps)


def _case_by_case(condition: Expr, table: Table, wires: tuple[int, ...]) -> PlacedStep:
    """For each value of the wires that the table shares with the condition, a table of its other wires."""
    shared = [i for i, wire in enumerate(wires) if condition.reads >> wire & 1]
    own = [i for i in range(table.width) if i not in shared]
    limits.EXPANSION.check(1 << len(shared), "under its condition, this statement expands to")
    parts, states = [], scatter(np.arange(1 << len(own)), own)
    for case, fixed in enumerate(scatter(np.arange(1 << len(shared)), shared).tolist()):
        holds = applied(Op.AND, condition, applied(Op.EQ, Bits(tuple(wires[i] for i in shared)), Const(case)))
        if (narrower := Table(gather(table.images[states | fixed], own))).writes:
            parts.append(conditioned(holds, PlacedStep(narrower, tuple(wires[i] for i in own))))
    return gathered(parts)


def _tabulated(condition: Expr, part: PlacedStep) -> PlacedStep:
    index = Numbering(mask_of(part.wires) | condition.reads)
    limits.TABLE_WIDTH.check(len(index), "under its condition, this statement needs a table of")
    states, rows = all_inputs(len(index)), [index[wire] for wire in part.wires]
    ranges = part.step.ranges if isinstance(part.step, Partial) else ()
    for promise in ranges:
        states = states[:, promise.kept(states[rows])]
    images, holds = states.copy(), evaluate(renumber(condition, index), states) != 0
    images[rows] = np.where(holds, part.step.run(states[rows]), states[rows])
    if not ranges:
        return PlacedStep(Table(from_bits(images)), index.wires)
    ranges = tuple(promise._replace(wires=moved(promise.wires, rows)) for promise in ranges)
    cares = np.full(states.shape[1], (1 << len(index)) - 1)
    return PlacedStep(Partial(len(index), from_bits(states), from_bits(images), cares, ranges), index.wires)
