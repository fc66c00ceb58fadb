"""Checks that a node's calls are just the stages of a theorem, with their ancillas where it has zeros."""

from __future__ import annotations

from revcomp.algebra.primes import is_prime
from revcomp.ir.expression import bits
from revcomp.ir.steps.modular import ModDivide
from revcomp.support.arrays import mask_of
from revcomp.theorems import division
from revcomp.verify.derivation import Derivation, nodes


def follows_a_theorem(node: Derivation) -> bool:
    step = node.step
    if not isinstance(step, ModDivide) or step.value != bits(step.outputs) or step.inputs != step.outputs:
        return False
    if step.modulus == 2 or not is_prime(step.modulus):
        return False
    at_zero = (1 << step.width + node.clean) - 1
    return any(
        len(stages) == len(node.calls)
        and all(
            call.part == part and not busy & ~at_zero and not mask_of(node.clean_wires_of(call)) & ~(at_zero & ~busy)
            for call, (part, busy) in zip(node.calls, stages, strict=True)
        )
        for stages in (division.stages(step.modulus, layout) for layout in division.LAYOUTS)
    )


def theorems_under(root: Derivation) -> list[str]:
    """What a proof of this derivation takes on trust, for the summary."""
    if not any(isinstance(node.step, ModDivide) and follows_a_theorem(node) for node in nodes(root)):
        return []
    return [f"the proof rests on a theorem that it does not check: {division.THEOREM}"]
