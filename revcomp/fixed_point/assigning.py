"""What a fixed-point register is given for a real value: the exact value if it has room, or else either neighbour."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from revcomp.fixed_point.arithmetic import Numeric, as_formula
from revcomp.fixed_point.composing import composed
from revcomp.fixed_point.exact import as_quotient, exact
from revcomp.fixed_point.posing import Posed, all_of, posed
from revcomp.ir.building import built
from revcomp.ir.definedness import range_where
from revcomp.ir.expression import After, Const, Expr, Obligation, Rounded, Shown, negation
from revcomp.ir.operations import Op
from revcomp.ir.ranges import Range, bounds
from revcomp.ir.steps.blocks import Block
from revcomp.reals import formulas
from revcomp.reals.formulas import Formula, RealOp
from revcomp.reals.points import value_at
from revcomp.reals.roundings import Rounding
from revcomp.support import limits
from revcomp.support.decimals import FixedType
from revcomp.support.errors import InputError, Place


class Setting(NamedTuple):
    """Where an assignment stands: the conditions that hold there, and the registers that an error can show."""

    guards: tuple[Expr, ...]
    registers: Sequence[Shown]
    place: Place | None
    owe: Callable[[Obligation], Obligation] | None = None
    """May take over what a value needs, and gives what is left."""


def count_for(value: Numeric, target: FixedType, wraps: bool, setting: Setting) -> Expr:
    """The integer that the target's bits are to spell. A value that is added `wraps`, and so need not fit."""
    formula = formulas.scaled(as_formula(value), 1 << target.fraction)
    choices = [node for node in formula.nodes if node.op is RealOp.CHOICE]
    try:
        limits.REAL_CHOICES.check(len(choices), "this value has")
        return _by_cases(formula, target, wraps, setting)
    except InputError as error:
        raise error if error.line else InputError(str(error), setting.place) from None


def _by_cases(formula: Formula, target: FixedType, wraps: bool, setting: Setting) -> Expr:
    """Each side of a choice is rounded by itself, so that the condition guards it."""
    test = next((node.datum for node in reversed(formula.nodes) if node.op is RealOp.CHOICE), None)
    if test is None:
        return _rounded(formula, target, wraps, setting)
    sides = []
    for side, holds in enumerate([test, negation(test)]):
        chosen = formulas.rewritten(formula, lambda node: _side_of(node, test, side))  # noqa: B023
        sides.append(_by_cases(chosen, target, wraps, setting._replace(guards=(*setting.guards, holds))))
    return built(Op.IF, [test, *sides])


def _side_of(node: Formula, test: Expr, side: int) -> Formula:
    return node.args[side] if node.op is RealOp.CHOICE and node.datum == test else node


def _rounded(formula: Formula, target: FixedType, wraps: bool, setting: Setting) -> Expr:
    guard, ends = all_of(setting.guards), None if wraps else target.ends
    if (known := exact(formula)) and known.unit.denominator == 1:
        least, most = bounds(count := known.in_units(Fraction(1)))
        if not ends or (ends[0] <= least and most <= ends[1]):
            return count
    if not formula.variables:
        found = Rounding(formula, (), (), *(ends or (-1 << 256, 1 << 256))).result(0)
        if found is None:
            raise InputError(f"this {target.misfit(value_at(formula, []))}")
        return Const(found)
    problem = posed(formula, ends, lambda value: _range_of(value, guard))
    condition = problem.condition
    if len(problem.rounding.widths) > 1 and not as_quotient(formula):
        condition = all_of([condition, _parts_fit(problem)])
    registers = tuple(each for each in setting.registers if each.value.reads & (guard.reads | problem.source.reads))
    owed = Obligation(guard, condition, problem.source, target, registers, setting.place)
    return Rounded(problem.source, problem.rounding, setting.owe(owed) if setting.owe else owed)


def _range_of(value: Expr, guard: Expr) -> Range:
    found = range_where(value, guard)
    return found if found.least <= found.most else bounds(value)


def _parts_fit(problem: Posed) -> Expr:
    """That each part is defined. Only intervals can show that the whole fits."""
    rounding = problem.rounding
    _, condition, values = composed(rounding)
    if values.low <= rounding.least - 1 or values.high >= rounding.most + 1:
        return Const(0)
    return After(problem.source, Block(rounding.inputs, ()), condition) if condition.reads else condition
