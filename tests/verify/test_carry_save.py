import math
import random

import pytest
from helpers import compiled

from revcomp.verify.integers import carry_save, words
from revcomp.verify.solvers.graph import Graph, value_of


def number(graph, word, given):
    values = graph.run(range(1, len(graph)), given, 1)
    *low, sign = (value_of(literal, values, 1) for literal in word)
    return sum(bit << i for i, bit in enumerate(low)) - (sign << len(low))


@pytest.mark.parametrize("width", [1, 4, 9, words.EXACT])
def test_sums_and_products_of_any_words(width):
    rng = random.Random(width)
    for _ in range(200):
        graph = Graph(10**5)
        literals = [0, 1, *(literal ^ flip for literal in graph.inputs(8) for flip in (0, 1))]
        terms = [rng.choices(literals, k=rng.randrange(1, 8)) for _ in range(rng.randrange(2, 6))]
        results = carry_save.total(graph, terms, width), carry_save.product(graph, *terms[:2], width)
        given = {node: rng.getrandbits(1) for node in range(1, 9)}
        values = [number(graph, term, given) for term in terms]
        for word, wanted in zip(results, (sum(values), math.prod(values[:2])), strict=True):
            assert (number(graph, word, given) - wanted) % (1 << min(width, 99)) == 0


@pytest.mark.parametrize(
    "value",
    ["a * b", "(a & b) * s + c", "a * b < c", "min(b, c) if c < a else s ** 2", "a * b - c * s", "(a - b) * (c - s)"],
)
def test_a_product_with_a_wire_for_every_and_is_proved(value):
    source = f"oracle f(a: 16, b: 16, c: 16, s: signed 14) -> (y: 20) {{ y = {value} }}"
    assert compiled(source, clean=999, route="xag", effort="fast").verification.proved


@pytest.mark.parametrize("body", ["var t = a * b; t += c * a", "var t = a * b; if t > c * a { t -= c * a }"])
def test_the_products_of_ordinary_code_are_proved(body):
    source = f"oracle f(a: 16, b: 16, c: 16) -> (y: 24) {{ {body}; y = t >> 4 }}"
    assert compiled(source, clean=3000, effort="fast").verification.proved


def test_a_factor_that_is_negated_in_place_is_proved():
    source = "oracle f(a: 16, b: 16) -> (y: 32) { y = -a * b >> 3 }"
    assert compiled(source, clean=100, effort="fast").verification.proved
