"""Last tries at a finished circuit: the gates that the user gave, and the passes that take out T gates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from revcomp.circuit.budget import Budget
from revcomp.circuit.cost import measure, rank
from revcomp.circuit.module import Module, flatten
from revcomp.ir.given_circuits import GivenCircuit
from revcomp.ir.step import Step
from revcomp.planner import fewer_t
from revcomp.planner.attempts import Attempt
from revcomp.planner.classical_forms import as_given
from revcomp.planner.options import Options
from revcomp.support import limits
from revcomp.synthesis.candidates import Candidate

_MAY_OVERTAKE, _MOST_RIVALS = 1.25, 4
"""An attempt on fewer ancillas may gain more from the passes, if it costs at most this many times the best."""


def improved(attempts: Sequence[Attempt], given: Step, options: Options) -> list[Attempt]:
    """Attempts that beat the first, the cheapest first, and then that one."""
    metric, first = options.goal.metric, attempts[0]
    if options.nested and isinstance(first.gates, Module):
        return [first]
    bound = _MAY_OVERTAKE * measure(first.gates, metric)
    tried = [each for each in attempts[:_MOST_RIVALS] if measure(each.gates, metric) <= bound]
    if isinstance(given, GivenCircuit) and (kept := as_given(given, options)) is not None:
        tried.append(Attempt(Candidate((), ("the given gates",)), kept, Budget(), False, given.width))
    found = [
        replace(each, gates=gates, rebuilt=i > 0)
        for each in tried
        if each.gates.size <= limits.GATES.most and fewer_t.applies(flatten(each.gates), options)
        for i, gates in enumerate(fewer_t.fewer_t([*map(flatten, (each.gates, *each.others))], options))
    ]
    cheaper = [each for each in (*tried[1:], *found) if rank(each.gates, metric) < rank(first.gates, metric)]
    return [*sorted(cheaper, key=lambda each: rank(each.gates, metric)), first]
