"""States as the values of named registers."""

from __future__ import annotations

import operator
import re
import sys
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from revcomp.support.choices import choose
from revcomp.support.decimals import FixedType, decimal
from revcomp.support.errors import InputError, plural, show
from revcomp.support.wires import Wire, moduli, number_at, register_bits

_ITEM = re.compile(r"(.+)\[[0-9]+\]", re.DOTALL)


def state_of(wires: Sequence[Wire], values: Mapping[str, Any]) -> int:
    """A value is a number, or for an array a list. The registers that are left out are zero."""
    known, state, seen = dict(register_bits([wire.name for wire in wires])), 0, set[str]()
    arrays = {match[1] for name in known if (match := _ITEM.fullmatch(name))} | {n.partition("[")[0] for n in known}
    stack = list(values.items())
    while stack:
        name, value = stack.pop()
        if choose(name, [*known, *sorted(arrays - known.keys())], "register") not in known:
            count = len({other[len(name) :].partition("]")[0] for other in known if other.startswith(f"{name}[")})
            if not isinstance(value, Sequence) or isinstance(value, str) or len(value) != count:
                raise InputError(f"{name} is an array of {count}; give a list as long, or its items as {name}[0]")
            stack += [(f"{name}[{i}]", each) for i, each in enumerate(value)]
        elif name in seen:
            raise InputError(f"{name} is given twice; give each register one value")
        else:
            first, width = wires[known[name][0]], len(known[name])
            if first.fraction is None:
                number = fitting(value, width, first.signed, name)
            else:
                number = _nearest(value, FixedType(width - first.fraction, first.fraction, first.signed), name)
            state |= sum((number >> i & 1) << position for i, position in enumerate(known[name]))
            seen.add(name)
    return state


def fitting(value: Any, width: int, signed: bool, what: str) -> int:
    """The bits of a value that fits. A signed register also takes its bits as an unsigned number."""
    try:
        number = operator.index(value)
    except TypeError:
        shown = float(value) if isinstance(value, Fraction) and abs(value) < 1 << 64 else value
        raise InputError(f"{what} is {show(shown)}, but must be an integer") from None
    if number >> width > 0:
        raise InputError(
            f"{what} is {show(number)}, but with {plural(width, 'bit')} it is at most {show((1 << width) - 1)}"
        )
    if number < (least := -(signed << width - 1)):
        raise InputError(f"{what} is {show(number)}, but must be at least {show(least)}")
    return int(number % (1 << width))


def _nearest(value: Any, kind: FixedType, what: str) -> int:
    """The bits of the nearest value that the type has."""
    try:
        if isinstance(value, str):
            raise TypeError
        units = Fraction(*value.as_integer_ratio() if hasattr(value, "as_integer_ratio") else [operator.index(value)])
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} is {show(value)}, but must be a finite number") from None
    units *= 1 << kind.fraction
    least, most = kind.ends
    if not least <= units < most + 1:
        raise InputError(f"{what} {kind.outside(units)}")
    return min(round(units), most) % (1 << kind.width)


def check_in_range(wires: Sequence[Wire], state: int) -> None:
    for name, where, modulus in moduli(wires):
        if (value := number_at(where, state)) >= modulus:
            raise InputError(f"{name} is {show(value)}, but it is mod {show(modulus)}; give a value below that")


def value_of(wires: Sequence[Wire], where: Sequence[int], state: int) -> int:
    value = number_at(where, state)
    is_negative = wires[where[0]].signed and value >> len(where) - 1
    return value - (1 << len(where)) if is_negative else value


def _in_python(wires: Sequence[Wire], where: Sequence[int], state: int) -> int | float | Fraction:
    """A fixed-point value is a float, unless that could not hold each of its register's."""
    value, fraction = value_of(wires, where, state), wires[where[0]].fraction
    if fraction is None:
        return value
    exact = Fraction(value, 1 << fraction)
    return float(exact) if len(where) <= sys.float_info.mant_dig and fraction < -sys.float_info.min_exp else exact


def spelt(wires: Sequence[Wire], where: Sequence[int], state: int) -> str:
    value, fraction = value_of(wires, where, state), wires[where[0]].fraction
    if fraction is not None:
        return decimal(value, fraction)
    return str(value) if value.bit_length() <= 64 else hex(value)


def by_name(wires: Sequence[Wire], state: int) -> dict[str, Any]:
    """Each register's value, with an array's in a list."""
    values = {
        name: _in_python(wires, where, state) for name, where in register_bits([w.output or w.name for w in wires])
    }
    grouped: dict[str, Any] = values
    while any(map(_ITEM.fullmatch, grouped)):
        before, grouped = grouped, {}
        names = list(before)
        for array, where in register_bits(names):
            if array in before:
                grouped.update({names[i]: before[names[i]] for i in where})
            else:
                grouped[array] = [before[names[i]] for i in where]
        if grouped.keys() == before.keys():
            break
    return grouped
