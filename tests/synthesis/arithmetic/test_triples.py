import pytest
from helpers import checked


def weight(n):
    return f"oracle f(x: {n}) -> (y: {n.bit_length()}) {{ y = popcount(x) }}"


@pytest.mark.parametrize(("n", "clean", "toffolis"), [(64, 7, 354), (64, 14, 188), (255, 8, 1386)])
def test_a_weight_on_few_clean_wires(n, clean, toffolis):
    circuit = checked(weight(n), lambda x, y: (x, y ^ x.bit_count()), clean=clean)
    assert circuit.cost.toffoli == toffolis and str(circuit.verification).startswith("proved")


def test_a_weight_is_added_with_no_ancilla():
    circuit = checked("gate f(x: 64, y: 7) { y += popcount(x) }", lambda x, y: (x, y + x.bit_count()), clean=0, dirty=0)
    assert circuit.cost.toffoli == 324


@pytest.mark.parametrize("width", [1, 2, 3, 9])
@pytest.mark.parametrize("n", [3, 4, 8, 28])
def test_totals_of_any_width(n, width):
    checked(f"gate f(x: {n}, y: {width}) {{ y += popcount(x) }}", lambda x, y: (x, y + x.bit_count()), dirty=1)


@pytest.mark.parametrize(
    ("statement", "added"),
    [
        ("y += popcount(x ^ 0x5a5a5a5)", lambda c, x: (x ^ 0x5A5A5A5).bit_count()),
        ("y += sum(3 * x[i] for i in range(28))", lambda c, x: 3 * x.bit_count()),
        ("y -= popcount(x)", lambda c, x: -x.bit_count()),
        ("y += popcount(x) + x[0] + 2 * x[4] + c", lambda c, x: x.bit_count() + (x & 1) + 2 * (x >> 4 & 1) + c),
        ("y += popcount(x) + x[0:5] + 9", lambda c, x: x.bit_count() + (x & 31) + 9),
        ("y += popcount(x) - popcount(x[0:9])", lambda c, x: (x >> 9).bit_count()),
        ("if c { y += popcount(x) }", lambda c, x: c * x.bit_count()),
    ],
)
def test_sums_with_other_weights_and_terms(statement, added):
    checked(f"gate f(c: 1, x: 28, y: 7) {{ {statement} }}", lambda c, x, y: (c, x, y + added(c, x)), dirty=1)
