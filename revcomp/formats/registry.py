"""The table of file formats."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Format:
    """`read` names a function from a `Document` to a function or netlist. `write` names one from a netlist to text.

    `options` are those that the reader heeds.
    """

    name: str
    suffixes: tuple[str, ...]
    read: str | None
    write: str | None = None
    options: tuple[str, ...] = ("encoding",)


NESTED = ("json", "qasm2", "qasm3")
"""The formats that can keep calls."""
_LIST = ("inputs", "count_from", "matrix")
_NAMED = ("encoding", "function")
_SHEET = (*_LIST, "radix", "columns")

FORMATS = {
    row.name: row
    for row in (
        Format("json", (".json",), "circuits.json_netlist:read", "circuits.json_writer:write", ("encoding", *_LIST)),
        Format("qasm2", (".qasm", ".qasm2"), "circuits.qasm_reader:read", "circuits.qasm_writer:write_qasm2"),
        Format("qasm3", (".qasm3",), "circuits.qasm_reader:read", "circuits.qasm_writer:write_qasm3"),
        Format("real", (".real",), "circuits.real:read", "circuits.real:write"),
        Format("tfc", (".tfc",), "circuits.tfc:read", "circuits.tfc:write"),
        Format("qc", (".qc",), "circuits.qc:read", "circuits.qc:write"),
        Format("verilog", (".v", ".sv"), "circuits.verilog:read", "circuits.verilog:write", _NAMED),
        Format("qir", (".ll",), None, "circuits.qir:write"),
        Format("svg", (".svg",), None, "pictures.svg:write"),
        Format("pla", (".pla", ".esop"), "tables.pla:read"),
        Format("spec", (".spec",), "tables.spec:read"),
        Format("csv", (".csv", ".tsv"), "tables.csv_table:read", None, ("encoding", *_SHEET)),
        Format("xlsx", (".xlsx", ".xlsm"), "tables.xlsx:read", None, ("function", *_SHEET)),
        Format("bits", (".tt", ".truth"), "tables.bits:read", None, ("encoding", "truth_order")),
        Format(
            "list",
            (".lst", ".c", ".h"),
            "tables.lists:read",
            None,
            ("encoding", "function", "radix", "truth_order", *_LIST),
        ),
        Format("aiger", (".aig", ".aag"), "networks.aiger:read"),
        Format("blif", (".blif",), "networks.blif:read", None, _NAMED),
        Format("bristol", (".bristol",), "networks.bristol:read"),
        Format("bench", (".bench",), "networks.bench:read"),
        Format("slp", (".slp", ".ncff"), "networks.slp:read", None, _NAMED),
        Format("dimacs", (".cnf", ".dimacs"), "networks.dimacs:read"),
        Format("npy", (".npy",), "tables.npy:read", None, _LIST),
    )
}

READABLE = ("rev", *(name for name, row in FORMATS.items() if row.read))
WRITABLE = tuple(name for name, row in FORMATS.items() if row.write)


def by_suffix(suffix: str) -> str | None:
    return next((name for name, row in FORMATS.items() if suffix.lower() in row.suffixes), None)
