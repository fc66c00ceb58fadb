"""Unrolls the loops that gain by it. Any other stays a repeat, and its body is compiled and written once."""

from __future__ import annotations

from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, parts_of
from revcomp.ir.steps.control import Repeat
from revcomp.passes.fusing import fuse_updates
from revcomp.support import limits

_SHORT = 512
"""Up to this many statements, gates that cancel between turns are worth more than a shorter file."""


def unroll_if_short(step: Step) -> Block | None:
    return _unrolled(step) if isinstance(step, Repeat) and step.size <= _SHORT else None


def unroll_if_turns_fuse(step: Step) -> Block | None:
    if not isinstance(step, Repeat) or step.size > limits.LOOP.most:
        return None
    return _unrolled(step) if step.size <= _SHORT or fuse_updates(_unrolled(Repeat(step.body, 2))) else None


def _unrolled(loop: Repeat) -> Block:
    return Block(loop.width, parts_of(loop.body) * loop.times)
