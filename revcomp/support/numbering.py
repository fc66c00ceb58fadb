"""Gives wires other numbers, as when a statement is cut out of its definition or put into its caller."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from operator import itemgetter

from revcomp.support.arrays import mask_of, ones
from revcomp.support.runs import LONG, Run, consecutive, recognised


class Numbering(Mapping[int, int]):
    """Numbers the wires of a mask from 0, in order."""

    def __init__(self, mask: int) -> None:
        self.mask = mask

    @cached_property
    def wires(self) -> tuple[int, ...]:
        edges = ones(self.mask ^ self.mask << 1)
        runs = [consecutive(start, stop - start) for start, stop in zip(edges[::2], edges[1::2], strict=True)]
        return runs[0] if len(runs) == 1 else tuple(chain.from_iterable(runs))

    @cached_property
    def _numbers(self) -> dict[int, int]:
        return {wire: i for i, wire in enumerate(self.wires)}

    def __getitem__(self, wire: int) -> int:
        return self._numbers[wire]

    def __iter__(self) -> Iterator[int]:
        return iter(self.wires)

    def __len__(self) -> int:
        return self.mask.bit_count()

    def of(self, wires: tuple[int, ...]) -> tuple[int, ...]:
        if (isinstance(wires, Run) or len(wires) == 1) and not mask_of(wires) & ~self.mask:
            return consecutive((self.mask & (1 << wires[0]) - 1).bit_count(), len(wires))
        return moved(wires, self._numbers)


def moved(wires: tuple[int, ...], wire: Mapping[int, int] | Sequence[int]) -> tuple[int, ...]:
    """`wire[w]` for each w."""
    wires = recognised(wires)
    if type(wire) is Numbering:
        return wire.of(wires)
    if len(wires) <= LONG:
        return tuple([wire[w] for w in wires])
    if isinstance(wires, Run) and isinstance(wire, tuple) and 0 <= wires[0] <= wires[-1] < len(wire):
        return sliced(wire, wires[0], wires[-1] + 1)
    return recognised(itemgetter(*wires)(wire))


def arranged(pairs: Sequence[tuple[tuple[int, ...], tuple[int, ...]]]) -> tuple[int, ...]:
    """Each pair is some positions and the wires that go there. Together they fill every position."""
    found = [0] * sum(len(positions) for positions, _ in pairs)
    for positions, wires in pairs:
        if isinstance(positions, Run):
            found[positions[0] : positions[-1] + 1] = wires
        else:
            for position, wire in zip(positions, wires, strict=True):
                found[position] = wire
    return recognised(tuple(found))


def sliced(wires: tuple[int, ...], start: int, stop: int) -> tuple[int, ...]:
    """`wires[start:stop]`, for bounds that lie within them."""
    return consecutive(wires[0] + start, stop - start) if isinstance(wires, Run) else recognised(wires[start:stop])


def wires_in(mask: int) -> Sequence[int]:
    """The wires of the mask in order, as a range if they have no gap."""
    count, end = mask.bit_count(), mask.bit_length()
    return range(end - count, end) if count and (mask >> end - count).bit_count() == count else ones(mask)
