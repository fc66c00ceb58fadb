"""The ways in which papers print a table, other than a row for each input.

Side by side, perhaps folded:          A grid with labels:

    x     0 1 2 3                              0 1 2 3
    S(x)  2 0 3 1                          0   7 4 1 6
                                           1   0 5 2 3
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from revcomp.formats.tables.numerals import NUMERAL, in_base

_FEWEST = 4


class Row(NamedTuple):
    cells: list[str]
    offset: int


def counts(cells: Sequence[str], step: int = 1, first: int = 0) -> bool:
    """Whether the cells count up, in some base."""
    wanted = list(range(first, first + step * len(cells), step))
    return bool(cells) and any(
        in_base(cells[:2], base) == wanted[:2] and in_base(cells, base) == wanted for base in (10, 16, 2)
    )


def _parted(row: Row) -> tuple[str, list[str]]:
    """The words before a row's numbers, and the numbers."""
    cells = [cell for cell in row.cells if cell and cell not in ("&", "\\\\", "|")]
    first = next((i + 1 for i in reversed(range(len(cells))) if not NUMERAL.fullmatch(cells[i])), 0)
    if (
        (len(cells) - first - 1).bit_count() == 1 and len(cells) - first > _FEWEST and not cells[first][0].isdigit()
    ):  # A label such as `a` or `F`.
        first += 1
    return " ".join(cells[:first]), cells[first:]


def transposed(rows: Sequence[Row]) -> tuple[list[str], list[Row]] | None:
    """The labels and a row for each input, if the inputs run along one row and their outputs along others."""
    parted = [(*_parted(row), row.offset) for row in rows]
    while parted and len(parted[0][1]) < _FEWEST:
        parted.pop(0)
    if len(parted) < 2 or len({len(numbers) for _, numbers, _ in parted}) > 1:
        return None
    labels = [label for label, _, _ in parted]
    period = len({*labels}) if all(labels) else 2
    if period < 2 or labels != labels[:period] * (len(labels) // period) or (not all(labels) and len(labels) > 2):
        return None
    series = [[cell for _, numbers, _ in parted[i::period] for cell in numbers] for i in range(period)]
    if all(labels):
        fits = any(counts(cells) or counts(cells, first=1) for cells in series)
    else:  # Two rows may also be one list, folded.
        joined = [*series[0], *series[1]]
        fits = counts(series[0]) and all(sorted(in_base(joined, b) or ()) != list(range(len(joined))) for b in (10, 16))
    if not fits:
        return None
    return labels[:period] * all(labels), [Row(list(cells), parted[0][2]) for cells in zip(*series, strict=True)]


def unlabelled(rows: Sequence[Row]) -> list[Row] | None:
    """The rows of a grid without its labels, if it has them along the top and down the side."""
    filled = [Row([cell for cell in row.cells if cell and cell != "|"], row.offset) for row in rows]
    size = (len(filled[-1].cells) - 1 if filled else 0) & ~1
    for top, head in enumerate(filled[:-2][:8] if size >= _FEWEST else ()):
        corner, body = head.cells[:-size], filled[top + 1 :]
        if len(head.cells) < size or any(cell.isdigit() for cell in corner) or not counts(_bare(head.cells[-size:])):
            continue
        if all(size < len(row.cells) <= size + 2 for row in body):
            labels = _bare([row.cells[-size - 1] for row in body])
            if counts(labels) or counts(labels, size):
                return [Row(row.cells[-size:], row.offset) for row in body]
    return None


def _bare(labels: Sequence[str]) -> list[str]:
    """Labels such as `x3`, `3x` and `_3` without the place holder."""
    return [re.sub(r"^[xy_.]|[xy_.:]$", "", label, flags=re.IGNORECASE) for label in labels]
