"""Compares what a callable gave for symbols with what it gives for ints.

A callable can tell the two apart, or keep state, in ways that no operator sees. So a narrow one is run on every input.
A wide one is run on random inputs, and on one for each outcome of each test that it made, which a solver finds.
"""

from __future__ import annotations

import contextlib
import random
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

from revcomp.callables.tracing import NotTraceable, Traced
from revcomp.ir.evaluate import evaluate
from revcomp.support.arrays import integers, to_bits
from revcomp.support.errors import InputError, show
from revcomp.verify.witnesses import witnesses

WIDEST_RUN_WHOLE = 16


class Differs(NotTraceable):
    """`state` has the arguments side by side."""

    def __init__(self, state: int, widths: Sequence[int], how: str) -> None:
        self.state, self.arguments = state, arguments_in(state, widths)
        super().__init__(f"on {show(tuple(self.arguments))} {how}")


def arguments_in(state: int, widths: Sequence[int]) -> list[int]:
    arguments = []
    for width in widths:
        arguments.append(state & (1 << width) - 1)
        state >>= width
    return arguments


def compare(function: Callable[..., Any], widths: Sequence[int], traced: Traced, at_random: int) -> None:
    """Raises Differs."""
    width = sum(widths)
    if width <= WIDEST_RUN_WHOLE:
        states = list(range(1 << width))
    else:
        states = _random_states(widths, at_random)
        if traced.outcomes:
            states += witnesses(traced.code, width, traced.outcomes)
    columns = to_bits(integers(states, width), width)
    with contextlib.suppress(InputError):  # A value that can fail is reported where it is used.
        expected = [evaluate(value, columns).tolist() for value in traced.values]
        for state, *values in zip(states, *expected, strict=True):
            try:
                result = function(*arguments_in(state, widths))
                is_same = values == [*map(int, result if isinstance(result, tuple | list) else [result])]
            except (Exception, NotTraceable) as error:
                raise Differs(state, widths, f"it raised {type(error).__name__}") from error
            if not is_same:
                raise Differs(state, widths, "it treats a symbolic argument differently from an int")


def _random_states(widths: Sequence[int], count: int) -> list[int]:
    """Arguments of every size. Among many, all zeros and all ones come first."""
    chance = random.Random(0)
    states = [0, (1 << sum(widths)) - 1] if count >= 64 else []
    while len(states) < count:
        arguments = [chance.getrandbits(chance.choice([width, chance.randint(1, width)])) for width in widths]
        states.append(sum(each << at for each, at in zip(arguments, [0, *accumulate(widths)], strict=False)))
    return states
