"""Hands a narrow step to the routes that work on tables, which can see across statements."""

from __future__ import annotations

from revcomp.function.facts import SMALL
from revcomp.function.steps import Add, Block, Moves, Partial, Sign, Step, Table, When, Xor
from revcomp.synthesis.request import Offers, Request


def route(step: Step, request: Request) -> Offers:
    if isinstance(step, Table | Partial | Sign) or not step.width:
        return
    if request.gate_set.conservative:
        widest = SMALL if isinstance(step, Block | Xor | Add) else 6
    elif isinstance(step, Xor):
        widest = 4
    else:
        widest = 6 if isinstance(step, Block | When | Add) else 12 if isinstance(step, Moves) else 8
    if step.width <= widest:
        effort = "fast" if step.width > 4 and isinstance(step, Block | When | Add) else None
        yield request.solve(step.tabulate(), range(step.width), effort=effort, skip=["tabulate"])
