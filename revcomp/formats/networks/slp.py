"""The straight-line programs of NIST's circuit collection. Each line is a gate, its output and its inputs."""

from __future__ import annotations

import re

from revcomp.formats.document import Document, Line
from revcomp.formats.networks.nets import Nets, Port, one_of_several
from revcomp.ir.model import Function
from revcomp.ir.network import FALSE, TRUE
from revcomp.support import limits
from revcomp.support.choices import choose
from revcomp.support.errors import InputError, show

_RANGE = re.compile(r"([^0-9:]+)([0-9]{1,9}):\1([0-9]{1,9})")
_SYNTAX = ["gatename", "output", "inputs"]


def read(document: Document) -> Function:
    if not (circuits := _circuits(document)):
        raise InputError(f"{document.file} has no line `begin circuit NAME`; add it above `Inputs:`")
    name = choose(document.function or next(iter(circuits)), circuits, "circuit")
    notes = [one_of_several("circuit", name)] if len(circuits) > 1 and not document.function else []
    nets, ports, lines = Nets(document), {"inputs": list[Port](), "outputs": list[Port]()}, iter(circuits[name])
    nets.constant("0", FALSE, None)
    nets.constant("1", TRUE, None)
    for line in lines:
        if _says(line, "begin slp"):
            break
        key, colon, listed = line.text.partition(":")
        if (key := key.strip().lower()) in ports:
            ports[key] += [port for word in listed.split() for port in _ports(word, line, document)]
            limits.WIRES.check(len(ports[key]), "this line brings", document.at(line.offset))
        elif not colon or (key == "gatesyntax" and listed.lower().split() != _SYNTAX):
            raise document.error(
                "expected `Inputs:`, `Outputs:`, `GateSyntax: GateName Output Inputs` or `begin SLP`", line.offset
            )
    for line in lines:
        if _says(line, "end slp"):
            return nets.oracle(name, ports["inputs"], ports["outputs"], *notes)
        gate, *signals = line.text.split()
        nets.drive_by_name("".join(signals[:1]), gate, signals[1:], line.offset)
    raise InputError(f"{document.file} ends before `end SLP`; is the file cut short?")


def _says(line: Line, words: str) -> bool:
    return line.text.lower().split()[:2] == words.split()


def _circuits(document: Document) -> dict[str, list[Line]]:
    """The lines of each circuit. A comment starts with # or %."""
    circuits: dict[str, list[Line]] = {}
    current: list[Line] = []
    for text, offset in document.lines():
        line = Line(text.partition("%")[0].strip(), offset)
        if _says(line, "begin circuit"):
            if (name := " ".join(line.text.split()[2:]) or document.name) in circuits:
                raise document.error(f"the circuit {show(name)} is defined twice; rename one of them", offset)
            current = circuits[name] = []
        elif line.text:
            current.append(line)
    return circuits


def _ports(word: str, line: Line, document: Document) -> list[Port]:
    """A name, or a range of them such as `u0:u7`."""
    if ":" not in word:
        return [Port(word, word, line.offset)]
    if not (match := _RANGE.fullmatch(word)):
        raise document.error(f"{show(word)} is no range of names; write it like u0:u7", line.offset)
    first, last = int(match[2]), int(match[3])
    limits.WIRES.check(abs(last - first) + 1, "this range has", document.at(line.offset))
    step = 1 if first <= last else -1
    names = (f"{match[1]}{i}" for i in range(first, last + step, step))
    return [Port(name, name, line.offset) for name in names]
