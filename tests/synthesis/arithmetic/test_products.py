import pytest
from helpers import checked


@pytest.mark.long(every=5)
@pytest.mark.parametrize("options", [{}, {"clean": 12}, {"clean": 12, "measure": True}])
@pytest.mark.parametrize(("a", "b", "y"), [("3", "3", 5), ("2", "4", 5), ("signed 3", "signed 3", 5), ("17", "9", 30)])
def test_multiply_add(a, b, y, options):
    checked(f"gate f(a: {a}, b: {b}, y: {y}) {{ y += a * b }}", lambda a, b, y: (a, b, y + a * b), **options)


@pytest.mark.long(every=3)
@pytest.mark.parametrize("n", [5, 16, 64])
def test_fresh_products_and_their_counts(n):
    source = f"oracle f(a: {n}, b: {n}) -> (y: {2 * n}) {{ y = a * b }}"
    plain = checked(source, lambda a, b, y: (a, b, a * b), embed="fresh", clean=1)
    measured = checked(source, lambda a, b, y: (a, b, a * b), embed="fresh", clean=2 * n + 8, measure=True)
    assert plain.cost.toffoli <= 2 * n * n + 5 * n - 3 and measured.cost.toffoli <= n * n + 3 * n - 1
    assert n != 16 or (plain.cost.toffoli, measured.cost.toffoli) == (573, 303)


@pytest.mark.long(every=2)
@pytest.mark.parametrize("a", ["7", "signed 7", "64"])
def test_squares(a):
    checked(f"oracle f(a: {a}) -> (y: 128) {{ y = a * a }}", lambda a, y: (a, a * a), embed="fresh", clean=10)


def test_an_odd_multiple_in_place():
    checked("gate f(x: 26) { x = 11 * x + 3 }", lambda x: [11 * x + 3], clean=1)
