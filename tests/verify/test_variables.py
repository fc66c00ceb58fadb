"""The prover takes a variable without a type to be exact only where it has shown that."""

import pytest

from revcomp.ir.expression import Bits, Computed, Const, applied, bits, combined, low
from revcomp.ir.operations import Op
from revcomp.ir.statements import Branch, Store, TypedWires
from revcomp.ir.steps.blocks import Block, on_all_wires
from revcomp.ir.steps.updates import Xor
from revcomp.ir.translation import Rewrite, Translation
from revcomp.support.errors import VerificationError
from revcomp.verify import rewrites
from revcomp.verify.fitting import variables_fit

INPUTS, WIDTH = 24, 40
FLAGS = [Bits((wire,)) for wire in range(INPUTS)]
T, U = bits(5, 24), bits(5, 29)


def store(target, value, exactly=None):
    return Store(WIDTH, (TypedWires(target.wires),), (value,), exactly)


def code(*steps):
    return Block(WIDTH, tuple(map(on_all_wires, steps)))


def is_proved(step, result, value):
    before, after = (Xor(INPUTS, 8, each) for each in (Computed(bits(INPUTS), step, result), value))
    rewrite = Rewrite(before, Block(after.width, (on_all_wires(after),)))
    return rewrites.is_proved(Translation(before, after, (rewrite,)), 1)


def test_a_sum_that_fits():
    total = combined(Op.ADD, FLAGS)
    assert is_proved(code(store(T, total, (0, 24))), T, total)


@pytest.mark.parametrize("exactly", [None, (0, 15), (0, 24)])
def test_a_sum_that_overflows_is_not_its_terms(exactly):
    total, narrow = combined(Op.ADD, FLAGS), low(T, 4)
    with pytest.raises(VerificationError):
        is_proved(code(store(narrow, total, exactly)), narrow, total)


def test_a_range_is_forgotten_if_another_assignment_may_break_it():
    first, last = store(T, Const(3), (3, 3)), store(U, applied(Op.ADD, T, Const(-3)), (0, 0))
    assert variables_fit(code(first, last))
    assert variables_fit(code(Branch(FLAGS[0], code(first), code(first), ()), last))
    assert not variables_fit(code(Branch(FLAGS[0], code(first), code(), ()), last))
    assert not variables_fit(code(first, store(T, Const(0)), last))
