"""A formula that is to be rounded to an integer, either way. Those two neighbours are all that it may come to."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from revcomp.reals.formulas import Formula
from revcomp.support.fingerprint import Valued


@dataclass(frozen=True, eq=False)
class Rounding(Valued):
    """Variable i is an unsigned number of `widths[i]` bits, and `domain[i]` lists the stretches in which it may lie.

    The formula counts in units of the result's last place. The result must be from `least` to `most`.
    """

    formula: Formula
    widths: tuple[int, ...]
    domain: tuple[tuple[tuple[int, int], ...], ...]
    least: int
    most: int

    @property
    def inputs(self) -> int:
        return sum(self.widths)

    @property
    def outputs(self) -> int:
        """The bits of a result, which is in two's complement if `least` is negative."""
        if self.least >= 0:
            return max(1, self.most.bit_length())
        return max(max(self.most, 0).bit_length(), (~self.least).bit_length()) + 1

    @property
    def box(self) -> list[tuple[int, int]]:
        return [(stretches[0][0], stretches[-1][1]) if stretches else (0, 0) for stretches in self.domain]

    def point(self, state: int) -> list[int]:
        """The variables' values, from their bits side by side."""
        values = []
        for width in self.widths:
            state, value = divmod(state, 1 << width)
            values.append(value)
        return values

    def neighbours(self, state: int) -> tuple[int, ...]:
        """The results that are right, the nearer first. There is none if the value is undefined or does not fit."""
        from revcomp.reals.points import integers_around  # Programs without real numbers need not load Arb.

        return tuple(
            each for each in integers_around(self.formula, self.point(state)) if self.least <= each <= self.most
        )

    def result(self, state: int) -> int | None:
        """The nearer neighbour, unless the caller is `choosing`."""
        found = self.neighbours(state)
        if len(found) > 1 and (goes_up := _goes_up.get()):
            return max(found) if goes_up() else min(found)
        return found[0] if found else None


_goes_up: ContextVar[Callable[[], bool] | None] = ContextVar("goes_up", default=None)


@contextmanager
def choosing(goes_up: Callable[[], bool]) -> Iterator[None]:
    """Within this, programs that are run ask which way to round, each time that there is a choice."""
    token = _goes_up.set(goes_up)
    try:
        yield
    finally:
        _goes_up.reset(token)
