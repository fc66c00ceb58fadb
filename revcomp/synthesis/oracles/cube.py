"""y ^= constant when some wires have given values: one gate, with no graph or table."""

from __future__ import annotations

from revcomp.circuit.gate import fan_out, flip
from revcomp.ir.expression import Apply, Const, as_cube
from revcomp.ir.operations import Op
from revcomp.ir.steps.updates import Xor
from revcomp.support.arrays import ones
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.request import Offers, Request


def route(step: Xor, request: Request) -> Offers:
    condition, mask = step.value, 1
    match step.value:
        case Apply(Op.IF, (inner, Const(value), Const(0))):
            condition, mask = inner, value % (1 << step.outputs)
    if mask and (cube := as_cube(condition)):
        controls = [wire if cube[wire] else ~wire for wire in sorted(cube)]
        targets = [step.inputs + j for j in ones(mask)]
        if len(targets) == 1 or request.price(len(controls)) > 2 * request.cnot_price:
            yield candidate(fan_out(targets, [flip(targets[0], *controls)]), settled=True)
        else:
            yield candidate([flip(target, *controls) for target in targets], settled=True)
