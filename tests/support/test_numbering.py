"""A run of wires must behave just as the plain tuple does."""

import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from revcomp.support.arrays import mask_of
from revcomp.support.fingerprint import fingerprint
from revcomp.support.numbering import Numbering, arranged, moved, wires_in
from revcomp.support.runs import Run, consecutive, recognised

spans = st.builds(consecutive, st.integers(0, 200), st.sampled_from([1, 2, 48, 49, 100]))


@given(st.lists(spans, min_size=1, max_size=3))
def test_a_numbering_counts_its_wires_in_order(registers):
    wires = sorted({wire for each in registers for wire in each})
    index = Numbering(sum(1 << wire for wire in wires))
    assert list(index) == list(wires_in(index.mask)) == wires and mask_of(index.wires) == index.mask
    for each in registers:
        assert moved(each, index) == tuple(map(wires.index, each))
        assert moved(moved(each, index), index.wires) == each


def test_a_wire_outside_is_an_error():
    for wires in ((5,), consecutive(0, 60)):
        with pytest.raises(KeyError):
            moved(wires, Numbering((1 << 100) - 1 ^ 1 << 5))


def test_equal_wires_have_one_fingerprint_and_others_another():
    run = consecutive(3, 60)
    swapped = (3, 5, 4, *run[3:])
    assert isinstance(run, Run) and not isinstance(recognised(swapped), Run) and pickle.loads(pickle.dumps(run)) == run
    assert fingerprint(run) == fingerprint(tuple(run)) == fingerprint(list(run))
    others = [run, swapped, (0, *run), (1, *run), (0, 1, *run), (0, run), (*run, 0), run[1:], (3, 60), {3: 60}]
    assert len({*map(fingerprint, others)}) == len(others)


def test_registers_need_not_lie_in_order():
    assert arranged([((0, 2), (7, 8)), ((1,), (9,)), (consecutive(3, 50), consecutive(20, 50))])[:5] == (
        7,
        9,
        8,
        20,
        21,
    )
