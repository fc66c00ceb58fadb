from itertools import product

import pytest
from helpers import compiled

from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Const, applied, bits
from revcomp.ir.operations import BITWISE, DEFINITIONS, Op
from revcomp.support.arrays import all_inputs
from revcomp.verify.integers.extremes import extremes

A, B = bits(4), applied(Op.SIGNED, bits(3, 4), Const(3))


@pytest.mark.parametrize(
    ("expr", "meaning"),
    [
        (applied(Op.ADD, applied(Op.MUL, A, B), Const(7)), lambda a, b: a * b + 7),
        (applied(Op.MUL, applied(Op.NEG, A), B, Const(-3)), lambda a, b: 3 * a * b),
        (applied(Op.ADD, applied(Op.MOD, A, Const(5)), applied(Op.JOIN, B, Const(2))), lambda a, b: a % 5 + b % 4),
    ],
)
def test_the_ends_are_reached(expr, meaning):
    values = [meaning(a, b) for a in range(16) for b in range(-4, 4)]
    assert extremes(expr) == (min(values), max(values))


@pytest.mark.parametrize("op", [Op.NOT, Op.LT, Op.IF, Op.AND, Op.OR, Op.MIN, Op.MAX, *BITWISE[:3], Op.ABS, Op.POPCOUNT])
def test_no_value_lies_outside(op):
    operands = [A, B, applied(Op.NEG, A), bits(1, 7), Const(5), applied(Op.ADD, bits(2), Const(4))]
    exprs = [applied(op, *args) for args in product(operands, repeat=DEFINITIONS[op].operands or 2)]
    known = {expr: ends for expr in exprs if (ends := extremes(expr))}
    assert known
    for expr, (least, most) in known.items():
        values = evaluate(expr, all_inputs(8))
        assert least <= values.min() and values.max() <= most, expr


def test_an_unknown_part_leaves_the_whole_unknown():
    assert extremes(applied(Op.ADD, A, applied(Op.XOR, A, B))) is None


def test_a_sum_that_never_carries_into_its_top_bit_is_proved():
    source = "oracle f(a: 16, b: 16, c: 16) -> (y) { y = (a * b + 7) % 65521 == c * c % 65521 }"
    assert compiled(source, clean=200, effort="fast").verification.proved
