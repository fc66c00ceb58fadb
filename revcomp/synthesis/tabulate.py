"""Hands a narrow step to the routes that work on tables, which can see across statements."""

from __future__ import annotations

import math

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
_ROWS_PER_TOFFOLI = 8
"""A statement's table may come to as little, so it competes with a circuit that only just fits its wires."""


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
    elif _can_be_a_last_resort(step, request) and _may_win(step, request):
        yield _by_its_table(step, request, "fast")


def _may_win(step: Step, request: Request) -> bool:
    if step.width > _WIDEST_REDUCED:
        return False
    return (1 << step.width) / _ROWS_PER_TOFFOLI < request.toffolis_to_beat < math.inf


def last_resort(step: Step, request: Request) -> Candidate | None:
    """A statement that no route can fit in the budget may still be narrow enough for a table, which needs none."""
    widest = _WIDEST_PRACTICAL if request.practical else limits.TABLE_WIDTH.most
    if isinstance(step, Modular) and not step.total and not isinstance(step, ModDivide):
        widest = _WIDEST_REDUCED
    if step.width > widest or not _can_be_a_last_resort(step, request):
        return None
    one_of_many = request.resources.dirty > 2 and request.resources.effort == "normal"  # Seconds for each would add up.
    return _by_its_table(step, request, "fast" if one_of_many else None)


def _can_be_a_last_resort(step: Step, request: Request) -> bool:
    resources = request.resources
    return isinstance(step, Add | When | Modular) and resources.statement and "tabulate" not in resources.skip


def _by_its_table(step: Step, request: Request, effort: str | None) -> Candidate:
    return request.solve(as_table(step), range(step.width), effort=effort, skip=["tabulate", "structure"])
