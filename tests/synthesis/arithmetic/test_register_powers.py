import pytest
from helpers import checked, compiled

import revcomp
from revcomp.synthesis.arithmetic.modulo import register_powers

PRIME = 2**26 - 5
OPTIONS = {"measure": True, "nested": True, "embed": "fresh", "effort": "fast"}


def power(exponent):
    return f"oracle f(x: mod {PRIME}) -> (y: mod {PRIME}) {{ y = pow(x, {exponent}, {PRIME}) if x else 0 }}"


@pytest.mark.long
@pytest.mark.parametrize(("exponent", "clean"), [(33, 260), (-2, 260)])
def test_powers_are_proved(exponent, clean):
    circuit = checked(power(exponent), lambda x, y: (x, x and pow(x, exponent, PRIME)), clean=clean, **OPTIONS)
    assert circuit.verification.proved


@pytest.mark.parametrize(("links", "registers", "products"), [(1, 0, 1), (17, 16, 33), (16, 4, 81), (4, 2, 9)])
def test_the_number_of_products(links, registers, products):
    assert register_powers._best_split(links, registers)[0] == products


def test_a_wrong_chain_is_caught(monkeypatch):
    chain = register_powers._by_a_chain
    monkeypatch.setattr(register_powers, "_by_a_chain", lambda x, exponent, *rest: chain(x, exponent - 1, *rest))
    with pytest.raises(revcomp.VerificationError):
        compiled(power(5), clean=260, **OPTIONS)
