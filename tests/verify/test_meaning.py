"""The prover's reading of each operation, against the interpreter, on all inputs at small widths."""

import itertools
from functools import partial

import numpy as np
import pytest

from revcomp.ir import interpreter
from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Bits, Const, Lookup, applied, bits
from revcomp.ir.operations import DEFINITIONS, Op
from revcomp.support.arrays import all_inputs
from revcomp.verify.meaning import Meaning
from revcomp.verify.solvers.graph import Graph, value_of

TABLE = np.array([5, -3, 0, 9, 1])
SHAPES = {op.name: (each.operands or 2, partial(applied, op)) for op, each in DEFINITIONS.items()}
SHAPES |= {
    "JOIN": (2, lambda a, b: applied(Op.JOIN, a, Const(2), b, Const(4))),
    "SIGNED": (1, lambda a: applied(Op.SIGNED, a, Const(2))),
    "ROTL": (2, lambda a, b: applied(Op.ROTL, a, b, Const(3))),
    "GF_MUL": (2, lambda a, b: applied(Op.GF_MUL, a, b, Const(0b1011))),
    "DIVMOD": (2, lambda a, b: applied(Op.DIVMOD, a, b, Const(3), Const(2))),
    "look-up": (1, lambda a: Lookup(TABLE, a)),
    "three terms": (3, lambda a, b, c: applied(Op.ADD, a, applied(Op.NEG, b), applied(Op.MUL, a, b, c))),
}


def operands(position, width):
    """Unsigned, signed, a bit, the first operand's wires again, and constants."""
    own = bits(width, position * width)
    common = [own, applied(Op.SIGNED, own, Const(width)), Const(3), Const(-2)]
    return [*common, Bits(own.wires[:1]), bits(width), Const(0)] if width > 2 else common


def interpreted(expr, states):
    """The value on each state, or None where there is none. The batch evaluator must give the same."""
    values = []
    for state in states.T.tolist():
        try:
            values.append(interpreter.value_of(expr, state))
        except (ArithmeticError, ValueError, IndexError):
            values.append(None)
    defined = [value is not None for value in values]
    assert evaluate(expr, states[:, defined]).tolist() == [value for value in values if value is not None], expr
    return values


def read(expr, states, low_bits, by_columns):
    graph = Graph(1 << 20)
    inputs, meaning = graph.inputs(len(states)), Meaning(graph, by_columns=by_columns)
    word = [*meaning.value(expr, inputs, low_bits), 0] if low_bits else meaning.word(expr, inputs)
    mask = (1 << states.shape[1]) - 1
    given = {
        literal >> 1: sum(int(bit) << i for i, bit in enumerate(row))
        for literal, row in zip(inputs, states, strict=True)
    }
    values = graph.run(graph.cone(word), given, mask)
    columns = [value_of(literal, values, mask) for literal in word]
    weights = [*(1 << i for i in range(len(word) - 1)), -1 << len(word) - 1]
    return [
        sum(w for w, column in zip(weights, columns, strict=True) if column >> s & 1) for s in range(states.shape[1])
    ]


@pytest.mark.parametrize("name", SHAPES)
def test_the_prover_reads_an_operation_as_the_interpreter_does(name):
    count, make = SHAPES[name]
    width = 3 if count < 3 else 2
    states, compared = all_inputs(count * width), 0
    for args in itertools.product(*(operands(i, width) for i in range(count))):
        wanted = interpreted(expr := make(*args), states)
        for low_bits, by_columns in ((None, False), (None, True), (2, False)):
            if any(value is not None for value in wanted):
                pairs = [
                    pair
                    for pair in zip(wanted, read(expr, states, low_bits, by_columns), strict=True)
                    if pair[0] is not None
                ]
                assert all(got == (value % 4 if low_bits else value) for value, got in pairs), expr
                compared += len(pairs)
    assert compared > 100
