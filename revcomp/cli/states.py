"""The states that `revcomp run` reads and prints."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from revcomp.support.decimals import read_decimal
from revcomp.support.errors import InputError, show
from revcomp.support.states import check_in_range, fitting, spelt, state_of
from revcomp.support.text import integer
from revcomp.support.wires import Wire, number_at, register_bits


def read_state(words: Sequence[str], wires: Sequence[Wire]) -> int:
    """One number for all the wires, or `name=value` for some registers. The others are zero."""
    items = [item for word in words for item in re.split(r"[,\s]+(?=[^=,\s]*=)", word.strip()) if item]
    if len(items) == 1 and "=" not in items[0]:
        state = fitting(integer(items[0]), len(wires), False, "the input")
    else:
        values: dict[str, int | Fraction | list[int | Fraction]] = {}
        for item in items:
            name, equals, value = item.rpartition("=")
            if not equals or name in values:
                raise InputError(f"cannot read {show(item)}; give one number, or name=value once for each register")
            numbers = [_signed(each.strip()) for each in value.strip("[],").split(",")]
            values[name] = numbers if len(numbers) > 1 or value.startswith("[") else numbers[0]
        state = state_of(wires, values)
    check_in_range(wires, state)
    return state


def _signed(text: str) -> int | Fraction:
    if re.fullmatch(r"[-+]?(?=.*[.eE])[0-9_.]+([eE][-+]?[0-9]+)?", text):
        return read_decimal(text)
    return -integer(text[1:]) if text.startswith("-") else integer(text)


def show_state(wires: Sequence[Wire], state: int, free: int, named: bool) -> str:
    """As one number or by register. A value with free bits is shown bit by bit, with - for those."""
    groups = register_bits([wire.output or wire.name for wire in wires]) if named else [("", list(range(len(wires))))]
    shown = []
    for name, where in groups:
        value, unknown = number_at(where, state), number_at(where, free)
        pattern = "".join("-" if unknown >> i & 1 else str(value >> i & 1) for i in reversed(range(len(where))))
        number = spelt(wires if named else [Wire("")], where, state)
        text = f"0b{pattern}" if unknown else number
        shown.append(f"{name}={text}" if named else text)
    return " ".join(shown)
