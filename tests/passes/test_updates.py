"""Valid assignments that are no chain of updates as they are spelt."""

import pytest
from helpers import assert_registers, checked, compiled, field_product

import revcomp


def test_a_rotation_of_an_interval():
    top = 2**32 - 1
    circuit = compiled("gate f(x: 32) { x = x % (2**32 - 1) + 1 if x != 0 else 0 }", clean=40, effort="fast")
    assert_registers(circuit, lambda x: [x % top + 1 if x else 0], [[0], [1], [top - 1], [top], [77777]])
    assert circuit.verification.proved


def test_squaring_in_a_wide_field_takes_no_toffoli():
    circuit = checked("gate f(x: 64) { x = gfmul(x, x, 2 ** 64 + 27) }", lambda x: [field_product(x, x, 2**64 + 27)])
    assert (circuit.cost.toffoli, circuit.verification.proved) == (0, True)


@pytest.mark.long(every=2)
@pytest.mark.parametrize(
    ("body", "meaning"),
    [
        ("x += 0 * x * 3 + a", lambda x, a: x + a),
        ("x = 3 ** (a % 4) * x + 8", lambda x, a: 3 ** (a % 4) * x + 8),
        ("x = (5 if a[0] else -1) * x", lambda x, a: (5 if a % 2 else -1) * x),
    ],
)
def test_awkward_factors(body, meaning):
    circuit = checked(f"gate f(x: 8, a: 32) {{ {body} }}", lambda x, a: (meaning(x, a), a), clean=20, effort="fast")
    assert circuit.verification.proved


def test_a_value_that_only_the_type_keeps_defined():
    checked("const T = [3, 0, 4, 1, 2]\ngate f(x: mod 5) { x = T[x] }", lambda x: [[3, 0, 4, 1, 2][x]])
    source = "oracle f(v: mod 29) -> (w: 5) { w = pow(v, -1, 29) if v != 0 else 0 }"
    checked(source, lambda v, w: (v, w ^ (pow(v, -1, 29) if v else 0)), effort="fast")
    with pytest.raises(revcomp.InputError, match="outside this list"):
        revcomp.parse("const T = [3, 0, 1, 2]\ngate f(x: mod 5, y: 2) { y ^= T[x] }")


def test_an_oracle_with_statements_takes_any_arguments():
    callee = "oracle h(u: mod 7, v: 3) -> (z: 3) { u *= 3; v += u; z = v }\n"
    source = callee + "oracle f(a: 24) -> (y: 3) { y = h(a[:5] + 1, a >> 21) }"
    circuit = checked(source, lambda a, y: (a, y ^ 3 * (a % 32 + 1) % 7 + (a >> 21)), effort="fast")
    assert circuit.verification.proved


def test_a_tabulated_modular_statement_in_an_oracle():
    source = "oracle f(u: mod 5, k: 24) -> (z) { u = u * u * u; z = k < u }"
    assert checked(source, lambda u, k, z: (u, k, z ^ (k < u**3 % 5)), effort="fast").verification.proved


def test_a_let_that_changes_nothing_gets_a_note():
    source = "oracle f(a[4]: 8) -> (y: 10) {{\n let s = 0\n for i in range(4) {{ {} }}\n y = s\n}}"
    assert "the s at <text>:3 is never used" in compiled(source.format("let s = s + a[i]")).summary()
    assert "never used" not in compiled(source.format("let s = s + 1; a[i] += s"), effort="fast").summary()


def test_a_tabulated_statement_may_read_what_its_branch_tests():
    source = "gate f(x: mod 5, a: mod 5) { if a[0] { x *= a when a != 0; x += 1 } }"
    checked(source, lambda x, a: ((x * a + 1) % 5 if a % 2 else x, a), effort="fast")


def test_a_table_may_read_one_bit_of_a_wide_modular_register():
    source = "gate f(x: mod 7, b: mod 16777214) { x += x * (2 if b[9] else 4) }"
    circuit = checked(source, lambda x, b: (x * (3 if b >> 9 & 1 else 5) % 7, b), effort="fast")
    assert circuit.verification.proved
