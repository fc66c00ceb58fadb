"""Up to three bits: an optimal circuit for every permutation, by shortest paths in the symmetric group.

The 40,320 permutations of three bits are few enough to solve all at once (Shende, Prasad, Markov and Hayes, 2003).
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from itertools import permutations, product

import numpy as np

from revcomp.circuit.gate import Gate, flip, literals
from revcomp.support.arrays import Array
from revcomp.support.storage import cached_table

WEIGHTS = {"gates": (1, 1, 1), "toffoli": (1, 1, 64), "cx": (1, 16, 96)}
"""What NOT, CNOT and Toffoli weigh under each aim. Ties go to fewer gates."""
_MODES = list(product((False, True), WEIGHTS))


def optimal(images: Sequence[int], negative_controls: bool, aim: str) -> list[Gate]:
    width = len(images).bit_length() - 1
    table = _three_bit_circuits() if width == 3 else _solve(width)
    gates, circuit, images = _gates(width), [], list(images)
    last = table[1 + _MODES.index((negative_controls, aim))]
    while (index := last[table[0].searchsorted(np.int32(_code(images)))]) >= 0:  # A wider key would copy the table.
        gate, action = gates[index]
        circuit.append(gate)
        images = [action[y] for y in images]
    return circuit[::-1]


def _code(images: Sequence[int]) -> int:
    return functools.reduce(lambda code, y: code << 3 | y, images)


@functools.cache
def _gates(width: int) -> list[tuple[Gate, list[int]]]:
    states = range(1 << width)
    return [
        (flip(target, *literals(care, value)), [x ^ (x & care == value) << target for x in states])
        for target, care, value in product(range(width), states, states)
        if care & value == value and not care >> target & 1
    ]


@cached_table
def _three_bit_circuits() -> Array:
    return _solve(3)


@functools.cache
def _solve(width: int) -> Array:
    """The codes of all permutations in order, then for each mode the last gate of an optimal circuit, or -1."""
    every = np.array(list(permutations(range(1 << width))))
    places = 8 ** np.arange(1 << width)[::-1]
    rows = [every @ places]
    steps = [np.searchsorted(rows[0], np.array(action)[every] @ places) for _, action in _gates(width)]
    for negative_controls, aim in _MODES:
        distance, last, before = np.full(len(every), 1 << 20), np.full(len(every), -1), -1
        distance[0] = 0
        while before != (before := distance.sum()):
            for index, (gate, _) in enumerate(_gates(width)):
                if negative_controls or min(gate.controls, default=0) >= 0:
                    offer = distance[steps[index]] + WEIGHTS[aim][len(gate.controls)]
                    last[offer < distance] = index
                    distance = np.minimum(distance, offer)
        rows.append(last)
    return np.array(rows, np.int32)
