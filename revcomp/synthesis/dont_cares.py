"""Chooses the free bits of a table so that its circuit is cheap, and even when that saves an ancilla."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Iterator

import numpy as np

from revcomp.ir.completion import complete
from revcomp.ir.step import Step
from revcomp.ir.steps.permutations import Partial, SparsePermutation, as_table
from revcomp.logic.facts import is_odd, normal_form
from revcomp.support import limits
from revcomp.support.arrays import Array, ones
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.candidates import Candidate
from revcomp.synthesis.request import Offers, Request

_DENSE = 12
_CLIMB = 6
"""Up to this width, completions are improved one exchange at a time."""


def route(step: Partial, request: Request) -> Offers:
    """Ranks completions by a fast synthesis, and gives the best one the full effort."""
    rng, wires = random.Random(request.seed), range(step.width)
    must_be_even = (
        request.gate_set.even_only and step.width > 3 and not request.resources.clean + request.resources.dirty
    )

    def as_step(moves: dict[int, int]) -> Step:
        moved = SparsePermutation(step.width, {x: y for x, y in moves.items() if x != y})
        dense = step.width <= _DENSE or (step.width <= limits.TABLE_WIDTH.most and len(moves) > 1 << step.width - 4)
        return as_table(moved) if dense else moved

    def rank(moves: dict[int, int]) -> tuple[bool, float]:
        odd = must_be_even and bool(is_odd(SparsePermutation(step.width, moves)))
        with contextlib.suppress(ImpossibleError):
            return odd, request.estimate(request.solve(as_step(moves), wires, effort="fast").gates)
        return True, float("inf")

    first = complete(step)
    options = [make_even(step, first, rng), *([] if must_be_even else [first]), *_smoothest(step)]
    tries = request.by_effort(0, 48, 400) >> max(0, step.width - 4) if step.width <= _DENSE else 0
    options += [make_even(step, complete(step, rng), rng) for _ in range(tries // 4)]
    ranked = [(rank(moves), moves) for moves in options] if step.width <= _DENSE else [((False, 0.0), options[0])]
    least, best = min(ranked, key=lambda option: option[0])
    for _ in range(tries if step.width <= _CLIMB else 0):
        trial = next(exchanges(step, best, rng, 16), best)
        trial = make_even(step, trial, rng) if must_be_even or rng.random() < 0.5 else trial
        if trial != best and (ranking := rank(trial)) <= least:
            least, best = ranking, trial
    found = request.solve(as_step(best), wires)
    yield Candidate(found.parts, found.routes)


def _smoothest(step: Partial) -> Iterator[dict[int, int]]:
    """The completion with the lowest monomials in each output, if that happens to be a permutation."""
    if step.width <= _DENSE:
        states, wires = np.arange(1 << step.width), np.arange(step.width)[:, None]
        values, free = np.zeros((step.width, len(states)), np.uint8), np.ones((step.width, len(states)), np.uint8)
        values[:, step.states] = (step.images ^ step.states) >> wires & 1
        free[:, step.states] = ~step.cares >> wires & 1
        images = (_smooth(values & ~free, free).astype(np.int64) << wires).sum(axis=0) ^ states
        if len(np.unique(images)) == len(states):
            yield dict(enumerate(images.tolist()))


def fillings(values: Array, free: Array) -> Iterator[Array]:
    """Ways to fill the free entries of an oracle's truth tables. The last is usually the best."""
    if not free.any():
        yield values
        return
    for filled in (values, values | free, _smooth(values, free)):
        filled = filled.copy()
        for row in np.flatnonzero(normal_form(filled)[:, -1] & free.any(axis=1)):  # Odd weight needs a full cube.
            filled[row, free[row].argmax()] ^= 1
        yield filled


def _smooth(values: Array, free: Array) -> Array:
    """Fills free entries so that the two halves of each table differ little, and so on within the halves."""
    half = values.shape[1] // 2
    if not half or not free.any() or not values.any():
        return values
    low = _smooth(values[:, :half] | values[:, half:] & free[:, :half], free[:, :half] & free[:, half:])
    change = _smooth((values[:, half:] ^ low) & ~free[:, half:], free[:, half:])
    return np.hstack([low, low ^ change])


def exchanges(step: Partial, moves: dict[int, int], rng: random.Random, tries: int) -> Iterator[dict[int, int]]:
    """Other completions, each made from `moves` by exchanging two images. They have the opposite parity."""
    full = (1 << step.width) - 1
    care = dict(zip(step.states.tolist(), step.cares.tolist(), strict=True))
    source = {y: x for x, y in moves.items()}
    nearby = range(min(full + 1, len(care) + 4))
    loose = [x for x in dict.fromkeys([*moves, *nearby]) if care.get(x) != full]
    unlisted = [x for x in loose if not care.get(x)]
    for _ in range(tries if loose else 0):
        a = rng.choice(loose)
        image = moves.get(a, a)
        other = image ^ 1 << rng.choice(ones(full & ~care.get(a, 0)))
        b = rng.choice(unlisted) if unlisted and rng.random() < 0.5 else source.get(other, other)
        if a != b and not (image ^ moves.get(b, b)) & (care.get(a, 0) | care.get(b, 0)):
            yield moves | {a: moves.get(b, b), b: image}


def make_even(step: Partial, moves: dict[int, int], rng: random.Random) -> dict[int, int]:
    """`moves`, changed to an even completion if it is odd and one exchange allows that."""
    if is_odd(SparsePermutation(step.width, moves)):
        return next(exchanges(step, moves, rng, 1 << 12), moves)
    return moves
