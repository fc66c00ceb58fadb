"""A circuit diagram as SVG. Ancillas are dashed, and negative controls are hollow."""

from __future__ import annotations

import math
from collections.abc import Iterator
from html import escape
from itertools import groupby
from operator import itemgetter

from revcomp.circuit.netlist import Netlist
from revcomp.formats.pictures.layout import CONTROL, INVERTED, NEGATED, SWAPPED, TARGET, Layout, lay_out
from revcomp.support.text import printable

INK, ACCENT = "#1f2328", "#0969da"
_ROW, _COLUMN, _LETTER, _WIDEST = 30, 30, 8, 1100


def canvas(width: float, height: float, title: str) -> str:
    """The opening of a picture. Its white ground keeps it legible on a dark page."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" '
        f'viewBox="0 0 {width:g} {height:g}" font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" '
        'font-size="13">\n'
        f'<title>{escape(printable(title))}</title>\n<rect width="{width:g}" height="{height:g}" fill="white"/>\n'
    )


def text(x: float, y: float, content: str, anchor: str = "middle", colour: str = INK) -> str:
    return f'<text x="{x:g}" y="{y + 4.5:g}" text-anchor="{anchor}" fill="{colour}">{escape(content)}</text>\n'


def path(outline: str, colour: str = INK, fill: str = "none", dashed: bool = False) -> str:
    dashes = ' stroke-dasharray="5 3"' if dashed else ""
    return f'<path d="{outline}" stroke="{colour}" stroke-width="1.3" fill="{fill}"{dashes}/>\n'


def circle(x: float, y: float, radius: float, fill: str, colour: str = INK) -> str:
    return f'<circle cx="{x:g}" cy="{y:g}" r="{radius:g}" fill="{fill}" stroke="{colour}" stroke-width="1.3"/>\n'


def write(netlist: Netlist) -> Iterator[str]:
    return render(lay_out(netlist), netlist.name)


def render(layout: Layout, name: str) -> Iterator[str]:
    """The columns are folded into bands, but never into so many that the picture is a tall strip."""
    left = _LETTER * max(map(len, layout.starts)) + 20
    band = _ROW * (len(layout.starts) + 1)
    shapes, page, x, right = [], 0, left + 6.0, left + 40.0
    sizes = [
        max(_COLUMN, _LETTER * max(len(m) for gate in column for m in gate.values()) + 16) for column in layout.columns
    ]
    bands = max(1, int(math.sqrt(sum(sizes) / band)))
    widest = max(_WIDEST, left + 6 + sum(sizes) / bands + max(sizes, default=0))
    for column, size in zip(layout.columns, sizes, strict=True):
        if x + size > widest:
            page, x = page + 1, left + 6
        for gate in column:
            at = {wire: page * band + _ROW * wire + 24 for wire in gate}
            shapes.append(path(f"M{x + size / 2:g} {at[min(gate)]}V{at[max(gate)]}") if len(gate) > 1 else "")
            for (mark, _), run in groupby([(gate[w], w - i, w) for i, w in enumerate(sorted(gate))], itemgetter(0, 1)):
                heights = [at[wire] for *_, wire in run]
                if mark.startswith("┤"):  # Neighbouring rows share one box.
                    shapes.append(_box(x + size / 2, heights[0], heights[-1], mark[1:-1]))
                else:
                    shapes += [_mark(x + size / 2, y, mark) for y in heights]
        x += size
        right = max(right, x + 6)
    bottom = (page + 1) * band - 12
    width = max(
        [right + _LETTER * max(map(len, layout.ends)) + 20, *(_LETTER * len(note) + 20 for note in layout.notes)]
    )
    yield canvas(width, bottom + 20 * len(layout.notes), name)
    for number in range(page + 1):
        for wire, (start, end, ancilla) in enumerate(zip(layout.starts, layout.ends, layout.ancillas, strict=True)):
            y, colour = number * band + _ROW * wire + 24, ACCENT if ancilla else INK
            yield text(left - 8, y, start, "end", colour) + path(f"M{left} {y}H{right:g}", colour, dashed=ancilla)
            yield text(right + 8, y, end, "start", colour) if end and number == page else ""
    yield from shapes
    yield from (text(10, bottom + 20 * i + 6, note, "start") for i, note in enumerate(layout.notes))
    yield "</svg>\n"


def _mark(x: float, y: float, mark: str) -> str:
    if mark in (CONTROL, NEGATED):
        return circle(x, y, 4.5, INK if mark == CONTROL else "white")
    if mark == TARGET:
        return circle(x, y, 9, "white") + path(f"M{x - 9:g} {y}h18M{x:g} {y - 9}v18")
    if mark == SWAPPED:
        return path(f"M{x - 6:g} {y - 6}l12 12m0 -12l-12 12")
    if mark == INVERTED:
        return path(f"M{x - 7:g} {y}l7 -7l7 7l-7 7z", fill=INK)
    return _box(x, y, y, mark)


def _box(x: float, top: float, bottom: float, name: str) -> str:
    half = _LETTER * len(name) / 2 + 5
    outline = f"M{x - half:g} {top - 11}h{2 * half:g}v{bottom - top + 22}h{-2 * half:g}z"
    return path(outline, fill="white") + text(x, (top + bottom) / 2, name)
