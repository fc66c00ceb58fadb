"""Both neighbours for each input of a narrow rounding."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from revcomp.reals.roundings import Rounding
from revcomp.support.arrays import Array, integers
from revcomp.support.progress import followed

FEW_INPUTS = 16
"""Up to this many bits, every input is tried."""


@lru_cache(maxsize=8)
def every_input(rounding: Rounding) -> tuple[Array, Array, Array]:
    """The states that lie in the domain and have a result, with each one's lower and upper neighbour."""
    states = np.arange(1 << rounding.inputs)
    for i, (width, stretches) in enumerate(zip(rounding.widths, rounding.domain, strict=True)):
        values, inside = states >> sum(rounding.widths[:i]) & (1 << width) - 1, np.zeros(len(states), bool)
        for first, last in stretches:
            inside |= (first <= values) & (values <= last)
        states = states[inside]
    found = [rounding.neighbours(state) for state in followed("rounding inputs", states.tolist(), len(states))]
    lower, upper = (integers([pick(each) for each in found if each], rounding.outputs + 1) for pick in (min, max))
    return states[np.array([*map(bool, found)], bool)], lower, upper
