import itertools

import pytest
from helpers import assert_registers, compiled

import revcomp

ZERO = 0, 0
SECP256K1 = (
    2**256 - 2**32 - 977,
    0,
    0x79BE667EF9DCBBAC55A06295CE870B07029BFCDB2DCE28D959F2815B16F81798,
    0x483ADA7726A3C4655DA4FBFC0E1108A8FD17B448A68554199C47D08FFB10D4B8,
)
P256 = (
    2**256 - 2**224 + 2**192 + 2**96 - 1,
    -3,
    0x6B17D1F2E12C4247F8BCE6E563A440F277037D812DEB33A0F4A13945D898C296,
    0x4FE342E2FE1A7F9B8EE7EB4A7C0F9E162BCE33576B315ECECBB6406837BF51F5,
)


def point_sum(first, second, prime, a):
    if ZERO in (first, second):
        return max(first, second)
    (x, y), (u, v) = first, second
    if x == u and (y + v) % prime == 0:
        return ZERO
    slope = (3 * x * x + a) * pow(2 * y, -1, prime) if x == u else (v - y) * pow(u - x, -1, prime)
    new_x = (slope * slope - x - u) % prime
    return new_x, (slope * (x - new_x) - y) % prime


def times(k, point, prime, a):
    half = times(k // 2, point_sum(point, point, prime, a), prime, a) if k > 1 else ZERO
    return point_sum(half, point if k % 2 else ZERO, prime, a)


def points(prime, a, b):
    pairs = itertools.product(range(prime), repeat=2)
    return [ZERO, *((x, y) for x, y in pairs if (y * y - x**3 - a * x - b) % prime == 0)]


def addition(call, prime, first="on"):
    return f'import "revcomp/curves.rev"\ngate f({first}, x: mod {prime}, y: mod {prime}) {{ {call} }}'


@pytest.mark.parametrize(("prime", "a", "b", "which"), [(127, 0, 7, 1), (131, 3, 5, 4)])
def test_the_complete_addition_on_every_point(prime, a, b, which):
    curve = points(prime, a, b)
    u, v = curve[which]
    circuit = compiled(
        addition(f"add_point[{prime}, {a}, {u}, {v}](on, x, y)", prime), clean=70, measure=True, effort="fast"
    )
    cases = [(on, *point) for on in (0, 1) for point in curve]
    assert_registers(circuit, lambda on, *point: (on, *point_sum(point, (u, v) if on else ZERO, prime, a)), cases)


def test_an_addend_that_is_looked_up():
    prime, base = 163, points(163, 0, 7)[1]
    source = addition(f"add_multiple[{prime}, 0, {base[0]}, {base[1]}, 2](k, x, y)", prime, "k: 2")
    circuit = compiled(source, clean=80, measure=True, effort="fast")
    cases = [(k, *times(n, base, prime, 0)) for k in range(4) for n in range(5, 22)]
    assert_registers(circuit, lambda k, *point: (k, *point_sum(point, times(k + 1, base, prime, 0), prime, 0)), cases)


@pytest.mark.long(every=2)
@pytest.mark.parametrize(("prime", "a", "u", "v"), [SECP256K1, P256], ids=["secp256k1", "P-256"])
def test_multiples_of_a_real_generator(prime, a, u, v):
    function = revcomp.parse(addition(f"add_by_chord[{prime}, {u}, {v}](on, x, y)", prime))
    circuit = revcomp.compile(function, clean=1600, measure=True, nested=True, verify=False)
    assert circuit.cost.toffoli < 2_350_000
    for k, on in ((2, 1), (2**200 + 12345, 1), (77, 0)):
        (x, y), (new_x, new_y) = times(k, (u, v), prime, a), times(k + on, (u, v), prime, a)
        assert circuit(on | x << 1 | y << 257) == on | new_x << 1 | new_y << 257
