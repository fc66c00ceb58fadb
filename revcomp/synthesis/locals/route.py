"""y ^= the value of ordinary code: run its statements, write the value, and undo them.

With wires to spare, statements keep their ANDs, from the last one back as far as the wires go. The others work in
place. If even that takes too many wires, the trail tidies up, and then makes checkpoints.
"""

from __future__ import annotations

import heapq
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from revcomp.gadgets.layers import xor_onto
from revcomp.ir.expression import Apply, Computed, Const, Expr, replaced
from revcomp.ir.given_circuits import GivenCircuit
from revcomp.ir.operations import Op
from revcomp.ir.statements import Store
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import PlacedStep, on_all_wires, updating
from revcomp.ir.steps.control import Assume, Computes
from revcomp.ir.steps.updates import Add, Xor
from revcomp.logic.blast import extend
from revcomp.logic.wiring import Digit, affine_word, digits, spelt
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.locals.in_place import held_on, on_digits
from revcomp.synthesis.locals.liveness import Statement, live_statements, needed, reads
from revcomp.synthesis.locals.trails import OutOfWires, Trail
from revcomp.synthesis.oracles import esop
from revcomp.synthesis.plans import PlanBuilder, each_plan
from revcomp.synthesis.request import Offers, Request, TooFewClean
from revcomp.synthesis.thresholds import QUICK_TABLE

_UNLIMITED = 1 << 30
_QUICK_TO_RUN = 1 << 27
"""Wires times states."""
_FEW, _PLENTY = 2, 2
_LEVELS = 3
"""Of checkpoints. Each doubles the cost, so with no budget given there is only one."""


def route(step: Xor | Add, request: Request) -> Offers:
    if not (code := _code_in(step.value, step.outputs)):
        return
    if isinstance(step, Xor) and (word := affine_word(code, step.outputs)):  # It may branch, and yet take no AND.
        sums = zip(step.writes, extend(list(word), step.outputs), strict=False)
        yield candidate([gate for y, terms in sums for gate in xor_onto(y, terms, {})], settled=True)
        return
    if (source := digits(code.source, code.step.width)) is None:
        return
    wanted = reads(code.value, step.outputs)
    if narrower := _on_the_inputs_that_matter(step, code, source, wanted):
        yield from each_plan(request, [lambda builder: builder.do(narrower, statement=True)], settled=True)
        return
    statements = live_statements(code.step, wanted)
    start: dict[int, Digit] = {wire: digit for wire, digit in enumerate(source) if digit is not None}
    listed = _Code(tuple(statements), start, step.width)
    plain, clean = listed.trail(_UNLIMITED), len(request.clean)
    assert plain
    if not (trails := list(_fitting(listed, plain, request))):
        raise TooFewClean("revcomp needs more clean ancillas for this code's variables", plain.peak - clean)
    ways = [partial(_follow, each, step, code.value) for each in trails]
    yield from each_plan(request, ways, settled=step.inputs > QUICK_TABLE)
    if isinstance(step, Xor) and request.resources.statement and code.step.width << step.inputs <= _QUICK_TO_RUN:
        yield from esop.if_short(step, request)


def _on_the_inputs_that_matter(
    step: Xor | Add, code: Computed, source: Sequence[Digit], wanted: int
) -> PlacedStep | None:
    """The step with zeros for the inputs that its code never uses, if that leaves few."""
    if step.inputs <= QUICK_TABLE or _assumes(code.step) or (isinstance(step, Xor) and step.free):
        return None
    live = needed(code.step, wanted)
    used = [digit if live >> wire & 1 else None for wire, digit in enumerate(source)]
    if held_on(used).bit_count() > QUICK_TABLE:
        return None
    return updating(type(step), step.writes, replaced(step.value, code, replace(code, source=spelt(used))))


def _assumes(step: Step) -> bool:
    return isinstance(step, Assume) or any(map(_assumes, set(step.inner)))


def _code_in(value: Expr, width: int) -> Computed | None:
    match value:
        case Apply(Op.JOIN, (inner, Const(size))) if size >= width:
            return _code_in(inner, width)
    return value if isinstance(value, Computed) else None


class _Code(NamedTuple):
    """`start` has the digits of the variables that are not zero at first. Clean wires are numbered from `first`."""

    statements: Sequence[Statement]
    start: dict[int, Digit]
    first: int

    def trail(self, limit: int, keeping: int = 0, tidy: bool = False, levels: int = 0) -> Trail | None:
        """The last statements, as many as `keeping`, keep their ANDs. None if the wires run out."""
        trail = Trail(self.start, self.first, limit, tidy, levels)
        try:
            for left, statement in zip(range(len(self.statements), 0, -1), self.statements, strict=True):
                trail.run(statement, keep_ands=left <= keeping)
        except OutOfWires:
            return None
        return trail


def _fitting(code: _Code, plain: Trail, request: Request) -> Iterator[Trail]:
    """The trails that may be cheapest. The wires that a trail leaves serve its adders and comparators."""
    clean, count = len(request.clean), len(code.statements)
    ample = min(2 * _widest_variable(code.statements) + 2, clean // 2)
    if not request.practical and (kept := code.trail(clean, count)):
        yield kept
        if kept.peak + ample <= clean and request.metric in ("toffoli", "t"):
            return
    elif plain.peak + ample < clean and not request.practical:
        keeping = bisect_left(range(count), True, key=lambda each: not code.trail(clean - ample, each + 1))
        yield from filter(None, [code.trail(clean - ample, keeping)] if keeping else [])
    if plain.peak <= clean:
        yield plain
    if plain.peak + ample > clean:
        tidy = code.trail(_UNLIMITED, tidy=True)
        assert tidy
        is_tidier = tidy.peak < plain.peak
        if is_tidier and tidy.peak <= clean:
            yield tidy
        for limit in dict.fromkeys([clean - ample, clean - _FEW, clean]) if tidy.peak + _FEW > clean else ():
            levels = range(1, 2 if request.practical else _LEVELS + 1)
            yield from islice(filter(None, (code.trail(limit, 0, is_tidier, each) for each in levels)), 1)


def _widest_variable(statements: Sequence[Statement]) -> int:
    def widest(step: Step) -> int:
        own = [len(target.wires) for target in step.targets] if isinstance(step, Store) else []
        return max([*own, *map(widest, set(step.inner))], default=len(step.writes))

    return max(map(widest, {each.part.step for each in statements}), default=0)


def _follow(trail: Trail, step: Xor | Add, value: Expr, builder: PlanBuilder) -> None:
    """Equal statements get equally many clean wires, so that they share a circuit."""
    spare = builder.spare[trail.peak :]
    free, steps = set(builder.spare[: trail.peak]), []
    for move in trail.moves:
        free.difference_update(move.takes)
        for part in move.parts:
            enough = _PLENTY * len(part.wires) + _FEW
            lent = heapq.nsmallest(enough - len(spare), free) if len(spare) < enough <= len(spare) + len(free) else []
            steps.append((part, [*spare[:enough], *lent]))
        free.update(move.frees)

    word = [trail.digits.get(wire) for wire in range(value.reads.bit_length())]
    builder.spare = sorted([*free, *spare])
    builder.around(steps, updating(type(step), step.writes, on_digits(value, word)))


def computes(step: Computes, request: Request) -> Offers:
    """A statement whose parts were chosen with its trail."""
    if isinstance(step.body, GivenCircuit):
        yield candidate(step.body.gates, settled=True)
        return
    builder = PlanBuilder(request)
    builder.do(on_all_wires(step.body), statement=True)
    yield builder.candidate(settled=True)
