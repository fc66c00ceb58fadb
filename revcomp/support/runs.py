"""Long registers at the cost of short ones.

A program may name a register of 2,048 wires in thousands of statements. Those wires are nearly always consecutive, and
a `Run` says so. It is a tuple like any other, but can be renumbered, masked and fingerprinted without being read.
"""

from __future__ import annotations

from functools import lru_cache

LONG = 48


class Run(tuple[int, ...]):
    """More than `LONG` wires that count up by one."""

    __slots__ = ()


def consecutive(first: int, count: int) -> tuple[int, ...]:
    return _run(first, count) if count > LONG else tuple(range(first, first + count))


@lru_cache(maxsize=1 << 8)
def _run(first: int, count: int) -> Run:
    return Run(range(first, first + count))


def recognised(wires: tuple[int, ...]) -> tuple[int, ...]:
    """The same wires, as a run if they are one."""
    if len(wires) <= LONG or type(wires) is Run or type(wires[0]) is not int or wires[-1] != wires[0] + len(wires) - 1:
        return wires
    run = _run(wires[0], len(wires))
    return run if run == wires else wires


def as_index(wires: tuple[int, ...]) -> slice | list[int]:
    """What picks these rows of an array. For a run they are a view, so do not write to them."""
    return slice(wires[0], wires[-1] + 1) if isinstance(wires, Run) else list(wires)
