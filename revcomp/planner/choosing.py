"""Builds each form of a function, and chooses the cheapest circuit."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from revcomp.circuit.cost import measure, rank
from revcomp.ir.model import step_of
from revcomp.planner import ancillas
from revcomp.planner.attempts import Attempt
from revcomp.planner.budgets.building import Builder, Built
from revcomp.planner.forms import Form
from revcomp.planner.last_passes import improved
from revcomp.planner.options import Options
from revcomp.planner.searches import Searches
from revcomp.support.errors import ImpossibleError, InputError

_WORTH_A_FRONT = 1.25
"""A form is tried on smaller budgets too, if it costs at most this many times the best."""


class Choice(NamedTuple):
    """A form's attempts, the cheapest first, and the reason for its ancillas if it cannot do without."""

    form: Form
    attempts: list[Attempt]
    need: ancillas.Need | None


def choose_circuit(forms: list[Form], options: Options, searches: Searches, built: Built) -> Choice:
    """The circuit for the gate set's own metric competes too, so that naming another never makes that one worse."""
    own, goal = _for_the_metric(forms, options, searches, built), options.goal
    is_settled = not measure(own.attempts[0].gates, goal.metric) or searches.interrupted
    if goal.metric == goal.gate_set.metric or is_settled:
        return own
    try:
        usual = replace(options, goal=replace(goal, metric=goal.gate_set.metric))
        rival = _for_the_metric(forms, usual, searches, built)
    except (ImpossibleError, InputError):
        return own
    attempts = [replace(each, candidate=replace(each.candidate, optimal=False)) for each in rival.attempts]
    return cheapest([own, rival._replace(attempts=attempts)], options)


def _for_the_metric(forms: list[Form], options: Options, searches: Searches, built: Built) -> Choice:
    builder = Builder(forms[0].function, options, searches, built)
    choices = each_form(forms, builder)
    if options.budget and not searches.interrupted:
        costs = [measure(choice.attempts[0].gates, options.goal.metric) for choice in choices]
        close = [choice for choice, cost in zip(choices, costs, strict=True) if cost <= _WORTH_A_FRONT * min(costs)]
        share = 1 / len(close)
        choices = [each._replace(attempts=builder.front(each.form.step, each.attempts[0], share)) for each in close]
    best = cheapest(choices, options)
    if searches.interrupted:
        return best._replace(attempts=best.attempts[:1])
    return best._replace(attempts=improved(best.attempts, step_of(best.form.function), options))


def each_form(forms: list[Form], builder: Builder) -> list[Choice]:
    """The first attempt of each form that has one. Raises the last one's error if none does."""
    choices, failures = [], []
    for form in forms:
        try:
            attempt, need = builder.first(form.step)
            choices.append(Choice(form, [attempt], need))
        except (ImpossibleError, InputError) as error:
            failures.append(error)
    if not choices:
        raise builder.with_advice(failures[-1], forms[-1].step)
    return choices


def cheapest(choices: list[Choice], options: Options) -> Choice:
    """With no budget, fewer ancillas come before a lower cost."""

    def order(choice: Choice) -> tuple[int, ...]:
        attempt = choice.attempts[0]
        return 0 if options.budget else len(attempt.ancillas), *rank(attempt.gates, options.goal.metric)

    return min(choices, key=order) if len(choices) > 1 else choices[0]
