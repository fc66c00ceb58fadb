import pytest
from helpers import compiled
from hypothesis import given, settings
from hypothesis import strategies as st

import revcomp
from revcomp.ir.model import step_of
from revcomp.support.arrays import from_bits

ATOMS = st.sampled_from(["a", "b", "0", "1", "3", "7", "0x7FFFFFFFFFFFFFFF", "2 ** 62", "10 ** 30"])
BINARY = st.sampled_from(["+", "-", "*", "//", "%", "&", "|", "^", "<", "<=", "==", "!=", ">=", ">", "and", "or"])
EXPRESSIONS = st.recursive(
    ATOMS,
    lambda inner: st.one_of(
        st.builds("{} {} {}".format, inner, BINARY, inner),
        st.builds("({}) {} ({})".format, inner, BINARY, inner),
        st.builds("({}{})".format, st.sampled_from(["-", "~", "+", "not "]), inner),
        st.builds("(({}) {})".format, inner, st.sampled_from(["<< a", ">> b", "<< 61", ">> 70", "** 3", "** b"])),
        st.builds("({} if {} else {})".format, inner, inner, inner),
        st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), inner, inner),
        st.builds("abs({})".format, inner),
    ),
    max_leaves=7,
)


def values(text):
    function = revcomp.parse(f"oracle f(a: 3, b: 2) -> (y: 200) {{ y = {text} }}")
    return from_bits(step_of(function).columns()[0]).tolist()


@settings(max_examples=400)
@given(EXPRESSIONS)
def test_expressions_mean_what_they_mean_in_python(text):
    try:
        wanted = [eval(text, {"a": s % 8, "b": s >> 3}) % 2**200 for s in range(32)]
    except ZeroDivisionError:
        with pytest.raises(revcomp.InputError, match="by zero"):
            values(text)
    else:
        assert values(text) == wanted


@pytest.mark.parametrize("text", ["9 // a if a else 0", "a and 9 % a", "0 if 1 else 1 // 0", "a < 1 or 1 << a - 1"])
def test_a_branch_that_is_not_taken_cannot_fail(text):
    assert values(text)[:8] == [eval(text, {"a": a}) for a in range(8)]


def test_modular_powers_are_exact():
    circuit = compiled("oracle f(e: 6) -> (y: 8) { y = pow(7, e << 70, 251) }", gates="mct", effort="fast")
    assert [circuit(e) >> 6 for e in range(64)] == [pow(7, e << 70, 251) for e in range(64)]
