"""Gates that say what they implement, and so compete with the compiler's own constructions."""

import pytest
from helpers import assert_registers, compiled

import revcomp
from revcomp.ir.steps.blocks import Block
from revcomp.ir.steps.control import Scoped
from revcomp.ir.steps.modular import ModAdd
from revcomp.synthesis.arithmetic.modulo import products
from revcomp.verify import composing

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


HALVES = """
gate by_halves[n, N](a: n, b: n, y: mod N) {
  let h = n // 2
  var whole: 2 * n
  var middle: 2 * (n - h) + 2
  with {
    whole[:2 * h] ^= a[:h] * b[:h]
    whole[2 * h:] ^= a[h:] * b[h:]
    middle ^= (a[h:] + a[:h]) * (b[h:] + b[:h])
    middle -= whole[:2 * h]
    middle -= whole[2 * h:]
    whole += middle << h
  } do { y += whole }
} implements { y += a * b }
gate f(a: 40, b: 40, y: mod 2 ** 40 - 87) { y += a * b }"""


@pytest.fixture
def no_halves(monkeypatch):
    monkeypatch.setattr(products, "_SHORT_PRODUCT", 99)


def test_a_rule_of_products_is_proved(no_halves):
    circuit = compiled(HALVES, clean=300, measure=True, nested=True, effort="fast")
    assert "the rule by_halves" in circuit.summary() and circuit.verification.proved


def test_a_rule_with_no_proof_gives_way(no_halves, monkeypatch):
    monkeypatch.setattr(
        composing, "_calls_hold", lambda node, effort, f=composing._calls_hold: not is_rule(node) and f(node, effort)
    )
    circuit = compiled(HALVES, clean=300, measure=True, nested=True, effort="fast")
    assert "does without the rule by_halves" in circuit.summary() and circuit.verification.proved


def is_rule(node):
    return (
        isinstance(node.step, ModAdd) and len(node.calls) == 1 and isinstance(node.calls[0].part.step, Block | Scoped)
    )
