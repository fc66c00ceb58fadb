import pytest
from helpers import checked, compiled


def adder(n, m, statement="b += a"):
    return f"gate f(c, a: {n}, b: {m}) {{ {statement} }}"


@pytest.mark.long(every=2)
@pytest.mark.parametrize("options", [{}, {"clean": 2}, {"clean": 6, "measure": True}])
@pytest.mark.parametrize(("n", "m"), [(1, 7), (3, 7), (4, 5), (5, 5), (6, 3), (20, 64), (128, 128)])
def test_sums_differences_and_controls(n, m, options):
    checked(adder(n, m), lambda c, a, b: (c, a, b + a), **options)
    checked(adder(n, m, "b -= a when c"), lambda c, a, b: (c, a, b - a * c), **options)


def test_a_signed_addend_is_extended():
    checked("gate f(a: signed 3, b: 8) { b += a }", lambda a, b: (a, b + a))


@pytest.mark.long(every=3)
@pytest.mark.parametrize("n", [8, 33, 256])
def test_counts(n):
    assert compiled(adder(n, n)).cost.toffoli == 2 * n - 3
    assert compiled(adder(n, n), clean=n - 1, measure=True).cost.toffoli == n - 1
    assert compiled(adder(n, n), clean=n - 1, measure=True, gates="clifford+t").cost.t == 4 * (n - 1)


def test_each_clean_wire_saves_a_toffoli_when_measuring():
    assert [compiled(adder(32, 32), clean=k, measure=True).cost.toffoli for k in (4, 8, 12)] == [57, 53, 49]
