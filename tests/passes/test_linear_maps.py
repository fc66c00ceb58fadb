import pytest
from helpers import checked, compiled

import revcomp


@pytest.mark.parametrize(
    ("kind", "modulus", "rows"),
    [
        ("24", 1 << 24, [[1, 1], [1, 2]]),
        ("24", 1 << 24, [[2, 3], [3, 5]]),
        ("mod 3329", 3329, [[1, 17], [1, -17]]),
        ("mod 6000", 6000, [[2, 3], [3, 5]]),
        ("12", 1 << 12, [[0, 1, 1], [1, 0, -1], [1, 1, 1]]),
    ],
)
def test_an_invertible_matrix(kind, modulus, rows):
    names = "uvw"[: len(rows)]
    values = (" + ".join(f"{k} * {name}" for k, name in zip(row, names, strict=True)) for row in rows)
    source = f"gate f({', '.join(f'{name}: {kind}' for name in names)}) {{ {', '.join(names)} = {', '.join(values)} }}"

    def meaning(*registers):
        return [sum(k * x for k, x in zip(row, registers, strict=True)) % modulus for row in rows]

    assert checked(source, meaning, clean=60, effort="fast").verification.proved


def test_two_additions_cost_two_adders():
    assert compiled("gate f(x: 24, a: 24) { x, a = x + a, x + 2 * a }").cost.toffoli == 90


def test_a_feistel_round_on_modular_registers():
    source = "gate f(u: mod 4093, v: mod 4093, k: 8) { u, v = v, u + (v ^ k) }"
    checked(source, lambda u, v, k: (v, (u + (v ^ k)) % 4093, k), clean=60, effort="fast")


def test_a_singular_matrix_is_refused():
    with pytest.raises(revcomp.InputError):
        revcomp.parse("gate f(u: 24, v: 24) { u, v = u + v, u - v }")
