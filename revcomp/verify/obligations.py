"""Shows what a program owes: that each `var` of a gate ends at zero, and that callers meet each `assume`.

These are the user's to get right, so an input that breaks one is an error in the source.
"""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache

from revcomp.ir import interpreter
from revcomp.ir.expression import After, Computed, Expr, walk
from revcomp.ir.statements import Oracle
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block
from revcomp.ir.steps.control import Assume, Repeat, Scoped
from revcomp.ir.steps.promises import Promise
from revcomp.support.arrays import Array, from_bits, ones
from revcomp.support.errors import InputError
from revcomp.support.states import spelt
from revcomp.support.wires import Wire, describe, moduli, register_bits
from revcomp.verify.fitting import variables_fit
from revcomp.verify.meaning import Meaning
from revcomp.verify.miters import MOST_NODES, Miter, counterexample
from revcomp.verify.preconditions import worked_out
from revcomp.verify.samples import samples
from revcomp.verify.solvers.graph import FALSE, Graph, Unsupported, value_of

_SAMPLES = 1 << 10


@lru_cache(maxsize=8)
def unshown(program: Step, wires: tuple[Wire, ...], effort: int) -> tuple[str, ...]:
    """What has no proof, in words. Raises InputError if something is false."""
    steps, code = _under(program)
    scopes = [step for step in steps if isinstance(step, Scoped)]
    found = [f"the variables at {_where(step)} end at zero" for step in scopes if not clears_its_locals(step, effort)]
    settled = frozenset(step for step in scopes if _meets_its_own_assumptions(step, effort))
    unsettled = _under(program, settled)[0] if settled else steps
    owed = [step for step in unsettled if isinstance(step, Assume) and step.owed]
    if owed and not _meets_assumptions(program, wires[: program.width], settled, effort):
        found += [f"{step.text}, at {_where(step)}" for step in owed]
    if not all(map(variables_fit, code)):
        found.append("each variable without a type has wires enough")
    return tuple(dict.fromkeys(found))


def _where(step: Scoped | Assume) -> str:
    return f"{step.place.file}:{step.place.line}" if step.place else "an unknown line"


def _under(program: Step, closed: Collection[Step] = ()) -> tuple[list[Step], set[Step]]:
    """Each distinct step outside the closed ones, and those that are the whole of some ordinary code."""
    seen, code, stack = {program: None}, set[Step](), [program]
    while stack:
        if (step := stack.pop()) in closed:
            continue
        calls = list(_calls_in(worked_out(step)))
        code.update(call.step for call in calls if isinstance(call, Computed))
        new = [each for each in dict.fromkeys([*step.inner, *(call.step for call in calls)]) if each not in seen]
        seen.update(dict.fromkeys(new))
        stack += new
    return list(seen), code


def _calls_in(value: Expr) -> Iterator[After]:
    for node in walk(value) if value.height else ():
        if isinstance(node, After):
            yield node
            yield from _calls_in(node.value)


@lru_cache(maxsize=1 << 10)
def clears_its_locals(step: Scoped, effort: int) -> bool:
    """First each statement is an unknown function, which is enough where they are simply undone."""
    if step.body.width == step.width:
        return True
    for kind in (_Unopened, Meaning):
        graph = Graph(MOST_NODES * min(effort, 4))
        meaning, start = kind(graph), graph.inputs(step.width)
        try:
            goals = meaning.run(step.body, start + [FALSE] * (step.body.width - step.width))[step.width :]
            if not any(goals):
                return True
            if kind is Meaning:
                given = [*(meaning.kept(each, start) for each in step.ranges), *meaning.needs, *meaning.facts]
                if (state := counterexample(Miter(graph, start, goals, graph.every(given)), effort)) is None:
                    return True
                _require_zeros(step, state)
        except Unsupported:
            continue
    _require_zeros(step, samples(step, _SAMPLES, step.ranges))
    return False


class _Unopened(Meaning):
    def act(self, step: Step, bits: list[int], backward: bool) -> list[int]:
        return self.unknown_step(step, bits, backward)


def _require_zeros(step: Scoped, states: Array) -> None:
    for state in states[:, (step.with_locals(states)[step.width :] == 1).any(axis=0)].T.tolist()[:16]:
        try:
            after = interpreter.run(step.body, state + [0] * (step.body.width - step.width))
        except interpreter.Unspecified:
            continue
        names = step.names or [f"x[{i}]" for i in range(step.body.width)]
        for name, where in register_bits(names[step.width :]):
            if value := interpreter.number(after[step.width :], where):
                shown = describe(names[: step.width], interpreter.number(state, range(step.width))) or "any input"
                raise InputError(
                    f"{name} must be zero when its block ends, but for {shown} it is {value}; "
                    "undo what was done to it, or set it in `with { ... } do { ... }`",
                    step.place,
                )


class _Owing(Meaning):
    """Keeps apart the assumptions that have to be shown. A long loop that has none is not looked into."""

    def __init__(self, graph: Graph, settled: Collection[Step] = ()) -> None:
        super().__init__(graph)
        self.settled_scopes = settled
        self.owed: list[int] = []
        self.stated: list[int] = []

    def assume(self, step: Assume, holds: int) -> None:
        (self.owed if step.owed else self.stated).append(holds)

    def remembering(self, step: Step, bits: list[int], backward: bool, act: object) -> list[int]:
        if step in self.settled_scopes:  # What it owes is shown already, and so is a fact.
            first, after = len(self.owed), self.act(step, bits, backward)
            self.facts += self.owed[first:]
            del self.owed[first:]
            return after
        if any(isinstance(each, Assume) for each in _under(step)[0]):
            return self.act(step, bits, backward)
        return super().remembering(step, bits, backward, self.unknown_step if isinstance(step, Repeat) else self.act)


def _meets_its_own_assumptions(step: Scoped, effort: int) -> bool:
    """Whether what it owes follows from the ranges of its registers alone, whatever came before."""
    if not isinstance(step.body, Block) or not any(isinstance(each, Assume) and each.owed for each in step.body.inner):
        return False
    graph = Graph(MOST_NODES * min(effort, 4))
    meaning, start = _Owing(graph), graph.inputs(step.width)
    with contextlib.suppress(Unsupported):
        meaning.run(step.body, start + [FALSE] * (step.body.width - step.width))
        given = graph.every([*(meaning.kept(each, start) for each in step.ranges), *meaning.stated])
        return counterexample(Miter(graph, start, [holds ^ 1 for holds in meaning.owed], given), effort) is None
    return False


def _meets_assumptions(program: Step, wires: Sequence[Wire], settled: Collection[Step], effort: int) -> bool:
    ranges = [Promise(tuple(where), modulus) for _, where, modulus in moduli(wires)]
    graph = Graph(MOST_NODES * min(effort, 4))
    meaning, start = _Owing(graph, settled), graph.inputs(program.width)
    try:
        meaning.run(program, start)
        given = graph.every([*(meaning.kept(each, start) for each in ranges), *meaning.stated, *meaning.facts])
        goals, tried = [holds ^ 1 for holds in meaning.owed], samples(program, _SAMPLES, ranges)
        _try(program, wires, tried[:, _hits(graph, start, goals, given, tried)])
        if (state := counterexample(Miter(graph, start, goals, given), effort)) is None:
            return True
        _try(program, wires, state)
    except Unsupported:
        _try(program, wires, samples(program, 16, ranges))
    return False


def _hits(graph: Graph, start: list[int], goals: list[int], given: int, states: Array) -> list[int]:
    """The first of the states on which some goal holds."""
    mask, wanted = (1 << states.shape[1]) - 1, graph.both(graph.some(goals), given)
    columns = {literal >> 1: int(row) for literal, row in zip(start, from_bits(states.T), strict=True)}
    return ones(value_of(wanted, graph.run(graph.cone([wanted]), columns, mask), mask))[:1]


def _try(program: Step, wires: Sequence[Wire], states: Array) -> None:
    inputs = program.written.targets[0].wires[0] if isinstance(program, Oracle) else program.width
    for state in states.T.tolist():
        try:
            interpreter.run(program, state)
        except interpreter.BrokenAssumption as broken:
            if broken.step.owed:
                given = interpreter.number(state, range(inputs))
                groups = register_bits([wire.name for wire in wires[:inputs]])
                shown = " ".join(f"{name}={spelt(wires, where, given)}" for name, where in groups)
                raise InputError(f"for {shown} it is false that {broken.step.text}", broken.step.place) from None
        except interpreter.Unspecified:
            continue
