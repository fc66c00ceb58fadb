"""Applies passes to a program, and keeps a record of every rewrite for the prover.

Passes are not trusted, but this file is: it is all that stands between the proved rewrites and the whole. It replaces
a step only by what a pass gave for that very step, and otherwise rebuilds it from its parts.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from revcomp.ir.expression import After, Expr, Tabulated, rewritten, walk
from revcomp.ir.statements import Branch, Statement
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep, block, undoing
from revcomp.ir.steps.control import Repeat, Scoped
from revcomp.ir.steps.updates import Update, When

Pass: TypeAlias = Callable[[Step], Block | None]
"""Gives other steps for a step, on the same wires, or None to leave it. The step's own parts are already rewritten."""


class Rewrite(NamedTuple):
    before: Step
    after: Block


class Translation(NamedTuple):
    """The `step` does what the `program` does, if each of the `rewrites` is right."""

    program: Step
    step: Step
    rewrites: tuple[Rewrite, ...]


def translate(program: Step, passes: Sequence[Pass]) -> Translation:
    """Each distinct step is rewritten once, by the first pass that takes it."""
    translator = _Translator(passes)
    return Translation(program, translator.step(program), tuple(translator.rewrites))


class _Translator:
    def __init__(self, passes: Sequence[Pass]) -> None:
        self.passes = passes
        self.rewrites: list[Rewrite] = []
        self._done: dict[Step, Step] = {}

    def step(self, step: Step) -> Step:
        found = self._rewritten(step)
        return block(found.width, list(found.parts)) if isinstance(found, Block) else found

    def _rewritten(self, step: Step) -> Step:
        if step not in self._done:
            result = self._with_new_parts(step)
            after = next(filter(None, (each(result) for each in self.passes)), None)
            if after:
                self.rewrites.append(Rewrite(result, after))
                result = self._block(after) if isinstance(step, Statement) else after
            self._done[step] = result
        return self._done[step]

    def _with_new_parts(self, step: Step) -> Step:
        if isinstance(step, Block):
            return self._block(step)
        if isinstance(step, Branch):
            return replace(
                step, condition=self._value(step.condition), yes=self._side(step.yes), no=self._side(step.no)
            )
        if isinstance(step, When):
            return replace(step, condition=self._value(step.condition), body=self.step(step.body))
        if isinstance(step, Repeat):  # Its body stays a block, so that a lone call in it keeps its name.
            return replace(step, body=self._rewritten(step.body))
        if isinstance(step, Scoped):
            return replace(step, body=self.step(step.body))
        if isinstance(step, Update) and (value := self._value(step.value)) is not step.value:
            return replace(step, value=value)
        return step

    def _side(self, side: Block) -> Block:
        found = self._rewritten(side)
        assert isinstance(found, Block)
        return found

    def _block(self, whole: Block) -> Block:
        """The steps of a statement take its place among the parts."""
        parts: list[PlacedStep] = []
        for part in whole.parts:
            found = self._rewritten(part.step)
            if isinstance(part.step, Statement | Repeat) and isinstance(found, Block):
                own = undoing(found.parts) if part.inverse else found.parts
                parts += [replace(each.placed(part.wires), origin=part.origin or each.origin) for each in own]
            else:
                parts.append(replace(part, step=self.step(part.step)))
        return Block(whole.width, tuple(parts))

    def _value(self, value: Expr) -> Expr:
        def with_new_step(node: Expr) -> Expr:
            if isinstance(node, After) and not isinstance(node, Tabulated):
                return replace(node, step=self._rewritten(node.step), value=self._value(node.value))
            return node

        return rewritten(value, with_new_step) if any(isinstance(node, After) for node in walk(value)) else value
