"""The table of file formats."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Format:
    """`read` names a function from a `Document` to a function or netlist. `write` names one from a netlist to text."""

    name: str
    suffixes: tuple[str, ...]
    read: str | None
    write: str | None = None


FORMATS = {
    row.name: row
    for row in (
        Format("json", (".json",), "json_netlist:read", "json_netlist:write"),
        Format("qasm2", (".qasm", ".qasm2"), "qasm_reader:read", "qasm_writer:write_qasm2"),
        Format("qasm3", (".qasm3",), "qasm_reader:read", "qasm_writer:write_qasm3"),
        Format("real", (".real",), "real:read", "real:write"),
        Format("tfc", (".tfc",), "tfc:read", "tfc:write"),
        Format("qc", (".qc",), None, "qc:write"),
        Format("verilog", (".v",), None, "verilog:write"),
        Format("svg", (".svg",), None, "svg:write"),
        Format("pla", (".pla", ".esop"), "pla:read"),
        Format("spec", (".spec",), "spec:read"),
        Format("csv", (".csv", ".tsv"), "csv_table:read"),
        Format("list", (".lst", ".c", ".h"), "lists:read"),
        Format("npy", (".npy",), "npy:read"),
    )
}

READABLE = ("rev", *(name for name, row in FORMATS.items() if row.read))
WRITABLE = tuple(name for name, row in FORMATS.items() if row.write)


def by_suffix(suffix: str) -> str | None:
    return next((name for name, row in FORMATS.items() if suffix.lower() in row.suffixes), None)
