"""Lays out a program as it was written: a row for each register, and a named box for each call or statement.

x ══┤round├══┤x ^= k├══
k ══┤round├═════●══════
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from typing import NamedTuple

from revcomp.formats.pictures.layout import CONTROL, MOST_ROWS, Layout, label
from revcomp.ir.model import Function, step_of
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, Origin, PlacedStep, on_all_wires
from revcomp.ir.steps.control import Repeat
from revcomp.ir.steps.updates import When
from revcomp.support import limits
from revcomp.support.wires import registers

BOX = "┤{}├"
_MOST_ITEMS = 32
"""With more registers than this, an array takes one row."""


class _Box(NamedTuple):
    name: str
    wires: Sequence[int]
    written: Sequence[int]
    is_call: bool
    origin: Origin | None


def lay_out(function: Function, depth: int, most_boxes: int) -> Layout | None:
    """None if no call is left shut once `depth` levels of them are open."""
    whole = PlacedStep(step_of(function), tuple(range(function.width)))
    if not isinstance(whole.step, Block) or not any(box.is_call for box in _boxes(whole, depth, ())):
        return None
    names, row_of = _rows(function)
    statements = groupby(_boxes(whole, depth, ()), lambda box: object() if box.is_call else box.origin)
    shown = [list(boxes) for _, boxes in islice(statements, most_boxes + 1)]
    columns, free = list[list[dict[int, str]]](), [0] * len(names)
    for boxes in shown[:most_boxes]:
        marks = {row_of[wire]: CONTROL for box in boxes for wire in box.wires}
        marks |= {row_of[wire]: BOX.format(label(box.name)) for box in boxes for wire in box.written}
        if marks := {row: mark for row, mark in sorted(marks.items()) if row < MOST_ROWS}:
            span = slice(min(marks), max(marks) + 1)
            column = max(free[span])
            if column == len(columns):
                columns.append([])
            columns[column].append(marks)
            free[span] = [column + 1] * len(free[span])
    notes = [
        f"{CONTROL} is a register that is only read; --depth {depth + 1} opens the calls, and --gates compiles them"
    ]
    if len(shown) > most_boxes:
        notes.append(f"showing the first {most_boxes} boxes")
    if len(names) > MOST_ROWS:
        notes.append(f"showing the first {MOST_ROWS} of {len(names):,} registers")
    names = names[:MOST_ROWS]
    return Layout(names, [""] * len(names), [False] * len(names), columns, notes, "═")


def _rows(function: Function) -> tuple[list[str], list[int]]:
    names = [wire.name for wire in function.wires]
    if len(groups := registers(names)) > _MOST_ITEMS:
        arrays = groupby(range(len(names)), lambda wire: names[wire].partition("[")[0])
        groups = [(name, list(wires)) for name, wires in arrays]
    row_of = [row for row, (_, wires) in enumerate(groups) for _ in wires]
    return [label(name) + (f": {len(wires)}" if len(wires) > 1 else "") for name, wires in groups], row_of


def _boxes(part: PlacedStep, depth: int, controls: Sequence[int]) -> Iterator[_Box]:
    step, origin = part.step, part.origin
    callee = origin.callee if origin else None
    if _has_statements(step) and (depth or not callee):
        inner = step.parts if isinstance(step, Block) else ()
        if isinstance(step, When):
            controls = [*controls, *part.wires[: step.inputs]]
            inner = (PlacedStep(step.body, tuple(range(step.inputs, step.width))),)
        if isinstance(step, Repeat):
            inner = (on_all_wires(step.body),) * min(step.times, limits.LOOP.most)
        for each in reversed(inner) if part.inverse else inner:
            placed = each.placed(part.wires)
            yield from _boxes(placed.inverted() if part.inverse else placed, depth - bool(callee), controls)
        return
    text = re.split(r"[\n;#}]", origin.place.text[origin.offset : origin.offset + 200])[0].strip() if origin else "step"
    name = callee + ("†" if part.inverse else "") if callee else text
    yield _Box(name, [*controls, *part.wires], part.writes, bool(callee) and not depth, origin)


def _has_statements(step: Step) -> bool:
    if isinstance(step, When | Repeat):
        return _has_statements(step.body)
    return isinstance(step, Block) and any(part.origin or _has_statements(part.step) for part in step.parts)
