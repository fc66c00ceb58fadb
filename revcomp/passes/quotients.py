"""Reads `y *= x when x != 0` and `y /= x when x != 0`, modulo a prime, as a division or its inverse."""

from __future__ import annotations

from revcomp.algebra.primes import is_prime
from revcomp.ir.definedness import check_defined
from revcomp.ir.expression import Apply, Const, Expr, applied, combined, conjuncts, provided
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.ir.statements import Assignment
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.ir.steps.modular import dividing
from revcomp.support import limits
from revcomp.support.errors import InputError, Place, show

_WIDEST_TABLE = 12


def as_division(written: Assignment, place: Place | None) -> list[PlacedStep] | None:
    """None if it is no such statement, or is narrow enough for a table."""
    (target, *others), condition = written.targets, written.condition
    if others or not target.modulus or condition.reads & target.value.reads:
        return None
    if not (found := _factor(written.results[0], target.value, target.modulus)):
        return None
    (x, divides), width = found, (found[0].reads | condition.reads | target.value.reads).bit_count()
    if width <= _WIDEST_TABLE:
        return None
    tests = conjuncts(condition)
    guards = [test for test in tests if test in _ways_to_say_not_zero(x, written, target.modulus)]
    problem = None
    if not is_prime(target.modulus):
        problem = f"{show(target.modulus)} is not prime, so some values have no inverse; use a prime modulus"
    elif not guards and not 0 < bounds(x).least <= bounds(x).most < target.modulus:
        problem = "the factor may be 0 modulo the prime; add `when x != 0` for a `mod P` register x, or assume it"
    if problem and (width > limits.TABLE_WIDTH.most or not tests):
        raise InputError(f"not reversible: {problem}", place)
    if problem:
        return None
    check_defined(divisor := provided(combined(Op.AND, [test for test in tests if test not in guards]), x))
    part = dividing(target.wires, divisor, target.modulus)
    return [part if divides else part.inverted()]


def _factor(result: Expr, y: Expr, modulus: int) -> tuple[Expr, bool] | None:
    """What y is multiplied or divided by, unless that is a constant or a product of constants under conditions."""
    match result:
        case Apply(Op.MUL, (a, b)) if y in (a, b) and not (factor := b if a == y else a).reads & y.reads:
            match factor:
                case Apply(Op.POW_MOD, (x, Const(-1), Const(other))) if other == modulus and x.reads:
                    return x, True
                case Const() | Apply(Op.POW_MOD | Op.POWER, (Const(), *_)) | Apply(Op.IF, (_, Const(), Const())):
                    return None
            return factor, False
    return None


def _ways_to_say_not_zero(x: Expr, written: Assignment, modulus: int) -> list[Expr]:
    values: list[Expr] = [applied(Op.MOD, x, Const(modulus))]
    is_typed = any(each.value == x and each.limit <= modulus for each in written.bounded)
    if is_typed or 0 <= bounds(x).least <= bounds(x).most < modulus:
        values.append(x)
    return [
        test
        for value in values
        for test in (
            *(applied(op, value, Const(bound)) for op, bound in ((Op.NE, 0), (Op.GT, 0), (Op.GE, 1))),
            *(applied(op, Const(0), value) for op in (Op.NE, Op.LT)),
            applied(Op.NOT, applied(Op.EQ, value, Const(0))),
        )
    ]
