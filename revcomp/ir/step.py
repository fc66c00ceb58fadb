"""What every step has. The kinds are in `steps/` and `statements.py`.

A step acts on its own wires 0 to `width - 1`. States are columns of a byte matrix with one row per wire. A byte is
0, 1, or `FREE` where the function leaves the bit unspecified.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from revcomp.support.arrays import Array
from revcomp.support.fingerprint import Valued

FREE = 2


class Step(Valued, ABC):
    @property
    @abstractmethod
    def width(self) -> int: ...

    @abstractmethod
    def act(self, bits: Array, backward: bool) -> Array:
        """The images of states that have no free bit. `bits` may be overwritten."""

    def run(self, bits: Array, backward: bool = False) -> Array:
        """The images of states. Nothing is known of the image of a state with a free bit."""
        unknown = (bits == FREE).any(axis=0)
        images = self.act(bits & 1, backward)
        if unknown.any():
            images[:, unknown] = FREE
        return images

    def run_where(self, taken: Array, bits: Array, backward: bool) -> None:
        """Replaces the states that are `taken` by their images. Most rows stay, and writing columns is slow."""
        before = bits.compress(taken, axis=1)
        after = self.run(before, backward)
        rows = np.flatnonzero((after != before).any(axis=1))
        bits[np.ix_(rows, taken)] = after[rows]

    @property
    def size(self) -> int:
        """The number of statements once calls are expanded. A wide one counts once for every 128 wires."""
        return 1 + self.width // 128

    @property
    def inner(self) -> tuple[Step, ...]:
        """The steps that it is made of."""
        return ()

    @cached_property
    def length(self) -> int:
        """As `size`, but a loop that repeats counts only once."""
        return sum(step.length for step in self.inner) or self.size

    @cached_property
    def depth(self) -> int:
        """How deeply calls nest."""
        return max((1 + step.depth for step in self.inner), default=0)

    @property
    def is_reversible(self) -> bool:
        return self._has_reversible_parts

    @cached_property
    def _has_reversible_parts(self) -> bool:
        return all(step.is_reversible for step in self.inner)

    @property
    def writes(self) -> Sequence[int]:
        """The wires that it may change."""
        return range(self.width)
