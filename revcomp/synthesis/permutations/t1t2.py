"""Xu's route: any permutation is a word in t1, which swaps 0 and 1, and t2, which adds 1 (thesis, §2.3 and ch. 3).

The states lie on a ring. t2 turns the ring and t1 swaps the two states at its origin, so the word is a bubble sort
around the ring, in which every state goes the short way. A run of t2 is one constant addition.

t1 and t2 are both odd. For an even permutation the letters pair up, and each pair's two widest gates become four
narrower ones, so no ancilla is needed.
"""

from __future__ import annotations

import functools

import numpy as np

from revcomp.circuit.gate import Gate, flip, inverse
from revcomp.circuit.gates import Gates
from revcomp.gadgets.incrementers import increment_directly
from revcomp.ir.steps.permutations import Table
from revcomp.logic.facts import table_is_odd
from revcomp.support import limits
from revcomp.support.arrays import Array, width_of
from revcomp.synthesis.arithmetic.terms import signed_digits
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.request import Offers, Request


def word(images: Array) -> list[int]:
    """The runs of t2, with one t1 between each two: [3, 1, 0] is t2³ t1 t2 t1, in time order."""
    size = len(images)
    shift, ahead = _displacements(images)
    limits.CONSTRUCTION.check(int(abs(ahead).sum()) * 2 * width_of(images) // 3, "the t1/t2 circuit would have about")
    left, runs, origin = ahead.tolist(), [], 0
    while any(left):
        for here in range(size - 1, -1, -1):
            there = (here + 1) % size
            if left[here] > left[there] + 1:
                left[here], left[there] = left[there] + 1, left[here] - 1
                runs.append((origin - here) % size)
                origin = here
    return [*runs, (origin + shift) % size]


def spell(runs: list[int]) -> str:
    letters = " t1 ".join({0: "", 1: "t2"}.get(run, f"t2^{run}") for run in runs).split()
    return " ".join(letters) or "(empty)"


def _displacements(images: Array) -> tuple[int, Array]:
    """A last turn of the ring, and how far each state must go before it. The distances add up to zero."""
    size, options = len(images), []
    for shift in range(size) if size <= 1024 else [0]:
        ahead = (images - shift - np.arange(size)) % size
        ahead[np.argsort(-ahead, kind="stable")[: ahead.sum() // size]] -= size
        options.append((int(abs(ahead).sum()), shift, ahead))
    return min(options, key=lambda option: option[0])[1:]


def route(step: Table, request: Request) -> Offers:
    n, runs = step.width, word(step.images)

    @functools.cache
    def add(constant: int) -> Gates:
        digits = signed_digits(constant, n)
        return Gates.of(g for i, sign in digits for g in increment_directly(range(i, n))[::sign])

    if n < 4 or table_is_odd(step.images) or not request.gate_set.even_only:
        t1 = Gates.of([flip(0, *(~wire for wire in range(1, n)))])
        pieces = [piece for run in runs for piece in (add(run), t1)][:-1]
    else:
        # Chapter 3 swaps the last two states instead, which is t1 with the ring turned by two.
        runs[0], runs[-1] = runs[0] - 2, runs[-1] + 2
        t1_t2, t2_t1 = Gates.of(_pair(n)), Gates.of(inverse(_pair(n)))
        pieces, owed = [], 0
        for run in runs[:-1]:  # Each t1 takes an odd part of the run before it, or else of the run after it.
            run += owed
            pieces += [add(run + 1), t2_t1] if run % 2 else [add(run), t1_t2]
            owed = 0 if run % 2 else -1
        pieces.append(add(runs[-1] + owed))
    gates = Gates.join(pieces)
    limits.GATES.check(
        int(3 * request.estimate(gates)) if not request.flat else 0, "the t1/t2 circuit would have about"
    )
    yield candidate(gates)


def _pair(n: int) -> list[Gate]:
    """Swaps the last two states and adds 1, with no gate on all n wires."""
    top, x, y = n - 1, range(1, n // 2), range(n // 2, n - 1)
    return [flip(top, 0, *x), flip(0, top, *y)] * 2 + increment_directly(range(n))[1:]
