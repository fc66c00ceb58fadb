"""The command's arguments and flags, each declared once. Their choices come from the registries of each stage."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, is_dataclass
from typing import Annotated, Any

import typer

from revcomp.circuit.gatesets import GATE_SETS, METRICS
from revcomp.formats.registry import READABLE, WRITABLE
from revcomp.planner.names import LOWERING_NAMES, ROUTE_NAMES
from revcomp.support.wires import BIT_ORDERS, EMBEDDINGS, MATRIX_KINDS, TRUTH_ORDERS
from revcomp.synthesis.registry import EFFORTS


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
Prove = Annotated[bool, typer.Option("--prove", help="Try harder for a proof, and exit with 3 if there is none.")]


@dataclass(frozen=True)
class Reading:
    """What a file leaves unclear."""

    function: Annotated[str | None, _flag("NAME", "The definition, array or sheet to use, if the file has several")] = (
        None
    )
    define: Annotated[
        list[str] | None, _flag("NAME=VALUE", "Replace a constant of a .rev file", (), "--define", "-D")
    ] = None
    input_format: Annotated[str | None, _flag("F", "The input format, if it is not recognised", READABLE)] = None
    encoding: Annotated[str | None, _flag("NAME", "The input's code page, if it is not Unicode or Windows-1252")] = None
    radix: Annotated[int | None, _flag("N", "The base of a table's numbers", ("2", "8", "10", "16"))] = None
    inputs: Annotated[int | None, _flag("N", "How many of a table's bits are inputs")] = None
    count_from: Annotated[int | None, _flag("N", "The number that a table counts from", ("0", "1"))] = None
    columns: Annotated[
        str | None, _flag("A,B,...", "The columns of a sheet to read, by name or from 1, inputs and low bits first")
    ] = None
    matrix: Annotated[str | None, _flag("KIND", "What a square matrix of 0s and 1s is", MATRIX_KINDS)] = None
    truth_order: Annotated[str | None, _flag("ORDER", "Which input a string of bits starts with", TRUTH_ORDERS)] = None


@dataclass(frozen=True)
class Target:
    """The circuit that is wanted, and how hard to look for it."""

    gates: Annotated[str | None, _flag("SET", "The gate set (nct by default)", GATE_SETS)] = None
    minimize: Annotated[str | None, _flag("METRIC", "What to minimise, if not the gate set's own metric", METRICS)] = (
        None
    )
    embed: Annotated[str | None, _flag("HOW", "How to make the function reversible", EMBEDDINGS)] = None
    measure: Annotated[bool, typer.Option("--measure", help="Let the circuit clear ancillas by measuring them.")] = (
        False
    )
    effort: Annotated[str, _flag("E", "How much to search", EFFORTS)] = "normal"
    seed: Annotated[int, _flag("S", "The seed of the searches")] = 0
    jobs: Annotated[int | None, _flag("J", "How many searches run at once; one per core if left out")] = None


@dataclass(frozen=True)
class Ancillas:
    """The budget."""

    clean: Annotated[
        str | None, _flag("N", "Ancillas that start at zero and are restored; `any` for as many as help")
    ] = None
    dirty: Annotated[int | None, _flag("N", "Ancillas that start in any state and are restored")] = None
    burnable: Annotated[int | None, _flag("N", "Ancillas that start at zero and may end as garbage")] = None
    garbage: Annotated[int | None, _flag("N", "Ancillas that start in any state and may end as garbage")] = None


@dataclass(frozen=True)
class Method:
    """Choices that the compiler otherwise makes."""

    route: Annotated[str, _flag("R", "The synthesis method", ROUTE_NAMES)] = "auto"
    lowering: Annotated[str, _flag("L", "The construction for wide gates", LOWERING_NAMES)] = "auto"
    restarts: Annotated[int, _flag("N", "How many independent searches to run")] = 2
    scheduler: Annotated[str | None, _flag("ADDRESS", "Run the searches on this Dask cluster")] = None
    prove: Prove = False
    nested: Annotated[bool, typer.Option("--nested", help="Keep calls and loops, as definitions in the file.")] = False
    bit_order: Annotated[str, _flag("ORDER", "Which bit of each register comes first", BIT_ORDERS)] = "lsb"


def spread(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer must see it: a parameter that is one of the groups above becomes that group's flags."""
    parameters = inspect.signature(command, eval_str=True).parameters.values()
    groups = {
        parameter.name: (group, inspect.get_annotations(group, eval_str=True))
        for parameter in parameters
        if isinstance(group := parameter.annotation, type) and is_dataclass(group)
    }
    listed = [parameter for parameter in parameters if parameter.name not in groups]
    for group, types in groups.values():
        listed += [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=getattr(group, name), annotation=kind)
            for name, kind in types.items()
        ]

    def gathered(**values: Any) -> None:
        filled = {name: group(**{flag: values.pop(flag) for flag in types}) for name, (group, types) in groups.items()}
        command(**values, **filled)

    gathered.__name__, gathered.__doc__ = command.__name__, command.__doc__
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in listed}
    gathered.__dict__["__signature__"] = inspect.Signature(listed)
    return gathered
