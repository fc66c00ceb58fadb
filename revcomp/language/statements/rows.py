"""The `table` statement."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from lark import Token

from revcomp.ir import tables
from revcomp.ir.expression import Const, Cover, Expr, Lookup, applied, bits
from revcomp.ir.operations import Op
from revcomp.ir.step import Step
from revcomp.ir.steps.permutations import as_table
from revcomp.ir.steps.updates import Xor
from revcomp.language.parser import Node, Source
from revcomp.support import limits
from revcomp.support.arrays import integers, ones, scatter
from revcomp.support.errors import InputError, plural

_DENSE = 16
_MOST_WIDE_ROWS = 4096
_MOST_STATES = limits.Limit(
    "table width", 1 << limits.TABLE_WIDTH.most, "states", "use fewer - marks, or use flip and swap"
)


@dataclass(frozen=True)
class _Pattern:
    care: int
    value: int


@dataclass(frozen=True)
class _Row:
    node: Node
    inputs: _Pattern
    outputs: _Pattern


def gate_table(node: Node, widths: Sequence[int], show: tables.Describe, source: Source) -> Step:
    width, place = sum(widths), source.at(node.children[0])
    rows, rest = _read(node, widths, widths, source)
    if isinstance(rest, _Pattern):
        raise InputError("rows with one output are not reversible; end with `else same` or `else any`", place)
    listed, full = _expand(rows, width, show, source), (1 << width) - 1
    if rest is None:
        _require_all(listed, width, show, node, source)
    if rest == "same" and all(care == full for _, care in listed.values()):
        moves = {x: y for x, (y, _) in listed.items()}
        step = tables.sparse(width, moves, show, place, "add a row for the second, which `else same` leaves in place")
        return as_table(step) if width <= 12 else step
    if rest == "same":
        limits.TABLE_WIDTH.check(width, "with free bits and `else same`, this table has", place)
        listed = {x: listed.get(x, (x, full)) for x in range(1 << width)}
    return tables.partial(width, listed, show, place)


def oracle_table(
    node: Node, inputs: Sequence[int], outputs: Sequence[int], show: tables.Describe, source: Source
) -> Xor:
    n, m = sum(inputs), sum(outputs)
    rows, rest = _read(node, inputs, outputs, source)
    if rest == "same" and n != m:
        raise source.error(
            "`else same` needs as many output bits as input bits; write `else any`, or `else` and the bits", node
        )
    default = rest if isinstance(rest, _Pattern) else _Pattern(-1 if rest == "same" else 0, 0)
    if n <= _DENSE or len(rows) > _MOST_WIDE_ROWS or (rest is None and n <= limits.TABLE_WIDTH.most):
        limits.TABLE_WIDTH.check(n, "this table has", source.at(node))
        listed = _expand(rows, n, show, source)
        if rest is None:
            _require_all(listed, n, show, node, source)
        table = [listed.get(x, (x if rest == "same" else default.value, default.care)) for x in range(1 << n)]
        free = integers((~care & (1 << m) - 1 for _, care in table), m)
        return Xor(
            n, m, Lookup(integers((y for y, _ in table), m), bits(n)), Lookup(free, bits(n)) if free.any() else None
        )
    _check_overlaps(rows, show, source)
    if rest is None and (gap := _gap([row.inputs for row in rows])) is not None:
        raise _missing(gap, show, node, source)

    def cover(outputs: Sequence[int]) -> Expr:
        return Cover(bits(n), tuple((r.inputs.care, r.inputs.value, y) for r, y in zip(rows, outputs, strict=True)))

    value, cares, hit = (
        cover([r.outputs.value for r in rows]),
        cover([r.outputs.care for r in rows]),
        cover([1] * len(rows)),
    )
    if rest == "same" or default.value:
        value = applied(Op.IF, hit, value, bits(n) if rest == "same" else Const(default.value))
    return Xor(n, m, value, applied(Op.INVERT, applied(Op.IF, hit, cares, Const(default.care))))


def _read(
    node: Node, inputs: Sequence[int], outputs: Sequence[int], source: Source
) -> tuple[list[_Row], _Pattern | str | None]:
    rows: list[_Row] = []
    rest: _Pattern | str | None = None
    for line in node.children[2:]:
        if rest is not None:
            raise source.error("`else` covers all other inputs, so it must be the last row; move it to the end", line)
        first = line.children[0]
        if line.data == "row":
            rows.append(_Row(line, _pattern(first, inputs, source), _pattern(line.children[1], outputs, source)))
        else:
            rest = first.lower() if isinstance(first, Token) else _pattern(first, outputs, source)
    return rows, rest


def _pattern(node: Node, widths: Sequence[int], source: Source) -> _Pattern:
    """Each register is written highest bit first. Spaces may fall between registers, or between all bits."""
    fields = [token.replace("_", "") for token in node.children]
    text, ends = "".join(fields), np.cumsum(widths).tolist()
    cuts = set(np.cumsum([len(field) for field in fields]).tolist())
    if len(text) != ends[-1] or not (cuts <= {*ends} or cuts >= {*ends}):
        wanted = " ".join("0" * width if width < 12 else f"<{width} bits>" for width in widths[:12])
        raise source.error(
            f"this side of the row has {plural(len(text), 'bit')} in {plural(len(fields), 'group')}; "
            f"write it in the shape {wanted}",
            node,
        )
    whole = "".join(text[end - width : end] for width, end in reversed(list(zip(widths, ends, strict=True))))
    return _Pattern(int(whole.replace("0", "1").replace("-", "0"), 2), int(whole.replace("-", "0"), 2))


def _expand(rows: Sequence[_Row], width: int, show: tables.Describe, source: Source) -> dict[int, tuple[int, int]]:
    """Each listed state's image and care mask. Rows that overlap must agree, and their demands add up."""
    listed: dict[int, tuple[int, int]] = {}
    total = 0
    for row in rows:
        free = ones(~row.inputs.care & (1 << width) - 1)
        if free:
            _MOST_STATES.check(total := total + (1 << len(free)), "these rows cover", source.at(row.node))
        for spread in scatter(integers(range(1 << len(free)), width), free).tolist() if free else [0]:
            x = row.inputs.value | spread
            image, care = listed.get(x, (0, 0))
            if (image ^ row.outputs.value) & care & row.outputs.care:
                raise _conflict(x, row, show, source)
            listed[x] = image | row.outputs.value, care | row.outputs.care
    return listed


def _check_overlaps(rows: Sequence[_Row], show: tables.Describe, source: Source) -> None:
    for i, row in enumerate(rows):
        for other in rows[:i]:
            if not _clash(row.inputs, other.inputs) and _clash(row.outputs, other.outputs):
                raise _conflict(row.inputs.value | other.inputs.value, row, show, source)


def _clash(a: _Pattern, b: _Pattern) -> bool:
    return bool((a.value ^ b.value) & a.care & b.care)


def _gap(cubes: list[_Pattern]) -> int | None:
    """A state in none of the cubes."""
    stack, work = [(cubes, 0)], 0
    while stack:
        cubes, state = stack.pop()
        if not cubes:
            return state
        limits.EXPANSION.check(work := work + len(cubes), "without an `else` row, checking this table takes over")
        if care := min((cube.care for cube in cubes), key=int.bit_count):
            bit = care & -care
            for value in (0, bit):
                stack.append(
                    (
                        [_Pattern(c.care & ~bit, c.value) for c in cubes if not (c.value ^ value) & c.care & bit],
                        state | value,
                    )
                )
    return None


def _require_all(
    listed: dict[int, tuple[int, int]], width: int, show: tables.Describe, node: Node, source: Source
) -> None:
    if len(listed) < 1 << width:
        raise _missing(next(x for x in range(len(listed) + 1) if x not in listed), show, node, source)


def _missing(state: int, show: tables.Describe, node: Node, source: Source) -> InputError:
    return source.error(
        f"the table has no row for input {show(state)}; add one, or end with `else same` or `else any`", node
    )


def _conflict(state: int, row: _Row, show: tables.Describe, source: Source) -> InputError:
    return source.error(
        f"this row conflicts with an earlier one on input {show(state)}; keep one output for it", row.node
    )
