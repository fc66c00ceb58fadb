"""One level of size reduction: a beam search for gates that bring each pair of rows side by side.

The images of rows 2j and 2j+1 are a *pair*. A pair is a *block* if its two states differ in bit 0 alone. Finished
blocks fill the states below `edge`, with the even row first. Each step finishes one more, by up to three moves:

- *make*: on states clear of the finished ones, and controlled by a parity that includes bit 0, bring one state of a
  pair beside the other. Every other pair there with the same difference becomes a block too.
- *gather*: put a second block beside the first, so that the next step is free.
- *place*: move the block to the edge. The nearer it is, the fewer controls that takes.

Circuits are ranked by their cost so far, less a bonus for the blocks that they leave for later steps.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from revcomp.support.arrays import Array
from revcomp.support.jit import helper, kernel, popcount, scramble, top_bit, widened
from revcomp.synthesis.request import Stop


class Move(NamedTuple):
    """XORs `shift` into the states that match `value` on the bits `care`: one gate between CNOTs.

    The gate's target is the bit `pivot`, and the CNOTs spread it over the rest of `shift`. A non-zero `twist` is one
    more bit, which is added to bit 0 before the match.
    """

    shift: int
    pivot: int
    care: int
    value: int
    twist: int


SHIFT, PIVOT, CARE, VALUE, TWIST, MOVE_FIELDS = range(6)
"""The columns of a move in an array."""
_MAKE, _GATHER, _PLACE, _PARENT = range(0, 4 * MOVE_FIELDS, MOVE_FIELDS)
_COST, _CHILD_FIELDS = _PARENT + 1, _PARENT + 2
"""The columns of a child in the beam: its three moves, the circuit that it extends, and its cost so far."""
_SCORE, _SLOT = range(2)
"""The columns of the heap of children."""
_EVEN, _ODD = range(2)
"""The rows of a circuit's unfinished pairs."""

_SCALE = 16
_BEST_BONUS, _OTHER_BONUS = 12, 2
"""Sixteenths of its saving that the best waiting block earns, and that each other one does."""
_MOST_BLOCKS = 12
_USUAL_CNOTS = 6
"""About how many CNOTs a step takes when no block is waiting."""
_NOISE = 10
"""The low bits of a score, which are random and break ties."""
_FORGET_EVERY, _FORGET_BACK = 16, 64
"""Every so many steps, dead branches are cut from the history, this far back."""


def pair_up(
    roots: Array, prices: Sequence[int], cnot_price: int, beam: int, keep: int, seed: int, stop: Stop
) -> list[tuple[int, Array]]:
    """The `keep` cheapest ways to pair up one of the tables `roots`: its index, and the moves on its outputs."""
    size = roots.shape[1]
    pairs = np.ascontiguousarray(roots.reshape(len(roots), -1, 2).transpose(0, 2, 1), np.uint16)
    costs, table = np.zeros(len(roots), np.int64), np.array(prices, np.int64)
    history: list[Array] = []
    for edge in range(0, size, 2):
        if stop():
            return []
        children = _expand(
            pairs, costs, edge, size, table, cnot_price, beam, scramble(seed % (1 << 30) * size + edge + 1)
        )
        pairs, costs = _advance(pairs, children, edge), children[:, _COST].astype(np.int64)
        history.append(children)
        if len(history) % _FORGET_EVERY == 0:
            _forget(history)
    results = []
    for index in np.argsort(costs, kind="stable")[:keep].tolist():
        rows = []
        for children in reversed(history):
            rows.append(children[index, :_PARENT])
            index = int(children[index, _PARENT])
        results.append((index, np.array(rows[::-1]).reshape(-1, MOVE_FIELDS)))
    return results


def _forget(history: list[Array]) -> None:
    """Drops the steps that no surviving circuit descends from."""
    for level in range(len(history) - 1, max(0, len(history) - _FORGET_BACK), -1):
        alive, history[level][:, _PARENT] = np.unique(history[level][:, _PARENT], return_inverse=True)
        history[level - 1] = history[level - 1][alive]


@helper
def _moved(x: int, move: Move) -> int:
    seen = x ^ move.shift if x & move.pivot else x
    seen = seen ^ 1 if seen & move.twist else seen
    return x ^ move.shift if seen & move.care == move.value else x


@helper
def _placing(even: int, edge: int) -> Move:
    """The move that takes the block whose even row is at `even` to the edge.

    Finished blocks may be shuffled among themselves, so the edge's bits above the pivot need no control. Turning a
    block over does need them.
    """
    pivot = top_bit(even ^ edge)
    care = edge if even & 1 else edge & (pivot - 1)
    return Move(shift=even ^ edge, pivot=pivot, care=care, value=care, twist=0)


@helper
def _price(move: Move, prices: Array, cnot_price: int) -> int:
    if not move.shift:
        return 0
    return int(prices[popcount(move.care)] + cnot_price * (popcount(move.shift) - 1 + (move.twist != 0)))


@helper
def _offer(heap: Array, filled: int, score: int) -> int:
    """Puts a score into a max-heap of (score, slot) in place of the worst, and returns its slot."""
    i = len(heap) - 1 - filled if filled < len(heap) else 0
    slot = i if filled < len(heap) else heap[0, _SLOT]
    while 2 * i + 1 < len(heap):
        child = 2 * i + 1
        if child + 1 < len(heap) and heap[child + 1, _SCORE] > heap[child, _SCORE]:
            child += 1
        if heap[child, _SCORE] <= score:
            break
        heap[i, _SCORE], heap[i, _SLOT], i = heap[child, _SCORE], heap[child, _SLOT], child
    heap[i, _SCORE], heap[i, _SLOT] = score, slot
    return int(slot)


@helper
def _blocks_after(make: Move, i: int, evens: Array, odds: Array, head: Array, link: Array, blocks: Array) -> int:
    """Lists the even states of the blocks that there are after making one of pair i, or of none for -1."""
    found = 0
    for group in range(1 if i < 0 else 2):  # The old blocks, then the pairs with the same difference as i.
        j = i if group else head[1]
        for _ in range(_MOST_BLOCKS // 2):
            if j < 0:
                break
            even = _moved(widened(evens[j]), make)
            blocks[found] = even
            found += even ^ _moved(widened(odds[j]), make) == 1
            j = link[j] if link[j] >= 0 or not group else head[evens[j] ^ odds[j]]
            j = -1 if j == i else j
    if i < 0 and found == _MOST_BLOCKS // 2:  # Among many blocks, do not miss the nearest.
        blocks[found] = blocks[0]
        for j in range(len(evens)):
            if evens[j] ^ odds[j] == 1:
                blocks[found] = min(blocks[found], evens[j])
        found += 1
    return found


@helper
def _random_bit(chance: int, width: int) -> int:
    """One of the low `width` bits, picked by the top 16 of the 63 bits of `chance`."""
    return 1 << ((chance >> 47) * width >> 16)


@helper
def _gathering(first: int, second: int, beside: int, clear: Array) -> Move:
    """The move that takes the second block to `beside` and leaves the first alone."""
    shift, low = second ^ beside, min(second, beside) & ~1
    pivot, care = top_bit(shift), clear[low]
    seen = first ^ shift if first & pivot else first
    if seen & care == care:
        care |= top_bit(seen ^ low)
    return Move(shift=shift, pivot=pivot, care=widened(care), value=low & care, twist=0)


@kernel
def _expand(
    pairs: Array, costs: Array, edge: int, size: int, prices: Array, cnot_price: int, beam: int, chance: int
) -> Array:
    """The best children of all the circuits, as rows of three moves, a parent and a cost."""
    count, width, none = pairs.shape[2], popcount(size - 1), Move(0, 0, 0, 0, 0)
    clear = np.zeros(size, np.int32)  # For each state, the fewest of its high bits that no finished state has all of.
    for state in range(edge, size):
        mask = 0
        while mask < edge:
            mask |= top_bit(state ^ mask)
        clear[state] = mask
    usual = prices[popcount(clear[size - 1]) + 1] + prices[popcount(edge + 2)] + _USUAL_CNOTS * cnot_price
    children, heap = np.zeros((beam, _CHILD_FIELDS), np.int32), np.empty((beam, 2), np.int64)
    filled, bar = 0, 1 << 60  # Once the beam is full, a child must score below the bar.
    # The pairs with one difference form a linked list, which starts at head[difference]. Blocks have difference 1.
    head, link = np.full(size, -1, np.int32), np.empty(count, np.int32)
    blocks = np.empty(_MOST_BLOCKS + 1, np.int64)
    for parent in range(len(pairs)):
        evens, odds = pairs[parent, _EVEN], pairs[parent, _ODD]
        for i in range(count):
            link[i], head[evens[i] ^ odds[i]] = head[evens[i] ^ odds[i]], i
        for i in range(-1, count):
            if i >= 0:
                difference, lower = widened(evens[i] ^ odds[i]), widened(clear[min(evens[i], odds[i]) & ~1])
                alone = link[i] < 0 and head[difference] == i
                hope = 0 if alone and head[1] < 0 else _BEST_BONUS * usual
                least = costs[parent] + prices[popcount(lower) + 1]
                if difference == 1 or (least * _SCALE - hope) << _NOISE > bar:
                    continue
            for variant in range(1 if i < 0 else 2):  # Either state of the pair may be the one that moves.
                make = none
                if i >= 0:
                    mover, shift = widened(evens[i] if variant else odds[i]), difference ^ 1
                    chance, pivot, low = scramble(chance), top_bit(shift), min(mover, mover ^ shift)
                    twist = 0 if cnot_price else _random_bit(chance, width) & ~(lower | pivot | 1)
                    make = Move(shift, pivot, lower | 1, lower | (low & 1) ^ (low & twist != 0), twist)
                found = _blocks_after(make, i, evens, odds, head, link, blocks)
                made = costs[parent] + _price(make, prices, cnot_price)
                hope = (_BEST_BONUS + _OTHER_BONUS * (found - 2)) * usual if found > 1 else 0
                for b in range(found):
                    place = _placing(blocks[b], edge)
                    placed = made + _price(place, prices, cnot_price)
                    if (placed * _SCALE - hope) << _NOISE > bar:
                        continue
                    beside = _moved(edge + 2, place)
                    for second in range(-1, 0 if edge & 2 or beside < edge else found):
                        gather = none
                        if second >= 0:
                            if blocks[second] >> 1 == blocks[b] >> 1 or blocks[second] == beside:
                                continue
                            gather = _gathering(blocks[b], blocks[second], beside, clear)
                        cost = placed + _price(gather, prices, cnot_price)
                        best = total = 0
                        for other in range(found):
                            if blocks[other] >> 1 != blocks[b] >> 1:
                                after = _placing(_moved(_moved(blocks[other], gather), place), edge + 2)
                                saving = max(0, usual - _price(after, prices, cnot_price))
                                best, total = max(best, saving), total + saving
                        chance = scramble(chance)
                        score = (cost * _SCALE - _BEST_BONUS * best - _OTHER_BONUS * (total - best)) << _NOISE
                        score += chance >> 63 - _NOISE
                        if score < bar:
                            slot = _offer(heap, filled, score)
                            filled += 1
                            bar = heap[0, _SCORE] if filled >= beam else bar
                            for k in range(MOVE_FIELDS):
                                children[slot, _MAKE + k], children[slot, _PLACE + k] = make[k], place[k]
                                children[slot, _GATHER + k] = gather[k]
                            children[slot, _PARENT], children[slot, _COST] = parent, cost
        for i in range(count):
            head[evens[i] ^ odds[i]] = -1
    return children[max(0, beam - filled) :]


@kernel
def _advance(pairs: Array, children: Array, edge: int) -> Array:
    """Each child's unfinished pairs. Sixteen-bit arithmetic lets a vector instruction move 32 states."""
    count, word = pairs.shape[2], np.uint16
    result, states = np.empty((len(children), 2, count - 1), word), np.empty(2 * count, word)
    for c in range(len(children)):
        source = pairs[children[c, _PARENT]].ravel()
        for i in range(2 * count):
            states[i] = source[i]
        for at in (_MAKE, _GATHER, _PLACE):
            move = children[c, at : at + MOVE_FIELDS]
            shift, pivot, care = word(move[SHIFT]), word(move[PIVOT]), word(move[CARE])
            value, twist = word(move[VALUE]), word(move[TWIST])
            for i in range(2 * count if shift else 0):
                x = states[i]
                seen = word(x ^ shift) if word(x & pivot) else x
                seen = word(seen ^ word(1)) if word(seen & twist) else seen
                states[i] = word(x ^ shift) if word(seen & care) == value else x
        finished = 0
        for i in range(count):
            finished += i if states[i] == edge else 0
        for side in (_EVEN, _ODD):
            row, moved = result[c, side], states[side * count : (side + 1) * count]
            moved[finished] = moved[count - 1]
            for i in range(count - 1):
                row[i] = moved[i]
    return result
