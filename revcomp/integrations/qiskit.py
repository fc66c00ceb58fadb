"""Circuits for Qiskit, a gate for permutations of basis states, and synthesis plugins for it and for `mcx`.

`transpile` uses revcomp for `BasisPermutation` unasked. For `mcx` it does so only when given
`hls_config=HLSConfig(mcx=["revcomp"])`.
"""

from __future__ import annotations

import math
import re
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np
from qiskit import AncillaRegister, ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate, library
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin

from revcomp.circuit.gate import ERASE, IF_Z, NAMES, SWAP, VT, P, U, X, wire_of
from revcomp.circuit.gates import Gates
from revcomp.circuit.module import Module, leaves
from revcomp.formats.circuits.nesting import as_identifier, as_plain_calls, names_of, widths_of
from revcomp.ir.model import Function, step_of
from revcomp.ir.steps.permutations import Table, as_table
from revcomp.python import values
from revcomp.support.arrays import Array, inverse_of
from revcomp.support.errors import ImpossibleError, InputError

if TYPE_CHECKING:
    from revcomp.circuit.netlist import Netlist

__all__ = ["BasisPermutation", "MCXSynthesis", "PermutationSynthesis"]

_OPENQASM_NAMES = re.compile(
    r"[hstxyz]|id|[st]dg|r[xyz]|c[hxyz]|ccx|crz|u[123]|cu[13]|sin|cos|tan|exp|ln|sqrt|pi|mcx|mcx_[a-z0-9]+|\w+_o\d+"
)
"""The gates of the first qelib1.inc, the functions of OpenQASM 2, and the gates that Qiskit defines as it exports."""


def _registers(netlist: Netlist) -> list[Any]:
    """The user's registers, in order, then the ancillas. An array's items form one register.

    OpenQASM 2 has one namespace for registers and gates, so a name that a gate may have gains an underscore. It
    tests only whole registers, so each classical bit has its own.
    """
    names = [re.sub(r"(\[[0-9]+\])+$", "", wire.name) for wire in netlist.wires]
    outcomes = [f"m{bit}" for bit in range(netlist.circuit.bits)] if netlist.circuit.measures else []
    found, taken = [], set(outcomes)
    if any(np.isin(gates.ops, (U, P)).any() for gates in leaves(netlist.circuit)):
        taken.add("u")
    for (name, ancilla), group in groupby((name, i >= netlist.data_width) for i, name in enumerate(names)):
        while not name or name in taken or _OPENQASM_NAMES.fullmatch(name):
            name += "_"
        taken.add(name)
        found.append((AncillaRegister if ancilla else QuantumRegister)(len(list(group)), name))
    return found + [ClassicalRegister(1, name) for name in outcomes]


def to_qiskit(netlist: Netlist) -> Any:
    circuit = QuantumCircuit(*_registers(netlist), name=netlist.name)
    if isinstance(netlist.circuit, Gates):
        _append_gates(circuit, netlist.circuit)
        return circuit
    root, defined = as_plain_calls(netlist.circuit), dict[Module, Any]()
    widths = widths_of(root)
    for module, name in names_of(root, as_identifier).items():
        defined[module] = Gate(name, widths[module], [])
        defined[module].definition = _with_body(QuantumCircuit(widths[module]), module, defined)
    return _with_body(circuit, root, defined)


def _with_body(circuit: Any, module: Module, defined: dict[Module, Any]) -> Any:
    for item in module.body:
        if isinstance(item, Gates):
            _append_gates(circuit, item)
        else:
            circuit.append(defined[item.module], item.wires.tolist(), copy=False)
    return circuit


def _append_gates(circuit: Any, gates: Gates) -> None:
    circuit.global_phase += float(gates.phase % 2) * math.pi
    for op, targets, controls, _, angles, bit in gates:
        if op == ERASE:
            circuit.h(*targets)
            circuit.measure(*targets, bit)
            circuit.reset(*targets)
        elif op == IF_Z:
            state = sum(1 << i for i, c in enumerate(controls) if c >= 0)
            sign = (
                library.ZGate().control(len(controls), ctrl_state=state, annotated=False)
                if controls
                else library.ZGate()
            )
            with circuit.if_test((circuit.cregs[bit], 1)):
                circuit.append(sign, [*map(wire_of, controls), *targets])
        elif angles:
            circuit.u(*(float(angle) * math.pi for angle in angles), *targets)
        elif op == VT:
            circuit.ccx(*targets)
            circuit.x(targets[1])
        elif not controls:
            getattr(circuit, NAMES[op])(*targets)
        elif op == X and len(controls) <= 2 and min(controls) >= 0:
            (circuit.cx if len(controls) == 1 else circuit.ccx)(*controls, *targets)
        else:
            state = sum(1 << i for i, c in enumerate(controls) if c >= 0)
            base = library.SwapGate() if op == SWAP else library.XGate()
            gate = base.control(len(controls), ctrl_state=state, annotated=op == SWAP and len(controls) > 1)
            circuit.append(gate, [*map(wire_of, controls), *targets])


class _TableAsParameter(list[Any]):
    """No parameters, to Qiskit, which saves and exports only numbers as those. But item 0 is the table."""

    def __init__(self, table: Array) -> None:
        super().__init__()
        self.table = table

    def __getitem__(self, index: Any) -> Any:
        return super().__getitem__(index) if isinstance(index, slice) else [self.table][index]


class BasisPermutation(Gate):  # type: ignore[misc]
    """The gate that takes the basis state |x⟩ to |table[x]⟩. Qubit 0 is the least significant bit."""

    def __init__(self, table: Any, label: str | None = None) -> None:
        step = as_table(step_of(values.permutation(table, None, "same")))
        if not isinstance(step, Table):
            raise InputError("the table has free entries, but a gate must give every state's image")
        super().__init__("basis_permutation", step.width, [], label=label)
        self.table: Array = step.images

    @property
    def params(self) -> list[Any]:
        return _TableAsParameter(self.table)

    @params.setter
    def params(self, parameters: Any) -> None:
        """Qiskit sets none. A program may give another table."""
        if len(parameters):
            (self.table,) = np.asarray(parameters)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BasisPermutation) and np.array_equal(self.table, other.table)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.ascontiguousarray(np.eye(len(self.table), dtype=dtype or complex)[:, self.table])

    def inverse(self, annotated: bool = False) -> BasisPermutation:
        return BasisPermutation(inverse_of(self.table))

    def _define(self) -> None:
        self.definition = PermutationSynthesis().run(self)


def _synthesize(function: Function, options: dict[str, Any]) -> Any:
    """Uses no more ancillas than Qiskit offers. Ours list the clean ones first, as Qiskit fills them."""
    # Qiskit loads every plugin for every `transpile`, so numba waits until one of ours has work.
    from revcomp.planner.options import make_options
    from revcomp.planner.pipeline import compile_function

    chosen = {key: options[key] for key in ("effort", "seed", "minimize", "route", "lowering") if key in options}
    budget = {"clean": options.get("num_clean_ancillas", 0), "dirty": options.get("num_dirty_ancillas", 0)}
    for_t = "COUNT_T" in repr(options.get("optimization_metric"))
    for gates in [options["gates"]] if "gates" in options else (["clifford+t"] if for_t else []) + ["cx+u"]:
        try:
            return to_qiskit(compile_function(function, make_options(gates=gates, **budget, **chosen)).netlist)
        except ImpossibleError:
            continue
    return None


class PermutationSynthesis(HighLevelSynthesisPlugin):  # type: ignore[misc]
    """Synthesises `BasisPermutation`. Takes the options gates, minimize, effort, seed, route and lowering."""

    def run(
        self, high_level_object: Any, coupling_map: Any = None, target: Any = None, qubits: Any = None, **options: Any
    ) -> Any:
        if not isinstance(high_level_object, BasisPermutation):
            return None
        return _synthesize(values.permutation(high_level_object.table, None, "same"), options)


class MCXSynthesis(HighLevelSynthesisPlugin):  # type: ignore[misc]
    """Synthesises `MCXGate`, with the same options."""

    def run(
        self, high_level_object: Any, coupling_map: Any = None, target: Any = None, qubits: Any = None, **options: Any
    ) -> Any:
        gate = high_level_object
        if (
            not isinstance(gate, library.MCXGate | library.C3XGate | library.C4XGate)
            or gate.num_qubits != gate.num_ctrl_qubits + 1
        ):
            return None
        negated = [i for i in range(gate.num_ctrl_qubits) if not gate.ctrl_state >> i & 1]
        circuit = _synthesize(values.controlled_not(gate.num_ctrl_qubits, negated), options)
        # Qiskit synthesises the result again, so one that still holds a wide gate would never end.
        return (
            None
            if circuit is None or any(len(each.qubits) > 3 or "mcx" in each.name for each in circuit.data)
            else circuit
        )
