import numpy as np
import pytest
from helpers import assert_computes, shuffled, table

import revcomp
from revcomp.gadgets.incrementers import increment_directly
from revcomp.synthesis.permutations import t1t2


def spelt(text, size):
    states = list(range(size))
    for letter in text.split():
        states = [x ^ (x < 2) if letter == "t1" else (x + int(letter[3:] or 1)) % size for x in states]
    return states


@pytest.mark.parametrize("width", range(1, 7))
def test_the_word_spells_the_function(width):
    images = shuffled(width, seed=1)
    assert spelt(revcomp.info(images).word.replace("(empty)", ""), 1 << width) == images


def test_runs_of_t2_are_merged():
    assert t1t2.spell(t1t2.word((np.arange(16) + 5) % 16)) == "t2^5"


@pytest.mark.parametrize("n", range(4, 9))
def test_t2_and_the_pair_of_chapter_three(n):
    size = 1 << n
    assert table(increment_directly(range(n)), n) == [(x + 1) % size for x in range(size)]
    assert table(t1t2._pair(n), n) == [((x ^ (x >= size - 2)) + 1) % size for x in range(size)]
    assert all(len(gate.wires) < n for gate in t1t2._pair(n))


@pytest.mark.parametrize("width", range(1, 6))
@pytest.mark.parametrize("odd", [False, True])
@pytest.mark.parametrize("gates", ["mct", "nct", "vt"])
def test_small_circuits(width, odd, gates):
    images = shuffled(width, odd=odd)
    circuit = revcomp.compile(images, gates=gates, route="t1t2", effort="fast")
    assert_computes(circuit, images)
    assert width < 3 or circuit.ancillas == (odd and width > 3 and gates != "mct")


@pytest.mark.long
def test_eight_bits():
    circuit = revcomp.compile(images := shuffled(8, odd=False), route="t1t2")
    assert_computes(circuit, images, [0, 200])
    assert circuit.verification.exhaustive and circuit.ancillas == 0


def test_an_enormous_word_is_refused_with_its_size():
    with pytest.raises(revcomp.InputError, match=r"would have about [\d,]+ gates"):
        revcomp.compile(shuffled(14), route="t1t2")
