"""A circuit that stays nested: definitions made of flat gates, calls and repeats.

A definition that is called a million times is held once. Flattening opens every call, and is done only on request.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np

from revcomp.circuit.gate import ERASE, IF_Z, VT
from revcomp.circuit.gates import ANGLE_SHIFT, Gates
from revcomp.support import limits
from revcomp.support.arrays import Array
from revcomp.support.traversal import callees_first

QUICK_TO_FLATTEN = 1 << 21
"""So many gates are flattened in a fraction of a second, which is then the plainest way to work on them."""


@dataclass(frozen=True, eq=False)
class Call:
    """Runs a module `times` times, backwards if `inverse`, with its wire i on `wires[i]`. Make one with `calling`."""

    module: Module
    wires: Array
    inverse: bool = False
    times: int = 1

    @property
    def size(self) -> int:
        return self.module.size * self.times

    @property
    def phase(self) -> Fraction:
        return self.module.phase * (-self.times if self.inverse else self.times)

    @property
    def measures(self) -> bool:
        return self.module.measures

    @property
    def is_monomial(self) -> bool:
        return self.module.is_monomial

    def placed(self, wires: Sequence[int] | Array) -> Call:
        return replace(self, wires=np.asarray(wires, np.int32)[self.wires])


@dataclass(frozen=True, eq=False)
class Module:
    """Gates and calls in order. Its classical bits are its own, and new in each run."""

    name: str
    body: tuple[Gates | Call, ...]

    @cached_property
    def size(self) -> int:
        """The number of gates once every call is opened."""
        return sum(item.size for item in self.body)

    @cached_property
    def wires(self) -> Array:
        """Those that it uses, each once."""
        used = np.zeros(1 + max((item.wires.max(initial=0) for item in self.body), default=0), bool)
        for item in self.body:
            used[item.wires] = True
        return np.flatnonzero(used).astype(np.int32)

    @cached_property
    def phase(self) -> Fraction:
        return sum(filter(None, (item.phase for item in self.body)), Fraction(0))

    @cached_property
    def measures(self) -> bool:
        return any(item.measures for item in self.body)

    @cached_property
    def is_monomial(self) -> bool:
        return all(item.is_monomial for item in self.body)

    @cached_property
    def own_bits(self) -> int:
        return max((item.bits for item in self.body if isinstance(item, Gates)), default=0)

    @cached_property
    def bits(self) -> int:
        """How many classical bits it takes once it is flat."""
        return self.own_bits + max((call.module.bits for call in self.calls), default=0)

    @cached_property
    def calls(self) -> list[Call]:
        return [item for item in self.body if isinstance(item, Call)]

    @cached_property
    def grows_backwards(self) -> bool:
        """Whether it has a variated Toffoli, which takes three to undo."""
        return any(
            item.module.grows_backwards if isinstance(item, Call) else bool((item.ops == VT).any())
            for item in self.body
        )

    @cached_property
    def _inverse(self) -> Module:
        body = [
            item.inverse()
            if isinstance(item, Gates)
            else calling(item.module, item.wires, not item.inverse, item.times)
            for item in reversed(self.body)
        ]
        undone = Module(f"{self.name}_inverse", tuple(body))
        vars(undone)["_inverse"] = self
        return undone

    def inverse(self) -> Module:
        return self._inverse

    def placed(self, wires: Sequence[int] | Array) -> Module:
        order = np.asarray(wires, np.int32)
        return Module(self.name, tuple(item.placed(order) for item in self.body))


AnyGates: TypeAlias = Gates | Module


def calling(module: Module, wires: Array, inverse: bool = False, times: int = 1) -> Call:
    """A call whose cost is its module's, whichever way it runs."""
    if inverse and module.grows_backwards:
        return Call(module.inverse(), wires, False, times)
    return Call(module, wires, inverse, times)


def definitions(root: Module) -> Iterator[Module]:
    """Each module once, before its callers."""
    return callees_first(root, lambda module: (call.module for call in module.calls))


def leaves(circuit: AnyGates) -> Iterator[Gates]:
    """Each list of gates in it, once."""
    if isinstance(circuit, Gates):
        yield circuit
    else:
        yield from (item for module in definitions(circuit) for item in module.body if isinstance(item, Gates))


def flatten(circuit: AnyGates) -> Gates:
    if isinstance(circuit, Gates):
        return circuit
    limits.FLAT_GATES.check(circuit.size, "the circuit would have")
    body = opened(circuit, lambda module: True).body
    return Gates.join([item for item in body if isinstance(item, Gates)])


def opened(root: Module, chosen: Callable[[Module], bool]) -> Module:
    """The same circuit, with each call of a chosen module replaced by that module's body."""
    done: dict[Module, Module] = {}
    for module in definitions(root):
        body: list[Gates | Call] = []
        for item in module.body:
            if isinstance(item, Gates):
                body.append(replace(item, unfolded=None))
            elif chosen(item.module):
                body += _body_of(done[item.module], item, module.own_bits)
            else:
                body.append(replace(item, module=done[item.module]))
        done[module] = Module(module.name, _with_gates_joined(body))
    return done[root]


def _body_of(module: Module, call: Call, first_bit: int) -> Sequence[Gates | Call]:
    if not module.body:
        return []
    once = (module.inverse() if call.inverse else module).placed(call.wires).body
    once = tuple(_with_bits_from(first_bit, item) if isinstance(item, Gates) else item for item in once)
    if len(once) == 1 and isinstance(once[0], Gates):
        return [_repeated(once[0], call.times)]
    if len(once) == 1 and isinstance(once[0], Call):
        return [replace(once[0], times=once[0].times * call.times)]
    limits.FLAT_GATES.check(len(once) * call.times, "the circuit would have over")
    return once * call.times


def _repeated(gates: Gates, times: int) -> Gates:
    if times == 1:
        return gates
    half = _repeated(gates, times // 2)
    return Gates.join([half, half, gates] if times % 2 else [half, half])


def _with_bits_from(first: int, gates: Gates) -> Gates:
    if not first:
        return gates
    has_bit = (gates.ops == ERASE) | (gates.ops == IF_Z)
    return replace(gates, kinds=(gates.kinds + has_bit * (first << ANGLE_SHIFT)).astype(np.int32))


def _with_gates_joined(body: Sequence[Gates | Call]) -> tuple[Gates | Call, ...]:
    joined: list[Gates | Call] = []
    run: list[Gates] = []
    for item in (*body, None):
        if isinstance(item, Gates):
            run.append(item)
            continue
        if run:
            joined.append(Gates.join(run))
            run = []
        if item:
            joined.append(item)
    return tuple(joined)


def first_gates(circuit: AnyGates, count: int) -> Gates:
    """Up to `count` gates from the start, without opening the rest."""
    if isinstance(circuit, Gates):
        return circuit.slice(0, count)
    found: list[Gates] = []
    for item in circuit.body:
        if count <= 0:
            break
        if isinstance(item, Gates):
            found.append(item.slice(0, count))
        elif item.size:
            once = first_gates(item.module.inverse() if item.inverse else item.module, count).placed(item.wires)
            turns = min(item.times, -(-count // len(once)))
            found.append(_repeated(_with_bits_from(circuit.own_bits, once), turns).slice(0, count))
        count -= item.size
    return Gates.join(found)
