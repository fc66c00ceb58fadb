"""The command's arguments and flags. Their choices come from the tables of each stage."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Annotated, Any

import typer

from revcomp.circuit.gatesets import GATE_SETS, METRICS
from revcomp.compiler.names import LOWERING_NAMES, ROUTE_NAMES
from revcomp.formats.table import READABLE, WRITABLE
from revcomp.support.wires import BIT_ORDERS, EMBEDDINGS
from revcomp.synthesis.table import EFFORTS


def _flag(metavar: str, purpose: str, choices: Iterable[str] = (), *names: str) -> Any:
    listed = ", ".join(choices)
    return typer.Option(*names, metavar=metavar, help=f"{purpose}: {listed}." if listed else f"{purpose}.")


File = Annotated[
    str, typer.Argument(metavar="FILE", help="A .rev file, a truth table or a circuit; - for standard input.")
]
Output = Annotated[str | None, _flag("OUT", "The file to write; standard output if left out", (), "--output", "-o")]
Format = Annotated[
    str | None, _flag("F", "The output format, if OUT's suffix does not say (json by default)", WRITABLE)
]

Function = Annotated[str | None, _flag("NAME", "The definition to use, instead of the file's last")]
InputFormat = Annotated[str | None, _flag("F", "The input format, if it is not recognised", READABLE)]
Encoding = Annotated[str | None, _flag("NAME", "The input's code page, if it is not Unicode or Windows-1252")]
Radix = Annotated[int | None, _flag("N", "The base of a table's numbers", ("2", "8", "10", "16"))]
Inputs = Annotated[int | None, _flag("N", "How many of a table's bits are inputs")]
CountFrom = Annotated[int | None, _flag("N", "The number that a table counts from", ("0", "1"))]

Gates = Annotated[str, _flag("SET", "The gate set", GATE_SETS)]
Minimize = Annotated[str | None, _flag("METRIC", "What to minimise, if not the gate set's own metric", METRICS)]
Clean = Annotated[int | None, _flag("N", "Ancillas that start at zero and are restored")]
Dirty = Annotated[int | None, _flag("N", "Ancillas that start in any state and are restored")]
Burnable = Annotated[int | None, _flag("N", "Ancillas that start at zero and may end as garbage")]
Garbage = Annotated[int | None, _flag("N", "Ancillas that start in any state and may end as garbage")]
Route = Annotated[str, _flag("R", "The synthesis method", ROUTE_NAMES)]
Lowering = Annotated[str, _flag("L", "The construction for wide gates", LOWERING_NAMES)]
Effort = Annotated[str, _flag("E", "How much to search", EFFORTS)]
Seed = Annotated[int, _flag("S", "The seed of the searches")]
Jobs = Annotated[int | None, _flag("J", "How many searches run at once; one per core if left out")]
Restarts = Annotated[int, _flag("N", "How many independent searches to run")]
Scheduler = Annotated[str | None, _flag("ADDRESS", "Run the searches on this Dask cluster")]
Embed = Annotated[str | None, _flag("HOW", "How to make the function reversible", EMBEDDINGS)]
BitOrder = Annotated[str, _flag("ORDER", "Which bit of each register comes first", BIT_ORDERS)]
