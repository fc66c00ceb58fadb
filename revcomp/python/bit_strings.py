"""States and truth tables that are spelt bit by bit."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from revcomp.ir.expression import Lookup, bits
from revcomp.ir.steps.updates import Xor
from revcomp.support import limits
from revcomp.support.arrays import from_bits
from revcomp.support.errors import InputError, Place, show

TRUTH_TABLE = re.compile(r"[-01*]{2,}")
ORDER = "character x of a bit string, from the left, is the output for the input x"


def truth_tables(strings: Sequence[str], place: Place | None = None) -> Xor:
    """One string for each output bit, in which - or * is free."""
    for text in strings:
        if not TRUTH_TABLE.fullmatch(text) or len(text).bit_count() > 1 or len(text) != len(strings[0]):
            raise InputError(
                f"{show(text)} is no truth table; write 0, 1 or - for each of the 2**n inputs, "
                "in one string of that length for each output",
                place,
            )
    limits.TABLE_WIDTH.check(n := len(strings[0]).bit_length() - 1, "this table has", place)
    limits.WIRES.check(n + len(strings), "this table has", place)
    marks = np.array([np.frombuffer(text.encode(), np.uint8) for text in strings])
    values, free = (from_bits(chosen.astype(np.uint8)) for chosen in (marks == ord("1"), marks < ord("0")))
    return Xor(n, len(strings), Lookup(values, bits(n)), Lookup(free, bits(n)) if free.any() else None)


def numbered(table: Mapping[Any, Any]) -> tuple[dict[Any, Any], int | None, int | None]:
    """The dict with integers for its tuples and strings of bits, and how many bits the keys and the values spell."""
    (keys, inputs), (values, outputs) = _column(list(table), "key"), _column(list(table.values()), "value")
    if len(result := dict(zip(keys, values, strict=True))) < len(table):
        raise InputError("two keys of this dict spell the same state; keep one of them")
    return result, inputs, outputs


def _column(items: list[Any], what: str) -> tuple[list[Any], int | None]:
    spelt = [item for item in items if isinstance(item, str | tuple | list)]
    for item in spelt:
        if not item or len(item) != len(spelt[0]) or any(bit not in (0, 1, "0", "1") for bit in item):
            raise InputError(f"the {what} {show(item)} is no state; spell each with the same number of 0s and 1s")
    return [_number(item) for item in items], len(spelt[0]) if spelt else None


def _number(item: Any) -> Any:
    """A string is a binary numeral. Item i of a tuple is wire i."""
    if isinstance(item, str):
        return int(item, 2)
    return sum(int(bit) << i for i, bit in enumerate(item)) if isinstance(item, tuple | list) else item
