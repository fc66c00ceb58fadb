"""Functions from Python values: lists, arrays, dicts and sympy objects."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from revcomp.ir import model, tables
from revcomp.ir.expression import Const, Lookup, applied, bits
from revcomp.ir.model import Function
from revcomp.ir.operations import Op
from revcomp.ir.step import Step
from revcomp.ir.steps.permutations import as_table
from revcomp.ir.steps.updates import Xor
from revcomp.python import bit_strings, matrices
from revcomp.python.formulas import from_formulas
from revcomp.support import limits
from revcomp.support.arrays import Array, integers, mask_of, width_of
from revcomp.support.choices import whole_number
from revcomp.support.decimals import FixedType
from revcomp.support.errors import InputError, plural, show
from revcomp.support.wires import register


def is_sympy(value: object) -> bool:
    return any(kind.__module__.startswith("sympy.") for kind in type(value).__mro__)


def permutation(value: Any, width: Any, otherwise: str, matrix: str | None = None) -> Function:
    """`otherwise` says whether the states that a dict leaves out stay the "same" or may go to "any" state."""
    width = None if width is None else checked_width(width, "width")
    if matrix is not None or _is_matrix(value):
        found = matrices.from_matrix("f", value.toarray() if hasattr(value, "toarray") else value, matrix)
        _agreed(width, found.width, "width")
        return found
    if isinstance(value, Mapping):
        value, inputs, outputs = bit_strings.numbered(value)
        width = _agreed(_agreed(width, inputs, "width"), outputs, "the width of the keys")
    if is_sympy(value) and hasattr(value, "array_form"):
        width = width or max(1, (value.size - 1).bit_length())
        value = {x: y for x, y in enumerate(value.array_form) if x != y}
    if isinstance(value, Mapping):
        step = _from_dict(value, width, otherwise)
    else:
        step = permutation_step(rows_of(value, width, "width"))
    return model.in_place("f", register("x", step.width), step)


def _is_matrix(value: Any) -> bool:
    nested = isinstance(value, list | tuple) and bool(value) and isinstance(value[0], list | tuple | np.ndarray)
    return nested or len(getattr(value, "shape", ())) == 2


def _agreed(given: int | None, shown: int | None, what: str) -> int | None:
    if given and shown and given != shown:
        raise InputError(f"{what} is {given}, but the table shows {plural(shown, 'bit')}; make them agree")
    return given or (shown and checked_width(shown, "the table"))


def is_callable(value: object) -> bool:
    return callable(value) and not is_sympy(value) and not isinstance(value, Mapping)


def as_list(value: object) -> Sequence[object]:
    return value if isinstance(value, list | tuple) and value else [value]


def checked_widths(value: object, what: str) -> list[int]:
    widths = [checked_width(each, what) for each in as_list(value)]
    limits.WIRES.check(sum(widths), f"{what} asks for")
    return widths


def checked_width(value: object, what: str) -> int:
    if isinstance(value, FixedType):
        raise InputError(f"{what} is {value}, but a rounded function is not reversible; pass it to revcomp.oracle")
    limits.WIRES.check(width := whole_number(value, what, 1), f"{what} asks for")
    return width


def rows_of(value: Any, width: int | None, what: str) -> Array:
    """The output for each input, as an array of integers, or of objects if some are large or None."""
    if isinstance(value, Mapping) or is_callable(value):
        if width is None:
            raise InputError(f"a dict or callable does not show its number of bits; pass {what}=")
        limits.TABLE_WIDTH.check(width, "this function needs a table of")
        known = {_state(x, width, "a key"): y for x, y in value.items()}
        value = [known.get(x) for x in range(1 << width)]
    if isinstance(value, str) or not isinstance(value, Sequence | np.ndarray) or getattr(value, "ndim", 1) != 1:
        hint = (
            "for .rev text use revcomp.parse, for a file revcomp.load, and for a truth table revcomp.oracle"
            if isinstance(value, str) or hasattr(value, "__fspath__")
            else "pass a flat list, a dict or a callable"
        )
        raise InputError(f"{show(value)} is no table of outputs; {hint}")
    tables.check_length(len(value[: (2 << limits.TABLE_WIDTH.most)]) if isinstance(value, range) else len(value))
    if width is not None and len(value) != 1 << width:
        raise InputError(f"the list has {len(value)} values, which does not match {what}={width}; leave {what} out")
    if isinstance(value, np.ndarray) and np.can_cast(value.dtype, np.int64):
        return value.astype(np.int64)
    rows: list[Any] = [
        y if y is None or type(y) is int else _integer(y, f"the output for {x}") for x, y in enumerate(value)
    ]
    return np.array(rows, object) if None in rows else integers(rows, max(max(rows), -min(rows)).bit_length())


def _integer(value: object, what: str) -> int:
    return int(value) if isinstance(value, np.bool_) else whole_number(value, what)


def _state(value: object, width: int, what: str) -> int:
    if (state := _integer(value, what)) >> width:
        raise InputError(
            f"{what} is {show(state)}, but a state of {plural(width, 'bit')} is at most {show((1 << width) - 1)}"
        )
    return state


def permutation_step(rows: Array) -> Step:
    if rows.dtype == object and None in rows.tolist():
        return _from_dict(dict(enumerate(rows.tolist())), width_of(rows), "any")
    return tables.dense(rows)


def _from_dict(value: Mapping[Any, Any], width: int | None, otherwise: str) -> Step:
    if width is None:
        if len(value) < 2 or len(value).bit_count() > 1 or set(value) != set(range(len(value))):
            raise InputError("a dict of moved states does not show its number of bits; pass width=")
        width = len(value).bit_length() - 1
    moves = {
        _state(x, width, "a key"): y if y is None else _state(y, width, f"the image of {show(x)}")
        for x, y in value.items()
    }
    known = {x: y for x, y in moves.items() if y is not None}
    if otherwise == "same" and len(known) == len(moves):
        remedy = 'add an entry for the second, which stays in place, or pass otherwise="any"'
        step = tables.sparse(width, known, show, None, remedy)
        return as_table(step) if width <= 12 else step
    if otherwise == "same":
        limits.TABLE_WIDTH.check(width, "with None among its values, this dict needs a table of")
        known |= {x: x for x in range(1 << width) if x not in moves}
    return tables.partial(width, {x: (y, (1 << width) - 1) for x, y in known.items()}, show)


def oracle(value: Any, inputs: Any, outputs: Any) -> Function:
    outputs = None if outputs is None else checked_width(outputs, "outputs")
    listed = isinstance(value, list | tuple) and any(is_sympy(item) and not item.is_Integer for item in value[:4096])
    if listed or is_sympy(value):
        return from_formulas(list(value) if listed else [value], inputs, outputs)
    inputs, notes = None if inputs is None else checked_width(inputs, "inputs"), []
    strings = [value] if isinstance(value, str) else value
    if isinstance(value, Mapping):
        value, keys, values = bit_strings.numbered(value)
        inputs, outputs = _agreed(inputs, keys, "inputs"), _agreed(outputs, values, "outputs")
    if isinstance(strings, list | tuple) and strings and all(isinstance(text, str) for text in strings):
        step, notes = bit_strings.truth_tables(strings), [bit_strings.ORDER]
        _agreed(inputs, step.inputs, "inputs"), _agreed(outputs, step.outputs, "outputs")
    elif isinstance(value, list | tuple | range | np.ndarray) and np.ndim(value[:1]) == 1 and _is_short(value, inputs):
        step, notes = look_up(value, inputs, outputs)
    else:
        step = oracle_step(rows_of(value, inputs, "inputs"), outputs)
    return model.oracle("f", register("x", step.inputs) + register("y", step.outputs), step, *notes)


def _is_short(values: Any, inputs: int | None) -> bool:
    count = len(values[: 2 << limits.TABLE_WIDTH.most])
    return count.bit_count() > 1 and count.bit_length() <= (inputs or count)


def look_up(values: Any, inputs: int | None, outputs: int | None) -> tuple[Xor, list[str]]:
    """A table that stops before its inputs do, and a note that says so."""
    count = len(values[: 2 << limits.TABLE_WIDTH.most])
    limits.TABLE_WIDTH.check(inputs := inputs or count.bit_length(), "this table has")
    step = oracle_step(rows_of([*values, *[None] * ((1 << inputs) - count)], None, ""), outputs)
    return step, [f"the table has {count:,} entries, so the circuit may give any output for x from {count:,} up"]


def oracle_step(rows: Array, outputs: int | None) -> Xor:
    free = np.array([y is None for y in rows.tolist()]) if rows.dtype == object else np.zeros(len(rows), bool)
    rows = np.where(free, 0, rows)
    n, m = width_of(rows), outputs or checked_width(max(1, int(rows.max()).bit_length()), "the widest output")
    for x in (int(rows.argmin()), int(rows.argmax())):
        _state(rows[x], m, f"the output for {x}")
    unspecified = Lookup(-free.astype(np.int64), bits(n)) if free.any() else None
    return Xor(n, m, Lookup(integers(rows.tolist(), m), bits(n)), unspecified)


def controlled_not(controls: int, negated: Iterable[int]) -> Function:
    """Flips the last wire when the controls are 1, or 0 for those whose positions are `negated`."""
    limits.WIRES.check((k := whole_number(controls, "the number of controls")) + 1, "this gate has")
    if not isinstance(negated, Iterable):
        raise InputError(f"negated is {show(negated)}, but must list positions of controls, as in [0, 2]")
    zeros = {whole_number(position, "a negated position") for position in negated}
    if max(zeros, default=-1) >= k:
        raise InputError(f"control {show(max(zeros))} is negated, but the controls are numbered from 0 to {k - 1}")
    fires = applied(Op.EQ, bits(k), Const((1 << k) - 1 ^ mask_of(zeros))) if k else Const(1)
    return model.in_place("mcx", register("c", k) + register("t", None), Xor(k, 1, fires))
