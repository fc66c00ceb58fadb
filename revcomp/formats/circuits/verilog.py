"""Structural Verilog: one module of gate primitives, with wire i as bit i of `wires_in` and `wires_out`."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator

from revcomp.circuit.gate import flip
from revcomp.circuit.netlist import Netlist
from revcomp.formats.circuits import reversible
from revcomp.formats.circuits.legend import legend
from revcomp.formats.document import Document
from revcomp.formats.networks import verilog
from revcomp.ir.model import Function
from revcomp.support import limits
from revcomp.support.wires import register

_WIDTH = re.compile(r"input \[([0-9]{1,9}):0\] wires_in;")
_GATE = re.compile(r"(?:and \(c\w+, ([^()]+)\);\s*)?wire n\w+; (?:xor|not) \((n\w+), ([^,()]+)(?:, ([^,()]+))?\);")


def read(document: Document) -> Netlist | Function:
    """A file that `write` made is a circuit again. Any other is a logic network."""
    if (header := _WIDTH.search(document.text)) and int(header[1]) < limits.WIRES.most:
        width, gates = int(header[1]) + 1, []
        wire = {f"wires_in[{i}]": i for i in range(width)}
        with contextlib.suppress(KeyError):
            for factors, made, old, control in _GATE.findall(document.text):
                names = [name for name in (factors or control).split(", ") if name]
                gates.append(flip(wire[old], *(~wire[name[1:]] if name[0] == "~" else wire[name] for name in names)))
                wire[made] = wire.pop(old)
            found = reversible.netlist(register("w", width), gates, document, constants_known=False)
            distinct = all(len({*gate.wires}) == len(gate.wires) for gate in gates)
            if distinct and _code("".join(write(found))) == _code(document.text):
                return found
    return verilog.read(document)


def _code(text: str) -> list[str]:
    """The words, without comments or the module's name."""
    return re.sub(r"//.*", "", text).split()[2:]


def write(netlist: Netlist) -> Iterator[str]:
    reversible.require_classical(netlist, "Verilog")
    nets = [f"wires_in[{i}]" for i in range(len(netlist.wires))]
    yield from legend(netlist, "//", nets)
    yield f"module rc_{re.sub('[^A-Za-z0-9_]', '_', netlist.name)[:200]} (wires_in, wires_out);\n"
    yield f"  input [{len(nets) - 1}:0] wires_in;\n  output [{len(nets) - 1}:0] wires_out;\n"
    for g, gate in enumerate(netlist.gates.as_nots()):
        (target,) = gate.targets
        controls = [nets[c] if c >= 0 else f"~{nets[~c]}" for c in gate.controls]
        if len(controls) > 1:
            yield f"  wire c{g}; and (c{g}, {', '.join(controls)});\n"
            controls = [f"c{g}"]
        yield f"  wire n{g}; {'xor' if controls else 'not'} (n{g}, {', '.join([nets[target], *controls])});\n"
        nets[target] = f"n{g}"
    yield from (f"  buf (wires_out[{i}], {net});\n" for i, net in enumerate(nets))
    yield "endmodule\n"
