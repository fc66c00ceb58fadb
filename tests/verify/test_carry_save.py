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


@pytest.mark.parametrize("value", ["a * b", "(a & b) * s + c", "a * b < c", "min(b, c) if c < a else s ** 2"])
def test_a_product_with_a_wire_for_every_and_is_proved(value):
    source = f"oracle f(a: 16, b: 16, c: 16, s: signed 14) -> (y: 20) {{ y = {value} }}"
    assert compiled(source, clean=999, route="xag", effort="fast").verification.proved
