"""Size reduction (Lee, Jeong, Han and Kim, arXiv:2107.04298), searched with a beam.

Gates on the outputs bring the permutation to a form that ignores wire 0. What is left is a permutation of one bit
fewer, with one more wire to borrow. The last four bits are solved exactly.

    wire 0 ──A─────────────┤      ├──B⁻¹──      A and B are CNOTs, which let any input and output directions play
    others ──A──┤ smaller ├┤ pair ├──B⁻¹──      the part of wire 0. We start from those that already pair most rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from revcomp.circuit.gate import Gate, flip, inverse
from revcomp.circuit.gates import Gates
from revcomp.ir.steps.permutations import Table
from revcomp.support.arrays import Array, inverse_of, ones, width_of
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.permutations import fewest_toffolis
from revcomp.synthesis.permutations.exchange import as_gates
from revcomp.synthesis.permutations.pairing_beam import CARE, SHIFT, pair_up
from revcomp.synthesis.request import Offers, Request, Stop, never

_EXACT = 4
"""The width that is solved exactly."""
_QUICK_WIDTH, _QUICK_STATES = 12, 2048
"""Up to this width a first search runs at once, with a beam that holds about this many states."""
_DIRECTIONS, _MOST_ROOTS = 256, 32
"""How many input differences are scored on up to `_QUICK_WIDTH` bits, and how many of them start the beam."""
_MOST_ENDINGS = 8
"""How many results of the last level are compared by the exact cost of what they leave."""
_GROWN_BEAM = 3000
"""Smaller tables are quicker, so the beam doubles at every second level, up to this size."""
_WIDE_BEAM = 100
"""A search with a wider beam also tries several exact circuits for the last bits."""
_SEED_STRIDE = 1009
_BEAMS = {  # By width, for normal and high effort.
    5: (2000, 30000),
    6: (3000, 100000),
    7: (2400, 100000),
    8: (700, 60000),
    9: (600, 16000),
    10: (300, 5000),
    11: (120, 1200),
    12: (44, 320),
    13: (10, 80),
    14: (3, 20),
    15: (1, 5),
    16: (1, 2),
}


class _Direction(NamedTuple):
    """A difference of inputs and one of outputs, which are to play the part of wire 0."""

    inputs: int
    outputs: int


class _Ending(NamedTuple):
    """A way to finish a level: the smaller table that is left, where it started, and its moves."""

    table: Array
    direction: _Direction
    moves: Array


def widest(request: Request) -> int:
    return 16 if request.chosen else request.by_effort(13, 16, 16)


def route(step: Table, request: Request) -> Offers:
    if not _EXACT < step.width <= widest(request) or (request.flat and not request.chosen):
        return
    search = partial(reduce, prices=request.prices(), cnot_price=request.cnot_price)
    beams = request.by_effort((), _BEAMS[step.width][:1], _BEAMS[step.width])
    if step.width <= _QUICK_WIDTH or not beams:
        quick = search(
            never, images=step.images, beam=max(1, _QUICK_STATES >> step.width), seed=request.seed, backward=False
        )
        yield candidate(quick or [])
    for beam in beams:
        for restart in range(max(2, request.restarts) if beam == beams[-1] else 2):
            yield partial(
                search,
                images=step.images,
                beam=beam,
                seed=request.seed * _SEED_STRIDE + restart,
                backward=restart % 2 == 1,
            )


def reduce(
    stop: Stop, *, images: Array, prices: Sequence[int], cnot_price: int, beam: int, seed: int, backward: bool
) -> Gates | None:
    """A circuit for the table. If `backward`, the search works on its inverse."""
    table = inverse_of(images) if backward else images
    width, before, after = width_of(images), [], []
    for done in range(width - _EXACT):
        wires = range(done, width)
        choices = _directions(table, min(beam, _MOST_ROOTS), seed)
        roots = np.array([_turned(table, *choice) for choice in choices])
        keep = min(beam, _MOST_ENDINGS) if len(wires) == _EXACT + 1 else 1
        found = pair_up(roots, prices, cnot_price, min(beam << done // 2, max(beam, _GROWN_BEAM)), keep, seed, stop)
        if not found:
            return None
        endings = [_Ending(_applied(roots[root], moves)[::2] >> 1, choices[root], moves) for root, moves in found]
        table, direction, moves = min(endings, key=partial(_price, prices=prices)) if keep > 1 else endings[0]
        before.append(Gates.of(_to_wire_zero(direction.inputs)).placed(wires))
        after.append(Gates.of(inverse(_to_wire_zero(direction.outputs))).placed(wires))
        after.append(as_gates(moves[::-1]).placed(wires))
    last = Gates.of(fewest_toffolis.synthesize(table, tries=4 if beam > _WIDE_BEAM else 1))
    gates = Gates.join([*before, last.placed(range(width - _EXACT, width)), *reversed(after)])
    return gates.inverse() if backward else gates


def _price(ending: _Ending, prices: Sequence[int]) -> int:
    table, _, moves = ending
    spent = np.array(prices)[np.bitwise_count(moves[moves[:, SHIFT] != 0, CARE])].sum()
    toffolis, wide = fewest_toffolis.count(table)
    return int(spent + prices[2] * toffolis + prices[3] * wide)


def _directions(table: Array, count: int, seed: int) -> list[_Direction]:
    """Input differences with their commonest output difference, the most frequent first."""
    states, width = np.arange(len(table)), width_of(table)
    others = np.random.default_rng(seed).permutation(len(table) - 1)[: _DIRECTIONS >> max(0, width - _QUICK_WIDTH)] + 1
    scored = []
    for delta in dict.fromkeys([*(1 << states[:width]).tolist(), *others.tolist()]):
        counts = np.bincount(table ^ table[states ^ delta])
        epsilon = int(counts.argmax())
        scored.append((-int(counts[epsilon]), delta.bit_count() + epsilon.bit_count(), delta, epsilon))
    return [_Direction(delta, epsilon) for _, _, delta, epsilon in sorted(scored)[:count]]


def _to_wire_zero(direction: int) -> list[Gate]:
    """CNOTs that take a difference to bit 0 alone."""
    wires = ones(direction)
    return ([flip(0, wires[0])] if wires[0] > 0 else []) + [flip(wire, 0) for wire in wires if wire]


def _turned(table: Array, delta: int, epsilon: int) -> Array:
    turned, inputs, outputs = np.empty_like(table), np.arange(len(table)), table.copy()
    for states, direction in ((inputs, delta), (outputs, epsilon)):
        states ^= (states & direction & -direction != 0) & ~direction & 1
        states ^= (states & 1) * (direction & ~1)
    turned[inputs] = outputs
    return turned


def _applied(table: Array, moves: Array) -> Array:
    states = table.astype(np.int32)
    for shift, pivot, care, value, twist in moves[moves[:, SHIFT] != 0].tolist():
        seen = states ^ (states & pivot != 0) * np.int32(shift)
        states ^= ((seen ^ (seen & twist != 0)) & care == value) * np.int32(shift)
    return states.astype(np.int64)
