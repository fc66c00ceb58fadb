"""Structural Verilog (IEEE 1364): one module of `assign` statements and gate primitives. Yosys reads any other.

The wires are the input ports and then the output ports, in the order of the module's header, each lowest bit first.
"""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import replace
from functools import partial

from revcomp.formats.document import Document
from revcomp.formats.networks import yosys
from revcomp.formats.networks.nets import Make, Nets, Port
from revcomp.formats.networks.verilog_syntax import Expression, NotStructural, Tokens
from revcomp.ir.model import Function, with_notes
from revcomp.ir.network import FALSE, TRUE, Builder
from revcomp.support import limits
from revcomp.support.choices import choose
from revcomp.support.errors import show
from revcomp.support.wires import register_bits, registers

_PRIMITIVES = {"and": "&", "or": "|", "xor": "^", "buf": "&", "nand": "~&", "nor": "~|", "xnor": "~^", "not": "~&"}
_JOINS = {"&": Builder.every, "|": Builder.some, "^": Builder.parity}
_DECLARING = ("input", "output", "wire")
_RESERVED = ("reg", "signed", "logic", "integer", "inout", "parameter")
_SYREC = re.compile(r"\bmodule\s++\w++\s*+\(\s*+(in|out|inout)\s++\w")


def read(document: Document) -> Function:
    if (syrec := _SYREC.search(document.text)) and "endmodule" not in document.text:
        raise document.error("this is SyReC, which revcomp does not read; write it as a .rev program", syrec.start())
    try:
        function = _Module(document).read()
    except NotStructural as error:
        function = yosys.read(document, error)
    if document.function is not None:
        choose(document.function, [function.name], "module")
    return _numbered_by_weight(function, document)


def _numbered_by_weight(function: Function, document: Document) -> Function:
    """In a vector declared like [0:7], bit 7 is the lowest. Everywhere else in revcomp it is the highest."""
    wires, notes, names = list(function.wires), [], [wire.name for wire in function.wires]
    by_index = dict(register_bits(names))
    for name, where in registers(names):
        is_vector = f"\\{name}[" not in document.text  # An escaped name only looks like one.
        if is_vector and len(where) > 1 and by_index[name] == where[::-1]:
            wires[where[0] : where[-1] + 1] = [wires[i] for i in by_index[name]]
            notes.append(f"the lowest bit of {name} is {names[where[0]]} in the file, and {names[where[-1]]} here")
    return with_notes(replace(function, wires=tuple(wires)), *notes)


def _joined(operator: str, invert: bool, builder: Builder, reads: list[int]) -> int:
    return _JOINS[operator](builder, reads) ^ invert


def _reduction(operator: str) -> Make:
    """For &, | or ^, with or without a ~."""
    return partial(_joined, operator.strip("~"), "~" in operator)


class _Module:
    def __init__(self, document: Document) -> None:
        self.tokens, self.nets = Tokens(document), Nets(document)
        self.ranges: dict[str, tuple[int, ...]] = {}
        self.directions: dict[str, str] = {}
        self.assignments: list[tuple[Expression, Expression]] = []
        self.constants = [self.nets.gate((), make, None) for make in (lambda *_: FALSE, lambda *_: TRUE)]

    def read(self) -> Function:
        tokens, ports, kind, size = self.tokens, list[Expression](), "", tuple[int, ...]()
        tokens.expect("module")
        name = tokens.name()
        for separator in ("(", *[","] * limits.WIRES.most):
            if not tokens.skip(separator):
                break
            kind, size = self._kind() if tokens.next in _DECLARING else (kind, size)
            ports.append(self._declare(kind, size))
        tokens.expect(")")
        tokens.expect(";")
        while not tokens.skip("endmodule"):
            self._item()
        if tokens.next:
            raise tokens.unexpected()
        notes = [note for target, value in self.assignments for note in self._assign(target, value)]
        if unknown := [port for port in ports if port.name not in self.directions]:
            raise self.nets.error(
                f"the port {show(unknown[0].name)} is no input or output; declare it", unknown[0].offset
            )
        inputs, outputs = (
            [Port(net, net, p.offset) for p in ports if self.directions[p.name] == way for net in self._place(p)]
            for way in ("input", "output")
        )
        return self.nets.oracle(name, inputs, outputs, *notes[: yosys.MOST_WARNINGS])

    def _assign(self, target: Expression, value: Expression) -> list[str]:
        """Returns any warning."""
        wires, width = self._place(target), self._width(value)
        if value.kind == "gate" and len(wires) > 1:
            raise NotStructural("this gate drives several bits", self.tokens.document.at(target.offset))
        for net, bit in zip(wires, self._bits(value, max(len(wires), width)), strict=False):
            self.nets.drive(net, [bit], Builder.every, target.offset)
        if target.kind == "net" and target.name not in self.ranges and width > 1:
            return [f"{show(target.name)} is not declared, so it keeps only the lowest of {width} bits"]
        return []

    def _kind(self) -> tuple[str, tuple[int, ...]]:
        kind = self.tokens.take()
        self.tokens.skip("wire")
        return kind, self.tokens.selection()

    def _declare(self, kind: str, size: tuple[int, ...]) -> Expression:
        if self.tokens.next in _RESERVED or len(size) == 1:
            raise self.tokens.unexpected()
        net = Expression("net", self.tokens.offset, name=self.tokens.name())
        if kind and self.ranges.setdefault(net.name, size) != size:
            raise self.nets.error(f"{show(net.name)} is declared with two different ranges; keep one", net.offset)
        self.directions.update({net.name: kind} if kind in ("input", "output") else {})
        return net

    def _item(self) -> None:
        tokens = self.tokens
        if tokens.next not in (*_DECLARING, "assign", *_PRIMITIVES):
            raise tokens.unexpected()
        kind, size = self._kind() if tokens.next in _DECLARING else (tokens.take(), ())
        while True:
            if kind in _PRIMITIVES:
                self._primitive(kind)
            else:
                target = tokens.expression() if kind == "assign" else self._declare(kind, size)
                if kind == "assign" or tokens.next == "=":
                    tokens.expect("=")
                    self.assignments.append((target, tokens.expression()))
            if not tokens.skip(","):
                return tokens.expect(";")

    def _primitive(self, kind: str) -> None:
        tokens = self.tokens
        if tokens.next != "(":
            tokens.name()
        tokens.expect("(")
        pins = [tokens.expression()]
        while len(pins) < 2 or tokens.next == ",":
            tokens.expect(",")
            pins.append(tokens.expression())
        tokens.expect(")")
        split = -1 if kind in ("buf", "not") else 1
        value = Expression("gate", pins[0].offset, tuple(pins[split:]), _PRIMITIVES[kind])
        self.assignments += [(target, value) for target in pins[:split]]

    def _place(self, target: Expression) -> list[str]:
        """The nets of a selection or concatenation, lowest first. An undeclared name is one bit."""
        if target.kind == "join" and target.numbers == (1,):
            return [net for part in reversed(target.operands) for net in self._place(part)]
        if target.kind != "net":
            raise self.nets.error("only wires can be assigned to; name one here", target.offset)
        declared = self.ranges.get(target.name, ())
        if not (chosen := target.numbers or declared):
            return [target.name]
        high, low = chosen[0], chosen[-1]
        if (
            not declared
            or not all(min(declared) <= i <= max(declared) for i in chosen)
            or (high - low) * (declared[0] - declared[1]) < 0
        ):
            raise self.nets.error(
                f"this is outside the declared range of {show(target.name)}; correct it", target.offset
            )
        step = 1 if high >= low else -1
        return [f"{target.name}[{i}]" for i in range(low, high + step, step)]

    def _width(self, value: Expression) -> int:
        match value.kind:
            case "net":
                return len(self._place(value))
            case "number":
                return value.numbers[1]
            case "join":
                width = value.numbers[0] * sum(map(self._width, value.operands))
                limits.WIRES.check(width, "this concatenation has", self.tokens.document.at(value.offset))
                return width
            case "gate" | "&&" | "||" | "prefix" if value.name != "~":
                return 1
        return max(map(self._width, value.operands[value.kind == "?" :]))

    def _own(self, value: Expression) -> list[Hashable]:
        return self._bits(value, self._width(value))

    def _bits(self, value: Expression, width: int) -> list[Hashable]:
        """The value, with its bitwise operands widened first, as the standard says."""
        gate, kind, operands = partial(self.nets.gate, offset=value.offset), value.kind, value.operands
        bits: list[Hashable]
        if kind == "net":
            bits = list(self._place(value))
        elif kind == "number":
            bits = [self.constants[value.numbers[0] >> i & 1] for i in range(value.numbers[1])]
        elif kind == "join":
            bits = [bit for part in reversed(operands) for bit in self._own(part)] * value.numbers[0]
        elif kind == "gate":
            bits = [gate([bit for pin in operands for bit in self._own(pin)[:1]], _reduction(value.name))]
        elif kind == "prefix" and value.name == "~":
            bits = [gate([bit], _reduction("~&")) for bit in self._bits(operands[0], width)]
        elif kind == "prefix":
            bits = [gate(self._own(operands[0]), _reduction("~|" if value.name == "!" else value.name))]
        elif kind in ("&&", "||"):
            bits = [gate([gate(self._own(part), Builder.some) for part in operands], _reduction(kind[0]))]
        elif kind == "?":
            holds = gate(self._own(operands[0]), Builder.some)
            pairs = zip(self._bits(operands[1], width), self._bits(operands[2], width), strict=True)
            bits = [gate([holds, *pair], lambda builder, reads: builder.choose(*reads)) for pair in pairs]
        else:
            make = _reduction(kind if len(operands) % 2 == 0 else kind.strip("~"))
            bits = [gate(column, make) for column in zip(*(self._bits(part, width) for part in operands), strict=True)]
        return bits + [self.constants[0]] * (width - len(bits))
