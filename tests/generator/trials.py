"""Compiles one generated program, and compares the circuit with the program's meaning."""

import json
import random
import re
import signal
import tempfile
import traceback
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import revcomp
from generator import python
from generator.inputs import aimed_inputs
from generator.pieces import Memory
from generator.programs import LIBRARY
from generator.simulation import TooEntangled, opened, simulate

FAULTS = ("wrong circuit", "failed check", "traceback")
BROKEN_PROMISES = ("dearer on a larger budget", "worse for naming the metric")
_QUANTUM_WORK = 400_000
"""Gates times states."""


class Outcome(NamedTuple):
    """`kind` is "proved", "sampled", "refused", "slow", "too entangled to simulate" or in one of the lists above."""

    kind: str
    detail: str = ""


class OutOfTime(BaseException):
    pass


def trial_within(program, seconds):
    """The outcome is "slow" after so much processor time, so that a busy machine gives about the same tally."""

    def give_up(number, frame):
        compiling_a_kernel = any("numba" in each.f_code.co_filename for each, _ in traceback.walk_stack(frame))
        if not compiling_a_kernel:  # That gets to finish, so that later programs find it in the cache.
            raise OutOfTime

    handler = signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, seconds, 0.5)
    try:
        return trial(program)
    except OutOfTime:
        return Outcome("slow")
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, handler)


def trial(program):
    try:
        circuit = compiled(program)
        document = json.loads(circuit.dumps(nested=False))
        if program.options.get("nested") and (fault := nesting_fault(program, circuit)):
            return Outcome("wrong circuit", fault)
        if not (fault := first_fault(program, document)) and (broken := broken_promise(program, circuit)):
            return broken
    except TooEntangled:
        return Outcome("too entangled to simulate")
    except revcomp.VerificationError as error:
        return Outcome("failed check", str(error))
    except revcomp.RevcompError as error:
        return Outcome("refused", str(error))
    except Exception as error:
        if not isinstance(error.__cause__, Exception | None):  # numba wraps an interruption in a SystemError.
            raise error.__cause__ from None
        return Outcome("traceback", traceback.format_exc())
    if fault:
        return Outcome("wrong circuit", f"{fault}; the verdict was: {circuit.verification}")
    return Outcome("proved" if circuit.verification.proved else "sampled")


def broken_promise(program, circuit):
    """Compares it with the circuits for a larger budget, and for the gate set's own metric."""
    options, metric = program.options, circuit._compiled.metric.replace("-", "_")
    cost = getattr(circuit.cost, metric)

    def cost_with(**changes):
        changed = replace(program, options=options | {"verify": False} | changes)
        return getattr(compiled(changed).cost, metric)

    if not cost:
        return None
    has_budget = bool(options.keys() & {"clean", "dirty", "burnable"})
    clean = sum(wire.ancilla == "clean" or not has_budget for wire in circuit.wires[circuit.width :])
    clean = max(clean, options.get("clean", 0))  # It may have been granted more, on advice.
    larger = random.Random(program.source).choice([clean + 1, clean + 3, 2 * clean + 8, 400 + clean])
    if (dearer := cost_with(clean=larger)) > cost:
        return Outcome(BROKEN_PROMISES[0], f"{metric} is {cost}, and {dearer} with clean={larger}")
    if has_budget and "minimize" in options and (usual := cost_with(minimize=None)) < cost:
        return Outcome(BROKEN_PROMISES[1], f"{metric} is {cost}, and {usual} if it is not named")
    return None


def nesting_fault(program, circuit):
    """The nested file must mean the same, cost the same once it is read back, and stay within what `count` says."""
    text = circuit.dumps(nested=True)
    if fault := first_fault(program, opened(json.loads(text))):
        return f"nested: {fault}"
    counts, cost = compiled(program, revcomp.count), revcomp.parse(text, format="json").cost
    for name in ("toffoli", "t", "measurements", "cx", "gates", "toffoli_depth"):
        if getattr(cost, name) > getattr(counts, name):
            return f"count gives {name} {getattr(counts, name)}, but the nested file has {getattr(cost, name)}"
    return None


def parsed(program):
    if program.is_python:
        widths, function = [each.width for each in program.inputs], python.callable_of(program.source)
        return revcomp.oracle(function, widths, program.outputs[0].width, max_turns=python.MAX_TURNS)
    tables = re.findall(r'"table_(\d+)\.lst"', program.library + program.source)
    if not program.library and not tables:
        return revcomp.parse(program.source)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, LIBRARY).write_text(program.library, "utf-8")
        for digits in tables:
            Path(folder, f"table_{digits}.lst").write_text(str([*map(int, digits)]), "utf-8")
        return revcomp.parse(program.source, folder=folder)


def compiled(program, build=revcomp.compile):
    """If the budget is too small, it grants what the error advises, which must then work."""
    function, options = parsed(program), program.options | {"jobs": 1}
    try:
        return build(function, **options)
    except revcomp.ImpossibleError as error:
        if not (advice := re.search(r"(?:grant|works is|works with) --(clean|dirty) (\d+)", str(error))):
            raise
        return build(function, **options | {advice[1]: int(advice[2])})


def first_fault(program, document):
    """Words for an input on which the netlist is wrong: in its data, its ancillas or its phase."""
    rng, wires = random.Random(program.source), document["wires"]
    signs = program.options.get("embed") == "phase"
    registers = program.inputs if signs else program.inputs + program.outputs
    quantum = any(gate["op"] in ("h", "u") for gate in document["gates"])
    cases = aimed_inputs(program, rng, max(3, min(24, _QUANTUM_WORK // len(document["gates"]))) if quantum else 96)
    borrowed = sum(1 << i for i, wire in enumerate(wires) if wire["start"] == "any")
    kept = sum(1 << i for i, wire in enumerate(wires) if wire["end"] != "garbage")
    extras = [rng.choice([0, -1, rng.getrandbits(len(wires))]) & borrowed for _ in cases]
    states = [packed(registers, values) | extra for values, extra in zip(cases, extras, strict=True)]
    phase = None if any(gate["op"] == "erase" for gate in document["gates"]) else 1
    for values, extra, reached in zip(cases, extras, simulate(document, states, rng), strict=True):
        program.meaning(after := Memory(values, []))
        state, amplitude = max(reached.items(), key=lambda branch: abs(branch[1]), default=(0, 0))
        if after.also and not (state ^ packed(registers, after | after.also) ^ extra) & kept:
            after.update(after.also)
        cares = kept & ~packed(registers, dict.fromkeys(values, 0) | after.free)
        if (state ^ packed(registers, after) ^ extra) & cares or abs(abs(amplitude) - 1) > 1e-6:
            wanted = {cell: after[cell] for cell in values}
            return f"{values} must give {wanted}, but gives the state {state:#x} with amplitude {amplitude:.3f}"
        if signs and after[program.outputs[0].name]:
            amplitude = -amplitude
        phase = phase or amplitude  # Measuring may turn all the states alike.
        if abs(amplitude - phase) > 1e-6:
            return f"{values} gets the phase {amplitude:.3f}, not {phase:.3f}"
    return None


def packed(registers, values):
    state = 0
    for register in reversed(registers):
        for cell in reversed(register.cells):
            state = state << register.width | values[cell]
    return state
