import re

import pytest
from helpers import EXAMPLES, PRESENT, assert_computes, compiled, images, near_all_ones

import revcomp

TOUR = EXAMPLES / "tour.rev"
INVERSE = [PRESENT.index(y) for y in range(16)]
STATEMENTS = {
    "": lambda x: x,
    "flip x": lambda x: x ^ 15,
    "flip x[0], x[-1]": lambda x: x ^ 9,
    "flip x[3] when x[0] and not x[1]": lambda x: x ^ 8 * (x % 4 == 1),
    "flip x[3] when any(x[:3])": lambda x: x ^ 8 * (x % 8 > 0),
    "flip x[3] when 1 < x[:3] <= 4 or all(x[:3])": lambda x: x ^ 8 * (x % 8 in (2, 3, 4, 7)),
    "swap x[:2], x[2:]": lambda x: x << 2 | x >> 2,
    "x = rotl(x, 1)": lambda x: x << 1 | x >> 3,
    "x = rotr(x, 5)": lambda x: x << 3 | x >> 1,
    "x = 5 * x + 3": lambda x: 5 * x + 3,
    "x = ~x": lambda x: ~x,
    "x ^= x >> 1": lambda x: x ^ x >> 1,
    "x += 2 * x": lambda x: 3 * x,
    "x -= 3": lambda x: x - 3,
    "x[2:] += x[:2]": lambda x: x + 4 * (x % 4),
    "x[0], x[1] = x[1], x[0] ^ x[1]": lambda x: x & 12 | x >> 1 & 1 | (x ^ x << 1) & 2,
    "x = S[x]": PRESENT.__getitem__,
    "perm S": PRESENT.__getitem__,
    "perm [0, 2, 3, 1] on x[3], x[0]": lambda x: {0: 0, 8: 1, 1: 9, 9: 8}[x & 9] | x & 6,
    "cycles (0 1 2) (7, 0xF)": lambda x: {0: 1, 1: 2, 2: 0, 7: 15, 15: 7}.get(x, x),
    "table { 0001 -> 1000; 1000 -> 0001; else same }": lambda x: {1: 8, 8: 1}.get(x, x),
    "table on x[1], x[0] { 1 0 -> 1 1; 1 1 -> 1 0; else same }": lambda x: x ^ x >> 1 & 1,
    "g(x)": lambda x: PRESENT[x] + 1,
    "inverse g(x)": lambda x: INVERSE[x - 1],
    "g(x); inverse g(x)": lambda x: x,
    "h(x[1:], x[0])": lambda x: x ^ (x >> 1 > 4),
    "FLIP x[0] WHEN ALL(x[1:]) Or Not x[1]": lambda x: x ^ (x > 13 or not x & 2),
}


@pytest.mark.parametrize("text", STATEMENTS)
def test_statements(text):
    source = f"""
        const S = {PRESENT}
        gate g(x: 4) {{ perm S; x += 1 }}
        oracle h(x: 3) -> (y) {{ y = x > 4 }}
        gate f(x: 4) {{ {text} }}
    """
    assert images(revcomp.parse(source)) == [STATEMENTS[text](x) % 16 for x in range(16)]


def test_registers_take_wires_in_order_and_rows_put_the_high_bit_first():
    function = revcomp.parse("gate f(a, b: 2) { table { 1 10 -> 0 01; 0 01 -> 1 10; else same } }")
    assert [wire.name for wire in function.wires] == ["a", "b[0]", "b[1]"]
    assert images(function) == [0, 1, 5, 3, 4, 2, 6, 7]


def test_the_last_definition_is_compiled_unless_another_is_named():
    source = "gate a(x) { b(x) }\ngate b(x) { flip x }\ngate c(x) { }"
    assert (revcomp.parse(source).name, images(revcomp.parse(source, function="a"))) == ("c", [1, 0])


def test_lists_cycles_and_parentheses_span_lines():
    source = "gate f(x: 2)\n{\n perm [1, # one\n 0,\n 2, 3,]\n cycles (0\n 1)\n (2 3)\n x = (x\n + 1)\n}"
    assert images(revcomp.parse(source)) == [1, 2, 0, 3]


def test_flip_and_swap_work_at_any_width():
    circuit = compiled("gate f(c: 300, a, b) { swap a, b when all(c); flip a when all(c) }", gates="mct")
    ones = 2**300 - 1
    moved = {ones | x << 300: ones | y << 300 for x, y in enumerate([1, 3, 0, 2])}
    assert_computes(circuit, lambda s: moved.get(s, s), near_all_ones(302))


@pytest.mark.parametrize("gates", ["mct", "nct", "clifford+t"])
@pytest.mark.parametrize("name", re.findall(r"^(?:gate|oracle) (\w+)", TOUR.read_text(), re.MULTILINE))
def test_the_tour_compiles(name, gates):
    function = revcomp.load(TOUR, function=name)
    assert revcomp.compile(function, gates=gates, effort="fast").verification.exhaustive == (name != "far")
