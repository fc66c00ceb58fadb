from revcomp.ir.expression import Const, applied, bits
from revcomp.ir.operations import Op
from revcomp.ir.steps.blocks import Block
from revcomp.routines.routine import Routine
from revcomp.verify.witnesses import witnesses


def test_each_goal_that_can_be_met_gets_an_input():
    routine, x = Routine(40), bits(40)
    routine.require(applied(Op.GT, x, Const(5)), "x is large", None)
    tripled = routine.hold(applied(Op.MUL, x, Const(3)))
    goals = [[applied(Op.EQ, tripled, Const(value))] for value in (3 * 10**11, 3 * 10**11 + 1, 3, 18)]
    assert witnesses(Block(routine.width, tuple(routine.parts)), 40, goals) == [6, 10**11]


def test_a_common_goal_needs_no_search():
    (found,) = witnesses(Block(40, ()), 40, [[bits(1, 3), applied(Op.EQ, bits(1, 7), Const(0))]])
    assert found & 0b10001000 == 0b1000
