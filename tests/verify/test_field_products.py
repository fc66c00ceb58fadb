from helpers import compiled, gates_of

from revcomp.circuit.gate import flip
from revcomp.circuit.gates import Gates
from revcomp.ir.expression import Const, applied, bits
from revcomp.ir.operations import Op
from revcomp.ir.steps.updates import Xor
from revcomp.verify.integers.field_products import is_field_product

SOURCE = "oracle f(a: {0}, b: {0}) -> (y: {0}) {{ y = gfmul(a, b, {1}) }}"


def product(n, polynomial):
    return Xor(2 * n, n, applied(Op.GF_MUL, bits(n), bits(n, n), Const(polynomial)))


def test_any_lost_or_added_gate_is_noticed():
    gates = list(gates_of(compiled(SOURCE.format(8, 0x11B), route="field", effort="fast")))
    assert is_field_product(Gates.of(gates), product(8, 0x11B), 24)
    assert not is_field_product(Gates.of(gates), product(8, 0x11D), 24)
    for at in range(len(gates)):
        assert not is_field_product(Gates.of(gates[:at] + gates[at + 1 :]), product(8, 0x11B), 24)
    for more in (flip(16), flip(16, 0), flip(24, 0, 8), flip(16, 0, 1), flip(16, 7, 15), flip(16, 0, 8, 9)):
        assert not is_field_product(Gates.of([*gates, more]), product(8, 0x11B), 25)


def test_a_wide_product_is_proved():
    assert compiled(SOURCE.format(163, 2**163 + 0xC9), effort="fast").verification.proved
