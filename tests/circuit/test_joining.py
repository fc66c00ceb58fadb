from itertools import product

import pytest
from helpers import assert_computes, assert_registers, compiled

import revcomp

FLIP, STEP = "gate f(c: 5, t) { flip t when all(c) }", "gate g(c: 5, t) { c += 1 when t }"
KINDS = ["clean", "dirty", "burnable", "garbage"]


@pytest.mark.long(every=3)
@pytest.mark.parametrize(("before", "after"), list(product(KINDS, repeat=2)))
def test_ancillas_are_shared_where_their_kinds_allow(before, after):
    first, second = compiled(FLIP, effort="fast", **{before: 2}), compiled(STEP, effort="fast", **{after: 3})
    both = first.then(second)
    assert_computes(both, lambda state: second(first(state)))
    if all(wire.end != "garbage" for wire in first.wires):
        assert both.ancillas == max(first.ancillas, second.ancillas)


def test_nested_measured_and_in_either_bit_order():
    first = compiled("gate f(a: 8, b: 8) { for i in range(99) { b += a } }", nested=True, measure=True, clean=7)
    second = compiled("gate g(a: 8, b: 8) { a += b }", measure=True, clean=7, bit_order="msb")
    both = revcomp.parse(first.then(second).dumps(), format="json")
    assert_registers(both, lambda a, b: (100 * a + b, 99 * a + b))
    assert both.cost.toffoli == first.cost.toffoli + second.cost.toffoli


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("gate g(c: 7) { c += 1 }", {}, "6 data wires, but g has 7"),
        ("gate g(c: mod 29, t) { c += t }", {}, "different ranges"),
        ("oracle g(c: 5) -> (t) { t = c == 3 }", {"embed": "fresh"}, "needs t to start at zero"),
    ],
)
def test_circuits_that_do_not_fit(source, options, message):
    with pytest.raises(revcomp.InputError, match=message):
        compiled(FLIP).then(compiled(source, effort="fast", **options))
