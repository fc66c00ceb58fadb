"""Named signals that a file defines in any order, and the oracle that they make."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from revcomp.formats.document import Document
from revcomp.ir import model
from revcomp.ir.expression import Network, bits
from revcomp.ir.model import Function
from revcomp.ir.network import Builder
from revcomp.ir.steps.updates import Xor
from revcomp.support import limits
from revcomp.support.errors import InputError, show
from revcomp.support.wires import Wire

Make = Callable[[Builder, list[int]], int]
"""Builds a signal from the literals of those that it reads."""


def _inverted(make: Make) -> Make:
    return lambda builder, reads: make(builder, reads) ^ 1


_PLAIN: dict[str, Make] = {"AND": Builder.every, "OR": Builder.some, "XOR": Builder.parity}
_NEGATED = {"NAND": _inverted(Builder.every), "NOR": _inverted(Builder.some), "XNOR": _inverted(Builder.parity)}
_OF_ONE: dict[str, Make] = {"NOT": _inverted(Builder.every), "BUF": Builder.every, "BUFF": Builder.every}
_GATES = _PLAIN | _NEGATED | _OF_ONE


class Port(NamedTuple):
    net: Hashable
    name: str
    offset: int | None = None


class _Driver(NamedTuple):
    reads: Sequence[Hashable]
    make: Make
    offset: int | None


class Nets:
    """An offset is a place in the text, or None in a binary file."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self._drivers: dict[Hashable, _Driver] = {}

    def error(self, message: str, offset: int | None) -> InputError:
        return (
            InputError(f"{self.document.file}: {message}") if offset is None else self.document.error(message, offset)
        )

    def drive(self, net: Hashable, reads: Sequence[Hashable], make: Make, offset: int | None) -> None:
        if net in self._drivers:
            raise self.error(f"{_named(net)} is driven twice; keep one of its definitions", offset)
        limits.NETWORK.check(len(self._drivers) + 1, f"{self.document.file} has over")
        self._drivers[net] = _Driver(reads, make, offset)

    def gate(self, reads: Sequence[Hashable], make: Make, offset: int | None) -> Hashable:
        """A signal with no name."""
        self.drive(net := (len(self._drivers),), reads, make, offset)
        return net

    def drive_by_name(self, net: Hashable, gate: str, reads: Sequence[Hashable], offset: int) -> None:
        """The gate is one of the usual ones, such as NAND."""
        kind = gate.upper()
        if kind in ("DFF", "LATCH"):
            raise self.error(no_latch("this flip-flop"), offset)
        if kind not in _GATES:
            raise self.error(f"unknown gate {show(gate)}; use {', '.join(_GATES)}", offset)
        if not reads or (kind in _OF_ONE) != (len(reads) == 1):
            wanted = "one signal" if kind in _OF_ONE else "two signals or more"
            raise self.error(f"{kind} reads {wanted}, not {len(reads)}; correct this gate", offset)
        self.drive(net, reads, _GATES[kind], offset)

    def constant(self, net: Hashable, literal: int, offset: int | None) -> None:
        self.drive(net, (), lambda builder, reads: literal, offset)

    def oracle(self, name: str, inputs: Sequence[Port], outputs: Sequence[Port], *notes: str) -> Function:
        if not inputs or not outputs:
            raise self.error(f"the network has no {'outputs' if inputs else 'inputs'}; an oracle needs some", None)
        limits.WIRES.check(len(inputs) + len(outputs), "this network has")
        builder, known = Builder(len(inputs)), dict[Hashable, int]()
        for i, port in enumerate(inputs):
            if port.net in known or port.net in self._drivers:
                problem = "listed twice" if port.net in known else "also driven by a gate"
                raise self.error(f"the input {_named(port.net)} is {problem}; rename one of them", port.offset)
            known[port.net] = 2 * i + 2
        for port in outputs:
            self._resolve(port, builder, known)
        logic = builder.logic([known[port.net] for port in outputs])
        step = Xor(len(inputs), len(outputs), Network(bits(len(inputs)), logic))
        return model.oracle(name, distinct([port.name for port in (*inputs, *outputs)]), step, *notes)

    def _resolve(self, port: Port, builder: Builder, known: dict[Hashable, int]) -> None:
        stack, open_ = [(port.net, port.offset)], dict[Hashable, None]()
        while stack:
            net, offset = stack[-1]
            if net in known:
                stack.pop()
            elif (driver := self._drivers.get(net)) is None:
                raise self.error(f"nothing drives {_named(net)}; define it, or declare it as an input", offset)
            elif missing := [read for read in driver.reads if read not in known]:
                open_[net] = None
                if looped := [read for read in missing if read in open_]:
                    loop = list(open_)[list(open_).index(looped[0]) :]
                    named = next((each for each in loop if not isinstance(each, tuple)), net)
                    raise self.error(
                        f"{_named(named)} depends on itself; an oracle has no loop, so cut it", driver.offset
                    )
                stack += [(read, driver.offset) for read in missing]
            else:
                known[net] = driver.make(builder, [known[read] for read in driver.reads])
                open_.pop(net, None)


def distinct(names: Sequence[str]) -> list[Wire]:
    """Wires with these names. One that is taken, as when an input is also an output, gets a suffix."""
    taken: dict[str, int] = {}
    for name in names:
        unique = name
        while unique in taken:
            taken[name] += 1
            unique = f"{name}_{taken[name]}"
        taken[unique] = 0
    return [Wire(name) for name in taken]


def _named(net: Hashable) -> str:
    return f"signal {show(net)}"


def no_latch(what: str) -> str:
    return (
        f"{what} holds state, but an oracle is combinational; cut it into an output and an input, or unroll the design"
    )


def one_of_several(kind: str, name: str) -> str:
    return f"the {kind} {show(name)} is read; --function names another"
