"""Adds 1, or one bit, by whichever incrementer the spare wires make cheapest."""

from __future__ import annotations

from collections.abc import Sequence

from revcomp.circuit.gate import Gate, flip, inverse
from revcomp.gadgets import incrementers
from revcomp.synthesis.request import Request

_WIDEST_CASCADE = 2048


def idle(request: Request, *used: Sequence[int]) -> list[int]:
    taken = {wire for wires in (*used, request.reserved) for wire in wires}
    return [wire for wire in range(request.dirty.stop) if wire not in taken]


def cheapest(options: list[list[Gate]], request: Request) -> list[Gate]:
    return min(options, key=request.estimate) if len(options) > 1 else options[0]


def increment(x: Sequence[int], clean: Sequence[int], dirty: Sequence[int], request: Request) -> list[Gate]:
    """x += 1. `dirty` lists every wire that may be borrowed, clean ones included."""
    n = len(x)
    options = [incrementers.increment_directly(x)] if n <= (_WIDEST_CASCADE if request.flat else 12) else []
    if n > 3 and not (options and request.flat):
        if len(clean) >= n - 3:
            options.append(incrementers.increment_with_carries(x, clean))
        elif len(clean) >= incrementers.flags_needed(n):
            options.append(incrementers.increment_with_flags(x, clean))
        elif len(dirty) >= n:
            options.append(incrementers.increment_borrowing_many(x, dirty))
        else:
            if dirty:
                options.append(incrementers.increment_with_guard(x, dirty[0]))
            if not dirty or len(dirty) >= n - 2:
                options.append([flip(x[-1], *x[:-1]), *increment(x[:-1], clean, [*dirty, x[-1]], request)])
    return cheapest(options, request)


def increment_if(controls: Sequence[int], x: Sequence[int], clean: Sequence[int], request: Request) -> list[Gate]:
    """x += the AND of one or two wires, by counting them as its lowest bits and then putting them back."""
    through = increment([*controls, *x], clean, idle(request, controls, x), request)
    return through + inverse(incrementers.increment_directly(controls))
