"""Permutations that move few states, at any width.

Every permutation is two rounds of disjoint exchanges. For 2^g exchanges at once, narrow gates carry their states
into one corner of the cube, side by side, where a single NOT with n-1-g controls makes them all:

    ──┤ gather ├──⊕──┤ gather ├†──
    ──┤        ├──●──┤        ├───

Any group of two or more leaves a wire idle, so an even permutation needs no ancilla. The time depends on the
states moved, not on 2^n.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count

from revcomp.circuit.gate import FRAME, Gate, around, flip, with_role
from revcomp.ir.steps.permutations import SparsePermutation, Table
from revcomp.logic.facts import cycles, moves_of
from revcomp.support import limits
from revcomp.support.arrays import mask_of, ones
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.request import Offers, Request

Pair = tuple[int, int]


def route(step: Table | SparsePermutation, request: Request) -> Offers:
    moves = step.moves if isinstance(step, SparsePermutation) else moves_of(step.images)
    if isinstance(step, Table) and len(moves) > min(1 << 14, max(4, len(step.images) // 4)) and not request.chosen:
        return
    limits.CONSTRUCTION.check(len(moves) * step.width, "moving these states one by one would take about")
    rounds = reflections(cycles(moves))
    sizes = [size for size in ((2, 4, 8, 16, 64) if len(moves) < 4096 else (16,)) if size <= max(2, len(moves) // 2)]
    options = (
        [g for group in _groups(rounds, size, step.width) for g in exchanges(group, step.width)] for size in sizes
    )
    yield candidate(min(options, key=request.estimate))
    if request.flat and 0 < len(moves) < 64:
        yield candidate(gate for pairs in rounds for pair in pairs for gate in exchanges([pair], step.width))


def reflections(found: list[list[int]]) -> tuple[list[Pair], list[Pair]]:
    """Two rounds of disjoint exchanges that make these cycles, as two reflections make a rotation."""
    first: list[Pair] = []
    second: list[Pair] = []
    for cycle in sorted(found, key=len, reverse=True):
        n = len(cycle)
        first += [(cycle[i], cycle[-i]) for i in range(1, (n + 1) // 2)]
        late = first if n == 2 and len(first) % 2 else second
        late += [(cycle[i], cycle[1 - i]) for i in range(1, n // 2 + 1)]
    return first, second


def _groups(rounds: tuple[list[Pair], list[Pair]], size: int, width: int) -> Iterator[Sequence[Pair]]:
    """Groups of 2^g exchanges. If both rounds have one left over, those two go together."""
    first, second = rounds
    spare = len(first) % 2 and len(second) % 2
    yield from _chunks(first[: len(first) - spare], size)
    if spare:
        yield from two_exchanges(first[-1], second[0], width)
    yield from _chunks(second[spare:], size)


def _chunks(pairs: Sequence[Pair], size: int) -> Iterator[Sequence[Pair]]:
    done = 0
    while done < len(pairs):
        step = min(size, 1 << (len(pairs) - done).bit_length() - 1)
        yield pairs[done : (done := done + step)]


def two_exchanges(first: Pair, second: Pair, width: int) -> list[list[Pair]]:
    """One exchange and then another, as groups of two disjoint ones."""
    states = {*first, *second}
    if len(states) != 3:
        return [[first, second]] if len(states) == 4 else []
    if width < 3:
        return [[first], [second]]
    spare = (y for y in (first[0] ^ i for i in count(1)) if y not in states)
    other = next(spare), next(spare)
    return [[first, other], [other, second]]


def exchanges(pairs: Sequence[Pair], width: int) -> list[Gate]:
    """Exchanges the states of each of 2^g disjoint pairs."""
    base = pairs[0][0]
    states = [state ^ base for pair in pairs for state in pair]
    axes: list[int] = []
    gather: list[Gate] = []

    def literal(wire: int, value: int = 1) -> int:
        return wire if (base >> wire ^ value) & 1 else ~wire

    def toggle(targets: int, controls: list[int], first: int) -> None:
        gather.extend(flip(wire, *map(literal, controls)) for wire in ones(targets))
        care = mask_of(controls)
        states[first:] = [state ^ targets if state & care == care else state for state in states[first:]]

    for i in range(1, len(states)):
        outside = states[i] & ~mask_of(axes)
        if i.bit_count() == 1:
            axes.append(ones(outside)[0])
        controls = [axes[bit] for bit in ones(i)]
        goal = mask_of(controls)
        if states[i] == goal:
            continue
        pivot = ones(outside)[0] if outside else next(w for w in reversed(axes) if (states[i] ^ goal) >> w & 1)
        others = (states[i] ^ goal) & ~(1 << pivot)
        toggle(others, [pivot], i)
        if i.bit_count() > 1:
            toggle(1 << pivot, controls, i)
        if not outside:  # The fan-out moved some of the states already placed.
            toggle(others, [pivot], i)
    corner = [literal(wire, 0) for wire in range(width) if wire not in axes]
    return around(with_role(FRAME, gather), [flip(axes[0], *corner)])
