"""Programs that once gave a wrong circuit or a traceback, with their right values."""

import json
import math

import pytest
from helpers import assert_registers, checked, compiled, compiled_as_advised

import revcomp


def test_a_zero_factor_scales_nothing():
    checked("gate g(x: mod 1000003, e: 4) { x += 0 * x * pow(7, e, 1000003) }", lambda x, e: (x, e), clean=80)
    checked("gate g(x: mod 7, c) { for i in range(2) { x += i * x << c } }", lambda x, c: ((x + (x << c)) % 7, c))


@pytest.mark.parametrize(("cut", "value"), [("::-1", lambda x: [0, 4, 2, 6, 1][x]), (":", lambda x: x)])
def test_a_slice_of_a_modular_register_is_reduced_when_passed(cut, value):
    source = f"oracle h(u: mod 5) -> (z: 3) {{ z = u }}\noracle f(x: mod 5) -> (y: 3) {{ y = h(x[{cut}]) }}"
    checked(source, lambda x, y: (x, y ^ value(x) % 5))


@pytest.mark.parametrize("budget", [{}, {"clean": 60}, {"clean": 60, "measure": True}])
@pytest.mark.parametrize("power", ["pow(k + 1, -1, 17)", "pow(k + 1, -3, 17)", "pow(3, k - 9, 7)", "pow(2, -k, -5)"])
def test_a_negative_exponent(power, budget):
    circuit = checked(
        f"oracle f(k: 4, z: 30) -> (r) {{ r = {power} + 5 < z }}",
        lambda k, z, r: (k, z, r ^ (eval(power) + 5 < z)),
        effort="fast",
        **budget,
    )
    cases = [(k, eval(power) + 5 + above, 0) for k in range(16) for above in (0, 1)]
    assert_registers(circuit, lambda k, z, r: (k, z, eval(power) + 5 < z), cases)
    assert circuit.verification.proved


def test_a_modular_register_that_holds_another_value_is_no_longer_reduced():
    n = 4294967291
    circuit = compiled(f"gate g(p: mod {n}, t: mod {n}, k: 32) {{ p += t ^ k }}", clean=36)
    assert circuit(p=n - 1, t=2159379434, k=2135587861)["p"] == 3 and circuit.verification.proved
    rotated = "gate g(p: mod 5, t: mod 5, q) { p += rotl(t, q) }"
    checked(rotated, lambda p, t, q: ((p + (t << q | t >> 3 - q) % 8) % 5, t, q))


@pytest.mark.parametrize(
    ("statement", "meaning"),
    [
        ("a *= 12 when b > 31", lambda a, b, c: a),
        ("a *= 12 when b < 32", lambda a, b, c: 12 * a),
        ("a += 3 * c when b[0] and not b[0]", lambda a, b, c: a),
        ("a -= c when not b[1] and b < 128", lambda a, b, c: a if b & 2 else a - c),
        ("a -= 0 if b[0] else b[0]", lambda a, b, c: a),
        ("a += min(c, c)", lambda a, b, c: a + c),
    ],
)
def test_a_condition_that_its_wiring_decides(statement, meaning):
    source = f"gate g(a: mod 1009, b: 5, c: 24) {{ {statement} }}"
    checked(source, lambda a, b, c: (meaning(a, b, c) % 1009, b, c), clean=400, effort="fast")


def test_a_toffoli_whose_mirror_image_is_burnt_keeps_no_wrong_phase():
    source = "oracle f(a[3]: 3, b[3]: 2, c[2]: 13, d: 31) -> (y: 8) { y = 1 - (a[2] | c[1]) }"
    assert compiled(source, gates="clifford+t", burnable=10).verification.proved


def test_t_gates_are_not_merged_across_a_measurement():
    source = "oracle f(a: 2, b: 3, c: 3, d) -> (y: 4, z: 5) { y = b[1:3]; z = (c - d) >> d }"
    assert compiled(source, gates="clifford+t", effort="fast", measure=True, embed="fresh").verification.proved


def test_guarded_values_after_gate_statements():
    source = "oracle f(a: 3, b: 3) -> (y: 3) { a ^= b; y = a // b if b != 0 else 0 }"
    checked(source, lambda a, b, y: (a, b, y ^ ((a ^ b) // b if b else 0)))


def test_a_guarded_division_of_zero():
    source = "gate f(a: 2, c: 2) { a += 0 // c if c != 0 else 0 }"
    assert_registers(compiled_as_advised(source, effort="fast"), lambda a, c: (a, c))


def test_an_index_that_only_its_arithmetic_keeps_in_range():
    source = "const T = [9, 10, 11]\noracle f(b: 4) -> (y: 4) { y = T[b % 3] }"
    checked(source, lambda b, y: (b, y ^ 9 + b % 3), clean=30)


def test_a_wide_negative_exponent():
    source = "oracle f(k: signed 17) -> (y: 3) { y = pow(3, k, 7) }"
    checked(source, lambda k, y: (k, y ^ pow(3, k, 7)), clean=60, effort="fast")


def test_an_inverse_that_may_not_exist_is_refused():
    with pytest.raises(revcomp.InputError, match="no inverse"):
        revcomp.parse("oracle f(k: 4) -> (y: 4) { y = pow(k + 1, -1, 15) }")


@pytest.mark.parametrize("gates", ["clifford+t", "cx+u"])
@pytest.mark.parametrize("result", ["0", "1", "4 == 1", "a == a"])
def test_a_phase_oracle_whose_result_reads_no_wire(result, gates):
    source = f"oracle f(a: signed 33, b: signed 1) -> (y) {{ a -= b; y = {result} }}"
    circuit = compiled(source, gates=gates, clean=40, embed="phase")
    assert circuit.verification.proved
    used = json.loads(circuit.dumps())
    assert not used["gates"] and used["global_phase"] == pytest.approx(math.pi * eval(result, {"a": 0}))


@pytest.mark.parametrize(
    ("body", "meaning"),
    [
        ("var n = 1; with { n += 2 } do { y = a + n }; z = a + n", lambda a: (a + 3, a + 1)),
        ("var n = a; var t: 4; with { t += n } do { n += 1; y = t }; z = t", lambda a: (a, 15)),
    ],
)
def test_a_with_is_undone_for_a_variable_that_has_no_type(body, meaning):
    function = revcomp.parse(f"oracle f(a: 3) -> (y: 4, z: 4) {{ {body} }}")
    found = [revcomp.compile(function)(a=a) for a in (0, 5)]
    assert [(each["y"], each["z"]) for each in found] == [meaning(0), meaning(5)]
    with pytest.raises(revcomp.InputError, match="both blocks change"):
        revcomp.parse("oracle f(a: 3) -> (y: 4) { var n = 1; with { n += 2 } do { n *= 2 }; y = a + n }")


@pytest.mark.parametrize("statement", ["x += 6 // c * 0", "x += 6 // c * a when a == 0"])
def test_a_part_that_fails_is_not_simplified_away(statement):
    with pytest.raises(revcomp.InputError, match="division by zero"):
        revcomp.parse(f"gate f(x: 32, c: 30, a: 2) {{ {statement} }}")


def test_a_branch_of_ordinary_code_is_checked_on_values_out_of_range():
    source = """oracle f(a, b: mod 3, d: 24) -> (y: 2) {
      var t: 2 = d
      if a { if b[::-1] != 1 { t = 1 if d & 3 == 0 else 0 } }
      if t > b { t = t >> 1 }
      y = t }"""

    def meaning(a, b, d, y):
        t = int(d & 3 == 0) if a and b != 2 else d & 3
        return a, b, d, y ^ (t >> (t > b))

    assert checked(source, meaning, clean=12, measure=True, effort="fast").verification.proved
