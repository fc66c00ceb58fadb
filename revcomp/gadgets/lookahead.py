"""Adders and comparators of logarithmic depth (Draper, Kutin, Rains and Svore, quant-ph/0406142; second hand).

A run of bits *generates* a carry, or *propagates* one. Runs are joined in pairs, which doubles their length in each
round. A second sweep, back down, fills in the carries that lie inside the long runs. Both need about 2n clean wires.

    on 32 bits          clean wires     Toffoli depth     with measurement
    `add`                    53              22                  19
    `add_in_layers`         178              22                  11
"""

from __future__ import annotations

from collections.abc import Sequence

from revcomp.circuit.gate import FRAME, Gate, around, flip, inverse, with_role, within
from revcomp.gadgets.adders import flip_by
from revcomp.gadgets.layers import by_layers
from revcomp.logic import prefixes
from revcomp.logic.wiring import Digit, signal_of, wires_of
from revcomp.logic.xor_and import XorAndGraph


def clean_needed(count: int) -> int:
    """For so many carries."""
    return 2 * count - count.bit_count() - count.bit_length() + 1


def _doubling(n: int) -> list[int]:
    return [1 << level for level in range(1, n.bit_length())]


def _carries(a: Sequence[int], b: Sequence[int], clean: Sequence[int]) -> list[Gate]:
    """Puts the carry out of each bit on `clean[i]`, and a ^ b on b."""
    n, spare = len(a), iter(clean[len(a) :])
    passes, tree, sweeps = {(1, i): b[i] for i in range(n)}, list[Gate](), list[Gate]()
    for size in _doubling(n):
        for last in range(2 * size - 1, n, size):
            passes[size, last] = next(spare)
            tree.append(flip(passes[size, last], passes[size // 2, last], passes[size // 2, last - size // 2]))
        sweeps += [flip(clean[i], clean[i - size // 2], passes[size // 2, i]) for i in range(size - 1, n, size)]
    for size in reversed(_doubling(n)):
        sweeps += [
            flip(clean[i], clean[i - size // 2], passes[size // 2, i]) for i in range(3 * size // 2 - 1, n, size)
        ]
    return [*(flip(clean[i], a[i], b[i]) for i in range(n)), *map(flip, b, a), *around(tree, sweeps)]


def add(a: Sequence[int], b: Sequence[int], clean: Sequence[int]) -> list[Gate]:
    """b += a, for registers of one width. Adding a to the complement of the sum makes the same carries."""
    n = len(b) - 1
    carries, complement = _carries(a[:n], b[:n], clean), list(map(flip, b[:n]))
    sums = [flip(b[n], a[n]), *map(flip, b[1:], clean[:n])]
    return [*carries, *sums, *around(complement, [*map(flip, b[:n], a[:n]), *inverse(carries)])]


def add_in_layers(a: Sequence[Digit], b: Sequence[int], carry: Digit, clean: Sequence[int]) -> list[Gate] | None:
    """b += a + carry by Sklansky's carries, which need no second sweep, if there are clean wires for them."""
    n = len(b) - 1
    graph = XorAndGraph(1 + max(*b, *wires_of([*a, carry])), binary=True)
    addend = [*a, *[None] * (len(b) - len(a))]
    signals = prefixes.carries(graph, [*map(signal_of, addend[:n])], [*map(signal_of, b[:n])], signal_of(carry))
    carries = by_layers(graph, dict(zip(clean, signals, strict=False)), clean[n:]) if n <= len(clean) else None
    if carries is None:
        return None
    sums = [gate for y, x, c in zip(b, addend, [carry, *clean], strict=False) for gate in flip_by(y, x) + flip_by(y, c)]
    return [*carries.gates, *sums, *around(list(map(flip, b[:n])), inverse(carries.gates))]


def carry_out(a: Sequence[int], b: Sequence[int], target: int, clean: Sequence[int]) -> list[Gate]:
    """Flips the target by the carry out of a + b."""
    spare = iter(clean[len(a) :])
    gates = [*(flip(g, x, y) for g, x, y in zip(clean, a, b, strict=False)), *with_role(FRAME, map(flip, b, a))]
    runs = list(zip(clean, b, strict=False))
    while len(runs) > 1:
        joined: list[tuple[int, int]] = []
        for (low, low_passes), (high, passes) in zip(runs[::2], runs[1::2], strict=False):
            both = next(spare) if joined else passes  # Nothing comes into the lowest run.
            gates += [flip(high, low, passes), *([flip(both, passes, low_passes)] if joined else [])]
            joined.append((high, both))
        runs = joined + runs[2 * len(joined) :]
    return within(gates, [flip(target, runs[0][0])])
