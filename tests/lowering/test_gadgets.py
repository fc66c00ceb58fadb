"""Proofs with exact matrices over the ring of the eighth root of unity."""

from fractions import Fraction

import pytest
import sympy

from revcomp.circuit.cost import cost_of
from revcomp.circuit.gate import EIGHTHS, H, X
from revcomp.circuit.gates import Gates
from revcomp.circuit.gatesets import GATE_SETS
from revcomp.lowering import gadgets, toffoli
from revcomp.lowering.task import Goal
from revcomp.lowering.wide_nots import gray

OMEGA = (1 + sympy.I) / sympy.sqrt(2)


def expanded(gates):
    return toffoli.expand(Gates.of(gates), toffoli.Workspace(8), Goal(GATE_SETS["clifford+t"], "t", "auto"))


def exact(gates, width):
    result = sympy.SparseMatrix.eye(1 << width)
    for gate in gates:
        bit, entries = 1 << gate.targets[0], {}
        for x in range(1 << width):
            if gate.op == X:
                entries[x ^ bit * all(x >> c & 1 for c in gate.controls), x] = 1
            elif gate.op == H:
                entries[x & ~bit, x], entries[x | bit, x] = 1 / sympy.sqrt(2), (-1 if x & bit else 1) / sympy.sqrt(2)
            else:
                entries[x, x] = sympy.expand(OMEGA ** EIGHTHS[gate.op]) if x & bit else 1
        result = (sympy.SparseMatrix(1 << width, 1 << width, entries) * result).applyfunc(sympy.expand)
    return result


def controlled_not(k):
    size = 2 << k
    return sympy.SparseMatrix(size, size, {(x ^ (~x % (1 << k) == 0) << k, x): 1 for x in range(size)})


def test_the_exact_toffoli():
    gates = Gates.of(gadgets.as_not(2, gray.phase_on_all_ones([0, 1, 2], Fraction(1))))
    assert exact(gates, 3) == controlled_not(2)
    assert (cost_of(gates).cx, cost_of(gates).t) == (6, 7)


def test_the_loose_toffoli_is_its_own_inverse():
    assert exact(gadgets.loose_toffoli(0, 1, 2) * 2, 3) == sympy.eye(8)


def test_a_tilt_does_nothing_without_its_control():
    assert exact(gadgets.tilt(0, 1), 2)[::2, ::2] == sympy.eye(2)


@pytest.mark.parametrize(("k", "cx", "t"), [(2, 3, 4), (3, 6, 8), (4, 10, 16), (5, 14, 24)])
def test_loose_and_is_a_not_up_to_phases(k, cx, t):
    gates = expanded(gadgets.loose_and(range(k), k))
    assert exact(gates, k + 1).applyfunc(sympy.Abs) == controlled_not(k)
    assert (cost_of(gates).cx, cost_of(gates).t) == (cx, t)


@pytest.mark.parametrize(("k", "cx", "t"), [(2, 4, 4), (3, 8, 12), (4, 12, 20), (5, 18, 28)])
def test_loose_sign_sees_the_target_only_on_all_ones(k, cx, t):
    gates = expanded(gadgets.loose_sign(range(k), k))
    matrix = exact(gates, k + 1)
    assert matrix.is_diagonal()
    for x in range(1 << k):
        assert matrix[x + 2**k, x + 2**k] == (-1 if x == 2**k - 1 else 1) * matrix[x, x]
    assert (cost_of(gates).cx, cost_of(gates).t) == (cx, t)
