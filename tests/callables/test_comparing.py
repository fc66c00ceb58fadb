"""Each function tells a symbol from an int, or hides state, on one input in 65,536 or fewer."""

import pytest

import revcomp

RARE = 54321
CALLS = 0


def tick():
    global CALLS
    CALLS += 1


def a_hidden_counter(a, b):
    before = CALLS
    if a != RARE:
        tick()
    return CALLS - before


def a_counter_deep_inside(a, b):
    before = CALLS
    if (a * 3 + 1) % 2**16 != RARE or b ^ a != 777:
        tick()
    return CALLS - before


def an_identity_with_no_branch(a, b):
    return b & 1 ^ ((a == RARE) is True)


def a_generator_used_twice(a, b):
    items = (value for value in (b & 1, 2))
    first = sum(items)
    return sum(items) if a == RARE else first


def an_iterator_after_a_break(a, b):
    items = iter([RARE, RARE, 3, 4])
    for _ in range(2):
        if a == next(items):
            break
    return next(items) & 255


def a_bare_handler(a, b):
    try:
        return 0 if a ^ RARE else 1
    except:  # noqa: E722
        return 0


def a_type(a, b):
    return int(a == 201 and b == 77) if type(a) is int else 0


@pytest.mark.parametrize(
    "function",
    [
        a_hidden_counter,
        a_counter_deep_inside,
        an_identity_with_no_branch,
        a_generator_used_twice,
        an_iterator_after_a_break,
        a_bare_handler,
    ],
)
def test_a_rare_difference_is_found(function):
    with pytest.raises(revcomp.InputError):
        revcomp.compile(revcomp.oracle(function, [16, 16], 8), clean=200, effort="fast")


def test_the_error_shows_the_input():
    with pytest.raises(revcomp.InputError, match=rf"on \({RARE}, \d+\) it treats"):
        revcomp.oracle(a_hidden_counter, [16, 16], 8)


def test_a_table_takes_over_where_there_can_be_one():
    circuit = revcomp.compile(revcomp.oracle(an_identity_with_no_branch, [16, 1], 1), clean=20, effort="fast")
    assert [circuit(a=a, b=0)["y"] for a in (RARE, RARE + 1)] == [1, 0]


def test_a_narrow_callable_is_run_on_every_input():
    circuit = revcomp.compile(revcomp.oracle(a_type, [8, 8], 1), clean=20, effort="fast")
    assert [circuit(a=201, b=b)["y"] for b in (77, 78)] == [1, 0]
