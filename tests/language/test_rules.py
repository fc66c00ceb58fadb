"""Gates that say what they implement, and so compete with the compiler's own constructions."""

import pytest
from helpers import assert_registers, compiled

import revcomp

ROTATION = """
gate rotate[n](x: n) {{ x = rotl(x, {by}) }}
gate doubling[n](x: mod 2 ** n - 1) {{ rotate[n](x) }} implements {{ x *= 2 }}
gate f(x: mod 2 ** 24 - 1) {{ x *= 2 }}"""


def test_a_cheaper_rule_wins_and_is_proved():
    circuit = compiled(ROTATION.format(by=1), clean=30)
    assert circuit.cost.toffoli == 0 and circuit.verification.proved
    assert "the rule doubling" in circuit.summary()
    assert_registers(circuit, lambda x: [2 * x % (2**24 - 1)])


def test_a_dearer_rule_loses():
    rule = "gate slowly[n](a: n, b: n) { for i in range(n) { b[i:] += 1 when a[i] } } implements { b += a }\n"
    circuit = compiled(rule + "gate f(a: 24, b: 24) { b += a }", clean=2)
    assert circuit.cost.toffoli <= 45 and "slowly" not in circuit.summary()


def test_a_wrong_rule_is_never_written():
    with pytest.raises(revcomp.RevcompError, match="doubling"):
        compiled(ROTATION.format(by=2), clean=30)
