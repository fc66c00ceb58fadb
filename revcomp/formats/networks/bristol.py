"""Bristol Fashion, the circuits of secure computation, and the older Bristol Format.

The inputs are the first wires and the outputs the last. Each value becomes a register, with its first wire as bit 0.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from revcomp.formats.document import Document, Line
from revcomp.formats.networks.nets import Make, Nets, Port
from revcomp.ir.model import Function
from revcomp.ir.network import FALSE, TRUE, Builder
from revcomp.support import limits
from revcomp.support.errors import InputError, show
from revcomp.support.wires import register

_GATES: dict[str, tuple[int, Make]] = {
    "XOR": (2, Builder.parity),
    "AND": (2, Builder.every),
    "MAND": (2, Builder.every),
    "INV": (1, lambda builder, reads: reads[0] ^ 1),
    "NOT": (1, lambda builder, reads: reads[0] ^ 1),
    "EQW": (1, lambda builder, reads: reads[0]),
}
_CONSTANTS: list[Make] = [lambda builder, _: FALSE, lambda builder, _: TRUE]


def read(document: Document) -> Function:
    lines = list(document.lines())
    size = next((i for i, line in enumerate(lines) if not line.text[-1].isdigit()), len(lines))
    header = [_numbers(line.text.split(), line, document) for line in lines[:size]]
    if size == 2 and len(header[1]) == 3:
        header = [header[0], [2, *header[1][:2]], [1, header[1][2]]]
    if len(header) != 3 or len(header[0]) != 2 or any(row[0] != len(row) - 1 for row in header[1:]):
        raise InputError(
            f"{document.file} lacks a Bristol header; its three lines count the gates and wires, then the inputs and "
            "their widths, then the outputs and theirs"
        )
    (count, wires), (_, *inputs), (_, *outputs) = header
    limits.WIRES.check(sum(inputs) + sum(outputs), "this header asks for")
    limits.NETWORK.check(count, "this header asks for")
    if count != len(lines) - size:
        raise InputError(f"{document.file} promises {count:,} gates, but holds {len(lines) - size:,}; is it cut short?")
    nets = Nets(document)
    for line in lines[size:]:
        _gate(line, wires, nets)
    return nets.oracle(document.name, _ports("x", inputs, 0), _ports("y", outputs, wires - sum(outputs)))


def _numbers(words: Sequence[str], line: Line, document: Document) -> list[int]:
    if wrong := [word for word in words if not re.fullmatch("[0-9]{1,18}", word)]:
        raise document.error(f"{show(wrong[0])} is not a whole number; correct this line", line.offset)
    return [int(word) for word in words]


def _gate(line: Line, wires: int, nets: Nets) -> None:
    *words, name = line.text.split()
    if (name := name.upper()) not in (*_GATES, "EQ"):
        raise nets.error(f"unknown gate {show(name)}; use {', '.join(_GATES)} or EQ", line.offset)
    numbers, (arity, make) = _numbers(words, line, nets.document), _GATES.get(name, _GATES["EQW"])
    count = (len(numbers) - 2) // (arity + 1) if name == "MAND" else 1
    operands, results = numbers[2 : 2 + arity * count], numbers[2 + arity * count :]
    if numbers[:2] != [arity * count, count] or len(results) != count or (name == "EQ" and operands[0] > 1):
        raise nets.error(
            f"{name} has the wrong operands; write it like `2 1 a b out XOR` or `1 1 a out INV`", line.offset
        )
    if max(results, default=0) >= wires:
        raise nets.error(f"wire {max(results)} is past the header's {wires} wires; correct one of them", line.offset)
    for i, result in enumerate(results):
        reads, own = ([], _CONSTANTS[operands[0]]) if name == "EQ" else (operands[i::count], make)
        nets.drive(result, reads, own, line.offset)


def _ports(name: str, widths: Sequence[int], first: int) -> list[Port]:
    widths = [width for width in widths if width]
    wires = [wire for i, n in enumerate(widths) for wire in register(f"{name}{i}" if len(widths) > 1 else name, n)]
    return [Port(net, wire.name) for net, wire in enumerate(wires, first)]
