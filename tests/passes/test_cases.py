import pytest
from helpers import checked

import revcomp

BOX = [0, 3, 1, 4, 2, 6, 5]


@pytest.mark.parametrize(
    ("source", "meaning"),
    [
        (
            "gate f(x: mod 11, a: 24) { x = 5 ** (a % 3) * x + a[5] }",
            lambda x, a: (5 ** (a % 3) * x + (a >> 5 & 1)) % 11,
        ),
        ("gate f(x: mod 3, a: 24) { x *= 1 << (a & 3) }", lambda x, a: (x << (a & 3)) % 3),
        (f"gate f(x: mod 7, a: 32) {{ if a > 2**31 {{ x = {BOX}[x] }} }}", lambda x, a: BOX[x] if a > 2**31 else x),
    ],
)
def test_a_wide_statement_goes_case_by_case(source, meaning):
    assert checked(source, lambda x, a: (meaning(x, a), a), clean=30, effort="fast").verification.proved


def test_one_case_that_cannot_be_undone_refuses_the_statement():
    with pytest.raises(revcomp.InputError, match="may be 0"):
        revcomp.parse("gate f(x: mod 4294967291, a: 2) { x *= a }")
    with pytest.raises(revcomp.InputError, match="by zero"):
        revcomp.parse("gate f(x: 32, a: 2) { x += 6 // a }")
