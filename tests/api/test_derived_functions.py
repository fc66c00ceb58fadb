import math

import pytest
from helpers import PRESENT, assert_computes, assert_registers, compiled, gates_of, unitary

import revcomp

FAST = {"effort": "fast", "clean": 70, "measure": True, "prove": True}
MODULAR = "gate f(x: mod 1021, a: mod 1021) { x *= 77; x += a }"


@pytest.mark.long(every=5)
@pytest.mark.parametrize("n", [1, 3])
@pytest.mark.parametrize(
    ("source", "meaning"),
    [
        ("gate f(a: 24, b: 24) { b += a; a = rotl(a, 3) ^ b }", lambda a, b: ((a << 3 | a >> 21) ^ (a + b), a + b)),
        (MODULAR, lambda x, a: ((77 * x + a) % 1021, a)),
        ("oracle f(a: 24) -> (y: 12) { y = isqrt(a) }", lambda a, y: (a, y ^ math.isqrt(a))),
        (
            "oracle f(a: 12) -> (y) { a += 5; a ^= a >> 3; y = a < 9 }",
            lambda a, y: (a, y ^ ((t := (a + 5) % 4096) ^ t >> 3 < 9)),
        ),
    ],
)
def test_under_controls(source, meaning, n):
    circuit = compiled(source, **FAST).controlled(n)
    assert circuit.verification.proved and circuit.wires[0].name.startswith("control")
    assert_registers(circuit, lambda on, *values: (on, *(meaning(*values) if on == 2**n - 1 else values)))


@pytest.mark.long
def test_what_is_undone_gets_no_control():
    for source in (
        "gate f(a: 16, b: 16, y) { with { b += a; a += b } do { y ^= a[15] } }",
        "oracle f(x: fixed(0, 18)) -> (y: fixed(0, 12)) { y = sin(x) }",
    ):
        plain = compiled(source, **FAST)
        assert plain.controlled().cost.toffoli <= plain.cost.toffoli + 16


def test_other_embeddings_and_given_circuits():
    fresh = compiled("oracle f(a: 9) -> (y: 9) { y = a * a }", embed="fresh", **FAST).controlled()
    assert [fresh(control=on, a=21)["y"] for on in (0, 1)] == [0, 441]
    sign = compiled("oracle f(a: 2) -> (y) { y = a != 0 }", embed="phase", gates="cx+u").controlled()
    assert unitary(gates_of(sign), 3).diagonal().real.round().tolist() == [1, 1, 1, -1, 1, -1, 1, -1]
    for box in (revcomp.compile(PRESENT), revcomp.parse(revcomp.compile(PRESENT).dumps(), format="json")):
        assert_computes(box.controlled(), lambda state: PRESENT[state >> 1] << 1 | 1 if state & 1 else state)
    with pytest.raises(revcomp.InputError, match="at least 1"):
        box.controlled(0)


def test_the_inverse_of_a_circuit_that_measures():
    circuit = compiled(MODULAR, **FAST)
    inverse = circuit.inverse()
    assert circuit.cost.measurements and inverse.verification.proved
    assert_registers(inverse, lambda x, a: ((x - a) * pow(77, -1, 1021) % 1021, a))
    fresh = compiled("oracle f(a: 9) -> (y: 9) { y = a * a }", embed="fresh", **FAST)
    assert fresh.then(fresh.inverse())(a=21) == {"a": 21, "y": 0}
    with pytest.raises(revcomp.InputError, match="no source"):
        revcomp.parse(circuit.dumps(), format="json").inverse()
