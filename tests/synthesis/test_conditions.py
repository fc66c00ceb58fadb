import random

import pytest
from helpers import assert_computes, compiled_as_advised

CONDITIONS = {
    "a == 77": lambda a, b: a == 77,
    "a != b": lambda a, b: a != b,
    "a < b": lambda a, b: a < b,
    "a >= 1000": lambda a, b: a >= 1000,
    "any(a) and not b[0]": lambda a, b: a and not b & 1,
    "all(a) or a == b": lambda a, b: a in (2**24 - 1, b),
}
BODIES = {
    "flip x": lambda x: x ^ 4095,
    "x += 1": lambda x: x + 1,
    "x -= 77": lambda x: x - 77,
    "x = rotl(x, 1)": lambda x: x << 1 | x >> 11,
    "swap x[0:6], x[6:12]": lambda x: x << 6 | x >> 6,
}


@pytest.mark.long(every=7)
@pytest.mark.parametrize("condition", CONDITIONS)
@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize("clean", [None, 2])
def test_wide_conditions(condition, body, clean):
    circuit = compiled_as_advised(
        f"gate f(a: 24, b: 24, x: 12) {{ {body} when {condition} }}", clean=clean, effort="fast"
    )
    rng, top = random.Random(0), 2**24 - 1
    pairs = [(77, 77), (77, 78), (999, 4), (1000, 1001), (0, 0), (top, 2), (top, top), (top - 1, top)]

    def wanted(s):
        holds = CONDITIONS[condition](s & top, s >> 24 & top)
        return s % 2**48 | BODIES[body](s >> 48) % 4096 << 48 if holds else s

    assert_computes(circuit, wanted, [a | b << 24 | x << 48 for a, b in pairs for x in (4095, rng.getrandbits(12))])
