"""XORs that mean the same cost the same, in one statement or in several."""

import pytest
from helpers import checked

GATE = "gate f(x: 24, a: 24, b: 24, s, t) {{ {} }}"
OPTIONS = {"clean": 100, "effort": "fast"}


def toffolis(body, value):
    circuit = checked(GATE.format(body), lambda x, a, b, s, t: (x ^ value(a, b, s, t), a, b, s, t), **OPTIONS)
    assert circuit.verification.proved
    return circuit.cost.toffoli


@pytest.mark.parametrize(
    ("body", "value", "expected"),
    [
        ("x ^= a when s; x ^= b when not s", lambda a, b, s, t: a if s else b, 24),
        ("if s { x ^= a } else { x ^= b }", lambda a, b, s, t: a if s else b, 24),
        ("x ^= a when s; x ^= a when t", lambda a, b, s, t: a * (s ^ t), 24),
        ("x ^= a when not s; x ^= a when t; x ^= a", lambda a, b, s, t: a * (s ^ t), 24),
        ("x ^= a * b; x ^= b; x ^= b * a", lambda a, b, s, t: b, 0),
        ("x ^= a + b when s; x ^= b + a when not s", lambda a, b, s, t: a + b, 45),
        ("flip x[0] when a < b; flip x[0] when b < a", lambda a, b, s, t: int(a != b), 45),
        ("x[0] ^= (a <= b) ^ s ^ (a > b)", lambda a, b, s, t: 1 ^ s, 0),
    ],
)
def test_terms_are_collected(body, value, expected):
    assert toffolis(body, value) == expected


def test_nothing_moves_past_a_change_of_its_value_or_an_addition():
    body = "x ^= a when s; a += b; x ^= a when not s; x += 1; x ^= a when not s"

    def meaning(x, a, b, s, t):
        after = (a + b) % 2**24
        return ((x ^ a) + 1 if s else (x ^ after) + 1 ^ after), after, b, s, t

    checked(GATE.format(body), meaning, **OPTIONS)
