import pytest
from helpers import assert_registers, checked, compiled

import revcomp

MODULI = [3, 6, 8, 9, 15, 17, 20, 31, 33]
BUDGETS = [{}, {"clean": 24}, {"clean": 24, "measure": True}]


@pytest.mark.long(every=5)
@pytest.mark.parametrize("options", BUDGETS)
@pytest.mark.parametrize("n", MODULI)
def test_every_value_of_many_moduli(n, options):
    source = f"gate f(c, a: mod {n}, b: mod {n}) {{ b += a when c; a -= 5; b -= a }}"
    checked(source, lambda c, a, b: (c, (a - 5) % n, (b + a * c - a + 5) % n), effort="fast", **options)


@pytest.mark.long(every=2)
@pytest.mark.parametrize("options", BUDGETS)
@pytest.mark.parametrize("n", [10, 11, 1025])
def test_multiply_add(n, options):
    source = f"gate f(a: mod {n}, b: mod {n}, y: mod {n}) {{ y += a * b }}"
    checked(source, lambda a, b, y: (a, b, (y + a * b) % n), effort="fast", **options)


@pytest.mark.long(every=2)
@pytest.mark.parametrize(("bits", "n"), [(64, 2**63 + 10), (256, 2**255 + 95)])
def test_wide_adders_and_their_counts(bits, n):
    source, meaning = f"gate f(a: mod {n}, b: mod {n}) {{ b += a }}", lambda a, b: (a, (a + b) % n)
    plain, measured = (
        checked(source, meaning, clean=bits + 3),
        checked(source, meaning, clean=2 * bits + 2, measure=True),
    )
    assert plain.verification.proved and measured.verification.proved
    assert plain.cost.toffoli <= 8 * bits - 8 and measured.cost.toffoli <= 4 * bits - 2


def test_a_guard_on_plain_registers_leaves_the_other_values_alone():
    n = 2**32 - 5
    circuit = compiled(f"gate f(x: 32) {{ x = (x + 7) % {n} if x < {n} else x }}", clean=35)
    assert_registers(circuit, lambda x: [(x + 7) % n if x < n else x], [[x % 2**32] for x in range(-20, 5)])
    source = "gate f(a: 12, b: 12) { b = (a + b) % 3001 if a < 3001 and b < 3001 else b }"
    checked(source, lambda a, b: (a, (a + b) % 3001 if max(a, b) < 3001 else b), clean=4)
    checked("gate f(c, x: 5) { x = 2 * x % 21 when c and x < 21 }", lambda c, x: (c, 2 * x % 21 if c and x < 21 else x))


def test_the_contract_is_stated_and_kept():
    circuit = compiled("gate f(x: mod 21) { x += 1 }")
    assert "x must start below 21" in circuit.summary() and circuit(x=20) == {"x": 0}
    with pytest.raises(revcomp.InputError, match="mod 21"):
        circuit(21)


def test_an_addend_whose_bits_cancel():
    checked("gate f(a: signed 9, y: mod 11) { y -= a ^ a; y += a ^ ~a }", lambda a, y: (a, (y - 1) % 11))


@pytest.mark.long(every=2)
@pytest.mark.parametrize(("modulus", "factor"), [(2**65 - 49, "x"), (15446744073709551557, "z")])
def test_a_long_product_goes_by_halves(modulus, factor):
    def meaning(x, z, y):
        return x, z, (y + x * (x if factor == "x" else z)) % modulus

    source = f"gate f(x: mod {modulus}, z: mod {modulus}, y: mod {modulus}) {{ y += x * {factor} }}"
    circuit = checked(source, meaning, clean=400, measure=True, nested=True, effort="fast")
    assert circuit.verification.proved and circuit.cost.toffoli < (5900 if factor == "x" else 11_500)


@pytest.mark.parametrize("n", [2**255 - 19, pytest.param(2**521 - 1, marks=pytest.mark.long)])
def test_a_wide_adder_under_a_control_is_proved(n):
    source = f"gate f(s, a: mod {n}, b: mod {n}) {{ b += a when s }}"
    circuit = checked(source, lambda s, a, b: (s, a, (b + s * a) % n), clean=n.bit_length() + 3, effort="fast")
    assert circuit.verification.proved and circuit.cost.toffoli <= 9 * n.bit_length()


def test_two_controls_need_no_second_clean_wire():
    source = "gate f(s, t, a: mod 65521, b: mod 65521) { b -= a when s and not t }"
    circuit = checked(source, lambda s, t, a, b: (s, t, a, (b - a * s * (1 - t)) % 65521), clean=1, effort="fast")
    assert circuit.verification.proved


@pytest.mark.parametrize(
    ("n", "weight", "most"), [(65521, 2, 238), (65521, -3, 360), (65521, 4, 355), (65521, 8, 470), (65520, 3, 315)]
)
def test_a_small_multiple_costs_a_few_additions(n, weight, most):
    source = f"gate f(a: mod {n}, b: mod {n}) {{ b += {weight} * a }}"
    circuit = checked(source, lambda a, b: (a, (b + weight * a) % n), clean=40, effort="fast")
    assert circuit.verification.proved and circuit.cost.toffoli <= most
