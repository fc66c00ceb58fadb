import pytest
from helpers import checked, compiled

GATE = "gate f(x: 24, a: 24, s) {{ {} }}"


@pytest.mark.parametrize("body", ["if s { x += a } else { x -= a }", "x -= -a if s else a"])
def test_adding_or_subtracting_takes_one_adder(body):
    circuit = checked(GATE.format(body), lambda x, a, s: (x + a if s else x - a, a, s), clean=100, effort="fast")
    assert (circuit.cost.toffoli, circuit.verification.proved) == (45, True)


def test_what_both_sides_do_takes_no_condition():
    source = GATE.format("if s { x += a; flip a[0]; a += x } else { x += a; a += x }")
    circuit = checked(source, lambda x, a, s: (x + a, (a ^ s) + x + a, s), clean=100, effort="fast")
    assert circuit.cost.toffoli == 90


def test_a_block_may_keep_its_own_guard_true():
    source = "gate f(x: 24) { if x < 1000003 { x = (x + 1) % 1000003 } }"
    circuit = compiled(source, clean=100, effort="fast")
    assert [circuit(x) for x in (0, 1000002, 1000003)] == [1, 0, 1000003] and circuit.verification.proved


def test_a_narrow_table_under_a_wide_condition_that_it_reads():
    source = "gate f(b: 4, d: 32) { if d < 1000 { b = d[0] - b } }"
    checked(source, lambda b, d: (d % 2 - b if d < 1000 else b, d), clean=8, effort="fast")
