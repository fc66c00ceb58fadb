import math

import pytest
from helpers import compiled
from real_checks import oracle

import revcomp

SINE = oracle("x: fixed(0, 5)", "fixed(0, 5)", "sin(x)")


def circuit_for(rounded, **options):
    return revcomp.compile(revcomp.oracle([rounded(x) for x in range(32)], 5, 5), gates="mct", **options)


def sine(x):
    return 32 * math.sin(x / 32)


@pytest.mark.parametrize("embed", ["xor", "fresh"])
def test_either_neighbour_passes(embed):
    for way in ([math.floor], [math.ceil], [math.floor, math.ceil, math.ceil]):
        circuit = circuit_for(lambda x: way[x % len(way)](sine(x)), embed=embed)  # noqa: B023
        assert revcomp.verify(circuit, revcomp.parse(SINE), prove=True).exhaustive


@pytest.mark.parametrize("wrong", [0, 17])
def test_the_next_value_fails(wrong):
    with pytest.raises(revcomp.VerificationError, match=rf"input x={wrong} "):
        revcomp.verify(circuit_for(lambda x: math.ceil(sine(x)) + (x == wrong)), revcomp.parse(SINE))


def test_each_assignment_may_go_its_own_way():
    head = "oracle f(x: fixed(0, 4)) -> (y: fixed(0, 3), z: fixed(1, 3))"
    table = [math.floor(8 * math.sin(x / 16)) | math.ceil(8 * math.cos(x / 16)) << 3 for x in range(16)]
    circuit = revcomp.compile(revcomp.oracle(table, 4, 7), gates="mct")
    assert revcomp.verify(circuit, revcomp.parse(head + " { y = sin(x); z = cos(x) }")).exhaustive


def test_a_stored_circuit_is_sampled():
    source = oracle("x: fixed(0, 20)", "fixed(0, 10)", "sin(x)")
    stored = revcomp.parse(compiled(source, clean=60, measure=True, effort="fast").dumps(), format="json")
    assert not revcomp.verify(stored, revcomp.parse(source)).proved
    with pytest.raises(revcomp.VerificationError):
        revcomp.verify(stored, revcomp.parse(source.replace("sin(x)", "sin(x) + 0.002")))


def test_a_sign_that_depends_on_a_rounding():
    source = "oracle f(x: fixed(0, 5)) -> (y) { var t: fixed(0, 3) = sin(x); y = t >= 0.5 }"
    for first, is_right in ((13, True), (17, True), (12, False), (18, False)):
        circuit = compiled(f"oracle f(x: 5) -> (y) {{ y = x >= {first} }}", gates="cx+u", embed="phase")
        if is_right:
            assert revcomp.verify(circuit, revcomp.parse(source)).exhaustive
        else:
            with pytest.raises(revcomp.VerificationError):
                revcomp.verify(circuit, revcomp.parse(source))
