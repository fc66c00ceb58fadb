"""Refuses a table whose circuit would pass the gate limit, before minutes are spent on building it.

The Young route makes 2n-1 gates, each a sum of cubes. The first of them takes a second to expand, and shows how near to
random the table is. Counting n such gates, with n/2 controls on each cube, gives about what the best route reaches.
"""

from __future__ import annotations

from dataclasses import replace

from revcomp.ir.steps.permutations import Table
from revcomp.lowering.prices import price
from revcomp.lowering.task import Goal
from revcomp.support import limits
from revcomp.synthesis.candidates import Resources
from revcomp.synthesis.oracles import kronecker
from revcomp.synthesis.permutations.young import stages

_NARROWEST = 15
_REFUSAL = replace(limits.GATES, remedy="use --gates mct, grant --clean 1, or write the function as a program")


def estimated_gates(step: Table, resources: Resources, goal: Goal) -> int:
    cubes = len(kronecker.expand(stages(step.images, [0, 1])[0][1])[0])
    return cubes * step.width * price(step.width // 2, resources.clean > 0, replace(goal, metric="gates"))


def refuse_if_huge(step: Table, resources: Resources, goal: Goal) -> None:
    if step.width >= _NARROWEST and not goal.gate_set.wide and not goal.gate_set.conservative:
        estimate = estimated_gates(step, resources, goal)
        _REFUSAL.check(round(estimate, 2 - len(str(estimate))), f"this table of {step.width} bits would take about")
