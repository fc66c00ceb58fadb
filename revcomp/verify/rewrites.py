"""Proves that what the passes made of a program does what the program does, one rewrite at a time.

A narrow rewrite is tried on every state. A wide one is split into the cases of its condition. In each, both sides are
read first as polynomials, and failing that as gates. The promises of the step before the rewrite are assumed, and
those of the steps after it must follow.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from functools import lru_cache
from itertools import product

import numpy as np

from revcomp.ir import interpreter
from revcomp.ir.expression import After, Apply, Expr, support, walk
from revcomp.ir.operations import Op
from revcomp.ir.statements import Assign, Branch, Operator, has_free_bits, values_in
from revcomp.ir.step import FREE, Step
from revcomp.ir.steps.blocks import Block, PlacedStep, updating
from revcomp.ir.steps.permutations import Partial, Table
from revcomp.ir.steps.promises import ALWAYS, promises_of
from revcomp.ir.steps.updates import Add, Update, Xor
from revcomp.ir.translation import Rewrite, Translation
from revcomp.support import limits
from revcomp.support.arrays import Array, all_inputs, from_bits
from revcomp.support.errors import VerificationError, show
from revcomp.support.progress import report
from revcomp.verify.cases import InOneCase
from revcomp.verify.integers.polynomials import ByPolynomials
from revcomp.verify.integers.variables import ByVariables
from revcomp.verify.loops import is_unrolling
from revcomp.verify.miters import MOST_NODES, Miter, counterexample
from revcomp.verify.solvers.graph import FALSE, TRUE, Graph, Unsupported

_QUICK_TO_TRY = 10
"""The width up to which trying every state is the quickest proof."""

_INTERPRETED_WORK, _MOST_INTERPRETED = 1 << 14, 24
"""Statements times states, and states."""


def is_proved(translation: Translation, effort: int) -> bool:
    """Raises VerificationError if some rewrite is wrong."""
    verdicts = []
    for done, rewrite in enumerate(translation.rewrites):
        if done % 256 == 255:
            report("proving statements", done, len(translation.rewrites))
        verdicts.append(_holds(rewrite, effort))
    return all(verdicts)


def compare_with_interpreter(translation: Translation, states: Array) -> None:
    """Raises VerificationError unless the step gives what the interpreter does, on as many states as time allows."""
    count = max(2, min(_MOST_INTERPRETED, _INTERPRETED_WORK // (translation.program.size + len(states))))
    states = states[:, np.unique(np.linspace(0, states.shape[1] - 1, count).astype(int))]
    for state, image in zip(states.T.tolist(), translation.step.run(states).T.tolist(), strict=True):
        with contextlib.suppress(interpreter.Unspecified):
            if interpreter.run(translation.program, state) != image:
                number = interpreter.number(state, range(len(state)))
                raise VerificationError(f"the program and its steps differ on the input {show(number)}", number)


@lru_cache(maxsize=1 << 12)
def _holds(rewrite: Rewrite, effort: int) -> bool:
    if _is_plain_update(rewrite) or is_unrolling(*rewrite):
        return True
    before, after = _where_they_differ(*rewrite)
    is_table = any(isinstance(part.step, Table | Partial) and len(part.wires) == after.width for part in after.parts)
    if before.width > _QUICK_TO_TRY and not is_table:
        opens_code = not all(step.is_reversible for step in _closed_parts(before) - _closed_parts(after))
        for kind in (ByVariables if opens_code else ByPolynomials, InOneCase):
            with contextlib.suppress(Unsupported):
                suspects = (counterexample(miter, effort) for miter in _miters(before, after, kind, effort))
                if (state := next((each for each in suspects if each is not None), None)) is None:
                    return True
                compare(before, after, state)
    if before.width > limits.TABLE_WIDTH.most:
        return False
    compare(before, after, all_inputs(before.width))
    return True


def _is_plain_update(rewrite: Rewrite) -> bool:
    """Whether `x ^= e`, `x += e` or `x -= e` became just that, with the very same e."""
    before, after = rewrite
    if not isinstance(before, Assign) or len(before.written.targets) > 1 or len(after.parts) != 1:
        return False
    (target,), operator, (value,), condition, _ = before.written
    kind: type[Xor | Add] = Xor if operator is Operator.XOR else Add
    if (
        operator in (Operator.SET, Operator.MULTIPLY)
        or target.modulus
        or condition != ALWAYS
        or value.reads & target.value.reads
    ):
        return False
    part, minus = after.parts[0], operator is Operator.SUBTRACT
    if target.wires == tuple(range(first := after.width - len(target.wires), after.width)):
        on_all_wires = PlacedStep(kind(first, len(target.wires), value), tuple(range(after.width)), minus)
        if part == on_all_wires:
            return True
    return part == updating(kind, target.wires, value, minus)


def _where_they_differ(before: Step, after: Block) -> tuple[Step, Block]:
    """Two blocks without the parts that they both start or end with."""
    if not isinstance(before, Block):
        return before, after
    old, new = list(before.parts), list(after.parts)
    for _ in range(2):
        while old and new and old[-1] == new[-1]:
            del old[-1], new[-1]
        old, new = old[::-1], new[::-1]
    return Block(after.width, tuple(old)), Block(after.width, tuple(new))


def compare(before: Step, after: Step, states: Array) -> None:
    """A bit that is free before may be anything after, but one that is specified must stay so."""
    wanted, found = before.run(states), after.run(states)
    if not has_free_bits(before):  # Only a broken promise frees a bit then, and nothing is owed for such a state.
        wanted[:, (wanted == FREE).any(axis=0)] = FREE
    if len(wrong := np.flatnonzero(((wanted != found) & (wanted != FREE)).any(axis=0))):
        state = int(from_bits(states[:, wrong[:1]])[0])
        raise VerificationError(f"a statement was rewritten wrongly: they differ where its wires hold {show(state)}")


def _tests(step: Step) -> list[Expr]:
    """The conditions that decide which of a statement's steps act."""
    if isinstance(step, Branch):
        return [step.condition]
    if not isinstance(step, Assign):
        return []
    value = step.written.values[0]
    inner = [value.args[0]] if isinstance(value, Apply) and value.op is Op.IF else []
    return [test for test in (step.written.condition, *inner) if test.reads]


def _miters(before: Step, after: Block, kind: type[InOneCase], effort: int) -> Iterator[Miter]:
    tests, unopened = _tests(before), _closed_parts(before) & _closed_parts(after)
    for case in product((TRUE, FALSE), repeat=len(tests)):
        graph = Graph(MOST_NODES * min(effort, 4))
        meaning, start = kind(graph, unopened), graph.inputs(before.width)
        ranges = [InOneCase(graph, unopened).kept(promise, start) for promise in promises_of(before)]
        for test, holds in zip(tests, case, strict=True):
            meaning.suppose(meaning.truth(test, start) ^ holds ^ 1)
        wires = list(start)
        for wire in support(*tests):
            wires[wire] = meaning.settled(wires[wire])
        wanted = meaning.run(before, wires)
        given, meaning.needs, meaning.taking_for_granted = meaning.needs, [], False
        goals = [graph.xor(*pair) for pair in zip(meaning.run(after, wires), wanted, strict=True)]
        goals += [*meaning.faults, *(need ^ 1 for need in sorted({*meaning.needs} - {*given}))]
        if any(goals) and meaning.case:
            yield Miter(graph, start, goals, graph.every([meaning.case, *ranges, *given, *meaning.arithmetic_facts()]))


@lru_cache(maxsize=1 << 10)
def _closed_parts(step: Step) -> frozenset[Step]:
    """The steps under this one that a rewrite can only keep whole or open: all but the updates."""
    inner = [*step.inner, *(node.step for value in values_in(step) for node in walk(value) if isinstance(node, After))]
    below = [_closed_parts(each) for each in dict.fromkeys(inner)]
    return frozenset(each for each in inner if not isinstance(each, Update)).union(*below)
