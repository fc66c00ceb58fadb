"""Conservative functions from controlled SWAPs, one Hamming weight at a time (Xu's thesis, §4.1).

A SWAP controlled by w-1 ones exchanges two states of weight w and leaves all lighter states alone, so it needs no
control on the zeros. It disturbs every heavier layer, so what remains is worked out anew after each gate. Two states
far apart are first brought within one SWAP of each other by Fredkin gates.

Going from the heaviest layer down, with controls on the zeros, is the same method on complemented wires.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from revcomp.circuit.gate import FRAME, Gate, around, literals, swap, with_role
from revcomp.ir.steps.permutations import SparsePermutation, Table
from revcomp.logic.facts import cycles, moves_of, weight_change
from revcomp.support import limits
from revcomp.support.arrays import Array, mask_of, ones
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.permutations.sparse import reflections
from revcomp.synthesis.request import Offers, Request

_WIDEST = 16


def route(step: Table | SparsePermutation, request: Request) -> Offers:
    needed = request.chosen or request.gate_set.conservative
    if isinstance(step, Table) and (weight_change(step.images) is not None or (step.width > 10 and not needed)):
        return
    moves = step.moves if isinstance(step, SparsePermutation) else moves_of(step.images)
    if any(x.bit_count() != y.bit_count() for x, y in moves.items()):
        return
    if isinstance(step, Table) and step.width <= _WIDEST:
        for far in (True, False) if step.width <= 10 else (True,):
            yield candidate(_by_layers(step.images, far))
            if request.gate_set.wide:
                full = len(step.images) - 1
                gates = _by_layers(step.images[::-1] ^ full, far)
                yield candidate(gate._replace(controls=tuple(~c for c in gate.controls)) for gate in gates)
    if isinstance(step, SparsePermutation) or step.width > _WIDEST or len(moves) <= 64:
        limits.CONSTRUCTION.check(len(moves) * step.width, "moving these states one by one would take about")
        pairs = [pair for pairs in reflections(cycles(moves)) for pair in pairs]
        yield candidate(gate for pair in pairs for gate in _exchange(*pair, (1 << step.width) - 1))


def _exchange(a: int, b: int, watched: int) -> list[Gate]:
    """Exchanges two states of equal weight. The wide gate is controlled by the `watched` wires and by a's ones."""
    (up, *ups), (down, *downs) = ones(a & ~b), ones(b & ~a)
    frame = [swap(p, q, down) for p, q in zip(ups, downs, strict=True)]
    return around(with_role(FRAME, frame), [swap(up, down, *literals((watched | a) & ~(1 << up | 1 << down), a))])


def _walk(a: int, b: int) -> Iterator[Gate]:
    """Takes b to a one SWAP at a time."""
    for up, down in zip(reversed(ones(a & ~b)), ones(b & ~a), strict=True):
        yield swap(up, down, *ones(b & ~(1 << down)))
        b ^= 1 << up | 1 << down


def _by_layers(images: Array, far: bool) -> list[Gate]:
    table, gates = images.copy(), list[Gate]()
    states = np.arange(len(table))
    done = np.zeros(len(table), bool)
    for state in np.argsort(np.bitwise_count(states), kind="stable").tolist():
        if (image := int(table[state])) != state:
            steps = list(_walk(state, image))
            visited = np.bitwise_xor.accumulate([image, *(mask_of(gate.targets) for gate in steps)])
            steps = _exchange(state, image, 0) if far or done[visited].any() else steps
            for gate in steps:
                care, both = mask_of(gate.controls), mask_of(gate.targets)
                table[(table & care == care) & (np.bitwise_count(table & both) == 1)] ^= both
            gates += steps
        done[state] = True
    return gates[::-1]
