"""What each command does."""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from revcomp.api import compiling, loading
from revcomp.api.circuit import Circuit, chunks, netlist_of, output_format, require_nesting
from revcomp.cli import interrupt
from revcomp.cli.flags import Ancillas, Method, Reading, Target
from revcomp.cli.states import read_state, show_state
from revcomp.cli.terminal import progress_bar
from revcomp.formats.pictures import boxes, diagram, layout, plot, svg
from revcomp.formats.registry import WRITABLE
from revcomp.ir import interpreter
from revcomp.ir.given_circuits import with_constants
from revcomp.ir.model import Function, notes_of, step_of, translation_of
from revcomp.ir.step import FREE
from revcomp.planner.options import Options, for_counting, make_options
from revcomp.planner.pipeline import compile_function
from revcomp.planner.searches import Searches
from revcomp.reports import tradeoff as pareto
from revcomp.reports.counts import counts_of
from revcomp.reports.summary import ancilla_counts
from revcomp.support.arrays import from_bits, to_bits
from revcomp.support.choices import choose
from revcomp.support.errors import InputError, VerificationError, show
from revcomp.support.extras import integration
from revcomp.support.progress import report
from revcomp.support.storage import batched, write_text
from revcomp.support.text import printable
from revcomp.support.wires import BIT_ORDERS, registers
from revcomp.verify import obligations


def compile(
    file: str,
    reading: Reading,
    output: str | None,
    format: str | None,
    profile: bool,
    target: Target,
    ancillas: Ancillas,
    method: Method,
) -> None:
    path = _output(output, file)
    format = output_format(path, format) if path else choose(format or "json", WRITABLE, "output format")
    if method.nested:
        require_nesting(format)
    circuit = _compiled(_load(file, reading), target, ancillas, method)
    if path:
        with progress_bar("writing"):
            circuit.save(path, format)
            interrupt.written.append(printable(str(path)))
    else:
        sys.stdout.writelines(batched(chunks(circuit, format)))
        sys.stdout.flush()
    print(circuit.summary(), file=sys.stderr)
    if profile:
        print(f"\n{circuit.profile()}", file=sys.stderr)


def count(
    file: str, reading: Reading, as_json: bool, by_line: bool, target: Target, ancillas: Ancillas, method: Method
) -> None:
    function = compiling.as_function(_load(file, reading), None, "same", ancillas=True)
    with _compiling(target, ancillas, method) as (options, searches):
        counts = counts_of(compile_function(function, for_counting(options), searches))
    if as_json:
        print(json.dumps(counts.as_dict()))
    else:
        definitions, _, lines = counts.profile().partition("\n\n")
        print(counts, definitions, *([lines] if by_line and lines else []), sep="\n\n")


def verify(file: str, reading: Reading, given: str, bit_order: str | None, prove: bool) -> None:
    function, circuit = _load(file, reading), _load(given, Reading())
    if not isinstance(circuit, Circuit):
        raise InputError(f"{given} holds a function, not a circuit; give the function first and the netlist second")
    if bit_order:
        netlist, order = netlist_of(circuit), choose(bit_order, BIT_ORDERS, "bit order")
        named = [replace(wire, name=own.name) for wire, own in zip(netlist.wires, function.wires, strict=False)]
        circuit = Circuit(replace(netlist, wires=(*named, *netlist.wires[len(named) :]), bit_order=order))
    try:
        with progress_bar("checking"):
            found = compiling.verify(circuit, function, prove=prove)
        print(*map(printable, [f"the circuit computes {function.name}; the check was {found}", *found.notes]), sep="\n")
    except VerificationError as error:
        print(printable(str(error)))
        sys.stdout.flush()
        raise SystemExit(error.exit_code) from None


def run(file: str, reading: Reading, words: list[str]) -> None:
    loaded = _load(file, reading)
    function = compiling.as_function(loaded, None, "same", ancillas=False)
    state, free = read_state(words, function.wires), 0
    if isinstance(loaded, Circuit):
        with progress_bar("running"):
            image = loaded(state)
    else:
        image, free = _interpreted(function, state)
    named = any("=" in word for word in words)
    print(printable(show_state(function.wires, image, free, named)))
    if not named and len(registers([wire.name for wire in function.wires])) > 1:
        print(printable(show_state(function.wires, image, free, named=True)), file=sys.stderr)


def _interpreted(function: Function, state: int) -> tuple[int, int]:
    """The image of a state, and the mask of the bits that are left free."""
    bits = with_constants(function.wires, to_bits(np.array([state], object), function.width))
    if translation := translation_of(function):
        try:
            image = interpreter.run(translation.program, bits[:, 0].tolist())
            return interpreter.number(image, range(function.width)), 0
        except interpreter.BrokenAssumption as broken:
            raise InputError(f"for this input it is false that {broken.step.text}", broken.step.place) from None
        except interpreter.NoResult as failed:
            from revcomp.verify.reals.defined import no_result  # Other programs need not load Arb.

            raise no_result(failed.value, failed.state) from None
        except interpreter.Unspecified:
            obligations.unshown(translation.program, function.wires, 1)
    bits = step_of(function).run(bits)
    return int(from_bits(bits & 1)[0]), int(from_bits(bits == FREE)[0])


def info(file: str, reading: Reading, as_word: bool) -> None:
    loaded = _load(file, reading)
    facts = compiling.info(loaded)
    word = [f"word  {facts.word}"] if as_word else []
    lines = (
        [loaded.summary()] if isinstance(loaded, Circuit) else [f"note: {printable(note)}" for note in notes_of(loaded)]
    )
    signs = isinstance(loaded, Circuit) and netlist_of(loaded).embedding == "phase"
    print(*lines, *([facts] if not signs else []), *word, sep="\n")


def draw(
    file: str,
    reading: Reading,
    output: str | None,
    max_gates: int,
    depth: int | None,
    target: Target,
    ancillas: Ancillas,
) -> None:
    path, loaded = _output(output, file), _load(file, reading)
    if path and path.suffix.lower() not in (".svg", ".txt"):
        raise InputError(f"cannot draw to {path}; end its name in .svg or .txt")
    as_given = target.gates is None and ancillas == Ancillas()
    picture = None
    if isinstance(loaded, Function) and (depth is not None or (as_given and target.embed is None)):
        picture = boxes.lay_out(loaded, depth or 0, max_gates)
    if picture is None:
        circuit = loaded if as_given and isinstance(loaded, Circuit) else _compiled(loaded, target, ancillas, Method())
        picture = layout.lay_out(netlist_of(circuit), max_gates)
    if path and path.suffix.lower() == ".svg":
        write_text(path, svg.render(picture, loaded.name))
        return
    text = diagram.render(picture, shutil.get_terminal_size().columns)
    if path:
        write_text(path, [text, "\n"])
    else:
        print(text)


def tradeoff(file: str, reading: Reading, output: str | None, max_ancillas: int | None, target: Target) -> None:
    if (path := _output(output, file)) and path.suffix.lower() != ".svg":
        raise InputError(f"cannot plot to {path}; end its name in .svg")
    function = compiling.as_function(_load(file, reading), None, "same", ancillas=True)
    with _compiling(target, Ancillas(), Method()) as (options, searches):
        front = pareto.front(function, options, max_ancillas, searches)
    metric = options.goal.metric
    print(f"{'ancillas':<12} {metric:>12} {'gates':>10}  route")
    for found in front:
        counts = f"{pareto.cost(found):>12} {len(found.netlist.gates):>10}"
        print(f"{ancilla_counts(found.netlist):<12} {counts}  {', '.join(found.routes)}")
    if path:
        points = [
            (len(f.netlist.wires) - f.netlist.data_width, pareto.cost(f), ancilla_counts(f.netlist)) for f in front
        ]
        write_text(path, plot.plot_front(function.name, metric, points))
    if searches.interrupted:
        print("note: interrupted; the front is partial, and larger budgets were not tried", flush=True)
        raise SystemExit(interrupt.INTERRUPTED)


def _load(file: str, reading: Reading) -> Function | Circuit:
    options = loading.ReadOptions(
        function=reading.function,
        format=reading.input_format,
        encoding=reading.encoding,
        truth_order=reading.truth_order,
        radix=reading.radix,
        inputs=reading.inputs,
        count_from=reading.count_from,
        columns=reading.columns,
        matrix=reading.matrix,
        constants=_constants(reading.define or []),
        folder="." if file == "-" else None,
    )
    if file == "-":
        return loading.read_stream(sys.stdin.buffer, "<stdin>", options)
    with progress_bar("reading"):
        return loading.load(file, **options)


def _constants(words: list[str]) -> dict[str, str]:
    constants = {}
    for name, equals, value in (word.partition("=") for word in words):
        if not equals or name.strip() in constants:
            raise InputError(f"cannot read -D {show(name + equals + value)}; give NAME=VALUE, once for each constant")
        constants[name.strip()] = value
    return constants


def _output(output: str | None, file: str) -> Path | None:
    """The output path, checked before the work that would be lost."""
    if output is None or output == "-":
        return None
    path = Path(output)
    if os.path.isdir(path) or not os.path.isdir(path.parent):
        reason = "it is a folder" if os.path.isdir(path) else "its folder does not exist"
        raise InputError(f"cannot write {path}: {reason}; choose another output path")
    if os.path.isfile(path) and os.path.isfile(file) and path.samefile(file):
        raise InputError(f"the output {path} would replace the input; choose another output path")
    return path


@contextmanager
def _compiling(target: Target, ancillas: Ancillas, method: Method) -> Iterator[tuple[Options, Searches]]:
    flags = asdict(target) | asdict(ancillas) | asdict(replace(method, scheduler=None))
    with suppress(TypeError, ValueError):  # It may also be a word.
        flags["clean"] = int(flags["clean"])
    options = make_options(**{name: value for name, value in flags.items() if value is not None})
    with ExitStack() as stack:
        if method.scheduler:
            options = replace(options, executor=stack.enter_context(integration("dask", "cluster")(method.scheduler)))
        stack.enter_context(progress_bar("compiling"))
        options = replace(options, progress=_searching if sys.stderr.isatty() else None)
        searches = Searches(options)
        interrupt.finishers.append(searches.finish_early)
        stack.callback(interrupt.finishers.clear)
        yield options, searches


def _searching(done: int, total: int, best: int | None) -> None:
    report(f"{done} of {total} searches done" + ("" if best is None else f", best cost so far {best:,}"))


def _compiled(loaded: Function | Circuit, target: Target, ancillas: Ancillas, method: Method) -> Circuit:
    with _compiling(target, ancillas, method) as (options, searches):
        compiled = compile_function(compiling.as_function(loaded, None, "same", ancillas=True), options, searches)
    return Circuit(compiled.netlist, compiled)
