import itertools
import random

import pytest

from revcomp.optimize.todd import fewer_parities


def signature(parities):
    return [
        sum(p >> i & p >> j & p >> k & 1 for p in parities) % 2
        for i, j, k in itertools.combinations_with_replacement(range(7), 3)
    ]


@pytest.mark.parametrize("seed", range(6))
def test_the_signature_stays(seed):
    parities = random.Random(seed).sample(range(1, 128), 60)
    fewer = fewer_parities(parities, 2, random.Random(seed))
    assert signature(fewer) == signature(parities) and len(fewer) < 25


def test_all_fifteen_parities_of_four_bits_cancel():
    assert fewer_parities(range(1, 16), 1, random.Random(0)) == []
