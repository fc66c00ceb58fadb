"""The `.bench` netlists of the ISCAS benchmarks, with the constants and look-up tables that ABC writes in them."""

from __future__ import annotations

import re
from functools import partial

from revcomp.formats.document import Document
from revcomp.formats.networks.nets import Nets, Port
from revcomp.ir.model import Function
from revcomp.ir.network import FALSE, TRUE, Builder
from revcomp.support.arrays import ones

_PORT = re.compile(r"(INPUT|OUTPUT)\s*\(\s*([^\s(),=]+)\s*\)", re.IGNORECASE)
_GATE = re.compile(r"([^\s(),=]++)\s*+=\s*+(\w++)\s*+(?:0x([0-9a-f]++)\s*+)?(?:\(([^()=]*)\))?", re.IGNORECASE)
_CONSTANTS = {"gnd": FALSE, "vdd": TRUE}
_WIDEST_TABLE = 15


def read(document: Document) -> Function:
    nets, inputs, outputs = Nets(document), list[Port](), list[Port]()
    for text, offset in document.lines():
        if port := _PORT.fullmatch(text):
            (inputs if port[1].upper() == "INPUT" else outputs).append(Port(port[2], port[2], offset))
        elif gate := _GATE.fullmatch(text):
            _add_gate(gate, nets, offset)
        elif inputs or outputs or "=" in text or "(" in text:  # Plain words above the ports are a title.
            raise document.error("cannot read this line; write INPUT(a), OUTPUT(y) or y = AND(a, b)", offset)
    return nets.oracle(document.name, inputs, outputs)


def _add_gate(gate: re.Match[str], nets: Nets, offset: int) -> None:
    net, kind, table, listed = gate.groups()
    reads = (listed or "").replace(",", " ").split()
    if kind.lower() in _CONSTANTS and not reads:
        nets.constant(net, _CONSTANTS[kind.lower()], offset)
    elif table is None:
        nets.drive_by_name(net, kind, reads, offset)
    elif kind.upper() == "LUT" and len(reads) <= _WIDEST_TABLE and int(table, 16).bit_length() <= 1 << len(reads):
        nets.drive(net, reads, partial(_look_up, int(table, 16)), offset)
    else:
        raise nets.error(
            f"a table has a bit for each state of at most {_WIDEST_TABLE} signals; write it as in LUT 0x8 (a, b)",
            offset,
        )


def _look_up(table: int, builder: Builder, reads: list[int]) -> int:
    """Bit x of the table is the value where the signals spell x, with the first as its lowest bit."""
    return builder.some(builder.every(read ^ ~x >> i & 1 for i, read in enumerate(reads)) for x in ones(table))
