"""Wires, the registers that their names form, and the four kinds of ancilla."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby

ANCILLA_KINDS = {
    ("zero", "restored"): "clean",
    ("any", "restored"): "dirty",
    ("zero", "garbage"): "burnable",
    ("any", "garbage"): "garbage",
}
STARTS = ("input", "zero", "one", "any")
ENDS = ("output", "restored", "garbage")
BIT_ORDERS = ("lsb", "msb")
EMBEDDINGS = ("inplace", "xor", "minimal", "phase", "fresh")
MATRIX_KINDS = ("permutation", "linear")
TRUTH_ORDERS = ("lowest-first", "highest-first")
_INDEXED = re.compile(r"(.+)\[([0-9]{1,9})\]", re.DOTALL)


@dataclass(frozen=True)
class Wire:
    """One line of a circuit.

    `start` is "input", "zero", "one" or "any". `end` is "output", "restored" or "garbage". `output` names the value
    that the wire ends with, where that is not `name`. On each wire of a `mod N` register, `modulus` is N: the circuit
    may do anything to that register's values from N up. `signed` marks a register in two's complement, and a
    fixed-point register has `fraction` bits after its point.
    """

    name: str
    start: str = "input"
    end: str = "output"
    output: str | None = None
    modulus: int | None = None
    signed: bool = field(default=False, compare=False)
    fraction: int | None = field(default=None, compare=False)

    @property
    def ancilla(self) -> str | None:
        """For a wire that carries neither input nor output: "clean", "dirty", "burnable" or "garbage"."""
        return ANCILLA_KINDS.get((self.start, self.end))


def register(
    name: str, width: int | None, modulus: int | None = None, signed: bool = False, fraction: int | None = None
) -> list[Wire]:
    """The wires of a register, lowest bit first. A register declared without a width is one bare name."""
    return list(_register(name, width, modulus, signed, fraction))


@lru_cache(maxsize=1 << 6)
def _register(
    name: str, width: int | None, modulus: int | None, signed: bool, fraction: int | None
) -> tuple[Wire, ...]:
    names = [name] if width is None else [f"{name}[{i}]" for i in range(width)]
    return tuple(Wire(each, modulus=modulus, signed=signed, fraction=fraction) for each in names)


def moduli(wires: Sequence[Wire]) -> list[tuple[str, list[int], int]]:
    """The name, positions and modulus of each `mod N` register."""
    if not any(wire.modulus for wire in wires):
        return []
    groups = registers([wire.name for wire in wires])
    return [(name, where, modulus) for name, where in groups if (modulus := wires[where[0]].modulus)]


def registers(names: Sequence[str]) -> list[tuple[str, list[int]]]:
    """Groups neighbours named like `x[0]`, `x[1]` into `("x", their positions)`."""

    def key(position: int) -> tuple[str, int]:
        match = _INDEXED.fullmatch(names[position])
        return (match[1], -1) if match else (names[position], position)

    return [(name, list(positions)) for (name, _), positions in groupby(range(len(names)), key)]


def register_bits(names: Sequence[str]) -> list[tuple[str, list[int]]]:
    """Each register's positions from its lowest index up, wherever they lie. Its value follows this order."""
    groups: dict[tuple[str, int], list[tuple[int, int]]] = {}
    for position, name in enumerate(names):
        if match := _INDEXED.fullmatch(name):
            groups.setdefault((match[1], -1), []).append((int(match[2]), position))
        else:
            groups[name, position] = [(0, position)]
    return [(name, [position for _, position in sorted(bits)]) for (name, _), bits in groups.items()]


def is_in_index_order(names: Sequence[str]) -> bool:
    return register_bits(names) == registers(names)


def number_at(where: Sequence[int], state: int) -> int:
    """The number whose bits lie at these positions of the state, lowest first."""
    return sum((state >> position & 1) << i for i, position in enumerate(where))


def output_order(wires: Sequence[Wire]) -> list[int]:
    """The wire that ends with each wire's name, if the outputs' labels only reorder the names."""
    labels = {wire.output or wire.name: i for i, wire in enumerate(wires)}
    reordered = len(labels) == len(wires) and labels.keys() == {wire.name for wire in wires}
    return [labels[wire.name] for wire in wires] if reordered else list(range(len(wires)))


def describe(names: Sequence[str], state: int) -> str:
    """A state as `x=5 enable=1`. Bit i of `state` is the value of `names[i]`."""
    values = [(name, number_at(where, state)) for name, where in register_bits(names)]
    return " ".join(f"{name}={value if value < 1 << 32 else hex(value)}" for name, value in values)
