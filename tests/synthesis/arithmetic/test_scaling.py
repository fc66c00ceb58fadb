import pytest
from helpers import checked, compiled

import revcomp


@pytest.mark.long(every=5)
@pytest.mark.parametrize("options", [{}, {"clean": 34}, {"clean": 34, "measure": True}])
@pytest.mark.parametrize(("n", "k"), [(15, 7), (129, 2), (129, -1), (130, 77), (221, 35), (256, 45), (1000, 13)])
def test_every_value(n, k, options):
    source = f"gate f(c, x: mod {n}) {{ x *= {k} when c }}"
    checked(source, lambda c, x: (c, x * k % n if c else x), effort="fast", **options)


def test_at_64_bits():
    n, k = 2**64 - 59, 3**39
    circuit = checked(f"gate f(x: mod {n}) {{ x = {k} * x }}", lambda x: [k * x % n], clean=259, measure=True)
    assert circuit.verification.proved and circuit.cost.toffoli < 7000


def test_a_power_onto_fresh_wires():
    source = "oracle f(e: 24) -> (y: 7) { y = pow(3, e, 101) }"
    checked(source, lambda e, y: (e, pow(3, e, 101)), embed="fresh", clean=30)


def test_a_shared_divisor_is_named():
    with pytest.raises(revcomp.InputError, match="17"):
        compiled("gate f(x: mod 221) { x = 34 * x }")


@pytest.mark.long(every=3)
@pytest.mark.parametrize(
    ("value", "meaning"),
    [
        ("pow(x, 5, 3233)", lambda x, e: pow(x, 5, 3233)),
        ("pow(x, e[0:2], 3233)", lambda x, e: pow(x, e % 4, 3233)),
        ("pow(e - 99, x[0:2], 3233)", lambda x, e: pow(e - 99, x % 4, 3233)),
        ("pow(e, x[0], 3233)", lambda x, e: pow(e, x % 2, 3233)),
        ("pow(x, e[0:2], 1)", lambda x, e: 0),
        ("pow(x, 3, e) if e else 0", lambda x, e: e and pow(x, 3, e)),
        ("pow(x, x[19], e) if e else 0", lambda x, e: e and pow(x, x >> 19, e)),
    ],
)
def test_powers_of_a_register_are_proved(value, meaning):
    source = f"oracle f(x: 20, e: 12) -> (y: 12) {{ y = {value} }}"
    assert checked(source, lambda x, e, y: (x, e, y ^ meaning(x, e)), clean=200, effort="fast").verification.proved
