"""The function of a compiled circuit under controls, or backwards, ready to be compiled in its turn.

Each is a program whose one statement is the first function's step. It keeps that function's rewrites and
approximations, so that its proof starts from the source too.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from revcomp.ir import model
from revcomp.ir.expression import Computed, Const, Expr, applied, bits, provided, renumber
from revcomp.ir.given_circuits import circuit_of
from revcomp.ir.model import Function, step_of, translation_of
from revcomp.ir.operations import Op
from revcomp.ir.statements import Branch, TypedWires
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep
from revcomp.ir.steps.updates import Load, Sign, Xor
from revcomp.ir.translation import Translation, translate
from revcomp.passes.branches import condition_each_side
from revcomp.routines.routine import Routine
from revcomp.support import limits
from revcomp.support.errors import InputError
from revcomp.support.wires import Wire, moduli, register


def under_controls(function: Function, count: int) -> Function:
    """It acts only if that many new wires, which come first, are all 1."""
    step, name = step_of(function), "control"
    limits.WIRES.check(count + function.width, "with its controls, the circuit would have")
    if (given := circuit_of(step)) and not given.gates.is_classical:
        raise InputError("a given circuit can be controlled only in NOTs and SWAPs; compile it to --gates nct first")
    while any(wire.name.partition("[")[0] == name for wire in function.wires):
        name += "_"
    wires = (*register(name, count if count > 1 else None), *function.wires)
    holds, own = applied(Op.EQ, bits(count), Const((1 << count) - 1)), range(count, len(wires))
    if isinstance(step, Xor | Sign):
        oracle = _oracle_under(holds, count, step.oracle if isinstance(step, Sign) else step)
        plain = Xor(oracle.inputs, oracle.outputs, oracle.value, oracle.free)
        return _following(
            function, wires, Sign(oracle) if isinstance(step, Sign) else oracle, Translation(plain, plain, ())
        )
    bounded = tuple(TypedWires(tuple(where), modulus) for _, where, modulus in moduli(wires))
    body = Block(len(wires), (PlacedStep(step, tuple(own)),))
    branch = Branch(holds, body, Block(len(wires), ()), bounded)
    translation = translate(branch, [condition_each_side])
    return _following(function, wires, translation.step, translation)


def _oracle_under(holds: Expr, count: int, oracle: Xor) -> Xor:
    """Only the writing of its value takes the controls. Ordinary code runs, and is undone, whatever they are."""
    inputs = count + oracle.inputs
    value = provided(holds, renumber(oracle.value, range(count, inputs)))
    if isinstance(oracle.value, Computed):
        result = (routine := Routine(inputs)).ready(value)
        value = Computed(bits(inputs), Block(routine.width, tuple(routine.parts)), result)
    free = oracle.free and provided(holds, renumber(oracle.free, range(count, inputs)))
    return type(oracle)(inputs, oracle.outputs, value, free)


def backwards(function: Function, wires: Sequence[Wire]) -> Function:
    """`wires` are those of the inverse. An oracle undoes itself, on any value of its outputs."""
    step = step_of(function)
    if isinstance(step, Xor | Sign):
        plain = Xor(step.inputs, step.outputs, step.value, step.free) if isinstance(step, Load) else step
        return replace(
            function, wires=tuple(wires), _step=plain, _embedding="phase" if isinstance(step, Sign) else "xor"
        )
    undone = Block(step.width, (PlacedStep(step, tuple(range(step.width)), inverse=True),))
    return _following(function, wires, undone, Translation(undone, undone, ()))


def _following(function: Function, wires: Sequence[Wire], step: Step, translation: Translation) -> Function:
    earlier = translation_of(function)
    rewrites = (*(earlier.rewrites if earlier else ()), *translation.rewrites)
    return replace(model.translated(function, translation._replace(rewrites=rewrites)), wires=tuple(wires), _step=step)
