"""Division modulo a prime rests on a theorem that the prover does not check, so it is tried on every input."""

import random

import pytest
from helpers import assert_registers, compiled
from sympy import primerange

import revcomp


def division(prime, sign="/=", **options):
    source = f"gate f(x: mod {prime}, y: mod {prime}) {{ y {sign} x when x != 0 }}"
    return compiled(source, route="division", effort="fast", **options)


def quotient(prime, power=-1):
    return lambda x, y: (x, y * pow(x or 1, power, prime) % prime)


@pytest.mark.parametrize("prime", list(primerange(3, 256)))
def test_every_input_of_every_small_prime(prime):
    circuit = division(prime, clean=80, measure=True, verify=False)
    assert_registers(circuit, quotient(prime), [(x, y) for x in range(prime) for y in range(prime)])


@pytest.mark.parametrize(
    ("sign", "options"),
    [
        ("/=", {"clean": 112, "measure": True}),
        ("*=", {"clean": 112, "measure": True}),
        ("/=", {"clean": 112}),
        ("/=", {"clean": 78, "measure": True}),
    ],
    ids=["measured", "product", "unitary", "packed"],
)
def test_sixteen_bits(sign, options):
    circuit = division(65521, sign, nested=True, **options)
    assert circuit.verification.proved and "theorem" in circuit.summary()
    assert_registers(circuit, quotient(65521, -1 if sign == "/=" else 1))


def test_the_cost_is_about_16_n_squared():
    assert division(65521, clean=112, measure=True, verify=False).cost.toffoli <= 4403


def test_the_inputs_that_take_the_most_steps():
    prime = 2**61 - 1
    values = [1, 2, 2**60, prime - 1, prime - 2, prime // 2, prime // 3, *(prime - 2**i for i in range(2, 61, 3))]
    cases = [(x, random.Random(x).randrange(prime)) for x in values]
    assert_registers(division(prime, clean=400, measure=True, nested=True, verify=False), quotient(prime), cases)


def test_an_inverse_and_a_half():
    source = "oracle f(x: mod 8191) -> (y: mod 8191) { y = pow(x, -1, 8191) if x != 0 else 0 }"
    circuit = compiled(source, clean=120, measure=True, embed="fresh", effort="fast")
    assert_registers(circuit, lambda x, y: (x, pow(x, 8189, 8191)))
    assert_registers(compiled("gate f(x: mod 8191) { x /= 2 }", clean=14), lambda x: [x * 4096 % 8191])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("gate f(x: mod 65535, y: mod 65535) { y /= x when x != 0 }", "prime"),
        ("gate f(x: mod 65521, y: mod 65521) { y /= x }", "when x != 0"),
        ("gate f(x: mod 65521, y: mod 65521) { y *= x }", "when x != 0"),
        ("gate f(x: 8, y: 8) { y /= x when x != 0 }", "mod"),
    ],
)
def test_mistakes(source, message):
    with pytest.raises(revcomp.InputError, match=message):
        revcomp.parse(source)
