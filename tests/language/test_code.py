"""Variables, branches, loops and indices."""

import math

import pytest
from helpers import PRESENT, assert_registers, checked, compiled, field_power

import revcomp

SORT = """
oracle f(a[5]: 8) -> (y: 8) {
  var s[5]: 8 = a
  for turn in range(5) {
    for i in range(turn % 2, 4, 2) { if s[i] > s[i + 1] { s[i], s[i + 1] = s[i + 1], s[i] } }
  }
  y = s[2]
}"""
COLLATZ = """
oracle f(a: 18) -> (y: 4) {
  var x: 20 = a
  var steps = 0
  while x > 1 limit 9 { x = 3 * x + 1 if x % 2 else x >> 1; steps += 1 }
  y = steps
}"""


def collatz(a):
    steps = 0
    while a > 1 and steps < 9:
        a, steps = (3 * a + 1 if a % 2 else a >> 1) % 2**20, steps + 1
    return steps


@pytest.mark.parametrize("options", [{"clean": 20}, {"clean": 300}, {"clean": 300, "measure": True}])
def test_a_sort_keeps_one_bit_for_each_exchange(options):
    circuit = checked(SORT, lambda *v: (*v[:5], v[5] ^ sorted(v[:5])[2]), effort="fast", **options)
    assert circuit.verification.proved


@pytest.mark.long
def test_a_tight_budget_recomputes():
    circuits = [
        checked(COLLATZ, lambda a, y: (a, y ^ collatz(a)), clean=clean, measure=True, effort="fast")
        for clean in (160, 900)
    ]
    assert circuits[0].ancillas <= 160 and circuits[0].cost.toffoli > circuits[1].cost.toffoli
    assert "the limit cuts the loop at <text>:5 short for a=" in circuits[0].summary()


def test_a_value_that_nobody_reads_is_dropped():
    circuit = compiled("oracle f(a: 32, b: 32) -> (y: 32) { var t: 32 = a * b; t = a ^ b; y = t }")
    assert (circuit.cost.toffoli, circuit.ancillas) == (0, 0)


def test_a_condition_around_with_controls_only_the_middle():
    source = "gate f(a: 24, b: 24, c, d) { if c { with { a += b } do { flip d when a[23] } } }"
    circuit = checked(source, lambda a, b, c, d: (a, b, c, d ^ c & (a + b) >> 23), effort="fast")
    assert circuit.cost.toffoli < 2 * 47


def test_a_local_register_in_a_gate():
    source = "gate f(a: 12, b: 12, y: 13) { var t: 13; with { t += a; t += b } do { y += t >> 1 } }"
    assert checked(source, lambda a, b, y: (a, b, y + (a + b) // 2), clean=16, effort="fast").verification.proved


def test_a_modular_branch_beside_a_variable():
    source = "oracle f(a: 3, b: 3, c: mod 13) -> (y: 4) { var t: 4; c += b when b < a; y = c }"
    checked(source, lambda a, b, c, y: (a, b, c, y ^ (c + b * (b < a)) % 13), effort="fast")


def test_code_that_is_called_from_code_keeps_its_ranges():
    source = "oracle h(u: mod 6) -> (z: 4) { var t: 4 = u; if u > 2 { t >>= 1 }; z = t }\n"
    source += "oracle f(a: 5) -> (y: 4) { var s: 4 = h(a + 1); y = s }"
    checked(source, lambda a, y: (a, y ^ (a + 1) % 6 >> ((a + 1) % 6 > 2)), effort="fast")


def test_indices_in_registers():
    def meaning(k, *cells):
        cells = [*cells]
        cells[k] += 1
        cells[0], cells[k] = cells[k], cells[0]
        return k, *cells

    checked("gate f(k: 2, cell[4]: 6) { cell[k] += 1; swap cell[0], cell[k] }", meaning, clean=4, effort="fast")
    checked("oracle f(p: 9, q: 9, i) -> (y: 9) { y = [p, q][i] }", lambda p, q, i, y: (p, q, i, y ^ (q if i else p)))


@pytest.mark.parametrize(
    ("value", "meaning"),
    [
        ("isqrt(a)", lambda a, b: math.isqrt(a)),
        ("gcd(a[:8], b[:8])", lambda a, b: math.gcd(a % 256, b % 256)),
        ("bit_length(a)", lambda a, b: a.bit_length()),
        ("gfinv(a, 0x20009)", lambda a, b: field_power(a, 2**17 - 2, 0x20009)),
    ],
)
def test_built_in_functions(value, meaning):
    source = f"oracle f(a: 17, b: 8) -> (y: 17) {{ y = {value} }}"
    checked(source, lambda a, b, y: (a, b, y ^ meaning(a, b)), clean=400, measure=True, effort="fast")


def test_an_assumption_is_the_users_to_keep():
    circuit = compiled("gate f(k: 2, a[3]: 4) { assume k < 3; a[k] += 1 }", clean=3)
    assert "it assumes k < 3" in circuit.summary()
    assert_registers(
        circuit, lambda k, *a: (k, *(v + (i == k) for i, v in enumerate(a))), [(k, 1, 7, 15) for k in range(3)]
    )


@pytest.mark.parametrize("condition", ["(not a[0])", "(a[0] and a[1])", "(a[0:1] or\n a[1])", "(a < 3)"])
def test_an_assumption_may_stand_in_brackets(condition):
    assert "it assumes (" in compiled(f"gate f(a: 2, t) {{ assume {condition}\n flip t }}").summary()


def test_a_gate_may_still_be_called_assume():
    source = "gate assume(t) { flip t }\ngate f(order: 2) { assume(order[1 if 1 and not 0 else 0]) }"
    checked(source, lambda order: [order ^ 2])


def test_a_file_of_another_kind_becomes_a_definition(tmp_path):
    (tmp_path / "box.lst").write_text("[3, 0, 2, 1]")
    function = revcomp.parse(
        'import "box.lst" as box\ngate f(x: 4) { box(x[:2]); inverse box(x[2:]) }', folder=tmp_path
    )
    assert_registers(revcomp.compile(function), lambda x: [[3, 0, 2, 1][x & 3] + 4 * [1, 3, 2, 0][x >> 2]])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("gate f(a: 32) { var t: 1; t ^= a == 123456789 }", r"t must be zero .* for a=123456789 it is 1"),
        ("gate f(k: 2, a[3]: 4) { a[k] += 1 }", r"\b3\b"),
        (
            "gate g(x: 32) { assume x != 77777; flip x }\ngate f(x: 32) { g(x) }",
            "for x=77777 it is false that x != 77777",
        ),
        ("gate g(x: 4) { x += 1 }\ngate f(m: mod 13) { g(m) }", "for m=12 it is false that m is below 13"),
        ("gate f(x: 4) { while x != 0 limit 3 { x -= 1 } }", "a gate cannot undo a while"),
        ("oracle f(a: 4) -> (y: 4) { var t: 4 = a; while t > 3 { t -= 3 }; y = t }", "needs a limit"),
        ("gate f(x: 4) { var t = x }", "needs a type"),
        ("gate f(x: 4, y: 4) { x |= y }", "oracle"),
    ],
)
def test_mistakes(source, message):
    with pytest.raises(revcomp.InputError, match=message):
        compiled(source, clean=8, effort="fast")


def test_a_mod_variable_stays_in_range_as_an_index():
    source = """const K = [4, 5, 1, 2, 3, 0]
    oracle f(a: mod 6) -> (y: 3) { var t: mod 6 = a + 1; t = K[t]; a = t * t; y = K[a] }"""
    table = [4, 5, 1, 2, 3, 0]
    checked(source, lambda a, y: (a, y ^ table[table[(a + 1) % 6] ** 2 % 6]), clean=12, effort="fast")


def test_a_layer_of_small_boxes_takes_four_ands_for_each():
    source = f"""const BOX = {PRESENT}
    oracle f(a[8]: 4) -> (y: 32) {{
      var t: 32
      for i in range(8) {{ t[4 * i : 4 * i + 4] = BOX[a[i]] }}
      y = t
    }}"""

    def meaning(*values):
        return *values[:8], values[8] ^ sum(PRESENT[a] << 4 * i for i, a in enumerate(values[:8]))

    assert checked(source, meaning, clean=200, measure=True).cost.toffoli == 32


@pytest.mark.parametrize("block", ["if t < 5 { t = 4 - t }", "t = 4 - t when t < 5"])
def test_a_block_that_is_undone_may_test_its_own_target(block):
    source = f"oracle f(a: 3) -> (y: 3) {{ var t: 3 = a; with {{ {block} }} do {{ y = t }}; y ^= t >> 1 }}"
    checked(source, lambda a, y: (a, y ^ (4 - a if a < 5 else a) ^ a >> 1))


@pytest.mark.parametrize("block", ["t += lowest(u)", "if lowest(u) == 2 { t += 2 }"])
def test_a_block_that_is_undone_calls_its_oracle_again(block):
    lowest = "oracle lowest(v: 3) -> (z: 3) { var w: 3 = v; w &= -w; z = w }\n"
    body = f"var t: 3; var u: 3 = a; with {{ {block} }} do {{ u += t + 1 }}; y = t"

    def added(u):
        return u & -u if block.startswith("t") else 2 * (u & -u == 2)

    def meaning(a, y):
        return a, y ^ (added(a) - added((a + added(a) + 1) % 8)) % 8

    checked(f"{lowest}oracle f(a: 3) -> (y: 3) {{ {body} }}", meaning, effort="fast")


def test_a_statement_may_change_its_own_index():
    body = "var s[2]: 3 = [a, 6]; var i = a & 1; i, s[i] = 1 - i, 5; y = s[i]"
    checked(f"oracle f(a: 3) -> (y: 3) {{ {body} }}", lambda a, y: (a, y ^ (a if a & 1 else 6)))
