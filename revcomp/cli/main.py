"""The commands. Each hands its arguments to `revcomp.cli.actions`, which loads only when one runs."""

from __future__ import annotations

import atexit
import gc
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Annotated

import typer

import revcomp
from revcomp.cli import flags, interrupt
from revcomp.support import garbage
from revcomp.support.errors import RevcompError

BROKEN_PIPE = 141

app = typer.Typer(
    help="Compile permutations and truth tables to verified reversible and quantum circuits.",
    epilog="Exit codes: 0 done, 1 circuit and function differ, 2 bad input or usage, "
    "3 impossible with that gate set and budget, or no proof under --prove.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


@contextmanager
def _reporting() -> Iterator[None]:
    """Turns what a command raises into a message and an exit code."""
    try:
        with interrupt.watching():
            yield
            sys.stdout.flush()
    except RevcompError as error:
        print(f"error: {error}", file=sys.stderr)
        raise typer.Exit(error.exit_code) from None
    except KeyboardInterrupt:
        print(interrupt.message(), file=sys.stderr)
        raise typer.Exit(interrupt.INTERRUPTED) from None
    except MemoryError:
        print(
            "error: out of memory; split the function, or see what it needs under Limits in the manual",
            file=sys.stderr,
        )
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
@flags.spread
def compile(
    file: flags.File,
    output: flags.Output = None,
    format: flags.Format = None,
    profile: Annotated[
        bool, typer.Option("--profile", help="Also print the cost of each definition and line.")
    ] = False,
    *,
    target: flags.Target,
    ancillas: flags.Ancillas,
    method: flags.Method,
    reading: flags.Reading,
) -> None:
    """Compile a function, or optimise and re-lower a circuit.

    With no ancilla flag, the circuit has the fewest ancillas for which revcomp knows a practical circuit.
    """
    with _reporting():
        from revcomp.cli import actions

        actions.compile(file, reading, output, format, profile, target, ancillas, method)


@app.command()
@flags.spread
def count(
    file: flags.File,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    profile: Annotated[bool, typer.Option("--profile", help="Also print the cost of each line.")] = False,
    *,
    target: flags.Target,
    ancillas: flags.Ancillas,
    method: flags.Method,
    reading: flags.Reading,
) -> None:
    """Count the wires and gates of the circuit that compile --nested would give, without building it."""
    with _reporting():
        from revcomp.cli import actions

        actions.count(file, reading, as_json, profile, target, ancillas, method)


@app.command()
@flags.spread
def verify(
    file: Annotated[str, typer.Argument(metavar="SPEC", help="The function, or another circuit.")],
    netlist: Annotated[str, typer.Argument(metavar="NETLIST", help="The circuit to check.")],
    bit_order: Annotated[
        str | None, typer.Option(metavar="ORDER", help="msb if another tool put SPEC's high bits first.")
    ] = None,
    prove: flags.Prove = False,
    *,
    reading: flags.Reading,
) -> None:
    """Check a circuit against a function.

    Prints a counterexample if they differ.
    """
    with _reporting():
        from revcomp.cli import actions

        actions.verify(file, reading, netlist, bit_order, prove)


@app.command()
@flags.spread
def run(
    file: flags.File,
    state: Annotated[
        list[str],
        typer.Argument(metavar="INPUT...", help="A number such as 5, 0b101 or 0x5, or values such as x=5 k=1."),
    ],
    *,
    reading: flags.Reading,
) -> None:
    """Print the output for one input."""
    with _reporting():
        from revcomp.cli import actions

        actions.run(file, reading, state)


@app.command()
@flags.spread
def info(
    file: flags.File,
    word: Annotated[bool, typer.Option("--word", help="Also print the function as a word in t1 and t2.")] = False,
    *,
    reading: flags.Reading,
) -> None:
    """Describe a function, and the ancillas that it needs."""
    with _reporting():
        from revcomp.cli import actions

        actions.info(file, reading, word)


@app.command()
@flags.spread
def draw(
    file: flags.File,
    output: flags.Output = None,
    max_gates: Annotated[int, typer.Option(metavar="N", min=1, help="Cut the diagram after this many gates.")] = 200,
    depth: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Open a program's calls this many levels deep.")
    ] = None,
    *,
    target: flags.Target,
    ancillas: flags.Ancillas,
    reading: flags.Reading,
) -> None:
    """Draw a circuit as text, or as SVG if OUT ends in .svg.

    A program's calls are named boxes, until --depth has opened them all or a gate set or budget is given. Any other
    function is compiled first. So is a circuit, if a gate set or a budget is given.
    """
    with _reporting():
        from revcomp.cli import actions

        actions.draw(file, reading, output, max_gates, depth, target, ancillas)


@app.command()
@flags.spread
def tradeoff(
    file: flags.File,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="OUT.svg", help="Also plot the front.")
    ] = None,
    max_ancillas: Annotated[int | None, typer.Option(metavar="N", min=0, help="The largest budget to try.")] = None,
    *,
    target: flags.Target,
    reading: flags.Reading,
) -> None:
    """Print the Pareto front of ancillas against cost."""
    with _reporting():
        from revcomp.cli import actions

        actions.tradeoff(file, reading, output, max_ancillas, target)


class _Once(logging.Handler):
    """Prints the first notice that kernels are being compiled, and no other."""

    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr)
        self.setLevel(logging.CRITICAL)


def main() -> None:
    gc.set_threshold(garbage.NEW_OBJECTS)  # Loading numba is such work too.
    atexit.register(gc.freeze)
    for stream, errors in ((sys.stdout, "strict"), (sys.stderr, "backslashreplace")):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(encoding="utf-8", errors=errors, newline="\n")
    log = logging.getLogger("revcomp.kernels")
    log.setLevel(logging.INFO)
    log.addHandler(_Once())
    log.propagate = False
    try:
        app(prog_name="revcomp")
    except SystemExit as stop:
        if stop.code == interrupt.INTERRUPTED:  # Python would wait for the threads that are still inside kernels.
            with suppress(OSError):
                sys.stdout.flush()
            os._exit(interrupt.INTERRUPTED)
        raise
