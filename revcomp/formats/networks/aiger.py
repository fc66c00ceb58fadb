"""AIGER, binary and text (Biere, "The AIGER And-Inverter Graph Format", 2007, and version 1.9's header)."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial

from revcomp.formats.document import Document
from revcomp.formats.networks.nets import Nets, Port, no_latch
from revcomp.ir.model import Function
from revcomp.ir.network import FALSE, Builder
from revcomp.support import limits
from revcomp.support.errors import InputError, show

_HEADER = re.compile(rb"(aag|aig)((?:[ \t]+[0-9]{1,18}){5,9})[ \t]*\r?(?:\n|\Z)")
_SYMBOL = re.compile(r"([ilobcjf])([0-9]{1,9})\s(.*)")


@dataclass
class _Cursor:
    """Text is read with one character to a position, so that errors can point into it."""

    nets: Nets
    data: bytes
    at: int
    binary: bool
    largest: int

    @property
    def offset(self) -> int | None:
        return None if self.binary else self.at

    def cut_short(self) -> InputError:
        return self.nets.error("the file ends before all that its header promises; is it cut short?", None)

    def line(self) -> bytes:
        if self.at >= len(self.data):
            raise self.cut_short()
        end = self.data.find(b"\n", self.at) % (len(self.data) + 1)
        line, self.at = self.data[self.at : end], end + 1
        return line.strip()

    def literals(self, count: int, defines: bool) -> list[int]:
        offset, words = self.offset, self.line().split()
        if len(words) != count or not all(word.isdigit() and len(word) < 19 for word in words):
            raise self.nets.error(
                f"expected {count} whole number{'s' if count > 1 else ''} on a line; check the header", offset
            )
        found = [int(word) for word in words]
        if max(found) >> 1 > self.largest:
            raise self.nets.error(f"literal {max(found)} is past the header's last variable, {self.largest}", offset)
        if defines and (found[0] & 1 or not found[0]):
            raise self.nets.error(f"literal {found[0]} is defined here, but only an even one above 0 can be", offset)
        return found

    def difference(self) -> int:
        """Seven bits to a byte, lowest first. The top bit says that more follow."""
        value = 0
        for shift in range(0, 64, 7):
            if self.at >= len(self.data):
                raise self.cut_short()
            byte, self.at = self.data[self.at], self.at + 1
            value |= (byte & 127) << shift
            if byte < 128:
                break
        return value


def read(document: Document) -> Function:
    binary = document.data.startswith(b"aig")
    data = document.data if binary else document.text.encode()
    if not (header := _HEADER.match(data, len(data) - len(data.lstrip()))):
        raise InputError(
            f"{document.file} does not start with an AIGER header, such as `aag 3 2 0 1 1`; check the format"
        )
    largest, inputs, latches, outputs, ands, *properties = map(int, header[2].split())
    nets = Nets(document)
    cursor = _Cursor(nets, data, header.end(), header[1] == b"aig", largest)
    limits.WIRES.check(inputs + outputs, "this header asks for")
    limits.NETWORK.check(ands, "this header asks for")
    if latches:
        raise nets.error(no_latch("a latch"), None)
    if any(properties):
        raise nets.error(
            "the header lists properties to check, but an oracle has only outputs; write them as those", None
        )
    if cursor.binary and largest != inputs + ands:
        raise nets.error(
            f"the header has {largest} variables, but {inputs} inputs and {ands} ANDs; write it anew", None
        )
    nets.drive(0, (), lambda builder, _: FALSE, None)
    ins = [(cursor.offset, i + 1 if cursor.binary else cursor.literals(1, True)[0] >> 1) for i in range(inputs)]
    outs = [(cursor.offset, cursor.literals(1, False)[0]) for _ in range(outputs)]
    for i in range(ands):
        offset = cursor.offset
        if cursor.binary:
            own = 2 * (inputs + i + 1)
            a = own - cursor.difference()
            if (b := a - cursor.difference()) < 0:
                raise nets.error(
                    f"AND {i} reads a literal below 0; the file is damaged, perhaps by a text editor", None
                )
        else:
            own, a, b = cursor.literals(3, True)
        nets.drive(own >> 1, (a >> 1, b >> 1), partial(_and, a & 1, b & 1), offset)
    names = _symbols(cursor, {"i": inputs, "o": outputs})
    return nets.oracle(
        document.name,
        [Port(node, names.get(("i", i), f"x[{i}]"), offset) for i, (offset, node) in enumerate(ins)],
        [
            Port(nets.gate([out >> 1] * 2, partial(_and, out & 1, out & 1), offset), names.get(("o", i), f"y[{i}]"))
            for i, (offset, out) in enumerate(outs)
        ],
    )


def _and(invert_left: int, invert_right: int, builder: Builder, reads: list[int]) -> int:
    return builder.both(reads[0] ^ invert_left, reads[1] ^ invert_right)


def _symbols(cursor: _Cursor, counts: dict[str, int]) -> dict[tuple[str, int], str]:
    """The names, up to the comment. ABC puts binary data right after the comment's `c`."""
    names = {}
    while cursor.at < len(cursor.data) and not cursor.data.startswith(b"c", cursor.at):
        line = cursor.line().decode(errors="replace")
        if (symbol := _SYMBOL.fullmatch(line)) and int(symbol[2]) < counts.get(symbol[1], 0):
            names[symbol[1], int(symbol[2])] = symbol[3]
        elif line:
            raise cursor.nets.error(
                f"{show(line)} follows the gates, but names no input or output; check the header", None
            )
    return names
