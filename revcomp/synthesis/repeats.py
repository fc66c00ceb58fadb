"""A loop that repeats: its body is compiled once, and called many times.

Moving bits between wires is free until the end of a block. So a body that moves some is repeated in runs of as many
turns as bring them home, or else of enough turns that moving them costs little.
"""

from __future__ import annotations

from math import lcm

from revcomp.ir.steps.blocks import Block, PlacedStep, on_all_wires
from revcomp.ir.steps.control import Repeat
from revcomp.logic.facts import cycles
from revcomp.synthesis.block import moves_of
from revcomp.synthesis.plans import PlanBuilder
from revcomp.synthesis.request import Offers, Request

_LONGEST_RUN = 64


def route(step: Repeat, request: Request) -> Offers:
    once = on_all_wires(step.body)
    run = min(lcm(*map(len, cycles(dict(enumerate(moves_of(step.body)))))), _LONGEST_RUN, step.times)
    builder = PlanBuilder(request)
    for turns, times in ((run, step.times // run), (step.times % run, 1)):
        if turns:
            part = once if turns == 1 else PlacedStep(Block(step.width, (once,) * turns), once.wires)
            builder.do(part, statement=True, times=times)
    yield builder.candidate()
