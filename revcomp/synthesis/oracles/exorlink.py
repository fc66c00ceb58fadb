"""Shrinks an exclusive sum of products by reshaping pairs of cubes until some merge.

After Mishchenko and Perkowski, "Fast heuristic minimization of exclusive-sums-of-products" (2001). A cube is three
masks: the variables that may be 0, those that may be 1, and the outputs that it flips, which count as one more
variable. Two cubes that differ in d variables equal d other cubes, in d! ways. We walk through such changes at
random, and accept a slightly dearer sum early on.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from revcomp.support.arrays import Array
from revcomp.support.jit import helper, lazy_kernel, popcount, scramble

_OUTPUTS = 1 << 62


def minimize(
    cares: Array, values: Array, outputs: Array, prices: Sequence[int], work: int, seed: int
) -> tuple[Array, Array, Array]:
    """An equal sum that is no dearer. `prices[k]` is the cost of a cube with k literals, for k up to 61."""
    if len(cares) < 2 or len(cares) ** 2 > work:
        return cares, values, outputs
    full = (1 << len(prices) - 1) - 1
    cubes = np.stack([full & ~values, full & ~cares | values, outputs]).astype(np.int64)
    weights = np.array(prices) * (64 if prices[-1] == prices[len(prices) // 2] else 8) + np.arange(len(prices))
    middle = int(np.median(np.bitwise_count(cares)))
    slack = 2 * int(weights[min(middle + 1, len(weights) - 1)] - weights[max(middle - 1, 0)])
    tries = min(work // (len(cares) + 32), 40 * len(cares) ** 2 + 200, work // 1000 * len(cares))
    may_be_zero, may_be_one, outputs = _walk(cubes, weights, slack, tries, scramble(seed % (1 << 32) + 1))
    cares = may_be_zero ^ may_be_one
    order = np.lexsort((may_be_one & cares, cares))
    return cares[order], (may_be_one & cares)[order], outputs[order]


@helper
def _difference(cubes: Array, i: int, zero: int, one: int, out: int) -> int:
    return int((cubes[0, i] ^ zero) | (cubes[1, i] ^ one) | (_OUTPUTS if cubes[2, i] != out else 0))


@helper
def _insert(cubes: Array, count: int, zero: int, one: int, out: int) -> int:
    """Adds a cube, merging it for as long as another is within one variable of it. Returns the new count."""
    i = 0
    while i < count:
        differ = _difference(cubes, i, zero, one, out)
        if differ & (differ - 1):
            i += 1
            continue
        zero ^= cubes[0, i] & differ
        one ^= cubes[1, i] & differ
        out ^= cubes[2, i] if differ == _OUTPUTS else 0
        count -= 1
        for row in range(3):
            cubes[row, i] = cubes[row, count]
        if not differ:
            return count
        i = 0
    cubes[0, count], cubes[1, count], cubes[2, count] = zero, one, out
    return count + 1


@helper
def _copy(source: Array, count: int, target: Array) -> None:
    for row in range(3):
        for i in range(count):
            target[row, i] = source[row, i]


@lazy_kernel(lambda start, weights, slack, tries, chance: start.size * tries)
def _walk(start: Array, weights: Array, slack: int, tries: int, chance: int) -> Array:
    room = 2 * start.shape[1] + 8
    cubes, trial, best = np.empty((3, room), np.int64), np.empty((3, room), np.int64), start.copy()
    near = np.empty(room, np.int64)
    count, cost = 0, 0
    for i in range(start.shape[1]):
        count = _insert(cubes, count, start[0, i], start[1, i], start[2, i])
        cost += weights[popcount(start[0, i] ^ start[1, i])] + 2 * popcount(start[2, i])
    least, cost = cost, 1 << 60
    for attempt in range(tries):
        chance = scramble(chance)
        size = count
        _copy(cubes, count, trial)
        if attempt:
            a, distance, found = (chance >> 8) % max(count, 1), 3 if chance >> 4 & 3 == 0 else 2, 0
            for i in range(count):
                near[found] = i
                found += popcount(_difference(cubes, i, cubes[0, a], cubes[1, a], cubes[2, a])) == distance
            if not found or count + 2 > room:
                continue
            b = near[(chance >> 32) % found]
            for i in (max(a, b), min(a, b)):
                size -= 1
                for row in range(3):
                    trial[row, i] = trial[row, size]
            zero, one, out = cubes[0, a], cubes[1, a], cubes[2, a]
            left = _difference(cubes, b, zero, one, out)
            while left:  # Each new cube has b's values in the variables done, a's in those to come, and the XOR here.
                chance, rest = scramble(chance), left
                for _ in range((chance >> 16) % popcount(left)):
                    rest &= rest - 1
                variable = rest & -rest
                left ^= variable
                other = cubes[2, b] if variable == _OUTPUTS else 0
                size = _insert(trial, size, zero ^ cubes[0, b] & variable, one ^ cubes[1, b] & variable, out ^ other)
                zero, one = zero & ~variable | cubes[0, b] & variable, one & ~variable | cubes[1, b] & variable
                out = other if other else out
        total = 0
        for i in range(size):
            total += weights[popcount(trial[0, i] ^ trial[1, i])] + 2 * popcount(trial[2, i])
        if total <= cost + (chance >> 24) % (1 + slack * (tries - attempt) // tries):
            cubes, trial, count, cost = trial, cubes, size, total
            if cost < least:
                best, least = np.empty((3, count), np.int64), cost
                _copy(cubes, count, best)
    return best
