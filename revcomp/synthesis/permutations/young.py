"""Young subgroups (De Vos and Van Rentergem, 2008): any permutation is 2n-1 gates that each flip one wire.

For a wire w, pair the states that differ in w, before and after the permutation. The pairs link up into cycles.
Colouring each cycle alternately gives one gate to put before and one to put after, between which w never changes.

    ──F1───●────●────●───G1──
    ──●────F2───●────G2──●───      Each gate's function of the other wires becomes a minimised sum of cubes.
    ──●────●────F3───●───●───
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from revcomp.circuit.gates import Gates
from revcomp.ir.steps.permutations import Table
from revcomp.support.arrays import Array, inverse_of, width_of
from revcomp.support.jit import lazy_kernel, scramble
from revcomp.support.progress import report
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.oracles import exorlink, kronecker
from revcomp.synthesis.request import Offers, Request, Stop

Stage = tuple[int, Array]
"""A target wire, and where it is flipped, as a truth table of the other wires."""

Cubes = tuple[Array, Array]
_SLOW_ROWS = 1 << 14


def route(step: Table, request: Request) -> Offers:
    width, prices = step.width, request.prices()[:-1]
    serious = request.flat or request.chosen or (width <= 4 and request.resources.statement)
    work = request.by_effort(0, 1 << 22, 1 << 25) if serious else 0
    if not serious and width > 12:
        return
    yield candidate(_circuit(_best_stages(step.images, prices, 1, 0), prices, 0, 0))
    if work:
        tries = max(1, min(request.by_effort(1, 48, 1024), (work >> 4) // (width << width)))
        for seed in range(max(2, request.restarts)):
            yield partial(search, step.images, prices, tries, work >> max(0, 7 - width), request.seed * 1009 + seed)


def search(images: Array, prices: Sequence[int], tries: int, work: int, seed: int, stop: Stop) -> Gates | None:
    return None if stop() else _circuit(_best_stages(images, prices, tries, seed), prices, work, seed)


def stages(images: Array, order: Sequence[int], chance: int = 0) -> list[Stage]:
    """The gates in time order. With `chance` the cycles are coloured at random; without, to flip few states."""
    table = images.copy()
    before, after = [], []
    for wire in order:
        first, last = _split(table, inverse_of(table), 1 << wire, chance)
        before.append((wire, first))
        after.append((wire, last))
    middle = (order[-1], before.pop()[1] ^ after.pop()[1])
    return [*before, middle, *reversed(after)]


def _best_stages(images: Array, prices: Sequence[int], tries: int, seed: int) -> list[tuple[int, Cubes]]:
    rng, order = random.Random(seed), list(range(width_of(images)))
    options = []
    for attempt in range(tries):
        if attempt or seed:
            rng.shuffle(order)
        found = stages(images, order, rng.getrandbits(60) if attempt % 2 else 0)
        options.append([(wire, kronecker.expand(truth)) for wire, truth in _shown(found)])
    return min(options, key=lambda option: sum(np.array(prices)[np.bitwise_count(c)].sum() for _, (c, _) in option))


def _shown(found: list[Stage]) -> Iterator[Stage]:
    for done, stage in enumerate(found):
        if len(stage[1]) >= _SLOW_ROWS:
            report("expanding layers", done, len(found))
        yield stage


def _circuit(found: list[tuple[int, Cubes]], prices: Sequence[int], work: int, seed: int) -> Gates:
    parts = []
    for wire, (cares, values) in found:
        cares, values, _ = exorlink.minimize(cares, values, np.ones_like(cares), prices, work, seed)
        cares, values = ((mask >> wire << wire + 1) | mask & (1 << wire) - 1 for mask in (cares, values))
        parts.append(Gates.of_cubes(np.full(len(cares), wire), cares, values))
    return Gates.join(parts)


@lazy_kernel()
def _split(table: Array, inverse: Array, bit: int, chance: int) -> tuple[Array, Array]:
    """Changes `table` to keep the bit, and returns the gates to put before and after it."""
    first, last = np.full(len(table) // 2, 2, np.uint8), np.zeros(len(table) // 2, np.uint8)
    cycle = np.empty(len(table) // 2, np.int64)
    low = bit - 1
    for pair in range(len(first)):
        x, length, flips = (pair & ~low) << 1 | pair & low, 0, 0
        while first[x >> 1 & ~low | x & low] == 2:  # x passes through the middle with its bit at 0.
            first[x >> 1 & ~low | x & low] = 0
            flips += ((x & bit) + (table[x] & bit)) // bit
            cycle[length], length = x, length + 1
            x = inverse[table[x] ^ bit] ^ bit
        chance = scramble(chance) | 1 if chance else 0
        other = chance >> 20 & 1 == 1 if chance else flips > length
        for i in range(length):
            x, y = cycle[i], table[cycle[i]]
            first[x >> 1 & ~low | x & low] = (x & bit != 0) != other
            last[y >> 1 & ~low | y & low] = (y & bit != 0) != other
    for pair in range(len(first)):
        x = (pair & ~low) << 1 | pair & low
        stays, moves = (table[x | bit], table[x]) if first[pair] else (table[x], table[x | bit])
        table[x], table[x | bit] = stays & ~bit, moves | bit
    return first, last
