"""A circuit as a Qualtran `Bloq`: its registers, its call graph, its width and its classical action."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from qualtran import Bloq, QBit, QInt, QUInt, Register, Side, Signature
from qualtran.bloqs import basic_gates
from qualtran.resource_counting import QubitCount

from revcomp.circuit.gate import IF_Z, SDG, SWAP, VT, H, S, X, Z
from revcomp.circuit.gates import Gates
from revcomp.circuit.module import AnyGates, Module
from revcomp.circuit.netlist import Netlist
from revcomp.formats.circuits.nesting import tidied
from revcomp.integrations.logical_gates import dear_gates, rotations
from revcomp.support.errors import InputError
from revcomp.support.wires import Wire, number_at, register_bits


def to_qualtran(netlist: Netlist, run: Callable[[int], int] | None) -> Any:
    """`run` gives the image of a state. A plan that was only counted has none."""
    circuit = tidied(netlist.circuit) if isinstance(netlist.circuit, Module) else netlist.circuit
    wires = netlist.in_order("lsb").wires
    return CompiledCircuit(netlist.name, len(wires), circuit, wires[: netlist.data_width], run)


@dataclass(frozen=True, repr=False)
class Definition(Bloq):  # type: ignore[misc]
    """A part that the circuit calls, on `width` wires with its ancillas among them."""

    name: str
    width: int
    circuit: AnyGates = field(compare=False)
    identity: int = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "identity", id(self.circuit))

    @property
    def signature(self) -> Any:
        return Signature.build(wires=self.width)

    def build_call_graph(self, ssa: Any) -> dict[Any, int]:
        callees = Counter[Any]()
        for item in self.circuit.body if isinstance(self.circuit, Module) else [self.circuit]:
            if isinstance(item, Gates):
                callees += _basic_gates(item)
            else:
                callee = Definition(item.module.name.removeprefix("."), len(item.wires), item.module)
                callees[callee.adjoint() if item.inverse else callee] += item.times
        return dict(callees)

    def my_static_costs(self, cost_key: Any) -> Any:
        return self.width if isinstance(cost_key, QubitCount) else NotImplemented

    def __repr__(self) -> str:
        return self.name

    __str__ = __repr__


@dataclass(frozen=True, repr=False)
class CompiledCircuit(Definition):
    """A register that starts at zero is one that it allocates. An array is a register with a shape."""

    data: tuple[Wire, ...]
    run: Callable[[int], int] | None = field(compare=False)

    def _registers(self) -> dict[str, Any]:
        """The positions of each register's bits, along the last axis of an array."""
        items: dict[str, dict[tuple[int, ...], list[int]]] = {}
        for name, where in register_bits([wire.name for wire in self.data]):
            stem = re.sub(r"(\[[0-9]+\])+$", "", name)
            items.setdefault(stem, {})[tuple(map(int, re.findall("[0-9]+", name[len(stem) :])))] = where
        found = {}
        for stem, own in items.items():
            shape = [index + 1 for index in max(own)]
            if math.prod(shape) == len(own) and len({(len(at), len(where)) for at, where in own.items()}) == 1:
                found[stem] = np.array([own[at] for at in sorted(own)]).reshape(*shape, -1)
            else:
                found |= {"_".join([stem, *map(str, at)]): np.array(where) for at, where in own.items()}
        return found

    @property
    def signature(self) -> Any:
        registers = []
        for name, where in self._registers().items():
            wires, size = [self.data[at] for at in where.flat], where.shape[-1]
            kind = QBit() if size == 1 else QInt(size) if wires[0].signed else QUInt(size)
            side = Side.RIGHT if all(wire.start == "zero" for wire in wires) else Side.THRU
            registers.append(Register(name, kind, where.shape[:-1], side))
        return Signature(registers)

    def on_classical_vals(self, /, **values: Any) -> dict[str, Any]:
        if not self.run:
            raise InputError("this circuit was only counted, so it cannot be run; compile it with nested=True")
        state, registers = 0, self._registers()
        for name, value in values.items():
            for where, number in zip(_rows(registers[name]), np.array(value, object).flat, strict=True):
                state |= sum((int(number) >> i & 1) << at for i, at in enumerate(where))
        image, results = self.run(state), {}
        for name, where in registers.items():
            numbers = [self._number(row, image) for row in _rows(where)]
            kind = object if where.shape[-1] > 63 else np.int64
            results[name] = np.array(numbers, kind).reshape(where.shape[:-1]) if where.ndim > 1 else numbers[0]
        return results

    def _number(self, where: list[int], state: int) -> int:
        value, is_signed = number_at(where, state), self.data[where[0]].signed and len(where) > 1
        return value - (value >> len(where) - 1 << len(where)) * is_signed


def _rows(where: Any) -> list[list[int]]:
    rows: list[list[int]] = where.reshape(-1, where.shape[-1]).tolist()
    return rows


def _basic_gates(gates: Gates) -> Counter[Any]:
    """A wide gate counts as the Toffolis that it is charged, and a negative control as a plain one."""
    toffolis, t_gates, measurements = dear_gates(gates)

    def count(*ops: int, wires: int = 0) -> int:
        return int((np.isin(gates.ops, ops) & ((gates.sizes == wires) | (not wires))).sum())

    found = Counter[Any](
        {
            basic_gates.Toffoli(): toffolis,
            basic_gates.TGate(): t_gates,
            basic_gates.MeasureX(): measurements,
            basic_gates.CNOT(): count(X, wires=2) + 2 * count(SWAP) + count(SWAP, wires=2),
            basic_gates.CZ(): count(IF_Z, wires=2),
            basic_gates.XGate(): count(X, wires=1) + count(VT),
            basic_gates.ZGate(): count(Z, IF_Z, wires=1),
            basic_gates.Hadamard(): count(H),
            basic_gates.SGate(): count(S, SDG),
        }
    )
    found.update({basic_gates.Rz(float(angle) * math.pi): times for angle, times in rotations(gates).items()})
    return +found
