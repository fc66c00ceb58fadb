"""Structural Verilog: one module of gate primitives, with wire i as bit i of `wires_in` and `wires_out`."""

from __future__ import annotations

import re
from collections.abc import Iterator

from revcomp.circuit.netlist import Netlist
from revcomp.formats.circuits.legend import legend
from revcomp.formats.circuits.reversible import require_classical


def write(netlist: Netlist) -> Iterator[str]:
    require_classical(netlist, "Verilog")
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
