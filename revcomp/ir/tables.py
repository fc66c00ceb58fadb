"""Checks that rows describe a permutation, and makes the step that holds them."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from revcomp.ir.completion import assign
from revcomp.ir.step import Step
from revcomp.ir.steps.permutations import Partial, SparsePermutation, Table, as_table
from revcomp.support import limits
from revcomp.support.arrays import Array, integers, width_of
from revcomp.support.errors import InputError, Place, plural, show

Describe = Callable[[int], str]
_AS_ORACLE = "give every input its own output, or compile it as an oracle"


def collision(images: Array) -> tuple[int, int] | None:
    """The first two positions that hold the same value."""
    if images.dtype != object and images.max(initial=0) < len(images) and np.bincount(images).max(initial=0) < 2:
        return None
    first: dict[int, int] = {}
    for x, y in enumerate(images.tolist()):
        if first.setdefault(y, x) != x:
            return first[y], x
    return None


def not_reversible(a: int, b: int, image: int, describe: Describe, place: Place | None, remedy: str = "") -> InputError:
    inputs = f"inputs {describe(a)} and {describe(b)} both give {describe(image)}"
    return InputError(f"not reversible: {inputs}; {remedy or _AS_ORACLE}", place)


def check_length(length: int, place: Place | None = None, remedy: str = "give one per input") -> None:
    if length < 2 or length & (length - 1):
        raise InputError(
            f"the list has {plural(length, 'value')}, but a table of n bits has 2**n (2, 4, 8, ...); {remedy}", place
        )
    limits.TABLE_WIDTH.check(length.bit_length() - 1, "this table has", place)


def check_origin(images: Array, place: Place | None, remedy: str = "subtract 1 from every value") -> None:
    if images.min() == 1 and images.max() == len(images) and not collision(images):
        raise InputError(
            f"the list holds 1 to {len(images)}, so it seems to count from 1, but states count from 0; {remedy}",
            place,
        )


def dense(images: Array, describe: Describe = show, locate: Callable[[int], Place | None] = lambda x: None) -> Table:
    """The table whose entry x is the image of x. `locate` gives the place of an entry, or of the list for -1."""
    check_length(len(images), locate(-1))
    check_origin(images, locate(-1))
    if len(outside := np.flatnonzero((images < 0) | (images >= len(images)))):
        x = int(outside[0])
        raise InputError(
            f"entry {x} is {show(int(images[x]))}, but a state of {width_of(images)} bits is from 0 to "
            f"{len(images) - 1}; correct the value",
            locate(x),
        )
    images = images.astype(np.int64)
    if pair := collision(images):
        raise not_reversible(*pair, int(images[pair[0]]), describe, locate(pair[1]))
    return Table(images)


def sparse(
    width: int, moves: Mapping[int, int], describe: Describe, place: Place | None, remedy: str
) -> SparsePermutation:
    """The permutation that makes these moves and leaves every other state alone."""
    source: dict[int, int] = {}
    for x, y in moves.items():
        if source.setdefault(y, x) != x:
            raise not_reversible(source[y], x, y, describe, place)
    for y, x in source.items():
        if y not in moves:
            raise not_reversible(x, y, y, describe, place, remedy)
    return SparsePermutation(width, {x: y for x, y in moves.items() if x != y})


def partial(width: int, rows: Mapping[int, tuple[int, int]], describe: Describe, place: Place | None = None) -> Step:
    """The step whose `rows` give each listed state's `(image, care)`. Other states and bits are free."""
    states = integers(rows, width)
    cares = integers((care for _, care in rows.values()), width)
    images = integers((image for image, _ in rows.values()), width) & cares
    whole = cares == (1 << width) - 1
    if pair := collision(images[whole]):
        a, b = (int(states[whole][i]) for i in pair)
        raise not_reversible(a, b, rows[a][0], describe, place)
    step = Partial(width, states, images, cares)
    if len(rows) == 1 << width and whole.all():
        return as_table(step)
    if isinstance(stuck := assign(step), int):
        raise InputError(
            f"not reversible: other rows need every output that input {describe(stuck)} may take; "
            "free more output bits, or compile it as an oracle",
            place,
        )
    return step
