"""Proves that some calls, each perhaps repeated, run a loop's body as often as the loop does."""

from __future__ import annotations

from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep, on_all_wires, parts_of
from revcomp.ir.steps.control import Repeat
from revcomp.verify.derivation import Derivation


def repeats_the_body(node: Derivation) -> bool:
    if not isinstance(step := node.step, Repeat):
        return False
    clean = range(step.width, step.width + node.clean)
    if any(wire not in clean for call in node.calls for wire in node.clean_wires_of(call)):
        return False
    return sum(_turns(call.part, step.body) * call.times for call in node.calls) == step.times and all(
        _turns(call.part, step.body) for call in node.calls
    )


def _turns(part: PlacedStep, body: Step) -> int:
    """How many times the part runs the body, if that is all it does. Otherwise 0."""
    once = on_all_wires(body)
    if part == once:
        return 1
    if part.wires == once.wires and not part.inverse and isinstance(part.step, Block):
        return len(part.step.parts) if all(each == once for each in part.step.parts) else 0
    return 0


def is_unrolling(before: Step, after: Block) -> bool:
    """Whether the block is just the loop's body, over and over."""
    if not isinstance(before, Repeat):
        return False
    once = parts_of(before.body)
    if len(after.parts) != len(once) * before.times:
        return False
    return all(part is wanted or part == wanted for part, wanted in zip(after.parts, once * before.times, strict=True))
