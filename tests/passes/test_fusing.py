import pytest
from helpers import checked, compiled

GATE = "gate f(x: 24, a: 24, b: 24) {{ {} }}"


def toffolis(body, source=GATE):
    circuit = compiled(source.format(body), clean=100, effort="fast")
    assert circuit.verification.proved
    return circuit.cost.toffoli


@pytest.mark.parametrize(
    ("several", "one"),
    [
        ("x += 1000; a ^= b; x += 234", "x += 1234"),
        ("for i in range(4) { x += a }", "x += 4 * a"),
        ("x += a * b; x += 77; x -= b * a", "x += 77"),
        ("x += a when b[0]; x += a when not b[0]", "x += a"),
        ("x += 2 * a when b[0]; x -= a when b[0]", "x += a when b[0]"),
        ("x += a when b > 77; x += a when 77 >= b", "x += a"),
        ("for i in range(8) { x += 2 ** i when a[i] }", "x += a[:8]"),
        ("x -= a; x += 2 * a when b[0]", "if b[0] { x += a } else { x -= a }"),
    ],
)
def test_additions_to_one_register_become_one(several, one):
    assert toffolis(several) == toffolis(one)


@pytest.mark.long
def test_modular_factors_multiply():
    source = "gate f(x: mod 4093) {{ {} }}"
    assert toffolis("x *= 7; x *= 11", source) == toffolis("x *= 77", source)
    assert toffolis("x *= 2; x *= 2047", source) == 0


@pytest.mark.parametrize(
    ("body", "meaning"),
    [
        ("x += a; a ^= b; x -= a", lambda x, a, b: (x + a - (a ^ b), a ^ b, b)),
        ("x += a; b ^= x; x -= a", lambda x, a, b: (x, a, b ^ x + a)),
        ("x += 1; x[4:] += 1; x -= 1", lambda x, a, b: (x + 16, a, b)),
    ],
)
def test_nothing_moves_past_a_step_that_reads_or_changes_it(body, meaning):
    checked(GATE.format(body), meaning, clean=100, effort="fast")


def test_a_register_that_is_promised_only_under_a_condition_is_not_promised_always():
    source = "gate f(a: mod 15, c: mod 15) { if not a[0] { c += a; c -= a[1] }; c += 1 when a[0] }"
    checked(source, lambda a, c: (a, (c + (1 if a % 2 else a - (a >> 1 & 1))) % 15), clean=20, effort="fast")
