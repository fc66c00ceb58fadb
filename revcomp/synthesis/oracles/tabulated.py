"""y ^= a tabulated value, by a look-up that costs the same whatever the table holds."""

from __future__ import annotations

from collections.abc import Iterator

from revcomp.gadgets.lookups import LookUp, Shape, outline
from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Apply, Bits, Const, Expr, Tabulated, bits, renumber
from revcomp.ir.operations import Op
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.ir.steps.updates import Load, Xor
from revcomp.support.arrays import Array, all_inputs, to_bits
from revcomp.synthesis.candidates import Candidate
from revcomp.synthesis.plans import PlanBuilder
from revcomp.synthesis.request import Offers, Request, TooFewClean


def route(step: Xor, request: Request) -> Offers:
    if not (found := control_and_table(step.value)) or step.free or not request.gate_set.can_measure:
        return
    control, table = found
    if control is not None and (table.reads >> control & 1 or table.reads.bit_count() != step.inputs - 1):
        return
    if control not in (None, step.inputs - 1):
        yield _with_the_control_last(step, control, request)
        return
    erasing = isinstance(step, Load) and request.resources.backward
    address, paired = step.inputs - (control is not None), request.measure or request.gate_set.quantum
    entries = table.entries if table.source == bits(address) else None
    shapes = [each._replace(entries=entries) for each in shapes_for(address, control is not None, erasing, paired)]
    fitting = [shape for shape in shapes if shape.clean <= len(request.clean)]
    if not fitting:
        raise TooFewClean("revcomp needs more clean ancillas for a look-up", shapes[0].clean - len(request.clean))

    def columns() -> Array:
        return to_bits(evaluate(table, all_inputs(address)), step.outputs)

    shape = min(fitting, key=lambda each: each.ands)
    yield Candidate(
        (outline(shape).gates,), settled=True, look_up=LookUp(shape, step.outputs, columns), for_any_data=True
    )


def shapes_for(address: int, controlled: bool, erasing: bool, paired: bool) -> Iterator[Shape]:
    """Holding the low bits' products pays only where the outputs are measured."""
    yield from (Shape(address, controlled, low, paired) for low in range(address + 1 if erasing else 1))


def control_and_table(value: Expr) -> tuple[int | None, Tabulated] | None:
    match value:
        case Apply(Op.IF, (Bits((control,)), Tabulated() as table, Const(0))):
            return control, table
        case Tabulated():
            return None, value
    return None


def _with_the_control_last(step: Xor, control: int, request: Request) -> Candidate:
    order = [*(wire for wire in range(step.inputs) if wire != control), control]
    moved = type(step)(step.inputs, step.outputs, renumber(step.value, {wire: i for i, wire in enumerate(order)}))
    builder = PlanBuilder(request)
    builder.do(PlacedStep(moved, (*order, *step.writes)))
    return builder.candidate(settled=True, for_any_data=True)
