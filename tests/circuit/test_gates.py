from fractions import Fraction

import numpy as np
import pytest
from helpers import random_gates, table, unitary

from revcomp.circuit import gate
from revcomp.circuit.cost import Cost, cost_of
from revcomp.circuit.gate import VT, Gate, H, T, flip, on, phase, swap, within
from revcomp.circuit.gates import Gates
from revcomp.circuit.nots import move_nots

QUANTUM = [on(H, 0), phase(1, Fraction(1, 8)), flip(1, ~0), gate.unitary(0, (Fraction(1, 4),) * 3), on(T, 1)]


def test_arrays_hold_any_gates():
    gates = [*random_gates(5, 20, 0), swap(0, 1, ~2), Gate(VT, (2, 0, 1)), *QUANTUM]
    assert list(Gates.of(gates)) == gates
    assert list(Gates.join([Gates.of(gates[:-3]), Gates.of(gates[-3:])])) == gates


def test_inverse():
    gates = Gates.of([*QUANTUM, Gate(VT, (0, 1, 2)), swap(0, 2, 1)])
    assert np.allclose(unitary(Gates.join([gates, gates.inverse()]), 3), np.eye(8))


def test_only_the_gates_that_act_take_a_control():
    gates = Gates.of(within([flip(2, 0, 1)], [flip(3, 2)])).controlled([~4])
    assert [g.controls for g in gates] == [(0, 1), (~4, 2), (0, 1)]


def test_cost():
    gates = Gates.of([flip(0), flip(1, 0), flip(2, 0, ~1), flip(4, 0, 1, 2, 3), swap(5, 6, 7)])
    assert cost_of(gates) == Cost(gates=5, toffoli=7, t=0, cx=1, depth=4, quantum_cost=40, toffoli_depth=6)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("positive", [False, True])
def test_moving_nots(seed, positive):
    gates = random_gates(4, 30, seed)
    moved = move_nots(Gates.of(gates), positive)
    assert table(moved, 4) == table(gates, 4)
    assert moved.operands.min() >= 0 if positive else sum(not g.controls for g in moved) <= 4
