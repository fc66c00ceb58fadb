"""The comment that tells which wire is what, in every text format that we write, and reading it back."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from revcomp.circuit.gatesets import GATE_SETS
from revcomp.circuit.netlist import Netlist, fits
from revcomp.support.text import printable
from revcomp.support.wires import ENDS, STARTS, Wire

_STRING = r'"(?:[^"\\\n]|\\.)*+"'
_TITLE = re.compile(
    rf"revcomp circuit ({_STRING}), gates (\S+), bit order (lsb|msb), embedding (inplace|xor|minimal|phase|fresh)"
)
_WIRE = re.compile(
    rf"^(?://|#) \S+ is ({_STRING}): ({'|'.join(STARTS)}) -> ({'|'.join(ENDS)})(?: as ({_STRING}))?"
    r"(?:, below (0x[0-9a-f]+))?",
    re.MULTILINE,
)


def quoted(text: str) -> str:
    """A JSON string that stays on one line."""
    return printable(json.dumps(text, ensure_ascii=False))


def legend(netlist: Netlist, mark: str, identifiers: Sequence[str]) -> Iterator[str]:
    """Comment lines that start with `mark`. Users' names appear only here, quoted, so they cannot break a file."""
    yield f"{mark} revcomp circuit {quoted(netlist.name)}, gates {netlist.gate_set}, "
    yield f"bit order {netlist.bit_order}, embedding {netlist.embedding}\n"
    for identifier, wire in zip(identifiers, netlist.wires, strict=True):
        output = f" as {quoted(wire.output)}" if wire.output is not None else ""
        below = f", below {wire.modulus:#x}" if wire.modulus else ""
        kind = f" ({wire.ancilla} ancilla)" if wire.ancilla else ""
        yield f"{mark} {identifier} is {quoted(wire.name)}: {wire.start} -> {wire.end}{output}{below}{kind}\n"


def with_legend(netlist: Netlist, text: str, constants_known: bool) -> Netlist:
    """Restores what a legend says, unless the file has been edited away from it."""
    title, rows = _TITLE.search(text), _WIRE.findall(text)
    if not title or len(rows) != len(netlist.wires):
        return netlist
    try:
        name = json.loads(title[1])
        wires = tuple(
            Wire(
                json.loads(label), start, end, json.loads(output) if output else None, int(below, 16) if below else None
            )
            for label, start, end, output, below in rows
        )
    except ValueError:
        return netlist
    if constants_known and list(map(constant_and_garbage, wires)) != list(map(constant_and_garbage, netlist.wires)):
        return netlist
    gate_set = title[2] if title[2] in GATE_SETS and fits(netlist.gates, GATE_SETS[title[2]]) else netlist.gate_set
    return replace(netlist, name=name, wires=wires, gate_set=gate_set, bit_order=title[3], embedding=title[4])


def constant_and_garbage(wire: Wire) -> tuple[str, bool]:
    """All that RevLib's and Maslov's formats can say of a wire: "0", "1" or "-", and whether it ends as garbage."""
    return {"zero": "0", "one": "1"}.get(wire.start, "-"), wire.end == "garbage"
