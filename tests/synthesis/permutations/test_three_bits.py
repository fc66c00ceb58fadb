from collections import Counter
from itertools import permutations

import pytest
from helpers import assert_computes, table

import revcomp
from revcomp.circuit.gates import Gates
from revcomp.lowering.task import Workspace
from revcomp.lowering.variated import to_vt
from revcomp.synthesis.permutations.three_bits import optimal

EVERY = list(permutations(range(8)))


def test_the_known_optimal_sizes():
    """Shende, Prasad, Markov and Hayes, 2003."""
    sizes = Counter(len(optimal(images, False, "gates")) for images in EVERY)
    assert [sizes[n] for n in range(9)] == [1, 12, 102, 625, 2780, 8921, 17049, 10253, 577]


def test_three_toffolis_always_suffice():
    counts = Counter(sum(len(g.controls) == 2 for g in optimal(images, True, "toffoli")) for images in EVERY)
    assert counts == {0: 1344, 1: 9408, 2: 18816, 3: 10752}


@pytest.mark.long
def test_every_permutation_in_vt_without_an_ancilla():
    for images in EVERY:
        assert table(to_vt(Gates.of(optimal(images, True, "gates")), Workspace(3), None), 3) == list(images)
    for images in EVERY[::499]:
        circuit = revcomp.compile(images, gates="vt")
        assert_computes(circuit, images)
        assert circuit.ancillas == 0
