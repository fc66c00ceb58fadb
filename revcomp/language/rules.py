"""A gate that says which statement it implements, and so competes with the compiler's own ways to build that.

    gate by_increments[n](a: n, b: n) { ... } implements { b += a }

Its parameters are taken from the step that is wanted. Nothing is trusted: its body is proved against that step.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from revcomp.ir.expression import Const
from revcomp.ir.model import Rule, step_of
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep, on_all_wires
from revcomp.ir.steps.modular import ModScale, Modular
from revcomp.ir.steps.updates import Update
from revcomp.language.definitions import Definition
from revcomp.support.errors import InputError

PARAMETERS = {"n": "the target's width", "m": "the number of wires read", "N": "the modulus", "k": "the constant"}

Instance = Callable[[Sequence[Const], bool], Definition]
"""Gives the gate for some parameters: its statement if asked for that, and otherwise its body."""


def rule_of(name: str, parameters: Sequence[str], instance: Instance) -> Rule:
    def build(step: Step) -> PlacedStep | None:
        known = _parameters_of(step)
        if not known.keys() >= {*parameters}:
            return None
        values = [Const(known[each]) for each in parameters]
        try:
            stated = step_of(instance(values, True).function)
        except InputError:  # The statement makes no sense with these values, so it is not this step.
            return None
        whole = on_all_wires(stated)
        (part, *others) = stated.parts if isinstance(stated, Block) and stated.parts else (whole,)
        if others or part.step != step or len(part.wires) != stated.width:
            return None
        position = {wire: i for i, wire in enumerate(part.wires)}
        return PlacedStep(step_of(instance(values, False).function), whole.wires, part.inverse).placed(position)

    return Rule(name, build)


def _parameters_of(step: Step) -> dict[str, int]:
    known = {"n": len(step.writes), "m": step.width - len(step.writes)}
    if isinstance(step, Modular):
        known["N"] = step.modulus
    if isinstance(step, ModScale):
        known["k"] = step.factor
    elif isinstance(step, Update) and isinstance(step.value, Const):
        known["k"] = step.value.value
    return known
