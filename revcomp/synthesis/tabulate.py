"""Hands a narrow step to the routes that work on tables, which can see across statements."""

from __future__ import annotations

from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block
from revcomp.ir.steps.control import Assume, Computes
from revcomp.ir.steps.modular import Formula, ModDivide, Modular
from revcomp.ir.steps.permutations import Partial, SparsePermutation, Table, as_table
from revcomp.ir.steps.updates import Add, Sign, When, Xor
from revcomp.logic.facts import SMALL
from revcomp.support import limits
from revcomp.synthesis.candidates import Candidate
from revcomp.synthesis.request import Offers, Request

_WIDEST_PRACTICAL, _WIDEST_REDUCED = 12, 10


def route(step: Step, request: Request) -> Offers:
    if (
        isinstance(step, Table | Partial | Sign | Computes | Assume | Formula)
        or not step.width
        or not request.resources.statement
    ):
        return
    if request.gate_set.conservative:
        widest = SMALL if isinstance(step, Block | Xor | Add) else 6
    elif isinstance(step, Xor):
        widest = 4
    elif isinstance(step, Modular | Block | When | Add):
        widest = 6
    else:
        widest = 12 if isinstance(step, SparsePermutation) else 8
    if step.width <= widest:
        effort = "fast" if step.width > 4 and isinstance(step, Block | When | Add) else None
        yield request.solve(as_table(step), range(step.width), effort=effort, skip=["tabulate"])


def last_resort(step: Step, request: Request) -> Candidate | None:
    """A statement that no route can fit in the budget may still be narrow enough for a table, which needs none."""
    widest = _WIDEST_PRACTICAL if request.practical else limits.TABLE_WIDTH.most
    if isinstance(step, Modular) and not step.total and not isinstance(step, ModDivide):
        widest = _WIDEST_REDUCED
    if not request.resources.statement or "tabulate" in request.resources.skip or step.width > widest:
        return None
    if not isinstance(step, Add | When | Modular):
        return None
    one_of_many = request.resources.dirty > 2 and request.resources.effort == "normal"  # Seconds for each would add up.
    effort = "fast" if one_of_many else None
    return request.solve(as_table(step), range(step.width), effort=effort, skip=["tabulate", "structure"])
