"""Looks for a small budget that would make a circuit far cheaper, if it was compiled with none."""

from __future__ import annotations

from dataclasses import replace

from revcomp.circuit.budget import Budget, rung_below
from revcomp.circuit.cost import measure
from revcomp.ir.given_circuits import GivenCircuit
from revcomp.ir.steps.permutations import Partial, Table
from revcomp.planner.budgets.building import Builder
from revcomp.planner.choosing import cheapest, each_form
from revcomp.planner.pipeline import Compiled
from revcomp.planner.searches import Searches
from revcomp.support import limits
from revcomp.support.errors import ImpossibleError, InputError

_FAR_CHEAPER, _WORTH_A_WORD = 3, 24
_WIDEST_TABLE, _WIDEST, _LONGEST_PROGRAM = 10, 1 << 13, 1 << 11
"""Beyond these, looking would add seconds to every compile."""


def cheaper_budget(compiled: Compiled) -> tuple[int, int] | None:
    """A number of clean ancillas, up to the function's width, and a cost on them that is at most a third."""
    function, options = compiled.request
    cost, step = measure(compiled.netlist.circuit, compiled.metric), compiled.forms[0].step
    widest = _WIDEST_TABLE if isinstance(step, Table | Partial) else _WIDEST
    is_slow = step.length > _LONGEST_PROGRAM or step.width > widest
    if options.budget or compiled.interrupted or cost < _WORTH_A_WORD or is_slow or isinstance(step, GivenCircuit):
        return None
    quick = replace(options, effort="fast", progress=None, executor=None, nested=True)
    (searches := Searches(quick)).leave_out()
    found, count = None, min(function.width, limits.WIRES.most - function.width)
    while count > len(compiled.netlist.wires) - function.width:
        quick = replace(quick, budget=Budget(count))
        try:
            choice = cheapest(
                each_form([*compiled.forms], Builder(compiled.forms[0].function, quick, searches, {})), quick
            )
        except (ImpossibleError, InputError):
            break
        used, lower = len(choice.attempts[0].ancillas), measure(choice.attempts[0].gates, compiled.metric)
        if _FAR_CHEAPER * lower > cost or (found and lower > found[1]) or not used:
            break
        found, count = (count, lower), rung_below(used) if count == used else used
    return found
