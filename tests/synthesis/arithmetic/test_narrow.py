import pytest
from helpers import checked

GATE = "gate f(a: 24, b: 24, y: 24) {{ y += {} }}"
ORACLE = "oracle f(a: 24, b: 24) -> (y: 12) {{ y = {} }}"


def groups(size, a, b):
    return [(a >> at & 2**size - 1, b >> at & 2**size - 1) for at in range(0, 24, size)]


SUMS = {
    "sum(a[i] & b[i] for i in range(24))": lambda a, b: (a & b).bit_count(),
    "popcount(a & ~b | b >> 1)": lambda a, b: (a & ~b | b >> 1).bit_count(),
    "popcount(a) - popcount(b) + 9": lambda a, b: a.bit_count() - b.bit_count() + 9,
    "sum((i - 5) * (a[2 * i : 2 * i + 2] == b[2 * i : 2 * i + 2]) for i in range(12))": lambda a, b: sum(
        (i - 5) * (p == q) for i, (p, q) in enumerate(groups(2, a, b))
    ),
    "a + sum(a[3 * i : 3 * i + 3] - 2 * b[3 * i : 3 * i + 3] for i in range(8))": lambda a, b: (
        a + sum(p - 2 * q for p, q in groups(3, a, b))
    ),
    "sum(abs(a[3 * i : 3 * i + 3] - b[3 * i : 3 * i + 3]) for i in range(8))": lambda a, b: sum(
        abs(p - q) for p, q in groups(3, a, b)
    ),
}


def added(value, **options):
    return checked(GATE.format(value), lambda a, b, y: (a, b, y + SUMS[value](a, b)), effort="fast", **options)


@pytest.mark.parametrize(("value", "toffolis"), list(zip(SUMS, [137, 183, 180, 214, 215, 231], strict=True)))
def test_the_bits_are_counted_together(value, toffolis):
    circuit = added(value, clean=100)
    assert (circuit.cost.toffoli, circuit.verification.proved) == (toffolis, True)


@pytest.mark.long(every=3)
@pytest.mark.parametrize("measure", [False, True])
@pytest.mark.parametrize("value", SUMS)
def test_in_batches_on_few_wires(value, measure):
    assert added(value, clean=14, measure=measure).verification.proved


@pytest.mark.long(every=3)
@pytest.mark.parametrize("value", SUMS)
def test_onto_zeros(value):
    checked(ORACLE.format(value), lambda a, b, y: (a, b, SUMS[value](a, b)), embed="fresh", clean=10, effort="fast")


def test_a_count_of_ones_needs_no_wire_for_each_bit():
    source = "oracle f(a: 32, b: 32) -> (y: 6) { y = popcount(a & b) }"
    circuit = checked(source, lambda a, b, y: (a, b, y ^ (a & b).bit_count()), effort="fast")
    assert circuit.ancillas == 6
