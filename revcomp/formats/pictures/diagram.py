"""A circuit diagram for the terminal, folded to a width."""

from __future__ import annotations

from rich.cells import cell_len

from revcomp.circuit.netlist import Netlist
from revcomp.formats.pictures.layout import Layout, lay_out


def draw(netlist: Netlist, width: int) -> str:
    return render(lay_out(netlist), width)


def render(layout: Layout, width: int) -> str:
    margin = max(map(cell_len, layout.starts))
    room = width - margin - 3 - max(cell_len(end) + bool(end) for end in layout.ends)
    lines = ["╌" if ancilla else layout.line for ancilla in layout.ancillas]
    pages, used = [[""] * len(lines)], 0
    for column in layout.columns:
        marks = {wire: "┼" if layout.line == "─" else "╪" for gate in column for wire in range(min(gate), max(gate))}
        marks.update((wire, mark) for gate in column for wire, mark in gate.items())
        size = max(map(cell_len, marks.values())) + 2
        if used and used + size > room:
            pages, used = [*pages, [""] * len(lines)], 0
        pages[-1] = [row + _centred(marks.get(wire, ""), size, lines[wire]) for wire, row in enumerate(pages[-1])]
        used += size
    blocks = []
    for number, page in enumerate(pages, 1):
        rows = []
        for start, end, line, row in zip(layout.starts, layout.ends, lines, page, strict=True):
            tail = f"{line} {end}".rstrip() if number == len(pages) else "»"
            rows.append(f"{' ' * (margin - cell_len(start))}{start} {line if number == 1 else '«'}{row}{tail}")
        blocks.append("\n".join(rows))
    return "\n".join(["\n\n".join(blocks), *(f"({note})" for note in layout.notes)])


def _centred(mark: str, size: int, line: str) -> str:
    return mark.center(size + len(mark) - cell_len(mark), line)
