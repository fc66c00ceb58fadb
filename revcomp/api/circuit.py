"""The circuit that users hold."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, overload

import numpy as np

from revcomp.api import derived_functions
from revcomp.circuit.cost import Cost, cost_of, measure
from revcomp.circuit.gatesets import GATE_SETS
from revcomp.circuit.joining import joined
from revcomp.circuit.module import QUICK_TO_FLATTEN, Module
from revcomp.circuit.netlist import Netlist
from revcomp.circuit.simulate import simulate
from revcomp.formats.pictures.diagram import draw
from revcomp.formats.registry import FORMATS, NESTED, WRITABLE, by_suffix
from revcomp.ir.given_circuits import TOLERANCE, recorded, with_constants
from revcomp.ir.model import Function, step_of
from revcomp.ir.statements import has_free_bits
from revcomp.ir.step import FREE
from revcomp.planner.options import Options, make_options
from revcomp.planner.pipeline import Compiled, compile_function
from revcomp.reports.profile import profile
from revcomp.reports.summary import summarize
from revcomp.support import limits
from revcomp.support.arrays import from_bits, to_bits
from revcomp.support.choices import choose, resolve, whole_number
from revcomp.support.errors import InputError, plural, show, unwrapping_interrupts
from revcomp.support.extras import integration
from revcomp.support.progress import followed
from revcomp.support.states import by_name, check_in_range, state_of
from revcomp.support.storage import write_text
from revcomp.support.wires import Wire
from revcomp.verify.check import Verification


class Circuit:
    """An immutable circuit, from `revcomp.compile`, `revcomp.mcx` or `revcomp.load`."""

    def __init__(self, netlist: Netlist, compiled: Compiled | None = None) -> None:
        self._netlist = netlist
        self._compiled = compiled

    @property
    def name(self) -> str:
        return self._netlist.name

    @property
    def gate_set(self) -> str:
        return self._netlist.gate_set

    @property
    def wires(self) -> tuple[Wire, ...]:
        """Every wire, with the ancillas last."""
        return self._netlist.wires

    @property
    def width(self) -> int:
        """The number of wires that are not ancillas."""
        return self._netlist.data_width

    @property
    def ancillas(self) -> int:
        return len(self.wires) - self.width

    @cached_property
    def cost(self) -> Cost:
        return cost_of(self._netlist.circuit)

    @property
    def verification(self) -> Verification | None:
        """How compiling checked this circuit. None if it was loaded, inverted or compiled with `verify=False`."""
        return self._compiled.verification if self._compiled else None

    def summary(self) -> str:
        """The wires, ancillas, counts, route and verification, as the command prints them."""
        return summarize(self._netlist, self._compiled)

    def profile(self) -> str:
        """The cost of each definition and source line, as `compile --profile` prints it."""
        if not self._compiled:
            raise InputError("this circuit was loaded or inverted, so it has no source; compile it to profile it")
        return profile(self._compiled)

    @overload
    def __call__(self, state: int) -> int: ...

    @overload
    def __call__(self, /, **values: Any) -> dict[str, Any]: ...

    def __call__(self, /, *states: Any, **values: Any) -> Any:  # type: ignore[misc]
        """The output for one input, with the ancillas at zero. Bit order changes the wires, not these numbers.

        Given registers by name, as in `circuit(p=5, q=7)`, it returns them by name. Those left out start at zero.
        """
        wires = self._netlist.in_order("lsb").wires[: self.width]
        if not states and values.keys() == {"state"} and not any(w.name.startswith("state") for w in wires):
            return self._image(values["state"])
        if len(states) + bool(values) != 1:
            raise InputError("give a circuit one number, or some registers by name, as in circuit(p=5, q=7)")
        return self._image(states[0]) if states else by_name(wires, self._image(state_of(wires, values)))

    def _image(self, state: Any) -> int:
        netlist, state = self._netlist.in_order("lsb"), whole_number(state, "the input")
        check_in_range(netlist.wires, state)
        if state >> self.width:
            most = show((1 << self.width) - 1)
            raise InputError(f"the input is {show(state)}, but with {plural(self.width, 'wire')} it is at most {most}")
        bits = with_constants(netlist.wires, to_bits(np.array([state], object), len(self.wires)))
        if (
            self._compiled
            and self.verification
            and self.verification.proved
            and netlist.circuit.size > QUICK_TO_FLATTEN
        ):
            step = step_of(self._compiled.request[0])  # It is proved to be the same, and far quicker on integers.
            if step.size <= limits.RUN.most and (image := step.run(bits[: step.width])).max() < FREE:
                return int(from_bits(image)[0])
        reached, amplitudes = simulate(netlist.circuit, bits)
        if abs(amplitudes[0]) < 1 - TOLERANCE:
            raise InputError(
                f"the circuit is not a permutation of basis states: input {show(state)} gives a superposition"
            )
        return int(from_bits(reached[: self.width])[0])

    def controlled(self, n: int = 1) -> Circuit:
        """The same function if n new wires, which come first, are all 1.

        It is compiled again, with the options that this circuit had, so what is undone gets no control.
        """
        if self._compiled:
            function, options = self._compiled.request
        else:
            function = recorded(self._netlist, ancillas=True)
            gates = self.gate_set if self.gate_set in GATE_SETS else "mct"
            options = make_options(gates=gates, bit_order=self._netlist.bit_order)
        return _compiled(
            derived_functions.under_controls(function, whole_number(n, "the number of controls", 1)), options
        )

    def then(self, second: Circuit) -> Circuit:
        """This circuit and then the second, on the same data wires. They share their ancillas."""
        if not isinstance(second, Circuit):
            raise InputError(f"{show(second)} is not a circuit; compile it first")
        return Circuit(joined(self._netlist, second._netlist))

    def inverse(self) -> Circuit:
        """The circuit run backwards. A wire that ended as garbage needs that garbage back, so it is an input.

        Measurements cannot be undone, so for a circuit that has any, the inverse function is compiled.
        """
        if self._netlist.circuit.measures:
            return self._compiled_inverse()
        wires = tuple(
            wire
            if wire.start == "any" or wire.end == "restored"
            else replace(
                wire, name=wire.output or wire.name, start="input", end="output", output=wire.output and wire.name
            )
            for wire in self.wires
        )
        embedding = {"minimal": "inplace", "fresh": "xor"}.get(self._netlist.embedding, self._netlist.embedding)
        return Circuit(
            replace(self._netlist, wires=wires, circuit=self._netlist.circuit.inverse(), embedding=embedding)
        )

    def _compiled_inverse(self) -> Circuit:
        if not self._compiled or has_free_bits(step_of(self._compiled.request[0])):
            raise InputError(
                "a circuit that measures cannot be run backwards, and this one has no source or has free bits; "
                "compile the inverse, with `inverse g(x)`"
            )
        function, options = self._compiled.request
        wires = [replace(wire, start="input", output=None) for wire in function.wires]
        return _compiled(derived_functions.backwards(function, wires), options)

    def dumps(self, format: str = "json", *, nested: bool | None = None) -> str:
        """The circuit as json, qasm2, qasm3, real, tfc, qc, verilog, qir or svg.

        The first three can keep its calls. They do so if it was compiled or read as nested, unless `nested` says.
        """
        return "".join(chunks(self, format, nested))

    def save(self, path: str | os.PathLike[str], format: str | None = None, *, nested: bool | None = None) -> None:
        """Writes the format that the suffix implies. An existing file is replaced whole or not at all."""
        write_text(as_path(path), chunks(self, output_format(as_path(path), format), nested))

    def to_qiskit(self, *, nested: bool = False) -> Any:
        """A `qiskit.QuantumCircuit` in which qubit i is wire i. With `nested`, definitions become gates."""
        return integration("qiskit", "to_qiskit")(self._in_form(nested))

    def to_cirq(self, *, nested: bool = False) -> Any:
        """A `cirq.Circuit` in which `LineQubit(i)` is wire i. Compile with `bit_order="msb"` for Cirq's numbering.

        With `nested`, calls become `CircuitOperation`s.
        """
        return integration("cirq", "to_cirq")(self._in_form(nested))

    def to_pennylane(self) -> Any:
        """A quantum function on wires 0 and up, or on the `wires` that it is given."""
        return integration("pennylane", "to_pennylane")(self._netlist)

    def to_qualtran(self) -> Any:
        """A `Bloq` with its registers by name, its call graph, its width and its classical action."""
        return integration("qualtran", "to_qualtran")(self._in_form(nested=True), self._image)

    def _in_form(self, nested: bool) -> Netlist:
        """A circuit that was optimised across its calls gets them back only if that costs no wire and no dear gate."""
        netlist, twin = self._netlist, self._compiled and self._compiled.nested
        if not nested:
            return replace(netlist, circuit=netlist.gates)
        if twin and twin.wires == netlist.wires:
            dear = ("toffoli", "t", "measurements")
            if all(measure(twin.circuit, name) == measure(netlist.circuit, name) for name in dear):
                return twin
        return netlist

    def __str__(self) -> str:
        return draw(self._netlist, shutil.get_terminal_size().columns)

    def __repr__(self) -> str:
        gates = plural(self._netlist.circuit.size, f"{self.gate_set} gate")
        return f"<Circuit {self.name!r}: {gates} on {plural(len(self.wires), 'wire')}>"

    def _repr_svg_(self) -> str:
        return self.dumps("svg")


@unwrapping_interrupts()
def _compiled(function: Function, options: Options) -> Circuit:
    """The function is embedded already."""
    compiled = compile_function(function, replace(options, embed=None))
    return Circuit(compiled.netlist, compiled)


def netlist_of(circuit: Circuit) -> Netlist:
    return circuit._netlist


def chunks(circuit: Circuit, format: str, nested: bool | None = None) -> Iterator[str]:
    writer = resolve("formats", str(FORMATS[choose(format, WRITABLE, "output format")].write))
    if nested is None:
        nested = format in (*NESTED, "svg") and isinstance(netlist_of(circuit).circuit, Module)
    elif nested:
        require_nesting(format)
    yield from followed("writing gates", writer(circuit._in_form(nested)), 0)


def require_nesting(format: str) -> None:
    if format not in NESTED:
        raise InputError(f"{format} cannot keep calls; leave out --nested, or write one of {', '.join(NESTED)}")


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or not isinstance(text := os.fspath(path), str) or "\0" in text:
        raise InputError(f"{show(path)} is not a path; pass a str or a pathlib.Path")
    return Path(text)


def output_format(path: Path, format: str | None) -> str:
    if format is None and by_suffix(path.suffix) not in WRITABLE:
        suffixes = ", ".join(FORMATS[name].suffixes[0] for name in WRITABLE)
        raise InputError(f"cannot tell a format from the name {path}; end it in one of {suffixes}, or give --format")
    return choose(format or by_suffix(path.suffix), WRITABLE, "output format")
