"""The ways that need no fitting: a table, and a formula that the language's integer operators round down exactly."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from revcomp.approximation.ways import Way
from revcomp.fixed_point.exact import as_quotient, exact, rounded_down
from revcomp.fixed_point.posing import on_its_wires
from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Apply, Const, Expr, Lookup, Rounded, bits, low, walk
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.reals.formulas import RealOp, factored, scaled
from revcomp.reals.roundings import Rounding
from revcomp.routines.functions import isqrt
from revcomp.support.arrays import all_inputs

_WIDEST_TABLE = 12


def ways(rounding: Rounding) -> Iterator[Way]:
    formula = on_its_wires(rounding)
    if quotient := as_quotient(formula):
        yield _rounding_down("integer arithmetic", rounded_down(*quotient))
    coefficient, factors = factored(formula)
    is_root = coefficient > 0 and [factor.op for factor in factors] == [RealOp.SQRT]
    if is_root and (square := exact(scaled(factors[0].args[0], coefficient**2))):
        radicand = square.in_units(Fraction(1))
        size = max(1, bounds(radicand).most).bit_length()
        root = isqrt(low(radicand, size), None)
        yield Way("a digit recurrence", size * (size + 6) / 4 + _ands(radicand), size + 4, lambda: root, True)
    if rounding.inputs <= _WIDEST_TABLE:
        yield table(rounding)


def table(rounding: Rounding) -> Way:
    """The nearer neighbour, which is also what `run` gives. Few inputs have short sums of cubes, hence the half."""
    return Way("a table", 2**rounding.inputs / 2, 0, partial(_table, rounding))


def _table(rounding: Rounding) -> Expr:
    source = bits(rounding.inputs)
    return Lookup(np.asarray(evaluate(Rounded(source, rounding), all_inputs(rounding.inputs))), source)


def _rounding_down(name: str, value: Expr) -> Way:
    widest = max(bounds(node).width for node in walk(value))
    return Way(name, _ands(value), 2 * widest if _ands(value) else 0, lambda: value, rounds_down=True)


def _ands(value: Expr) -> int:
    """To work it out and to undo that."""
    count = 0
    for node in walk(value):
        sizes = [bounds(arg).width for arg in node.args] if isinstance(node, Apply) else []
        match node:
            case Apply(Op.MUL, (Const(factor), _)):
                count += factor.bit_count() * sizes[1]
            case Apply(Op.MUL):
                count += sum(sum(sizes[:i]) * size for i, size in enumerate(sizes))
            case Apply(Op.FLOOR_DIV):
                count += sizes[0] * sizes[1]
            case Apply(Op.ADD):
                count += sum(sizes) - min(sizes)
    return 2 * count
