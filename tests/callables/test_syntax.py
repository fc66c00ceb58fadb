"""Callables that are too wide for a table, and that branch, so that their source must be read."""

import math

import pytest
from helpers import assert_registers

import revcomp

MASK = 0xFFFF


def clamp(x, low, high):
    if x < low:
        return low
    return high if x > high else x


def first_set_bit(x):
    for i in range(24):
        if x >> i & 1:
            break
    else:
        return 31
    return i


def parity_by_branches(x):
    odd = False
    for i in range(32):
        if not x >> i & 1:
            continue
        odd = not odd
    return odd


def halvings(x):
    count = 0
    while x % 2 == 0 and x:
        x, count = x // 2, count + 1
    return count


def by_a_helper(a, b):
    return clamp(a - b, 3, MASK >> 8)


def histogram(a, b):
    cells = [0] * 4
    for value in (a, b, a ^ b):
        cells[value & 3] += 1
    return max(cells)


def above(limit):
    return lambda x: x > limit and x % 2 == 1


@pytest.mark.parametrize(
    ("function", "inputs", "outputs"),
    [
        (first_set_bit, [24], 5),
        (parity_by_branches, [32], 1),
        (halvings, [20], 5),
        (by_a_helper, [12, 12], 8),
        (histogram, [12, 12], 2),
        (above(1234567), [24], 1),
        (lambda a, b, c: sorted([a, b, c])[1], [8, 8, 8], 8),
        (lambda x: math.isqrt(x) + x.bit_length(), [18], 10),
    ],
)
def test_it_computes_what_python_does(function, inputs, outputs):
    circuit = revcomp.compile(revcomp.oracle(function, inputs, outputs, max_turns=20), clean=400, effort="fast")
    assert circuit.verification.proved
    assert_registers(circuit, lambda *v: (*v[:-1], v[-1] ^ function(*v[:-1])))


def test_a_loop_of_branches_is_not_a_tree_of_paths():
    assert revcomp.compile(revcomp.oracle(parity_by_branches, 32, 1)).cost.toffoli == 0


def test_a_while_needs_enough_turns():
    with pytest.raises(revcomp.InputError, match="max_turns"):
        revcomp.oracle(halvings, 40, 6)
    with pytest.raises(revcomp.InputError, match="max_turns"):
        revcomp.compile(revcomp.oracle(halvings, 20, 5, max_turns=18), clean=400, effort="fast")


def test_what_cannot_be_compiled_is_quoted():
    def digits(x):
        if x > 5:
            return len(str(x))
        return 0

    with pytest.raises(revcomp.InputError, match=r"(?s)test_syntax.py:\d+.*return len\(str\(x\)\)"):
        revcomp.oracle(digits, 40, 4)
