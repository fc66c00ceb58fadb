"""The forms of a function that compete. Which is cheapest depends on the budget, so each is built."""

from __future__ import annotations

import contextlib
from typing import NamedTuple

from revcomp.ir.embedding import embed
from revcomp.ir.given_circuits import GivenCircuit
from revcomp.ir.model import Function, step_of, translated, translation_of
from revcomp.ir.real_values import has_reals
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block
from revcomp.ir.steps.permutations import as_table
from revcomp.ir.steps.updates import Sign, When
from revcomp.ir.translation import translate
from revcomp.passes.pipelines import SIMPLIFIED
from revcomp.planner.classical_forms import classical_forms
from revcomp.planner.options import Options
from revcomp.planner.solver import takes
from revcomp.support import limits
from revcomp.support.errors import InputError
from revcomp.synthesis.registry import ROUTES
from revcomp.verify import rewrites

_WIDEST_BLOCK_AS_A_TABLE = 16
_LONGEST_SIMPLIFIED = 1 << 16
"""Statements. A longer program is built only as it was written, since a second form would take minutes."""

_APPROXIMATIONS = {"fast": 2, "normal": 3, "high": 5}


class Form(NamedTuple):
    """The routes are given the `step`, and the circuit is checked against the `function`, which is embedded."""

    function: Function
    step: Step


def forms_of(function: Function, options: Options) -> list[Form]:
    """The first is the function as it was written. No two have the same step."""
    forms: dict[Step, Form] = {}
    first, *others = _in_integers(function, options)
    for spelling in [*_spellings(first), *others]:
        embedded = embed(spelling, options.embed)
        for step in _classical(step_of(embedded), options):
            step = _for_the_route(step, options)
            forms.setdefault(step, Form(embedded, step))
    return list(forms.values())


def _in_integers(function: Function, options: Options) -> list[Function]:
    """The function, or if it has real numbers, the integer programs that may stand for it."""
    if not (translation := translation_of(function)) or not has_reals(translation.program):
        return [function]
    from revcomp.approximation import spellings  # Other programs need not load Arb.
    from revcomp.verify.reals.defined import require_results

    require_results(translation.program)
    if not has_reals(step_of(embed(function, options.embed))):  # It became a table, which is what `verify` compares.
        return [spellings.by_tables(function)]
    clean = options.budget.zeroed if options.budget else None
    return spellings.integer_forms(function, clean, _APPROXIMATIONS[options.effort])


def _spellings(function: Function) -> list[Function]:
    """A simplified program competes only if it is proved to be the same."""
    if (translation := translation_of(function)) and translation.program.length <= _LONGEST_SIMPLIFIED:
        with contextlib.suppress(InputError):  # It may pass a limit that the program as written does not.
            simpler = translate(translation.program, SIMPLIFIED)
            if simpler.step != translation.step and rewrites.is_proved(simpler, effort=1):
                return [function, translated(function, simpler)]
    return [function]


def _classical(step: Step, options: Options) -> list[Step]:
    if isinstance(step, GivenCircuit) and not step.gates.is_classical:
        return classical_forms(step, options.goal.gate_set)
    return [step]


def _for_the_route(step: Step, options: Options) -> Step:
    """A table, if the chosen route takes nothing else."""
    chosen = ROUTES.get(options.route)
    wants_table = chosen and "Table" in chosen.steps and not takes(chosen, step) and not isinstance(step, Sign)
    if wants_table and (step.width <= _WIDEST_BLOCK_AS_A_TABLE or not isinstance(step, Block | When)):
        limits.TABLE_WIDTH.check(step.width, f"--route {options.route} needs a table of")
        return as_table(step)
    return step
