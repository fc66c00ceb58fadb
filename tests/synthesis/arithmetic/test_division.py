import pytest
from helpers import checked, compiled

import revcomp
from revcomp.ir.steps.updates import Xor


@pytest.mark.long(every=3)
@pytest.mark.parametrize("options", [{}, {"clean": 70, "measure": True}])
@pytest.mark.parametrize(("n", "m"), [(5, 5), (7, 3), (16, 16), (64, 20)])
def test_quotient_and_remainder(n, m, options):
    source = f"oracle f(a: {n}, b: {m}) -> (q: {n}, r: {m}) {{ q, r = a // (b | 1), a % (b | 1) }}"
    checked(source, lambda a, b, q, r: (a, b, *divmod(a, b | 1)), embed="fresh", **options)


@pytest.mark.parametrize("divisor", [3, 10, 12, 251])
@pytest.mark.parametrize("a", ["32", "signed 24"])
def test_by_a_constant(a, divisor):
    checked(f"oracle f(a: {a}) -> (y: 8) {{ y = a % {divisor} }}", lambda a, y: (a, y ^ a % divisor), effort="fast")


def test_a_divisor_that_may_be_zero_is_refused():
    with pytest.raises(revcomp.InputError, match="zero"):
        compiled("oracle f(a: 30, b: 30) -> (y: 30) { y = a // b }")


def test_a_smaller_budget_is_not_tried_by_tabulating_a_wide_formula(monkeypatch):
    columns = Xor.columns
    monkeypatch.setattr(Xor, "columns", lambda step: columns(step) if step.inputs < 20 else pytest.fail("tabulated"))
    assert compiled("oracle f(x: 20) -> (y: 2) { y = x % 3 }", clean=9, verify=False).cost.toffoli == 48
