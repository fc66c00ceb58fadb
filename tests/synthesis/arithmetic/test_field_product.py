import pytest
from helpers import checked, field_product


@pytest.mark.parametrize(
    ("polynomial", "toffolis"), [(0b111, 3), (0x13, 9), (0x11B, 24), (0x1002B, 60), (1 << 64 | 0x1B, 300)]
)
def test_counts_with_no_ancilla(polynomial, toffolis):
    n = polynomial.bit_length() - 1
    source = f"oracle f(a: {n}, b: {n}) -> (y: {n}) {{ y = gfmul(a, b, {polynomial}) }}"
    circuit = checked(source, lambda a, b, y: (a, b, y ^ field_product(a, b, polynomial)))
    assert (circuit.cost.toffoli, circuit.ancillas, circuit.verification.proved) == (toffolis, 0, True)


@pytest.mark.parametrize("polynomial", [0xB, 0x25, 0x83, 0x101, 0x201B, 0b1111111])
def test_odd_degrees_and_polynomials_with_factors(polynomial):
    n = polynomial.bit_length() - 1
    source = f"gate f(a: {n}, b: {n}, y: {n}) {{ y ^= gfmul(a, b, {polynomial}) }}"
    checked(source, lambda a, b, y: (a, b, y ^ field_product(a, b, polynomial)))


def test_a_wide_product_takes_few_cnots():
    polynomial = 2**163 + 0xC9
    source = f"oracle f(a: 163, b: 163) -> (y: 163) {{ y = gfmul(a, b, {polynomial}) }}"
    circuit = checked(source, lambda a, b, y: (a, b, y ^ field_product(a, b, polynomial)), effort="fast")
    assert circuit.cost.toffoli == 921 and circuit.cost.cx < 60_000
