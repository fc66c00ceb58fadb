"""A function with named wires: what a user asks to compile."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from revcomp.ir.expression import Expr
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.ir.steps.updates import Xor
from revcomp.ir.translation import Translation
from revcomp.reals.roundings import Rounding
from revcomp.support.wires import Wire


class Rule(NamedTuple):
    """A construction that a program brings. `build` gives other steps for a step, on its wires, or None."""

    name: str
    build: Callable[[Step], PlacedStep | None]


class Approximation(NamedTuple):
    """The integer `value` that stands for a rounding, on its wires. `how` names the way that it was found.

    It is `fitted` code, moved into range. Without that, it is exact arithmetic on parts that have their own records.
    """

    rounding: Rounding
    value: Expr
    fitted: Expr | None
    how: str


@dataclass(frozen=True, eq=False)
class Function:
    """A reversible function or an oracle, from `revcomp.load`, `revcomp.parse` or `revcomp.oracle`."""

    name: str
    wires: tuple[Wire, ...] = field(repr=False)
    _step: Step = field(repr=False)
    _embedding: str = field(default="inplace", repr=False)
    _notes: tuple[str, ...] = field(default=(), repr=False)
    _translation: Translation | None = field(default=None, repr=False)
    _rules: tuple[Rule, ...] = field(default=(), repr=False)
    _approximations: tuple[Approximation, ...] = field(default=(), repr=False)

    @property
    def width(self) -> int:
        """The number of wires. An oracle's are its inputs, then its outputs."""
        return len(self.wires)


def in_place(name: str, wires: Sequence[Wire], step: Step, *notes: str) -> Function:
    return Function(name, tuple(wires), step, "inplace", notes)


def oracle(name: str, wires: Sequence[Wire], step: Xor, *notes: str) -> Function:
    return Function(name, tuple(wires), step, "xor", notes)


def translated(function: Function, translation: Translation) -> Function:
    """The function, not yet embedded, with the step that a program was translated to."""
    return replace(function, _step=translation.step, _translation=translation)


def translation_of(function: Function) -> Translation | None:
    """For a program, how its step came from what the user wrote. Embedding leaves this as it was."""
    return function._translation


def step_of(function: Function) -> Step:
    return function._step


def embedding_of(function: Function) -> str:
    return function._embedding


def notes_of(function: Function) -> tuple[str, ...]:
    """What a reader decided on the user's behalf, for the summary."""
    return function._notes


def with_notes(function: Function, *notes: str) -> Function:
    return replace(function, _notes=(*function._notes, *notes))


def rules_of(function: Function) -> tuple[Rule, ...]:
    return function._rules


def with_rules(function: Function, rules: Sequence[Rule]) -> Function:
    return replace(function, _rules=tuple(rules))


def approximations_of(function: Function) -> tuple[Approximation, ...]:
    """For an integer program that stands for one with real numbers, what the prover must show of it."""
    return function._approximations


def approximated(function: Function, approximations: Sequence[Approximation]) -> Function:
    return replace(function, _approximations=tuple(approximations))
