"""Compares a netlist with a function by running both."""

from __future__ import annotations

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from revcomp.circuit.netlist import Netlist
from revcomp.circuit.simulate_classical import BLOCK
from revcomp.function.model import Function, step_of
from revcomp.function.recorded import TOLERANCE, circuit_of, simulate, with_constants
from revcomp.function.steps import FREE, Sign
from revcomp.support.arrays import Array, all_inputs, from_bits
from revcomp.support.errors import VerificationError, plural
from revcomp.support.wires import Wire, describe
from revcomp.verify.samples import samples

# The work that a check may take, as operands or gates times states. Each is a second or two.
# A check that cannot be exhaustive takes half.
_CLASSICAL_WORK, _QUANTUM_WORK = 1 << 38, 1 << 28
_MOST_BITS = 1 << 25
_MOST_SAMPLES, _FEWEST_SAMPLES = 1 << 14, 16


@dataclass(frozen=True)
class Verification:
    """A check that passed, on `inputs` states. It is `exhaustive` if those were all, with every dirty ancilla value."""

    exhaustive: bool
    inputs: int

    def __str__(self) -> str:
        if self.exhaustive:
            return f"exhaustive, on all {plural(self.inputs, 'input')}"
        return f"sampled, on {self.inputs:,} corner cases and random inputs"


def check(netlist: Netlist, function: Function) -> Verification:
    """Raises VerificationError, with a counterexample, unless the netlist computes the function exactly."""
    netlist = netlist.in_order("lsb")
    if not netlist.data_width <= function.width <= len(netlist.wires):
        raise VerificationError(
            f"the circuit has {plural(netlist.data_width, 'data wire')}, but {function.name} has {function.width}"
        )
    wires = _lines(netlist, function)
    states, exhaustive = _inputs(netlist, function, wires)
    share = max(BLOCK if netlist.gates.is_classical else 1, -(-states.shape[1] // (os.cpu_count() or 1)))
    shares = [states[:, first : first + share] for first in range(0, states.shape[1], share)]
    if len(netlist.gates) * states.shape[1] < 1 << 19:
        _compare(netlist, function, wires, states)
    else:
        with ThreadPoolExecutor(len(shares)) as pool:
            list(pool.map(lambda part: _compare(netlist, function, wires, part), shares))
    return Verification(exhaustive, states.shape[1])


def _lines(netlist: Netlist, function: Function) -> tuple[Wire, ...]:
    """What each wire promises. On the function's wires that is the function's word, whatever the netlist claims."""
    return (*function.wires, *netlist.wires[function.width :])


def _inputs(netlist: Netlist, function: Function, wires: Sequence[Wire]) -> tuple[Array, bool]:
    step, gates = step_of(function), netlist.gates
    varying = [i for i, wire in enumerate(wires) if wire.start in ("input", "any")]
    circuits = [gates, given.gates] if (given := circuit_of(step)) else [gates]
    affordable = min(
        _MOST_BITS // max(1, len(wires)),
        _QUANTUM_WORK // step.size,
        *(
            _CLASSICAL_WORK // max(1, len(c.operands)) if c.is_classical else _QUANTUM_WORK // len(c)
            for c in circuits
            if len(c)
        ),
    )
    exhaustive = len(varying) < 32 and 1 << len(varying) <= max(affordable, _FEWEST_SAMPLES)
    count = 1 << len(varying) if exhaustive else max(_FEWEST_SAMPLES, min(_MOST_SAMPLES, affordable // 2))
    if exhaustive:
        states = np.zeros((len(wires), count), np.uint8)
        states[varying] = all_inputs(len(varying))
    else:
        extra = np.random.default_rng(0).integers(0, 2, (len(wires) - function.width, count), np.uint8)
        extra[:, ::5], extra[:, 1::7] = 1, 0
        states = np.vstack([samples(step, count), extra])
        if 4 << function.width <= count:  # Room for every input, several times, with the dirty ancillas sampled.
            states[: function.width] = np.resize(all_inputs(function.width).T, (count, function.width)).T
    return with_constants(wires, states), exhaustive


def _compare(netlist: Netlist, function: Function, wires: Sequence[Wire], states: Array) -> None:
    step, width = step_of(function), function.width
    wanted = np.vstack([step.run(states[:width]), states[width:]])
    wanted[[i for i, wire in enumerate(wires) if wire.end == "garbage"]] = FREE
    signs = step.exponents(states[:width]) if isinstance(step, Sign) else np.zeros(states.shape[1], np.uint8)
    reached, amplitudes = simulate(netlist.gates, states)
    off = abs(np.where(signs == FREE, amplitudes**2, np.where(signs == 1, -amplitudes, amplitudes)) - 1) > TOLERANCE
    wrong = np.flatnonzero(((reached ^ wanted) == 1).any(axis=0) | off)
    if len(wrong):
        columns = np.stack([bits[:, wrong[0]] for bits in (states, reached, wanted)], axis=1)
        _report(wires, width, columns, complex(amplitudes[wrong[0]]), int(signs[wrong[0]]))


def _report(wires: Sequence[Wire], width: int, columns: Array, amplitude: complex, sign: int) -> NoReturn:
    columns[:, 2] = np.where(columns[:, 2] == FREE, columns[:, 1], columns[:, 2])
    names = [wire.name for wire in wires]
    state, reached, wanted = from_bits(columns).tolist()
    data = (1 << width) - 1
    if abs(amplitude) < 1 - TOLERANCE:
        problem = f"gives a superposition, not {describe(names, wanted)}"
    elif reached == wanted:
        problem = f"gets the phase {np.angle(amplitude) / np.pi:.6g}π, not {'π' if sign == 1 else 0}"
    elif (reached ^ wanted) & data:
        problem = f"gives {describe(names[:width], reached)}, not {describe(names[:width], wanted)}"
    else:
        problem = f"leaves the ancilla {names[(reached ^ wanted).bit_length() - 1]} changed"
    raise VerificationError(f"circuit and function differ: input {describe(names, state)} {problem}", state & data)
