"""The commands. Each hands its arguments to `revcomp.cli.actions`, which loads only when one runs."""

from __future__ import annotations

import atexit
import gc
import importlib
import logging
import os
import sys
from typing import Annotated, Any

import typer

import revcomp
from revcomp.cli import flags
from revcomp.support.errors import RevcompError

INTERRUPTED, BROKEN_PIPE = 130, 141

app = typer.Typer(
    help="Compile permutations and truth tables to verified reversible and quantum circuits.",
    epilog="Exit codes: 0 done, 1 circuit and function differ, 2 bad input or usage, "
    "3 impossible with that gate set and budget.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _act(command: str, arguments: dict[str, Any]) -> None:
    try:
        getattr(importlib.import_module("revcomp.cli.actions"), command)(arguments)
        sys.stdout.flush()
    except RevcompError as error:
        print(f"error: {error}", file=sys.stderr)
        raise typer.Exit(error.exit_code) from None
    except KeyboardInterrupt:
        print("interrupted; nothing was written", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None
    except MemoryError:
        print("error: out of memory; try --effort fast or a smaller function", file=sys.stderr)
        raise typer.Exit(2) from None
    except OSError as error:  # Files report their own errors, so this is standard output.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise typer.Exit(BROKEN_PIPE) from None
        print(f"error: cannot write the output: {error.strerror}; choose a file with -o", file=sys.stderr)
        raise typer.Exit(2) from None


def _show_version(asked: bool) -> None:
    if asked:
        print(f"revcomp {revcomp.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def compile(
    file: flags.File,
    output: flags.Output = None,
    format: flags.Format = None,
    function: flags.Function = None,
    gates: flags.Gates = "nct",
    minimize: flags.Minimize = None,
    clean: flags.Clean = None,
    dirty: flags.Dirty = None,
    burnable: flags.Burnable = None,
    garbage: flags.Garbage = None,
    route: flags.Route = "auto",
    lowering: flags.Lowering = "auto",
    effort: flags.Effort = "normal",
    seed: flags.Seed = 0,
    jobs: flags.Jobs = None,
    restarts: flags.Restarts = 2,
    scheduler: flags.Scheduler = None,
    embed: flags.Embed = None,
    bit_order: flags.BitOrder = "lsb",
    input_format: flags.InputFormat = None,
    encoding: flags.Encoding = None,
    radix: flags.Radix = None,
    inputs: flags.Inputs = None,
    count_from: flags.CountFrom = None,
) -> None:
    """Compile a function, or optimise and re-lower a circuit.

    With no ancilla flag, the circuit has the fewest ancillas that the gate set allows.
    """
    _act("compile", locals())


@app.command()
def verify(
    file: Annotated[str, typer.Argument(metavar="SPEC", help="The function, or another circuit.")],
    netlist: Annotated[str, typer.Argument(metavar="NETLIST", help="The circuit to check.")],
    function: flags.Function = None,
    bit_order: Annotated[
        str | None, typer.Option(metavar="ORDER", help="msb if another tool put SPEC's high bits first.")
    ] = None,
    input_format: flags.InputFormat = None,
    encoding: flags.Encoding = None,
    radix: flags.Radix = None,
    inputs: flags.Inputs = None,
    count_from: flags.CountFrom = None,
) -> None:
    """Check a circuit against a function.

    Prints a counterexample if they differ.
    """
    _act("verify", locals())


@app.command()
def run(
    file: flags.File,
    state: Annotated[
        list[str],
        typer.Argument(metavar="INPUT...", help="A number such as 5, 0b101 or 0x5, or values such as x=5 k=1."),
    ],
    function: flags.Function = None,
    input_format: flags.InputFormat = None,
    encoding: flags.Encoding = None,
    radix: flags.Radix = None,
    inputs: flags.Inputs = None,
    count_from: flags.CountFrom = None,
) -> None:
    """Print the output for one input."""
    _act("run", locals())


@app.command()
def info(
    file: flags.File,
    word: Annotated[bool, typer.Option("--word", help="Also print the function as a word in t1 and t2.")] = False,
    function: flags.Function = None,
    input_format: flags.InputFormat = None,
    encoding: flags.Encoding = None,
    radix: flags.Radix = None,
    inputs: flags.Inputs = None,
    count_from: flags.CountFrom = None,
) -> None:
    """Describe a function, and the ancillas that it needs."""
    _act("info", locals())


@app.command()
def draw(
    file: flags.File,
    output: flags.Output = None,
    max_gates: Annotated[int, typer.Option(metavar="N", min=1, help="Cut the diagram after this many gates.")] = 200,
    function: flags.Function = None,
    gates: Annotated[
        str | None, typer.Option(metavar="SET", help="Compile to this gate set first; nct for a function.")
    ] = None,
    clean: flags.Clean = None,
    dirty: flags.Dirty = None,
    effort: flags.Effort = "normal",
    embed: flags.Embed = None,
    input_format: flags.InputFormat = None,
    encoding: flags.Encoding = None,
    radix: flags.Radix = None,
    inputs: flags.Inputs = None,
    count_from: flags.CountFrom = None,
) -> None:
    """Draw a circuit as text, or as SVG if OUT ends in .svg. A function is compiled first."""
    _act("draw", locals())


@app.command()
def tradeoff(
    file: flags.File,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="OUT.svg", help="Also plot the front.")
    ] = None,
    max_ancillas: Annotated[int | None, typer.Option(metavar="N", min=0, help="The largest budget to try.")] = None,
    function: flags.Function = None,
    gates: flags.Gates = "nct",
    minimize: flags.Minimize = None,
    effort: flags.Effort = "normal",
    seed: flags.Seed = 0,
    jobs: flags.Jobs = None,
    embed: flags.Embed = None,
    input_format: flags.InputFormat = None,
    encoding: flags.Encoding = None,
    radix: flags.Radix = None,
    inputs: flags.Inputs = None,
    count_from: flags.CountFrom = None,
) -> None:
    """Print the Pareto front of ancillas against cost."""
    _act("tradeoff", locals())


class _Once(logging.Handler):
    """Prints the first notice that kernels are being compiled, and no other."""

    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr)
        self.setLevel(logging.CRITICAL)


def main() -> None:
    # Loading numba makes many objects and no garbage. Looking for some would take a quarter of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream, errors in ((sys.stdout, "strict"), (sys.stderr, "backslashreplace")):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(encoding="utf-8", errors=errors, newline="\n")
    log = logging.getLogger("revcomp.kernels")
    log.setLevel(logging.INFO)
    log.addHandler(_Once())
    log.propagate = False
    app(prog_name="revcomp")
