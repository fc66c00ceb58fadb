"""Transformation-based synthesis (Miller, Maslov and Dueck, DAC 2003).

Rows are put right in ascending order, by gates whose controls keep them off the rows already done. Each row is
fixed from the output or the input side, whichever is cheaper, and either bit by bit or by one wide gate with CNOT
fan-out. Complementing the wires first gives the other polarity.
"""

from __future__ import annotations

import random
from collections.abc import Iterator

import numpy as np

from revcomp.circuit.gate import FRAME, flip, with_role
from revcomp.circuit.gates import Gates
from revcomp.ir.steps.permutations import Table
from revcomp.support.arrays import Array, gather, inverse_of, ones, scatter
from revcomp.support.jit import helper, lazy_kernel, popcount, top_bit
from revcomp.support.progress import report
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.permutations import size_reduction
from revcomp.synthesis.permutations.exchange import as_gates
from revcomp.synthesis.request import Offers, Request

_BATCH = 1 << 10


def route(step: Table, request: Request) -> Offers:
    width = step.width
    outdone = request.flat or width <= size_reduction.widest(request)
    if width > request.by_effort(8, 10, 12) and outdone and not request.chosen:
        return
    rng, order, states = random.Random(request.seed), list(range(width)), np.arange(1 << width)
    prices, options = np.array(request.prices()), []
    for attempt in range(max(1 if width > 16 else 2, request.by_effort(2, 16, 256) >> max(0, width - 8))):
        polarity = (0, (1 << width) - 1)[attempt] if attempt < 2 else rng.getrandbits(width)
        table = gather(step.images[scatter(states ^ polarity, order)], order) ^ polarity
        moves = np.vstack([*_in_batches(table, prices, request.cnot_price)])
        nots = Gates.of(with_role(FRAME, map(flip, ones(polarity))))
        inputs, outputs = moves[moves[:, 5] == 1, :5], moves[moves[:, 5] == 0, :5]
        options.append(Gates.join([nots, as_gates(np.vstack([inputs, outputs[::-1]])), nots]).placed(order))
        if attempt:
            rng.shuffle(order)
    yield candidate(min(options, key=request.estimate))


def _in_batches(table: Array, prices: Array, cnot_price: int) -> Iterator[Array]:
    inverse = inverse_of(table)
    for first in range(0, len(table), _BATCH):
        if first:
            report("putting rows right", first, len(table))
        yield _synthesize(table, inverse, prices, cnot_price, first, min(first + _BATCH, len(table)))


@helper
def clear_of(state: int, row: int) -> int:
    """The fewest of the state's high bits that no state below `row` has all of."""
    mask = 0
    while mask < row:
        mask |= top_bit(state ^ mask)
    return mask


@helper
def _plan(state: int, row: int, prices: Array, cnot_price: int, plan: Array) -> tuple[int, int]:
    """Fills `plan` with (shift, care) moves that take `state` to `row`. Returns their number and their price."""
    now, count, price = state, 0, 0
    while now != row:
        bit = top_bit(row & ~now) if row & ~now else (now ^ row) & -(now ^ row)
        care = clear_of(now & ~bit, row)
        plan[count, 0], plan[count, 1] = bit, care
        now, count, price = now ^ bit, count + 1, price + prices[popcount(care)]
    fanned = prices[popcount(row)] + 2 * cnot_price * (popcount(state ^ row) - 1)
    if fanned < price:
        plan[0, 0], plan[0, 1] = state ^ row, row
        return 1, fanned
    return count, price


@lazy_kernel(lambda table, *_: len(table) ** 2)
def _synthesize(table: Array, inverse: Array, prices: Array, cnot_price: int, first: int, end: int) -> Array:
    """Rows of a move and its side: 0 for the output, 1 for the input."""
    moves, count = np.zeros((end - first, 6), np.int32), 0
    plans = np.empty((2, 64, 2), np.int64)
    for row in range(first, end):
        if table[row] == row:
            continue
        outputs = _plan(table[row], row, prices, cnot_price, plans[0])
        inputs = _plan(inverse[row], row, prices, cnot_price, plans[1])
        side = 1 if (inputs[1], inputs[0]) < (outputs[1], outputs[0]) else 0
        forward, backward = (inverse, table) if side else (table, inverse)
        for i in range(inputs[0] if side else outputs[0]):
            shift, care = plans[side, i, 0], plans[side, i, 1]
            if count == len(moves):
                moves = np.concatenate((moves, np.zeros_like(moves)))
            moves[count, 0], moves[count, 1], moves[count, 2], moves[count, 3] = shift, top_bit(shift), care, care
            moves[count, 5], count = side, count + 1
            free = (len(table) - 1) & ~care & ~top_bit(shift)
            subset = 0
            for _ in range(1 << popcount(free)):
                a, b = care | subset, (care | subset) ^ shift
                backward[a], backward[b] = backward[b], backward[a]
                forward[backward[a]], forward[backward[b]] = a, b
                subset = (subset - free) & free
    return moves[:count]
