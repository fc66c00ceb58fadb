import pytest
from helpers import compiled

from revcomp.ir.expression import Const, applied, bits, combined
from revcomp.ir.operations import Op
from revcomp.verify.integers.twins import equal_by_twins

WORDS = [(bits(16, 32 * i), bits(16, 32 * i + 16)) for i in range(6)]
LEAST = [applied(Op.MIN, a, b) for a, b in WORDS]
CHOSEN = [applied(Op.IF, applied(Op.LT, a, b), a, b) for a, b in WORDS]


def test_terms_that_are_equal_one_by_one():
    assert equal_by_twins(combined(Op.ADD, LEAST), combined(Op.ADD, CHOSEN), 1)


def test_one_term_that_differs_on_one_input_in_billions():
    rare = applied(Op.EQ, bits(32, 160), Const(0x9E3779B9))
    wrong = [*CHOSEN[:-1], applied(Op.XOR, CHOSEN[-1], rare)]
    assert not equal_by_twins(combined(Op.ADD, LEAST), combined(Op.ADD, wrong), 1)


def test_equal_operands_under_another_operation():
    assert not equal_by_twins(combined(Op.ADD, LEAST), combined(Op.XOR, CHOSEN), 1)


@pytest.mark.long
def test_a_long_sum_of_distances_is_proved():
    source = "gate f(a[64]: 4, b[64]: 4, y: 32) { y += sum(abs(a[i] - b[i]) for i in range(64)) }"
    assert compiled(source, clean=600, effort="fast").verification.proved
