"""Statements in order, each compiled on its own wires with the others lent to it.

A statement that only moves bits between wires makes no gates. Later statements go to where their bits now lie, and
one shuffle at the very end puts them all back, however deep in calls the moves were.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import groupby

from revcomp.ir.expression import Bits
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep
from revcomp.ir.steps.modular import ModScale, powering
from revcomp.ir.steps.permutations import Shuffle
from revcomp.synthesis import selection
from revcomp.synthesis.arithmetic.schedule import held_in_place
from revcomp.synthesis.plans import PlanBuilder, each_plan
from revcomp.synthesis.request import Offers, Request, TooFewClean


def route(step: Block, request: Request) -> Offers:
    parts = list(_with_powers(statements(step)))
    by_cases = selection.ways(parts, held_in_place) if request.clean and not request.gate_set.conservative else []
    ways: list[Callable[[PlanBuilder], None]] = [partial(_one_by_one, parts), *by_cases]
    yield from each_plan(request, ways) if parts else [PlanBuilder(request).candidate()]


def _one_by_one(parts: Sequence[PlacedStep], builder: PlanBuilder) -> None:
    shortfalls = []
    for part in parts:
        try:
            builder.do(part, statement=True)
        except TooFewClean as error:
            shortfalls.append(error)
    if shortfalls:
        raise max(shortfalls, key=lambda error: error.more)


def _with_powers(parts: list[PlacedStep]) -> Iterator[PlacedStep]:
    """Multiplications of one register in a row, each under a wire of its own, are one power."""
    for kind, group in groupby(parts, _kind_of_factor):
        run = list(group)
        steps = [part.step for part in run if isinstance(part.step, ModScale)]
        controls = [part.wires[0] for part in run] if kind else []
        if kind and len({*controls}) == len(run) > 1:
            power = powering(run[0].wires[1:], controls, [step.factor for step in steps], steps[0].modulus)
            yield replace(power, origin=run[0].origin)
        else:
            yield from run


def _kind_of_factor(part: PlacedStep) -> Hashable:
    step = part.step
    if (
        isinstance(step, ModScale)
        and step.value == Bits((0,))
        and not (step.total or step.wraps or step.guarded or part.inverse)
    ):
        return part.wires[1:], step.modulus
    return None


def moves_of(step: Step) -> tuple[int, ...]:
    """The wire on which the step leaves each wire's result, before its last shuffle. Empty if all stay."""
    return _unshuffled(step)[1]


def statements(step: Block) -> list[PlacedStep]:
    """The block's parts, with all its shuffles as one at the end."""
    body, sources = _unshuffled(step)
    assert isinstance(body, Block)
    moved = {wire: i for i, wire in enumerate(wire for wire, source in enumerate(sources) if wire != source)}
    last = PlacedStep(Shuffle(tuple(moved[sources[wire]] for wire in moved)), tuple(moved))
    return [*body.parts, last] if moved else [*body.parts]


@lru_cache(maxsize=1 << 12)
def _unshuffled(step: Step) -> tuple[Step | None, tuple[int, ...]]:
    """A step with no shuffle, and the wire on which it leaves each wire's result. Empty if those stay in place."""
    if not isinstance(step, Block):
        return (None, step.sources) if isinstance(step, Shuffle) else (step, ())
    if not any(isinstance(part.step, Block | Shuffle) for part in step.parts):
        return step, tuple(range(step.width))
    where, parts = list(range(step.width)), []
    for part in step.parts:
        body, sources = _unshuffled(part.step) if isinstance(part.step, Block | Shuffle) else (part.step, ())
        before = [where[wire] for wire in part.wires]
        after = list(before)
        for i, source in enumerate(sources):
            after[source if part.inverse else i] = before[i if part.inverse else source]
        if body and (not isinstance(body, Block) or body.parts):
            parts.append(replace(part, step=body, wires=tuple(after if part.inverse else before)))
        for wire, place in zip(part.wires, after, strict=True):
            where[wire] = place
    return Block(step.width, tuple(parts)), tuple(where)
