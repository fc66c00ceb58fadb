"""Runs ordinary code on the signals of an XOR-AND graph.

After a branch, a wire holds one of a few signals, each under its own guard. Guards exclude each other, so two paths
that leave the same signal share one multiplexer, and a chain of `else if` costs one AND for each distinct value.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from revcomp.ir.expression import Expr
from revcomp.ir.ranges import WHOLE
from revcomp.ir.statements import Branch, Store
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block
from revcomp.ir.steps.control import Assume
from revcomp.logic.xor_and import ONE, ZERO, NoLogicForm, Signal, XorAndGraph

Guarded = dict[Signal, Signal]
"""Each signal that a wire may hold, and when it does."""
Reader = Callable[[XorAndGraph, Expr, int, Sequence[Signal]], list[Signal]]
"""Gives a word with the low bits of an expression, on wires that hold these signals."""


def run(graph: XorAndGraph, step: Step, wires: Sequence[Signal], read: Reader) -> list[Signal]:
    return [_chosen(graph, each) for each in _guarded(graph, step, [{wire: ONE} for wire in wires], read)]


def _guarded(graph: XorAndGraph, step: Step, state: list[Guarded], read: Reader) -> list[Guarded]:
    def word(value: Expr, width: int) -> list[Signal]:
        signals = [_chosen(graph, each) if value.reads >> i & 1 else ZERO for i, each in enumerate(state)]
        return read(graph, value, width, signals)

    after = list(state)
    if isinstance(step, Block) and not any(part.inverse for part in step.parts):
        for part in step.parts:
            results = _guarded(graph, part.step, [after[wire] for wire in part.wires], read)
            for wire, result in zip(part.wires, results, strict=True):
                after[wire] = result
    elif isinstance(step, Store):
        for target, value in zip(step.targets, step.results, strict=True):
            signals = word(value, len(target.wires))
            for i, wire in enumerate(target.wires):
                after[wire] = {signals[min(i, len(signals) - 1)]: ONE}
    elif isinstance(step, Branch):
        holds = graph.any(word(step.condition, WHOLE))
        yes, no = (_guarded(graph, side, state, read) for side in (step.yes, step.no))
        after = [_merged(graph, holds, *pair) for pair in zip(yes, no, strict=True)]
    elif not isinstance(step, Assume):
        raise NoLogicForm("it runs gate statements")
    return after


def _merged(graph: XorAndGraph, holds: Signal, yes: Guarded, no: Guarded) -> Guarded:
    if yes == no:
        return yes
    guards = {signal: graph.choose(holds, yes.get(signal, ZERO), no.get(signal, ZERO)) for signal in (*no, *yes)}
    return {signal: guard for signal, guard in guards.items() if guard}


def _chosen(graph: XorAndGraph, options: Guarded) -> Signal:
    (result, _), *others = options.items()
    first = result
    for signal, guard in others:
        result = graph.all([guard, signal ^ first], result)
    return result
